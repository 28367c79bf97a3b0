"""An optimum as JSON, as files and as tables."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from vanecycle.cases.bands import Banded, Bands, bands
from vanecycle.cases.reportable import StudyResult
from vanecycle.features.optimize import robustness
from vanecycle.features.optimize.figures import figures
from vanecycle.presenting import groups
from vanecycle.presenting.blocks import Block, Brief, Figures, Note, TableBlock
from vanecycle.presenting.diagrams import plant
from vanecycle.presenting.flowsheet import grouped_outputs
from vanecycle.presenting.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales, rounded, signed
from vanecycle.reading import files
from vanecycle.studies.optimize.result import Design, Optimum
from vanecycle.studies.optimize.statement import Statement

CASE_FILE = "optimum.toml"


@dataclass(frozen=True, repr=False)
class OptimizationResult(Banded, Optimum, StudyResult):
    """The best design of a case, in SI."""

    kind, report_kind = "Optimum", "Optimisation"
    format = FORMAT

    @property
    def _leading(self) -> list[str]:
        usual = headlines(self.best.outputs, tuple(self.case.problem.own_outputs))
        return list(dict.fromkeys([*self.best.objectives, *usual]))

    def _find_bands(self) -> Bands:
        """A mean over several operating points has none, so nor has a design for several."""
        if len(self.statement.points) > 1:
            return Bands()
        return bands(self.case, self.best.outcome, self._leading)

    def figure_blocks(self, scales: Scales) -> Figures:
        return figures(self, scales, self._leading, self._bands)

    def summary(self) -> dict[str, Any]:
        return {
            "format": self.format,
            **_record(self.best),
            "warnings": self.warnings,
            "tables_read": self.tables_read,
            "start": _record(self.start),
            "active": [asdict(limit) for limit in self.active],
            "front": [_record(design) for design in self.front],
            "runs": [
                asdict(run) | {"objective": finite_or_none(run.objective)} for run in self.runs
            ],
            "solves": self.solves,
            "resumed": self.resumed,
            "converged": self.converged,
            "optimality": self.optimality,
            "robust": self.robust and robustness.record(self.robust),
            **self._bands.record(),
        }

    def write_files(self, folder: Path) -> None:
        case, inputs = self.case, self.document.files
        files.write_file(folder / "optimum.json", json_text(self.summary()), inputs)
        rows = []
        for number, design in enumerate(self.front, 1):
            name = case.set(design.values).save(folder / f"front-{number}.toml").name
            rows.append({**design.values, **design.objectives, "case": name})
        if rows:
            known = self.units
            header = [column_title(n, known[n]) if n in known else n for n in rows[0]]
            text = csv_text([header, *(list(row.values()) for row in rows)])
            files.write_file(folder / "front.csv", text, inputs)
        case.set(self.design).save(folder / CASE_FILE)

    def subtitle(self) -> str:
        aims = " and ".join(
            f"{'maximize' if each.maximize else 'minimize'} {each.name}"
            for each in self.statement.objectives
        )
        resumed = f", after {self.resumed} of an earlier run" if self.resumed else ""
        return f"{aims}: {self.solves} solves{resumed}"

    def main_blocks(self, scales: Scales) -> list[Block]:
        start, best = self.start, self.best

        def compare(
            title: str, subject: str, names: Iterable[str], before: Mapping, after: Mapping
        ) -> TableBlock:
            of_design = after is best.values
            rows = [
                (
                    name,
                    scales.cell(name, before.get(name)),
                    scales.cell(name, after[name]),
                    scales.unit(name),
                    self._range(name, scales) if of_design else _change(name, before, after),
                )
                for name in names
            ]
            found = "compromise" if self.front else "optimum"
            header = subject, "start", found, "unit", "range" if of_design else "change"
            return TableBlock(title, header, rows, extra_columns=1, leading=of_design)

        in_order = [name for group in grouped_outputs(best.outcome) for name in group]
        blocks: list[Block] = [
            compare("Design", "variable", best.values, start.values, best.values),
            self._controls(scales),
            compare("Outputs", "output", in_order, start.outputs, best.outputs),
        ]
        for point, outputs in best.points.items():
            compared = self.statement.names, start.points[point], outputs
            blocks.append(compare(f"Operating point: {point}", f"at {point}", *compared))
        if best.points:
            means = best.objectives, start.objectives, best.objectives
            blocks.append(compare("Objective", "weighted mean", *means))
        goal = self.statement.objectives[0].name
        front = [design.objectives | design.values for design in self.front]
        return [
            *blocks,
            self._limits(scales),
            *self._bands.blocks(scales),
            *(robustness.blocks(self.robust, goal, scales) if self.robust else []),
            scales.listing("Pareto front", front, caption="Pareto front", leading=True),
            *([] if front else self._runs(scales)),
        ]

    def brief(self, scales: Scales) -> Brief:
        """The design, what it gives, and what holds it back."""
        blocks = self.main_blocks(scales)
        tables = {each.title: each for each in blocks if isinstance(each, TableBlock)}
        outputs = groups.leading(tables["Outputs"], scales.own, list(self.statement.names))
        shown: list[Block] = [
            self._gain(scales),
            tables["Design"],
            tables["Controls"],
            tables.get("Objective", outputs),
        ]
        shown += [tables["Pareto front"], *([self._limits(scales)] if self.active else [])]
        if self.robust:  # its verdict is what was asked for, so a full screen must not cut it
            goal = self.statement.objectives[0].name
            shown.insert(1, robustness.blocks(self.robust, goal, scales)[-1])
        return Brief([*shown, *self._bands.brief(scales)], "every output")

    def _gain(self, scales: Scales) -> Note:
        """The finding in a sentence, for a screen that has no room for every table."""
        before = {name: scales.text(name, value) for name, value in self.start.objectives.items()}
        gains = (
            f"{name} goes from {before[name]} to {scales.text(name, value)}"
            for name, value in self.best.objectives.items()
        )
        held = ", ".join(dict.fromkeys(limit.name for limit in self.active))
        return Note(" and ".join(gains) + (f", held by {held}." if held else "."))

    def further_blocks(self, scales: Scales) -> list[Block]:
        points = self.best.points
        rows = [
            (name, *(scales.cell(name, at.get(name)) for at in points.values()), scales.unit(name))
            for name in next(iter(points.values()), {})
        ]
        return [
            TableBlock("The optimum at each operating point", ("output", *points, "unit"), rows),
            *(self._runs(scales) if self.front else []),
            *plant.tables(self.best.outcome, scales.system),
        ]

    def _controls(self, scales: Scales) -> Block:
        points = self.controls
        rows = [
            (path, *(scales.cell(path, at[path]) for at in points.values()), scales.unit(path))
            for path in next(iter(points.values()), {})
        ]
        return TableBlock("Controls", ("control", *points, "unit"), rows, leading=True)

    def _range(self, path: str, scales: Scales) -> str:
        if (span := self.statement.variables.get(path)) is None:
            return "enumerated"
        return " to ".join(rounded(scales.value(path, end)) for end in (span.low, span.high))

    def _limits(self, scales: Scales) -> Block:
        goal, rows = self.statement.objectives[0], []
        for limit in self.active:
            gain = -goal.sign * scales.slope(goal.name, limit.name, limit.cost)
            slope = f"{gain:+.3g} {scales.unit(goal.name)} per {scales.unit(limit.name) or 'unit'}"
            edge = f"{limit.side} {scales.text(limit.name, limit.limit)} ({limit.kind})"
            rows.append((limit.label, edge, " ".join(slope.split())))
        if not rows:
            return Note("No limit is active.")
        header = "active limit", "at", f"{goal.name} if it is relaxed"
        return TableBlock("Active limits", header, rows, leading=True)

    def _runs(self, scales: Scales) -> list[Block]:
        """Where each descent ended, and why any failed, if there were several."""
        name, choices = self.statement.objectives[0].name, self.statement.choices
        ended = [run for run in self.runs if not math.isnan(run.objective)]
        rows = [{name: run.objective, **run.design, "solves": float(run.solves)} for run in ended]
        failures = dict.fromkeys(
            "".join(f"{path} = {run.start[path]}: " for path in choices) + run.failure
            for run in self.runs
            if run.failure
        )
        title = f"Where {len(ended)} of {len(self.runs)} runs ended"
        table = scales.listing(title, rows, caption=title, remarks=[*failures], extra_columns=1)
        return [table._replace(folded=True)] if len(self.runs) > 1 else []


def _record(design: Design) -> dict[str, Any]:
    return {
        "outputs": design.outputs,
        "design": design.values,
        "objectives": design.objectives,
        "points": design.points,
        "controls": design.controls,
    }


def _change(name: str, before: Mapping[str, float], after: Mapping[str, float]) -> str:
    old = before.get(name)
    if not old or name.endswith("imbalance") or not math.isfinite(old):
        return ""
    return f"{signed(round(100 * (after[name] - old) / abs(old), 2))}%"


def file_names(statement: Statement) -> list[str]:
    """The name of each file that the result of this optimisation may write."""
    count = statement.front if len(statement.objectives) == 2 else 0
    cases = [f"front-{number}.toml" for number in range(1, count + 1)]
    return [CASE_FILE, "optimum.json", *(["front.csv"] if count else []), *cases]
