"""Values cut to the fewest digits that serve, in the units in which a case file will have them."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

MOST_DIGITS = 12


class Notation(NamedTuple):
    """The size and the zero, in SI, of the unit in which a value is written."""

    factor: float = 1.0
    offset: float = 0.0

    def rounded(self, value: float, digits: int) -> float:
        """The SI value of the nearest number that has so many digits."""
        number = float(f"{(value - self.offset) / self.factor:.{digits}g}")
        return number * self.factor + self.offset


def usual_notation(symbol: str) -> Notation:
    """For a key of this SI unit: degrees, rpm, or a power of ten, which changes no digit."""
    return Notation({"rad": math.pi / 180, "rad/s": math.tau / 60}.get(symbol, 1.0))


def fewest_digits(
    values: np.ndarray,
    notations: Sequence[Notation],
    serves: Callable[[np.ndarray], bool],
    least: int,
) -> np.ndarray:
    """The values, each in turn with as few digits as still let the whole set serve."""
    found = values.copy()
    for index, notation in enumerate(notations):
        for digits in range(least, MOST_DIGITS + 1):
            trial = found.copy()
            trial[index] = notation.rounded(values[index], digits)
            if serves(trial):
                found = trial
                break
    return found
