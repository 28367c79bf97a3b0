"""The command line. Each command is a module of `commands`, imported only when it is chosen."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

import vanecycle
from vanecycle import terminal
from vanecycle.solvers.errors import InputError, VanecycleError, require_known

COMMANDS = {
    "run": "solve a case",
    "sensitivities": "exact derivatives of outputs by parameters",
    "transient": "run a cycle in time: start-up, steps, or a whole mission",
    "optimize": "find the best design, within limits",
    "sweep": "solve a grid, a Latin hypercube or a table of points",
    "calibrate": "fit parameters to a test-bench table",
    "size": "size and rank five types of expander for a duty",
    "describe": "list a case's parameters and outputs, with units and meanings",
    "example": "list the shipped examples, or print one",
    "validate": "compare the models with measurements, and write the page that shows it",
    "benchmark": "measure speed and memory against the project's targets",
    "convergence": "solve random machines and cycles from cold, and check every answer",
}

_EPILOGUE = """\
examples:
  vanecycle example                            list the shipped cases
  vanecycle example vane-air-1500 --out my.toml
  vanecycle run my.toml --set "shaft.speed=1800 rpm" --out results --open
  vanecycle sensitivities my.toml --of shaft_power
  vanecycle run --help

exit status: 0 solved, 2 bad input, 3 no solution"""


def main(argv: Sequence[str] | None = None) -> int:
    _start_quickly()
    try:
        with terminal.plain_streams():
            return _status(list(sys.argv[1:] if argv is None else argv))
    except OSError as error:  # of the standard output; Python's last flush must not complain too
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # the reader has gone
            return 141
        print(f"vanecycle: {error.strerror or error}.", file=sys.stderr)
        return 2


def _status(argv: list[str]) -> int:
    try:
        return _dispatch(argv)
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


def _dispatch(argv: list[str]) -> int:
    if argv == ["--version"]:
        print(f"vanecycle {vanecycle.__version__}")
        return 0
    if not argv or argv[0] == "help":
        argv = [*argv[1:2], "--help"]
    if not argv[0].startswith("-"):
        require_known(argv[:1], COMMANDS, "command")
    try:
        args = _parser(argv[0]).parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    return args.command(args) or 0


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vanecycle",
        description="Solve, differentiate and optimise expanders and their Rankine cycles.",
        epilog=_EPILOGUE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    vars(parser)["color"] = False  # Python 3.14 colours its help, and the streams are plain
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=parser.formatter_class, allow_abbrev=False
        )
        if name == chosen:
            module = import_module(f"vanecycle.commands.{name}")
            command.description, _, command.epilog = (module.__doc__ or "").partition("\n\n")
            command.set_defaults(command=module.run)
            module.add_arguments(command)
    return parser
