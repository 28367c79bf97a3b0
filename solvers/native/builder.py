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
import numpy as np

from vanecycle.solvers import cache
from vanecycle.solvers.native import c_source, toolchain
from vanecycle.solvers.native.library import Library
from vanecycle.solvers.native.program import program


def _build(function: ca.Function, compiler: str, path: Path) -> None:
    """The library at `path`, whose folder is worked in."""
    command, folder = [compiler, *toolchain.flags()], path.parent
    texts = c_source.files(program(function))
    # On straight runs of arithmetic, more than -O1 takes longer and gains nothing.
    objects = [_object([*command, "-O1"], text, folder) for text in texts]
    objects.append(_object([*command, "-O2"], c_source.RUNTIME, folder))
    subprocess.run([*command, "-shared", *objects, "-o", path, "-lm"], cwd=folder, check=True)


def _agrees(function: ca.Function, path: Path) -> bool:
    """With the virtual machine, at one arbitrary point. A library that crashes does so here."""
    draw = np.random.default_rng(0).uniform
    arguments = [draw(0.5, 1.5, function.nnz_in(i)) for i in range(function.n_in())]
    compiled, interpreted = Library(path, function)(arguments, 1), function(*arguments).full()
    return np.array_equal(compiled.ravel(), interpreted.ravel(), equal_nan=True)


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
            if cache.read(job.stem) is not None:
                continue
            function, path = ca.Function.deserialize(job.read_text()), folder / job.stem
            with contextlib.suppress(c_source.NoTranslation):
                _build(function, compiler, path)
                if _agrees(function, path):
                    cache.write(path.name, path.read_bytes())


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
