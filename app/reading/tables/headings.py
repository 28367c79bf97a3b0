"""Finding a table's header and units among the rows at the top of a page."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import compress

from vanecycle.reading.tables import loggers
from vanecycle.reading.tables.cells import CellRow, is_number, is_value
from vanecycle.reading.tables.loggers import Heading
from vanecycle.reading.units import is_unit

Wanted = Callable[[str], bool]  # whether a title names a column that the reader of a table seeks

TOP_ROWS = 1000  # a header lies within so many filled rows
CONVINCING = 2  # so many wanted titles make a header, where one may be chance
_HEADING_ROWS = 6
_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?]|#+$)")  # but not a spreadsheet's error


def find(rows: list[CellRow], wanted: Wanted) -> Heading | None:
    """A table's heading: a logger's own, or the first text above numbers with wanted names.

    Failing that, it is the first that is as wide as the numbers, as notes are narrower.
    """
    if logged := loggers.heading(rows):
        return logged
    is_data = [_is_data(row, wanted) for row in rows]
    usual = usual_width(list(compress(rows, is_data)))
    found, text_from = [], 0
    for index in compress(range(len(rows)), is_data):
        above = rows[max(index - _HEADING_ROWS, text_from) : index]
        text_from = index + 1
        if heading := _named(above, wanted, rows) or _nearest(above, usual, rows):
            found.append(heading)

    def merit(heading: Heading) -> tuple[int, int]:
        return min(sum(heading.sought(wanted)), CONVINCING), min(len(heading.titles), usual)

    return max(found, key=merit, default=None)


def usual_width(rows: list[CellRow]) -> int:
    widths = Counter(row.width for row in rows)
    return max(widths, key=lambda width: widths[width] * width**2, default=0)


def is_comment(row: CellRow) -> bool:
    return _COMMENT.match(str(row.cells[0])) is not None


def is_rule(row: CellRow) -> bool:
    return all(re.fullmatch(r":?[-=_]{3,}:?|", str(cell)) for cell in row.cells)


def count_wanted(row: CellRow, wanted: Wanted) -> int:
    return sum(isinstance(cell, str) and wanted(cell) for cell in row.cells)


def is_units(row: CellRow, header: CellRow) -> bool:
    """Whether most cells of `row` are units, under cells of `header`."""
    filled = [(index, str(cell)) for index, cell in enumerate(row.cells) if cell != ""]
    if any(header.cell(index) == "" for index, _ in filled[1:]):
        return False
    return 2 * sum(is_unit(cell) for _, cell in filled[:20]) >= len(filled[:20])


def _is_data(row: CellRow, wanted: Wanted) -> bool:
    if is_comment(row):  # it may yet be a run with a label such as #1
        rest = row.cells[1:]
        return 2 * sum(is_number(cell) and cell != "1" for cell in rest) > len(rest)
    if any(cell not in ("1", 1.0) and is_number(cell) for cell in row.cells):
        return count_wanted(row, wanted) < CONVINCING
    values = [cell for cell in row.cells if is_value(cell)]
    if all(cell in ("1", 1.0) for cell in values) and len(values) < row.width:
        return False  # 1 is the unit of a pure number
    numeric = any(map(is_number, values)) or 2 * len(values) >= row.width
    return numeric and not count_wanted(row, wanted)


def _named(above: list[CellRow], wanted: Wanted, rows: list[CellRow]) -> Heading | None:
    """The row that names most wanted columns, and the likeliest row of units under it."""
    counts = [count_wanted(row, wanted) for row in above]
    if max(counts, default=0) < CONVINCING:
        return None
    place = max(range(len(above)), key=lambda index: (counts[index], index))
    header = above[place]
    sought = [isinstance(cell, str) and wanted(cell) for cell in header.cells]
    likely = {}
    for index, row in enumerate(above[place + 1 :], place + 1):
        under = [row.cell(i) if is_it else "" for i, is_it in enumerate(sought)]
        is_aside = is_rule(row) or is_comment(row) and row.width < CONVINCING
        if any(under) and not is_aside and is_units(CellRow(row.number, under), header):
            # A sensor's tag, such as PT1, can pass for a unit.
            words = [str(cell) for cell in under[:20] if not str(cell)[-1:].isdigit()]
            likely[index] = sum(map(is_unit, filter(None, words)))
    return Heading.of(rows, header, above[max(likely, key=likely.__getitem__)] if likely else None)


def _nearest(above: list[CellRow], usual: int, rows: list[CellRow]) -> Heading | None:
    """The header and any row of units, from the rows just above the numbers."""
    above = [row for row in above if not is_rule(row)]
    while len(above) > 1 and is_comment(above[-1]) and above[-1].width < usual:
        above.pop()
    if len(above) > 1 and above[-1].width <= above[-2].width and is_units(above[-1], above[-2]):
        return Heading.of(rows, above[-2], above[-1])
    if len(above) > 1 and above[-1].width == 1 < usual:  # the name of the first group of runs
        return _nearest(above[:-1], usual, rows)
    return Heading.of(rows, above[-1]) if above else None
