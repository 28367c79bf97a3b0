"""Find the best design, as the case's [optimize] table states it.

--out DIR writes optimum.toml, a case that runs, beside optimum.json and a report.
--out FILE.toml writes that case alone.

examples:
  vanecycle optimize optimize-ports --out best --open
  vanecycle optimize my.toml --starts 10 --out best.toml
  vanecycle optimize optimize-ports --set "optimize.constraints.indicated_power.min=50 kW"
"""

import itertools
from argparse import ArgumentParser, Namespace

from vanecycle.features.shared import options, output
from vanecycle.presenting.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    parser.add_argument("--starts", type=int, metavar="N", help="descend from N designs")
    options.add_printing(parser)
    options.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.features.optimize.result import CASE_FILE, file_names
    from vanecycle.features.optimize.run import optimize, read_statement, with_options

    case = with_options(options.read_case(args), {"starts": args.starts})
    with case.document.located():
        statement = read_statement(case)
    folder = output.design_folder(args, case, file_names(statement))
    with progress("Designs tried") as show:
        count = itertools.count(1)
        found = optimize(case, lambda step: show(next(count), f"{step.objective:.6g}"))
    output.show_design(args, found, folder, CASE_FILE, found.design)
