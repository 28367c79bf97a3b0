"""What a group of the benchmark works with: the examples and a stopwatch."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any, Protocol, TypeVar

import numpy as np

from vanecycle.solvers.native.compilation import compile_all
from vanecycle.systems.problem import Problem

K = TypeVar("K", bound=Hashable)


class Example(Protocol):
    """A shipped case, with the studies that its own tables describe."""

    problem: Problem

    def set(self, values: Mapping[str, Any]) -> "Example": ...

    def solve(self, start: Any = None) -> Any: ...

    def save(self, path: Path) -> Path: ...

    def optimize(self) -> Any: ...

    def transient(self) -> Any: ...


@dataclass(frozen=True)
class Bench:
    """`load(name, changes)` gives a shipped example, with keys changed as by `Case.set`."""

    load: Callable[[str, Mapping[str, Any]], Example]
    examples: Mapping[str, str]  # the command that solves each
    repeats: int
    against: str | None = None  # the Python of another release, whose commands are timed too

    @property
    def long_repeats(self) -> int:
        """The number of repeats for work that takes many seconds."""
        return max(1, self.repeats // 3)

    def problem(self, name: str, changes: Mapping[str, Any] | None = None) -> Problem:
        return self.load(name, changes or {}).problem


def timed(job: Callable[[], object]) -> float:
    start = perf_counter()
    job()
    return perf_counter() - start


def interleaved(jobs: Mapping[K, Callable[[], object]], repeats: int) -> dict[K, np.ndarray]:
    """Each job's times. They take turns, so that a slow spell of the machine slows them alike."""
    rounds = np.array([[timed(job) for job in jobs.values()] for _ in range(repeats)])
    return dict(zip(jobs, rounds.T, strict=True))


def geometric_mean(series: Iterable[Any]) -> np.ndarray:
    """The geometric mean over the series, for each repeat."""
    return np.exp(np.log(list(series)).mean(axis=0))


def medians(series: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(np.median(values)) for name, values in series.items()}


def compiled(problems: Iterable[Problem]) -> str:
    """Build the models and wait for the compiler. Gives a note of how their kernels now run."""
    for problem in problems:
        problem.solve()
    return "compiled" if compile_all() else "interpreted, as no compiler worked"
