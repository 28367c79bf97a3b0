"""Delimited text as rows of cells: its encoding, its delimiter and its quotes."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from vanecycle.reading import files, limits
from vanecycle.reading.tables import cells, headings
from vanecycle.reading.tables.cells import CellRow, Page
from vanecycle.solvers.errors import InputError

_DELIMITERS = "\t", ";", "|", ","
_SAMPLE_LINES, _SAMPLE_CELLS, _SAMPLE_CHARACTERS = 200, 60, 200
_LINES_IN_A_CELL = 100
_FILLED_LINE = re.compile(r'^[ \t,;|"]*+[^\n]', re.MULTILINE)
# A unit stays with its name.
_SPACED_CELL = re.compile(r"[^\s\[(]++ ?(?:\[[^\[\]]{0,99}\]|\([^()]{0,99}\)(?!\S))|\S+")
_KEPT_AS_TEXT = re.compile(r"""^="(.*)"$|^'(?=[-+.\d])""")
# The bytes of °C, ℃ and a full-width bracket, which make no sense in cp1252.
_ASIAN_SIGNS = {
    "gb18030": rb"\xa1\xe3[CF]|\xa1\xe6|\xa3\xa8",
    "cp949": rb"\xa1\xc6[CF]|\xa1\xc9|\xa3\xa8",
    "cp932": rb"\x81\x8b[CF]|\x81[\x8e\x69]|(?<![A-Za-z])\xdfC",
}


def read_page(content: bytes, source: str) -> Page:
    text = files.decode(_in_utf8(content), source)
    size = sum(1 for _ in islice(_FILLED_LINE.finditer(text), 2 * limits.TABLE_ROWS))
    if size > limits.TABLE_ROWS + headings.TOP_ROWS:
        raise cells.too_many_rows(source)
    lines = text.split("\n")
    try:
        delimiter = _delimiter(lines[:_SAMPLE_LINES])
        for line in lines:
            may_be_wide = len(line) >= limits.TABLE_COLUMNS
            if may_be_wide and any(_split(line, delimiter)[limits.TABLE_COLUMNS :]):
                raise cells.too_many_columns(source)
    except csv.Error as error:
        raise _unsplittable(source, error) from None
    page = Page(source, (), size, delimiter=delimiter)
    page.rows = _rows(lines, delimiter, page)
    return page


def _unsplittable(source: str, error: csv.Error) -> InputError:
    return InputError(f"{source} cannot be split into cells: {error}. Check its quotes.")


def _in_utf8(content: bytes) -> bytes:
    """Chinese, Korean or Japanese text of Windows as UTF-8, and any other unchanged."""
    with suppress(UnicodeError):
        content.decode()
        return content
    if b"\0" not in content:
        top = content[:1_000_000]
        counts = {name: len(re.findall(signs, top)) for name, signs in _ASIAN_SIGNS.items()}
        for encoding in sorted(filter(counts.get, counts), key=lambda name: -counts[name]):
            with suppress(UnicodeError):
                return content.decode(encoding).encode()
    return content


def _delimiter(lines: list[str]) -> str:
    """The one that gives the most rows of numbers under a header of their width."""
    lines = [line[: _SAMPLE_CELLS * _SAMPLE_CHARACTERS] for line in lines]

    def merit(delimiter: str) -> tuple[int, bool]:
        records = _records(lines, delimiter, [])
        rows = list(cells.filled(CellRow(number, _sampled(record)) for number, record in records))
        heading = headings.find(rows, lambda title: False)
        if heading is None:
            return 0, False
        width = len(heading.titles)
        fitting = [row for row in rows[heading.start :] if len(row.cells) <= width]
        if width == 1:  # a whole line, such as 1,2,3.5, is no number
            return sum(cells.rough_number(row.cells[0]) is not None for row in fitting), False
        return sum(cells.is_number(cell) for row in fitting for cell in row.cells), width > 1

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    numbers, several_columns = merits[best]
    if not several_columns and merit(" ")[0] > numbers:  # spaces also stand in names and numbers
        return " "
    return best if numbers else max(_DELIMITERS, key="".join(lines).count)


def _sampled(record: list[str]) -> list[cells.Cell]:
    return [_unwrapped(cell[:_SAMPLE_CHARACTERS]) for cell in record[:_SAMPLE_CELLS]]


def _rows(lines: list[str], delimiter: str, page: Page) -> Iterator[CellRow]:
    try:
        for number, record in _records(lines, delimiter, page.open_quotes):
            yield CellRow(number, [_unwrapped(cell) for cell in record])
    except csv.Error as error:
        raise _unsplittable(page.source, error) from None


def _records(
    lines: list[str], delimiter: str, open_quotes: list[int]
) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the number of its first line. A quote left open is dropped and noted."""
    opening = re.compile(rf'((?:^|{re.escape(delimiter)}) *)"((?:[^"]|"")*+)$')
    end = 0
    for index, line in enumerate(lines):
        if index < end or not line:
            continue
        if delimiter != " " and line.count('"') % 2 and opening.search(line):
            record, length = _spanning(lines[index : index + _LINES_IN_A_CELL], delimiter)
            if record:
                end = index + length
                yield index + 1, record
                continue
            open_quotes.append(index + 1)
            line = opening.sub(r"\1\2", line)
        yield index + 1, _split(line, delimiter)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return _SPACED_CELL.findall(line)
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _spanning(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """A record with line breaks in its quotes, and how many lines it takes.

    It is empty if the quote never closes, or if what it encloses looks like rows of the table.
    """
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        record = next(reader)
    except csv.Error:
        return [], 0
    for cell in record:
        parts = re.split(rf"[\n{re.escape(delimiter)}]", cell)
        as_wide = "\n" in cell and cell.count(delimiter) >= max(len(record) - 1, 1)
        if as_wide and any(cells.is_number(part) for part in parts):
            return [], 0
    return record, reader.line_num


def _unwrapped(cell: str) -> str:
    """A cell without the ="…" or the apostrophe by which spreadsheets keep it as text."""
    cell = cell.strip().strip("\u200b\ufeff")
    return _KEPT_AS_TEXT.sub(r"\1", cell) if cell.startswith(("=", "'")) else cell
