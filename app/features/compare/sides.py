"""One side of a comparison, from a case, a result, or the files of a stored one."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vanecycle import examples
from vanecycle.cases.case import BaseCase
from vanecycle.cases.document import Document
from vanecycle.cases.result import Result, solve
from vanecycle.cases.saved import SavedResult, read_result
from vanecycle.presenting.formats import FORMAT
from vanecycle.reading import files, limits
from vanecycle.reading.units import UnitSystem, unit_by_name
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Table

_RESULT = "result.json"
_DESIGNS = "optimum.json", "frozen.json"  # each has its case beside it, as a .toml of its name


class Side(NamedTuple):
    """All in SI."""

    name: str  # as the user gave it
    title: str
    inputs: Mapping[str, Any]
    outputs: Mapping[str, float]
    units: Mapping[str, Any]
    warnings: list[str]
    traces: Mapping[str, np.ndarray]
    files: list[Path]
    system: UnitSystem = "si"  # the units that its case was written in, where that is known


def stored_record(source: files.PathLike) -> Path | None:
    """The JSON file of a stored result; None if the source is to be read as a case."""
    name = os.fspath(source)
    if not os.path.isdir(name):  # noqa: PTH112, as Path refuses some names
        return Path(name) if name.lower().endswith(".json") else None
    for record in (_RESULT, *_DESIGNS):
        if Path(name, record).is_file():
            return Path(name, record)
    if name in examples.shipped():
        return None
    raise InputError(
        f"The folder {name} holds no result of `vanecycle run`, `optimize` or `freeze`. Give such "
        "a folder, or a case file."
    )


def side_of(source: Any, kind: type[BaseCase]) -> Side:
    if isinstance(source, str | os.PathLike):
        if (record := stored_record(source)) is not None:
            return _of_design(record, kind) if record.name in _DESIGNS else _of_record(record)
        source = kind(Document.read(source))
    if isinstance(source, BaseCase):
        source = solve(source)
    if isinstance(source, Result):
        return _of_case(source.case, source.outputs, source.warnings, source.traces)
    if isinstance(source, SavedResult):
        return _of_saved(source, source.title, [])
    raise InputError(
        f"A {type(source).__name__} cannot be compared. Give a case, its result, or the path of "
        "either."
    )


def _of_case(case: BaseCase, outputs: Mapping[str, float], warnings: list, traces: Any) -> Side:
    inputs = {
        path: dict(leaf.value.columns) if isinstance(leaf.value, Table) else leaf.value
        for path, leaf in case.in_use.items()
        if leaf.value is not None
    }
    inputs = json.loads(json.dumps(inputs | case.problem.parameters, default=str))  # as if stored
    inputs |= _told(case.problem.changes.told)
    document, units = case.document, case.units_by_name()
    known = outputs, units, warnings, traces, document.files
    return Side(document.name, case.title, inputs, *known, document.case_units())


def _told(changes: list[str]) -> dict[str, str]:
    return {"changes in Python": "; ".join(changes)} if changes else {}


def _of_saved(saved: SavedResult, name: str, sources: list[Path]) -> Side:
    numbers = saved.inputs | _told(saved.changes), saved.outputs, saved.units
    return Side(name, saved.title, *numbers, saved.warnings, saved.traces, sources)


def _of_record(record: Path) -> Side:
    saved = read_result(record)
    texts = [saved.title, *saved.units.values()] if isinstance(saved.units, dict) else [None]
    whole = isinstance(saved.inputs, dict) and all(isinstance(text, str) for text in texts)
    if not (whole and _are_outputs(saved.outputs) and isinstance(saved.warnings, list)):
        raise InputError(f"{record} is not a result that `vanecycle run --out` wrote.")
    return _of_saved(saved, _called(record), [record])._replace(system=_written_in(record, saved))


def _written_in(record: Path, saved: SavedResult) -> UnitSystem:
    """The units of the case's text, which a stored result keeps."""
    try:
        text = files.decode(files.read_bytes(record, limits.TABLE_BYTES), str(record))
        document = Document.parse(str(json.loads(text).get("case") or ""))
        for path in saved.inputs.keys() & saved.units.keys():
            document.reader.units[path] = unit_by_name(path, saved.units[path])
        return document.case_units()
    except InputError:
        return "si"


def _of_design(record: Path, kind: type[BaseCase]) -> Side:
    """The stored outputs of an optimum or a frozen design, with the inputs of its case."""
    text, stored = files.decode(files.read_bytes(record, limits.TABLE_BYTES), str(record)), None
    with suppress(ValueError, RecursionError):
        stored = json.loads(text)
    known = isinstance(stored, dict) and stored.get("format") == FORMAT
    if stored is None or not known or not _are_outputs(stored.get("outputs")):
        raise InputError(f"{record} is not a result that this version of vanecycle can read.")
    case = kind(Document.read(record.with_suffix(".toml")))
    side = _of_case(case, stored["outputs"], list(stored.get("warnings") or ()), {})
    return side._replace(name=_called(record), files=[record, *side.files])


def _are_outputs(values: Any) -> bool:
    return isinstance(values, dict) and all(
        type(value) in (int, float) and abs(value) < 1e300 for value in values.values()
    )


def _called(record: Path) -> str:
    named_by_folder = record.name in (_RESULT, *_DESIGNS) and record.parent.name
    return str(record.parent if named_by_folder else record)
