"""The linear system of periodic collocation: a cycle of dense blocks, with a border.

Each interval is factorised alone and depends on the one before only through the conserved
quantities at its start. Carrying those round the period leaves one small system for them and the
border, so the cost is in proportion to the number of intervals.
"""

from typing import NamedTuple

import numpy as np

from vanecycle.solvers.linear import DenseInverse, factorise


class CyclicMatrix(NamedTuple):
    """Derivatives; all but the last three have one block for each interval."""

    own: np.ndarray  # an interval's equations, by its unknowns
    coupled: np.ndarray  # the same, by the border unknowns in `coupling`
    ends: np.ndarray  # the conserved quantities at its end, by its last node's unknowns
    averaged: np.ndarray  # the border's last equations, by its unknowns
    border: np.ndarray  # the border's equations, by the border's unknowns
    coupling: np.ndarray
    predecessors: np.ndarray  # each conserved quantity starts a period as this one ended it


class CyclicInverse:
    """Vectors hold the intervals' entries and then the border's; they may have many columns."""

    def __init__(self, matrix: CyclicMatrix, border_scale: np.ndarray) -> None:
        self._matrix, self.border_size = matrix, len(matrix.border)
        intervals, self._size, _ = matrix.own.shape
        _, stored, width = matrix.ends.shape
        self._stored, self._last = stored, slice(self._size - width, None)
        self._own = factorise(matrix.own)
        carried = stored + len(matrix.coupling)
        drive = np.zeros((intervals, self._size, carried))
        drive.reshape(intervals, -1, width, carried)[:, :, :stored] = np.eye(stored, carried)
        drive[:, :, stored:] = -matrix.coupled
        self._response = self._own.solve(drive)
        step = matrix.ends @ self._response[:, self._last]
        self._steps = np.ascontiguousarray(step[:, :, :stored])
        self._reach = np.empty((intervals + 1, carried, carried))
        self._reach[:] = np.eye(carried)
        for one, before, after in zip(step, self._reach, self._reach[1:, :stored], strict=False):
            one.dot(before, after)
        self._averaged = matrix.averaged @ self._response
        self._condensed = self._condense(border_scale)

    def _condense(self, border_scale: np.ndarray) -> DenseInverse:
        matrix, stored = self._matrix, self._stored
        self._carried = np.concatenate([np.arange(stored), stored + matrix.coupling])
        condensed = np.eye(stored + len(matrix.border))
        condensed[stored:, stored:] = matrix.border
        condensed[:stored, self._carried] -= self._reach[-1, matrix.predecessors]
        self._average_rows = slice(len(condensed) - matrix.averaged.shape[1], None)
        condensed[self._average_rows, self._carried] += (self._averaged @ self._reach[:-1]).sum(0)
        scale = np.concatenate([np.abs(matrix.ends).max((0, 2), initial=1e-100), border_scale])
        return DenseInverse(condensed, scale)

    def __call__(self, right: np.ndarray) -> np.ndarray:
        matrix, stored, count = self._matrix, self._stored, len(self._steps) * self._size
        columns = right.reshape(len(right), -1)
        local = self._own.solve(columns[:count].reshape(len(self._steps), self._size, -1))
        drift = _carry(self._steps, 0, matrix.ends @ local[:, self._last])
        small = np.concatenate([drift[-1, matrix.predecessors], columns[count:]])
        averaged = matrix.averaged @ local + self._averaged[:, :, :stored] @ drift[:-1]
        small[self._average_rows] -= averaged.sum(0)
        small = self._condensed(small)
        starts = self._reach[:-1] @ small[self._carried]
        starts[:, :stored] += drift[:-1]
        local += self._response @ starts
        return np.concatenate([local.reshape(count, -1), small[stored:]]).reshape(right.shape)

    def costates(self, gradients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For functions of the border unknowns, given by their gradients, one in each column:

        their derivatives by the conserved quantities at each mesh point, and by the right-hand
        side of the border's equations.
        """
        stored = self._stored
        weights = self._condensed.transposed(
            np.concatenate([np.zeros((stored, gradients.shape[1])), gradients])
        )
        last = np.empty((stored, gradients.shape[1]))
        last[self._matrix.predecessors] = weights[:stored]
        gains = -self._averaged[:, :, :stored].mT @ weights[self._average_rows]
        costates = _carry(self._steps.mT[::-1], last, gains[::-1])[::-1]
        return costates, weights[stored:]

    def transposed(self, gradients: np.ndarray) -> np.ndarray:
        """The adjoint of every equation, for such functions of the border unknowns."""
        matrix = self._matrix
        costates, weights = self.costates(gradients)
        local = -matrix.averaged.mT @ weights[len(weights) - matrix.averaged.shape[1] :]
        local[:, self._last] += matrix.ends.mT @ costates[1:]
        return np.concatenate([self._own.solve(local, True).reshape(-1, weights.shape[1]), weights])


def _carry(steps: np.ndarray, first: np.ndarray | float, gains: np.ndarray) -> np.ndarray:
    """From `first` on, each value is its step times the one before, plus its gain."""
    values = np.empty((len(gains) + 1, *gains.shape[1:]))
    values[0], values[1:] = first, gains
    for step, before, after in zip(steps, values, values[1:], strict=False):
        after += step.dot(before)
    return values
