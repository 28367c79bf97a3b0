"""Exact derivatives of outputs by parameters, ranked, and what tolerances add up to.

--out takes a .csv, .json, .npz or .mat file, a .png, .svg or .pdf for the tornado plot,
or a folder for a report.

examples:
  vanecycle sensitivities vane-air-1500 --of indicated_power --wrt machine.inlet.end
  vanecycle sensitivities my.toml --out jacobian.mat --out tornado.png
  vanecycle sensitivities my.toml --of shaft_power --tolerance "machine.eccentricity=10 um"
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from vanecycle import commands, files
from vanecycle.solvers.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser)
    add = parser.add_argument
    add("--of", type=commands.names, action="extend", metavar="OUTPUT,...", help="all by default")
    add("--wrt", type=commands.names, action="extend", metavar="PATH,...", help="all by default")
    add("--tolerance", action="append", default=[], metavar="PATH=SIZE", help="plus or minus")
    commands.add_printing(parser)
    add("--out", type=Path, action="append", default=[], metavar="FILE", help="may be repeated")
    add("--open", action="store_true", help="show the report in a browser")


def run(args: Namespace) -> None:
    from vanecycle.folders import refuse_sweep
    from vanecycle.workflows import jacobian_files, sensitivities

    for setting in args.tolerance:
        if not all(part.strip() for part in setting.partition("=")):
            raise InputError(
                f'--tolerance {setting!r} needs a path and a size, as in "machine.length=10 um". '
                "The solver's own is --set solver.tolerance=1e-6."
            )
        args.set.append(f"tolerances.{setting.strip()}")
    folders = [path for path in args.out if jacobian_files.is_folder(path)]
    case = commands.read_case(args)
    for path in args.out:
        files.refuse_overwrite(path, case.document.files)
    for folder in folders:
        refuse_sweep(files.make_folder(folder))
    result = case.solve()
    found = sensitivities.sensitivities(result, args.of, args.wrt)
    if args.json:
        commands.print_json(sensitivities.summary(result, found))
    else:
        print(sensitivities.text(result.case, found, args.units, brief=not (args.of or args.wrt)))
    commands.warn(result.warnings)
    if args.open and not folders:
        folders = [commands.temporary_folder()]
    save = partial(jacobian_files.save, result, found)
    for folder in folders:
        commands.write_report(args, found, folder, result.case, save)
    for path in args.out:
        if path not in folders:
            save(path)
