"""A sweep's points as CSV, as JSON and as a table for the terminal."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vanecycle import display
from vanecycle.case import Case
from vanecycle.formats import FORMAT, column_title, finite_or_none
from vanecycle.studies.sweep.result import Sweep
from vanecycle.units import UnitSystem
from vanecycle.workflows import showing

REMARKS = "failure", "warnings"  # the last columns, after the paths and the outputs
_ROWS_PRINTED = 30
_COLUMNS_PRINTED = 4
_HEADLINES = "net_power", "thermal_efficiency", "shaft_power", "isentropic_efficiency", "mass_flow"


def csv_rows(result: Sweep) -> Iterator[list[Any]]:
    named = result.inputs | result.outputs
    titles = [
        column_title(name, result.units[name]) if column.dtype == float else name
        for name, column in named.items()
    ]
    yield [*titles, *REMARKS]
    for row in range(len(result)):
        cells = [_cell(column.item(row)) for column in named.values()]
        yield [*cells, result.failures.get(row), result.warnings.get(row)]


def _cell(value: Any) -> Any:
    return finite_or_none(value) if isinstance(value, float) else value


def summary(result: Sweep, warnings: list[str]) -> dict[str, Any]:
    """The object that `--json` prints, with the `warnings` of the plan before its own."""

    def cells(named: dict[str, np.ndarray], row: int) -> dict[str, Any]:
        return {name: _cell(column.item(row)) for name, column in named.items()}

    points = [
        {
            "inputs": cells(result.inputs, row),
            "outputs": None if row in result.failures else cells(result.outputs, row),
            "failure": result.failures.get(row),
            "warnings": [result.warnings[row]] if row in result.warnings else [],
        }
        for row in range(len(result))
    ]
    return {
        "format": FORMAT,
        "points": points,
        "shape": result.shape,
        "warnings": [*warnings, *notices(result)],
        "tables_read": result.tables_read,
    }


def notices(result: Sweep) -> list[str]:
    return [
        f"{len(rows)} of {len(result)} points {what}. The first, in row {min(rows) + 1}: "
        f"{rows[min(rows)]}"
        for rows, what in ((result.failures, "failed"), (result.warnings, "have warnings"))
        if rows
    ]


def text(case: Case, result: Sweep, system: UnitSystem) -> str:
    """A small sweep row by row, and a large one by the range of each output."""
    counts = f"{len(result)} points, {len(result.failures)} failed"
    resumed = f", {result.resumed} from an earlier run" if result.resumed else ""
    table = _ranges if len(result) > _ROWS_PRINTED else _points
    return f"{display.one_line(case.title)}\n{counts}{resumed}\n\n{table(case, result, system)}"


def _ranges(case: Case, result: Sweep, system: UnitSystem) -> str:
    rows = []
    for name, column in result.outputs.items():
        if np.isfinite(column).any():
            least, unit = showing.shown(case, name, float(np.nanmin(column)), system)
            greatest, _ = showing.shown(case, name, float(np.nanmax(column)), system)
            rows.append((name, least, greatest, unit))
    return display.table(rows, ("output", "least", "greatest", "unit"))


def _points(case: Case, result: Sweep, system: UnitSystem) -> str:
    names = sorted(result.outputs, key=lambda name: name not in _HEADLINES)[:_COLUMNS_PRINTED]
    rows = [
        {name: result[name].item(row) for name in (*result.inputs, *names)}
        for row in range(len(result))
    ]
    return showing.listing(case, rows, system)
