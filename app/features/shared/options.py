"""The options that several commands share, and the case that they describe."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.features.shared import output
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from vanecycle.cases.case import BaseCase
    from vanecycle.cases.document import Document


def add_case(parser: ArgumentParser, optional: bool = False) -> None:
    """Add CASE, --set and --unset."""
    add = parser.add_argument
    meaning = "a case file, or a shipped example's name"
    add("case", nargs="?" if optional else None, metavar="CASE", help=meaning)
    meaning = 'change or add a key, as in "shaft.speed=1800 rpm"; may be repeated'
    add("--set", action="append", default=[], metavar="PATH=VALUE", help=meaning)
    add("--unset", action="append", default=[], metavar="PATH", help="remove a key or a table")


def add_sheet(parser: ArgumentParser) -> None:
    meaning = "the workbook's sheet to read, by name or number; repeat it to join several"
    parser.add_argument("--sheet", action="append", metavar="NAME", help=meaning)


def add_printing(parser: ArgumentParser) -> None:
    """Add --all, --json and --units."""
    add = parser.add_argument
    add("--all", action="store_true", help="print every row on a terminal, as a pipe always gets")
    add("--json", action="store_true", help="print one JSON object, always in SI")
    meaning = "of tables; by default the case's own, but si into a pipe or a file"
    add("--units", type=str.lower, choices=("si", "us", "case"), help=meaning)


def add_report(parser: ArgumentParser) -> None:
    """Add --out DIR and --open."""
    parser.add_argument("--out", type=Path, metavar="DIR", help="write results and a report here")
    parser.add_argument("--open", action="store_true", help="show the report in a browser")


def add_files(parser: ArgumentParser) -> None:
    """Add --out, for any number of files and folders, and --open."""
    add = parser.add_argument
    add("--out", type=Path, action="append", default=[], metavar="FILE", help="may be repeated")
    add("--open", action="store_true", help="show the report in a browser")


def names(text: str) -> list[str]:
    """An argument's type, for a list with commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def read_document(args: Namespace) -> "Document":
    from vanecycle.cases.document import Document

    document = Document.read(args.case).rewrite(dict.fromkeys(args.unset))
    for setting in args.set:
        document = document.rewrite(_setting(setting))
    return document


def read_case(args: Namespace, table: Path | None = None) -> "BaseCase":
    """The case of CASE, --set and --unset. A `table` read besides may need its ambient pressure."""
    case = args.api.Case(read_document(args))
    output.note_tables(case.tables_read)
    if table is None:
        case.document.check_ambient(vars(args) | {"api": None})
    return case


def _setting(text: str) -> dict[str, Any]:
    from vanecycle.reading.toml.parsing import parse_toml

    path, _, value = (part.strip() for part in text.partition("="))
    if not path or not value:
        raise InputError(f'--set {text!r} needs a key and a value, as in "shaft.speed=1800 rpm".')
    if value[0] in "[{\"'":
        return {path: parse_toml(f"value = {value}", f"--set {path}")[1]["value"]}
    return {path: value}
