"""A smooth curve of few pieces through the rows of a table, as an expression."""

import math
from dataclasses import dataclass

import casadi as ca
import numpy as np

from vanecycle.components.language import Expr

_MOST_PIECES = 60
_SAMPLES = 1000


@dataclass(frozen=True)
class Spline:
    knots: np.ndarray
    cubics: np.ndarray  # a row of coefficients for each piece, highest first, from its left knot
    least: float
    greatest: float
    miss: float  # the furthest that a row lies from the curve, over the greatest value

    @property
    def start(self) -> float:
        return float(self.knots[0])

    @property
    def end(self) -> float:
        return float(self.knots[-1])

    def __call__(self, x: Expr) -> Expr:
        return self._between(x, 0, len(self.cubics))

    def _between(self, x: Expr, first: int, last: int) -> Expr:
        if last > first + 1:
            half = (first + last) // 2
            left, right = self._between(x, first, half), self._between(x, half, last)
            return ca.if_else(x < float(self.knots[half]), left, right)
        a, b, c, d = self.cubics[first].tolist()
        x = x - float(self.knots[first])
        return ((a * x + b) * x + c) * x + d


def fit(x: np.ndarray, y: np.ndarray, error: float, periodic: bool = False) -> Spline:
    """Fit a spline to an RMS `error`, as a share of the greatest value, or to the rows' scatter.

    Rows that were rounded are smoothed, since work is the integral of the volume's slope.
    """
    from scipy.interpolate import PPoly, splrep

    scale = y.max()
    dense_x, dense_y = _filled_in(x, y / scale, periodic)
    noise = np.interp(dense_x, x, _scatter(x, y / scale))
    weights, allowed = 1 / np.maximum(error, noise), float(len(dense_x))
    while True:
        spline, *_ = splrep(dense_x, dense_y, weights, s=allowed, per=periodic, full_output=True)
        if len(spline[0]) - 7 <= _MOST_PIECES:  # each end has three spare knots
            break
        allowed *= 4
    pieces = PPoly.from_spline(spline)
    values, miss = pieces(dense_x) * scale, np.abs(pieces(x) - y / scale).max()
    return Spline(pieces.x[3:-3], pieces.c.T[3:-3] * scale, values.min(), values.max(), miss)


def _scatter(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Near each row of a long table, how far the odd rows lie from a curve through the even."""
    from scipy.interpolate import CubicSpline

    if len(x) < 2 * _MOST_PIECES:
        return np.zeros(len(x))
    misses = (CubicSpline(x[::2], y[::2])(x[1::2]) - y[1::2]) ** 2
    return np.interp(x, x[1::2], np.sqrt(np.convolve(misses, np.ones(7) / 7, "same")))


def _filled_in(x: np.ndarray, y: np.ndarray, periodic: bool) -> tuple[np.ndarray, np.ndarray]:
    """More rows, from a cubic spline whose slopes are bounded so that it keeps the rows' shape."""
    from scipy.interpolate import CubicHermiteSpline, CubicSpline

    slope = CubicSpline(x, y, bc_type="periodic" if periodic else "not-a-knot")(x, 1)
    secant = np.diff(y) / np.diff(x)
    before = np.r_[secant[-1 if periodic else 0], secant]
    after = np.r_[secant, secant[0 if periodic else -1]]
    bound = 3 * np.minimum(np.abs(before), np.abs(after))
    may_fall, may_rise = np.minimum(before, after) < 0, np.maximum(before, after) > 0
    slope = np.clip(slope, -bound * may_fall, bound * may_rise)
    parts = math.ceil(_SAMPLES / len(secant))
    dense = np.interp(np.arange(parts * len(secant) + 1) / parts, np.arange(len(x)), x)
    return dense, CubicHermiteSpline(x, y, slope)(dense)
