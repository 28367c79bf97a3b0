"""Compare the models with measurements and references, and write the page that shows it.

examples:
  vanecycle validate                        in a checkout: rewrites docs/validation.md
  vanecycle validate --only thesis --out check
  vanecycle validate --measured tables      also the figures over all the published runs
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.features.shared import options, output
from vanecycle.solvers.errors import InputError, require_known

if TYPE_CHECKING:
    from vanecycle.studies.calibrate.regression import Measurements


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write validation.md here; the default is docs"
    )
    parser.add_argument(
        "--only", type=options.names, metavar="SECTION,...", help="just these; needs --out"
    )
    parser.add_argument(
        "--measured",
        type=Path,
        metavar="DIR",
        help="the published tables that the page names; without them, their last figures are kept",
    )


def run(args: Namespace) -> None:
    from vanecycle.cases import folders
    from vanecycle.reading import files
    from vanecycle.studies.evidence import validation

    if args.only and args.out is None:
        raise InputError("--only would cut docs/validation.md short. Give --out as well.")
    names = args.only or list(validation.SECTIONS)
    require_known(names, validation.SECTIONS, "section")
    if args.measured is not None and not args.measured.is_dir():
        raise InputError(f"--measured {args.measured} is no folder. Give that of the tables.")
    folder = files.make_folder(args.out or "docs")
    folders.refuse_sweep(folder)
    target = folder / "validation.md"
    if target.exists() and b"`vanecycle validate` writes" not in files.read_bytes(target, 10**7):
        raise InputError(f"{target} was not written by this command. Choose another --out.")
    page = validation.Page(
        lambda name, changes: args.api.load(name).set(changes).problem,
        read=partial(_read_runs, args.api),
        folder=folder,
        measured=args.measured,
    )
    text = validation.write(page, names, lambda name: output.note(f"Validating: {name}"))
    with folders.writing(folder, page):
        for path, content in page.plots.items():
            files.write_file(folder / path, content)
        files.write_file(target, text)
    output.note(f"Wrote {target}")


def _read_runs(api: Any, example: str, file: Path | None) -> "Measurements":
    from vanecycle.features.shared import columns
    from vanecycle.studies.calibrate.regression import Measurements

    case, key = api.load(example), "calibrate.data"
    case = case.set({key: columns.source(file)}) if file else case
    table = columns.read_columns(case, key, case.document.written(key), {}, measured=True)
    return Measurements(table.source, table.rows, table.conditions, table.readings)
