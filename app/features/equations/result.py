"""A case's equations as JSON, as tables and as the picture of their pattern."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vanecycle.cases.reportable import StudyResult
from vanecycle.components.language.listing import ListedEquation, Listing
from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Block, Brief, Figures, Note, Plot, TableBlock, Tile
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.formats import FORMAT, json_text
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.solvers.structure import shortlist

_LEGEND = (
    "A name counts from its own component, unless it is given in full. := defines a name, and "
    "f(...) stands for an expression that is too long to read."
)


@dataclass(frozen=True, repr=False)
class EquationsResult(Listing, StudyResult):
    """The unknowns of a case, its equations by component, and its blocks."""

    kind, report_kind = "Equations", "Equations"

    warnings: list[str] = field(kw_only=True)
    part: str = field(kw_only=True)  # the one component that was asked for, if any

    def __str__(self) -> str:
        return self.text()

    def summary(self) -> dict[str, Any]:
        lists = "unknowns", "equations", "definitions", "blocks"
        return {
            "format": FORMAT,
            **{name: [each._asdict() for each in getattr(self, name)] for name in lists},
            "components": self.components,
            "variables": self.variables,
            "warnings": self.warnings,
        }

    def write_file(self, path: Path) -> None:
        files.write_file(path, json_text(self.summary()), self.document.files)

    def write_files(self, folder: Path) -> None:
        self.write_file(folder / "equations.json")

    def subtitle(self) -> str:
        where = f" in {self.part}" if self.part else ""
        return (
            f"{len(self.equations)} equations{where}. With all that is explicit substituted, "
            f"{len(self.unknowns)} unknowns are left, in {len(self.blocks)} blocks."
        )

    def main_blocks(self, scales: Scales) -> list[Block]:
        order = [
            (str(n), str(len(each.unknowns)), "on the mesh" if each.resolved else "averaged")
            + (shortlist(each.unknowns),)
            for n, each in enumerate(self.blocks, 1)
        ]
        header = "block", "size", "solved", "unknowns"
        blocks: list[Block] = [
            TableBlock("Unknowns", ("unknown", "unit", "varies with"), self.unknowns),
            TableBlock("Blocks, in the order of solving", header, order),
            Note(_LEGEND),
            *self._by_component(),
        ]
        if not self.part and any(map(_is_junction, self.equations)):
            blocks.append(Note("--component PATH adds the equations of its connections."))
        return blocks

    def brief(self, scales: Scales) -> Brief:
        return Brief(self.main_blocks(scales)[:2], "the equations, and --component PATH one part's")

    def further_blocks(self, scales: Scales) -> list[Block]:
        rows = [(each.name, each.text) for each in self.equations if _is_junction(each)]
        whole = TableBlock("Connections", ("name", "equation"), rows, folded=True)
        return [] if self.part else [whole]

    def _by_component(self) -> Iterator[TableBlock]:
        """One table for all components whose names and equations differ only in their numbers."""
        rows: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for each in (*self.equations, *self.definitions):
            if not _is_junction(each):
                rows[each.component].append(
                    (each.name.removeprefix(f"{each.component}."), each.text)
                )
        alike: dict[str, list[str]] = defaultdict(list)
        for path, own in rows.items():
            alike[re.sub(r"\d+", "", f"{path}{[name for name, _ in own]}")].append(path)
        for first, *others in sorted(alike.values()):
            title = f"{first or 'The whole'} ({self.components[first]})"
            title += f", and {len(others)} more like it" if others else ""
            yield TableBlock(title, ("name", "equation"), rows[first], caption=title, folded=True)
        if self.part:
            joins = [(each.name, each.text) for each in self.equations if _is_junction(each)]
            yield TableBlock("Connections", ("name", "equation"), joins, caption="Connections")

    def figure_blocks(self, scales: Scales) -> Figures:
        counts = {name: len(getattr(self, name)) for name in ("equations", "unknowns", "blocks")}
        note = "A dot is an unknown in an equation. Each square is a block, orange if on the mesh."
        plots = {"pattern": Plot("Block structure", self._draw_pattern, note)}
        return Figures([Tile(name.title(), str(count)) for name, count in counts.items()], plots)

    def _draw_pattern(self, chart: Chart) -> None:
        whole, first = self.incidence, -0.5
        rows, columns, blocks = *whole.ordered(), whole.blocks()
        places = {index: place for place, index in enumerate(columns)}
        dots = [(places[index], k) for k, row in enumerate(rows) for index in whole.rows[row]]
        for block in blocks:
            last, colour = (
                first + len(block.unknowns),
                (palette.BLUE, palette.ORANGE)[block.resolved],
            )
            chart.band([first, last], [first] * 2, [last] * 2, colour, alpha=0.25)
            first = last
        x, y, size = [x for x, _ in dots], [y for _, y in dots], min(5, 140 / max(len(rows), 1))
        chart.dots(x, y, palette.INK, marker="s", size=size, rim="none")
        chart.x = Axis("Unknown", -1, len(columns), whole=True, grid=False)
        chart.y = Axis("Equation", len(rows), -1, whole=True, grid=False)
        chart.to_scale = True


def _is_junction(equation: ListedEquation) -> bool:
    return equation.name.startswith("connect(")
