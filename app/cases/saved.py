"""The files that keep a solved case, result.json and traces.csv: written, and opened again."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle.cases.case import BaseCase
from vanecycle.presenting.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.reading import files, limits
from vanecycle.reading.tables import table_files
from vanecycle.solvers.errors import InputError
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
    traces: dict[str, np.ndarray]


def save_result(case: BaseCase, outcome: Outcome, summary: dict[str, Any], folder: Path) -> None:
    """Write both files. The record is the result's `summary`, with its case and its units."""
    sources, units = case.document.files, outcome.problem.units
    traces = sorted(outcome.traces, key=lambda name: name != "angle")
    inputs = {path: _plain(leaf.value) for path, leaf in case.inputs.items()}
    inputs |= outcome.problem.parameters
    margins = {name: value for name, value in outcome.margins.items() if math.isfinite(value)}
    names = [*inputs, *outcome.outputs, *margins, *traces]
    record = summary | {
        "title": case.title,
        "inputs": inputs,
        "defaults": [path for path, leaf in case.inputs.items() if not leaf.given],
        "margins": margins,
        "units": {name: units[name] for name in names if name in units},
        "traces": _TRACES if traces else None,
        "case": case.document.to_toml(folder),
    }
    if traces:
        titles = [column_title(name, units.get(name, "")) for name in traces]
        values = np.column_stack([outcome.traces[name] for name in traces]).tolist()
        rows = [[finite_or_none(value) for value in row] for row in values]
        files.write_file(folder / _TRACES, csv_text([titles, *rows]), sources)
    files.write_file(folder / _RECORD, json_text(record), sources)


def _plain(value: Any) -> Any:
    return dict(value.columns) if isinstance(value, Table) else value


def read_result(path: files.PathLike) -> SavedResult:
    """Open a result.json, or the folder that holds it, without solving anything."""
    file = Path(path) / _RECORD if Path(path).is_dir() else Path(path)
    text = files.decode(files.read_bytes(file, limits.TABLE_BYTES), str(file))
    try:
        record = json.loads(text)
        version = record["format"]
        names = "title", "inputs", "outputs", "warnings", "margins", "units"
        fields = {name: record[name] for name in names} if version == FORMAT else {}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{file} is not a result that `vanecycle run --out` wrote.") from None
    if version != FORMAT:
        raise InputError(f"{file} has format {version}, not {FORMAT}. Upgrade vanecycle.")
    traces = {}
    if record.get("traces"):
        sheet = table_files.read(file.with_name(_TRACES)).sheet()
        for column in sheet.columns:
            unit = Unit(fields["units"].get(column.name, ""))
            traces[column.name] = np.array(sheet.readings(column, unit), dtype=float)
    return SavedResult(**fields, traces=traces)
