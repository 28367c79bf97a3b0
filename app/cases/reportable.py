"""What every result can do: state its blocks once, for the terminal, a page and a notebook."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, cast

from vanecycle.cases import inputs
from vanecycle.cases.case import BaseCase
from vanecycle.cases.document import Document
from vanecycle.presenting import groups, terminal
from vanecycle.presenting.blocks import Block, Brief, Figures, Note, filled
from vanecycle.presenting.noise import Noise
from vanecycle.presenting.scales import Scales
from vanecycle.reading.files import PathLike
from vanecycle.reading.units import UnitSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vanecycle.presenting.markup import Tables

UnitChoice = UnitSystem | Literal["case"]  # the last is the units that the case was written in


class Reportable:
    """The result of a solve or of a study. A subclass states its content, and draws nothing."""

    kind: ClassVar[str]  # by which an output folder's manifest knows the type of a run
    report_kind: ClassVar[str]  # the line above its report's title

    case: Any
    warnings: Any

    @property
    def document(self) -> Document:
        return self.case.document

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints, in SI."""
        raise NotImplementedError

    def write_files(self, folder: Path) -> None:
        """Write what `--out` puts beside the report."""

    def _save(self, directory: PathLike, leading_file: str) -> Path:
        from vanecycle.cases import folders

        with folders.writing(directory, self, self.document.files):
            self.write_files(Path(directory))
        return Path(directory) / leading_file

    def main_blocks(self, scales: Scales) -> list[Block]:
        """The tables and notes that are shown everywhere."""
        raise NotImplementedError

    def brief(self, scales: Scales) -> Brief:
        """What a terminal shows on one screen: by default, the main blocks' leading rows."""
        blocks = filled(self.main_blocks(scales))
        shown = [groups.leading(each, scales.own) for each in blocks]
        shown = [each for each in shown if isinstance(each, Note) or not each.folded]
        rest = "" if shown == blocks else "every row"
        return Brief(sorted(shown, key=lambda b: not (isinstance(b, Note) or b.leading)), rest)

    def all_blocks(self, scales: Scales) -> list[Block]:
        """What `--all` prints: the main blocks, with any rows that they leave out."""
        return self.main_blocks(scales)

    def further_blocks(self, scales: Scales) -> list[Block]:
        """The tables that a page and a notebook show, and a terminal does not."""
        return []

    def input_blocks(self, system: UnitSystem) -> list[Block]:
        """The tables that tell a page's reader what was solved."""
        return [*inputs.of_case(self.case, system)]

    def figure_blocks(self, scales: Scales) -> Figures:
        """The tiles and plots of a page."""
        raise NotImplementedError

    def subtitle(self) -> str:
        """What a terminal prints under the title."""
        return ""

    def printed_warnings(self) -> list[str]:
        """The warnings that a command prints with the result."""
        return self.warnings

    def report_warnings(self) -> list[str]:
        """The warnings that a page and a notebook show."""
        return self.warnings

    def scales(self, system: UnitSystem, plain: bool = False) -> Scales:
        known = {**getattr(self, "units", {}), **self.case.units_by_name()}
        return Scales(known, system, plain, tuple(self.case.problem.own_outputs))

    def unit_system(self, choice: UnitChoice) -> UnitSystem:
        """The system that a choice stands for. Megawatts are not counted in watts."""
        if choice != "case":
            return cast(UnitSystem, choice)
        system = self.document.case_units()
        powers = (v for name, v in self._numbers().items() if name.endswith(("_power", "_input")))
        if max(map(abs, powers), default=0.0) >= 1e6:
            system.suggest("W", "kW")
        return system

    def _numbers(self) -> dict[str, float]:
        """Its outputs, if it has one number for each."""
        named = getattr(self, "outputs", None)
        outputs = named.items() if isinstance(named, Mapping) else ()
        return {name: value for name, value in outputs if isinstance(value, float)}

    def tidy_scales(self, choice: UnitChoice, plain: bool = False) -> Scales:
        """The scales for a person to read, in which rounding noise is zero."""
        scales = self.scales(self.unit_system(choice), plain)
        symbols = {k: v if isinstance(v, str) else v.symbol for k, v in scales.symbols.items()}
        freed = self.case.problem.free if hasattr(self, "case") else ()
        return replace(scales, noise=Noise(self._numbers(), symbols), freed=freed)

    def heading(self) -> str:
        """The lines above the result in a terminal."""
        return f"{terminal.one_line(self.document.title)}\n{self.subtitle()}".rstrip("\n")

    def text(self, system: UnitChoice = "si", whole: bool = False) -> str:
        """The result as its command prints it into a pipe or a file; `whole` is `--all`."""
        scales = self.scales(self.unit_system(system), plain=True)
        blocks = self.all_blocks(scales) if whole else self.main_blocks(scales)
        return terminal.text(self.heading(), blocks)

    def figures(self, system: UnitChoice = "si") -> dict[str, "Figure"]:
        """The report's plots, by name, as matplotlib figures."""
        from vanecycle.presenting.charts import canvas

        plots = self.figure_blocks(self.tidy_scales(system)).all_plots()
        return {name: canvas.figure(plot) for name, plot in plots.items()}

    def notebook_tables(self, system: UnitChoice = "si") -> "Tables":
        from vanecycle.presenting.markup import Tables

        scales = self.tidy_scales(system)
        blocks = filled([*self.main_blocks(scales), *self.further_blocks(scales)])
        shown = [block for block in blocks if isinstance(block, Note) or not block.folded]
        return Tables(shown, self.report_warnings())

    def _repr_html_(self) -> str:
        return self.notebook_tables()._repr_html_()

    def __repr__(self) -> str:
        return "\n".join([self.text(), *(f"warning: {text}" for text in self.warnings)])


@dataclass(frozen=True, repr=False, eq=False)
class StudyResult(Reportable):
    """A mix-in that gives a study's own dataclass its case, and makes it a `Reportable`."""

    case: BaseCase = field(kw_only=True, repr=False, compare=False)

    @classmethod
    def of(cls, found: Any, case: BaseCase, **changes: Any) -> Self:
        """What a study `found` of the case, with some of its fields changed."""
        values = {each.name: getattr(found, each.name) for each in fields(found)}
        return cls(**values | changes, case=case)

    @classmethod
    def with_input(
        cls, found: Any, case: BaseCase, warnings: Iterable[str], tables: Iterable[Mapping] = ()
    ) -> Self:
        """What a study `found`, with the `warnings` and the `tables` of reading its input."""
        merged = list(dict.fromkeys([*warnings, *found.warnings]))
        return cls.of(found, case, warnings=merged, tables_read=[*case.tables_read, *tables])
