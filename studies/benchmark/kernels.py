"""Put the kernels in a known state before they are timed: all interpreted, or all compiled."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from vanecycle.solvers.native.compilation import compile_all
from vanecycle.systems.problem import Problem


@contextmanager
def no_compiler() -> Iterator[None]:
    before = os.environ.get("VANECYCLE_CC")
    os.environ["VANECYCLE_CC"] = "none"
    try:
        yield
    finally:
        if before is None:
            del os.environ["VANECYCLE_CC"]
        else:
            os.environ["VANECYCLE_CC"] = before


def compiled(problems: Iterable[Problem]) -> str:
    """Build the models and wait for the compiler. Gives a note of how their kernels now run."""
    for problem in problems:
        problem.solve()
    return "compiled" if compile_all() else "interpreted, as no compiler worked"
