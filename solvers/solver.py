"""Solve a DAE for its steady state or, if something turns, for its periodic one."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.checks import Checks
from vanecycle.solvers.dae import Dae, Inputs
from vanecycle.solvers.errors import InputError, LimitError, SolveError, require_known
from vanecycle.solvers.linear import inverted
from vanecycle.solvers.numerics import numerics
from vanecycle.solvers.periodic.iteration import PeriodicSolution, Stalled
from vanecycle.solvers.periodic.solver import UNREFINED, PeriodicSolver, Unresolved
from vanecycle.solvers.periodic.warm_start import warm_start
from vanecycle.solvers.readings import Readings
from vanecycle.solvers.sections import Batch, settle
from vanecycle.solvers.solution import Factors, Solution
from vanecycle.solvers.storing import Storable

DEFAULT_TOLERANCE = 2e-4
TOLERANCES = 1e-9, 1e-1
_ROUGH = 1e-2
_CLOSER_LOOKS = 2

Start = Solution | Mapping[str, float]


class Solver(Storable):
    """The kernels of one DAE, and the ways to a solution: cold, warm, or one step in time."""

    def __init__(self, dae: Dae) -> None:
        self.dae, self.border = dae, Border(dae)
        self.periodic = PeriodicSolver(self.border) if dae.rotations else None
        shafts = self.periodic.model.shafts if self.periodic else []
        self.readings = Readings(self.border, shafts)
        self.checks = Checks(self.border, shafts, self.readings.averaged)

    def __reduce__(self) -> tuple:
        return Solver, (self.dae,)

    def solve(
        self,
        parameters: np.ndarray,
        start: Start | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        strict: bool = True,
        cold_start: Callable[[], Start] | None = None,
    ) -> Solution:
        """A `start` that leads nowhere, or to a root that breaks an assumption, is dropped.

        The solve then begins where `cold_start` says or, without one, at the guesses. Such a
        start is quicker than coaxing a distant solution block by block, which is then not tried.
        """
        if not TOLERANCES[0] <= tolerance <= TOLERANCES[1]:
            raise InputError("must lie between {:g} and {:g}.".format(*TOLERANCES), "tolerance")
        inputs = self.border.inputs(parameters)
        if strict:
            self.checks.refuse_parameters(inputs)
        if start is not None:
            with numerics(), suppress(Stalled, SolveError):
                if cold_start and isinstance(start, Solution) and start.solver is self:
                    warm = self._warm(start, inputs, tolerance, strict)
                else:
                    warm = self._from(start, inputs, tolerance, strict)
                if warm is not None and not warm.doubtful:
                    return warm
        start = cold_start() if cold_start else None
        with numerics():
            if start is None:
                return self._cold({}, inputs, tolerance, strict)
            if not (isinstance(start, Solution) and start.solves(inputs, tolerance)):
                return self._from(start, inputs, tolerance, strict)
            if start.periodic:
                return self._reviewed(start.periodic, tolerance, strict)
            return Solution(self, start.point, inputs, None, strict)

    def unrefined(self, parameters: np.ndarray, values: Mapping[str, float]) -> Solution:
        """A solution on a rough mesh, from start `values`, as a stage on the way to another."""
        with numerics():
            return self._from(values, self.border.inputs(parameters), UNREFINED, strict=False)

    def advance(
        self,
        parameters: np.ndarray,
        start: Solution,
        time: float,
        rate: float,
        anchor: np.ndarray,
        tolerance: float = DEFAULT_TOLERANCE,
        strict: bool = True,
    ) -> Solution:
        """One implicit time step of the averaged quantities, from a `start` of this solver.

        Each d conserved/dt is replaced by `rate` (conserved - `anchor`), and what is
        angle-resolved stays periodic. A step that does not converge raises `SolveError`.
        """
        inputs = self.border.inputs(parameters, time)._replace(rate=rate, anchor=anchor.copy())
        with numerics():
            if self.periodic is None or start.periodic is None:
                point, unset = start.point.copy(), np.zeros(len(start.point), bool)
                settle([Batch(self.border.whole, [self.border.everything])], point, inputs, unset)
                return Solution(self, point, inputs, None, strict)
            try:
                found = warm_start(self.periodic, start.periodic, inputs, tolerance)
            except Stalled as failure:
                raise failure.explained() from None
            return self._reviewed(found, tolerance, strict)

    def _from(self, start: Start, inputs: Inputs, tolerance: float, strict: bool) -> Solution:
        if not isinstance(start, Solution):
            require_known(start, self.readings.slow | self.readings.fast, "variable")
            return self._cold(start, inputs, tolerance, strict, near=bool(start))
        if start.solver is self and (warm := self._warm(start, inputs, tolerance, strict)):
            return warm
        known = {name: start[name] for name in self.dae.slow.names if name in start}
        return self._cold(known, inputs, tolerance, strict)

    def _warm(
        self, start: Solution, inputs: Inputs, tolerance: float, strict: bool
    ) -> Solution | None:
        """Newton's method from a solution of this very solver; None if that is too far away."""
        if not (self.periodic and start.periodic):
            return self._steady_from(start, inputs, strict)
        try:
            found = warm_start(self.periodic, start.periodic, inputs, tolerance)
        except Stalled:
            return None
        return self._reviewed(found, tolerance, strict)

    def _steady_from(self, start: Solution, inputs: Inputs, strict: bool) -> Solution | None:
        """Newton's method on all equations at once, with the factors of `start` first."""
        border, point = self.border, start.point.copy()
        if start.factors is None:  # they are kept, as one start may serve many solves
            steady = border.inputs(start.inputs.parameters).vector
            jacobian = border.whole.linearised.sparse(point, steady)[1]
            start.factors = Factors(inverted(jacobian, border.box.scale), start.inputs.parameters)
        old, then = start.factors
        # An equation that has shrunk with a parameter would seem to old factors to hold already.
        alike = (np.abs(inputs.parameters - then) <= np.abs(then) / 2).all()
        unset = np.zeros(border.size, bool)
        inverse = border.settle_at_once(point, inputs, unset, old if alike else None)
        if inverse is None:
            return None
        factors = start.factors if inverse is old else Factors(inverse, inputs.parameters)
        return Solution(self, point, inputs, None, strict, factors)

    def _cold(
        self,
        values: Mapping[str, float],
        inputs: Inputs,
        tolerance: float,
        strict: bool,
        near: bool = False,
    ) -> Solution:
        """Solve from start `values` and the guesses. If they may be `near`, try all at once."""
        border = self.border
        point, unset = border.started(values)
        try:
            if not (near and border.settle_at_once(point, inputs, unset)):
                settle(border.stages.before, point, inputs, unset)
            found = self.periodic.cold(point, unset, inputs, tolerance) if self.periodic else None
        except SolveError as error:
            unset[border.slow_count :] = point[border.slow_count :] == 0
            causes = [] if values else self.checks.broken(point, inputs, unset, bool(self.periodic))
            raise SolveError(" ".join([*causes[:1], str(error)])) from None
        if found is None:
            return Solution(self, point, inputs, None, strict)
        return self._reviewed(found, tolerance, strict)

    def _reviewed(self, found: PeriodicSolution, tolerance: float, strict: bool) -> Solution:
        """The solution. A limit that only a spike breaks is tested again on a finer mesh."""
        assert self.periodic
        inputs = found.profiles.inputs
        if tolerance == UNREFINED:
            with suppress(SolveError):
                return Solution(self, found.profiles.border, inputs, found, strict)
            try:  # a mesh so rough is no ground for a refusal
                found, tolerance = self.periodic.refined(found, _ROUGH), _ROUGH
            except Stalled as failure:
                raise failure.explained() from None
        for _ in range(_CLOSER_LOOKS):
            try:
                return Solution(self, found.profiles.border, inputs, found, strict)
            except LimitError as breach:
                if not (spikes := self.checks.spikes(found.profiles)).any():
                    raise
                try:
                    found = self.periodic.closer_look(found, spikes, tolerance)
                except (Stalled, Unresolved):
                    raise breach from None
        return Solution(self, found.profiles.border, inputs, found, strict)
