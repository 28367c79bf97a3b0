"""Solve seeded random machines, cycles and plants from cold, and check every answer.

The envelope is in docs/convergence.md. The full study takes some minutes.

examples:
  vanecycle convergence --machines 50 --cycles 20
  vanecycle convergence --seed 7 --json
"""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import get_args

from vanecycle.features.shared import output
from vanecycle.solvers.errors import InputError, SolveError

_COUNTS = {
    "machines": (1000, "how many machines"),
    "cycles": (200, "how many cycles"),
    "plants": (None, "how many plants of random layouts; 200 unless another count is given"),
    "refine-every": (11, "solve every Nth much finer, to test the error estimate; 0 for none"),
    "march-every": (61, "march every Nth in time, if it is small; 0 for none"),
    "warm-every": (7, "solve every Nth resolved machine warm too; 0 for no warm steps at all"),
    "workers": (0, "processes; 0 for one on each core"),
    "seed": (0, "of the random draws"),
}


def add_arguments(parser: ArgumentParser) -> None:
    for name, (default, meaning) in _COUNTS.items():
        meaning += "" if default is None else f" ({default})"
        parser.add_argument(f"--{name}", type=int, default=default, metavar="N", help=meaning)
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object, with each trial"
    )


def run(args: Namespace) -> None:
    from vanecycle.studies.evidence.convergence.study import Kind, trials
    from vanecycle.studies.evidence.convergence.summary import summary

    if args.plants is None:
        whole = all(getattr(args, name) == _COUNTS[name][0] for name in ("machines", "cycles"))
        args.plants = _COUNTS["cycles"][0] if whole else 0
    for name in _COUNTS:
        if (value := getattr(args, name.replace("-", "_"))) < 0:
            raise InputError(f"--{name} {value} is negative. Give 0 or more.")
    checks = args.refine_every, args.march_every, args.warm_every
    workers = args.workers or os.cpu_count() or 1
    record: dict = {"format": 1}
    wrong = 0
    for kind in get_args(Kind):
        count, done = getattr(args, kind), []
        for trial in trials(args.seed, count, kind, *checks, workers):
            done.append(trial)
            if trial.verdict != "solved":
                output.note(f"{trial.number}, {trial.family}: {trial.verdict}. {trial.reason}")
        figures = summary(done)
        wrong += int(figures["wrong"])
        record[kind] = {"summary": figures, "trials": [asdict(trial) for trial in done]}
        if count and not args.json:
            print(kind, *(f"  {name:50}{value:.4g}" for name, value in figures.items()), sep="\n")
    if args.json:
        output.print_json(record)
    if wrong:
        raise SolveError(f"{wrong} of the answers passed as converged but are wrong.")
