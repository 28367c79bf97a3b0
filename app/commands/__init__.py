"""One module a command, each with `add_arguments(parser)` and `run(args)`, and what they share.

A module's docstring is its help: the first paragraph goes above the options, the rest below.
It imports what is slow inside `run`, so that `--help` is instant.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle import files
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from vanecycle.case import Case
    from vanecycle.reading.document import Document


def add_case(parser: ArgumentParser, optional: bool = False) -> None:
    """CASE, --set and --unset."""
    parser.add_argument(
        "case",
        nargs="?" if optional else None,
        metavar="CASE",
        help="a case file, or a shipped example's name",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help='change or add a key, as in "shaft.speed=1800 rpm"; may be repeated',
    )
    parser.add_argument(
        "--unset", action="append", default=[], metavar="PATH", help="remove a key or a table"
    )


def add_sheet(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sheet",
        action="append",
        metavar="NAME",
        help="the workbook's sheet to read, by name or number; repeat it to join several",
    )


def add_printing(parser: ArgumentParser) -> None:
    """--json and --units."""
    parser.add_argument("--json", action="store_true", help="print one JSON object, always in SI")
    parser.add_argument(
        "--units", type=str.lower, choices=("si", "us"), default="si", help="of printed tables"
    )


def add_report(parser: ArgumentParser) -> None:
    """--out DIR and --open."""
    parser.add_argument("--out", type=Path, metavar="DIR", help="write results and a report here")
    parser.add_argument("--open", action="store_true", help="show the report in a browser")


def names(text: str) -> list[str]:
    """An argument's type, for a list with commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def read_document(args: Namespace) -> "Document":
    from vanecycle.reading.document import Document

    document = Document.read(args.case).rewrite(dict.fromkeys(args.unset))
    for setting in args.set:
        document = document.rewrite(_setting(setting))
    return document


def read_case(args: Namespace, table: Path | None = None) -> "Case":
    """A `table` that the command reads besides may be what needs the ambient pressure."""
    from vanecycle.case import Case

    case = Case(read_document(args))
    note_tables(case.tables_read)
    if table is None:
        case.document.check_ambient(vars(args))
    return case


def _setting(text: str) -> dict[str, Any]:
    from vanecycle.reading.toml import parse_toml

    path, _, value = (part.strip() for part in text.partition("="))
    if not path or not value:
        raise InputError(f'--set {text!r} needs a key and a value, as in "shaft.speed=1800 rpm".')
    if value[0] in "[{\"'":
        return {path: parse_toml(f"value = {value}", f"--set {path}")[1]["value"]}
    return {path: value}


def report_folder(
    args: Namespace, names: Iterable[str] = (), inputs: Collection[Path] = ()
) -> Path | None:
    """The folder of --out. --open alone gets one too.

    It is made now, and refused now if a file of these `names` would replace one of the `inputs`,
    so that a bad one costs no solve.
    """
    if args.out is None:
        return temporary_folder() if args.open else None
    from vanecycle.folders import refuse_sweep

    folder = files.make_folder(args.out)
    refuse_sweep(folder)
    for name in names:
        files.refuse_overwrite(folder / name, inputs)
    return folder


def temporary_folder() -> Path:
    import tempfile

    return Path(tempfile.mkdtemp(prefix="vanecycle-"))


def write_report(
    args: Namespace,
    found: Any,
    folder: Path,
    case: "Case | None" = None,
    save: Callable[[Path], object] = lambda folder: None,
) -> None:
    """Write the report, and what `save` writes, in place of any earlier run; open it if asked.

    A command prints its result first, so that a failure here does not lose it.
    """
    from vanecycle import folders, report

    sys.stdout.flush()
    with folders.writing(folder, found, (case or found).document.files) as batch:
        save(folder)
        batch.publish()  # the numbers are safe while the report is drawn
        page = report.write(found, folder, case, args.units)
    if removed := [name for name in batch.removed if name not in batch.contents]:
        note(f"Removed from {folder}, as an earlier run's: {', '.join(removed)}")
    note(f"Report: {page}")
    if args.open:
        import webbrowser

        if not webbrowser.open(page.resolve().as_uri()):
            note("No browser was found. Open the report by hand.")


def note(text: str) -> None:
    print(text, file=sys.stderr)


def note_tables(read: Iterable[Mapping[str, Any]]) -> None:
    """Say what was used and skipped of each table's file."""
    from vanecycle.reading.accounts import lines

    for account in read:
        note("\n  ".join(lines(account)))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


def print_json(record: Mapping[str, Any]) -> None:
    from vanecycle.formats import json_text

    sys.stdout.write(json_text(record))
