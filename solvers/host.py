"""The cores and the environment that this process has."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def switched_off(variable: str) -> Iterator[None]:
    """Meanwhile this variable of the environment is "none", here and in any new process."""
    before = os.environ.get(variable)
    os.environ[variable] = "none"
    try:
        yield
    finally:
        if before is None:
            del os.environ[variable]
        else:
            os.environ[variable] = before
