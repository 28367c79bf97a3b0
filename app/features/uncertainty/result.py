"""A study of uncertainty as tables and as files."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.shared import exports
from vanecycle.features.uncertainty import records
from vanecycle.features.uncertainty.figures import figures
from vanecycle.presenting.blocks import Block, Brief, Note, TableBlock, TableCell
from vanecycle.presenting.formats import csv_text, json_text
from vanecycle.presenting.headlines import to_draw
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.solvers.errors import InputError
from vanecycle.studies import access
from vanecycle.studies.uncertainty.estimates import PERCENTILES
from vanecycle.studies.uncertainty.result import Uncertainty

_MOST_FAILURES, _MOST_REASONS = 200, 5  # on a page, and in a terminal
_POOR_FIT = 0.05  # of the variance, left unexplained
_KINDS = {"limit": "refuses it", "warning": "only warns", "constraint": "of [optimize]"}


@dataclass(frozen=True, repr=False)
class UncertaintyResult(Uncertainty, StudyResult):
    """How a case's outputs scatter over its tolerances, in SI. `builds[name]` is a column."""

    kind, report_kind = "Uncertainty", "Uncertainty"
    figure_blocks = figures

    def summary(self) -> dict[str, Any]:
        read = self.case.tables_read
        return records.summary(self) | ({"tables_read": read} if read else {})

    def write_files(self, folder: Path) -> None:
        self.write_file(folder / "builds.csv")
        self.write_file(folder / "uncertainty.json")

    def write_file(self, path: files.PathLike) -> None:
        """Write one file, in the format that its name ends in."""
        files.write_file(path, self._content(Path(path)), self.document.files)

    def _content(self, path: Path) -> str | bytes:
        suffix = path.suffix.lower()
        if suffix not in exports.SUFFIXES:
            raise InputError(f"{path} must end in one of {', '.join(exports.SUFFIXES)}.")
        if suffix == ".json":
            return json_text(self.summary())
        if suffix == ".csv":
            return csv_text(records.csv_rows(self))
        if suffix not in exports.PICTURES:
            return exports.packed(records.arrays(self), suffix)
        from vanecycle.presenting.charts import canvas

        for plot in self.figure_blocks(self.scales("si")).plots.values():
            return canvas.image(canvas.figure(plot), suffix[1:])
        raise InputError(f"{path} would be empty, as no output scatters. Use .csv.")

    def subtitle(self) -> str:
        return f"{self.samples} builds, {len(self.failures) or 'none'} failed"

    def brief(self, scales: Scales) -> Brief:
        """The share of good builds, the scatter, what breaks, and what causes most of it."""
        leading = to_draw(self.statistics, scales.own)
        verdict, limits, reasons, spreads, *indices = self._blocks(leading, scales)
        assert isinstance(spreads, TableBlock)
        rows = [(row[0], row[2], row[4], *row[6:], row[1]) for row in spreads.rows]
        spreads = TableBlock("", ("output", "nominal", "std", "5%", "95%", "unit"), rows)
        return Brief([verdict, spreads, limits, reasons, *indices[:1]], "every output's scatter")

    def all_blocks(self, scales: Scales) -> list[Block]:
        return self._blocks(list(self.statistics), scales)

    def main_blocks(self, scales: Scales) -> list[Block]:
        leading = to_draw(self.statistics, scales.own)
        blocks = self._blocks(leading, scales)
        if scales.plain and len(leading) < len(self.statistics):
            blocks.append(Note("These are the leading outputs. --of, --json and --out give all."))
        return blocks

    def _blocks(self, leading: list[str], scales: Scales) -> list[Block]:
        share = _with_error(100 * self.feasible_share, 100 * self.feasible_share_error, scales)
        verdict = f"{share} % of builds keep every limit."
        spreads = self._spreads("Scatter", leading, scales)
        return [
            *([Note(verdict)] if scales.plain else []),
            self._limits(scales),
            self._reasons(),
            spreads._replace(leading=True, remarks=[] if scales.plain else [verdict]),
            *(self._indices(name, scales)._replace(folded=name != leading[0]) for name in leading),
        ]

    def further_blocks(self, scales: Scales) -> list[Block]:
        others = [
            name for name in self.statistics if name not in to_draw(self.statistics, scales.own)
        ]
        failed = [
            {path: column.item(row) for path, column in self.builds.inputs.items()}
            | {"reason": self.failures[row]}
            for row in sorted(self.failures)[:_MOST_FAILURES]
        ]
        cut = f"The first {len(failed)}." if len(failed) < len(self.failures) else ""
        return [
            self._percentiles(scales),
            self._spreads("Scatter of the other outputs", others, scales)._replace(folded=True),
            scales.listing("Failed builds", failed, note=cut),
            self._tolerances(scales),
        ]

    def _limits(self, scales: Scales) -> TableBlock:
        rows = [
            (name, _KINDS[kind], str(builds.sum()), _with_error(100 * share, 100 * error, scales))
            for name, (kind, builds, (share, error)) in self.limits.items()
        ]
        header = "limit", "kind", "builds beyond it", "share, %"
        return TableBlock("Limits that builds break", header, rows, leading=True)

    def _reasons(self) -> TableBlock:
        texts = {access.warning_kind(text): text for text in reversed(self.failures.values())}
        counts = Counter(map(access.warning_kind, self.failures.values()))
        rows = [(str(count), texts[kind]) for kind, count in counts.most_common(_MOST_REASONS)]
        return TableBlock("Why builds failed", ("failed", "reason"), rows, leading=True)

    def _spreads(self, title: str, names: list[str], scales: Scales) -> TableBlock:
        rows: list[tuple[TableCell, ...]] = []
        for name in names:
            each = self.statistics[name]
            mean = scales.value(name, each.mean), scales.change(name, each.mean_error)
            std = scales.change(name, each.std), scales.change(name, each.std_error)
            rows.append(
                (
                    name,
                    scales.unit(name),
                    scales.value(name, each.nominal),
                    _with_error(*mean, scales),
                    _with_error(*std, scales),
                    scales.change(name, each.first_order.std) if each.first_order else None,
                    *(scales.value(name, each.percentiles[level]) for level in (5, 95)),
                )
            )
        header = "output", "unit", "nominal", "mean", "std", "first-order std", "5%", "95%"
        return TableBlock(title, header, rows, "Each ± is one standard error of sampling.")

    def _percentiles(self, scales: Scales) -> TableBlock:
        def cell(name: str, level: int) -> str:
            each = self.statistics[name]
            error = scales.change(name, each.percentile_errors[level])
            return _with_error(scales.value(name, each.percentiles[level]), error, scales)

        names = to_draw(self.statistics, scales.own)
        rows = [(f"{level}%", *(cell(name, level) for name in names)) for level in PERCENTILES]
        return TableBlock("Percentiles", ("builds below", *map(scales.label, names)), rows)

    def _indices(self, name: str, scales: Scales) -> TableBlock:
        linear, sobol = self.statistics[name].first_order, self.statistics[name].sobol
        rows: list[tuple[TableCell, ...]] = []
        remarks = []
        if sobol:
            for path, total in sorted(sobol.total.items(), key=lambda item: -item[1].value):
                cells = (_with_error(*each, scales, most=3) for each in (sobol.first[path], total))
                rows.append((path, *cells, f"{linear.shares[path]:.3f}" if linear else None))
            if sobol.unexplained > _POOR_FIT:
                remarks.append(
                    f"These leave {sobol.unexplained:.0%} of the variance unexplained: the output "
                    "jumps, scatters no more than the solver's error, or needs more samples."
                )
        header = "parameter", "alone", "with interactions", "first-order share"
        title = f"Sobol indices of {name}"
        return TableBlock(title, header, rows, caption=title, remarks=remarks)

    def _tolerances(self, scales: Scales) -> TableBlock:
        rows = []
        for path, value in self.parameters.items():
            each = self.tolerances[path]
            sizes = (scales.change(path, size) for size in (each.width(value), each.std(value)))
            nominal = scales.value(path, value)
            rows.append((path, scales.unit(path), nominal, *sizes, each.distribution))
        header = "parameter", "unit", "nominal", "tolerance, ±", "std", "distribution"
        return TableBlock("Tolerances", header, rows)


def _with_error(value: float, error: float, scales: Scales, most: int = 99) -> str:
    """A value and its error, to the error's second digit or to the `most` decimals."""
    if not 1e-12 * abs(value) < error < math.inf:
        return f"{value:.{min(6, most)}g}"
    decimals = min(most, max(0, 1 - math.floor(math.log10(error))))
    sign = "+/-" if scales.plain else "±"
    if decimals > 9:
        return f"{value:.4g} {sign} {error:.2g}"
    return f"{value:.{decimals}f} {sign} {error:.{decimals}f}"
