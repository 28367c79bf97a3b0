"""The Levenberg–Marquardt method, for unknowns of the order of one.

SciPy's would take longer to import than a plant takes to solve.
"""

from collections.abc import Callable

import numpy as np

Linearised = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_LONGEST_STEP = 0.8
_FIRST_DAMPING, _LEAST_DAMPING, _GREATEST_DAMPING = 1e-4, 1e-12, 1e5


def least_squares(
    linearised: Linearised,
    point: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    trials: int,
    small: float,
    slow: float,
) -> np.ndarray:
    """Lower the sum of the squared residuals, which `linearised` gives with their Jacobian.

    It stops after so many `trials`, once every residual is `small`, or when a whole step promises
    less than the share `slow` of the sum.
    """
    residual, jacobian = linearised(point)
    damping = _FIRST_DAMPING
    for _ in range(trials):
        cost = residual @ residual
        if not np.abs(residual).max(initial=0) > small or damping > _GREATEST_DAMPING:
            break
        gradient = jacobian.T @ residual
        held = np.where(gradient > 0, point <= bounds[0], point >= bounds[1])
        free = jacobian * ~held
        step = -np.linalg.solve(free.T @ free + damping * np.eye(len(point)), gradient * ~held)
        predicted = residual + jacobian @ step
        if damping <= _FIRST_DAMPING and cost - predicted @ predicted < slow * cost:
            break
        step *= _LONGEST_STEP / max(_LONGEST_STEP, np.abs(step).max())
        trial = np.clip(point + step, *bounds)
        new_residual, new_jacobian = linearised(trial)
        if new_residual @ new_residual < cost and np.isfinite(new_jacobian).all():
            point, residual, jacobian = trial, new_residual, new_jacobian
            damping = max(damping / 8, _LEAST_DAMPING)
        else:  # at least so much that the next step is about half as long
            along = jacobian @ step
            damping = max(6 * damping, (along @ along) / (step @ step + 1e-300))
    return point
