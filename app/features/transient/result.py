"""A transient as JSON, as files and as tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.transient.figures import figures
from vanecycle.presenting import groups
from vanecycle.presenting.blocks import Block, Brief, Note, TableBlock
from vanecycle.presenting.formats import FORMAT, column_title, csv_text, json_text
from vanecycle.presenting.headlines import in_order_of_interest
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.studies.transient.result import Transient

FILE_NAMES = "transient.json", "transient.csv"


@dataclass(frozen=True, repr=False)
class TransientResult(Transient, StudyResult):
    """A case run in time: every output at the end of every time step, in SI."""

    kind, report_kind = "Transient", "Transient"
    figure_blocks = figures

    def summary(self) -> dict[str, Any]:
        histories = {"time": self.times} | self.histories
        periods = {name: values.tolist() for name, values in self.periods.items()}
        return {
            "format": FORMAT,
            "outputs": self.outputs,
            "warnings": self.warnings,
            "tables_read": self.tables_read,
            "ended": self.ended,
            "sensitivities": self.sensitivities,
            "histories": {name: values.tolist() for name, values in histories.items()},
            "units": self.units,
        } | ({} if self.steps is None else {"periods": periods})

    def write_files(self, folder: Path) -> None:
        titles = [column_title(name, self.units[name]) for name in ("time", *self.histories)]
        rows = np.column_stack([self.times, *self.histories.values()]).tolist()
        contents = json_text(self.summary()), csv_text([titles, *rows])
        for name, content in zip(FILE_NAMES, contents, strict=True):
            files.write_file(folder / name, content, self.document.files)

    def brief(self, scales: Scales) -> Brief:
        """How it ended, the leading outputs, and the derivatives in the units that are shown."""
        *blocks, _ = self.main_blocks(scales)
        first = ["shaft.speed"]
        ending, outputs, means = (groups.leading(each, scales.own, first) for each in blocks)
        slopes = [
            (name, path, scales.slope(name, path, slope), scales.slope_unit(name, path))
            for name in in_order_of_interest(self.sensitivities)
            for path, slope in self.sensitivities[name].items()
        ]
        derivatives = TableBlock("", ("end value", "by", "derivative", "unit"), slopes)
        assert isinstance(means, TableBlock)
        means = means._replace(header=("mean of the last period", *means.header[1:]))
        return Brief([ending, outputs, derivatives, means], "every output")

    def main_blocks(self, scales: Scales) -> list[Block]:
        rows = []
        for name, values in self.histories.items():
            first, last, *extremes = scales.value(
                name, np.r_[values[[0, -1]], min(values), max(values)]
            )
            rows.append((name, first, last, scales.unit(name), *extremes))
        slopes = [(name, *each) for name, row in self.sensitivities.items() for each in row.items()]
        end = self.times[-1]
        when = f"{end / 3600:.6g} h" if end >= 7200 else f"{end:.6g} s"
        header = "output", "start", "end", "unit", "least", "greatest"
        steps = len(self.times) - 1 if self.steps is None else self.steps
        means = [
            (name, scales.value(name, value), scales.unit(name))
            for name, value in self.outputs.items()
            if name not in ("time", *self.histories)
        ]
        return [
            Note(f"It ends after {when} and {steps} steps, when {self.ended}."),
            TableBlock("Outputs", header, rows, extra_columns=2),
            TableBlock("Means over the last period", ("output", "value", "unit"), means),
            TableBlock(
                "Derivatives of end values",
                ("end value", "by", "derivative, SI"),
                slopes,
                leading=True,
            ),
        ]
