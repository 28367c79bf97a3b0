"""Compare the models with measurements and references, and write the page that shows it.

examples:
  vanecycle validate                        in a checkout: rewrites docs/validation.md
  vanecycle validate --only thesis --out check
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from vanecycle.features.shared import options, output
from vanecycle.solvers.errors import InputError, require_known


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write validation.md here; the default is docs"
    )
    parser.add_argument(
        "--only", type=options.names, metavar="SECTION,...", help="just these; needs --out"
    )


def run(args: Namespace) -> None:
    from vanecycle.cases import folders
    from vanecycle.reading import files
    from vanecycle.studies.evidence import validation

    if args.only and args.out is None:
        raise InputError("--only would cut docs/validation.md short. Give --out as well.")
    names = args.only or list(validation.SECTIONS)
    require_known(names, validation.SECTIONS, "section")
    folder = files.make_folder(args.out or "docs")
    folders.refuse_sweep(folder)
    target = folder / "validation.md"
    if target.exists() and b"`vanecycle validate` writes" not in files.read_bytes(target, 10**7):
        raise InputError(f"{target} was not written by this command. Choose another --out.")
    page = validation.Page(lambda name, changes: args.api.load(name).set(changes).problem)
    text = validation.write(page, names, lambda name: output.note(f"Validating: {name}"))
    with folders.writing(folder, page):
        for path, content in page.plots.items():
            files.write_file(folder / path, content)
        files.write_file(target, text)
    output.note(f"Wrote {target}")
