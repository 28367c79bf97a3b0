"""The linear system of periodic collocation: a cycle of dense blocks for each shaft, and a border.

Each interval is factorised alone and depends on the one before only through the conserved
quantities at its start. Carrying those round the period leaves one small system for them and the
border, so the cost is in proportion to the number of intervals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.linear import Sparse, factorise, inverted


class Cycle(NamedTuple):
    """The derivatives of one shaft's equations. The first four have a block for each interval."""

    own: np.ndarray  # an interval's equations, by its unknowns
    coupled: np.ndarray  # the same, by the border unknowns in `coupling`
    ends: np.ndarray  # the conserved quantities at its end, by its last node's unknowns
    averaged: np.ndarray  # the border's equations in `averages`, by its unknowns
    direct: np.ndarray  # what those add to the border's own derivatives by `coupling`
    coupling: np.ndarray
    averages: np.ndarray
    predecessors: np.ndarray  # each conserved quantity starts a period as this one ended it


class CyclicInverse:
    """Solves for vectors, or columns of them, of each cycle's entries and then the border's."""

    def __init__(self, cycles: Sequence[Cycle], border: Sparse, border_scale: np.ndarray) -> None:
        self.border_size, self._stored = len(border_scale), sum(c.ends.shape[1] for c in cycles)
        self._cycles: list[_Condensed] = []
        first = entry = 0
        for cycle in cycles:
            self._cycles.append(each := _Condensed(cycle, entry, first, self._stored))
            first, entry = first + each.stored, each.entries.stop
        self._count, stored = entry, np.arange(self._stored)
        parts = [(stored, stored, np.ones(self._stored)), *(c.block() for c in self._cycles)]
        parts.append((self._stored + border.rows, self._stored + border.columns, border.values))
        scales = [np.abs(cycle.ends).max((0, 2), initial=1e-100) for cycle in cycles]
        scale = np.concatenate([*scales, border_scale])
        self._condensed = inverted(Sparse.summed(parts, len(scale)), scale)

    def __call__(self, right: np.ndarray) -> np.ndarray:
        columns = right.reshape(len(right), -1)
        small = np.concatenate([np.zeros((self._stored, columns.shape[1])), columns[self._count :]])
        eliminated = [cycle.eliminate(columns[cycle.entries], small) for cycle in self._cycles]
        small = self._condensed(small)
        nodes = [c.expand(*each, small) for c, each in zip(self._cycles, eliminated, strict=True)]
        return np.concatenate([*nodes, small[self._stored :]]).reshape(right.shape)

    def costates(self, gradients: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        """The adjoints of functions of the border unknowns, from a column of gradients for each.

        They are the derivatives by each cycle's conserved quantities at each mesh point, and by
        the right-hand side of the border's equations.
        """
        weights = self._condensed.transposed(np.pad(gradients, ((self._stored, 0), (0, 0))))
        return [cycle.costates(weights) for cycle in self._cycles], weights[self._stored :]

    def transposed(self, gradients: np.ndarray) -> np.ndarray:
        """The adjoint of every equation, for such functions of the border unknowns."""
        costates, weights = self.costates(gradients)
        nodes = [c.adjoint(each, weights) for c, each in zip(self._cycles, costates, strict=True)]
        return np.concatenate([*nodes, weights])


class _Condensed:
    """One cycle, in terms of what is carried round it: its conserved quantities and its coupling.

    Its entries in a whole vector begin at `entry`. In the small system, its conserved quantities
    begin at `first`, and the border at `border`.
    """

    def __init__(self, cycle: Cycle, entry: int, first: int, border: int) -> None:
        intervals, self._size, _ = cycle.own.shape
        _, stored, width = cycle.ends.shape
        self._cycle, self.stored, self._last = cycle, stored, slice(self._size - width, None)
        self.entries = slice(entry, entry + intervals * self._size)
        self._starts, self._averages = np.arange(first, first + stored), border + cycle.averages
        self._carried = np.concatenate([self._starts, border + cycle.coupling])
        self._own, carried = factorise(cycle.own), len(self._carried)
        drive = np.zeros((intervals, self._size, carried))
        drive.reshape(intervals, -1, width, carried)[:, :, :stored] = np.eye(stored, carried)
        drive[:, :, stored:] = -cycle.coupled
        self._response = self._own.solve(drive)
        step = cycle.ends @ self._response[:, self._last]
        self._steps = np.ascontiguousarray(step[:, :, :stored])
        self._reach = np.empty((intervals + 1, carried, carried))
        self._reach[:] = np.eye(carried)
        for one, before, after in zip(step, self._reach, self._reach[1:, :stored], strict=False):
            one.dot(before, after)
        self._averaged = cycle.averaged @ self._response

    def block(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, columns and values that the cycle adds to the small system."""
        averages = (self._averaged @ self._reach[:-1]).sum(0)
        averages[:, self.stored :] += self._cycle.direct
        values = np.concatenate([-self._reach[-1, self._cycle.predecessors], averages])
        rows, columns = np.concatenate([self._starts, self._averages]), self._carried
        return rows.repeat(len(columns)), columns[None].repeat(len(rows), 0).ravel(), values.ravel()

    def eliminate(self, right: np.ndarray, small: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Solve with nothing carried in, and put what that leaves in the `small` right side."""
        cycle = self._cycle
        local = self._own.solve(right.reshape(len(self._steps), self._size, -1))
        drift = _carry(self._steps, 0, cycle.ends @ local[:, self._last])
        small[self._starts] = drift[-1, cycle.predecessors]
        averaged = cycle.averaged @ local + self._averaged[:, :, : self.stored] @ drift[:-1]
        small[self._averages] -= averaged.sum(0)
        return local, drift

    def expand(self, local: np.ndarray, drift: np.ndarray, small: np.ndarray) -> np.ndarray:
        """The cycle's entries of the solution, once the `small` system is solved."""
        starts = self._reach[:-1] @ small[self._carried]
        starts[:, : self.stored] += drift[:-1]
        local += self._response @ starts
        return local.reshape(-1, small.shape[1])

    def costates(self, weights: np.ndarray) -> np.ndarray:
        last = np.empty((self.stored, weights.shape[1]))
        last[self._cycle.predecessors] = weights[self._starts]
        gains = -self._averaged[:, :, : self.stored].mT @ weights[self._averages]
        return _carry(self._steps.mT[::-1], last, gains[::-1])[::-1]

    def adjoint(self, costates: np.ndarray, border_weights: np.ndarray) -> np.ndarray:
        local = -self._cycle.averaged.mT @ border_weights[self._cycle.averages]
        local[:, self._last] += self._cycle.ends.mT @ costates[1:]
        return self._own.solve(local, True).reshape(-1, border_weights.shape[1])


def _carry(steps: np.ndarray, first: np.ndarray | float, gains: np.ndarray) -> np.ndarray:
    """From `first` on, each value is its step times the one before, plus its gain."""
    values = np.empty((len(gains) + 1, *gains.shape[1:]))
    values[0], values[1:] = first, gains
    for step, before, after in zip(steps, values, values[1:], strict=False):
        after += step.dot(before)
    return values
