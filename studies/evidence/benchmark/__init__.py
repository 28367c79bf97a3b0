"""Speed and memory, as ratios within one run.

A group is a function of a `Bench` (see timing.py) that yields rows (see rows.py).
"""

import pkgutil
from collections.abc import Callable, Collection, Iterator

from vanecycle.solvers.errors import VanecycleError
from vanecycle.studies.evidence.benchmark.rows import Metric
from vanecycle.studies.evidence.benchmark.timing import Bench
from vanecycle.systems import models

GROUPS = {
    "commands": "commands:commands",
    "vane": "vane:against_baseline",
    "process": "processes:start_up",
    "scaling": "vane:scaling",
    "studies": "gradients:gradients",
    "step": "steps:steps",
    "sweep": "sweeps:sweeps",
    "reoptimized": "optimized_map:optimized_maps",
    "memory": "processes:memory",
    "machines": "systems:machines",
    "cycle": "systems:cycle",
    "real": "systems:real",
    "plants": "plants:plants",
    "run-up": "run_up:against_scipy",
}


def measure(
    bench: Bench, names: Collection[str], begin: Callable[[str], None]
) -> Iterator[tuple[str, Metric]]:
    """Each row with its group's name, which `begin` hears first. A failure is a row too."""
    # A row that times building a model, or takes its memory, must not find it on disk.
    with models.in_memory_only():
        yield from _measured(bench, names, begin)


def _measured(
    bench: Bench, names: Collection[str], begin: Callable[[str], None]
) -> Iterator[tuple[str, Metric]]:
    for name in filter(names.__contains__, GROUPS):
        begin(name)
        try:
            for row in pkgutil.resolve_name(f"{__name__}.{GROUPS[name]}")(bench):
                yield name, row
        except VanecycleError as error:
            yield name, Metric(f"the rest of the group {name}", fault=str(error))
