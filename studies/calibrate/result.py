"""What a calibration found, in SI."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np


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

    @property
    def errors(self) -> dict[str, dict[str, float]]:
        """Root-mean-square relative errors by output: `before`, `fitted` and `leave_one_out`."""
        return {
            name: {
                "before": each.error(each.before),
                "fitted": each.error(each.fitted),
                "leave_one_out": each.error(each.left_out),
            }
            for name, each in self.comparisons.items()
        }
