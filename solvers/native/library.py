"""A compiled kernel, as a function of NumPy arrays."""

import ctypes
from collections.abc import Sequence
from pathlib import Path

import numpy as np

INTERFACE = 3  # the version of `evaluate` and of the cache's files, as releases share a cache
_NUMBERS = ctypes.POINTER(ctypes.c_double)


class Library:
    """Calls `evaluate` of `c_source.RUNTIME`."""

    def __init__(self, path: Path, input_sizes: Sequence[int], size: int) -> None:
        self._evaluate = ctypes.CDLL(str(path.absolute())).evaluate
        self._evaluate.argtypes = ctypes.c_ssize_t, _NUMBERS, _NUMBERS
        *widths, self._shared = input_sizes
        self._width, self._height = sum(widths), size

    def __call__(self, arguments: Sequence[np.ndarray], count: int) -> np.ndarray:
        """All arguments but the last, and the result, have one row for each of `count` nodes."""
        inputs = np.concatenate(arguments, axis=None, dtype=float)
        if inputs.size != count * self._width + self._shared:
            raise ValueError("The arguments do not fit the kernel.")
        result, start = np.empty((count, self._height)), ctypes.c_double.from_buffer
        if self._evaluate(count, start(inputs.data), start(result.data)):
            raise MemoryError
        return result
