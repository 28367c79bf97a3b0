"""A solved case."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from vanecycle.cases import brief, diagnosis
from vanecycle.cases.bands import Banded, Bands, bands
from vanecycle.cases.case import BaseCase
from vanecycle.cases.predictions import Predicted, predicted
from vanecycle.cases.reportable import Reportable
from vanecycle.presenting.blocks import Block, Brief, Figures, TableBlock, TableCell
from vanecycle.presenting.flowsheet import grouped_outputs
from vanecycle.presenting.formats import FORMAT
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files, input_warnings
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.periodic.stored_mesh import on_stored_meshes
from vanecycle.solvers.solution import listed
from vanecycle.solvers.traces import StoredTraces, Traces
from vanecycle.systems.problem import Outcome

if TYPE_CHECKING:
    from vanecycle.studies.calibrate.band import Prediction

C = TypeVar("C", bound=BaseCase)


class Result(Banded, Reportable, Generic[C]):
    """A solved case. All numbers are in SI, and `units` has the unit of each by name."""

    kind, report_kind = "Result", "Operating point"
    case: C
    warnings: list[str]

    def __init__(self, case: C, outcome: Outcome) -> None:
        self.case, self.outcome = case, outcome
        self.outputs = finite(outcome.outputs)
        self.warnings = list(outcome.warnings)

    @property
    def margins(self) -> dict[str, float]:
        """How far the design is from each hard limit. Negative is beyond it."""
        return self.outcome.margins

    @property
    def cautions(self) -> dict[str, float]:
        """The margin of each limit that only warns, such as a strength. Negative is beyond it."""
        cautions = self.outcome.solution.cautions
        return {name: margin for name, margin in cautions.items() if math.isfinite(margin)}

    @property
    def traces(self) -> Traces | StoredTraces:
        """Angle-resolved variables by dotted name, beside their angle; empty if nothing turns."""
        return self.outcome.traces

    @property
    def units(self) -> Mapping[str, str]:
        return self.outcome.problem.units

    @property
    def tables_read(self) -> list[Mapping[str, Any]]:
        """What was used and skipped of each table's file."""
        return self.case.tables_read

    def sensitivities(
        self, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
    ) -> dict[str, dict[str, float]]:
        """Exact derivatives as {output: {path: value}}; by default, of all and by all."""
        problem = self.outcome.problem
        rows = listed(self.outputs if of is None else of)
        columns = list(dict.fromkeys(listed(problem.inputs if wrt is None else wrt)))
        jacobian = self.outcome.jacobian(rows, columns)
        return {
            name: finite(dict(zip(columns, row, strict=True)), f"The derivative of {name} by ")
            for name, row in zip(rows, jacobian, strict=True)
        }

    def _find_bands(self) -> Bands:
        leading = headlines(self.outputs, tuple(self.outcome.problem.own_outputs))
        return bands(self.case, self.outcome, leading)

    @property
    def predictions(self) -> "dict[str, Prediction]":
        """The measured and the leading outputs of a fitted case, each with the band of its fit."""
        return self._predicted.by_output

    @cached_property
    def _predicted(self) -> Predicted:
        return predicted(self.case, self.outcome)

    def summary(self) -> dict[str, Any]:
        return self._operating_point() | self._bands.record() | self._predicted.record()

    def _operating_point(self) -> dict[str, Any]:
        record = {"format": FORMAT, "outputs": self.outputs, "warnings": self.warnings}
        if changes := self.outcome.problem.changes:
            record["changes"] = changes.told
        if self.outcome.problem.limits == "report":
            margins = {name: value for name, value in self.margins.items() if math.isfinite(value)}
            record |= {"margins": margins, "cautions": self.cautions, "beyond": self.outcome.beyond}
        return record | ({"tables_read": self.tables_read} if self.tables_read else {})

    def save(self, directory: files.PathLike) -> Path:
        """Write result.json, which `read_result` opens, and traces.csv. Returns the former.

        What an earlier run wrote into the folder is removed.
        """
        return self._save(directory, "result.json")

    def write_files(self, folder: Path) -> None:
        from vanecycle.cases.saved import save_result

        save_result(self.case, self.outcome, self.summary() | {"cautions": self.cautions}, folder)

    def main_blocks(self, scales: Scales) -> list[Block]:
        meanings = self.outcome.problem.outputs
        rows: list[tuple[TableCell, ...]] = []
        for group in grouped_outputs(self.outcome):
            rows += [(None,) * 4] if rows and scales.plain else []
            for name in group:
                value, meaning = self.outputs[name], meanings.get(name, "Solved for")
                rows.append((name, scales.value(name, value), scales.unit(name), meaning))
        header = "output", "value", "unit", "meaning"
        blocks: list[Block] = [TableBlock("Outputs", header, rows, extra_columns=1)]
        bands = self._bands.blocks(scales) + self._predicted.blocks(scales)
        return [*blocks, *self._exceeded(), *bands]

    def _exceeded(self) -> list[Block]:
        rows = [(name, self.margins[name]) for name in self.outcome.beyond]
        table = TableBlock("Limits exceeded", ("limit", "margin"), rows, leading=True)
        return [table] if rows else []

    def brief(self, scales: Scales) -> Brief:
        panels = brief.panels(self.outputs, scales)
        parts = brief.parts(self.outputs, self.outcome.problem.parameters, scales)
        findings = [*self._exceeded(), *self._bands.brief(scales), *self._predicted.blocks(scales)]
        blocks = [*panels[:2], *findings, *panels[2:], parts]
        is_all = sum(len(each.rows) for each in panels) == len(self.outputs)
        return Brief(blocks, "" if is_all else f"all {len(self.outputs)} outputs")

    def further_blocks(self, scales: Scales) -> list[Block]:
        from vanecycle.presenting.diagrams import plant

        blocks: list[Block] = [*plant.tables(self.outcome, scales.system)]
        if rows := sorted(self.cautions.items(), key=lambda row: row[1]):
            note = "Each is negative beyond its limit. At 0.3, about 30% is to spare."
            title = "Margins of the limits that warn"
            header = "limit", "margin"
            blocks.append(TableBlock(title, header, rows, note, folded=True, foremost="Nearest"))
        return blocks

    def figure_blocks(self, scales: Scales) -> Figures:
        from vanecycle.presenting.diagrams import machine, plant

        names = headlines(self.outputs, scales.own)
        tiles = [self._bands.noted(scales.tile(n, self.outputs[n]), n, scales) for n in names]
        turnings, others = machine.drawn(self.outcome, scales)
        plots = plant.plots(self.outcome, scales.system) | self._bands.plots(scales) | others
        return Figures(tiles, plots, turnings)


