"""The numbers and the file names of a changed document, as its saved text has them."""

import os
from pathlib import Path
from typing import Any

from vanecycle.reading import units
from vanecycle.reading.sections import SI, Reader
from vanecycle.reading.toml import paths
from vanecycle.systems.description import Unit


def spelt(
    reader: Reader, system: units.UsualSystem, exact: bool, path: str, value: Any, old: Any
) -> Any:
    """A number from Python in the unit of the `old` value or, if `exact`, unrounded in SI."""
    if not isinstance(value, SI):
        return value
    known = {"ambient_pressure": Unit("Pa")} | reader.units
    key = paths.matching(path, known)
    if key is None:
        return int(value) if value.is_integer() else float(value)
    if exact:
        return f"{float(value)!r} {known[key].symbol}" if known[key].symbol else float(value)
    return units.written(float(value), *units.unit_like(known[key], old, reader.ambient, system))


def relative(file: Path, folder: Path) -> str:
    """The name by which a case in this `folder` finds the file."""
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
