"""A case's unknowns, its equations by component, and the blocks in which they are solved.

--out takes a folder for a report, or a .json file. With a .casadi or a .c file, it writes the raw
DAE in time, as a CasADi function or as C, and its names and start values in a .json file beside it.

examples:
  vanecycle equations vane-air-1500
  vanecycle equations venus --component machine.vanes
  vanecycle equations vane-run-up --out dae.casadi
  vanecycle equations vane-air-1500 --periodic --out residual.c
"""

from argparse import ArgumentParser, Namespace
from typing import Any

from vanecycle.features.shared import options, output
from vanecycle.solvers.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    add = parser.add_argument
    add("--component", metavar="PATH", help="only this component and its parts, with connections")
    meaning = "write the steady or periodic problem's residual, in place of the DAE in time"
    add("--periodic", action="store_true", help=meaning)
    options.add_printing(parser)
    options.add_files(parser)


def run(args: Namespace) -> None:
    from vanecycle.features.equations import raw_files
    from vanecycle.features.equations.run import equations

    case: Any = options.read_case(args)
    folders = output.folders_among(args.out, (".json", *raw_files.SUFFIXES), case.document.files)
    raw = [p for p in args.out if p not in folders and p.suffix.lower() in raw_files.SUFFIXES]
    if args.periodic and not raw:
        raise InputError("--periodic needs a file to write, as in --out residual.casadi.")
    args.out = [path for path in args.out if path not in raw]
    if args.json or args.out or args.open or not raw:
        found = equations(case, args.component)
        args.all = args.all or bool(args.component)
        output.show(args, found)
        output.write_all(args, found, folders)
    if raw:
        exported = case.export_residual() if args.periodic else case.export_dae()
        for path in raw:
            output.note(f"Wrote {exported.save(path)} and {raw_files.legend_of(path)}")
