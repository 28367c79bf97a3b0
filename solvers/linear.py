"""Dense linear systems. A singular matrix gives non-finite solutions rather than an error.

Transposes are factorised, so that pivoting depends only on the unknowns' scales, and not on how
each equation happens to be scaled.
"""

import numpy as np

# Up to the first size, inverting a whole stack in one call beats a loop over LU factorisations.
# Up to the second, what a single matrix loses by it would never repay importing SciPy.
_SMALL, _SMALL_ALONE = 48, 128


class Inverted:
    """A stack of small matrices. A right-hand side is a stack of matrices too."""

    def __init__(self, matrices: np.ndarray) -> None:
        try:
            self._transposed = np.linalg.inv(matrices.mT)
        except np.linalg.LinAlgError:
            self._transposed = np.full_like(matrices, np.nan)

    def solve(self, right: np.ndarray, transposed: bool = False) -> np.ndarray:
        return (self._transposed if transposed else self._transposed.mT) @ right


class Factorised:
    """A stack of large matrices, which it overwrites with their LU factors."""

    def __init__(self, matrices: np.ndarray) -> None:
        from scipy.linalg.lapack import dgetrf  # takes longer to import than a small model to solve

        self._factors = [dgetrf(matrix.T, overwrite_a=True)[:2] for matrix in matrices]

    def solve(self, right: np.ndarray, transposed: bool = False) -> np.ndarray:
        from scipy.linalg.lapack import dgetrs

        solutions = np.empty(right.shape)
        if right.size:
            for index, (factors, pivots) in enumerate(self._factors):
                solutions[index] = dgetrs(factors, pivots, right[index], int(not transposed))[0]
        return solutions


def factorise(matrices: np.ndarray) -> Inverted | Factorised:
    small = matrices.shape[-1] <= (_SMALL if len(matrices) > 1 else _SMALL_ALONE)
    return Inverted(matrices) if small else Factorised(matrices)


class DenseInverse:
    """A solver of linear systems with one matrix, whose unknowns are of the sizes in `scale`."""

    def __init__(self, matrix: np.ndarray, scale: np.ndarray) -> None:
        self._scale = scale[:, None]
        self._factors = factorise((matrix * scale)[None])

    def __call__(self, right: np.ndarray) -> np.ndarray:
        return (self._factors.solve(_stacked(right))[0] * self._scale).reshape(right.shape)

    def transposed(self, right: np.ndarray) -> np.ndarray:
        return self._factors.solve(_stacked(right) * self._scale, True).reshape(right.shape)


def _stacked(right: np.ndarray) -> np.ndarray:
    return right[None] if right.ndim == 2 else right[None, :, None]
