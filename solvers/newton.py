"""Damped Newton's method, judged by the size of its own corrections (Deuflhard's natural test).

That test does not depend on how the equations are scaled, so components need not scale them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from vanecycle.solvers.linear import DenseInverse

Inverse = Callable[[np.ndarray], np.ndarray]

_LEAST_DAMPING = 1e-3
_GOOD_CONTRACTION = 0.25  # below it, the factorisation is used again
_LEAST_TO_COME = 0.01  # one step may shrink by far more than those after it
_NOISE = 1e-8  # a correction this small that will not shrink is rounding error


class Box(NamedTuple):
    """For each unknown: its usual size, its bounds and its longest step."""

    scale: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    step: np.ndarray

    def sizes(self, point: np.ndarray) -> np.ndarray:
        """The sizes to judge a rough correction by: each longest step, or else the unknown."""
        return np.where(np.isfinite(self.step), self.step, np.maximum(self.scale, np.abs(point)))

    def pick(self, indices: np.ndarray) -> "Box":
        return Box(*(values[indices] for values in self))


class NonlinearSystem(Protocol):
    box: Box

    def residual(self, point: np.ndarray) -> np.ndarray: ...

    def linearise(self, point: np.ndarray) -> tuple[np.ndarray, Inverse]:
        """The residual, and a solver of linear systems with the Jacobian."""


class DenseSystem:
    """A nonlinear system from a function that gives its residual and dense Jacobian."""

    def __init__(
        self, function: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], box: Box
    ) -> None:
        self._function, self.box = function, box

    def residual(self, point: np.ndarray) -> np.ndarray:
        return self._function(point)[0]

    def linearise(self, point: np.ndarray) -> tuple[np.ndarray, Inverse]:
        residual, jacobian = self._function(point)
        return residual, DenseInverse(jacobian, self.box.scale)


class Diverged(Exception):
    """Newton's method gave up at `point`."""

    def __init__(self, point: np.ndarray) -> None:
        self.point = point


class Root(NamedTuple):
    point: np.ndarray
    inverse: Inverse  # from at or near the point


def newton(
    equations: NonlinearSystem,
    point: np.ndarray,
    tolerance: float,
    iterations: int = 30,
    inverse: Inverse | None = None,
    correction: np.ndarray | None = None,
    foresee: bool = False,
) -> Root:
    """Iterate until no scaled correction exceeds `tolerance`.

    An old `inverse` is tried first, beginning with its `correction` at `point` if that is known.
    To `foresee` is to judge the corrections that would follow, by how fast they have shrunk.
    """
    box = equations.box
    if inverse is not None and correction is None:
        correction = inverse(equations.residual(point))
    damping, contraction = 1.0, 0.5
    while True:
        fresh = correction is None
        if inverse is None or correction is None:
            if iterations == 0:
                raise Diverged(point)
            iterations -= 1
            residual, inverse = equations.linearise(point)
            correction = inverse(residual)
        weight = 1 / np.maximum(box.scale, 1e-3 * np.abs(point))
        largest, size = _sizes(correction * weight)
        to_come = (
            max(contraction / (1 - contraction), _LEAST_TO_COME) if foresee and not fresh else 1
        )
        if largest * to_come <= tolerance:
            return Root(point - correction, inverse)
        if not math.isfinite(largest):
            if fresh:
                raise Diverged(point)
            correction = None
            continue
        damping = min(1.0, 4 * damping) if fresh else 1.0
        damping /= max(1.0, damping * (np.abs(correction) / box.step).max())
        while True:
            trial = np.minimum(np.maximum(point - damping * correction, box.lower), box.upper)
            following = inverse(equations.residual(trial))
            contraction = _sizes(following * weight)[1] / size
            if contraction <= 1 - damping / 4 or not fresh:
                break
            if largest <= _NOISE:
                return Root(point, inverse)
            damping /= 2 if contraction < 4 else 4
            if damping < _LEAST_DAMPING:
                raise Diverged(point)
        if contraction < 1:
            point = trial
        correction = following if contraction <= _GOOD_CONTRACTION else None


def _sizes(scaled: np.ndarray) -> tuple[float, float]:
    return float(np.abs(scaled).max(initial=0)), math.sqrt(scaled @ scaled)
