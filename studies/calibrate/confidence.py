"""How closely the data fix the fitted parameters, from the model linearised at the fit.

The weights of the fit need not be the true scatter of each output, so the covariance is the
sandwich J⁺ Σ J⁺ᵀ, with a variance in Σ for each output, taken from its own residuals. The degrees
of freedom of each parameter then follow from the Welch-Satterthwaite formula. A prior is one more
reading, whose variance is known.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import stdtr, stdtrit

_SINGULAR = 1e-7  # of the greatest singular value, with columns of unit length
_INFLATION = 20.0  # of a standard error, by the other parameters; for a pair, correlation 0.9987
_NORMAL = 1e9  # degrees of freedom, at which Student's t is the normal distribution
_LINKED = 0.05  # an entry of the projector on the directions that the data hardly fix


@dataclass(frozen=True)
class Confidence:
    half_widths: np.ndarray  # infinite for what the data do not determine
    correlation: np.ndarray
    idle: list[int]  # parameters with no effect on any reading
    confounded: list[list[int]]  # groups whose effects make up for one another
    degrees: np.ndarray  # of freedom, of each parameter
    spread: np.ndarray  # the covariance times one Student's t squared, so of half-widths
    scatter: np.ndarray  # the half-width of each output's residuals


def confidence(
    jacobian: np.ndarray,
    residuals: np.ndarray,
    output_of: np.ndarray,
    floor: float,
    level: float,
    prior_variance: float = 0.0,
) -> Confidence:
    """Confidence intervals from a Jacobian by relative changes, with no variance below `floor`.

    The rows beyond those of `output_of` are priors.
    """
    count = len(output_of)
    lengths = np.linalg.norm(jacobian, axis=0)
    idle = lengths <= 1e-9 * max(lengths.max(), 1e-3)
    lengths = np.where(idle, np.inf, lengths)
    left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    fixed = singular > _SINGULAR * singular[0]
    inverse = (right[fixed].T / singular[fixed]) @ left[:, fixed].T
    spare = 1 - np.sum(left[:count, fixed] ** 2, axis=1)  # one less the leverage
    freedom = np.bincount(output_of, spare)
    variances = np.maximum(_variances(residuals[:count], output_of, freedom), floor)
    # An output with no residual of its own borrows the others' variance, and their freedom.
    freedom = np.where(freedom < 0.5, spare.sum(), freedom)
    parts = np.array([np.bincount(output_of, row[:count] ** 2) for row in inverse]) * variances
    of_rows = np.r_[variances[output_of], np.full(len(residuals) - count, prior_variance)]
    covariance = (inverse * of_rows) @ inverse.T
    total = np.diag(covariance)
    with np.errstate(divide="ignore", invalid="ignore"):
        degrees = np.nan_to_num(total**2 / np.sum(parts**2 / freedom, axis=1), nan=1.0)
        degrees = np.minimum(degrees, _NORMAL)
        half_widths = stdtrit(degrees, (1 + level) / 2) * np.sqrt(total) / lengths
        correlation = covariance / np.sqrt(np.outer(total, total))
    undetermined = idle | (np.linalg.norm(right[~fixed], axis=0) > 1e-3)
    half_widths[undetermined] = np.inf
    correlation[undetermined] = correlation[:, undetermined] = np.nan
    weak = right[singular < 1 / (_INFLATION * np.sqrt(2))]
    # One t for all, since a factor for each would undo the cancelling of correlated parameters.
    students = stdtrit(freedom, (1 + level) / 2)
    common = stdtrit(np.min(degrees[~undetermined], initial=_NORMAL), (1 + level) / 2)
    spread = common**2 * covariance / np.outer(lengths, lengths)
    unfixed = null_space(right[fixed] * np.where(idle, 0.0, lengths))
    spread += unfixed @ unfixed.T  # what the data do not fix is uncertain by its own size
    return Confidence(
        half_widths,
        correlation,
        np.flatnonzero(idle).tolist(),
        _groups(weak, idle),
        degrees,
        spread,
        students * np.sqrt(variances),
    )


def interval(
    value: float, half_width: float, degrees: float, level: float, possible: tuple[float, float]
) -> tuple[float, float]:
    """The symmetric interval or, if that is not all `possible`, that of the t cut off there."""
    least, most = possible
    if least < value - half_width and value + half_width < most:
        return value - half_width, value + half_width
    if not 0 < half_width < np.inf:
        return max(value - half_width, least), min(value + half_width, most)
    error = half_width / stdtrit(degrees, (1 + level) / 2)
    below, above = stdtr(degrees, (np.array(possible) - value) / error)
    shares = below + (above - below) * np.array([1 - level, 1 + level]) / 2
    low, high = np.clip(value + error * stdtrit(degrees, shares), least, most)
    return min(float(low), value), max(float(high), value)


def _variances(residuals: np.ndarray, output_of: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    squares = np.bincount(output_of, residuals**2)
    pooled = squares.sum() / freedom.sum()
    return np.where(freedom < 0.5, pooled, squares / np.maximum(freedom, 0.5))


def _groups(weak: np.ndarray, idle: np.ndarray) -> list[list[int]]:
    """The parameters that are linked through the weak directions."""
    linked = (np.abs(weak.T @ weak) > _LINKED) & ~idle & ~idle[:, None]
    reach = np.linalg.matrix_power(linked | np.eye(len(idle), dtype=bool), len(idle))
    groups = {tuple(np.flatnonzero(row).tolist()) for row in reach}
    return sorted(list(group) for group in groups if len(group) > 1)
