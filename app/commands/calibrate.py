"""Fit parameters to a test-bench table, whose columns are paths and outputs with units.

--out DIR writes fitted.toml, a case that runs, beside the fit's figures and a report.
--out FILE.toml writes that case alone.

examples:
  vanecycle calibrate dexpand --out fit --open
  vanecycle calibrate my.toml bench.csv --fit machine.leak_area,machine.inlet.discharge_coefficient
  vanecycle calibrate my.toml bench.xlsx --sheet "Day 1" --sheet "Day 2" --fit machine.leak_area
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from vanecycle import commands
from vanecycle.commands.designs import conclude, destination
from vanecycle.commands.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser)
    add = parser.add_argument
    add("data", nargs="?", type=Path, metavar="DATA", help="the case's calibrate.data by default")
    commands.add_sheet(parser)
    add("--fit", type=commands.names, action="extend", metavar="PATH,...", help="what to fit")
    commands.add_printing(parser)
    commands.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.workflows import calibrate, calibration

    case = commands.read_case(args, args.data)
    case = calibrate.restated(case, args.data, args.fit, {"sheet": args.sheet})
    folder = destination(args, case, calibration.FILE_NAMES)
    with progress("Solves") as show:
        fit = calibrate.calibrate(case, lambda solves: show(solves, ""), commands.note_tables)
    conclude(args, folder, case, fit, fit.parameters, calibration)
