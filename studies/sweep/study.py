"""A sweep from end to end: what is still to do, who does it, and the table that results."""

import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.solvers.host import core_count
from vanecycle.studies import access
from vanecycle.studies.optimize.statement import Statement
from vanecycle.studies.sweep.cluster import solve_on_cluster
from vanecycle.studies.sweep.dispatch import solver_for
from vanecycle.studies.sweep.identity import Identity
from vanecycle.studies.sweep.plan import Plan, constraint_of
from vanecycle.studies.sweep.processes import solve_in_processes
from vanecycle.studies.sweep.result import Sweep
from vanecycle.studies.sweep.resuming import Correction, resume
from vanecycle.studies.sweep.solving import Batch, Job, PointResult
from vanecycle.studies.sweep.store import Store, open_store
from vanecycle.systems.problem import Problem

_LOCAL_BATCH = 256  # rows come back as they are solved, so a long run of neighbours risks nothing
_CLUSTER_BATCH = 8  # rows come back together
_POINTS_WORTH_A_PROCESS = 8
_SOLVES_AN_OPTIMUM = 2  # at the least, from a neighbour


def sweep(
    problem: Problem,
    plan: Plan,
    outputs: Sequence[str] = (),
    file: Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], None] = lambda done, failed: None,
    *,
    statement: Statement | None = None,
    corrections: Sequence[Correction] = (),
    redo: bool = False,
    derived: Sequence[Path] = (),
    warn: Callable[[str], None] = lambda text: None,
) -> Sweep:
    """Solve each point of the plan that `file` does not hold yet, saving it there at once.

    With a `statement`, each point is optimised. Its variables must not be among the paths.
    With `redo`, an older release's rows are set aside, with the files `derived` from them.
    `warn` hears at once of what should not wait for the end: older rows, and a cluster's troubles.
    """
    check_workers(workers, cluster)
    job = _job(problem, plan, outputs, statement)
    stated = statement.facts() if statement else {}
    identity = Identity.of(problem, plan, job.outputs, bool(outputs), stated)
    with open_store(file) as store:
        notices, outdated = resume(store, identity, corrections, redo)
        if redo and outdated:
            notices, copy = [], store.set_aside(outdated, derived)
            warn(f"The older rows are being solved again. A copy of them is in {copy}.")
        for notice in notices:
            warn(notice)
        store.forget_unexpected_failures()
        saved, failed = np.zeros(len(plan), dtype=bool), 0
        for _, row in store.rows():
            saved[row.number] = True
            failed += bool(row.failure)
        resumed, route = int(saved.sum()), plan.route()
        on_progress(resumed, failed)
        if resumed < len(plan):
            store.begin(identity)
        with closing(_rows(job, plan, route[~saved[route]], workers, cluster, warn)) as rows:
            for done, row in enumerate(rows, resumed + 1):
                store.add(row)
                failed += bool(row.failure)
                on_progress(done, failed)
        return _table(job, plan, store, resumed, notices)


def check_workers(workers: int | None, cluster: str | None) -> None:
    if workers is not None and (workers < 1 or cluster is not None):
        raise InputError("The number of workers must be 1 or more, and a cluster has its own.")


def _job(problem: Problem, plan: Plan, outputs: Sequence[str], statement: Statement | None) -> Job:
    keys = (path for path in plan.columns if not (statement and constraint_of(path)))
    access.require_inputs(problem, keys, structure=True)
    access.require_readable(problem, outputs)
    names = dict.fromkeys(outputs or (*problem.outputs, *problem.free))
    spans = {
        path: float(np.ptp(column)) or 1.0
        for path, column in plan.columns.items()
        if column.dtype == float
    }
    return Job(problem, tuple(name for name in names if name not in plan.columns), spans, statement)


def _rows(
    job: Job,
    plan: Plan,
    todo: np.ndarray,
    workers: int | None,
    cluster: str | None,
    warn: Callable[[str], None],
) -> Generator[PointResult, None, None]:
    def batches(longest: int, lanes: int) -> Iterator[Batch]:
        """Batches that shorten towards the end, so that all workers finish together."""
        start = 0
        while start < todo.size:
            size = min(longest, math.ceil((todo.size - start) / (2 * lanes)))
            yield [(row, plan.point(row)) for row in todo[start : start + size].tolist()]
            start += size

    effort = _SOLVES_AN_OPTIMUM if job.statement else 1
    worth = todo.size * effort // _POINTS_WORTH_A_PROCESS
    count = min(workers or min(core_count(), worth), todo.size)
    if cluster is not None and todo.size:
        yield from solve_on_cluster(job, batches(_CLUSTER_BATCH // effort, 2), cluster, warn)
    elif count > 1:
        yield from solve_in_processes(job, batches(_LOCAL_BATCH, count), count)
    else:
        solver = solver_for(job)
        for batch in batches(_LOCAL_BATCH, 1):
            yield from solver.rows(batch)


def _table(job: Job, plan: Plan, store: Store, resumed: int, notices: list[str]) -> Sweep:
    """The table of the outputs that every run kept, so that only a failure leaves a gap."""
    kept = {run.number: run.identity.outputs for run in store.runs()}
    names = [name for name in job.outputs if all(name in each for each in kept.values())]
    places = {run: [each.index(name) for name in names] for run, each in kept.items()}
    values = np.full((len(names), len(plan)), np.nan)
    failures, warnings, beyond, optima = {}, {}, {}, {}
    margins: dict[str, np.ndarray] = defaultdict(lambda: np.full(len(plan), np.nan))
    for run, row in store.rows():
        if row.failure:
            failures[row.number] = row.failure
        else:
            values[:, row.number] = [row.outputs[place] for place in places[run]]
        if row.warning:
            warnings[row.number] = row.warning
        if row.optimum:
            optima[row.number] = row.optimum
        if row.beyond:
            beyond[row.number] = row.beyond
        for name, margin in row.margins.items():
            margins[name][row.number] = margin
    units = {name: access.unit(job.problem, name) for name in (*plan.columns, *names)}
    units |= _optimal_units(job, plan)
    inputs = {path: _plain(column) for path, column in plan.columns.items()}
    outputs = dict(zip(names, values, strict=True))
    table = inputs, outputs, failures, warnings, units, plan.shape, resumed
    return Sweep(*table, notices=notices, margins=dict(margins), beyond=beyond, optima=optima)


def _optimal_units(job: Job, plan: Plan) -> dict[str, str]:
    """The units of the optima's columns, and of the constraints' limits that are swept."""
    if (statement := job.statement) is None:
        return {}
    names = {name: name for name in (*statement.variables, *statement.choices, *statement.names)}
    names |= {path: varied[0] for path in plan.columns if (varied := constraint_of(path))}
    names |= {
        f"{path} at {at.name}": path for path in statement.controls for at in statement.points
    }
    return {column: access.unit(job.problem, name) for column, name in names.items()}


def _plain(column: np.ndarray) -> np.ndarray:
    """Whole numbers as NumPy's own, and a mixture as text."""
    if column.dtype == float:
        return column
    return column.astype(int if all(type(value) is int for value in column) else str)
