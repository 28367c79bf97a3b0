"""Have the kernels compiled before they are timed."""

from collections.abc import Iterable

from vanecycle.solvers.native.compilation import compile_all
from vanecycle.systems.problem import Problem


def compiled(problems: Iterable[Problem]) -> str:
    """Build the models and wait for the compiler. Gives a note of how their kernels now run."""
    for problem in problems:
        problem.solve()
    return "compiled" if compile_all() else "interpreted, as no compiler worked"
