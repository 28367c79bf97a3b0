"""The conditions under which the solvers compute."""

import contextlib
import sys
from collections.abc import Iterator
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController


@contextlib.contextmanager
def numerics() -> Iterator[None]:
    """One BLAS thread, as the blocks are too small to share, and no warnings about trial points."""
    libraries = _libraries("scipy.linalg" in sys.modules).lib_controllers
    before = [(each, count) for each in libraries if (count := each.get_num_threads() or 1) > 1]
    try:
        for library, _ in before:  # the controller's own `limit` is far slower
            library.set_num_threads(1)
        with np.errstate(all="ignore"):
            yield
    finally:
        for library, count in before:
            library.set_num_threads(count)


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """Found again once SciPy is loaded, as it brings a BLAS of its own."""
    return ThreadpoolController().select(user_api="blas")
