"""How a command hands over its result: printed, saved and reported."""

import sys
from argparse import Namespace
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.reading import files
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from vanecycle.cases.case import BaseCase
    from vanecycle.cases.reportable import Reportable
    from vanecycle.presenting.blocks import Brief
    from vanecycle.presenting.scales import Scales


def show(args: Namespace, found: "Reportable", folder: Path | None = None, notes: int = 0) -> None:
    """Print a result and its warnings, and then write its files and report into any `folder`.

    A screen keeps room for the report's line, and for as many `notes` of the command's own.
    """
    if on_screen(args):
        scales = found.tidy_scales(args.units or "case", plain=True)
        brief, whole = partial(found.brief, scales), partial(_grouped, found, scales)
        notes += bool(args.out or args.open)
        show_screen(args, found.printed_warnings(), found.heading(), brief, whole, notes)
    else:
        if args.json:
            print_json(found.summary())
        else:
            print(found.text(args.units or "si", args.all))
        warn(*found.printed_warnings())
    if folder is not None:
        write_report(args, found, folder)


def on_screen(args: Namespace) -> bool:
    """Whether a person reads the tables as they are printed, and not a program or a file."""
    return not args.json and sys.stdout.isatty()


def _grouped(found: "Reportable", scales: "Scales") -> str:
    from vanecycle.presenting import groups, terminal

    blocks = (groups.titled(each, scales.own, scales.freed) for each in found.all_blocks(scales))
    return terminal.text(found.heading(), blocks)


def show_screen(
    args: Namespace,
    warnings: Sequence[str],
    heading: str,
    brief: Callable[[], "Brief"],
    whole: Callable[[], str],
    notes: int = 0,
) -> None:
    """Print the warnings, and then the `brief` cut to one screen or, with --all, the `whole`."""
    from vanecycle.presenting import screen

    size, lines, rest = screen.size(), list[str](), []
    if not sys.stderr.isatty():
        warn(*warnings)
    elif warnings:
        uncut = screen.whole_warnings(warnings, size.columns)
        room = size._replace(lines=size.lines - notes)
        lines = uncut if args.all else screen.short_warnings(warnings, room)
        rest = [] if lines == uncut else ["the warnings in full"]
        note("\n".join([*lines, ""]))
    if args.all:
        print(whole())
        return
    # The prompt and the last remark take a line each.
    height = min(screen.LINES, size.lines - len(lines) - bool(lines)) - notes - 2
    short = brief()
    printed, is_all = screen.summary(heading, short, size.columns, height)
    if short.rest or not is_all:
        rest.insert(0, short.rest or "every row")
    print("\n".join(printed + [f"--all shows {', and '.join(rest)}."] * bool(rest)))


def report_folder(
    args: Namespace, names: Iterable[str] = (), inputs: Collection[Path] = ()
) -> Path | None:
    """The folder of --out. --open alone gets one too.

    It is made now, and refused now if a file of these `names` would replace one of the `inputs`,
    so that a bad one costs no solve.
    """
    if args.out is None:
        return temporary_folder() if args.open else None
    from vanecycle.cases.folders import refuse_sweep

    folder = files.make_folder(args.out)
    refuse_sweep(folder)
    for name in names:
        files.refuse_overwrite(folder / name, inputs)
    return folder


def folders_among(
    paths: Sequence[Path], suffixes: Sequence[str], inputs: Collection[Path]
) -> list[Path]:
    """The folders among several --out, made now. Any other must be a new file of a known type."""
    from vanecycle.cases.folders import refuse_sweep

    folders = [path for path in paths if path.is_dir() or not path.suffix]
    for path in paths:
        if path not in folders and path.suffix.lower() not in suffixes:
            raise InputError(
                f"--out {path} must be a folder, or end in one of {', '.join(suffixes)}."
            )
        files.refuse_overwrite(path, inputs)
    for folder in folders:
        refuse_sweep(files.make_folder(folder))
    return folders


def write_all(args: Namespace, found: Any, folders: Sequence[Path]) -> None:
    """Write a report into each of the `folders` of --out, and each other path by `write_file`."""
    for folder in folders or ([temporary_folder()] if args.open else []):
        write_report(args, found, folder)
    for path in args.out:
        if path not in folders:
            found.write_file(path)


def temporary_folder() -> Path:
    import tempfile

    return Path(tempfile.mkdtemp(prefix="vanecycle-"))


def write_report(args: Namespace, found: "Reportable", folder: Path) -> None:
    """Write a result's files and report in place of any earlier run's, and open it if asked."""
    from vanecycle.cases import folders, report_files

    sys.stdout.flush()  # the result has been printed, so a failure here does not lose it
    with folders.writing(folder, found, found.document.files) as batch:
        found.write_files(folder)
        batch.publish()  # the numbers are safe while the report is drawn
        page = report_files.write(found, folder, None, found.unit_system(args.units or "case"))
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
    from vanecycle.reading.tables.accounts import lines

    for account in read:
        note("\n  ".join(lines(account)))


def warn(*warnings: str) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


def print_json(record: Mapping[str, Any]) -> None:
    from vanecycle.presenting.formats import json_text

    sys.stdout.write(json_text(record))


def design_folder(args: Namespace, case: "BaseCase", names: Iterable[str]) -> Path | None:
    """The folder for a study that finds a new case; None if --out is absent or is a case file."""
    if args.out and args.out.suffix.lower() == ".toml":
        if args.open:
            raise InputError("--open needs a report, so give --out a folder.")
        files.refuse_overwrite(args.out, case.document.files)
        files.make_folder(args.out.parent)
        return None
    return report_folder(args, names, case.document.files)


def show_design(
    args: Namespace, found: "Reportable", folder: Path | None, name: str, values: Mapping[str, Any]
) -> None:
    """`show` a result whose new case has these `values`, and is the file `name` in a folder."""
    show(args, found, folder, notes=int(folder is not None or not args.out))
    if folder is not None:
        note(f"Case: {folder / name}")
    elif args.out:
        note(f"Case: {found.case.set(values).save(args.out)}")
    elif not args.json:
        note("--out DIR writes this as a case file, with a report.")
