"""Run Python in a process of its own, and take its time and its peak memory."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from vanecycle.solvers.errors import SolveError

# A process inherits its parent's peak memory, so a small one stands between.
_METER = """\
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print(f"\\n{time.perf_counter() - start} {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss}")
sys.exit(status)
"""
_AWAIT_BUILDER = "from vanecycle.solvers.native import queue; queue.wait()"
_MEGABYTES = 1e-6 if sys.platform == "darwin" else 1024e-6  # in one unit of ru_maxrss


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    printed: str


def python(
    *words: str, settings: Mapping[str, str] | None = None, python: str | None = None
) -> Finished:
    """Run our Python, or another, in an empty folder, with more `settings` in its environment."""
    if sys.platform == "win32":
        raise SolveError("A process's peak memory is measured only on Linux and macOS.")
    with tempfile.TemporaryDirectory(prefix="vanecycle-") as folder:
        done = subprocess.run(
            [sys.executable, "-I", "-S", "-c", _METER, python or sys.executable, "-P", *words],
            cwd=folder,
            env={**os.environ, **(settings or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise SolveError(f"`python {' '.join(words)}` ended with exit {done.returncode}. {reason}")
    printed, _, readings = done.stdout.rstrip().rpartition("\n")
    seconds, peak = map(float, readings.split())
    return Finished(seconds, peak * _MEGABYTES, printed)


def vanecycle(*words: str, **options: Any) -> Finished:
    return python("-m", "vanecycle", *words, **options)


def alone(words: Sequence[str], cache: str, interpreter: str | None = None) -> Finished:
    """A command with this cache. What it leaves at work is awaited, or it would slow the next."""
    settings = {"VANECYCLE_CACHE": cache, "VANECYCLE_MODELS": ""}
    finished = vanecycle(*words, settings=settings, python=interpreter)
    python("-c", _AWAIT_BUILDER, settings=settings, python=interpreter)
    return finished
