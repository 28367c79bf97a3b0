"""Broyden's method, which reaches a root with the factors of a Jacobian from nearby.

Old factors are wrong mainly at the few nodes where a flow has since reversed. Each step's rank-one
update mends one such direction, and only the corrections need be kept (Deuflhard's QNERR).
"""

import numpy as np

from vanecycle.solvers.newton import Inverse, NonlinearSystem

_FIRST_CONTRACTION, _CONTRACTION = 0.7, 0.9  # beyond these, new factors are quicker
_MOST_STEPS = 14


def broyden(
    equations: NonlinearSystem,
    point: np.ndarray,
    tolerance: float,
    inverse: Inverse,
    correction: np.ndarray | None = None,
) -> np.ndarray | None:
    """The root, once no scaled correction exceeds `tolerance`; None if they shrink too slowly.

    `correction` is what the `inverse` makes of the residual at `point`, if that is known.
    """
    box = equations.box
    weights = 1 / np.maximum(box.scale, 1e-3 * np.abs(point))
    if correction is None:
        correction = inverse(equations.residual(point))
    steps: list[np.ndarray] = []
    duals: list[np.ndarray] = []  # each takes a vector to its weighted share along that step
    plain = correction  # before the updates, which must not talk a residual down
    while len(steps) < _MOST_STEPS:
        scaled = correction * weights
        if max(np.abs(scaled).max(), np.abs(plain * weights).max()) <= tolerance:
            return point - correction
        if not (np.abs(correction) <= box.step).all():
            return None
        steps.append(correction)
        duals.append(scaled * weights / (size := scaled @ scaled))
        point = np.minimum(np.maximum(point - correction, box.lower), box.upper)
        plain = correction = inverse(equations.residual(point))
        for dual, following in zip(duals, steps[1:], strict=False):
            correction = correction + (dual @ correction) * following
        scaled = correction * weights
        allowed = _CONTRACTION if len(steps) > 1 else _FIRST_CONTRACTION
        if not scaled @ scaled <= allowed**2 * size:
            return None
        correction = correction / (1 - duals[-1] @ correction)
    return None
