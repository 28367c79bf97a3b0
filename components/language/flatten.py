"""Turn a model's inventory into one `Dae`: sort fast from slow, eliminate, substitute."""

import itertools
from collections.abc import Sequence

import casadi as ca
import numpy as np

from vanecycle.components.language.collect import Inventory
from vanecycle.components.language.component import Assumption, Notice
from vanecycle.components.language.elimination import Elimination
from vanecycle.components.language.symbol_table import SymbolTable
from vanecycle.solvers.dae import Averages, Check, Dae, Level, Reversals, Role, Rotation, Shortcuts
from vanecycle.solvers.errors import ModelError
from vanecycle.solvers.structure import column, diagnose, incidence, zeroed

_ROLES: dict[type, Role] = {Assumption: "assumption", Notice: "notice"}


def flatten(inventory: Inventory) -> Dae:
    table = SymbolTable(inventory)
    elimination = Elimination(inventory.equations, table.symbols)
    table.require_well_posed(elimination.uses)
    fast = table.angle_resolved(elimination.uses)
    for members, independent in (
        (table.unknown - fast, [table.time]),
        (table.unknown & fast, [table.angle, *table.switches]),
    ):
        guessed = table.guessed(members)
        arguments = {index: uses for index, uses in table.arguments.items() if index in members}
        elimination.know(independent)
        elimination.find_kinematic(members - set(guessed), arguments)
        elimination.know(table.averages)
        elimination.tear(members, guessed, table.rank)
    return _Reduction(table, elimination, fast).dae()


