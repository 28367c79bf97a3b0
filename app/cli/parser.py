"""The parser of the command line. A feature's command is imported only when it is chosen."""

import argparse
from importlib import import_module
from typing import Any

import vanecycle
from vanecycle.solvers.errors import require_known

_DESIGN = {
    "run": "solve a case",
    "sensitivities": "exact derivatives of outputs by parameters",
    "uncertainty": "how outputs scatter over tolerances, and how many builds keep every limit",
    "transient": "run a cycle in time: start-up, steps, or a whole mission",
    "linearize": "a linear state-space model, with its time constants and step responses",
    "optimize": "find the best design, within limits",
    "sweep": "solve a grid, a Latin hypercube or a table of points",
    "calibrate": "fit parameters to a test-bench table",
    "size": "size and rank five types of expander for a duty",
    "freeze": "restate a solved design as hardware, for off-design and transients",
    "compare": "set two cases or stored results side by side",
    "draw": "a dimensioned section of each machine, as DXF, SVG or PDF",
    "describe": "list a case's parameters and outputs, with units and meanings",
    "equations": "list a case's unknowns, equations and blocks, or write its raw DAE",
    "example": "list the shipped examples, or print one",
}
_EVIDENCE = {
    "validate": "compare the models with measurements, and write the page that shows it",
    "benchmark": "measure speed and memory",
    "convergence": "solve random machines and cycles from cold, and check every answer",
}
COMMANDS = _DESIGN | _EVIDENCE

_EPILOGUE = """\
examples:
  vanecycle example                            list the shipped cases
  vanecycle example vane-air-1500 --out my.toml
  vanecycle run my.toml --set "shaft.speed=1800 rpm" --out results --open
  vanecycle sensitivities my.toml --of shaft_power
  vanecycle run --help

exit status: 0 solved, 2 bad input, 3 no solution"""


def dispatch(argv: list[str]) -> int:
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
    evidence = "".join(f"    {name:15}{summary}\n" for name, summary in _EVIDENCE.items())
    parser = argparse.ArgumentParser(
        prog="vanecycle",
        description="Solve, differentiate and optimise expanders and their Rankine cycles.",
        epilog=f"commands that test vanecycle itself:\n{evidence}\n{_EPILOGUE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    vars(parser)["color"] = False  # Python 3.14 colours its help, and the streams are plain
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="design commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        listed: dict[str, Any] = {"help": summary} if name in _DESIGN else {}
        command = commands.add_parser(
            name, formatter_class=parser.formatter_class, allow_abbrev=False, **listed
        )
        if name == chosen:
            module = import_module(f"vanecycle.features.{name}.command")
            command.description, _, command.epilog = (module.__doc__ or "").partition("\n\n")
            # The public names sit above the features, so a command is handed them as `args.api`.
            command.set_defaults(command=module.run, api=vanecycle)
            module.add_arguments(command)
    return parser
