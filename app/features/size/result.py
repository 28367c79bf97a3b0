"""The machines that were sized for a duty: as cases, as JSON, as files and as tables."""

from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, Generic

from vanecycle.cases.document import Document
from vanecycle.cases.inputs import of_leaves
from vanecycle.cases.reportable import Reportable
from vanecycle.cases.result import C
from vanecycle.features.size import comparison
from vanecycle.features.size.figures import figures
from vanecycle.presenting.blocks import Block, Brief, Figures, Note, TableBlock, TableCell
from vanecycle.presenting.formats import FORMAT, csv_text, json_text
from vanecycle.presenting.scales import Scales, typeset
from vanecycle.reading import files, units
from vanecycle.studies.sizing.result import Candidate, Design, Sizing
from vanecycle.systems.description import Leaf, Unit, leaves, unit_of


class Selection(Reportable, Generic[C]):
    """The ranked machines. `summary()` has their numbers, and `cases` each one's own case."""

    kind, report_kind = "Selection", "Sizing"

    def __init__(
        self, duty: Document, inputs: list[Leaf], sizing: Sizing, case_type: type[C]
    ) -> None:
        self._duty, self.inputs, self.sizing, self._case_type = duty, inputs, sizing, case_type
        self.title, self._system = duty.title, duty.case_units().base
        own = (f"{c.machine}: {text}" for c in sizing.candidates for text in c.warnings)
        self.warnings = [*sizing.warnings, *own]

    @property
    def document(self) -> Document:
        return self._duty

    @cached_property
    def cases(self) -> dict[str, C]:
        """By type, each machine as it was simulated or, failing that, as it was first sized."""
        return {c.machine: self._case(c) for c in self.sizing.candidates if c.problem}

    def _case(self, candidate: Candidate) -> C:
        assert candidate.problem
        checked = (
            "Resized to meet the duty in simulation" if candidate.simulation else "Not simulated"
        )
        if candidate.optimum:
            checked = "Then optimised for its efficiency at the duty"
        notes = (
            "# Sized by the procedure of Capata and Pantano (2020). Ports, clearances and\n"
            f"# materials are assumed. {checked}.\n"
        )
        given = [leaf for leaf in leaves(candidate.problem.system) if leaf.given]
        values = {"title": f"Sized {candidate.machine} expander"}
        digits = 8 if candidate.optimum else 6  # an optimum lies only just within its limits
        values |= {
            leaf.path: self._written(leaf, digits) for leaf in given if leaf.value is not None
        }
        if units.is_gauge(str(values)):
            values["ambient_pressure"] = self._duty.written("ambient_pressure")
        name = f"{candidate.machine}.toml"
        draft = self._case_type(Document.parse("", name).set(values))
        return self._case_type(Document.parse(notes + draft.document.to_toml(), name))

    def _written(self, leaf: Leaf, digits: int) -> Any:
        """A key's value for a sized case: rounded if it was sized, or else as the duty gives it."""
        if not isinstance(leaf.value, float):
            return leaf.value
        if not leaf.path.startswith(("machine.", "shaft.")):
            given = self._duty.written(leaf.path)
            return given if isinstance(given, str) else leaf.value
        number, unit = units.shown(leaf.value, unit_of(leaf.field) or Unit(""), self._system)
        return f"{number:.{digits}g} {unit}" if unit else float(f"{number:.{digits}g}")

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints, in SI, with the best machine first."""
        sizing = self.sizing
        return {
            "format": FORMAT,
            "duty": {
                "pressure_ratio": sizing.pressure_ratio,
                "volume_ratio": sizing.volume_ratio,
                "isentropic_drop": sizing.isentropic_drop,
            },
            "weights": sizing.weights,
            "machines": {c.machine: _record(c) for c in sizing.candidates},
            "disagreements": sizing.disagreements,
            "warnings": self.warnings,
        }

    def save(self, directory: files.PathLike) -> Path:
        """Write size.json, size.csv and a case file for each machine. Returns the first."""
        return self._save(directory, "size.json")

    def write_files(self, folder: Path) -> None:
        texts = {f"{machine}.toml": case.document.text for machine, case in self.cases.items()}
        texts["size.csv"] = csv_text(comparison.spreadsheet(self.sizing))
        texts["size.json"] = json_text(self.summary())
        for name, text in texts.items():
            files.write_file(folder / name, text, self.document.files)

    def tables(self, system: units.UnitSystem = "si") -> list[comparison.SizingTable]:
        """The ranking, the refusals, the ratings and the dimensions, as they are printed."""
        return comparison.all_tables(self.sizing, system)

    def scales(self, system: units.UnitSystem, plain: bool = False) -> Scales:
        return Scales({"isentropic_drop": "J/kg"}, system, plain)

    def main_blocks(self, scales: Scales) -> list[Block]:
        def shown(cell: TableCell) -> TableCell:
            is_word = isinstance(cell, str) and " " not in cell
            return typeset(str(cell)) if is_word and not scales.plain else cell

        tables = [
            TableBlock(caption, header, [[*map(shown, row)] for row in rows], caption=caption)
            for caption, header, rows in self.tables(scales.system)
        ]
        return [*tables[:1], *map(Note, self._verdicts()), *tables[1:]]

    def brief(self, scales: Scales) -> Brief:
        """The ranking, what is said of it, and the machines that cannot serve."""
        first, *others = self.main_blocks(scales)
        said = [each for each in others if isinstance(each, Note) or "why" in each.header]
        return Brief([first, *said], "the ratings and the dimensions")

    def _verdicts(self) -> list[str]:
        compared = sum(bool(c.simulation) for c in self.sizing.candidates) > 1
        agreed = ["Capata's criteria and the simulation agree on these machines."] * compared
        return self.sizing.disagreements or agreed

    def figure_blocks(self, scales: Scales) -> Figures:
        return figures(self.sizing, scales)

    def input_blocks(self, system: units.UnitSystem) -> list[Block]:
        return [*of_leaves(self.inputs, system)]


def _record(candidate: Candidate) -> dict[str, Any]:
    if candidate.design is None or candidate.score is None:
        return {"serves": False, "reason": candidate.reason}
    simulated = None
    if candidate.simulation and candidate.simulated_score:
        simulated = asdict(candidate.simulated_score) | {
            "efficiency": candidate.simulation.efficiency,
            "dimensions": _values(candidate.simulation.design),
            "outputs": candidate.simulation.outcome.outputs,
        }
    return {
        "serves": True,
        **asdict(candidate.score),
        "efficiency": candidate.efficiency,
        "speed": candidate.design.speed,
        "mass_flow": candidate.mass_flow,
        "power": candidate.power,
        "envelope": candidate.design.envelope,
        "dimensions": _values(candidate.design),
        "simulated": simulated,
        "warnings": candidate.warnings,
    } | _optimization(candidate)


def _optimization(candidate: Candidate) -> dict[str, Any]:
    """What an optimised machine was at first, and what its optimum rests on."""
    first, optimum = candidate.first, candidate.optimum
    if first is None or first.design is None or first.simulation is None:
        return {}
    sized = {
        "efficiency": first.efficiency,
        "simulated_efficiency": first.simulation.efficiency,
        "speed": first.design.speed,
        "dimensions": _values(first.design),
    }
    found = optimum and {
        "design": optimum.design,
        "active": [asdict(limit) for limit in optimum.active],
        "converged": optimum.converged,
        "solves": optimum.solves,
    }
    return {"as_sized": sized, "optimum": found}


def _values(design: Design) -> dict[str, float]:
    return {name: dimension.value for name, dimension in design.dimensions.items()}
