"""Two results side by side."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from vanecycle.cases.document import Document
from vanecycle.cases.reportable import Reportable, UnitChoice
from vanecycle.features.compare.figures import figures, loss_shares
from vanecycle.features.compare.sides import Side
from vanecycle.presenting import groups
from vanecycle.presenting.blocks import Block, Brief, Note, TableBlock, TableCell
from vanecycle.presenting.formats import FORMAT, csv_text, json_text
from vanecycle.presenting.scales import Scales
from vanecycle.presenting.terminal import one_line
from vanecycle.reading import files
from vanecycle.reading.units import UnitSystem

_ROUNDING = 1e-9  # in SI: a smaller value, as an imbalance is, has no relative change
_GROUPS = "inputs", "outputs", "losses", "exergy"


class Pair(NamedTuple):
    """A value of A and of B, in SI. One that a side does not have is None."""

    a: Any
    b: Any

    @property
    def difference(self) -> float | None:
        """B less A, if both are numbers."""
        numbers = all(type(value) in (int, float) for value in self)
        return float(self.b - self.a) if numbers else None

    @property
    def relative(self) -> float | None:
        """The difference over the size of A."""
        change = self.difference
        return None if change is None or abs(self.a) < _ROUNDING else change / abs(self.a)

    @property
    def differs(self) -> bool:
        if self.difference is None:
            return bool(self.a != self.b)
        return not math.isclose(self.a, self.b, rel_tol=1e-12)


@dataclass(frozen=True, eq=False)
class _Heading(Document):
    """What a report needs of a case, where there are two: a title, and the files to spare."""

    sources: list[Path] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        return self.sources

    def listing(self, folder: Path | None = None) -> None:
        return None


@dataclass(repr=False, eq=False)
class Comparison(Reportable):
    """Each table has a `Pair` by name: `outputs["shaft_power"].relative`. All is in SI."""

    kind, report_kind = "Comparison", "Comparison"
    figure_blocks = figures

    sides: tuple[Side, Side]
    inputs: dict[str, Pair]
    outputs: dict[str, Pair]
    losses: dict[str, Pair]  # of each machine, from its isentropic to its shaft power
    exergy: dict[str, Pair]  # destroyed in each part of a plant

    def __post_init__(self) -> None:
        a, b = self.sides
        self.units = {**b.units, **a.units}
        self.warnings = [f"A: {text}" for text in a.warnings] + [f"B: {t}" for t in b.warnings]

    @property
    def document(self) -> Document:
        a, b = self.sides
        title = one_line(f"{Path(a.name).name or a.name} and {Path(b.name).name or b.name}")
        return _Heading("comparison", "", {"title": title}, sources=[*a.files, *b.files])

    def scales(self, system: UnitSystem, plain: bool = False) -> Scales:
        return Scales({**self.units, "loss": "W"}, system, plain)

    def unit_system(self, choice: UnitChoice) -> UnitSystem:
        return self.sides[0].system if choice == "case" else choice

    def _unit(self, group: str, name: str) -> str:
        return self.scales("si").si_unit(name if group in _GROUPS[:2] else "loss").symbol

    def summary(self) -> dict[str, Any]:
        record: dict[str, Any] = {"format": FORMAT}
        for letter, side in zip("ab", self.sides, strict=True):
            record[letter] = {"name": side.name, "title": side.title}
        for group in _GROUPS:
            record[group] = {
                name: pair._asdict()
                | {"difference": pair.difference, "relative": pair.relative}
                | {"unit": self._unit(group, name)}
                for name, pair in getattr(self, group).items()
            }
        changed = [name for name, pair in self.inputs.items() if pair.differs]
        return record | {"changed_inputs": changed, "warnings": self.warnings}

    def save(self, directory: files.PathLike) -> Path:
        """Write comparison.json and comparison.csv. Returns the former."""
        return self._save(directory, "comparison.json")

    def write_files(self, folder: Path) -> None:
        record, sources = self.summary(), self.document.files
        rows = [
            [group, name, *(_brief(value) for value in each.values())]
            for group in _GROUPS
            for name, each in record[group].items()
        ]
        header = ["table", "name", "a", "b", "difference", "relative", "unit"]
        files.write_file(folder / "comparison.csv", csv_text([header, *rows]), sources)
        files.write_file(folder / "comparison.json", json_text(record), sources)

    def main_blocks(self, scales: Scales) -> list[Block]:
        changed = {name: pair for name, pair in self.inputs.items() if pair.differs}
        outputs = {n: pair for n, pair in self.outputs.items() if not self._is_exergy(n)}
        blocks: list[Block] = [
            Note(f"{letter}: {side.title} ({side.name})")
            for letter, side in zip("AB", self.sides, strict=True)
        ]
        if not changed:
            blocks.append(Note("Their inputs are the same."))
        return [
            *blocks,
            _table("Inputs that differ", "input", changed, scales),
            _table("Outputs", "output", outputs, scales),
            self._losses(scales),
            _table("Exergy destroyed", "part", self.exergy, scales, "loss"),
        ]

    def brief(self, scales: Scales) -> Brief:
        """The leading outputs that both have, before the inputs that differ."""
        blocks = self.main_blocks(scales)
        *notes, inputs, _, losses, _ = blocks
        both = {name: pair for name, pair in self.outputs.items() if None not in pair}
        outputs = groups.leading(_table("Outputs", "output", both or self.outputs, scales))
        tables = [
            each._replace(caption="")
            for each in (outputs, inputs, losses)
            if not isinstance(each, Note)
        ]
        return Brief([*notes, *tables], "every output and loss")

    def _is_exergy(self, name: str) -> bool:
        return name.endswith(".exergy_destruction")

    def _losses(self, scales: Scales) -> TableBlock:
        shares = loss_shares(self.losses)
        table = _table("From isentropic to shaft power", "term", self.losses, scales, "loss")
        # Each machine's shaft power ends its terms, whichever side has more of them.
        rows = sorted(
            ((*row[:5], *shares[str(row[0])]) for row in table.rows),
            key=lambda row: _place(str(row[0])),
        )
        header = *table.header[:5], "A [%]", "B [%]"
        note = "The shares are of each machine's own isentropic power."
        return table._replace(header=header, rows=rows, note=note)

    def input_blocks(self, system: UnitSystem) -> list[Block]:
        same = {name: pair for name, pair in self.inputs.items() if not pair.differs}
        scales = self.scales(system)
        rows = [(n, _cell(scales, n, pair.a), scales.unit(n)) for n, pair in same.items()]
        return [TableBlock("Inputs in common", ("input", "value", "unit"), rows, folded=True)]


def _place(term: str) -> tuple[str, int]:
    machine, _, name = term.rpartition(".")
    return machine, {"isentropic_power": -1, "shaft_power": 1}.get(name, 0)


def _table(
    title: str, subject: str, pairs: Mapping[str, Pair], scales: Scales, like: str | None = None
) -> TableBlock:
    """The values have the units of their names, or all that of `like`."""
    rows = []
    for name, pair in pairs.items():
        key, change, relative = like or name, pair.difference, pair.relative
        if change is not None and scales.is_noise(key, change):
            change, relative = 0.0, None if relative is None else 0.0
        is_level = scales.si_unit(key).symbol == "K" and not scales.si_unit(key).difference
        rows.append(
            (
                name,
                *(_cell(scales, key, value) for value in pair),
                None if change is None else scales.change(key, change),
                scales.unit(key),
                None if relative is None or is_level else round(100 * relative, 3),
            )
        )
    header = subject, "A", "B", "B − A", "unit", "change [%]"
    return TableBlock(title, header, rows, caption=f"{title}:")


def _cell(scales: Scales, name: str, value: Any) -> TableCell:
    return scales.cell(name, _brief(value))


def _brief(value: Any) -> Any:
    """A table of curves or a list, as the text of one cell."""
    if isinstance(value, dict):
        return f"a table of {', '.join(value)}"
    return ", ".join(map(str, value)) if isinstance(value, list) else value
