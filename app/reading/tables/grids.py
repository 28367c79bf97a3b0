"""The rows of a page sorted into a table's runs, and those that are skipped for a stated reason."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice

from vanecycle.reading import limits
from vanecycle.reading.tables import accounts, cells, headings, loggers, summaries
from vanecycle.reading.tables.cells import CellRow, Page, is_number, is_value
from vanecycle.reading.tables.headings import CONVINCING, Wanted
from vanecycle.reading.tables.loggers import Heading
from vanecycle.solvers.errors import InputError

# Why a row is skipped. Those of `WARNED_OF` hold numbers, so each is also a warning.
ABOVE, NOTE, REPEATED = "above the table", "a note", "a repeated header"
HIDDEN, SUMMARY, COMMENTED = "hidden or filtered out", "a summary", "commented out"
NO_READING, OVERLOAD = "no reading", "an overload or missing-value mark"
OTHER_TABLE = "another table"
WARNED_OF = OTHER_TABLE, HIDDEN, SUMMARY, COMMENTED, OVERLOAD


@dataclass
class Grid:
    """A page whose heading is found. Its `rows` are only the top ones until `sort_rows`."""

    page: Page
    heading: Heading
    rows: list[CellRow]
    skipped: dict[int, str] = field(default_factory=dict)  # the reason, by row
    warnings: list[str] = field(default_factory=list)  # of rows that are kept

    def skip(self, numbers: Iterable[int], reason: str) -> None:
        dropped = set(numbers)
        self.skipped |= {row.number: reason for row in self.rows if row.number in dropped}
        self.rows = [row for row in self.rows if row.number not in dropped]


def locate(page: Page, wanted: Wanted) -> Grid | None:
    """The table on a page, or None if it holds none."""
    top = list(islice(cells.filled(page.rows), headings.TOP_ROWS))
    shown = [row for row in top if row.number not in page.hidden_rows]
    heading = headings.find(shown, wanted) or headings.find(shown := top, wanted)
    if heading is None:
        return None
    if page.delimiter == " " and heading.header.cells[0] == "#":
        titles = heading.header.cells[1:]
        if headings.usual_width(shown[heading.start :]) <= len(titles):  # the # heads no column
            heading = replace(heading, header=CellRow(heading.header.number, titles))
    if page.size - heading.start > limits.TABLE_ROWS:
        raise cells.too_many_rows(page.source)
    end = shown[heading.start - 1].number
    own = {row.number for row in (heading.header, heading.units) if row}
    above = {row.number: ABOVE for row in top if row.number <= end and row.number not in own}
    earlier = None if heading.logger else headings.find(shown[: heading.start], wanted)
    if earlier and sum(earlier.sought(wanted)) >= CONVINCING:
        above |= {row: OTHER_TABLE for row in above if row >= earlier.header.number}
    return Grid(page, heading, [row for row in top if row.number > end], above)


def sort_rows(grid: Grid, wanted: Wanted) -> None:
    """Read the rest of the page, and keep only its runs."""
    page, heading = grid.page, grid.heading
    grid.rows += cells.filled(page.rows)
    if len(grid.rows) > limits.TABLE_ROWS:
        raise cells.too_many_rows(page.source)
    sought = [index for index, is_it in enumerate(heading.sought(wanted)) if is_it]
    grid.skip(page.hidden_rows, HIDDEN)
    if heading.logger == "LabVIEW":
        segments = list(loggers.segment_headers(grid.rows))
        for row in segments:
            if heading.units and row.cells[0] == heading.units.cells[0]:
                _require_same(grid, row, heading.units, "units")
        grid.skip((row.number for row in segments), REPEATED)
    _skip_text(grid, wanted, sought)
    _skip_comments(grid, sought)
    quantities = sought or list(range(len(heading.titles)))
    formulas = (row for row, columns in page.aggregates.items() if columns & {*quantities})
    grid.skip(formulas, SUMMARY)
    grid.skip(summaries.summary_rows(grid.rows, quantities), SUMMARY)
    if alike := summaries.named_like_summaries(grid.rows):
        grid.warnings.append(
            f"used {accounts.rows(alike)}: labelled like a summary, but with other numbers. Put # "
            "before any row that is no run."
        )
    short = [row.number for row in grid.rows if row.width <= max(sought, default=0)]
    if page.delimiter == " " and short:
        grid.warnings.append(
            f"cells are missing in {accounts.rows(short)}, and are taken to be the last ones, as "
            "spaces cannot show which. Write - for an empty cell."
        )
    if page.delimiter:
        _refuse_overflow(grid)


def _skip_text(grid: Grid, wanted: Wanted, sought: list[int]) -> None:
    """Notes and repeated headers go. A header or units that differ from the first are refused."""
    header, units = grid.heading.header, grid.heading.units
    own = [row.cells for row in (header, units) if row]
    grid.skip([row.number for row in grid.rows if row.cells in own], REPEATED)
    usual = headings.usual_width(grid.rows)
    texts = [row for row in grid.rows if not any(map(is_value, row.cells))]
    first = next((row for row in grid.rows if any(map(is_value, row.cells))), header)
    notes = []
    for row in texts:
        under = [row.cell(index) for index in sought if row.cell(index) != ""]
        is_marked = len(under) > 1 and len(cells.overloads(under, False)) == len(under)
        if is_marked and not headings.is_rule(row):
            continue
        if row.number > first.number and not headings.is_comment(row):
            if headings.count_wanted(row, wanted) >= min(CONVINCING, len(sought) or CONVINCING):
                _require_same(grid, row, header, "header")
            stated = [cell for cell in under if not cells.is_blank(cell)]
            if len(stated) >= CONVINCING and headings.is_units(
                CellRow(0, stated), CellRow(0, stated)
            ):
                _require_same(grid, row, units or header, "units")
        if row.number < first.number or row.width < usual or headings.is_rule(row):
            notes.append(row.number)
    grid.skip(notes, NOTE)


def _require_same(grid: Grid, row: CellRow, first: CellRow, what: str) -> None:
    if str(row.cells).casefold() != str(first.cells).casefold():
        raise InputError(
            f"{grid.page.source}, row {row.number} starts another table, which does not have the "
            f"{what} of row {first.number}. Make them alike, or give each table a sheet of its own."
        )


def _skip_comments(grid: Grid, sought: list[int]) -> None:
    """A row that starts with # or // is a comment, unless that is how its run is labelled."""
    marked = [row for row in grid.rows if headings.is_comment(row)]
    if not marked:
        return
    usual = {cells.shape(row.cells[0]) for row in grid.rows if not headings.is_comment(row)}
    for has_numbers, reason in ((False, NOTE), (True, COMMENTED)):
        rows = [row for row in marked if any(map(is_number, row.cells[1:])) == has_numbers]
        if has_numbers and 0 not in sought:
            rows = [row for row in rows if not _is_label(str(row.cells[0]), usual)]
        grid.skip((row.number for row in rows), reason)


def _is_label(cell: str, usual: set[str]) -> bool:
    """#2 repeat is a label. #3 among 1, 2 and 4 is the run 3, commented out."""
    if not usual:
        return cell.startswith("#")
    return re.match(r"#\d", cell) is not None and cells.shape(cell[1:]) not in usual


def _refuse_overflow(grid: Grid) -> None:
    width = len(grid.heading.titles)
    for row in grid.rows:
        if any(map(is_number, row.cells[width:])):
            raise InputError(
                f"{grid.page.source}, row {row.number} has {len(row.cells)} cells under {width} "
                "headers. Name every column, and separate cells by ; if numbers hold commas."
            )
