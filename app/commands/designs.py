"""What `optimize` and `calibrate` share: each finds values, and writes them as a case."""

from argparse import Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from vanecycle import commands, files
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from vanecycle.case import Case
    from vanecycle.units import UnitSystem


class Writer(Protocol):
    """The module of `workflows` that writes a study's result."""

    def save(self, case: "Case", found: Any, folder: Path, /) -> Path: ...
    def summary(self, found: Any, /) -> dict[str, Any]: ...
    def text(self, case: "Case", found: Any, system: "UnitSystem", /) -> str: ...


def destination(args: Namespace, case: "Case", names: Iterable[str]) -> Path | None:
    """The folder for files of these `names`; None if --out is absent or is a lone case file."""
    if args.out and args.out.suffix.lower() == ".toml":
        if args.open:
            raise InputError("--open needs a report, so give --out a folder.")
        files.refuse_overwrite(args.out, case.document.files)
        files.make_folder(args.out.parent)
        return None
    return commands.report_folder(args, names, case.document.files)


def conclude(
    args: Namespace,
    folder: Path | None,
    case: "Case",
    found: Any,
    values: Mapping[str, Any],
    writer: Writer,
) -> None:
    """Print, save and report what a study `found`, whose new case has these `values`."""
    if args.json:
        commands.print_json(writer.summary(found))
    else:
        print(writer.text(case, found, args.units))
    commands.warn(found.warnings)
    if folder is not None:
        saved: list[Path] = []
        commands.write_report(
            args, found, folder, case, lambda into: saved.append(writer.save(case, found, into))
        )
        commands.note(f"Case: {saved[0]}")
    elif args.out:
        commands.note(f"Case: {case.set(values).save(args.out)}")
    elif not args.json:
        commands.note("--out DIR writes this as a case file, with a report.")
