"""Size a radial, a screw, a scroll, a vane and a piston expander for one duty, and rank them.

The case gives a fluid, [supply], [exhaust], and in [size] a mass_flow or a power. Each machine is
then simulated at that duty. --out writes a case file for each, which `vanecycle run` solves.

With --optimize, each machine's proportions, ports and speed are first optimised for its efficiency,
which may take minutes.

examples:
  vanecycle size size-r245fa
  vanecycle size size-r245fa --optimize --out best
  vanecycle size size-r245fa --set size.weights.efficiency=3 --set size.simulate=false
  vanecycle size size-r245fa --unset size.mass_flow --set "size.power=10 kW" --out sized
"""

from argparse import ArgumentParser, Namespace

from vanecycle.features.shared import options, output
from vanecycle.reading import files


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    meaning = "optimise each machine before it is ranked"
    parser.add_argument("--optimize", action="store_true", help=meaning)
    options.add_printing(parser)
    options.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.features.size.run import select

    document = options.read_document(args)
    if args.optimize:
        document = document.set({"size.optimize": True})
    folder = output.report_folder(args)
    selection = select(document, args.api.Case, output.note)
    if folder is not None:
        for machine in selection.cases:
            files.refuse_overwrite(folder / f"{machine}.toml", document.files)
    output.show(args, selection, folder, notes=int(folder is None))
    if folder is None and selection.cases and not args.json:
        output.note("Add --out DIR to get a case file for each machine.")
