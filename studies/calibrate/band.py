"""The band of a fitted model's prediction: where a new measurement should fall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vanecycle.studies import access
from vanecycle.systems.problem import Outcome

_SLACK = 1e-3  # of a condition's value, by which it may pass the fitted runs' range


class Prediction(NamedTuple):
    """An output and its band. Each is a number for one point, and an array for several."""

    value: Any
    low: Any
    high: Any
    from_parameters: Any  # the half-width that the parameters' uncertainty alone would give
    from_scatter: Any  # that of the readings about the fit; zero if the output was not measured


class Scatter(NamedTuple):
    """The half-width of the readings about the fit: a `share` of the value, and at `least` this."""

    share: float
    least: float

    def width(self, value: Any) -> Any:
        return np.maximum(self.share * np.abs(value), self.least)


@dataclass(frozen=True)
class FitBand:
    """All that a prediction needs of a fit. Every width is a half-width at the `confidence`."""

    confidence: float
    values: Mapping[str, float]  # of the fitted parameters
    widths: np.ndarray = field(repr=False)
    correlation: np.ndarray = field(repr=False)
    scatter: Mapping[str, Scatter]  # by measured output
    ranges: Mapping[str, tuple[float, float]]  # of the fitted runs' conditions

    def around(self, name: str, value: Any, slopes: np.ndarray) -> Prediction:
        """The band of an output's value, from its `slopes` by the parameters (the last axis)."""
        effects = slopes * self.widths
        own = np.sqrt(np.maximum(np.sum((effects @ self.correlation) * effects, axis=-1), 0))
        scatter = self.scatter.get(name, Scatter(0.0, 0.0)).width(value)
        half = np.hypot(own, scatter)
        return Prediction(value, value - half, value + half, own, scatter)

    def predict(self, outcome: Outcome, outputs: Sequence[str]) -> dict[str, Prediction]:
        values = access.read(outcome, outputs)
        slopes = access.differentiate(outcome, outputs, list(self.values))
        return {
            name: Prediction(*map(float, self.around(name, value, row)))
            for name, value, row in zip(outputs, values, slopes, strict=True)
        }

    def outside(self, conditions: Mapping[str, Any]) -> list[str]:
        """The conditions that lie beyond those of the fitted runs."""
        return [
            path
            for path, (low, high) in self.ranges.items()
            if isinstance(value := conditions.get(path), float)
            and not low - _SLACK * abs(low) <= value <= high + _SLACK * abs(high)
        ]
