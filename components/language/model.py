"""A component tree, flattened once and then solved for any values of its parameters."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from vanecycle.components.language.collect import Inventory, collect, restated
from vanecycle.components.language.component import Component, Notice, Output
from vanecycle.components.language.symbols import Knob, Parameter, Variable, number
from vanecycle.solvers.errors import ModelError, require_known
from vanecycle.solvers.solution import Solution
from vanecycle.solvers.solver import DEFAULT_TOLERANCE, Solver
from vanecycle.solvers.storing import Storable

if TYPE_CHECKING:  # a model that is read from disk and solved needs none of these
    from vanecycle.components.language.listing import Listing
    from vanecycle.solvers.transient.initial_value import Trajectory
    from vanecycle.solvers.transient.march.marcher import Marcher
    from vanecycle.solvers.transient.time_form import TimeForm

_ALIKE = 4  # the depth to which two expressions are compared, as an output may be stated twice


class Model(Storable):
    """The equations of `root` as one DAE.

    `fix` holds variables or outputs at given values, each of which becomes the parameter
    `fixed.<name>`, and `free` solves for as many parameters in their place. `parameters` names
    any that no component holds. `amend` may add to all that the components state.
    """

    unstored = "_inventory", "_amend", "time_form", "marcher"

    def __init__(
        self,
        root: Component,
        fix: Mapping[str, float] | None = None,
        free: Sequence[str] = (),
        parameters: Mapping[str, Parameter] | None = None,
        amend: Callable[[Inventory], None] | None = None,
    ) -> None:
        from vanecycle.components.language.flatten import flatten
        from vanecycle.components.language.listing import stored_names

        if not isinstance(root, Component):
            raise ModelError(f"Model() takes an instance of a Component, not {root!r}.")
        inventory = collect(root, parameters or {})
        self._amend = amend
        if amend is not None:
            amend(inventory)
        self.parameters = {name: symbol.value for name, symbol in inventory.parameters.items()}
        self.knobs = {name for name, each in inventory.parameters.items() if isinstance(each, Knob)}
        self.outputs = {name: inventory.readings[name].meaning for name in inventory.outputs}
        self._fix(inventory, fix or {})
        self._free(inventory, [free] if isinstance(free, str) else free)
        self.units = {name: reading.unit for name, reading in inventory.readings.items()}
        self.units |= {name: symbol.unit for name, symbol in inventory.parameters.items()}
        self.units.setdefault("angle", "rad")
        self.dae, self.assembly = flatten(inventory), inventory.assembly
        self._inventory: Inventory | None = inventory
        self.stored_names = stored_names(inventory)
        self.units = {rotation.name: "rad" for rotation in self.dae.rotations} | self.units

    def _fix(self, inventory: Inventory, fix: Mapping[str, float]) -> None:
        for name in fix:
            if name in inventory.parameters:
                raise ModelError(f"{name} is a parameter, so it is fixed. Change it in solve().")
        require_known(fix, inventory.readings, "variable or output")
        for name, value in fix.items():
            reading, held = inventory.readings[name], f"fixed.{name}"
            inventory.parameters[held] = Parameter(number(value, name), reading.unit)
            self.parameters[held] = float(value)
        self._fixed = list(fix)
        self._hold(inventory)

    def _hold(self, inventory: Inventory) -> None:
        for name in self._fixed:
            reading, held = inventory.readings[name], f"fixed.{name}"
            found = reading.value if reading.continued is None else reading.continued
            inventory.add_equation(held, found, inventory.parameters[held])
            for index, limit in enumerate(inventory.limits):
                shares = limit.asked_by if isinstance(limit, Notice) else ()
                if any(ca.is_equal(ca.SX(reading.value), ca.SX(each), _ALIKE) for each in shares):
                    margin = ca.if_else(inventory.parameters[held] < 1, 1, limit.margin)
                    inventory.limits[index] = replace(limit, margin=margin)

    def _free(self, inventory: Inventory, free: Sequence[str]) -> None:
        """The symbol becomes a variable, and a new parameter of its name holds the start value."""
        require_known(free, inventory.parameters, "parameter")
        if len(set(free)) < len(free):
            raise ModelError(f"A parameter is freed twice in {', '.join(free)}. Name each once.")
        for name in free:
            symbol = inventory.parameters[name]
            start = inventory.parameters[name] = Parameter(symbol.value, symbol.unit)
            variable = inventory.variables[name] = Variable.freeing(symbol, start)
            inventory.readings[name] = Output(name, variable, symbol.unit)

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.dae)

    @cached_property
    def time_form(self) -> "TimeForm":
        """The equations in time, as plain expressions, with each shaft's angle among the states."""
        from vanecycle.components.language.in_time import flatten_in_time
        from vanecycle.solvers.transient.time_form import TimeForm

        if not self.dae.rotations:
            return TimeForm.without_shaft(self.dae, self.units)
        if self._inventory is None:
            raise ModelError("A pickled model has no equations in time. Build it from its root.")
        inventory = restated(self._inventory)
        if self._amend is not None:
            self._amend(inventory)
        self._hold(inventory)
        return flatten_in_time(inventory, self.dae)

    @cached_property
    def marcher(self) -> "Marcher":
        from vanecycle.solvers.transient.march.marcher import Marcher

        return Marcher(self.time_form)

    def solve(
        self,
        values: Mapping[str, float] | None = None,
        *,
        start: Solution | Mapping[str, float] | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        strict: bool = True,
    ) -> Solution:
        """The steady state or, if the model has a shaft, the one that repeats.

        `values` changes parameters. `start` is an earlier solution, of this model or another with
        the same names, or start values by name. `tolerance` is the relative error allowed in the
        averages. With `strict` false, a negative margin is reported but not refused.
        """
        parameters, assembly = self.vector(values), self.assembly
        cold_start = partial(assembly.start, self, parameters, tolerance) if assembly else None
        return self.solver.solve(parameters, start, tolerance, strict, cold_start)

    def simulate(
        self,
        times: Sequence[float],
        values: Mapping[str, float] | None = None,
        *,
        initial: Solution | Mapping[str, float] | None = None,
        tolerance: float = 1e-8,
    ) -> "Trajectory":
        """March in time, from a solution or from one `initial` value for each state.

        A model with a shaft goes through its turns, and each `mean` is then its value at the
        instant. What its `initial` leaves out starts at its guess, and a free shaft at rest.
        """
        from vanecycle.solvers.transient.initial_value import Trajectory

        if isinstance(initial, Mapping):
            initial = {name: number(value, name) for name, value in initial.items()}
        parameters = self.vector(values)
        if all(rotation.fast.names for rotation in self.dae.rotations):  # or else it has no solver
            self.solver.checks.refuse_parameters(self.solver.border.inputs(parameters))
        return Trajectory(self.marcher, parameters, times, initial, tolerance)

    def require_inertia(self, ramped: Collection[str] = (), averaged: bool = True) -> None:
        """Refuse a transient in which a der() would miss a change of speed, or `ramped` parameters.

        An `averaged` one takes the derivative of what turns at an even speed.
        """
        from vanecycle.components.language.inertia import refuse_ignored_inertia

        if self._inventory is not None:
            refuse_ignored_inertia(self._inventory.record.motions, self.dae, ramped, averaged)

    def march(
        self,
        values: Mapping[str, float] | None = None,
        *,
        hold: Solution | None = None,
        tolerance: float = 1e-7,
    ) -> dict[str, float]:
        """March period after period with IDAS until the state repeats; return all averages.

        It is slow, and is meant as a check. Quantities that would take many turns to settle, such
        as a wall's temperature, need a solution at whose values to `hold` all that is averaged.
        """
        from vanecycle.solvers.transient.period_by_period import march

        return march(self.solver, self.vector(values), hold, tolerance)

    def equations(self) -> "Listing":
        """The unknowns, the equations by component in readable names, and the block structure."""
        from vanecycle.components.language.listing import listing

        if self._inventory is None:
            raise ModelError("A pickled model has no written equations. Build it from its root.")
        return listing(self._inventory, self.dae)

    def __getstate__(self) -> dict[str, object]:
        return super().__getstate__() | {"_inventory": None, "_amend": None}

    def vector(self, values: Mapping[str, float] | None) -> np.ndarray:
        """All parameters in the DAE's order."""
        values = values or {}
        require_known(values, self.parameters, "parameter")
        changed = {name: number(value, name) for name, value in values.items()}
        return np.array([*(self.parameters | changed).values()])
