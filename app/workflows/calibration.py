"""A calibration as JSON, as files and as tables for the terminal."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vanecycle import display, files
from vanecycle.case import Case
from vanecycle.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.studies.calibrate.result import Calibration
from vanecycle.units import UnitSystem
from vanecycle.workflows import showing

FILE_NAMES = "fitted.toml", "calibration.json", "calibration.csv"


def summary(fit: Calibration) -> dict[str, Any]:
    """The object that `--json` prints. What is unknown or unbounded is null."""
    return {
        "format": FORMAT,
        "parameters": fit.parameters,
        "initial": fit.initial,
        "confidence": fit.confidence,
        "intervals": {
            path: list(map(finite_or_none, ends)) for path, ends in fit.intervals.items()
        },
        "correlation": [list(map(finite_or_none, row)) for row in fit.correlation],
        "errors": {
            name: {kind: finite_or_none(error) for kind, error in errors.items()}
            for name, errors in fit.errors.items()
        },
        "solves": fit.solves,
        "warnings": fit.warnings,
        "tables_read": fit.tables_read,
    }


def save(case: Case, fit: Calibration, folder: Path) -> Path:
    """Returns the fitted case file."""
    fitted, record, table = (folder / name for name in FILE_NAMES)
    files.write_file(record, json_text(summary(fit)), case.document.files)
    titles, cells = zip(*_columns(fit), strict=True)
    rows = zip(*cells, strict=True)
    files.write_file(table, csv_text([titles, *rows]), case.document.files)
    return case.set(fit.parameters).save(fitted)


def _columns(fit: Calibration) -> Iterator[tuple[str, list[Any]]]:
    for path, column in fit.conditions.items():
        yield column_title(path, fit.units[path]), column.tolist()
    for name, comparison in fit.comparisons.items():
        for kind, column in vars(comparison).items():
            title = column_title(f"{name} {kind}", fit.units[name])
            yield title, list(map(finite_or_none, column))


def text(case: Case, fit: Calibration, system: UnitSystem = "si") -> str:
    def row(path: str, value: float) -> tuple[Any, ...]:
        numbers = fit.initial[path], value, *fit.intervals[path]
        cells = [showing.shown(case, path, number, system) for number in numbers]
        return path, *(cell for cell, _ in cells), cells[0][1]

    header = "parameter", "start", "fitted", f"{fit.confidence:.0%} from", "to", "unit"
    errors = [(name, *map(_per_cent, kinds.values())) for name, kinds in fit.errors.items()]
    runs = len(next(iter(fit.comparisons.values())).measured)
    return "\n\n".join(
        [
            f"{display.one_line(case.title)}\n{runs} runs, {fit.solves} solves",
            display.table((row(*item) for item in fit.parameters.items()), header),
            display.table(errors, ("rms error, %", "start", "fitted", "leave-one-out")),
        ]
    )


def _per_cent(share: float) -> float | None:
    return None if math.isnan(share) else float(f"{100 * share:.3g}")
