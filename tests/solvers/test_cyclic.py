"""The condensed solver against NumPy's dense one."""

import pickle

import numpy as np
import pytest

from vanecycle.solvers.linear import Sparse
from vanecycle.solvers.periodic.cyclic import Cycle, CyclicInverse

STAGES = 3


def drawn(draw, intervals, width, coupling, averages, predecessors):
    size = STAGES * width
    return Cycle(
        own=draw(size=(intervals, size, size)) + 6 * np.eye(size),
        coupled=draw(size=(intervals, size, len(coupling))),
        ends=draw(size=(intervals, len(predecessors), width)),
        averaged=draw(size=(intervals, len(averages), size)),
        direct=draw(size=(len(averages), len(coupling))),
        coupling=np.array(coupling),
        averages=np.array(averages),
        predecessors=np.array(predecessors),
    )


def dense(cycles, border):
    count, start = sum(cycle.own[:, 0].size for cycle in cycles), 0
    whole = np.pad(border, (count, 0))
    for cycle in cycles:
        (intervals, stored, width), size = cycle.ends.shape, cycle.own.shape[1]
        whole[np.ix_(count + cycle.averages, count + cycle.coupling)] += cycle.direct
        for index in range(intervals):
            rows = slice(start + index * size, start + (index + 1) * size)
            whole[rows, rows] = cycle.own[index]
            whole[rows, count + cycle.coupling] = cycle.coupled[index]
            whole[count + cycle.averages, rows] = cycle.averaged[index]
            ends = cycle.ends[index - 1][cycle.predecessors if index == 0 else slice(None)]
            last = start + (index or intervals) * size
            for first in range(rows.start, rows.stop, width):
                whole[first : first + stored, last - width : last] -= ends
        start += intervals * size
    return whole


@pytest.mark.parametrize("size", [7, 140], ids=["dense", "sparse"])
def test_solutions_and_adjoints_are_those_of_the_dense_matrix(size):
    draw = np.random.default_rng(0).normal
    cycles = [drawn(draw, 5, 4, [1, 4], [4, 5], [2, 0, 1]), drawn(draw, 3, 2, [0, 1, 5], [6], [0])]
    border = draw(size=(size, size))
    sparse = Sparse(*border.nonzero(), border.ravel(), border.shape)
    inverse = pickle.loads(pickle.dumps(CyclicInverse(cycles, sparse, np.geomspace(1, 9, size))))
    whole = dense(cycles, border)
    right = draw(size=(len(whole), 3))
    assert inverse(right) == pytest.approx(np.linalg.solve(whole, right))
    right[:-size] = 0
    assert inverse.transposed(right[-size:]) == pytest.approx(np.linalg.solve(whole.T, right))
