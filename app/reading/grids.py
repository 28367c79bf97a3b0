"""Finding the header, the units and the rows of numbers in a text file or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import compress, islice
from pathlib import Path
from typing import Any, NamedTuple

from vanecycle import files, limits
from vanecycle.reading.numbers import plain, starts_with_number
from vanecycle.solvers.errors import InputError
from vanecycle.units import is_unit

Cell = str | float

_DELIMITERS = "\t", ";", "|", ","
_SAMPLE_LINES = 200
_BARE_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?")
_RECIPROCAL = re.compile(r"1 ?/ ?[^\W\d]+")
_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?]|#+$)")  # but not a spreadsheet's error
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|std|stdev):?", re.IGNORECASE)


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    header: list[Cell]
    units: list[Cell]
    rows: list[Row]
    semicolons: bool = False


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or _BARE_NUMBER.fullmatch(plain(cell)) is not None


def read_grid(path: Path) -> Grid:
    """With an empty header if the file holds no table."""
    content = files.read_bytes(path, limits.TABLE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return _workbook_grid(content, str(path))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a locked workbook. Save it as .xlsx or as CSV.")
    text = files.decode(content, str(path))
    try:
        delimiter = _delimiter(text)
        grid = _locate(_within_limits(_split(text, delimiter), str(path)))
    except csv.Error as error:
        raise InputError(f"{path} cannot be split into cells: {error}. Check its quotes.") from None
    for row in grid.rows:
        if len(row.cells) > len(grid.header) and any(map(is_number, row.cells[len(grid.header) :])):
            raise InputError(
                f"{path}, row {row.number} has {len(row.cells)} cells under {len(grid.header)} "
                "headers. Name every column, and separate cells by ; if numbers hold commas."
            )
    return grid._replace(semicolons=delimiter == ";")


def _split(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":  # a unit stays with its name
        for number, line in enumerate(text.split("\n"), start=1):
            yield Row(number, list(re.findall(r"[^\s\[]+ ?\[[^\[\]]{0,99}\]|\S+", line)))
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        yield Row(reader.line_num, [_unwrapped(cell) for cell in cells])


def _unwrapped(cell: str) -> str:
    """Without the ="…" or the apostrophe by which spreadsheets keep a cell as text."""
    return re.sub(r"""^="(.*)"$|^'(?=[-+.\d])""", r"\1", cell.strip().strip("\u200b\ufeff"))


def _delimiter(text: str) -> str:
    """The one that gives the most rows of numbers under a header of their width."""
    sample = "\n".join(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])

    def merit(delimiter: str) -> tuple[int, bool]:
        grid = _locate(list(_filled(_split(sample, delimiter))))
        width = len(grid.header)
        fitting = [row for row in grid.rows if len(row.cells) <= width]
        return sum(is_number(cell) for row in fitting for cell in row.cells), width > 1

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    numbers, several_columns = merits[best]
    if not several_columns and merit(" ")[0] > numbers:  # spaces also stand in names and numbers
        return " "
    return best if numbers else max(_DELIMITERS, key=sample.count)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold anything, less their empty ends."""
    for row in rows:
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
        if row.cells:
            yield row


def _within_limits(rows: Iterable[Row], source: str) -> list[Row]:
    kept = []
    for row in _filled(rows):
        kept.append(row)
        if len(kept) > limits.TABLE_ROWS or len(row.cells) > limits.TABLE_COLUMNS:
            raise InputError(
                f"{source} is beyond the limit of {limits.TABLE_ROWS} rows and "
                f"{limits.TABLE_COLUMNS} columns. Average its steady runs first."
            )
    return kept


def _is_value(cell: Cell) -> bool:
    return isinstance(cell, float) or starts_with_number(cell) and not _RECIPROCAL.fullmatch(cell)


def _is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    values = [cell for cell in filled if _is_value(cell)]
    if _is_comment(row) or all(cell in ("1", 1.0) for cell in values) and len(values) < len(filled):
        return False  # 1 is the unit of a pure number
    return any(map(is_number, values)) or 2 * len(values) >= len(filled)


def _is_comment(row: Row) -> bool:
    return _COMMENT.match(str(row.cells[0])) is not None


def _width(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _locate(rows: list[Row]) -> Grid:
    """The header is the first text above numbers that is as wide as they. Notes are narrower."""
    is_data = [_is_data(row) for row in rows]
    widths = Counter(_width(row) for row in compress(rows, is_data))
    usual = max(widths, key=lambda width: widths[width] * width**2, default=0)
    starts = [i for i in range(1, len(rows)) if is_data[i] and not is_data[i - 1]]
    headings = {i: _heading(rows[max(i - 4, 0) : i], usual) for i in starts[:_SAMPLE_LINES]}
    if not headings:
        return Grid([], [], [])
    first = max(headings, key=lambda i: min(len(headings[i][0]), usual))
    header, units = headings[first]
    body = (row for row in rows[first:] if row.cells not in (header, units))
    return Grid(header, units, [row for row in body if not _is_aside(row, usual)])


def _heading(above: list[Row], usual: int) -> tuple[list[Cell], list[Cell]]:
    """The header and any row of units, from the rows just above the numbers."""
    above = [row for row in above if not _is_rule(row)]
    while len(above) > 1 and _is_comment(above[-1]) and _width(above[-1]) < usual:
        above.pop()
    if len(above) > 1 and not _is_data(above[-2]) and _is_units(above[-1], above[-2]):
        return above[-2].cells, above[-1].cells
    if len(above) > 1 and _width(above[-1]) == 1 < usual:  # the name of the first group of runs
        return _heading(above[:-1], usual)
    return above[-1].cells if above and not _is_data(above[-1]) else [], []


def _is_rule(row: Row) -> bool:
    return all(re.fullmatch(r":?[-=_]{3,}:?|", str(cell)) for cell in row.cells)


def _is_units(row: Row, header: Row) -> bool:
    """Whether most cells of `row` are units, under cells of `header`."""
    filled = [(index, str(cell)) for index, cell in enumerate(row.cells) if cell != ""]
    if len(row.cells) > len(header.cells) or any(header.cells[i] == "" for i, _ in filled):
        return False
    return 2 * sum(is_unit(cell) for _, cell in filled[:20]) >= len(filled[:20])


def _is_aside(row: Row, usual: int) -> bool:
    """A comment, a line of prose or a total, among the numbers or below them."""
    first = str(next(cell for cell in row.cells if cell != ""))
    prose = _width(row) < usual and not any(map(_is_value, row.cells))
    return _is_comment(row) or _is_rule(row) or prose or bool(_SUMMARY.fullmatch(first))


def _workbook_grid(content: bytes, source: str) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > 4 * limits.TABLE_BYTES:
                limit = 4 * limits.TABLE_BYTES / 1e6
                raise InputError(f"{source} unpacks to more than the limit of {limit:g} MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            grids = [
                _locate(_within_limits(_sheet_rows(sheet), source)) for sheet in book.worksheets
            ]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever a damaged file raises
        raise InputError(f"{source} is not a readable workbook. Save it as .xlsx or CSV.") from None
    return next((grid for grid in grids if grid.header), Grid([], [], []))


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state them wrongly
    for number, cells in enumerate(islice(sheet.iter_rows(), 2**20), start=1):
        yield Row(number, [_workbook_cell(cell) for cell in cells])


def _workbook_cell(cell: Any) -> Cell:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else str(cell.value).strip()
    # A cell that shows 45% holds 0.45, whatever its header says.
    return f"{cell.value * 100:.15e} %" if "%" in cell.number_format else float(cell.value)
