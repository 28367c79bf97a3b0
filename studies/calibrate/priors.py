"""What is known of the parameters before a fit, as further residuals of that fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_SMALLEST = 1e-9  # of a log-normal prior's value: its logarithm must stay finite


class Prior(NamedTuple):
    """A normal belief about a parameter or, if the deviation is `relative`, a log-normal one."""

    value: float
    deviation: float  # one standard deviation; a relative 0.5 is a factor of 1.5 either way
    relative: bool

    def distance(self, value: float) -> float:
        """How far a value lies from the prior's, in standard deviations."""
        if self.relative:
            return np.log(value / self.value) / np.log1p(self.deviation)
        return (value - self.value) / self.deviation

    def slope(self, value: float) -> float:
        """The derivative of `distance`."""
        return 1 / (value * np.log1p(self.deviation) if self.relative else self.deviation)

    def narrowed(self, low: float, high: float) -> tuple[float, float]:
        """These bounds, without the values that the prior rules out."""
        if not self.relative:
            return low, high
        edge = _SMALLEST * self.value
        return (max(low, edge), high) if edge > 0 else (low, min(high, edge))


@dataclass(frozen=True)
class Priors:
    """The priors of a fit, each by its parameter's place."""

    by_place: Mapping[int, Prior]
    weight: float = 1.0  # the scatter of the data's residuals, which one deviation must equal

    @classmethod
    def of(cls, priors: Mapping[str, Prior], paths: Sequence[str]) -> "Priors":
        return cls({paths.index(path): prior for path, prior in priors.items()})

    def residuals(self, values: np.ndarray) -> np.ndarray:
        return self.weight * np.array([p.distance(values[i]) for i, p in self.by_place.items()])

    def jacobian(self, values: np.ndarray) -> np.ndarray:
        slopes = np.zeros((len(self.by_place), values.size))
        for row, (place, prior) in enumerate(self.by_place.items()):
            slopes[row, place] = self.weight * prior.slope(values[place])
        return slopes
