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
    with _libraries("scipy.linalg" in sys.modules).limit(limits=1), np.errstate(all="ignore"):
        yield


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """Found again once SciPy is loaded, as it brings a BLAS of its own."""
    return ThreadpoolController().select(user_api="blas")
