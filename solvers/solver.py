"""Solve a DAE for its steady state or, if something turns, for its periodic one."""

import contextlib
from collections.abc import Callable, Mapping

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.checks import Checks
from vanecycle.solvers.dae import Dae, Inputs
from vanecycle.solvers.errors import InputError, LimitError, SolveError, require_known
from vanecycle.solvers.numerics import numerics
from vanecycle.solvers.periodic.iteration import PeriodicSolution, Stalled
from vanecycle.solvers.periodic.solver import PeriodicSolver, Unresolved
from vanecycle.solvers.periodic.warm_start import warm_start
from vanecycle.solvers.readings import Readings
from vanecycle.solvers.solution import Solution

DEFAULT_TOLERANCE = 2e-4
TOLERANCES = 1e-9, 1e-1
_CLOSER_LOOKS = 2

Start = Solution | Mapping[str, float]


class Solver:
    """The kernels of one DAE, and the ways to a solution: cold, warm, or one step in time."""

    def __init__(self, dae: Dae) -> None:
        self.dae, self.border = dae, Border(dae)
        self.periodic = PeriodicSolver(self.border, dae.rotation) if dae.rotation else None
        nodes = self.periodic.model if self.periodic else None
        self.checks = Checks(self.border, nodes)
        self.readings = Readings(self.border, nodes, self.checks.margins)

    def __reduce__(self) -> tuple:
        return Solver, (self.dae,)

    def solve(
        self,
        parameters: np.ndarray,
        start: Start | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        strict: bool = True,
        cold_start: Callable[[], Start | None] = lambda: None,
    ) -> Solution:
        """A `start` that leads nowhere, or to a root that breaks an assumption, is dropped.

        The solve then begins where `cold_start` says, and last of all from the components' guesses.
        """
        if not TOLERANCES[0] <= tolerance <= TOLERANCES[1]:
            raise InputError("must lie between {:g} and {:g}.".format(*TOLERANCES), "tolerance")
        inputs = self.border.inputs(parameters)
        if strict:
            self.checks.refuse_parameters(inputs)
        if start is not None:
            warm = self._attempt(start, inputs, tolerance, strict)
            if warm is not None and not warm.doubtful:
                return warm
        if (start := cold_start()) is not None and (
            cold := self._attempt(start, inputs, tolerance, strict)
        ):
            return cold
        with numerics():
            return self._solution(self._cold({}, inputs, tolerance), inputs, tolerance, strict)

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
        inputs = Inputs(parameters, time, 0.0, rate, anchor)
        with numerics():
            if self.periodic is None or start.periodic is None:
                point, unset = start.point.copy(), np.zeros(len(start.point), bool)
                self.border.settle([[self.border.everything]], point, inputs, unset)
                return self._solution(point, inputs, tolerance, strict)
            try:
                found = warm_start(self.periodic, start.periodic, inputs, tolerance)
            except Stalled as failure:
                raise failure.explained() from None
            return self._solution(found, inputs, tolerance, strict)

    def _attempt(
        self, start: Start, inputs: Inputs, tolerance: float, strict: bool
    ) -> Solution | None:
        with numerics(), contextlib.suppress(Stalled, SolveError):
            return self._solution(self._from(start, inputs, tolerance), inputs, tolerance, strict)
        return None

    def _from(
        self, start: Start, inputs: Inputs, tolerance: float
    ) -> PeriodicSolution | np.ndarray:
        if not isinstance(start, Solution):
            require_known(start, self.dae.resolved, "variable")
            return self._cold(start, inputs, tolerance)
        if self.periodic and start.periodic and start.solver is self:
            with contextlib.suppress(Stalled):
                return warm_start(self.periodic, start.periodic, inputs, tolerance)
        known = {name: start[name] for name in self.dae.slow.names if name in start}
        return self._cold(known, inputs, tolerance)

    def _cold(
        self, values: Mapping[str, float], inputs: Inputs, tolerance: float
    ) -> PeriodicSolution | np.ndarray:
        point, unset = self.border.started(values)
        try:
            if self.periodic:
                return self.periodic.cold(point, unset, inputs, tolerance)
            self.border.settle(self.border.stages.before, point, inputs, unset)
        except SolveError as error:
            unset[self.border.slow_count :] = point[self.border.slow_count :] == 0
            causes = [] if values else self.checks.broken(point, inputs, unset, bool(self.periodic))
            raise SolveError(" ".join([*causes[:1], str(error)])) from None
        return point

    def _solution(
        self, found: PeriodicSolution | np.ndarray, inputs: Inputs, tolerance: float, strict: bool
    ) -> Solution:
        """Review what was found. A limit that only a spike breaks is tested on a finer mesh."""
        if not isinstance(found, PeriodicSolution):
            return Solution(self, found, inputs, None, strict)
        assert self.periodic
        for _ in range(_CLOSER_LOOKS):
            try:
                return Solution(self, found.profile.border, inputs, found, strict)
            except LimitError as breach:
                if not (spikes := self.checks.spikes(found.profile)).any():
                    raise
                try:
                    found = self.periodic.closer_look(found, spikes, tolerance)
                except (Stalled, Unresolved):
                    raise breach from None
        return Solution(self, found.profile.border, inputs, found, strict)