def solve(case: C, start: Result | None = None) -> Result[C]:
    """Solve a case, warm if there is a `start`. A failure names the key that may be its cause."""
    with input_warnings.gathered(case.warnings):
        try:
            with case.document.located():
                outcome = case.problem.solve(start.outcome if start else None)
                outcome = _on_design_mesh(case, outcome, start)
            outcome.warnings[:] = *case.warnings, *outcome.warnings, *diagnosis.warnings(outcome)
            return Result(case, outcome)
        except SolveError as error:
            suspect = next(diagnosis.suspects(case.problem.parameters), None)
            place = case.document.locate(suspect) if suspect else f"{case.document.name}:"
            raise SolveError(f"{place} {error}") from None


def _on_design_mesh(case: BaseCase, outcome: Outcome, start: Result | None) -> Outcome:
    """A frozen case's solution on the mesh of its design. A warm start keeps the mesh it has."""
    solution = outcome.solution
    if not case.solver.mesh or (start and start.outcome.solution.solver is solution.solver):
        return outcome
    settings = case.solver.mesh, case.solver.tolerance, case.solver.limits == "refuse"
    return replace(outcome, solution=on_stored_meshes(solution, *settings))


def finite(values: Mapping[str, float], what: str = "") -> dict[str, float]:
    """The values as plain floats. One that is not finite is no result."""
    if not all(map(math.isfinite, values.values())):
        name = next(name for name, value in values.items() if not math.isfinite(value))
        raise SolveError(
            f"{what}{name} is {values[name]}, so there is no result. Move any input that is "
            "exactly zero or at a limit slightly off it."
        )
    return dict(zip(values, map(float, values.values()), strict=True))
