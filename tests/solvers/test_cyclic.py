"""The condensed solver against NumPy's dense one."""

import numpy as np
import pytest

from vanecycle.solvers.periodic.cyclic import CyclicInverse, CyclicMatrix

INTERVALS, STAGES, WIDTH, STORED, BORDER, AVERAGES = 5, 3, 4, 3, 6, 2
SIZE = STAGES * WIDTH


def dense(matrix):
    count = INTERVALS * SIZE
    whole = np.zeros((count + BORDER, count + BORDER))
    whole[count:, count:] = matrix.border
    for index in range(INTERVALS):
        rows = slice(index * SIZE, (index + 1) * SIZE)
        whole[rows, rows] = matrix.own[index]
        whole[rows, count + matrix.coupling] = matrix.coupled[index]
        whole[-AVERAGES:, rows] = matrix.averaged[index]
        ends = matrix.ends[index - 1][matrix.predecessors if index == 0 else slice(None)]
        last = (index or INTERVALS) * SIZE
        for first in range(rows.start, rows.stop, WIDTH):
            whole[first : first + STORED, last - WIDTH : last] -= ends
    return whole


def test_solutions_and_adjoints_are_those_of_the_dense_matrix():
    draw = np.random.default_rng(0).normal
    matrix = CyclicMatrix(
        own=draw(size=(INTERVALS, SIZE, SIZE)) + 6 * np.eye(SIZE),
        coupled=draw(size=(INTERVALS, SIZE, 2)),
        ends=draw(size=(INTERVALS, STORED, WIDTH)),
        averaged=draw(size=(INTERVALS, AVERAGES, SIZE)),
        border=draw(size=(BORDER, BORDER)),
        coupling=np.array([1, 4]),
        predecessors=np.array([2, 0, 1]),
    )
    whole = dense(matrix)
    inverse, right = CyclicInverse(matrix, np.ones(BORDER)), draw(size=(len(whole), 3))
    assert inverse(right) == pytest.approx(np.linalg.solve(whole, right))
    right[:-BORDER] = 0
    assert inverse.transposed(right[-BORDER:]) == pytest.approx(np.linalg.solve(whole.T, right))
