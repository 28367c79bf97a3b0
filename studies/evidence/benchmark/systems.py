"""The larger systems: the vane machine with every effect, the other machines, and the cycle."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from vanecycle.studies.evidence.benchmark import baseline, child
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import Bench, compiled, interleaved, medians
from vanecycle.systems.problem import Problem

_VANE = "vane-air-1500"
_EVERY_EFFECT = dict.fromkeys(["physics", "machine.leak_area", "machine.vane_thickness"])
_MACHINES: dict[str, dict[str, int]] = {  # a vane machine with a seal has three chambers at least
    "spool": {},
    "scroll": {},
    "screw": {},
    "piston": {"machine.cylinders": 3},
    "tabulated": {"machine.chambers": 3},
}
_MISSION, _HOURS = "venus-mission", 100


def real(bench: Bench) -> Iterator[Metric]:
    vanes = {"machine.vanes": 8}
    problem = bench.problem(_VANE, _EVERY_EFFECT | vanes)
    marching = partial(baseline.solve, baseline.case_of(bench.problem(_VANE, vanes)))
    note = compiled([problem])
    times = interleaved({"ours": problem.solve, "baseline": marching}, bench.repeats)
    yield Metric(
        "8 vanes with every effect, cold: time over the baseline's on the ideal model",
        Target(high=3),
        list(times["ours"] / times["baseline"]),
        medians(times),
        error=problem.solve().solution.error,
        note=f"the error is the solver's estimate; {note}",
    )


def chambers(problem: Problem) -> int:
    rotations = problem.model.dae.rotations
    return sum(name.endswith(".mass") for each in rotations for name in each.fast.equations)


def vane_machine_like(bench: Bench, problem: Problem) -> Problem:
    """A vane machine with every effect, as many chambers, and the same fluid and states."""
    rig: Any = problem.system
    states = "supply.pressure", "supply.temperature", "exhaust.pressure"
    changes = {path: problem.parameters[path] for path in states}
    layout = {"fluid": rig.fluid, "machine.vanes": chambers(problem) - 1}
    return bench.problem(_VANE, {**_EVERY_EFFECT, **changes, **layout})


def machines(bench: Bench) -> Iterator[Metric]:
    for name, changes in _MACHINES.items():
        problem = bench.problem(name, changes)
        rivals = {name: problem, "vane": vane_machine_like(bench, problem)}
        work = f"{name} against a vane machine, each with {chambers(problem)} chambers: time"
        yield _race(work, Target(high=3), rivals, bench.repeats)


def _race(work: str, target: Target, rivals: Mapping[str, Problem], repeats: int) -> Metric:
    """The first's cold solve over the second's."""
    note = compiled(rivals.values())
    times = interleaved({name: problem.solve for name, problem in rivals.items()}, repeats)
    first, second = times.values()
    return Metric(work, target, list(first / second), medians(times), note=note)


def cycle(bench: Bench) -> Iterator[Metric]:
    rivals = {name: bench.problem(name) for name in ("orc-vane", "vane-r245fa")}
    work = "the coupled cycle against its expander alone: time"
    yield _race(work, Target(high=2), rivals, bench.repeats)
    yield from _mission(bench)


def _mission(bench: Bench) -> Iterator[Metric]:
    key, duration = "transient.duration", f"{_HOURS} h"
    case, work = bench.load(_MISSION, {key: duration}), f"a {_HOURS}-hour mission"
    note = compiled([case.problem])
    jobs = {"mission": case.transient, "steady": case.problem.solve}
    times = interleaved(jobs, bench.long_repeats)
    ratios = list(times["mission"] / times["steady"])
    yield Metric(f"{work}, in steady solves", Target(high=100), ratios, medians(times), note=note)
    peak = child.vanecycle("transient", _MISSION, "--set", f"{key}={duration}").megabytes
    yield Metric(f"{work}: peak memory", Target(high=1000, unit="MB"), [peak])
