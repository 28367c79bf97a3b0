"""A calibration as JSON, as files and as tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.calibrate.figures import figures
from vanecycle.presenting.blocks import Block, TableBlock
from vanecycle.presenting.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.studies.calibrate.result import Calibration

FILE_NAMES = "fitted.toml", "calibration.json", "calibration.csv"


@dataclass(frozen=True, repr=False)
class CalibrationResult(Calibration, StudyResult):
    """The parameters of a case that were fitted to a bench table, in SI."""

    kind, report_kind = "Calibration", "Calibration"
    figure_blocks = figures

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints. What is unknown or unbounded is null."""
        return {
            "format": FORMAT,
            "parameters": self.parameters,
            "initial": self.initial,
            "confidence": self.confidence,
            "intervals": {
                path: list(map(finite_or_none, ends)) for path, ends in self.intervals.items()
            },
            "correlation": [list(map(finite_or_none, row)) for row in self.correlation],
            "errors": {
                name: {kind: finite_or_none(error) for kind, error in errors.items()}
                for name, errors in self.errors.items()
            },
            "solves": self.solves,
            "warnings": self.warnings,
            "tables_read": self.tables_read,
        }

    def write_files(self, folder: Path) -> None:
        fitted, record, table = (folder / name for name in FILE_NAMES)
        files.write_file(record, json_text(self.summary()), self.document.files)
        titles, cells = zip(*_columns(self), strict=True)
        files.write_file(table, csv_text([titles, *zip(*cells, strict=True)]), self.document.files)
        self.case.set(self.parameters).save(fitted)

    def subtitle(self) -> str:
        return f"{len(next(iter(self.comparisons.values())).measured)} runs, {self.solves} solves"

    def main_blocks(self, scales: Scales) -> list[Block]:
        rows = []
        for path, value in self.parameters.items():
            numbers = self.initial[path], value, *self.intervals[path]
            rows.append((path, *(scales.value(path, each) for each in numbers), scales.unit(path)))
        header = "parameter", "start", "fitted", f"{100 * self.confidence:g}% from", "to", "unit"
        errors = [(name, *map(_per_cent, kinds.values())) for name, kinds in self.errors.items()]
        return [
            TableBlock("Fitted parameters", header, rows),
            TableBlock("Errors", ("rms error, %", "start", "fitted", "leave-one-out"), errors),
        ]

    def further_blocks(self, scales: Scales) -> list[Block]:
        matrix = zip(self.parameters, self.correlation.round(2).tolist(), strict=True)
        rows = [(f"{number}. {path}", *row) for number, (path, row) in enumerate(matrix, 1)]
        header = "parameter", *(str(number + 1) for number in range(len(rows)))
        note = "Near ±1, the data cannot tell the two parameters apart."
        columns = {
            scales.label(path): [scales.cell(path, value) for value in column.tolist()]
            for path, column in self.conditions.items()
        }
        for name, each in self.comparisons.items():
            columns[scales.label(name)] = scales.value(name, each.measured).tolist()
            columns[scales.label(name, f"fitted {name}")] = scales.value(name, each.fitted).tolist()
        runs = list(zip(*columns.values(), strict=True))
        return [
            TableBlock("Correlation", header, rows if len(rows) > 1 else [], note, folded=True),
            TableBlock("Bench data", list(columns), runs, folded=True),
        ]


def _columns(fit: Calibration) -> Iterator[tuple[str, list[Any]]]:
    for path, column in fit.conditions.items():
        yield column_title(path, fit.units[path]), column.tolist()
    for name, comparison in fit.comparisons.items():
        for kind, column in vars(comparison).items():
            title = column_title(f"{name} {kind}", fit.units[name])
            yield title, list(map(finite_or_none, column))


def _per_cent(share: float) -> float | None:
    return None if math.isnan(share) else float(f"{100 * share:.3g}")
