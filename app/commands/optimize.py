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

from vanecycle import commands
from vanecycle.commands.designs import conclude, destination
from vanecycle.commands.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser)
    parser.add_argument("--starts", type=int, metavar="N", help="descend from N designs")
    commands.add_printing(parser)
    commands.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.workflows import optimize, optimum

    case = optimize.restated(commands.read_case(args), {"starts": args.starts})
    with case.document.located():
        statement = optimize.read_statement(case)
    folder = destination(args, case, optimum.file_names(statement))
    with progress("Designs tried") as show:
        count = itertools.count(1)
        found = optimize.optimize(case, lambda step: show(next(count), f"{step.objective:.6g}"))
    conclude(args, folder, case, found, found.design, optimum)
