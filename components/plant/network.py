"""The assembly of a plant: it completes the parts from their wiring, and starts their model."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vanecycle.components.language import (
    Assembly,
    Equations,
    Expr,
    Knob,
    Model,
    Parameter,
    resolved_in_time,
)
from vanecycle.components.language.component import Wording
from vanecycle.components.plant.balance import Ambient, balances, net_power, turnover
from vanecycle.components.plant.exact import ExactKit
from vanecycle.components.plant.freedom import check_freedom
from vanecycle.components.plant.junctions import TORQUE, exact_equations, furnish
from vanecycle.components.plant.layout import Layout, layout_of
from vanecycle.components.plant.receiver import Receiver
from vanecycle.components.plant.start import ATTEMPTS, Attempt, Sketch, Start
from vanecycle.components.plant.storage import Integrator
from vanecycle.components.plant.wiring import Wiring
from vanecycle.components.plant.wording import Namer
from vanecycle.solvers.continuation import Unreached, approach, enforce_limits
from vanecycle.solvers.errors import LimitError, ModelError, SolveError
from vanecycle.solvers.numerics import numerics
from vanecycle.solvers.periodic.solver import UNREFINED
from vanecycle.solvers.solution import Solution
from vanecycle.solvers.storing import Storable

_LEAST_STRIDE = 1 / 100


def sketched(paths: Mapping[Any, str], prepare: bool = False) -> tuple[Wiring, Sketch]:
    """Check a plant's wiring and its conditions, which takes no equation of state."""
    wiring = Wiring(paths)
    for part in wiring.parts:
        if isinstance(part, Ambient):
            part._wiring = wiring
        if prepare:
            part.prepare()
    sketch = Sketch(wiring)
    check_freedom(wiring, sketch)
    return wiring, sketch


