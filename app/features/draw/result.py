"""The drawings of a case's machines."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.cases.case import BaseCase
from vanecycle.cases.reportable import Reportable
from vanecycle.presenting.blocks import Block, Figures, Plot, TableBlock
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.formats import FORMAT, json_text
from vanecycle.presenting.scales import Scales
from vanecycle.reading import files
from vanecycle.reading.units import UsualSystem
from vanecycle.solvers.errors import InputError
from vanecycle.systems.machines.drafting.drawing import Drawing

if TYPE_CHECKING:
    from vanecycle.presenting.sheets.document import Sheet

_FORMATS = "dxf", "svg", "pdf", "png"
_ON_A_PAGE = 0.65  # of its size, a sheet fits across a report


def format_of(path: files.PathLike) -> str:
    if (kind := Path(path).suffix[1:].lower()) not in _FORMATS:
        raise InputError(f"{path} is no kind of drawing. End its name in .dxf, .svg, .pdf or .png.")
    return kind


@dataclass(repr=False, eq=False)
class Drawings(Reportable):
    """A sheet for each machine. `save` writes them, and `dimensions` has their figures in SI."""

    kind, report_kind = "Drawings", "Drawing"

    case: BaseCase
    machines: dict[str, Drawing]
    system: UsualSystem  # of the sheets: millimetres or inches
    warnings: list[str]

    @property
    def dimensions(self) -> dict[str, dict[str, Any]]:
        """Each figure of a sheet's table, by its machine and its name."""
        return {
            name: {row.name: row.value for row in drawing.table()}
            for name, drawing in self.machines.items()
        }

    @cached_property
    def _drafted(self) -> tuple[Any, list["Sheet"]]:
        from vanecycle.presenting.sheets.document import Heading, drafted

        title, source = self.case.title, Path(self.document.name).name
        sheets = [(Heading(title, source, name), each) for name, each in self.machines.items()]
        return drafted(sheets, self.system)

    def summary(self) -> dict[str, Any]:
        units = {row.name: row.unit for each in self.machines.values() for row in each.table()}
        record = {"format": FORMAT, "dimensions": self.dimensions, "units": units}
        return record | {"warnings": self.warnings}

    def save(self, path: files.PathLike) -> Path:
        """Write the sheets in the format that the name ends in: .dxf, .svg, .pdf or .png."""
        kind, (document, sheets) = format_of(path), self._drafted
        if kind == "dxf":
            from vanecycle.presenting.sheets.document import dxf_bytes

            return files.write_file(path, dxf_bytes(document), self.document.files)
        from vanecycle.presenting.sheets.printing import printed

        return files.write_file(path, printed(sheets, kind), self.document.files)

    def write_files(self, folder: Path) -> None:
        for kind in _FORMATS[:3]:
            self.save(folder / f"drawing.{kind}")
        files.write_file(folder / "drawing.json", json_text(self.summary()), self.document.files)

    def main_blocks(self, scales: Scales) -> list[Block]:
        blocks: list[Block] = []
        for name, drawing in self.machines.items():
            data, title = drawing.table(), f"{drawing.subject} ({name})"
            own = Scales({row.name: row.unit for row in data}, scales.system, scales.plain)
            rows = [(row.name, own.cell(row.name, row.value), own.unit(row.name)) for row in data]
            blocks.append(TableBlock(title, ("size", "value", "unit"), rows, caption=f"{title}:"))
        return blocks

    def figure_blocks(self, scales: Scales) -> Figures:
        sheets = zip(self.machines, self._drafted[1], strict=True)
        plots = {f"sheet.{n}": Plot(n, partial(_draw, sheet), wide=True) for n, sheet in sheets}
        return Figures([], plots)


def _draw(sheet: "Sheet", chart: Chart) -> None:
    from vanecycle.presenting.sheets import layout, printing

    chart.x.start, chart.x.end, chart.y.start, chart.y.end = 0, layout.WIDTH, 0, layout.HEIGHT
    points = _ON_A_PAGE * 72 / 25.4  # for each millimetre of the sheet
    chart.size, chart.bare = (points * layout.WIDTH, points * layout.HEIGHT), True
    chart.extras.append(partial(printing.draw, sheet, zoom=_ON_A_PAGE))
