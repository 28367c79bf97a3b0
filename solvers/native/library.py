"""A compiled kernel, as a function of NumPy arrays."""

import ctypes
from collections.abc import Sequence
from pathlib import Path

import casadi as ca
import numpy as np

INTERFACE = 1  # the version of `evaluate`, which a library from another release may not have


class Library:
    """Calls `evaluate` of `c_source.RUNTIME`."""

    def __init__(self, path: Path, function: ca.Function) -> None:
        self._evaluate = ctypes.CDLL(str(path.absolute())).evaluate
        self._evaluate.argtypes = ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_void_p
        *self._widths, self._shared = (function.nnz_in(i) for i in range(function.n_in()))
        self._pointers = ctypes.c_void_p * function.n_in()
        self._height = function.nnz_out(0)

    def __call__(self, arguments: Sequence[np.ndarray], count: int) -> np.ndarray:
        """All arguments but the last, and the result, have one row for each of `count` nodes."""
        arrays = [np.ascontiguousarray(argument, float) for argument in arguments]
        if [array.size for array in arrays] != [*(count * w for w in self._widths), self._shared]:
            raise ValueError("The arguments do not fit the kernel.")
        result = np.empty((count, self._height))
        pointers = self._pointers(*(array.ctypes.data for array in arrays))
        if self._evaluate(count, pointers, result.ctypes.data):
            raise MemoryError
        return result
