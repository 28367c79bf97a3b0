"""How a sweep grows with its points, and shrinks with its cores."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.host import core_count
from vanecycle.studies.evidence.benchmark import child
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import Bench, interleaved, medians
from vanecycle.studies.sweep.plan import Plan
from vanecycle.studies.sweep.study import sweep
from vanecycle.systems.problem import Problem

_CASE, _PATH, _PRESSURES = "orc-simple", "boiler.pressure", (8e5, 9.8e5)
_FEW, _MANY = 1_000, 10_000
_FLAT = Target(high=1.2)


def sweeps(bench: Bench) -> Iterator[Metric]:
    problem = bench.problem(_CASE)
    few, many, shared = f"{_FEW:,} points", f"{_MANY:,} points", "on 2 cores"
    sizes = {few: (_FEW, 1), many: (_MANY, 1), shared: (_MANY, 2)}
    problem.solve()  # builds the model
    jobs = {name: partial(_sweep, problem, *size) for name, size in sizes.items()}
    times = interleaved(jobs, bench.long_repeats)
    work, seconds = f"a sweep of {_CASE}, {many}", medians(times)
    growth = list((times[many] / _MANY) / (times[few] / _FEW))
    yield Metric(
        f"{work} against {_FEW:,}: time per point",
        _FLAT,
        growth,
        {name: seconds[name] for name in (few, many)},
    )
    peaks = {few: _peak(_FEW), many: _peak(_MANY)}
    growth = [peaks[many] / peaks[few]]
    yield Metric(f"{work} against {_FEW:,}: peak memory", _FLAT, growth, megabytes=peaks)
    yield Metric(
        f"{work}: speed on 2 cores over 1",
        Target(low=1.7),
        list(times[many] / times[shared]),
        {"1 core": seconds[many], "2 cores": seconds[shared]},
        note="the workers' start included",
        fault="" if core_count() > 1 else "this machine has one core",
    )


def _sweep(problem: Problem, points: int, workers: int) -> None:
    """Run a sweep that is saved point by point, as the command does."""
    plan = Plan.hypercube({_PATH: _PRESSURES}, points, seed=0)
    with tempfile.TemporaryDirectory(prefix="vanecycle-") as folder:
        result = sweep(problem, plan, file=Path(folder, "points"), workers=workers)
    for failure in result.failures.values():
        raise SolveError(f"A point of the sweep failed. {failure}")


def _peak(points: int) -> float:
    axis = "{}={:g}:{:g} Pa:{}".format(_PATH, *_PRESSURES, points)
    return child.vanecycle("sweep", _CASE, "--vary", axis, "--workers", "1").megabytes
