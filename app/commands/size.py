"""Size a radial, a screw, a scroll, a vane and a piston expander for one duty, and rank them.

The case gives a fluid, [supply], [exhaust], and in [size] a mass_flow or a power. Each machine is
then simulated at that duty. --out writes a case file for each, which `vanecycle run` solves.

examples:
  vanecycle size size-r245fa
  vanecycle size size-r245fa --set size.weights.efficiency=3 --set size.simulate=false
  vanecycle size size-r245fa --unset size.mass_flow --set "size.power=10 kW" --out sized
"""

from argparse import ArgumentParser, Namespace

from vanecycle import commands, files


def add_arguments(parser: ArgumentParser) -> None:
    commands.add_case(parser)
    commands.add_printing(parser)
    commands.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.workflows.size import select

    document = commands.read_document(args)
    folder = commands.report_folder(args)
    selection = select(document, commands.note)
    if folder is not None:
        for machine in selection.cases:
            files.refuse_overwrite(folder / f"{machine}.toml", document.files)
    if args.json:
        commands.print_json(selection.summary())
    else:
        print(selection.text(args.units))
    commands.warn(selection.warnings)
    if folder is not None:
        commands.write_report(args, selection, folder, save=selection.save)
    elif selection.cases and not args.json:
        commands.note("Add --out DIR to get a case file for each machine.")
