"""Whole processes, imports included: how soon they answer, and the memory that they take."""

import json
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from vanecycle.solvers.host import core_count
from vanecycle.solvers.native import queue
from vanecycle.studies.evidence.benchmark import baseline, child
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import Bench, geometric_mean, medians
from vanecycle.studies.evidence.benchmark.vane import error

_MOST_AT_ONCE = 4


def start_up(bench: Bench) -> Iterator[Metric]:
    rounds = [[_three_runs(name) for name in baseline.CASES] for _ in range(bench.long_repeats)]
    seconds = np.array([[[run.seconds for run in runs] for runs in cases] for cases in rounds])
    first, theirs, second = geometric_mean(seconds.swapaxes(0, 1)).T
    for work, place, ours, bound in (
        ("second time", 2, second, 1 / 3),
        ("first time ever, empty cache", 0, first, 2),
    ):
        answers = (json.loads(runs[place].printed)["outputs"] for runs in rounds[0])
        yield Metric(
            f"`vanecycle run` on the vane-* cases, {work}: time over the baseline's process",
            Target(high=bound),
            list(ours / theirs),
            medians({"ours": ours, "baseline": theirs}),
            error=max(map(error, answers, baseline.CASES.values())),
        )


def _three_runs(name: str) -> list[child.Finished]:
    """Ours with an empty cache, the baseline, and ours again."""
    with tempfile.TemporaryDirectory(prefix="vanecycle-") as cache:
        words = "run", name, "--json"
        first, theirs = child.alone(words, cache), child.python(baseline.__file__, name)
        return [first, theirs, child.alone(words, cache)]


def memory(bench: Bench) -> Iterator[Metric]:
    def peak(name: str) -> float:
        return child.vanecycle(bench.examples[name], name).megabytes

    with ThreadPoolExecutor(min(core_count(), _MOST_AT_ONCE)) as pool:
        peaks = dict(zip(bench.examples, pool.map(peak, bench.examples), strict=True))
    queue.wait()  # the compiler must not be at work while later groups are timed
    ranked = sorted(peaks, key=peaks.__getitem__, reverse=True)
    yield Metric(
        f"peak memory of the largest of the {len(peaks)} shipped examples",
        Target(high=500, unit="MB"),
        [peaks[ranked[0]]],
        megabytes={name: peaks[name] for name in (*ranked[:3], ranked[-1])},
    )
