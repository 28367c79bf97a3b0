"""A descent: the search from one start to one local optimum."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.linalg import LinAlgWarning
from scipy.optimize import lsq_linear, nnls

from vanecycle.studies import access
from vanecycle.studies.optimize.cuts import Cut
from vanecycle.studies.optimize.design_space import TrialDesign
from vanecycle.studies.optimize.merit import Merit
from vanecycle.studies.optimize.result import Iterate
from vanecycle.studies.optimize.slsqp import SMALLEST_STEP, Measure, Round

_ROUNDS = 12
_NEARLY_FEASIBLE = 0.02  # a relative violation
_ACTIVE = 1e-3  # a relative slack
_LARGEST_CORRECTION = 1e-2  # of the unit box
_ON_CUT = 1e-4  # of the unit box


class Descent:
    """A local search that restores feasibility, then improves. `best` is the best design so far."""

    def __init__(
        self, start: TrialDesign, merit: Merit, on_step: Callable[[Iterate], None]
    ) -> None:
        self.space, self.merit, self._on_step = start.space, merit, on_step
        self.tolerance = merit.tolerance
        self.cuts: list[Cut] = []
        self.history: list[Iterate] = []
        self.best = start
        self.obstacle = ""  # why the last round could not finish
        self._first_solve = self.space.solves - len(start.outcomes)
        self._record(start)

    @property
    def feasible(self) -> bool:
        return not self.merit.violation(self.best)

    def run(self) -> None:
        """Run SLSQP in rounds. One ends early at a new cut or after many failures."""
        if not self.best.x.size:
            return
        self._repeat(lambda: self._restore(_NEARLY_FEASIBLE))
        if self.merit.violation(self.best) > _NEARLY_FEASIBLE:
            return
        self._repeat(self._improve)
        if not self.feasible:
            self._repeat(lambda: self._restore(0.0))
            if self.feasible:
                self._repeat(self._improve)

    def solve_cold(self) -> TrialDesign:
        """The best design solved cold, as its case file will be.

        That has its own mesh, so it may miss a limit by a hair. A Newton step then puts it back.
        """
        trial = self.space.solve(self.best.x)
        slacks, free = self.merit.slacks(trial), np.minimum(trial.x, 1 - trial.x) > SMALLEST_STEP
        if not (slacks < np.minimum(self.merit.aim, -1e-12)).any() or not free.any():
            return trial
        near, x = slacks < 3 * self.tolerance, trial.x.copy()
        rows = [*self.merit.slack_gradients(trial)[near], *(cut.normal for cut in self.cuts_met())]
        wanted = np.zeros(len(rows))
        wanted[: near.sum()] = np.maximum(0.2 * self.merit.aim - slacks, 0)[near]
        x[free] += np.linalg.lstsq(np.array(rows)[:, free], wanted, rcond=1e-6)[0]
        if np.abs(x - trial.x).max() < _LARGEST_CORRECTION:
            with suppress(*access.UNSOLVED):
                corrected = self.space.solve(np.clip(x, 0, 1))
                if self.merit.slacks(corrected).min() > slacks.min():
                    return corrected
        return trial

    def _repeat(self, one_round: Callable[[], str]) -> None:
        for _ in range(_ROUNDS):
            before, cuts = self.merit.rank(self.best), len(self.cuts)
            self.obstacle = one_round()
            if len(self.cuts) > cuts:
                continue
            gain = max(np.subtract(before, self.merit.rank(self.best)))
            if gain <= 0.1 * self.tolerance or not (self.obstacle or self.cuts_met()):
                return
            self.cuts = []  # a curved cut's tangent from afar may shut out something better
        self.obstacle = self.obstacle or "It was still improving when its rounds ran out."

    def cuts_met(self) -> list[Cut]:
        return [cut for cut in self.cuts if cut.distance(self.best.x) < _ON_CUT]

    def _restore(self, enough: float) -> str:
        if self.merit.violation(self.best) <= enough:
            return ""
        cost = Measure(self.merit.violation, self.merit.violation_gradient)
        none = Measure(lambda trial: np.empty(0), lambda trial: np.empty((0, trial.x.size)))
        return Round(self, cost, none, lambda trial: self.merit.violation(trial) <= enough).run()

    def _improve(self) -> str:
        if self._converged():
            return ""
        cost = Measure(self.merit.cost, self.merit.cost_gradient)
        slacks = Measure(self.merit.beyond_aim, self.merit.slack_gradients)
        return Round(self, cost, slacks, lambda trial: self._converged()).run()

    def _converged(self) -> bool:
        """Whether the best design meets the Karush-Kuhn-Tucker conditions.

        SLSQP's own test, on the last change of the objective, stops early on a gentle slope.
        """
        met, x = self.limits_met(), self.best.x
        multipliers, slope = self.multipliers(self.merit.cost_gradient(self.best), met)
        to_bounds = np.minimum(x, 1 - x)[self.bounds_met()]
        rooms = np.r_[self.merit.beyond_aim(self.best)[met], to_bounds]
        unused = multipliers[: rooms.size] @ np.abs(rooms)
        return self.feasible and slope < 2 * self.tolerance and unused < 0.2 * self.tolerance

    def limits_met(self) -> np.ndarray:
        return np.flatnonzero(self.merit.slacks(self.best) < max(_ACTIVE, 3 * self.tolerance))

    def bounds_met(self) -> np.ndarray:
        return np.flatnonzero(np.minimum(self.best.x, 1 - self.best.x) < _ACTIVE)

    def multipliers(self, gradient: np.ndarray, limits: np.ndarray) -> tuple[np.ndarray, float]:
        """Share a gradient among these limits, then the bounds and cuts met; and what is left."""
        inward = np.diag(np.sign(0.5 - self.best.x))[self.bounds_met()]
        cuts = (cut.normal for cut in self.cuts_met())
        normals = [*self.merit.slack_gradients(self.best)[limits], *inward, *cuts]
        if not normals or not gradient.size:
            return np.zeros(len(normals)), float(np.linalg.norm(gradient))
        return nonnegative_fit(np.transpose(normals), gradient)

    def visit(self, x: np.ndarray, near: TrialDesign) -> TrialDesign | str:
        """The solved design, or why it does not solve."""
        try:
            trial = self.space.solve(x, near)
            if self.merit.rank(trial) < self.merit.rank(self.best):
                trial.differentiate()
                self.best = trial
        except access.UNSOLVED as error:
            self._record(None)
            return str(error)
        self._record(trial)
        return trial

    def _record(self, trial: TrialDesign | None) -> None:
        solves = self.space.solves - self._first_solve
        step = Iterate(solves, math.nan, math.nan)
        if trial:
            broken = self.merit.broken(trial).any()
            worst = -self.merit.slacks(trial).min(initial=0.0) if broken else 0.0
            step = Iterate(solves, trial.value(self.merit.objective.name), float(worst))
        self.history.append(step)
        self._on_step(step)


def nonnegative_fit(columns: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, float]:
    """The weights, none negative, that bring the columns nearest to `target`; and the distance."""
    # Up to SciPy 1.14, nnls solves the normal equations, which dependent columns make singular.
    with suppress(RuntimeError, ValueError, LinAlgWarning), warnings.catch_warnings():
        warnings.simplefilter("error", LinAlgWarning)
        return nnls(columns, target)
    weights = lsq_linear(columns, target, (0, np.inf), method="bvls").x.clip(0)
    return weights, float(np.linalg.norm(columns @ weights - target))
