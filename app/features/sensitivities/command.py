"""Exact derivatives of outputs by parameters, ranked, and what tolerances add up to.

--out takes a .csv, .json, .npz or .mat file, a .png, .svg or .pdf for the tornado plot,
or a folder for a report.

examples:
  vanecycle sensitivities vane-air-1500 --of indicated_power --wrt machine.inlet.end
  vanecycle sensitivities my.toml --out jacobian.mat --out tornado.png
  vanecycle sensitivities my.toml --of shaft_power --tolerance "machine.eccentricity=10 um"
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from vanecycle.features.shared import options, output
from vanecycle.reading import files
from vanecycle.solvers.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    add = parser.add_argument
    add("--of", type=options.names, action="extend", metavar="OUTPUT,...", help="all by default")
    add("--wrt", type=options.names, action="extend", metavar="PATH,...", help="all by default")
    add("--tolerance", action="append", default=[], metavar="PATH=SIZE", help="plus or minus")
    options.add_printing(parser)
    add("--out", type=Path, action="append", default=[], metavar="FILE", help="may be repeated")
    add("--open", action="store_true", help="show the report in a browser")


def run(args: Namespace) -> None:
    from vanecycle.cases.folders import refuse_sweep
    from vanecycle.cases.result import solve
    from vanecycle.features.sensitivities import jacobian_files
    from vanecycle.features.sensitivities.run import sensitivities

    for setting in args.tolerance:
        if not all(part.strip() for part in setting.partition("=")):
            raise InputError(
                f'--tolerance {setting!r} needs a path and a size, as in "machine.length=10 um". '
                "The solver's own is --set solver.tolerance=1e-6."
            )
        args.set.append(f"tolerances.{setting.strip()}")
    folders = [path for path in args.out if jacobian_files.is_folder(path)]
    case = options.read_case(args)
    for path in args.out:
        files.refuse_overwrite(path, case.document.files)
    for folder in folders:
        refuse_sweep(files.make_folder(folder))
    found = sensitivities(solve(case), args.of, args.wrt)
    if args.json or args.of or args.wrt:
        output.show(args, found)
    else:
        print(found.brief_text(args.units))
        output.warn(*found.warnings)
    for folder in folders or ([output.temporary_folder()] if args.open else []):
        output.write_report(args, found, folder)
    for path in args.out:
        if path not in folders:
            found.write_file(path)
