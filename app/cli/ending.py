"""What a command leaves for the next is written after it has ended, by a copy of its process."""

import atexit
import os
import sys
import threading
import warnings
from contextlib import suppress


def leave_for_the_next() -> None:
    """Store the models, and ask for their machine code. That takes longer than solving them."""
    if "vanecycle.systems.models" not in sys.modules:
        return
    from vanecycle.solvers import cache
    from vanecycle.solvers.native import compilation
    from vanecycle.systems import models

    wanted = compilation.wanted()
    if not (wanted or models.unstored()) or cache.folder() is None:
        return
    atexit.unregister(models.store)
    copy = _fork()
    if copy:
        return
    try:
        models.store()
        for each in wanted:
            each.ask()
    finally:
        if copy == 0:
            os._exit(0)


def _fork() -> int | None:
    """0 in the copy, which holds none of the caller's pipes; None where a copy is not safe."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return None
    with suppress(OSError), warnings.catch_warnings(action="ignore"):  # of BLAS's idle threads
        if (process := os.fork()) == 0:
            os.setsid()
            nowhere = os.open(os.devnull, os.O_RDWR)
            for stream in range(3):
                os.dup2(nowhere, stream)
            os.closerange(3, 1 << 16)
        return process
    return None
