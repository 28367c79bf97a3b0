"""Run the builder beside this process, at a low priority, and never let it outlive this one."""

import atexit
import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

_GRACE = 0.3  # s: a process that ends with its first answer starts nothing
_PATIENCE = 600.0  # s


class Job(NamedTuple):
    compiler: str
    name: str  # of the library, in the cache
    function: str  # serialised
    done: threading.Event  # set whether or not it worked


_waiting: list[Job] = []
_turn = threading.Lock()
_running: set[subprocess.Popen] = set()


def submit(job: Job) -> None:
    _waiting.append(job)
    threading.Thread(target=_serve, daemon=True).start()


def _serve() -> None:
    time.sleep(_GRACE)
    with _turn:
        jobs = _waiting[:]
        del _waiting[: len(jobs)]
        try:
            for compiler in {job.compiler for job in jobs}:
                with contextlib.suppress(OSError, subprocess.SubprocessError):
                    _build(compiler, [job for job in jobs if job.compiler == compiler])
        finally:
            for job in jobs:
                job.done.set()


def _build(compiler: str, jobs: list[Job]) -> None:
    with tempfile.TemporaryDirectory(prefix="vanecycle-", ignore_cleanup_errors=True) as folder:
        for job in jobs:
            Path(folder, f"{job.name}.casadi").write_text(job.function)
        settings = {"TMPDIR": folder, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "vanecycle.solvers.native.builder", compiler, folder],
            env=os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        _running.add(process)
        try:
            if hasattr(os, "setpriority"):
                os.setpriority(os.PRIO_PGRP, process.pid, 10)
            process.wait(_PATIENCE)
        finally:
            _stop(process)
            _running.discard(process)


def _stop(process: subprocess.Popen) -> None:
    if process.poll() is None:
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()


@atexit.register
def _leave_nothing_running() -> None:
    for process in list(_running):
        _stop(process)
