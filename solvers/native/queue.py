"""The kernels that wait to be compiled, as files in the cache, and the lock of their one builder.

The builder is a process of its own, at a low priority. It finishes the queue even if the process
that started it has ended, since a single run is over long before its kernels are ready.
"""

import contextlib
import hashlib
import os
import subprocess
import sys
from pathlib import Path
from typing import IO

from vanecycle.solvers import cache
from vanecycle.solvers.native import toolchain
from vanecycle.solvers.native.library import INTERFACE

_LONGEST = 32  # a study of many models outruns the builder, so the oldest jobs are dropped
_builders: list[subprocess.Popen] = []


def submit(name: str, job: str, compiler: str) -> None:
    """Ask for the library `name`, which `job` describes to the builder."""
    if has_failed(compiler, name):
        return
    with contextlib.suppress(OSError):
        cache.write(f"{_prefix()}{name}.job", job.encode())
        for stale in jobs()[:-_LONGEST]:
            stale.unlink(missing_ok=True)
            cache.prune()  # which the builder does only when it has finished
        with open_lock() as lock:
            if take(lock):
                _start(compiler, lock)


def has_failed(compiler: str, library: str) -> bool:
    """Whether the compiler is known not to work, or not on this library."""
    names = (toolchain.failure_name(compiler, each) for each in ("", library))
    return any(cache.read(name) is not None for name in names)


def jobs() -> list[Path]:
    """Oldest first."""
    home, found = cache.folder(), []
    for path in home.glob(f"{_prefix()}*.job") if home else ():
        with contextlib.suppress(OSError):  # another process may have taken it
            found.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(found)]


def library_name(job: Path) -> str:
    return job.stem.removeprefix(_prefix())


def wait() -> None:
    """Until no builder is at work, nor any command that has ended and may yet start one."""
    if not toolchain.supported():
        return
    with contextlib.suppress(OSError), open_lock("endings") as lock:
        take(lock, patient=True)
    with contextlib.suppress(OSError), open_lock() as lock:
        take(lock, patient=True)


def announce() -> IO[bytes]:
    """A lock that makes `wait` wait until this process, and any copy of it, have ended."""
    import fcntl

    lock = open_lock("endings")
    fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


def open_lock(name: str = "builder") -> IO[bytes]:
    if (home := cache.folder()) is None:
        raise FileNotFoundError
    return (home / f"{_prefix()}{name}.lock").open("wb")


def take(lock: IO[bytes], patient: bool = False) -> bool:
    """It is held until every process that has this open file has closed it."""
    import fcntl

    try:
        fcntl.flock(lock, fcntl.LOCK_EX if patient else fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _prefix() -> str:
    """Computers that share a cache have a queue for each kind of processor."""
    return f"queue{INTERFACE}-{hashlib.sha256(toolchain.target().encode()).hexdigest()[:8]}-"


def _start(compiler: str, lock: IO[bytes]) -> None:
    """The builder inherits the lock, so no second one starts while it is still importing."""
    settings = {
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path if entry),
        "VANECYCLE_CACHE": str(Path(lock.name).parent.absolute()),
        "OPENBLAS_NUM_THREADS": "1",
    }
    module = "vanecycle.solvers.native.builder"
    builder = subprocess.Popen(
        [sys.executable, "-P", "-m", module, compiler, str(lock.fileno())],
        cwd="/",
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[lock.fileno()],
        start_new_session=True,
    )
    _builders[:] = [*(earlier for earlier in _builders if earlier.poll() is None), builder]
    os.setpriority(os.PRIO_PROCESS, builder.pid, 19)