class Network(Assembly, Storable):
    """All that a plant's parts share.

    `resolution` blends each resolved machine's rough law, at 0, into the machine itself, at 1.
    `running` is 1 in a transient, and `energy` then sums the net power.
    """

    def __init__(self, paths: Mapping[Any, str]) -> None:
        self._wiring, self._sketch = wiring, _ = sketched(paths, prepare=True)
        self.resolution, self.filling, self.running = Knob(1.0), Knob(1.0), Knob(0.0)
        self._kit = ExactKit(self.resolution, self.filling, self.running)
        furnish(wiring, self._kit)
        self.log_pressures = [level.log_pressure for level in wiring.levels]
        self.potentials = [bus.potential for bus in wiring.buses if bus.has_potential]
        for part in wiring.parts:
            nodes = (part._nodes[port] for port in part.inlets())
            mixed = [n.point for n in nodes if n.mixes and n.downstream[0][0] is part]
            vars(part)["mixture"] = mixed[0] if mixed else None
        self.energy = Integrator(net_power(wiring), turnover(wiring), self.running, "J", 1e6)
        for member in paths:
            if callable(assembled := getattr(member, "_assembled", None)):
                assembled()

    def named(self, paths: Mapping[Any, str], symbols: Mapping[str, Expr]) -> None:
        names = {id(symbol): name for name, symbol in symbols.items()}
        self._unknowns = [names[id(unknown)] for unknown in self._kit.unknowns]
        given = {name: s for name, s in symbols.items() if isinstance(s, Parameter)}
        self._parameters, self._paths, self._symbols = list(given), paths, symbols
        self._knobs = names[id(self.resolution)], names[id(self.filling)]
        self._sketch.bind(list(given.values()))
        self._namer = Namer(self._wiring, paths)
        self._resolved = any(part.is_resolved for part in self._wiring.parts)

    def wording(self, limit: str, message: str) -> Wording:
        return self._namer(limit, message)

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self._wiring, self._paths, self._symbols)

    @cached_property
    def _boundary(self) -> tuple[bool, list[str]]:
        """Whether its resolved machines have any pressures or speeds, and the unknown ones."""
        needed = {id(value) for part in self._wiring.parts for value in part.boundary()}
        unknowns = zip(self._unknowns, self._kit.unknowns, strict=True)
        return bool(needed), [name for name, unknown in unknowns if id(unknown) in needed]

    @property
    def wired(self) -> tuple[Wiring, Mapping[Any, str]]:
        """Its wiring, and the dotted name of each component and connector."""
        return self._wiring, self._paths

    def equations(self) -> Equations:
        if resolved_in_time() and self._wiring.circuits:
            raise ModelError(
                "A plant stays averaged over a turn. Run it with Case.from_component(root) and its "
                "transient(), or put the machine between a Reservoir and a Sink."
            )
        for part in self._wiring.parts:
            if isinstance(part, Receiver) and part._labels is None:
                yield from part.overcharge()
        yield from exact_equations(self._wiring)
        yield from balances(self._wiring)

    def start(self, model: Model, parameters: np.ndarray, tolerance: float) -> Any:
        """The first solution within all limits or, failing that, the first of any."""
        given = parameters[: len(self._parameters)]  # what is fixed comes after them
        tried: list[Start] = []
        doubtful: list[tuple[Start, Attempt]] = []
        beyond: list[Solution] = []
        failures: list[SolveError] = []

        def solved(start: Start, attempt: Attempt) -> Solution | None:
            if any(np.allclose(start.values, other.values, 1e-3) for other in tried):
                return None
            tried.append(start)
            try:
                found = self._solve(model, parameters, tolerance, start, attempt)
                beyond.append(found)
                enforce_limits(found)
            except SolveError as error:
                failures.append(self._explained(model, parameters, start, error))
                return None
            return found

        for attempt in ATTEMPTS:
            with numerics():
                start = self._sketch.solve(given, attempt)
            if not (start.converged and start.is_usual):
                doubtful.append((start, attempt))
            elif found := solved(start, attempt):
                return found
            elif beyond or len(failures) > 1:
                break
        doubtful.sort(key=lambda pair: (not pair[0].converged, pair[0].error))
        for start, attempt in doubtful[: 0 if beyond else 1 if self._resolved else 2]:
            if found := solved(start, attempt):
                return found
        if beyond:
            return beyond[0]
        raise failures[0]

    def _is_coupled(self, model: Model) -> bool:
        """Whether the pressures or speeds of its resolved machines depend on what those do."""
        (needed, unknown), border = self._boundary, model.solver.border
        if not needed or model.solver.periodic is None:
            return needed
        return not {border.names[i] for i in border.before_averages.columns}.issuperset(unknown)

    def _solve(
        self, model: Model, parameters: np.ndarray, tolerance: float, start: Start, attempt: Attempt
    ) -> Solution:
        """From the start; resolved machines first follow their rough laws, and then take over."""
        values = dict(zip(self._unknowns, start.values, strict=True))
        if not self._is_coupled(model):
            return model.solver.solve(parameters, None, tolerance, False, lambda: values)
        rough = parameters.copy()
        rough[[self._parameters.index(knob) for knob in self._knobs]] = 0.0, attempt.filling
        found = model.solver.unrefined(rough, values)
        return approach(found, parameters, UNREFINED, _LEAST_STRIDE, anchor=found.inputs.anchor)

    def _explained(
        self, model: Model, parameters: np.ndarray, start: Start, error: SolveError
    ) -> SolveError:
        """The cause, in the user's own names, as far as the start can tell it."""
        if isinstance(error, LimitError):
            return error
        if isinstance(error, Unreached):
            return self._unreached(error.nearest)
        border, inputs = model.solver.border, model.solver.border.inputs(parameters)
        point, unset = border.started(dict(zip(self._unknowns, start.values, strict=True)))
        with numerics():
            border.guess(point, inputs, unset)
        unknown = np.arange(border.size) >= border.slow_count
        causes = model.solver.checks.broken(point, inputs, unknown, fatal_only=True)
        if start.converged:
            return LimitError(causes[0]) if causes else error
        unmet = list(self._sketch.unmet(start))
        for law, excess in unmet:
            if law.key.startswith(TORQUE) and excess < 0:
                return _stall(law.name.rpartition(".")[0])
        keys = ", ".join(dict.fromkeys(law.key for law, _ in unmet[:6]))
        advice = "Check that the parts suit one another in size, by solving a design point first."
        advice = f"At the nearest, {causes[0]}" if causes else advice
        return SolveError(f"No operating point was found that meets {keys} together. {advice}")

    def _unreached(self, nearest: Solution) -> SolveError:
        for bus in self._wiring.buses:
            if bus.is_shaft and bus.is_internal and bus.has_potential:
                speed = self._unknowns[[id(u) for u in self._kit.unknowns].index(id(bus.potential))]
                if nearest[speed] < 3.0:
                    return _stall(max(bus.members, key=lambda m: m[0].kind == "shaft")[0]._path)
        message = "No operating point was found at which the machines suit the rest of the plant."
        try:
            enforce_limits(nearest)
        except SolveError as error:
            return SolveError(f"{message} On the way to it, {error}")
        return SolveError(
            f"{message} A load may be so heavy that its shaft stalls. Solve a design point first, "
            "with the pressures and the speed given."
        )


def _stall(shaft: str) -> SolveError:
    return SolveError(
        f"{shaft} stalls: at no speed were its expanders found to turn its load. Lighten the load, "
        "or raise their pressure or the heat."
    )
