"""One run of SciPy's SLSQP, on a model that may fail and whose mesh may change."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.optimize import minimize

from vanecycle.studies import access
from vanecycle.studies.optimize.cuts import cut_at_failure, cut_at_refusal
from vanecycle.studies.optimize.design_space import TrialDesign

if TYPE_CHECKING:
    from vanecycle.studies.optimize.descent import Descent

_ITERATIONS = 100
_FAILURES = 30
_SETTLED = 12  # iterates within the noise; its Hessian needs about ten to find a gentle slope
_FIRST_STEP = 0.5  # of the unit box
_CLOSE = 1e-3  # of the unit box: a failure as near as this marks an edge
SMALLEST_STEP = 1e-6  # of the unit box


class Measure(NamedTuple):
    value: Callable[[TrialDesign], float | np.ndarray]
    gradient: Callable[[TrialDesign], np.ndarray]


class _Over(Exception):
    """Ends a round. Its text is the obstacle, if there was one."""


class Round:
    """An SLSQP run on `cost`, with `slacks` and the descent's cuts not negative, until `done`."""

    def __init__(
        self,
        descent: "Descent",
        cost: Measure,
        slacks: Measure,
        done: Callable[[TrialDesign], bool],
    ) -> None:
        self._descent, self._cost, self._slacks, self._done = descent, cost, slacks, done
        self._base = descent.best  # the last iterate
        self._path: list[tuple[float, float]] = []  # the cost and violation of each iterate
        self._x, self._failures, self._reason = self._base.x, 0, ""
        self._trial: TrialDesign | None = self._base
        # SLSQP's first Hessian is the identity, so this sets the length of its first step.
        self._gain = _FIRST_STEP / max(float(np.linalg.norm(cost.gradient(self._base))), 0.02)
        self._noise = 0.5 * descent.tolerance

    def run(self) -> str:
        """Minimise, and return what kept SLSQP from converging, if anything did."""
        try:
            result = minimize(
                self._objective,
                self._base.x,
                jac=self._gradient,
                bounds=[(0, 1)] * self._base.x.size,
                constraints={"type": "ineq", "fun": self._constraints, "jac": self._jacobian},
                method="SLSQP",
                options={"ftol": 1e-12, "maxiter": _ITERATIONS},
            )
        except _Over as over:
            return str(over)
        return "" if result.success else f"SLSQP stopped with: {result.message}."

    def _objective(self, x: np.ndarray) -> float:
        """A failed point reads as a little worse than the last iterate, which halves the step.

        The line search cannot tell a change of mesh from a bad step, and would halve a good one
        for ever. So each iteration is credited with that much noise.
        """
        trial = self._at(x)
        value = self._cost.value(trial or self._base) + (0 if trial else 10 * self._noise)
        return self._gain * float(value - self._noise * len(self._path))

    def _gradient(self, x: np.ndarray) -> np.ndarray:
        trial = self._accept(x)
        self._path.append((float(self._cost.value(trial)), self._descent.merit.violation(trial)))
        recent = self._path[-_SETTLED:]
        if len(recent) == _SETTLED and np.ptp(recent, axis=0).max() < self._noise:
            raise _Over
        return self._gain * self._cost.gradient(trial)

    def _constraints(self, x: np.ndarray) -> np.ndarray:
        slacks = self._slacks.value(self._at(x) or self._base)
        return np.r_[slacks, [cut.distance(x) for cut in self._descent.cuts]]

    def _jacobian(self, x: np.ndarray) -> np.ndarray:
        slopes = self._slacks.gradient(self._accept(x))
        return np.vstack([slopes, *(cut.normal for cut in self._descent.cuts)])

    def _accept(self, x: np.ndarray) -> TrialDesign:
        """SLSQP asks for gradients only at the end of a line search."""
        trial = self._at(x)
        with suppress(*access.UNSOLVED):
            if trial:
                trial.differentiate()
                self._base = trial
        if self._base is not trial:
            raise _Over(self._reason or "A derivative is not finite there.")
        return self._base

    def _at(self, x: np.ndarray) -> TrialDesign | None:
        x = np.clip(x, 0, 1)
        if np.array_equal(x, self._x):
            return self._trial
        if np.abs(x - self._base.x).max() < SMALLEST_STEP:
            raise _Over("" if self._trial else self._reason)
        found = self._refusal(x) or self._descent.visit(x, self._base)
        self._x, self._trial = x, None if isinstance(found, str) else found
        if isinstance(found, str):
            self._fail(x, found)
        elif self._done(found):
            raise _Over
        return self._trial

    def _refusal(self, x: np.ndarray) -> str:
        """A new cut ends the round, so that the next can keep to it."""
        refusal, cuts = self._descent.space.refusal, self._descent.cuts
        reason = refusal(x)
        is_new = reason and all(known.distance(x) >= 0 for known in cuts)
        if is_new and (cut := cut_at_refusal(refusal, self._base.x, x)):
            cuts.append(cut)
            raise _Over
        return reason

    def _fail(self, x: np.ndarray, reason: str) -> None:
        def solves(probe: np.ndarray) -> bool:
            return isinstance(self._descent.visit(probe, self._base), TrialDesign)

        self._failures += 1
        self._reason = f"The designs beyond it do not solve: {reason}"
        at_edge = self._failures > 1 and np.abs(x - self._base.x).max() < _CLOSE
        if at_edge and (cut := cut_at_failure(solves, self._base.x, x, reason)):
            self._descent.cuts.append(cut)
            raise _Over
        if self._failures >= _FAILURES:
            raise _Over(self._reason)
