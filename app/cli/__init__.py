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
    status = _status(sys.argv[1:])
    sys.stdout.flush()
    if status != 130:
        ending.leave_for_the_next()
    return status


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
    # Imports and models make much that lives to the end, which the collector would walk in vain.
    gc.set_threshold(50_000)
