"""The user's C compiler, and how it is run."""

import contextlib
import hashlib
import os
import platform
import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from vanecycle.solvers.host import switched_off


@cache
def supported() -> bool:
    """Whether the system has the locks and priorities that the builder needs. Windows has not."""
    try:
        import fcntl  # noqa: F401
    except ImportError:
        return False
    return hasattr(os, "setpriority")


def disabled() -> bool:
    return not supported() or os.environ.get("VANECYCLE_CC") == "none"


@contextlib.contextmanager
def no_compiler() -> Iterator[None]:
    with switched_off("VANECYCLE_CC"):
        yield


def compiler() -> str | None:
    chosen = os.environ.get("VANECYCLE_CC")
    found = map(shutil.which, [chosen] if chosen else ["cc", "gcc", "clang"])
    return next((str(Path(path).absolute()) for path in found if path), None)


def failure_name(compiler: str, library: str = "") -> str:
    """The cache's entry which says that this very compiler failed: on all, or on one `library`."""
    try:
        status = Path(compiler).stat()
        version = f"{Path(compiler).resolve()} {status.st_size} {status.st_mtime_ns}"
    except OSError:
        version = "absent"
    key = f"{compiler} {version} {target()} {library}"
    return f"failed-{hashlib.sha256(os.fsencode(key)).hexdigest()[:32]}.txt"


@cache
def flags() -> tuple[str, ...]:
    """No multiplication is fused with an addition, so that results round as when interpreted."""
    common = "-fPIC", "-fno-math-errno", "-ffp-contract=off"
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open() as processors:
        if "avx2" in processors.read(8192).split():
            return *common, "-mavx2"
    return common


def target() -> str:
    """What machine code must have been built for, since computers may share a cache."""
    return " ".join([platform.system(), platform.machine(), *flags()])
