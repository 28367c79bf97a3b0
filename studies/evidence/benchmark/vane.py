"""The ideal vane expander: against the baseline, and against larger copies of itself."""

import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.solvers.native.toolchain import no_compiler
from vanecycle.solvers.solver import TOLERANCES
from vanecycle.studies.evidence.benchmark import baseline
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import (
    Bench,
    Example,
    compiled,
    geometric_mean,
    interleaved,
    medians,
)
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


def against_baseline(bench: Bench) -> Iterator[Metric]:
    """Time solves through the public interface, so that reading a change is timed too."""
    cases = [bench.load(name, {}) for name in baseline.CASES]
    with no_compiler():
        yield _cold("cold, with no compiler", Target(low=5), cases, bench.repeats, "interpreted")
    note = compiled(case.problem for case in cases)
    yield _cold("cold, model built", Target(low=15), cases, bench.repeats, note)
    yield from _warm(cases, bench.repeats, note)


def _marching(case: Example) -> Callable[[], object]:
    return partial(baseline.solve, baseline.case_of(case.problem))


def _cold(work: str, target: Target, cases: list[Example], repeats: int, note: str) -> Metric:
    worst = max(_error(case.problem.solve()) for case in cases)
    times = [interleaved({"ours": c.solve, "baseline": _marching(c)}, repeats) for c in cases]
    sides = {side: geometric_mean(case[side] for case in times) for side in times[0]}
    return _against(work, target, sides, worst, note)


def _against(
    work: str, target: Target, sides: Mapping[str, np.ndarray], error: float, note: str
) -> Metric:
    work, ratios = f"the vane-* cases, {work}", sides["baseline"] / sides["ours"]
    work += ": speed over the baseline's"
    return Metric(work, target, list(ratios), medians(sides), error=error, note=note)


def _warm_solve(case: Example, start: object, path: str, value: float) -> Outcome:
    return case.set({path: value}).solve(start).outcome


def _warm(cases: list[Example], repeats: int, note: str) -> Iterator[Metric]:
    """A tight baseline is slow, so it checks each case's quickest and slowest change."""
    times, errors = [], []
    for case in cases:
        start, changes = case.solve(), nudges(case.problem)
        jobs = {path: partial(_warm_solve, case, start, path, v) for path, v in changes.items()}
        times.append(interleaved({"baseline": _marching(case), **jobs}, repeats))
        ranked = sorted(jobs, key=medians(times[-1]).__getitem__)
        errors += [_error(jobs[path]()) for path in (ranked[0], ranked[-1])]
    ours = {path: geometric_mean(case[path] for case in times) for path in times[0]}
    theirs, target = ours.pop("baseline"), Target(low=50)
    sides = {"ours": geometric_mean(ours.values()), "baseline": theirs}
    yield _against("after a 1% change, over all parameters", target, sides, max(errors), note)
    slowest = max(ours, key=medians(ours).__getitem__)
    met = sum(target.holds(float(np.median(theirs / seconds))) for seconds in ours.values())
    note += f"; {slowest}; {met} of the {len(ours)} parameters meet the target"
    sides["ours"] = ours[slowest]
    yield _against("after a 1% change in the slowest parameter", target, sides, max(errors), note)


def scaling(bench: Bench) -> Iterator[Metric]:
    few, many = (bench.problem(_SCALED, {"machine.vanes": count}) for count in (4, 16))
    note = compiled([few, many])
    times = interleaved({"16 vanes": many.solve, "4 vanes": few.solve}, bench.repeats)
    worst = max(_error(few.solve()), _error(many.solve()))
    ratios, work = times["16 vanes"] / times["4 vanes"], "16 vanes against 4: time"
    yield Metric(work, Target(high=6), list(ratios), medians(times), error=worst, note=note)
    yield from _finer_mesh(few, bench.repeats, note)


def _finer_mesh(problem: Problem, repeats: int, note: str) -> Iterator[Metric]:
    """Whole cold solves, at the default tolerance and at the tightest."""
    problems = problem, replace(problem, tolerance=TOLERANCES[0])
    counts = [_intervals(problem.solve()) for problem in problems]
    jobs = {f"{count} intervals": p.solve for count, p in zip(counts, problems, strict=True)}
    times, peaks = interleaved(jobs, repeats), {name: _peak(job) for name, job in jobs.items()}
    (coarse, fine), work, target = jobs, "a mesh at least 10 times as fine", Target(high=12)
    fault = "" if counts[1] >= 10 * counts[0] else "the mesh is not so fine"
    ratios = list(times[fine] / times[coarse])
    yield Metric(f"{work}: time", target, ratios, medians(times), note=note, fault=fault)
    ratios = [peaks[fine] / peaks[coarse]]
    yield Metric(f"{work}: memory", target, ratios, megabytes=peaks, fault=fault)


def _intervals(outcome: Outcome) -> int:
    assert outcome.solution.periodic
    return sum(map(len, outcome.solution.periodic.profiles.meshes))


def _peak(job: Callable[[], object]) -> float:
    """The peak memory, in MB, that Python and NumPy allocate."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
