"""A calibration as JSON, as files and as tables."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.calibrate.bench_table import points
from vanecycle.features.calibrate.figures import figures
from vanecycle.features.calibrate.stored_band import band_table
from vanecycle.features.calibrate.table import CalibrateSection
from vanecycle.features.shared import columns, overrides
from vanecycle.features.shared.digits import shortened
from vanecycle.presenting.blocks import Block, TableBlock, TableCell
from vanecycle.presenting.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.solvers.solution import listed
from vanecycle.studies.calibrate.prediction import Predictions, predict
from vanecycle.studies.calibrate.result import Calibration

FILE_NAMES = "fitted.toml", "calibration.json", "calibration.csv"
_BAND_NOTE = "A new reading among these runs should lie within the band, either side of the model."


@dataclass(frozen=True, repr=False)
class CalibrationResult(Calibration, StudyResult):
    """The parameters of a case that were fitted to a bench table, in SI."""

    kind, report_kind = "Calibration", "Calibration"
    figure_blocks = figures
    told: Sequence[str] = field(default=(), kw_only=True)  # warnings printed before the fit

    def changes(self) -> dict[str, Any]:
        """The keys in which the fitted case differs. A prior stays where it was, for a next fit."""
        stated = self.case.study("calibrate", CalibrateSection).parameters
        priors = {
            f"calibrate.parameters.{path}.prior": f"{prior.value:.7g} {self.units[path]}".strip()
            for path, prior in self.priors.items()
            if stated[path].prior is None
        }
        return (
            shortened(self.case, self.parameters)
            | priors
            | {"calibrate.band": band_table(self.band, self.case)}
        )

    @property
    def fitted(self) -> Any:
        """The case with the fitted values. Each of its results has `predictions`, with a band."""
        return self.case.set(self.changes())

    def predict(self, data: Any, of: Iterable[str] | None = None) -> Predictions:
        """The outputs `of` the fitted case, with their bands, at the points of another table.

        That is a file or columns by name, as for the fit. By default the outputs are the
        measured and the leading ones.
        """
        case = overrides.without(self.case.set(self.parameters), "calibrate", "sheet", "data")
        case = case.set({"calibrate.data": columns.source(data)})
        if not isinstance(data, str | os.PathLike):  # the bench's own headers are those of files
            case = overrides.without(case, "calibrate", "columns")
        section = case.study("calibrate", CalibrateSection)
        with case.document.located():
            table, unused, _ = points(case, section)
            leading = headlines(case.problem.outputs, tuple(case.problem.own_outputs))
            names = [*self.comparisons, *table.readings, *leading] if of is None else listed(of)
            found = predict(case.problem, self.band, table, list(dict.fromkeys(names)))
        found.warnings[:0] = unused
        return found

    def printed_warnings(self) -> list[str]:
        return [warning for warning in self.warnings if warning not in self.told]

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
            "priors": {path: prior._asdict() for path, prior in self.priors.items()},
            "errors": _known(self.errors),
            "absolute_errors": _known(self.absolute_errors),
            "predictions": {
                name: {part: column.tolist() for part, column in each._asdict().items()}
                for name, each in self.predictions.items()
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
        self.fitted.save(fitted)

    def subtitle(self) -> str:
        return f"{len(next(iter(self.comparisons.values())).measured)} runs, {self.solves} solves"

    def main_blocks(self, scales: Scales) -> list[Block]:
        rows = []
        for path, value in self.parameters.items():
            numbers = self.initial[path], value, *self.intervals[path]
            rows.append((path, *(scales.value(path, each) for each in numbers), scales.unit(path)))
        header = "parameter", "start", "fitted", f"{100 * self.confidence:g}% from", "to", "unit"
        errors = [self._error_row(name, scales) for name in self.comparisons]
        titles = "rms error", "start", "fitted", "leave-one-out", f"{self.confidence * 100:g}% band"
        return [
            TableBlock("Fitted parameters", header, rows),
            TableBlock("Errors", (*titles, "unit"), errors, _BAND_NOTE),
        ]

    def _error_row(self, name: str, scales: Scales) -> tuple[TableCell, ...]:
        """The errors of an output and its band's mean half-width, in % or as a temperature."""
        band = self.predictions[name]
        half = band.high - band.value
        if self.units[name] == "K":
            sizes = *self.absolute_errors[name].values(), half.mean()
            return name, *(_three(scales.change(name, size)) for size in sizes), scales.unit(name)
        sizes = *self.errors[name].values(), half.sum() / (abs(band.value).sum() or math.nan)
        return name, *(_three(100 * size) for size in sizes), "%"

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
    for name, band in fit.predictions.items():
        yield column_title(f"{name} low", fit.units[name]), band.low.tolist()
        yield column_title(f"{name} high", fit.units[name]), band.high.tolist()


def _known(errors: dict[str, dict[str, float]]) -> dict[str, dict[str, float | None]]:
    return {
        name: {kind: finite_or_none(error) for kind, error in kinds.items()}
        for name, kinds in errors.items()
    }


def _three(number: float) -> float | None:
    return None if math.isnan(number) else float(f"{number:.3g}")
