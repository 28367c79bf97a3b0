"""What a user waits for: whole commands, on machines with every effect and on plants."""

import json
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.studies.evidence.benchmark import child
from vanecycle.studies.evidence.benchmark.plants import LAYOUTS
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import Bench, geometric_mean, medians

_TESPY = """\
import sys
from tespy.networks import Network
network = Network.from_json(sys.argv[1])
network.solve("design", print_results=False)
sys.exit(not network.converged)
"""


class Command(NamedTuple):
    verb: str
    example: str
    options: tuple[str, ...] = ()
    first_time: Target = Target()  # its speed over another release's

    def __str__(self) -> str:
        return f"`vanecycle {' '.join([self.verb, self.example, *self.options])}`"


_COMMANDS = (
    Command("run", "venus"),
    Command("run", "dexpand"),
    Command("optimize", "venus", ("--out", "best"), Target(low=1.5)),
)


class Times(NamedTuple):
    """Seconds, one for each repeat."""

    first: list[float]
    again: list[float]


def commands(bench: Bench) -> Iterator[Metric]:
    """With `bench.against`, both programs run that one's examples, and take turns."""
    pythons = {"ours": sys.executable} | ({"the other": bench.against} if bench.against else {})
    for command in _COMMANDS:
        text = child.vanecycle("example", command.example, python=bench.against).printed
        with tempfile.TemporaryDirectory(prefix="vanecycle-") as folder:
            (case := Path(folder, "case.toml")).write_text(text, "utf-8")
            times = _timed((command.verb, str(case), *command.options), pythons, bench)
        yield _row(f"{command}, second time", Target(low=3), {k: t.again for k, t in times.items()})
        first = {side: each.first for side, each in times.items()}
        yield _row(f"{command}, first time ever", command.first_time, first)
    yield _against_tespy(bench)


def _timed(words: tuple[str, ...], pythons: dict[str, str], bench: Bench) -> dict[str, Times]:
    times = {side: Times([], []) for side in pythons}
    with ExitStack() as stack:
        caches = {}
        for _ in range(bench.long_repeats):
            for side, python in pythons.items():
                caches[side] = stack.enter_context(tempfile.TemporaryDirectory(prefix="vanecycle-"))
                times[side].first.append(child.alone(words, caches[side], python).seconds)
        for _ in range(bench.repeats):
            for side, python in pythons.items():
                times[side].again.append(child.alone(words, caches[side], python).seconds)
    return times


def _row(work: str, target: Target, times: dict[str, list[float]]) -> Metric:
    if len(times) == 1:
        return Metric(f"{work}: time", Target(unit="s"), times["ours"])
    ratios = np.divide(times["the other"], times["ours"])
    return Metric(f"{work}: speed over the other's", target, list(ratios), medians(times))


def _against_tespy(bench: Bench) -> Metric:
    work = "`vanecycle run` on six plants, second time: time over TESPy's process"
    try:
        from vanecycle.studies.evidence.benchmark.rival import Rival
    except ImportError:
        raise SolveError("TESPy is not installed. Run `pip install tespy`.") from None
    rounds = []
    with tempfile.TemporaryDirectory(prefix="vanecycle-") as folder:
        cache, network = str(Path(folder, "cache")), Path(folder, "network.json")
        for name in LAYOUTS:
            network.write_text(json.dumps(Rival(bench.problem(name)).exported()), "utf-8")
            child.alone(("run", name), cache)
            turns = (
                (child.alone(("run", name), cache), child.python("-c", _TESPY, str(network)))
                for _ in range(bench.long_repeats)
            )
            rounds.append([[run.seconds for run in turn] for turn in turns])
    ours, theirs = geometric_mean(rounds).T
    seconds = medians({"ours": ours, "TESPy": theirs})
    return Metric(work, Target(high=1 / 3), list(ours / theirs), seconds)
