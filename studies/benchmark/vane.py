"""The ideal vane expander: against the baseline, and against larger copies of itself."""

import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.solvers.solver import TOLERANCES
from vanecycle.studies.benchmark import baseline
from vanecycle.studies.benchmark.kernels import compiled, no_compiler
from vanecycle.studies.benchmark.rows import Row, Target
from vanecycle.studies.benchmark.timing import Bench, geometric_mean, interleaved, medians
from vanecycle.systems.problem import Outcome, Problem

_SCALED = "vane-air-1500"


def error(outputs: Mapping[str, float], case: baseline.Case) -> float:
    """The larger relative error, of mass flow and power, against the baseline run tightly."""
    return float(np.max([abs(outputs[name] / value - 1) for name, value in _tight(case).items()]))


@cache
def _tight(case: baseline.Case) -> dict[str, float]:
    return baseline.solve(case, tight=True)


def _error(outcome: Outcome) -> float:
    return error(outcome.outputs, baseline.case_of(outcome.problem))


def nudges(problem: Problem) -> dict[str, float]:
    """Each parameter 1% higher or, at the top of its range, lower. A zero would not change."""
    found = {path: 1.01 * value for path, value in problem.parameters.items() if value}
    for path, value in found.items():
        try:
            problem.set({path: value})
        except InputError:
            found[path] = 0.99 * problem.parameters[path]
    return found


def against_baseline(bench: Bench) -> Iterator[Row]:
    problems = {name: bench.problem(name) for name in baseline.CASES}
    with no_compiler():
        yield _cold("cold, with no compiler", Target(low=5), problems, bench.repeats, "interpreted")
    note = compiled(problems.values())
    yield _cold("cold, model built", Target(low=15), problems, bench.repeats, note)
    yield _warm(problems, bench.repeats, note)


def _marching(problem: Problem) -> Callable[[], object]:
    return partial(baseline.solve, baseline.case_of(problem))


def _cold(
    work: str, target: Target, problems: Mapping[str, Problem], repeats: int, note: str
) -> Row:
    worst = max(_error(problem.solve()) for problem in problems.values())
    times = [
        interleaved({"ours": problem.solve, "baseline": _marching(problem)}, repeats)
        for problem in problems.values()
    ]
    sides = {side: geometric_mean(case[side] for case in times) for side in times[0]}
    ratios = sides["baseline"] / sides["ours"]
    work = f"the vane-* cases, {work}: speed over the baseline's"
    return Row(work, target, list(ratios), medians(sides), error=worst, note=note)


def _warm_solve(start: Outcome, path: str, value: float) -> Outcome:
    return start.problem.set({path: value}).solve(start=start)


def _warm(problems: Mapping[str, Problem], repeats: int, note: str) -> Row:
    """A tight baseline is slow, so it checks each case's quickest and slowest change."""
    ours, theirs, errors = {}, {}, []
    for name, problem in problems.items():
        start = problem.solve()
        jobs = {path: partial(_warm_solve, start, path, v) for path, v in nudges(problem).items()}
        times = interleaved({"baseline": _marching(problem), **jobs}, repeats)
        for path in jobs:
            ours[name, path], theirs[name, path] = times[path], times["baseline"]
        ranked = sorted(jobs, key=lambda path: float(np.median(ours[name, path])))
        errors += [_error(jobs[path]()) for path in (ranked[0], ranked[-1])]
    sides = {"ours": geometric_mean(ours.values()), "baseline": geometric_mean(theirs.values())}
    worst, path = min(
        (
            np.median(geometric_mean(theirs[name, path] / ours[name, path] for name in problems)),
            path,
        )
        for _, path in ours
    )
    return Row(
        "the vane-* cases, after a 1% change in each parameter: speed over the baseline's",
        Target(low=50),
        list(sides["baseline"] / sides["ours"]),
        medians(sides),
        error=max(errors),
        note=f"{note}; at worst {worst:.3g} ×, for {path}",
    )


def scaling(bench: Bench) -> Iterator[Row]:
    few, many = (bench.problem(_SCALED, {"machine.vanes": count}) for count in (4, 16))
    note = compiled([few, many])
    times = interleaved({"16 vanes": many.solve, "4 vanes": few.solve}, bench.repeats)
    worst = max(_error(few.solve()), _error(many.solve()))
    ratios, work = times["16 vanes"] / times["4 vanes"], "16 vanes against 4: time"
    yield Row(work, Target(high=6), list(ratios), medians(times), error=worst, note=note)
    yield from _finer_mesh(few, bench.repeats, note)


def _finer_mesh(problem: Problem, repeats: int, note: str) -> Iterator[Row]:
    """Whole cold solves, at the default tolerance and at the tightest."""
    problems = problem, replace(problem, tolerance=TOLERANCES[0])
    counts = [_intervals(problem.solve()) for problem in problems]
    jobs = {f"{count} intervals": p.solve for count, p in zip(counts, problems, strict=True)}
    times, peaks = interleaved(jobs, repeats), {name: _peak(job) for name, job in jobs.items()}
    (coarse, fine), work, target = jobs, "a mesh at least 10 times as fine", Target(high=12)
    fault = "" if counts[1] >= 10 * counts[0] else "the mesh is not so fine"
    ratios = list(times[fine] / times[coarse])
    yield Row(f"{work}: time", target, ratios, medians(times), note=note, fault=fault)
    ratios = [peaks[fine] / peaks[coarse]]
    yield Row(f"{work}: memory", target, ratios, megabytes=peaks, fault=fault)


def _intervals(outcome: Outcome) -> int:
    assert outcome.solution.converged
    return len(outcome.solution.converged.orbit.mesh)


def _peak(job: Callable[[], object]) -> float:
    """In MB, of what Python and NumPy allocate."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
