"""Run a cycle in time, as the case's [transient] table states it.

With a [combustor] and no duration, it runs until the lithium is gone.
--out DIR writes transient.csv and transient.json, beside a report.

examples:
  vanecycle transient venus-mission --of mission_hours --wrt combustor.lithium --out mission
  vanecycle transient steam-start-up --set "shaft.inertia=0.1 kg*m^2"
  vanecycle transient orc-step --json
"""

import itertools
from argparse import ArgumentParser, Namespace
from functools import partial

from vanecycle import commands
from vanecycle.commands.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser)
    add = partial(parser.add_argument, type=commands.names, action="extend")
    add("--of", metavar="OUTPUT,...", help="end values to differentiate; all by default")
    add("--wrt", metavar="PATH,...", help="parameters to differentiate by", default=[])
    commands.add_printing(parser)
    commands.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.workflows import transient

    case = commands.read_case(args)
    folder = commands.report_folder(args, transient.FILE_NAMES, case.document.files)
    with progress("Time steps") as show:
        count = itertools.count(1)
        found = transient.transient(
            case, args.of, args.wrt, lambda time: show(next(count), f"{time:.4g} s")
        )
    if args.json:
        commands.print_json(transient.summary(found))
    else:
        print(transient.text(case, found, args.units))
    commands.warn(found.warnings)
    if folder is not None:
        commands.write_report(args, found, folder, case, partial(transient.save, case, found))
