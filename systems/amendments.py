"""What a case adds to the model of its components: defaults, followers and outputs of its own."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import casadi as ca
import numpy as np

from vanecycle.components.language import Expr, Limit, Output, Parameter, Variable
from vanecycle.components.language.collect import Inventory
from vanecycle.components.language.symbols import Offset
from vanecycle.solvers.dae import Dae
from vanecycle.solvers.errors import InputError
from vanecycle.solvers.kernel import Kernel
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import column, incidence, used
from vanecycle.systems.defaults import Place, Role
from vanecycle.systems.description import Leaf, S, Unit, map_parameters, unit_of
from vanecycle.systems.formula import Formula, OutputFormulas, in_order


def counts(leaves: Iterable[Leaf]) -> dict[str, float]:
    """The whole numbers among the keys, which a formula takes as constants."""
    return {leaf.path: float(leaf.value) for leaf in leaves if type(leaf.value) is int}


def input_units(leaves: Iterable[Leaf]) -> dict[str, Unit]:
    """The unit of each key that holds a number."""
    numbers = (leaf for leaf in leaves if type(leaf.value) is int or isinstance(leaf.value, float))
    return {leaf.path: _unit(leaf) for leaf in numbers}


def _unit(leaf: Leaf) -> Unit:
    return unit_of(leaf.field) or Unit("")


class Amendments(Storable):
    """The additions to one model, which are gathered while it is built.

    A live default enters the model as its expression plus an `Offset`, which stays zero. So it
    follows the keys that it is made of, and the derivative by the offset is that by its key.
    A follower's symbol becomes a variable, which its formula gives and flattening substitutes.
    """

    unstored = "_leaves", "_links", "_formulas"

    def __init__(
        self,
        leaves: list[Leaf],
        links: Mapping[str, Formula] = {},
        formulas: OutputFormulas | None = None,
    ) -> None:
        self._leaves, self._links, self._formulas = leaves, links, formulas
        self._counts = counts(leaves)
        self.parameters: dict[str, Parameter] = {}  # by path; no component holds them
        self.outputs: dict[str, Formula] = {}
        self._defaults: dict[str, Leaf] = {}  # whose values are expressions
        self._roles: dict[str, Role] = {}
        self._symbols: dict[str, Parameter] = {}  # all, as they were before any was freed
        self._dae: Dae

    def symbolic(self, description: S) -> S:
        """A copy of the description with a symbol for each parameter."""
        return map_parameters(description, self._symbol, place=lambda prefix: Place(prefix, self))

    def _symbol(self, leaf: Leaf) -> Parameter:
        self.parameters[leaf.path] = Parameter(leaf.value, _unit(leaf).symbol)
        return self.parameters[leaf.path]

    def default(self, leaf: Leaf, role: Role) -> Expr:
        """Note a default. If it is asked for again, the first stands."""
        if leaf.path not in self._defaults:
            value = ca.SX(leaf.value)
            if role == "live":
                self.parameters[leaf.path] = Offset(_unit(leaf).symbol)
                value = value + self.parameters[leaf.path]
            self._defaults[leaf.path], self._roles[leaf.path] = leaf._replace(value=value), role
        return self._defaults[leaf.path].value

    def apply(self, inventory: Inventory) -> None:
        """Add to what the components have stated, for the model or again for its form in time."""
        is_first = not self._symbols
        if is_first:
            for path, symbol in self.parameters.items():  # those that only equations() asked for
                inventory.parameters.setdefault(path, symbol)
            self._symbols = dict(inventory.parameters)
            self._keep_numbers()
        for path, leaf in self._defaults.items():
            inventory.readings.setdefault(path, Output(path, leaf.value, _unit(leaf).symbol))
        if self._links:
            self._add_followers(inventory, is_first)
        if self._formulas is not None:
            self._add_outputs(inventory, self._formulas)

    def _keep_numbers(self) -> None:
        """Forget each default that varies with the state, or whose key another part has taken."""
        known = {symbol.element_hash() for symbol in self._symbols.values()}
        self._defaults = {
            path: leaf
            for path, leaf in self._defaults.items()
            if self._symbols.get(path) is self.parameters.get(path)
            and all(symbol.element_hash() in known for symbol in ca.symvar(leaf.value))
        }

    def _add_followers(self, inventory: Inventory, is_first: bool) -> None:
        defaults = {path: leaf.value for path, leaf in self._defaults.items()}
        values = {**self._counts, **self._symbols, **defaults}
        names = list(self._symbols)
        made_of = zip(
            defaults, incidence([*defaults.values()], [*self._symbols.values()]), strict=True
        )
        uses = {path: {names[index] for index in found} - {path} for path, found in made_of}
        in_order({**uses, **{path: formula.names for path, formula in self._links.items()}})
        for path, formula in self._links.items():
            if absent := [name for name in formula.names if name not in values]:
                raise InputError(f"names {absent[0]}, which this case leaves out. Give it.", path)
            symbol = self._symbols[path]
            if is_first:  # a parameter of its name keeps its number, from which a plant starts
                inventory.parameters[path] = Parameter(symbol.value, symbol.unit)
                variable = inventory.variables[path] = Variable(symbol.unit, averaged=True)
                variable[0] = symbol
                inventory.readings[path] = Output(path, variable, symbol.unit)
            inventory.add_equation(path, symbol, formula.value(values))

    def _add_outputs(self, inventory: Inventory, formulas: OutputFormulas) -> None:
        margins = {limit.name: limit.margin for limit in inventory.limits if type(limit) is Limit}
        values: dict[str, Expr] = {**margins, **self._counts, **inventory.parameters}
        values |= {name: reading.value for name, reading in inventory.readings.items()}
        if not self.outputs:
            units: dict[str, Unit | str] = dict.fromkeys(margins, "")
            units |= {name: each.unit for name, each in inventory.parameters.items()}
            units |= {name: each.unit for name, each in inventory.readings.items()}
            units |= {path: _unit(leaf) for path, leaf in self._defaults.items()}
            self.outputs = formulas.checked(units | input_units(self._leaves))
        for name, formula in self.outputs.items():
            if all(each in values for each in formula.names):  # in time, a margin may be missing
                value = values[name] = ca.SX(formula.value(values))
                inventory.readings[name] = Output(name, value, formula.unit.symbol, formula.meaning)
        inventory.outputs += [name for name in formulas.texts if name in values]

    def complete(self, dae: Dae) -> None:
        """Learn the flattened model. Refuse an output that varies over a turn."""
        self._dae = dae
        traced = {name for rotation in dae.rotations for name in rotation.readings}
        turning = {check.name for check in dae.checks if check.shaft is not None} | traced
        for name, formula in self.outputs.items():
            if varying := [each for each in formula.names if each in turning]:
                raise InputError(
                    f"uses {varying[0]}, which varies over a turn. Use outputs and inputs.",
                    f"outputs.{name}",
                )

    @cached_property
    def roles(self) -> dict[str, Role]:
        """The role of each default, by its path. A live one that nothing reads is left out."""
        if not self._defaults:
            return {}
        dae, slow = self._dae, self._dae.slow
        rows = [row for row, name in enumerate(dae.reading_names) if name not in self._defaults]
        stated = [slow.conserved, slow.rates, slow.residuals, dae.readings[rows, 0]]
        stated += [*(each.terms for each in dae.rotations), *(each.values for each in dae.checks)]
        read = {dae.parameter_names[i] for i in used(ca.vcat(stated), dae.parameters)}
        roles = {path: self._roles[path] for path in self._defaults}
        return {path: role for path, role in roles.items() if role != "live" or path in read}

    def defaults_at(self, parameters: Mapping[str, float]) -> dict[str, Leaf]:
        """Each default with its number, at these values of the parameters."""
        leaves, usual, kernel = self._evaluation
        values = np.array([parameters.get(name, value) for name, value in usual.items()], float)
        pairs = zip(leaves, kernel(values).tolist(), strict=True)
        return {leaf.path: leaf._replace(value=number) for leaf, number in pairs}

    @cached_property
    def _evaluation(self) -> tuple[list[Leaf], dict[str, float], Kernel]:
        """The defaults' keys, the parameters with their usual values, and the one by the other."""
        leaves, symbols = list(self._defaults.values()), self._symbols
        kernel = Kernel([column([*symbols.values()])], column([leaf.value for leaf in leaves]))
        usual = {name: symbol.value for name, symbol in symbols.items()}
        return [leaf._replace(value=None) for leaf in leaves], usual, kernel
