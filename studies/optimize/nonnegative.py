"""Least squares with no negative weight, by the active-set method of Lawson and Hanson.

SciPy has it too, but takes as long to import as a whole optimisation of a machine.
"""

import numpy as np

_ROUNDING = 100 * np.finfo(float).eps


def nonnegative_fit(columns: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The weights, none negative, that bring the sum of the columns nearest to `target`."""
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    columns, weights = columns / lengths, np.zeros(len(lengths))
    left, useless = target, np.zeros(len(lengths), bool)
    rounding = _ROUNDING * np.linalg.norm(target)
    while np.linalg.norm(left) > rounding:
        gains = np.where(useless | (weights > 0), -np.inf, left @ columns)
        # Beside columns nearly like it, even one whose gain is lost in rounding may help.
        if not gains.max(initial=-np.inf) > -rounding:
            break
        trial = _with_column(columns, target, weights, int(gains.argmax()))
        if np.linalg.norm(rest := target - columns @ trial) < np.linalg.norm(left):
            weights, left, useless[:] = trial, rest, False
        else:
            useless[gains.argmax()] = True
    return weights / lengths


def _with_column(
    columns: np.ndarray, target: np.ndarray, weights: np.ndarray, new: int
) -> np.ndarray:
    """The best weights with one more column in use. Each that would turn negative is dropped."""
    used = weights > 0
    used[new] = True
    while True:
        best = np.zeros(len(weights))
        best[used] = np.linalg.lstsq(columns[:, used], target)[0]
        if not len(falling := np.flatnonzero(best < 0)):
            return best
        shares = weights[falling] / (weights - best)[falling]
        weights = np.maximum(weights + shares.min() * (best - weights), 0)
        used[falling[shares.argmin()]] = False
