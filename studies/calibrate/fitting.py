"""Bounded least squares on exact Jacobians, for all the runs and for all but one."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from vanecycle.studies import access
from vanecycle.studies.calibrate.priors import Priors
from vanecycle.studies.calibrate.regression import Regression

_EVALUATIONS = 100
# A leave-one-out fit is one Gauss-Newton step if the run left out then moves as the linear model
# says, to within this share of the typical residual. Otherwise it is iterated.
_LINEAR = 0.05
_REWEIGHINGS, _SETTLED = 8, 0.05  # the priors' weight has settled if it changes by less


@dataclass(frozen=True)
class Fitter:
    regression: Regression
    low: np.ndarray
    high: np.ndarray
    sizes: np.ndarray  # a typical change of each parameter
    on_step: Callable[[int], None]  # given the count of solves
    priors: Priors

    def residuals(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        """Those of the readings, and then those of the priors."""
        return np.r_[self.regression.residuals(values, runs), self.priors.residuals(values)]

    def jacobian(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        return np.vstack([self.regression.jacobian(values, runs), self.priors.jacobian(values)])

    def weighed_fit(
        self, start: np.ndarray, runs: Sequence[int], precision: float, least_scatter: float
    ) -> tuple["Fitter", np.ndarray, str]:
        """As `fit`, with the fitter whose priors weigh against the scatter that the fit leaves."""
        fitter, best, obstacle = self, start, ""
        if not self.priors.by_place:
            return self, *self.fit(start, runs, precision)
        for attempt in range(_REWEIGHINGS):
            errors = self.regression.residuals(best, runs)
            if not attempt:  # what a linear model would leave
                slopes = self.regression.jacobian(best, runs)
                errors = errors + slopes @ (self._step(best, slopes, errors) - best)
            scatter = max(np.sqrt(errors @ errors / (errors.size - best.size)), least_scatter)
            if attempt and abs(scatter / fitter.priors.weight - 1) < _SETTLED:
                break
            fitter = replace(self, priors=replace(self.priors, weight=scatter))
            best, obstacle = fitter.fit(best, runs, precision)
        return fitter, best, obstacle

    def fit(
        self, start: np.ndarray, runs: Sequence[int], precision: float
    ) -> tuple[np.ndarray, str]:
        """The best values, and what kept the search from converging, if anything did."""
        count, failure = len(self.residuals(start, runs)), ""

        # The start is all ones, which gives a first step of about the `sizes`.
        def values(x: np.ndarray) -> np.ndarray:
            return np.clip(start + (x - 1) * self.sizes, self.low, self.high)

        def residuals(x: np.ndarray) -> np.ndarray:
            nonlocal failure
            self.on_step(self.regression.solves)
            try:
                return self.residuals(values(x), runs)
            except access.UNSOLVED as error:
                failure = str(error)
                return np.full(count, np.nan)  # the trust region then shrinks

        result = least_squares(
            residuals,
            np.ones(start.size),
            lambda x: self.jacobian(values(x), runs) * self.sizes,
            bounds=(1 + (self.low - start) / self.sizes, 1 + (self.high - start) / self.sizes),
            xtol=precision,
            ftol=precision / 10,
            gtol=1e-12,
            max_nfev=_EVALUATIONS,
        )
        best = values(result.x)
        if not result.success:
            return best, f"It was still moving after {_EVALUATIONS} steps."
        # It is blocked if a long step would still gain much, and some step failed to solve.
        step = (self._step(best, result.jac / self.sizes, result.fun) - best) / self.sizes
        promised = np.sum((result.jac @ step) ** 2)
        blocked = failure and promised > 0.1 * np.sum(result.fun**2) > 0 and max(abs(step)) > 0.01
        return best, f"Better values do not solve: {failure}" if blocked else ""

    def left_out(self, best: np.ndarray, precision: float) -> np.ndarray:
        """Each run, as predicted by a fit to the others. NaN where that does not solve."""
        regression, runs = self.regression, list(range(len(self.regression.measured)))
        jacobian, residuals = self.jacobian(best, runs), self.residuals(best, runs)
        run_of = np.r_[np.nonzero(regression.known)[0], [-1] * len(self.priors.by_place)]
        predictions = np.full(regression.measured.shape, np.nan)
        allowed = _LINEAR * np.sqrt(np.mean(residuals[run_of >= 0] ** 2))
        if len(runs) == 1:
            return predictions
        for run in runs:
            self.on_step(regression.solves)
            own, curvature = run_of == run, np.inf
            values = self._step(best, jacobian[~own], residuals[~own])
            with suppress(*access.UNSOLVED):
                linear = residuals[own] + jacobian[own] @ (values - best)
                curvature = np.abs(regression.residuals(values, [run]) - linear).max()
            with suppress(*access.UNSOLVED):
                if curvature > allowed:
                    values = self.fit(best, [other for other in runs if other != run], precision)[0]
                predictions[run] = regression.predict(values, [run])[0]
        return predictions

    def _step(self, values: np.ndarray, jacobian: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """One bounded Gauss-Newton step, damped a little along what the data cannot tell."""
        scaled = jacobian * self.sizes
        damping = 1e-4 * (np.linalg.norm(scaled) or 1.0) * np.eye(values.size)
        bounds = (self.low - values) / self.sizes, (self.high - values) / self.sizes
        target = np.r_[-residuals, np.zeros(values.size)]
        step = lsq_linear(np.vstack([scaled, damping]), target, bounds, method="bvls").x
        return np.clip(values + step * self.sizes, self.low, self.high)
