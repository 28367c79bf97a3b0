"""Solve a case and print its outputs.

examples:
  vanecycle run vane-air-1500
  vanecycle run my.toml --set "shaft.speed=1800 rpm" --set machine.vanes=6 --json
  vanecycle run my.toml --out results --open
"""

from argparse import ArgumentParser, Namespace

from vanecycle.features.shared import options, output


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_printing(parser)
    options.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.cases.result import solve
    from vanecycle.cases.study_tables import check_paths, unknown_outputs

    case = options.read_case(args)
    check_paths(case)
    folder = output.report_folder(args, ["result.json"], case.document.files)
    result = solve(case)
    result.warnings += unknown_outputs(case)
    output.show(args, result, folder)
