"""Size and rank the expanders for the duty of a case file, and write what was found."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from vanecycle import display, doubts, files, folders, units
from vanecycle.case import Case, Controls
from vanecycle.formats import FORMAT, csv_text, json_text
from vanecycle.reading.document import Document
from vanecycle.solvers.errors import InputError
from vanecycle.studies.sizing import study
from vanecycle.studies.sizing.description import SizeSection, SizingCase
from vanecycle.studies.sizing.result import Candidate, Design, Sizing
from vanecycle.systems.description import Leaf, Unit, leaves, unit_of
from vanecycle.workflows import size_tables

_RIG_TABLES = ("machine", "physics", "shaft", *Controls.model_fields)


def size(source: files.PathLike | Case, changes: Mapping[str, Any] | None = None) -> "Selection":
    """Size five types of expander for a case, with `changes` made as by `Case.set`."""
    document = source.document if isinstance(source, Case) else Document.read(source)
    return select(document.set(changes or {}))


def select(document: Document, progress: Callable[[str], None] = lambda text: None) -> "Selection":
    """A machine's own case may hold the duty too: its machine, and its backflow, are set aside."""
    if document.written("supply") is None:
        message = "is missing. Sizing needs [supply] and [exhaust], and not a cycle."
        raise document.locate(InputError(message, "supply"))
    of_machine = document.written("machine") is not None
    if of_machine and document.written("exhaust.temperature") is not None:
        document = document.set({"exhaust.temperature": None})
    with doubts.gathered() as noted, document.located():
        case = document.system(SizingCase, _RIG_TABLES if of_machine else ())
        section = document.study("size", SizeSection)
        document.check_ambient()
        sizing = study.size(case, section, progress)
    sizing = replace(sizing, warnings=[*noted, *sizing.warnings])
    return Selection(document, [*leaves(case), *leaves(section, "size.")], sizing)


class Selection:
    """The ranked machines. `summary()` has their numbers, and `cases` each one's own case."""

    def __init__(self, document: Document, inputs: list[Leaf], sizing: Sizing) -> None:
        self.document, self.inputs, self.sizing = document, inputs, sizing
        self.title = document.title

    @property
    def warnings(self) -> list[str]:
        own = (f"{c.machine}: {text}" for c in self.sizing.candidates for text in c.warnings)
        return [*self.sizing.warnings, *own]

    @cached_property
    def cases(self) -> dict[str, Case]:
        """By type, each machine as it was simulated or, failing that, as it was first sized."""
        return {c.machine: self._case(c) for c in self.sizing.candidates if c.problem}

    def _case(self, candidate: Candidate) -> Case:
        assert candidate.problem
        checked = (
            "Resized to meet the duty in simulation" if candidate.simulation else "Not simulated"
        )
        notes = (
            "# Sized by the procedure of Capata and Pantano (2020). Ports, clearances and\n"
            f"# materials are assumed. {checked}.\n"
        )
        given = [leaf for leaf in leaves(candidate.problem.system) if leaf.given]
        values = {"title": f"Sized {candidate.machine} expander"}
        values |= {leaf.path: _rounded(leaf) for leaf in given if leaf.value is not None}
        name = f"{candidate.machine}.toml"
        draft = Case(Document.parse("", name).set(values))
        return Case(Document.parse(notes + draft.document.to_toml(), name))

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
            "warnings": self.warnings,
        }

    def save(self, directory: files.PathLike) -> Path:
        """Write size.json, size.csv and a case file for each machine. Returns the first."""
        folder, sources = files.make_folder(directory), self.document.files
        texts = {f"{machine}.toml": case.document.text for machine, case in self.cases.items()}
        texts["size.csv"] = csv_text(size_tables.spreadsheet(self.sizing))
        texts["size.json"] = json_text(self.summary())
        with folders.writing(folder, self, sources):
            for name, text in texts.items():
                files.write_file(folder / name, text, sources)
        return folder / "size.json"

    def tables(self, system: units.UnitSystem = "si") -> list[size_tables.Table]:
        """The ranking, the refusals, the ratings and the dimensions, as they are printed."""
        return size_tables.all_tables(self.sizing, system)

    def text(self, system: units.UnitSystem = "si") -> str:
        parts = [
            f"{table.caption}\n{display.table(table.rows, table.header)}"
            for table in self.tables(system)
        ]
        return "\n\n".join([display.one_line(self.title), *parts])

    def _repr_html_(self) -> str:
        from vanecycle import report

        return report.tables(self)._repr_html_()

    def __repr__(self) -> str:
        return "\n".join([self.text(), *(f"warning: {text}" for text in self.warnings)])


def _rounded(leaf: Leaf) -> Any:
    """What was sized is written to six digits, and the duty as it was given."""
    if not (isinstance(leaf.value, float) and leaf.path.startswith(("machine.", "shaft."))):
        return leaf.value
    number, unit = units.shown(leaf.value, unit_of(leaf.field) or Unit(""))
    return f"{number:.6g} {unit}" if unit else float(f"{number:.6g}")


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
    }


def _values(design: Design) -> dict[str, float]:
    return {name: dimension.value for name, dimension in design.dimensions.items()}
