"""The files that keep a solved case, result.json and traces.csv: written, and opened again."""

import json
import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle.cases.case import BaseCase
from vanecycle.presenting.formats import FORMAT, column_title, csv_text, json_text
from vanecycle.reading import files, limits
from vanecycle.solvers.errors import InputError
from vanecycle.solvers.traces import StoredTraces
from vanecycle.systems.description import Table, Unit
from vanecycle.systems.problem import Outcome

_RECORD, _TRACES = "result.json", "traces.csv"


@dataclass(frozen=True)
class SavedResult:
    """What `Result.save` wrote, in SI."""

    title: str
    inputs: dict[str, Any]
    outputs: dict[str, float]
    warnings: list[str]
    margins: dict[str, float]
    units: dict[str, str]
    traces: StoredTraces
    changes: list[str] = field(default_factory=list)  # laws and parts from Python, in words


def save_result(case: BaseCase, outcome: Outcome, summary: dict[str, Any], folder: Path) -> None:
    """Write both files. The record is the result's `summary`, with its case and its units."""
    sources, units = case.document.files, outcome.problem.units
    traces = outcome.solution.traces
    keys = {path: leaf for path, leaf in case.in_use.items() if leaf.value is not None}
    inputs = {path: _plain(leaf.value) for path, leaf in keys.items()} | outcome.problem.parameters
    if case.problem.free:  # what follows a freed parameter is as it was found
        following = (path for path in keys if path in case.problem.links or path not in case.inputs)
        inputs |= {path: outcome.solution[path] for path in following}
    margins = {name: value for name, value in outcome.margins.items() if math.isfinite(value)}
    names = [*inputs, *outcome.outputs, *margins, *traces]
    record = summary | {
        "title": case.title,
        "inputs": inputs,
        "defaults": [path for path, leaf in keys.items() if not leaf.given],
        "margins": margins,
        "units": {name: units[name] for name in names if name in units},
        "traces": _TRACES if traces else None,
        "case": case.document.listing(folder),
    }
    if traces and "angle" not in traces:  # each of several shafts has an angle of its own
        record["angles"] = {name: traces.angle_of(name) for name in traces}
    if traces:
        titles = [column_title(name, units.get(name, "")) for name in traces]
        files.write_file(folder / _TRACES, csv_text([titles]) + _rows(traces.values()), sources)
    files.write_file(folder / _RECORD, json_text(record), sources)


def _rows(columns: Iterable[np.ndarray]) -> str:
    """The lines of CSV. Each number is spelt only once, as the members of a ring share theirs."""
    columns = list(columns)
    table = np.full((max(map(len, columns)), len(columns)), np.nan)
    for index, column in enumerate(columns):
        table[: len(column), index] = column
    bits, places = np.unique(table.ravel().view(np.int64), return_inverse=True)
    texts = [repr(value) if math.isfinite(value) else "" for value in bits.view(float).tolist()]
    rows = np.array(texts, object)[places].reshape(table.shape).tolist()
    return "".join(f"{','.join(row)}\n" for row in rows)


def _plain(value: Any) -> Any:
    return dict(value.columns) if isinstance(value, Table) else value


def read_result(path: files.PathLike) -> SavedResult:
    """Open a result.json, or the folder that holds it, without solving anything."""
    file = Path(path) / _RECORD if Path(path).is_dir() else Path(path)
    text = files.decode(files.read_bytes(file, limits.TABLE_BYTES), str(file))
    try:
        record = json.loads(text)
        version = operator.index(record["format"])
        names = "title", "inputs", "outputs", "warnings", "margins", "units"
        fields = {name: record[name] for name in names} if version == FORMAT else {}
        fields["changes"] = list(map(str, record.get("changes", ())))
        angles = {name: str(angle) for name, angle in dict(record.get("angles", {})).items()}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{file} is not a result that `vanecycle run --out` wrote.") from None
    if version != FORMAT:
        raise InputError(f"{file} has format {version}, not {FORMAT}. Upgrade vanecycle.")
    arrays = _columns(file.with_name(_TRACES), fields["units"]) if record.get("traces") else {}
    angles = {name: angles.get(name, "angle") for name in arrays}
    for name, angle in angles.items():
        if angle != "angle" and angle in arrays:  # the cells below its end only fill the table
            arrays[name] = arrays[name][: np.isfinite(arrays[angle]).sum()]
    return SavedResult(**fields, traces=StoredTraces(arrays, angles))


def _columns(file: Path, units: dict[str, str]) -> dict[str, np.ndarray]:
    from vanecycle.reading.tables import table_files

    sheet = table_files.read(file).sheet()
    return {
        column.name: np.array(sheet.readings(column, Unit(units.get(column.name, ""))), float)
        for column in sheet.columns
    }
