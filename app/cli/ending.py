"""What a command leaves for the next is written after it has ended, by a copy of its process."""

import atexit
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress


def leave_for_the_next() -> None:
    """Store bytecode and models, and ask for machine code. That takes longer than a solve."""
    tasks = list(_tasks())
    if not tasks:
        return
    from vanecycle.solvers import cache

    if cache.folder() is None:
        return
    cache.makes_folder, copy = False, _fork()
    try:
        for task in () if copy else tasks:
            task()
    finally:
        if copy == 0:
            os._exit(0)


def _tasks() -> Iterator[Callable[[], None]]:
    """Only a module that the command has imported can have anything to leave."""
    if models := sys.modules.get("vanecycle.systems.models"):
        atexit.unregister(models.store)
        yield from [models.store] if models.unstored() else ()
    if (bytecode := sys.modules.get("vanecycle.cli.bytecode")) and bytecode.compiled:
        yield bytecode.store
    if compilation := sys.modules.get("vanecycle.solvers.native.compilation"):
        yield from (each.ask for each in compilation.wanted())


def _fork() -> int | None:
    """0 in the copy, which holds none of the caller's pipes; None where a copy is not safe."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return None
    from vanecycle.solvers.native import queue

    with suppress(OSError), warnings.catch_warnings(action="ignore"):  # of BLAS's idle threads
        with queue.announce() as held:
            lock = os.dup(held.fileno())
        if (process := os.fork()) == 0:
            os.setsid()
            nowhere = os.open(os.devnull, os.O_RDWR)
            for stream in range(3):
                os.dup2(nowhere, stream)
            os.closerange(3, lock)
            os.closerange(lock + 1, 1 << 16)
        return process
    return None
