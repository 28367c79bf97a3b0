"""The process that compiles kernels. It is given a folder of functions, named as their libraries.

Each file of C is compiled once and cached by its content, so a fluid's routines serve every
chamber, and every later machine that asks the same of that fluid.
"""

import contextlib
import hashlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import casadi as ca

from vanecycle.solvers import cache
from vanecycle.solvers.native import c_source, toolchain
from vanecycle.solvers.native.program import program


def library(function: ca.Function, compiler: str, folder: Path) -> bytes:
    """Works in `folder`."""
    command = [compiler, *toolchain.flags()]
    # On straight runs of arithmetic, more than -O1 takes longer and gains nothing.
    objects = [
        _object([*command, "-O1"], text, folder) for text in c_source.files(program(function))
    ]
    objects.append(_object([*command, "-O2"], c_source.RUNTIME, folder))
    subprocess.run(
        [*command, "-shared", *objects, "-o", "kernel.so", "-lm"], cwd=folder, check=True
    )
    return (folder / "kernel.so").read_bytes()


def _object(command: list[str], text: str, folder: Path) -> str:
    digest = hashlib.sha256(f"{toolchain.target()} {command} {text}".encode())
    name = f"routines-{digest.hexdigest()[:32]}.o"
    if (content := cache.read(name)) is None:
        (folder / "routines.c").write_text(text)
        subprocess.run([*command, "-c", "routines.c", "-o", name], cwd=folder, check=True)
        cache.write(name, (folder / name).read_bytes())
    else:
        (folder / name).write_bytes(content)
    return name


@contextlib.contextmanager
def _turn() -> Iterator[None]:
    """One builder at a time, or each worker of a sweep would compile the same kernels."""
    home = cache.folder()
    if sys.platform == "win32" or home is None:
        yield
        return
    import fcntl

    with (home / "builder.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def main(compiler: str, folder: Path) -> None:
    with _turn():
        for job in sorted(folder.glob("*.casadi")):
            # An operation that has no C leaves its own kernel interpreted, but not the others.
            with contextlib.suppress(KeyError):
                if cache.read(job.stem) is None:
                    function = ca.Function.deserialize(job.read_text())
                    cache.write(job.stem, library(function, compiler, folder))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
