"""CasADi's virtual machine, called through its buffers, which saves converting arrays."""

import functools
import os
import sys
import threading
from collections.abc import Sequence

import casadi as ca
import numpy as np

from vanecycle.solvers.host import core_count

_WORTH_A_THREAD = 100_000  # operations, which take several times as long as starting one
_MOST_THREADS = 4


class AtOnePoint:
    """Pointing CasADi at other arrays would cost more than most of these functions do."""

    def __init__(self, function: ca.Function) -> None:
        ends = np.cumsum([function.nnz_in(index) for index in range(function.n_in())])
        self._inputs, self._result = np.empty(ends[-1]), np.empty(function.nnz_out(0))
        self._call = _Call(function)
        self._call.point(np.split(self._inputs, ends[:-1]), self._result)

    def __call__(self, arguments: Sequence[np.ndarray]) -> np.ndarray:
        with self._call.lock:
            np.concatenate(arguments, out=self._inputs)
            self._call.evaluate()
            return self._result.copy()


class AtNodes:
    """At `count` nodes, which share the last argument. Much work is divided among the cores."""

    def __init__(self, function: ca.Function, count: int) -> None:
        worth = function.n_instructions() * count // _WORTH_A_THREAD
        self._threads = threads = max(1, min(worth, count, _spare_cores()))
        each = -(-count // threads)
        mapped = function.map(each, [False] * (function.n_in() - 1) + [True], [False])
        self._call = _Call(mapped.map(threads, "thread") if threads > 1 else mapped)
        self._count, self._shape = count, (each * threads, function.nnz_out(0))

    def __call__(self, varying: Sequence[np.ndarray], shared: np.ndarray) -> np.ndarray:
        if self._threads > 1:  # the first nodes come again, to fill the last thread's share
            spare = self._shape[0] - self._count
            varying = [np.concatenate([rows, rows[:spare]]) for rows in varying]
            shared = np.tile(shared, self._threads)
        arrays = [np.ascontiguousarray(argument, float) for argument in (*varying, shared)]
        result = np.empty(self._shape)
        with self._call.lock:
            self._call.point(arrays, result)
            self._call.evaluate()
        return result[: self._count]


@functools.cache
def _spare_cores() -> int:
    """A worker of a sweep has but one, as its fellows use the others."""
    pool = sys.modules.get("multiprocessing")
    if pool and pool.parent_process() or os.environ.get("OMP_NUM_THREADS") == "1":
        return 1
    return min(core_count(), _MOST_THREADS)


class _Call:
    def __init__(self, function: ca.Function) -> None:
        self._function, self.lock = function, threading.Lock()
        self._buffer, self.evaluate = function.buffer()

    def point(self, arguments: Sequence[np.ndarray], result: np.ndarray) -> None:
        """The arrays are not kept alive."""
        for index, argument in enumerate(arguments):
            self._buffer.set_arg(index, argument.data)
        self._buffer.set_res(0, result.data)