class _Reduction:
    """The model in terms of the symbols that elimination left."""

    def __init__(self, table: SymbolTable, elimination: Elimination, fast: set[int]) -> None:
        self.table, self.elimination, self.fast = table, elimination, fast
        self.inventory, self.record = table.inventory, table.inventory.record
        replaced = [table.symbols[index] for index in elimination.definitions]
        definitions = list(elimination.definitions.values())
        if definitions:
            definitions, _ = ca.substitute_inplace(replaced, definitions, [], False)
        self.replaced, self.definitions = column(replaced), column(definitions)
        self.shifts = column([reversal.symbol for reversal in self.record.reversals])
        self.shortcuts = column([shortcut.taken for shortcut in self.inventory.shortcuts])
        self.leftover = [table.inventory.equations[row] for row in sorted(elimination.leftover)]
        for index in elimination.kinematic:
            self._differentiate(index)
        self.turning = [table.symbols[i] for i in (table.angle, *table.switches)]
        self.turning += [table.symbols[i] for i in elimination.torn if i in fast]

    def _differentiate(self, index: int) -> None:
        argument, symbol = self.reduce([self.table.argument(index)]), self.table.symbols[index]
        if index in self.fast:
            rate = self.reduce([self.record.speed]) * ca.jacobian(argument, self.record.angle)
        else:
            rate = ca.jacobian(argument, self.record.time)
        rate = ca.densify(rate)
        self.definitions = ca.vertcat(ca.substitute(self.definitions, symbol, rate), rate)
        self.replaced = ca.vertcat(self.replaced, symbol)

    def expand(self, expressions: Sequence[ca.SX]) -> ca.SX:
        """As `reduce`, but keeping the shortcuts, and the shifts that `reversing` adds."""
        return ca.substitute(column(expressions), self.replaced, self.definitions)

    def reduce(self, expressions: Sequence[ca.SX]) -> ca.SX:
        return zeroed(self.expand(expressions), ca.vertcat(self.shifts, self.shortcuts))

    def stored(self, resolved: bool) -> list[int]:
        """The derivatives of the conserved quantities of one time scale."""
        derivatives = set(self.table.arguments) - set(self.elimination.kinematic)
        return sorted(index for index in derivatives if (index in self.fast) == resolved)

    def turns(self, expressions: ca.SX) -> list[bool]:
        """Which of the expressions vary over a turn."""
        return [bool(uses) for uses in incidence(expressions, self.turning)]

    def dae(self) -> Dae:
        inventory, record = self.inventory, self.record
        differences = [left - right for _, left, right in self.leftover]
        residuals = self.reduce(differences)
        turns = self.turns(residuals)
        resolved_residuals = list(itertools.compress(differences, turns))
        slow, fast = (
            self._level(
                resolved,
                [
                    (e.name, residuals[row])
                    for row, e in enumerate(self.leftover)
                    if turns[row] == resolved
                ],
            )
            for resolved in (False, True)
        )
        readings = self.reduce([reading.value for reading in inventory.readings.values()])
        names = list(inventory.readings)
        return Dae(
            parameters=column(list(inventory.parameters.values())),
            parameter_names=list(inventory.parameters),
            time=record.time,
            relaxation=record.relaxation,
            slow=slow,
            rotation=None if record.speed is None else self._rotation(fast, resolved_residuals),
            readings=readings,
            reading_names=names,
            resolved=dict(zip(names, self.turns(readings), strict=True)),
            plumbing=inventory.plumbing,
            checks=self._checks(),
        )

    def _level(self, resolved: bool, residuals: list[tuple[str, ca.SX]]) -> Level:
        table, elimination = self.table, self.elimination
        unknown = [index for index in elimination.torn if (index in self.fast) == resolved]
        stored = self.stored(resolved)
        variables = [table.variable(index) for index in unknown]
        guess = self.reduce([v.nominal if v.guess is None else v.guess for v in variables])
        if not resolved and any(self.turns(guess)):
            name = table.names[unknown[self.turns(guess).index(True)]]
            raise ModelError(f"{name} is constant over a turn, so its guess must be too.")
        return Level(
            unknowns=column([table.symbols[index] for index in unknown]),
            names=[table.names[index] for index in unknown],
            guess=guess,
            scale=np.array([variable.nominal for variable in variables], float),
            lower=np.array([variable.lower for variable in variables], float),
            upper=np.array([variable.upper for variable in variables], float),
            step=np.array([variable.step for variable in variables], float),
            conserved=self.reduce([table.argument(index) for index in stored]),
            rates=self.reduce([table.symbols[index] for index in stored]),
            residuals=column([residual for _, residual in residuals]),
            equations=[
                *(table.operator_name(table.symbols[index]) for index in stored),
                *(name for name, _ in residuals),
            ],
        )

    def _rotation(self, fast: Level, residuals: list[ca.SX]) -> Rotation:
        record = self.record
        diagnose(
            incidence(ca.vertcat(fast.conserved, fast.residuals), fast.unknowns),
            fast.equations,
            fast.names,
            "Only averaged quantities can be fixed, and no equation may tie together quantities "
            "that stand under der().",
        )
        arguments = self.reduce([switch.argument for switch in record.switches])
        slopes = ca.densify(ca.jacobian(arguments, record.angle))
        offsets = ca.substitute(arguments, record.angle, ca.SX(0))
        speed = self.reduce([record.speed])
        if any(self.turns(ca.vertcat(speed, slopes, offsets))):
            raise ModelError(
                "The shaft's speed must be constant over a turn, and the argument of wrap() or "
                "step() must be the shaft's angle, scaled and shifted by such constants."
            )
        shortcuts, slow_shortcuts = self._shortcuts()
        return Rotation(
            angle=record.angle,
            speed=speed,
            period=record.period,
            fast=fast,
            switches=column([switch.symbol for switch in record.switches]),
            switch_offsets=offsets,
            switch_slopes=slopes,
            switch_lengths=np.array([switch.length for switch in record.switches], float),
            averages=Averages(
                symbols=column([average.symbol for average in record.averages]),
                names=[self.table.names[index] for index in self.table.averages],
                integrands=self.reduce([average.argument for average in record.averages]),
                least=np.array([average.least for average in record.averages], bool),
                watched=np.array([average.watched for average in record.averages], bool),
            ),
            reversals=Reversals(self.shifts, self.reduce([r.width for r in record.reversals])),
            shortcuts=shortcuts,
            terms=zeroed(self._terms(speed, residuals), slow_shortcuts),
            successors=self.inventory.successors,
        )

    def _terms(self, speed: ca.SX, residuals: list[ca.SX]) -> ca.SX:
        stored = self.stored(resolved=True)
        conserved = [speed * self.table.argument(index) for index in stored]
        rates = [self.table.symbols[index] for index in stored]
        integrands = [average.argument for average in self.record.averages]
        differences = self.expand([reversal.argument for reversal in self.record.reversals])
        return ca.vertcat(
            self.expand([*conserved, *rates, *residuals, *integrands]),
            zeroed(differences, self.shifts),
        )

    def _shortcuts(self) -> tuple[Shortcuts, ca.SX]:
        """Those whose condition varies over a turn, and the symbols of the others."""
        conditions = self.reduce([shortcut.condition for shortcut in self.inventory.shortcuts])
        turns = np.array(self.turns(conditions), bool)
        fast, slow = np.flatnonzero(turns).tolist(), np.flatnonzero(~turns).tolist()
        return Shortcuts(self.shortcuts[fast, 0], conditions[fast, 0]), self.shortcuts[slow, 0]

    def _checks(self) -> list[Check]:
        limits = self.inventory.limits
        quoted = [[limit.margin, *limit.values.values()] for limit in limits]
        flat = self.reduce([value for values in quoted for value in values])
        turns, starts = self.turns(flat), np.cumsum([0, *map(len, quoted)]).tolist()
        return [
            Check(
                limit.name,
                flat[start:end],
                limit.message,
                tuple(limit.values),
                limit.fatal,
                any(turns[start:end]),
                _ROLES.get(type(limit), "limit"),
            )
            for limit, start, end in zip(limits, starts, starts[1:], strict=False)
        ]
