"""Workers on a Dask cluster. Its scheduler reruns the work of any that is lost."""

import threading
import uuid
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.studies.sweep.solving import MISHAP, Batch, Job, PointSolver, Row

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_BATCHES_A_THREAD = 3

# A worker's threads share its models, which solve one point at a time.
_lock = threading.Lock()
_solvers: dict[str, PointSolver] = {}


def solve_on_cluster(
    job: Job, batches: Iterator[Batch], address: str
) -> Generator[Row, None, None]:
    with _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(
                f"The cluster at {address} has no workers. Start some with "
                f"`dask worker {address} --nworkers auto --nthreads 1`."
            ) from None
        try:
            yield from _gather(client, job, batches)
        except (CancelledError, OSError) as error:
            raise SolveError(f"The cluster at {address} was lost: {error}") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask: pip install "vanecycle[cluster]".') from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). `dask scheduler` starts one, "
            "and prints its address."
        ) from None


def _gather(client: Any, job: Job, batches: Iterator[Batch]) -> Iterator[Row]:
    """Only a few batches are out at once, so memory does not grow with the sweep."""
    from distributed import KilledWorker, as_completed

    token, finished = uuid.uuid4().hex, as_completed(loop=client.loop)
    sent: dict[Any, Batch] = {}

    def submit(batch: Batch) -> None:
        # Inside a plain object, so that Dask reads no text of the case as a task's name.
        future = client.submit(_Task(token, job, batch).run, key=f"sweep-{uuid.uuid4().hex}")
        sent[future] = batch
        finished.add(future)

    def fill() -> None:
        wanted = _BATCHES_A_THREAD * max(sum(client.nthreads().values()), 1)
        for batch in islice(batches, max(wanted - len(sent), 0)):
            submit(batch)

    fill()
    for future in finished:
        batch = sent.pop(future)
        try:
            yield from future.result()
        except KilledWorker:
            if len(batch) == 1:
                yield Row(batch[0][0], failure=f"{MISHAP} death of each worker.")
            else:
                for point in batch:
                    submit([point])
        fill()


class _Task:
    def __init__(self, token: str, job: Job, batch: Batch) -> None:
        self._token, self._job, self._batch = token, job, batch

    def run(self) -> list[Row]:
        with _lock:
            if self._token not in _solvers:
                _solvers.clear()
                _solvers[self._token] = PointSolver(self._job)
            return list(_solvers[self._token].rows(self._batch))
