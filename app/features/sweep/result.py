"""A sweep's points as CSV, as JSON and as tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.sweep import optima
from vanecycle.features.sweep.figures import figures
from vanecycle.presenting import groups
from vanecycle.presenting.blocks import Block, Brief, Figures, TableBlock
from vanecycle.presenting.formats import FORMAT, column_title, finite_or_none
from vanecycle.presenting.headlines import to_draw
from vanecycle.presenting.scales import Scales
from vanecycle.reading.units import UnitSystem
from vanecycle.studies.sweep.plan import constraint_of
from vanecycle.studies.sweep.result import Sweep

REMARKS = "failure", "warnings"  # the last columns, after the paths and the outputs
ACTIVE = "active"  # before them, in a re-optimised sweep
_ROWS_ON_SCREEN, _ROWS_PRINTED, _MOST_ROWS = 14, 30, 200  # the last is on a page
_MEAN = " (weighted mean)"
_MOST_WARNINGS = 5
_COLUMNS_PRINTED = 4
_HEADLINES = "net_power", "thermal_efficiency", "shaft_power", "isentropic_efficiency", "mass_flow"


@dataclass(frozen=True, repr=False)
class SweepResult(Sweep, StudyResult):
    """A case at many points, in SI: one row for each point. `sweep[name]` is a column."""

    kind, report_kind = "Sweep", "Sweep"

    def figure_blocks(self, scales: Scales) -> Figures:
        return optima.with_designs(self, scales) if self.optima else figures(self, scales)

    def csv_rows(self) -> Iterator[list[Any]]:
        named = self.inputs | self._optimal_columns() | self.outputs | self._reported_margins()
        titles = [
            column_title(name, self.units.get(name.removesuffix(_MEAN), ""))
            if column.dtype == float
            else name
            for name, column in named.items()
        ]
        yield [*titles, *[ACTIVE] * bool(self.optima), *REMARKS]
        for row in range(len(self)):
            active = [optima.active_text(self, row)] if self.optima else []
            remarks = self.failures.get(row), self.warnings.get(row)
            yield [*_cells(named, row).values(), *active, *remarks]

    def _optimal_columns(self) -> dict[str, np.ndarray]:
        """The design, and the objective. That is marked where it is a mean, and so no output."""
        is_mean = self.optima and self.case.document.written("optimize.points")
        objectives = self.objectives.items()
        return self.design | {name + _MEAN * bool(is_mean): column for name, column in objectives}

    def scales(self, system: UnitSystem, plain: bool = False) -> Scales:
        """A column that stands for a key or an output is shown as that is."""
        known = {**self.units, **self.case.units_by_name()}
        for name in (*self.inputs, *self._optimal_columns()):
            subject = (constraint_of(name) or name.partition(" "))[0]
            known[name] = Scales(known).si_unit(subject if subject in known else name)
        return Scales(known, system, plain, tuple(self.case.problem.own_outputs))

    def _reported_margins(self) -> dict[str, np.ndarray]:
        """The margins of the limits beyond which some point has outputs."""
        reported = (names for row, names in self.beyond.items() if row not in self.failures)
        exceeded = {name for names in reported for name in names}
        return {name: column for name, column in self.margins.items() if name in exceeded}

    def summary(self) -> dict[str, Any]:
        exceeded = {name for names in self.beyond.values() for name in names}
        margins = {name: column for name, column in self.margins.items() if name in exceeded}
        no_optimum = dict.fromkeys(next(iter(self.optima.values()), ()))
        points = [
            {
                "inputs": _cells(self.inputs, row),
                "outputs": None if row in self.failures else _cells(self.outputs, row),
                "failure": self.failures.get(row),
                "warnings": [self.warnings[row]] if row in self.warnings else [],
                "beyond": list(self.beyond.get(row, ())),
                "margins": _cells(margins, row),
                **self.optima.get(row, no_optimum),
            }
            for row in range(len(self))
        ]
        return {
            "format": FORMAT,
            "points": points,
            "shape": self.shape,
            "warnings": [*self.notices, *self.printed_warnings()],
            "tables_read": self.tables_read,
        }

    def printed_warnings(self) -> list[str]:
        """How many points failed or have warnings. The `notices` are printed before the sweep."""
        return [
            f"{len(rows)} of {len(self)} points {what}. The first, in row {min(rows) + 1}: "
            f"{rows[min(rows)]}"
            for rows, what in ((self.failures, "failed"), (self.warnings, "have warnings"))
            if rows
        ]

    def report_warnings(self) -> list[str]:
        counts = Counter(self.warnings.values())
        texts = [
            f"At {count} of {len(self)} points: {text}"
            for text, count in counts.most_common(_MOST_WARNINGS)
        ]
        if len(counts) > _MOST_WARNINGS:
            texts.append(
                f"{len(self.warnings)} points have warnings; the saved table has them all."
            )
        return [*self.notices, *texts]

    def subtitle(self) -> str:
        resumed = f", {self.resumed} from an earlier run" if self.resumed else ""
        beyond = f", {len(self.beyond)} beyond a limit" if self.beyond else ""
        kind = "optimised points" if self.optima else "points"
        return f"{len(self)} {kind}, {len(self.failures)} failed{beyond}{resumed}"

    def main_blocks(self, scales: Scales) -> list[Block]:
        """A small sweep row by row, and a large one by the range of each output."""
        table = self._points(scales) if len(self) <= _ROWS_PRINTED else self._ranges(scales)
        return [table, *self._limits(scales)]

    def brief(self, scales: Scales) -> Brief:
        if len(self) <= _ROWS_ON_SCREEN:
            return Brief(self.main_blocks(scales))
        ranges = groups.leading(self._ranges(scales), scales.own, list(self._optimal_columns()))
        return Brief([ranges, *self._limits(scales)], "each point")

    def all_blocks(self, scales: Scales) -> list[Block]:
        return [self._points(scales, len(self)), self._ranges(scales), *self._limits(scales)]

    def _limits(self, scales: Scales) -> list[Block]:
        return [optima.limits_table(self, scales)] if self.optima else []

    def _ranges(self, scales: Scales) -> TableBlock:
        rows = [
            (name, *scales.value(name, np.r_[np.nanmin(each), np.nanmax(each)]), scales.unit(name))
            for name, each in (self._optimal_columns() | self.outputs).items()
            if each.dtype == float and np.isfinite(each).any()
        ]
        return TableBlock("Ranges", ("output", "least", "greatest", "unit"), rows)

    def further_blocks(self, scales: Scales) -> list[Block]:
        failed = self._listing("Failed points", scales, sorted(self.failures), [], "reason")
        points = [self._points(scales)] if len(self) > _ROWS_PRINTED else []
        counts = Counter(name for names in self.beyond.values() for name in names)
        rows = [(name, str(count)) for name, count in counts.most_common()]
        limits = TableBlock("Limits exceeded", ("limit", "points"), rows)
        return [limits._replace(leading=True), failed._replace(leading=True), *points]

    def _points(self, scales: Scales, most: int = _MOST_ROWS) -> TableBlock:
        if self.optima:
            shown = list(self._optimal_columns())
            return self._listing("Optimal designs", scales, range(len(self)), shown, "", most)
        printed = sorted(self.outputs, key=lambda name: name not in _HEADLINES)[:_COLUMNS_PRINTED]
        printed += [n for n in scales.own[:_COLUMNS_PRINTED] if n in self.outputs.keys() - printed]
        more = [name for name in to_draw(self.outputs, scales.own) if name not in printed]
        table = self._listing("Points", scales, range(len(self)), [*printed, *more], "", most)
        return table._replace(extra_columns=len(more) + 1)

    def _listing(
        self,
        title: str,
        scales: Scales,
        rows: Sequence[int],
        outputs: list[str],
        last: str,
        most: int = _MOST_ROWS,
    ) -> TableBlock:
        """The inputs and some outputs. The last column, if it has a title, has each failure."""

        def remark(row: int) -> str:
            if row in self.failures and last:
                return self.failures[row]
            if row in self.beyond:
                return f"beyond {', '.join(self.beyond[row][:2])}"
            if row in self.failures:
                return "failed"
            if row in self.optima:
                short = "" if self.optima[row]["converged"] else "not converged; "
                return short + optima.active_text(self, row)
            return "has a warning" if row in self.warnings else ""

        known = self.inputs | self.outputs | self._optimal_columns()
        last_title = last or ("active limits" if self.optima else "")
        cells = [
            {name: known[name].item(row) for name in (*self.inputs, *outputs)}
            | {last_title: remark(row)}
            for row in rows[:most]
        ]
        note = f"The first {most} of {len(rows)}." if len(rows) > most else ""
        return scales.listing(title, cells, note=note)


def _cells(columns: dict[str, np.ndarray], row: int) -> dict[str, Any]:
    values = ((name, column.item(row)) for name, column in columns.items())
    return {name: finite_or_none(v) if isinstance(v, float) else v for name, v in values}
