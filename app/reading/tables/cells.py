"""The cells and rows of a file, before any table is found in them, and what a cell may hold."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from vanecycle.reading import limits
from vanecycle.reading.numbers import plain, split_number, starts_with_number
from vanecycle.solvers.errors import InputError

Cell = str | float

_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
_BARE_NUMBER = re.compile(r"(?:[-+] ?)?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?")
_RECIPROCAL = re.compile(r"1 ?/ ?[^\W\d]+")
_OVERLOAD_WORD = re.compile(
    r"[-+]? ?(?:over ?(?:load|flow|range)?|under ?(?:flow|range)?|o\.?l\.?|ovl?d|ovf|ovr"
    r"|out of range|burn ?out|open(?: ?t/?c)?|err(?:or)?|inf(?:inity)?|∞|nan|1\.#(?:inf|ind|qnan)0*"
    r"|invalid|bad|skip|off)|\+{3,}|-{3,}|\*{3,}|#{3,}",
    re.IGNORECASE,
)
_OVERLOAD_CODE = re.compile(r"-?(?:9{3,}(?:\.9+)?|[67]999|888\.88|3276[78])")
_BEYOND_ANY_READING = 1e30  # SCPI instruments write 9.9E+37 for an overload


class CellRow(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def width(self) -> int:
        """How many cells are filled."""
        return len(self.cells) - self.cells.count("")


@dataclass
class Page:
    """A text file, or one sheet of a workbook. Rows are numbered from 1, and columns from 0."""

    source: str  # for messages
    rows: Iterable[CellRow]
    size: int = 0  # how many rows hold anything, counted without reading them
    sheet: str | None = None
    delimiter: str | None = None
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    aggregates: dict[int, set[int]] = field(default_factory=dict)  # by row: the likes of =SUM(...)
    open_quotes: list[int] = field(default_factory=list)  # rows, noted as they are read


def filled(rows: Iterable[CellRow]) -> Iterator[CellRow]:
    """The rows that hold anything, less their empty ends."""
    for row in rows:
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
        if row.cells:
            yield row


def too_many_rows(source: str, advice: str = "") -> InputError:
    return InputError(
        f"{source} is beyond the limit of {limits.TABLE_ROWS:,} rows. "
        f"Average its steady runs first{advice}."
    )


def too_many_columns(source: str, advice: str = "") -> InputError:
    return InputError(
        f"{source} is beyond the limit of {limits.TABLE_COLUMNS:,} columns. "
        f"Keep only those that are needed{advice}."
    )


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number with no unit."""
    return isinstance(cell, float) or _BARE_NUMBER.fullmatch(plain(cell)) is not None


def is_value(cell: Cell) -> bool:
    """Whether the cell is a number, with or without a unit, or a formula that stands for one."""
    if isinstance(cell, float) or is_formula(cell):
        return True
    return starts_with_number(cell) and not _RECIPROCAL.fullmatch(cell)


def shape(cell: Cell) -> str:
    """The cell with 0 for each number in it, so that Run 9 is like Run 10."""
    return "0" if is_number(cell) else re.sub(r"\d+", "0", str(cell))


def is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=") and bool(cell.strip("= "))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _BLANKS


def rough_number(cell: Cell) -> float | None:
    """A bare number, for comparing it with its neighbours. A comma in doubt is a decimal mark."""
    try:
        return float(cell)
    except ValueError:
        try:
            number, rest = split_number(str(cell), ",")
        except InputError:
            return None
        return None if rest else number


def overloads(cells: Sequence[Cell], measured: bool) -> set[int]:
    """The places in a column where an instrument wrote a mark in place of a reading.

    A code such as -9999 could be a reading, and is one if another of its sign comes near its size.
    A positive code is a mark only among `measured` values.
    """
    marks, codes, readings = set(), {}, []
    for index, cell in enumerate(cells):
        number = rough_number(cell)
        if isinstance(cell, str) and _OVERLOAD_WORD.fullmatch(cell):
            marks.add(index)
        elif number is None:
            continue
        elif abs(number) >= _BEYOND_ANY_READING:
            marks.add(index)
        elif _OVERLOAD_CODE.fullmatch(f"{number:.12g}"):
            codes[index] = number
        else:
            readings.append(number)
    least, most = min(readings, default=0.0), max(readings, default=0.0)
    for index, code in codes.items():
        if code < 5 * min(least, 0) or measured and readings and code > 5 * max(most, 0):
            marks.add(index)
    return marks
