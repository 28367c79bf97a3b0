"""Plants of any layout: against TESPy, and against larger copies of themselves."""

import importlib.metadata
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vanecycle.solvers.native.toolchain import no_compiler
from vanecycle.studies.evidence.benchmark import child
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import (
    Bench,
    Example,
    compiled,
    geometric_mean,
    interleaved,
    medians,
)
from vanecycle.studies.evidence.benchmark.vane import nudges
from vanecycle.systems.problem import Outcome

if TYPE_CHECKING:
    from vanecycle.studies.evidence.benchmark.rival import Rival

LAYOUTS = "reheat", "feed-heater", "dual-pressure", "cascade", "heat-pump", "flash-tank"
_STAGES = {"10 parts": 1, "100 parts": 19}
_LIVE_STEAM, _BELOW_ALL_BLEEDS, _HOTTEST = 8e6, 1.2e4, 753.15  # Pa, Pa and K
_NUDGED = "boiler.outlet_pressure"
_FASTER, _IN_PROPORTION = Target(low=10), Target(high=12)


def plants(bench: Bench) -> Iterator[Metric]:
    yield from _against_tespy(bench)
    yield from _growth(bench)


def _again(case: Example, start: object, path: str, value: float) -> Outcome:
    """A re-solve as a user makes it. The result reads all its outputs."""
    return case.set({path: value}).solve(start).outcome


def difference(ours: Outcome, rival: "Rival") -> float:
    """The largest relative difference in any part's power or duty."""
    return float(np.max([abs(ours.solution[k] / v - 1) for k, v in rival.answers().items()]))


def _against_tespy(bench: Bench) -> Iterator[Metric]:
    work = "{} after a 1% change, over all parameters: speed over TESPy's".format
    try:
        note = f"TESPy {importlib.metadata.version('tespy')}"
    except importlib.metadata.PackageNotFoundError:
        yield Metric(work("six plants"), fault="TESPy is not installed. Run `pip install tespy`.")
        return
    for name in LAYOUTS:
        case = bench.load(name, {})
        with no_compiler():
            interpreted = medians(_race(case, bench.long_repeats)[0])
        for path, value in nudges(case.problem).items():  # only what was called is compiled
            _again(case, case.solve(), path, value)
        kernels = compiled([case.problem])
        times, error = _race(case, bench.repeats)
        yield Metric(
            work(name),
            _FASTER,
            list(times["TESPy"] / times["ours"]),
            medians(times),
            error=error,
            note=f"{note}; {kernels}; "
            f"{interpreted['TESPy'] / interpreted['ours']:.1f} × with no compiler",
        )


def _race(case: Example, repeats: int) -> tuple[dict[str, np.ndarray], float]:
    """Each side's times, and the largest difference between their answers."""
    from vanecycle.studies.evidence.benchmark.rival import Rival

    rival, start, times, errors = Rival(case.problem), case.solve(), [], []

    def theirs(path: str, values: Iterator[float]) -> None:
        rival.set(path, next(values))
        rival.solve()

    rival.solve()
    for path, value in nudges(case.problem).items():
        usual, ours = case.problem.parameters[path], partial(_again, case, start, path, value)
        to_and_fro = partial(theirs, path, cycle([value, usual]))
        to_and_fro()
        errors.append(difference(ours(), rival))
        times.append(interleaved({"ours": ours, "TESPy": to_and_fro}, repeats))
        theirs(path, iter([usual]))
    return {side: geometric_mean(each[side] for each in times) for side in times[0]}, max(errors)


def train(stages: int, tag: str = "") -> dict[str, Any]:
    """The changes that make the example `reheat` a train of 5 + 5 × `stages` parts.

    Each stage expands the steam, reheats most of it, and bleeds the rest to a closed feed heater,
    whose drain is pumped into the feed. Another `tag` in the parts' names makes another model.
    """
    changes: dict[str, Any] = dict.fromkeys(["hp", "reheater", "optimize"])
    changes["recuperator"] = {"type": "exchanger", "duty": 5e4}
    steam, feed, bleeds = ["boiler"], ["boiler"], []
    for stage, pressure in enumerate(
        np.geomspace(_LIVE_STEAM, _BELOW_ALL_BLEEDS, stages + 2)[1:-1]
    ):
        tables = {
            "turbine": {"type": "expander", "efficiency": 0.85, "outlet_pressure": pressure},
            "reheater": {"type": "heater", "outlet_temperature": _HOTTEST},
            "heater": {"type": "exchanger", "pinch": 4.0, "hot": {"outlet_quality": 0}},
            "drain": {"type": "pump", "efficiency": 0.7},
            "tee": {"type": "mixer"},
        }
        turbine, reheater, heater, drain, tee = names = [f"{n}{tag}_{stage}" for n in tables]
        changes |= dict(zip(names, tables.values(), strict=True))
        steam += [turbine, reheater]
        feed[:0] = f"{heater}.cold", tee
        bleeds.append([turbine, f"{heater}.hot", drain, tee])
    steam += ["lp", "recuperator.hot", "condenser", "pump", "recuperator.cold", *feed]
    return changes | {"circuits.steam.path": [" > ".join(path) for path in (steam, *bleeds)]}


def _growth(bench: Bench) -> Iterator[Metric]:
    def first(stages: int, tags: Iterator[int]) -> None:
        cases[stages] = bench.load("reheat", train(stages, str(next(tags))))
        cases[stages].solve()

    cases: dict[int, Example] = {}
    bench.load("reheat", train(1)).solve()  # loads the fluid, and all modules
    tags = iter(range(2 * bench.long_repeats))
    jobs = {name: partial(first, stages, tags) for name, stages in _STAGES.items()}
    yield _grown("reading, building and the first solve", interleaved(jobs, bench.long_repeats))
    sized = {name: cases[stages] for name, stages in _STAGES.items()}
    cold = interleaved({name: case.solve for name, case in sized.items()}, bench.repeats)
    yield _grown("a cold solve, model built", cold)
    warm = {
        name: partial(_again, case, case.solve(), _NUDGED, 1.01 * _LIVE_STEAM)
        for name, case in sized.items()
    }
    for job in warm.values():
        job()  # makes the kernels of a warm start
    yield _grown("a re-solve after a 1% change", interleaved(warm, bench.repeats))
    idle = child.python("-c", "import vanecycle; vanecycle.load('reheat')").megabytes
    peaks = {name: _peak(case) - idle for name, case in sized.items()}
    few, many = peaks.values()
    note = f"above the {idle:.0f} MB of a process that has only read a case"
    work = "a plant of 100 parts against 10: peak memory"
    yield Metric(work, _IN_PROPORTION, [many / few], megabytes=peaks, note=note)


def _grown(work: str, times: dict[str, np.ndarray]) -> Metric:
    few, many = times.values()
    work = f"a plant of 100 parts against 10: time of {work}"
    return Metric(work, _IN_PROPORTION, list(many / few), medians(times))


def _peak(case: Example) -> float:
    with tempfile.TemporaryDirectory(prefix="vanecycle-") as folder:
        return child.vanecycle("run", str(case.save(Path(folder, "train.toml")))).megabytes
