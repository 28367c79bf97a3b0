"""Tables of numbers, as benches and spreadsheets save them, read into SI."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice

from vanecycle.reading import input_warnings, units
from vanecycle.reading.numbers import DecimalMark, decimal_mark, split_number
from vanecycle.reading.tables import cells
from vanecycle.reading.tables.cells import Cell
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit

_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # the full-width forms
_NARROW |= str.maketrans("【】〔〕ﾟ゜", "[][]°°")


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None  # as written, in the header or in a row of units
    cells: tuple[Cell, ...] = field(compare=False)
    index: int  # its place in the file, from 0
    alias: str = ""  # a logger's label for the channel


@dataclass(frozen=True)
class Sheet:
    """A table as written. Its columns become numbers once their SI unit is known."""

    source: str
    rows: tuple[int, ...]  # the number of each row in the file
    columns: tuple[Column, ...]
    semicolons: bool = False  # between its cells, as where the comma is the decimal mark
    stated_mark: DecimalMark | None = None

    def find(self, name: str) -> Column | None:
        """The column of this name, in any letter case, with or without its unit."""
        for wanted in (name, split_header(name)[0]):
            found = [column for column in self.columns if column.name == wanted]
            found = found or self._spellings.get(folded(wanted), [])
            found = found or [c for c in self._suffixed(wanted) if units.is_unit(c.unit or "")]
            if len(found) > 1:
                raise InputError(f"{self.source} has {len(found)} columns {name!r}. Keep one.")
            if found:
                return found[0]
        return None

    def column(self, name: str) -> Column:
        found = self.find(name)
        if found is None:
            titles = ", ".join(repr(column.name[:40]) for column in self.columns[:20])
            raise InputError(f"{self.source} has no column {name!r}. Its columns are {titles}.")
        return found

    def match(self, names: Iterable[str]) -> dict[str, Column]:
        """The columns that bear one of these names, in the table's order."""
        found = {name: column for name in names if (column := self.find(name))}
        return dict(sorted(found.items(), key=lambda item: item[1].index))

    @cached_property
    def _spellings(self) -> dict[str, list[Column]]:
        spellings: dict[str, list[Column]] = {}
        for column in self.columns:
            for spelling in {folded(column.name), folded(column.alias)} - {""}:
                spellings.setdefault(spelling, []).append(column)
        return spellings

    def _suffixed(self, name: str) -> Iterator[Column]:
        """Columns that may be this one with a unit run on, as in shaft_power_kW or speed/rpm."""
        start = folded(name)
        alike = (each for key, each in self._spellings.items() if key.startswith(start))
        for column in dict.fromkeys(chain.from_iterable(alike)):
            stem = r"[\s._-]*".join(map(re.escape, re.split(r"[\s._-]+", name)))
            match = re.fullmatch(rf"{stem}[ _/:]+(\D.*|1/.*)", column.name, re.IGNORECASE)
            if match and not column.unit:
                yield replace(column, unit=match[1])

    def numbers(self, column: Column, unit: Unit, ambient: float | None = None) -> list[float]:
        """A column in SI. An empty cell is refused."""
        values = self.readings(column, unit, ambient)
        for row, value in zip(self.rows, values, strict=True):
            if value is None:
                raise InputError(
                    f"{self.source}, row {row}: {column.name} has no value. "
                    "Give one, or drop the row."
                )
        return [value for value in values if value is not None]

    def readings(
        self, column: Column, unit: Unit, ambient: float | None = None
    ) -> list[float | None]:
        """A column in SI, with None for each empty cell."""
        mark = _proven_mark(column.cells) or self.stated_mark or self._mark
        values = []
        with input_warnings.about(f"{self.source}, column {column.name!r}"):
            for row, cell in zip(self.rows, column.cells, strict=True):
                try:
                    values.append(_to_si(cell, column, unit, ambient, mark))
                except InputError as error:
                    unit_shown = "" if cells.is_formula(cell) else column.unit or ""
                    written = f"{cell} {unit_shown}"[:80].strip()
                    raise InputError(
                        f"{self.source}, row {row}: {column.name} = {written!r} {error}"
                    ) from None
        return values

    @cached_property
    def _mark(self) -> DecimalMark | None:
        marks = {_proven_mark(filter(cells.is_number, column.cells)) for column in self.columns}
        marks.discard(None)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        numbers = (
            cell for column in self.columns for cell in column.cells if cells.is_number(cell)
        )
        return "," if self.semicolons and not any("." in str(cell) for cell in numbers) else None


def inline_table(table: Mapping[str, object], source: str) -> Sheet:
    """A sheet from lists by header, such as {"angle [deg]": [0, 90]} or {"angle": ["0 deg"]}."""
    columns: list[Column] = []
    for title, given in table.items():
        if not isinstance(given, list):
            raise InputError("must be a list, with one value a row.", f"{source}.{title}")
        kept = tuple(cell if isinstance(cell, float) else str(cell) for cell in given)
        columns.append(Column(*split_header(title), kept, len(columns)))
    lengths = {len(column.cells) for column in columns}
    if len(lengths) != 1:
        raise InputError("needs columns of equal length.", source)
    return Sheet(source, tuple(range(1, lengths.pop() + 1)), tuple(columns))


def split_header(header: str) -> tuple[str, str | None]:
    """Square brackets always hold a unit. Other endings may be part of the name: p (inlet)."""
    header = " ".join(narrow(header).lstrip("#'").split())[:500]
    square = re.fullmatch(r"(.*)\[([^\[\]]*)\]", header)
    if square:
        return square[1].strip(" ,/"), square[2].strip()
    for start in islice(re.finditer(r"\(| / | in |, ", header), 5):
        ending = header[start.end() :]
        ending = ending.removesuffix(")") if start[0] == "(" else ending
        if units.is_unit(ending):
            return header[: start.start()].strip(), ending
    return header, None


def stated_unit(in_header: str | None, in_row: Cell, name: str, source: str) -> str | None:
    """A column's unit, from its title or from the row of units."""
    below = "1" if in_row == 1 else narrow(str(in_row))
    below = re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", below)
    if in_header and below not in ("", "-") and in_header.casefold() != below.casefold():
        raise InputError(f"{source}: {name} has two units, {in_header!r} and {below!r}. Keep one.")
    return in_header or below or None


def narrow(text: str) -> str:
    """The text, with East Asian brackets, letters and degree signs as Latin ones."""
    return text.translate(_NARROW)


def folded(name: str) -> str:
    return re.sub(r"[\s._-]+", "", name).casefold()


def _proven_mark(column: Iterable[Cell]) -> DecimalMark | None:
    marks = {decimal_mark(cell) for cell in column if isinstance(cell, str)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _to_si(
    cell: Cell, column: Column, unit: Unit, ambient: float | None, mark: DecimalMark | None
) -> float | None:
    if isinstance(cell, str):
        if cells.is_blank(cell):
            return None
        if cells.is_formula(cell):
            raise InputError(
                "is a formula with no stored value. Open the file in a spreadsheet, and save it."
            )
        number, own_unit = split_number(cell, mark)
        if own_unit:
            return units.to_si(cell, unit, ambient, mark)
    else:
        number = cell
    if not column.unit and unit.symbol:
        usual = units.usual_units(unit.symbol)[0]
        raise InputError(f"needs a unit. Put it in the header, as in '{column.name} [{usual}]'.")
    value = units.conversion(column.unit or "", unit, ambient).to_si(number)
    if not math.isfinite(value):
        raise InputError("is not a finite number.")
    return value
