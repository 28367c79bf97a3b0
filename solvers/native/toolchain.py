"""The user's C compiler, and how it is run."""

import contextlib
import os
import platform
import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def disabled() -> bool:
    return os.name != "posix" or os.environ.get("VANECYCLE_CC") == "none"


@contextlib.contextmanager
def no_compiler() -> Iterator[None]:
    before = os.environ.get("VANECYCLE_CC")
    os.environ["VANECYCLE_CC"] = "none"
    try:
        yield
    finally:
        if before is None:
            del os.environ["VANECYCLE_CC"]
        else:
            os.environ["VANECYCLE_CC"] = before


def compiler() -> str | None:
    chosen = os.environ.get("VANECYCLE_CC")
    found = map(shutil.which, [chosen] if chosen else ["cc", "gcc", "clang"])
    return next((str(Path(path).absolute()) for path in found if path), None)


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
