"""The process that compiles kernels. It works through the `queue`, and then ends.

Each file of C is compiled once and cached by its content, so a fluid's routines serve every
chamber, and every later machine that asks the same of that fluid.
"""

import errno
import hashlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import IO, Any

import casadi as ca
import numpy as np

from vanecycle.solvers import cache
from vanecycle.solvers.native import c_source, queue, toolchain
from vanecycle.solvers.native.function import read
from vanecycle.solvers.native.library import INTERFACE, Library
from vanecycle.solvers.native.program import program

_PATIENCE = 300.0  # s, for one run of the compiler


def _build(function: ca.Function, compiler: str, path: Path) -> None:
    """The library at `path`, whose folder is worked in."""
    command, folder = [compiler, *toolchain.flags()], path.parent
    texts = c_source.files(program(function))
    # On straight runs of arithmetic, more than -O1 takes longer and gains nothing.
    objects = [_object([*command, "-O1"], text, folder) for text in texts]
    objects.append(_object([*command, "-O2"], c_source.RUNTIME, folder))
    _run([*command, "-shared", *objects, "-o", path.name, "-lm"], folder)


def _agrees(function: ca.Function, path: Path, sample: list[list]) -> bool:
    """With the virtual machine, on real arguments. A library that crashes does so here."""
    *varying, shared = map(np.array, sample)
    nodes = range(len(varying[0]) if varying else 1)  # some have only parameters
    interpreted = [function(*(rows[node] for rows in varying), shared).full() for node in nodes]
    sizes = [function.nnz_in(index) for index in range(function.n_in())]
    compiled = Library(path, sizes, function.nnz_out(0))([*varying, shared], len(nodes))
    return np.array_equal(compiled, np.hstack(interpreted).T, equal_nan=True)


def _object(command: list[str], text: str, folder: Path) -> str:
    digest = hashlib.sha256(f"{INTERFACE} {toolchain.target()} {command} {text}".encode())
    name = f"routines-{digest.hexdigest()[:32]}.o"
    if (content := cache.read(name)) is None:
        (folder / "routines.c").write_text(text, "utf-8")
        _run([*command, "-c", "routines.c", "-o", name], folder)
        cache.write(name, (folder / name).read_bytes())
    else:
        (folder / name).write_bytes(content)
    return name


def _serve(job: Path, compiler: str) -> None:
    """The job goes first, so that one which kills the builder does so only once."""
    content, name = cache.read(job.name), queue.library_name(job)
    job.unlink(missing_ok=True)
    if content is None or cache.read(name) is not None or queue.has_failed(compiler, name):
        return
    record = json.loads(content)
    if (function := read(record["function"])) is None:
        return
    if library := _tried(function, record["sample"], compiler, name):
        cache.write(name, library)
    else:  # a compiler that fails on the simplest of kernels is asked for no other
        x, p = ca.SX.sym("x"), ca.SX.sym("p")
        _tried(ca.Function("node", [x, p], [p * ca.sin(x)]), [[[0.5]], [2.0]], compiler, "")


def _tried(function: ca.Function, sample: list[list], compiler: str, name: str) -> bytes | None:
    """The library, if it builds and is right. If not, the cache remembers why."""
    failure = toolchain.failure_name(compiler, name)
    with tempfile.TemporaryDirectory(prefix="vanecycle-") as folder:
        path = Path(folder, "kernel.so")
        try:
            _build(function, compiler, path)
            # Written beforehand, as a wrong library may crash this process.
            cache.write(failure, os.fsencode(f"{compiler} built a wrong library.\n"))
            if _agrees(function, path, sample):
                cache.remove(failure)
                return path.read_bytes()
        except (OSError, subprocess.SubprocessError, c_source.NoTranslation) as error:
            reason = os.fsencode(f"{error}\n") + (getattr(error, "output", None) or b"")[-2000:]
            if os.strerror(errno.ENOSPC).encode() not in reason:  # a full disk is not its fault
                cache.write(failure, reason)
    return None


def _run(command: list[str], folder: Path) -> None:
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=folder, process_group=0, **pipes) as driver:
        try:
            output = driver.communicate(timeout=_PATIENCE)[0]
        except subprocess.TimeoutExpired:
            os.killpg(driver.pid, signal.SIGKILL)  # the compiler proper is the driver's child
            raise
    if not Path(os.environ["VANECYCLE_CACHE"]).is_dir():
        sys.exit("The cache has been deleted, and is not to be made again.")
    if driver.returncode:
        raise subprocess.CalledProcessError(driver.returncode, command, output)


def main(compiler: str, lock: IO[bytes]) -> None:
    while queue.take(lock):
        while jobs := queue.jobs():
            _serve(jobs[0], compiler)
        cache.prune()
        lock.close()
        if not queue.jobs():  # one may have come just before the lock was let go
            return
        lock = queue.open_lock()


if __name__ == "__main__":
    main(sys.argv[1], os.fdopen(int(sys.argv[2]), "wb"))
