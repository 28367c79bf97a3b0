"""The command line's entry point: its streams, its messages and its exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from vanecycle.cli import ending
from vanecycle.cli.parser import dispatch
from vanecycle.presenting import streams
from vanecycle.solvers.errors import InputError, VanecycleError
from vanecycle.solvers.native import postponement

_AFTER_IMPORTS, _USUAL = 600_000, 50_000  # new objects, at which the collector runs


def main(argv: Sequence[str] | None = None) -> int:
    """Run `vanecycle` with these arguments, and return its exit status."""
    _start_quickly()
    try:
        with streams.plain_streams():
            return _status(list(argv)) if argv is not None else _whole_process()
    except OSError as error:  # of the standard output; Python's last flush must not complain too
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # the reader has gone
            return 141
        print(f"vanecycle: {error.strerror or error}.", file=sys.stderr)
        return 2


def _whole_process() -> int:
    """The command of a process that ends with it."""
    postponement.begin()
    # Imports make much that lives to the end, which the collector would walk in vain.
    gc.set_threshold(_AFTER_IMPORTS)
    gc.callbacks.append(_collect_as_usual)
    if len(sys.argv) > 2 and not os.path.exists(__spec__.cached or ""):  # noqa: PTH110
        from vanecycle.cli import bytecode

        bytecode.use_cache()
    status = _status(sys.argv[1:])
    sys.stdout.flush()
    if status != 130:
        ending.leave_for_the_next()
    gc.freeze()  # or Python's exit would search it all for cycles
    return status


def _collect_as_usual(*_: object) -> None:
    gc.set_threshold(_USUAL)


def _status(argv: list[str]) -> int:
    try:
        return dispatch(argv)
    except VanecycleError as error:
        print(error, file=sys.stderr)
        for note in getattr(error, "__notes__", ()):
            print(f"warning: {note}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except OSError as error:
        print(f"{error.filename or 'vanecycle'}: {error.strerror or error}.", file=sys.stderr)
        return 2


def _start_quickly() -> None:
    # The matrices are small: more threads only slow the start, and crowd a sweep's processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it searches every package
    gc.set_threshold(_USUAL)
