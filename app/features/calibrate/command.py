"""Fit parameters to a test-bench table, whose columns are paths and outputs with units.

--out DIR writes fitted.toml, a case that runs, beside the fit's figures and a report.
--out FILE.toml writes that case alone. Each result of the fitted case carries the fit's band.

examples:
  vanecycle calibrate dexpand --out fit --open
  vanecycle calibrate my.toml bench.csv --fit machine.leak_area,machine.inlet.discharge_coefficient
  vanecycle calibrate my.toml bench.xlsx --sheet "Day 1" --sheet "Day 2" --fit machine.leak_area
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from vanecycle.features.shared import options, output
from vanecycle.presenting.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    add = parser.add_argument
    add("data", nargs="?", type=Path, metavar="DATA", help="the case's calibrate.data by default")
    options.add_sheet(parser)
    add("--fit", type=options.names, action="extend", metavar="PATH,...", help="what to fit")
    options.add_printing(parser)
    options.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.features.calibrate.result import FILE_NAMES
    from vanecycle.features.calibrate.run import calibrate, with_options

    case = options.read_case(args, args.data)
    case = with_options(case, args.data, args.fit, {"sheet": args.sheet})
    folder = output.design_folder(args, case, FILE_NAMES)
    told: list[str] = []

    def tell(warning: str) -> None:
        told.append(warning)
        output.warn(warning)

    with progress("Solves") as show:
        fit = calibrate(case, lambda solves: show(solves, ""), output.note_tables, tell)
    fit = replace(fit, told=told)
    output.show_design(args, fit, folder, FILE_NAMES[0], fit.changes())
