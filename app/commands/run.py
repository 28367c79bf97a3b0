"""Solve a case and print its outputs.

examples:
  vanecycle run vane-air-1500
  vanecycle run my.toml --set "shaft.speed=1800 rpm" --set machine.vanes=6 --json
  vanecycle run my.toml --out results --open
"""

from argparse import ArgumentParser, Namespace

from vanecycle import commands


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser)
    commands.add_printing(parser)
    commands.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.case import check_studies

    case = commands.read_case(args)
    check_studies(case)
    folder = commands.report_folder(args, ["result.json"], case.document.files)
    result = case.solve()
    if case.studies:
        from vanecycle.workflows.mentions import unknown_outputs

        result.warnings += unknown_outputs(case)
    if args.json:
        commands.print_json(result.summary())
    else:
        from vanecycle.display import result_text

        print(result_text(result, args.units))
    commands.warn(result.warnings)
    if folder is not None:
        commands.write_report(args, result, folder, case, result.save)
