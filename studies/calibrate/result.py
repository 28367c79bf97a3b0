"""What a calibration found, in SI."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vanecycle.studies.calibrate.band import FitBand, Prediction
from vanecycle.studies.calibrate.priors import Prior


@dataclass(frozen=True)
class Comparison:
    """One measured output, row by row. NaN marks a blank cell, or a row that did not solve."""

    measured: np.ndarray
    before: np.ndarray  # the model with the case's own values
    fitted: np.ndarray
    left_out: np.ndarray  # the model fitted to all the other rows

    def error(self, model: np.ndarray) -> float:
        """The root mean square of the relative error of one of the three predictions."""
        known = np.isfinite(self.measured) & (self.measured != 0)
        relative = model[known] / self.measured[known] - 1
        return float(np.sqrt(np.mean(relative**2))) if known.any() else np.nan

    def absolute_error(self, model: np.ndarray) -> float:
        """The same in the output's SI unit, which is how a temperature is judged."""
        return float(np.sqrt(np.mean((model - self.measured)[np.isfinite(self.measured)] ** 2)))


@dataclass(frozen=True)
class Calibration:
    """The fitted parameters, how well the data fix them, and how well the model then fits."""

    parameters: dict[str, float]
    initial: dict[str, float]
    intervals: dict[str, tuple[float, float]]  # at `confidence`; infinite if the data do not tell
    confidence: float
    correlation: np.ndarray = field(repr=False)  # in the order of `parameters`
    conditions: dict[str, np.ndarray] = field(repr=False)  # the table's columns of paths
    comparisons: dict[str, Comparison] = field(repr=False)  # by output
    solves: int
    units: dict[str, str] = field(repr=False)
    warnings: list[str]
    tables_read: list[Mapping[str, Any]] = field(default_factory=list, repr=False)
    priors: dict[str, Prior] = field(default_factory=dict, repr=False)
    band: FitBand = field(kw_only=True, repr=False)
    predictions: dict[str, Prediction] = field(kw_only=True, repr=False)  # of the fitted runs

    @property
    def errors(self) -> dict[str, dict[str, float]]:
        """Root-mean-square relative errors by output: `before`, `fitted` and `leave_one_out`."""
        return self._errors(Comparison.error)

    @property
    def absolute_errors(self) -> dict[str, dict[str, float]]:
        """The same in each output's SI unit: kelvin for a temperature."""
        return self._errors(Comparison.absolute_error)

    def _errors(
        self, measure: Callable[[Comparison, np.ndarray], float]
    ) -> dict[str, dict[str, float]]:
        return {
            name: {
                "before": measure(each, each.before),
                "fitted": measure(each, each.fitted),
                "leave_one_out": measure(each, each.left_out),
            }
            for name, each in self.comparisons.items()
        }
