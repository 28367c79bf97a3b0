"""Workers on this machine, as processes that speak pickle through their own pipes.

Unlike those of `multiprocessing`, they never import the user's script, so it needs no main guard;
and they end when the pipe closes, so a killed sweep leaves none behind.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import IO, Any

from vanecycle.solvers.errors import SolveError
from vanecycle.studies.sweep.dispatch import solver_for
from vanecycle.studies.sweep.solving import (
    UNEXPECTED,
    Batch,
    Job,
    PlannedPoint,
    PointResult,
)

_ATTEMPTS = 3
# Quick rows travel together, as waking the parent for each would take a core from the workers.
_LONGEST_HELD = 0.05  # s of work
_LOST = EOFError, OSError, pickle.UnpicklingError  # how a dead process shows
_LAUNCH = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__name__} import serve; serve()"
)


def solve_in_processes(
    job: Job, batches: Iterator[Batch], count: int
) -> Generator[PointResult, None, None]:
    """The rows as they are solved, in no set order."""
    arrivals: queue.SimpleQueue[list[PointResult] | Exception | None] = queue.SimpleQueue()
    lock, workers = threading.Lock(), [_Worker(job) for _ in range(count)]

    def take() -> Batch | None:
        with lock:
            return next(batches, None)

    def drive(worker: _Worker) -> None:
        try:
            for batch in iter(take, None):
                for rows in worker.solve(batch):
                    arrivals.put(rows)
            arrivals.put(None)
        except Exception as error:
            arrivals.put(error)
        finally:
            worker.discard()

    try:
        for worker in workers:
            threading.Thread(target=drive, args=(worker,), daemon=True).start()
        for _ in workers:
            for arrival in iter(arrivals.get, None):
                if isinstance(arrival, Exception):
                    raise arrival
                yield from arrival
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """One process, which is replaced if it dies."""

    def __init__(self, job: Job) -> None:
        self._job, self._stopped, self._lock = job, False, threading.Lock()
        self._process: Any = None

    def solve(self, batch: Batch) -> Iterator[list[PointResult]]:
        """A process that dies takes unsent rows with it, so its points then go one at a time."""
        pending = dict(batch)
        with suppress(*_LOST):
            for rows in self._exchange(batch):
                yield rows
                for row in rows:
                    del pending[row.number]
        for point in pending.items():
            yield self._alone(point)

    def _alone(self, point: PlannedPoint) -> list[PointResult]:
        for _ in range(_ATTEMPTS):
            with suppress(*_LOST):
                return next(self._exchange([point]))
        return [PointResult(point[0], failure=f"{UNEXPECTED} death of each worker.")]

    def _exchange(self, batch: Batch) -> Iterator[list[PointResult]]:
        if self._process is None:
            self._start()
        try:
            _send(self._process.stdin, batch)
            awaited = len(batch)
            while awaited:
                rows = pickle.load(self._process.stdout)
                awaited -= len(rows)
                yield rows
        except _LOST:
            self.discard()
            raise

    def _start(self) -> None:
        for _ in range(_ATTEMPTS):
            try:
                self._launch()
                return
            except _LOST:
                self.discard()
        raise SolveError("A worker process cannot start. Try with one worker.")

    def _launch(self) -> None:
        one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        with self._lock:
            if self._stopped:
                raise SolveError("The sweep was stopped.")
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _LAUNCH],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | one_thread | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )
        _send(self._process.stdin, self._job)
        pickle.load(self._process.stdout)

    def discard(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process is not None:
            with suppress(OSError), process:
                process.kill()
            process.wait()

    def stop(self) -> None:
        """Kill the process for good. It may be called from another thread."""
        with self._lock:
            self._stopped = True
            if self._process is not None:
                self._process.kill()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """The worker's side. Whatever a library prints goes to standard error, clear of the rows."""
    replies = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        solver = solver_for(pickle.load(sys.stdin.buffer))
        _send(replies, "ready")
        while True:
            for rows in _grouped(solver.rows(pickle.load(sys.stdin.buffer))):
                _send(replies, rows)


def _grouped(rows: Iterator[PointResult]) -> Iterator[list[PointResult]]:
    group, since = [], time.monotonic()
    for row in rows:
        group.append(row)
        if time.monotonic() - since > _LONGEST_HELD:
            yield group
            group, since = [], time.monotonic()
    if group:
        yield group
