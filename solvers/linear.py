"""Linear systems, dense and sparse. A singular matrix gives non-finite solutions, not an error.

Transposes are factorised, so that pivoting depends only on the unknowns' scales, and not on how
each equation happens to be scaled.
"""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Up to the first size, inverting a whole stack in one call beats a loop over LU factorisations.
# Up to the second, what a single matrix loses by it would never repay importing SciPy.
_SMALL, _SMALL_ALONE = 48, 192


class Sparse(NamedTuple):
    """A matrix by its entries. Those in one place add up."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    shape: tuple[int, int]

    @classmethod
    def summed(cls, parts: Sequence[Sequence[np.ndarray]], size: int) -> "Sparse":
        """A square matrix, from parts that each give rows, columns and values."""
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return cls(rows, columns, values, (size, size))

    def pick(self, rows: np.ndarray, columns: np.ndarray) -> "Sparse":
        """The matrix of these rows and columns, of which none may be given twice."""
        down, across = np.full(self.shape[0], -1), np.full(self.shape[1], -1)
        down[rows], across[columns] = np.arange(len(rows)), np.arange(len(columns))
        down, across = down[self.rows], across[self.columns]
        kept = (down >= 0) & (across >= 0)
        return Sparse(down[kept], across[kept], self.values[kept], (len(rows), len(columns)))

    def dense(self, columns: np.ndarray | None = None) -> np.ndarray:
        """The matrix as an array, or only these of its columns."""
        height, width = self.shape
        if columns is not None:
            distinct, order = np.unique(columns, return_inverse=True)
            return self.pick(np.arange(height), distinct).dense()[:, order]
        sums = np.bincount(self.rows * width + self.columns, self.values, height * width)
        return sums.astype(float, copy=False).reshape(self.shape)

    def reach(self, sizes: np.ndarray) -> np.ndarray:
        """How far each row can move, if each column moves by its size."""
        return np.bincount(self.rows, np.abs(self.values) * sizes[self.columns], self.shape[0])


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


class SparseInverse:
    """A solver of linear systems with one large sparse matrix, by SuperLU."""

    def __init__(self, matrix: Sparse, scale: np.ndarray) -> None:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        self._matrix, self._scale, self._factors = matrix, scale, None
        values = matrix.values * scale[matrix.columns]
        if np.isfinite(values).all():
            with contextlib.suppress(RuntimeError):  # it is singular
                self._factors = splu(
                    csc_array((values, (matrix.columns, matrix.rows)), matrix.shape)
                )

    def __reduce__(self) -> tuple:
        return SparseInverse, (self._matrix, self._scale)

    def __call__(self, right: np.ndarray) -> np.ndarray:
        return (self._solve(right, "T").T * self._scale).T

    def transposed(self, right: np.ndarray) -> np.ndarray:
        return self._solve((right.T * self._scale).T, "N")

    def _solve(self, right: np.ndarray, way: str) -> np.ndarray:
        return self._factors.solve(right, way) if self._factors and right.size else right * np.nan


def inverted(matrix: Sparse, scale: np.ndarray) -> DenseInverse | SparseInverse:
    """A solver of linear systems with a matrix whose unknowns are of the sizes in `scale`."""
    if len(scale) <= _SMALL_ALONE:
        return DenseInverse(matrix.dense(), scale)
    return SparseInverse(matrix, scale)


def _stacked(right: np.ndarray) -> np.ndarray:
    return right[None] if right.ndim == 2 else right[None, :, None]
