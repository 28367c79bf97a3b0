"""Draw a case's machine, with its dimensions, on an A3 sheet.

--out FILE writes a .dxf, .svg, .pdf or .png. A DXF has the machine at its true size, with real
dimensions and layers. --out DIR writes the first three, beside a report. Each machine of a plant
gets a sheet of its own.

examples:
  vanecycle draw dexpand --out dexpand.dxf
  vanecycle draw best/optimum.toml --out optimum.pdf --units us
  vanecycle draw two-stages --machine second --out second.svg
"""

from argparse import ArgumentParser, Namespace

from vanecycle.features.shared import options, output
from vanecycle.reading import files
from vanecycle.solvers.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    parser.add_argument("--machine", metavar="NAME", help="draw only this machine of a plant")
    options.add_printing(parser)
    options.add_report(parser)


def run(args: Namespace) -> None:
    from vanecycle.features.draw.result import format_of
    from vanecycle.features.draw.run import draw

    case = options.read_case(args)
    is_file = args.out is not None and args.out.suffix and not args.out.is_dir()
    if is_file:
        format_of(args.out)
        files.refuse_overwrite(args.out, case.document.files)
        if args.open:
            raise InputError("--open needs a report, so give --out a folder.")
    system = case.document.case_units().base if args.units == "case" else args.units or "si"
    found = draw(case, args.machine, system)
    output.show(args, found, None if is_file else output.report_folder(args), int(not args.out))
    if is_file:
        output.note(f"Drawing: {found.save(args.out)}")
    elif not (args.out or args.open or args.json):
        output.note("--out FILE.dxf, .svg or .pdf writes the drawing.")
