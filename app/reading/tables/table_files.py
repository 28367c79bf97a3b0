"""A table's file, read so that each of its rows, columns and sheets is either used or reported."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from vanecycle.reading import files, limits
from vanecycle.reading.tables import accounts, cells, delimited, grids, sheets
from vanecycle.reading.tables.accounts import Account
from vanecycle.reading.tables.cells import Cell, CellRow
from vanecycle.reading.tables.grids import Grid
from vanecycle.reading.tables.headings import CONVINCING, Wanted
from vanecycle.reading.tables.sheets import Column, Sheet
from vanecycle.solvers.errors import InputError

_ALIKE = "it has such a table too"


@dataclass
class FileTable:
    """One table of a file. Its reader narrows it with `use`, and then gives its `account`."""

    file: str
    grid: Grid
    other_sheets: dict[str, str] = field(default_factory=dict)  # why each is not read
    _used: list[Column] = field(default_factory=list)
    _marks: dict[int, dict[int, Cell]] = field(default_factory=dict)  # by column, then by row

    def sheet(self) -> Sheet:
        """The rows that are still in use. A hidden column gives way to a shown one of its name."""
        page, heading, rows = self.grid.page, self.grid.heading, self.grid.rows
        units = heading.units or CellRow(0, [])
        columns = []
        for index, title in enumerate(heading.titles):
            name, unit = sheets.split_header(title)
            unit = sheets.stated_unit(unit, units.cell(index), name, page.source)
            marks = self._marks.get(index, {})
            column = tuple("" if row.number in marks else row.cell(index) for row in rows)
            if name:
                columns.append(Column(name, unit, column, index, heading.aliases.get(index, "")))
        shown = {sheets.folded(c.name) for c in columns if c.index not in page.hidden_columns}
        kept = tuple(
            column
            for column in columns
            if column.index not in page.hidden_columns or sheets.folded(column.name) not in shown
        )
        numbers = tuple(row.number for row in rows)
        return Sheet(page.source, numbers, kept, page.delimiter == ";", heading.mark)

    def use(
        self,
        needed: Collection[Column],
        readings: Collection[Column] = (),
        others: Collection[Column] = (),
    ) -> Sheet:
        """The rows that can be used.

        Each must have all the `needed` quantities, and one of the `readings` if there are any.
        In the `others` that are in use, nothing is taken for an overload.
        """
        grid = self.grid
        self._used = [*needed, *readings, *others]
        for column in (*needed, *readings):
            written = [row.cell(column.index) for row in grid.rows]
            places = sorted(cells.overloads(written, measured=bool(readings)))
            self._marks[column.index] = {grid.rows[i].number: written[i] for i in places}
        reasons = {row.number: self._unusable(row, needed, readings) for row in grid.rows}
        for reason in (grids.NOTE, grids.NO_READING, grids.OVERLOAD):
            grid.skip((row for row in reasons if reasons[row] == reason), reason)
        return self.sheet()

    def _unusable(
        self, row: CellRow, needed: Collection[Column], readings: Collection[Column]
    ) -> str | None:
        def is_marked(column: Column) -> bool:
            return row.number in self._marks[column.index]

        def is_missing(column: Column) -> bool:
            return is_marked(column) or cells.is_blank(row.cell(column.index))

        # An empty condition may mean "as above", so it is left to be refused.
        lacking = is_missing if readings else is_marked
        if any(lacking(column) and row.cell(column.index) != "" for column in needed):
            return grids.OVERLOAD
        if readings and all(map(is_missing, readings)):
            return grids.OVERLOAD if any(map(is_marked, readings)) else grids.NO_READING
        written = [row.cell(column.index) for column in self._used]
        return grids.NOTE if "" in written and not any(map(cells.is_value, written)) else None

    def account(self) -> Account:
        grid, heading = self.grid, self.grid.heading
        titles, used = heading.titles, sorted({column.index for column in self._used})
        skipped: dict[str, list[int]] = {}
        for row, reason in sorted(grid.skipped.items()):
            skipped.setdefault(reason, []).append(row)
        filled = {i for row in grid.rows for i, cell in enumerate(row.cells) if cell != ""}
        unused = sorted({*filled, *(i for i, title in enumerate(titles) if title)} - {*used})
        has_units = heading.units and heading.units.number != heading.header.number
        return {
            "file": self.file,
            "sheet": grid.page.sheet,
            "logger": heading.logger,
            "header_row": heading.header.number,
            "units_row": heading.units.number if heading.units and has_units else None,
            "rows_used": len(grid.rows),
            "rows_skipped": len(grid.skipped),
            "skipped": skipped,
            "columns_used": [titles[index] for index in used],
            "columns_skipped": [
                "".join(titles[index : index + 1]) or f"column {index + 1}, with no title"
                for index in unused
            ],
            "other_sheets": self.other_sheets,
            "warnings": [f"{grid.page.source}: {text}" for text in self._warnings(skipped)],
        }

    def _warnings(self, skipped: dict[str, list[int]]) -> Iterator[str]:
        """Whatever was decided about numbers that the user may have meant otherwise."""
        page = self.grid.page
        if alike := [name for name, reason in self.other_sheets.items() if reason == _ALIKE]:
            yield (
                f"only this sheet is read, but there is such a table in "
                f"{accounts.listed(map(repr, alike))} too. Choose with --sheet, or with the key "
                "sheet beside the file's."
            )
        told_below = {row for marks in self._marks.values() for row in marks}
        for reason in grids.WARNED_OF:
            if rows := [row for row in skipped.get(reason, ()) if row not in told_below]:
                yield f"skipped {accounts.rows(rows)}: {reason}."
        for column in self._used:
            if column.index in page.hidden_columns:
                yield f"the column {column.name!r} is hidden, but is used."
            if marks := self._marks.get(column.index):
                shown = dict.fromkeys(str(mark) for mark in marks.values())
                yield (
                    f"{column.name!r} has {accounts.listed(shown)} in {accounts.rows([*marks])}, "
                    "which marks an overload or a missing value, and is not used."
                )
        yield from self.grid.warnings
        if page.open_quotes:
            yield (
                f"a quote mark is left open in {accounts.rows(page.open_quotes)}, and is "
                "passed over."
            )


def read(
    path: files.PathLike, names: Iterable[str] = (), sheet: str | int | None = None
) -> FileTable:
    """The table in delimited text or an .xlsx workbook, known by the `names` it may hold."""
    source, wanted = str(path), _wanted(names)
    content = files.read_bytes(Path(path), limits.TABLE_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a locked workbook. Save it as .xlsx or as CSV.")
    if content.startswith(b"PK\x03\x04"):
        table = _from_workbook(content, source, wanted, sheet)
    elif sheet is not None:
        raise InputError(f"{path} is text, so it has no sheet {sheet!r}. Leave the sheet out.")
    elif grid := grids.locate(delimited.read_page(content, source), wanted):
        table = FileTable(source, grid)
    else:
        raise _no_table(source)
    grids.sort_rows(table.grid, wanted)
    return table


def _from_workbook(
    content: bytes, source: str, wanted: Wanted, choice: str | int | None
) -> FileTable:
    """The chosen sheet, or else the first shown one whose header names wanted columns."""
    from vanecycle.reading.tables.workbooks import Workbook

    book = Workbook(content, source)
    if choice is not None:
        page = book.page(book.named(choice))
        if (grid := grids.locate(page, wanted)) is None:
            raise _no_table(page.source)
        others = {name: "not chosen" for name in book.hidden if name != page.sheet}
        return FileTable(source, grid, others)
    pages = {name: book.page(name) for name, hidden in book.hidden.items() if not hidden}
    found = {name: grid for name, page in pages.items() if (grid := grids.locate(page, wanted))}
    merits = {name: min(sum(found[name].heading.sought(wanted)), CONVINCING) for name in found}
    hidden = [name for name in book.hidden if name not in pages]
    if not found:
        advice = f" To read a hidden sheet, choose it: {accounts.listed(map(repr, hidden))}."
        raise _no_table(source, advice if hidden else "")
    best = max(merits, key=merits.__getitem__)
    reasons = dict.fromkeys(book.hidden, "it has no such table") | dict.fromkeys(hidden, "hidden")
    reasons |= {name: _ALIKE for name, merit in merits.items() if merit == merits[best]}
    del reasons[best]
    return FileTable(source, found[best], reasons)


def _no_table(source: str, advice: str = "") -> InputError:
    return InputError(
        f"{source} holds no table. It needs a header such as 'shaft.speed [rpm]' above rows "
        f"of numbers.{advice}"
    )


def _wanted(names: Iterable[str]) -> Wanted:
    """The test of whether a title starts with one of these names, whatever unit follows."""
    spellings = {sheets.folded(sheets.split_header(name)[0]) for name in names} - {""}

    @lru_cache(maxsize=4096)
    def wanted(title: str) -> bool:
        title = sheets.narrow(title[:200]).lstrip("#' ")
        ends = (end.start() for end in re.finditer(r"[\s_/:,(\[]|$", title))
        return any(sheets.folded(title[:end]) in spellings for end in ends)

    return wanted
