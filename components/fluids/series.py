"""Chebyshev series on −1 to 1: fitted with NumPy, summed on symbols."""

from collections.abc import Sequence

import numpy as np

from vanecycle.components.fluids.fluid import Expr
from vanecycle.solvers.numerics import numerics


def nodes(count: int) -> np.ndarray:
    """Rising from −1 to 1, and crowded at the ends, where a polynomial strays most."""
    return -np.cos(np.linspace(0, np.pi, count))


def onto_unit(value: Expr, low: float, high: float) -> Expr:
    return value * (2 / (high - low)) - (high + low) / (high - low)


@numerics()
def fit_series(
    x: np.ndarray, y: np.ndarray, weight: np.ndarray, tolerance: float, most: int
) -> list[float]:
    """The shortest series whose weighted error is within tolerance, or else one of `most` terms."""
    # The leading columns of one QR factorisation give the least-squares fit of every length.
    q, r = np.linalg.qr(np.polynomial.chebyshev.chebvander(x, most - 1) * weight[:, None])
    shares = q.T @ (y * weight)
    errors = np.abs(np.cumsum(q * shares, axis=1) - (y * weight)[:, None]).max(axis=0)
    count = next((n + 1 for n in range(most) if errors[n] <= tolerance), most)
    return np.linalg.solve(r[:count, :count], shares[:count]).tolist()


def sum_series(coefficients: Sequence[Expr], x: Expr) -> Expr:
    """Clenshaw's recurrence."""
    twice, last, before = 2 * x, 0.0, 0.0
    for coefficient in coefficients[:0:-1]:
        last, before = twice * last + (coefficient - before), last
    return x * last + (coefficients[0] - before)
