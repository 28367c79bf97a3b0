"""A table's heading, and how data loggers and LabVIEW write theirs."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

from vanecycle.reading.numbers import DecimalMark
from vanecycle.reading.tables.cells import Cell, CellRow, is_number, is_value

_BENCHLINK = re.compile(r"\d+ ?<(?P<name>[^<>]+)> ?(?:\((?P<unit>.*)\))?")
_HOBO = re.compile(
    r"(?P<kind>[^,]+), (?P<unit>[^()]+?) \((?:LGR|SEN) S/N:.*?(?:LBL: (?P<name>.*))?\)"
)
_NAME_ROWS = "tag", "tag comment", "tagcomment", "tag no.", "tracename", "ch", "ch.", "channel"
_UNIT_ROWS = "unit", "units", "vunit"


@dataclass(frozen=True)
class Heading:
    """The rows that name a table's columns."""

    header: CellRow
    units: CellRow | None
    start: int  # the index of the first row below them
    aliases: dict[int, str] = field(default_factory=dict)  # by column: a logger's label for it
    logger: str | None = None
    mark: DecimalMark | None = None  # if the file states it

    @classmethod
    def of(cls, rows: list[CellRow], header: CellRow, units: CellRow | None = None) -> Self:
        return cls(header, units, rows.index(units or header) + 1)

    @property
    def titles(self) -> list[str]:
        return [
            f"{cell:.15g}" if isinstance(cell, float) else " ".join(cell.split())
            for cell in self.header.cells
        ]

    def sought(self, wanted: Callable[[str], bool]) -> list[bool]:
        """For each column, whether its title or its alias is wanted."""
        return [
            wanted(title) or wanted(self.aliases.get(index, ""))
            for index, title in enumerate(self.titles)
        ]


def heading(rows: list[CellRow]) -> Heading | None:
    """The heading of a file in one of the known forms."""
    labelled = {_label(row): row for row in reversed(rows)}
    for recognise in (_campbell, _labview, _benchlink, _hobo, _graphtec, _channel_rows):
        if rows and (found := recognise(rows, labelled)):
            return found
    return None


def segment_headers(rows: list[CellRow]) -> Iterator[CellRow]:
    """The rows by which LabVIEW describes each further segment of a file."""
    inside = False
    for row in rows:
        label = _label(row)
        inside = inside or label in ("notes", "channels", "***start_special***")
        if inside:
            yield row
        inside = inside and label not in ("***end_of_header***", "***end_special***")


def _label(row: CellRow) -> str:
    return str(row.cells[0]).lower().rstrip(": ")


def _campbell(rows: list[CellRow], labelled: dict[str, CellRow]) -> Heading | None:
    """TOA5 has four lines: the station, the names, the units, and how each was processed."""
    if _label(rows[0]) != "toa5" or len(rows) < 3:
        return None
    lines = {row.number - rows[0].number: row for row in rows[:4]}  # an empty one is missing
    aliases = {i: re.sub("_Avg$", "", str(title)) for i, title in enumerate(rows[1].cells)}
    found = Heading.of(rows, rows[1], lines.get(2))
    return replace(found, aliases=aliases, logger="Campbell TOA5")


def _labview(rows: list[CellRow], labelled: dict[str, CellRow]) -> Heading | None:
    header = labelled.get("x_value")
    if header is None or "***end_of_header***" not in labelled:
        return None
    stated = labelled.get("decimal_separator")
    mark: DecimalMark | None = None if stated is None else "," if stated.cell(1) == "," else "."
    units = labelled.get("y_unit_label")
    return Heading(header, units, rows.index(header) + 1, logger="LabVIEW", mark=mark)


def _benchlink(rows: list[CellRow], labelled: dict[str, CellRow]) -> Heading | None:
    """Keysight's and Agilent's titles are the likes of 101 <inlet> (C)."""
    header = next((row for row in rows if _is_scan_header(row)), None)
    if header is None:
        return None
    matches = {i: _BENCHLINK.fullmatch(str(title)) for i, title in enumerate(header.cells)}
    aliases = {index: match["name"] for index, match in matches.items() if match}
    return replace(Heading.of(rows, header), aliases=aliases, logger="BenchLink")


def _is_scan_header(row: CellRow) -> bool:
    return _label(row).startswith("scan") and any(
        re.match(r"\d{3,4} ?[<(]", str(cell)) for cell in row.cells
    )


def _hobo(rows: list[CellRow], labelled: dict[str, CellRow]) -> Heading | None:
    """Onset's titles are the likes of Temp, °C (LGR S/N: 1, SEN S/N: 2, LBL: inlet)."""
    for header in rows[:3]:
        matches = [_HOBO.fullmatch(str(title)[:500]) for title in header.cells]
        if any(matches):
            units: list[Cell] = [match["unit"] if match else "" for match in matches]
            aliases = {i: m["name"] or m["kind"] for i, m in enumerate(matches) if m}
            start = rows.index(header) + 1
            return Heading(header, CellRow(header.number, units), start, aliases, "HOBO")
    return None


def _graphtec(rows: list[CellRow], labelled: dict[str, CellRow]) -> Heading | None:
    """A list of the channels and their signals' names, then CH1, CH2, … above a row of units."""
    units = labelled.get("no.")
    if units is None or units is rows[0] or str(units.cell(1)).lower() != "time":
        return None
    header = rows[rows.index(units) - 1]
    if not any(re.fullmatch(r"CH ?\d+", str(title)) for title in header.cells):
        return None
    settings = {i: labelled.get(str(title).lower()) for i, title in enumerate(header.cells)}
    aliases = {i: str(row.cell(1)) for i, row in settings.items() if row and row is not header}
    return replace(Heading.of(rows, header, units), aliases=aliases, logger="Graphtec")


def _channel_rows(rows: list[CellRow], labelled: dict[str, CellRow]) -> Heading | None:
    """Yokogawa's recorders label their rows of channels, tags and units in the first cell."""
    units = next((labelled[label] for label in _UNIT_ROWS if label in labelled), None)
    names = [labelled[label] for label in _NAME_ROWS if label in labelled]
    names = [row for row in names if row.width > 1]
    if units is None or not names or abs(names[0].number - units.number) > 8:
        return None
    if len(names) == 1 and _label(names[0]) != "tracename" and "sampling data" not in labelled:
        return None  # an ordinary table, whose first column holds tags
    last = max(rows.index(row) for row in (units, *names))
    for start, row in enumerate(rows[last + 1 :], last + 1):
        if (row.cells[0] == "" or is_value(row.cells[0])) and any(map(is_number, row.cells)):
            width = max(len(each.cells) for each in names)
            given = [[each.cell(i) for each in names if each.cell(i) != ""] for i in range(width)]
            header = CellRow(names[0].number, [each[0] if each else "" for each in given])
            aliases = {index: str(each[-1]) for index, each in enumerate(given) if each}
            return Heading(header, units, start, aliases, "Yokogawa")
    return None
