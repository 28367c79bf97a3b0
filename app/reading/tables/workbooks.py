"""The sheets of an .xlsx workbook as rows of cells, with what is hidden and what is a formula.

openpyxl's streaming reader gives the values. It tells neither of the rest, so they are taken from
the sheet's XML.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from html import unescape
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from vanecycle.reading import limits
from vanecycle.reading.tables import cells, headings
from vanecycle.reading.tables.cells import Cell, CellRow, Page
from vanecycle.solvers.errors import InputError

_LAST_VALUE = re.compile(rb"</(?:v|is)>\s*</c>(?:\s*<c\b[^>]*/>)*+\s*</row>")
_FAR_VALUE = re.compile(rb'<c r="([G-X][A-Z][A-Z])\d+"[^>]*(?<!/)>')
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\b([^>]*\bhidden=["'](?:1|true)["'][^>]*)>""")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*)</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_AGGREGATE = re.compile(
    r"(?:ROUND\()?(?:_xlfn\.)?(?:SUM|AVERAGE|MEDIAN|MIN|MAX|STDEV|VAR|COUNT|SUBTOTAL|AGGREGATE)"
    r"[A-Z.]*\((?:\d+, ?)*(?:(?P<column>[A-Z]+)\d+:(?P=column)\d+|\w*\[[^@\[\]]+\])\)(?:, ?\d+\))?",
    re.IGNORECASE,
)
_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number's format
_OTHER_SHEET = ", or choose another sheet"


class Workbook:
    def __init__(self, content: bytes, source: str) -> None:
        self._content, self.source = content, source
        self.hidden: dict[str, bool] = {}  # by the name of each sheet, in order
        self._parts: dict[str, str] = {}
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(item.file_size for item in self._archive.infolist()) > 4 * limits.TABLE_BYTES:
                limit = 4 * limits.TABLE_BYTES / 1e6
                raise InputError(f"{source} unpacks to more than the limit of {limit:g} MB.")
            self._list_sheets()

    def _list_sheets(self) -> None:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {
            link.attrib["Id"]: link.attrib["Target"]
            for link in links
            if link.attrib["Type"].endswith("/worksheet")
        }
        book = self._archive.read("xl/workbook.xml")
        self._uncalculated = re.search(rb'fullCalcOnLoad="(?:1|true)"', book) is not None
        for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            if target := targets.get(link):
                name = sheet.attrib["name"]
                self.hidden[name] = sheet.get("state", "visible") != "visible"
                self._parts[name] = target[1:] if target.startswith("/") else f"xl/{target}"

    def named(self, choice: str | int) -> str:
        """The sheet of this name, in any letter case, or else in this place, counted from 1."""
        names = list(self.hidden)
        spellings = {str(place): name for place, name in enumerate(names, 1)}
        spellings |= {name.strip().casefold(): name for name in names}
        if (name := spellings.get(str(choice).strip().casefold())) is None:
            listed = ", ".join(map(repr, names))
            raise InputError(f"{self.source} has no sheet {choice!r}. Its sheets are {listed}.")
        return name

    def page(self, name: str) -> Page:
        source = f"{self.source}, sheet {name!r}" if len(self.hidden) > 1 else self.source
        with self._reading():
            xml = self._archive.read(self._parts[name])
            page = Page(source, (), len(_LAST_VALUE.findall(xml)), name)
            advice = _OTHER_SHEET if len(self.hidden) > 1 else ""
            if page.size > limits.TABLE_ROWS + headings.TOP_ROWS:
                raise cells.too_many_rows(source, advice)
            if any(_index(far[1]) >= limits.TABLE_COLUMNS for far in _FAR_VALUE.finditer(xml)):
                raise cells.too_many_columns(source, advice)
            _note_hidden(xml, page)
            page.rows = self._rows(name, self._note_formulas(xml, page))
        return page

    def _note_formulas(self, xml: bytes, page: Page) -> dict[tuple[int, int], str]:
        """Note those that sum up their column. Returns those with no value, by row and column."""
        empty, zero, count = {}, {}, 0
        for match in _FORMULA.finditer(xml) if re.search(rb"[<:]f[ >]", xml) else ():
            attributes, formula = _attributes(match[1]), unescape((match[2] or b"").decode())
            if address := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "")):
                count += 1
                row, column = int(address[2]), _index(address[1].encode())
                aggregate = _AGGREGATE.fullmatch(formula.replace("$", ""))
                if aggregate and aggregate["column"] in (address[1], None):
                    page.aggregates.setdefault(row, set()).add(column)
                if not match[3] and attributes.get("t") != "str":
                    empty[row, column] = f"={formula or '…'}"
                elif match[3] == b"0":
                    zero[row, column] = f"={formula or '…'}"
        # Some libraries store 0 for every formula, and ask the spreadsheet to work them out.
        return zero if self._uncalculated and len(zero) == count else empty

    @cached_property
    def _book(self) -> Any:
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=True)

    def _rows(self, name: str, formulas: dict[tuple[int, int], str]) -> Iterator[CellRow]:
        with self._reading():
            sheet = self._book[name]
            sheet.reset_dimensions()  # some writers state them wrongly
            rows = enumerate(islice(sheet.iter_rows(), 2**20), start=1)
        while True:
            with self._reading():
                batch = [
                    CellRow(
                        number, [formulas.get((number, i)) or _cell(c) for i, c in enumerate(row)]
                    )
                    for number, row in islice(rows, 100)
                ]
            if not batch:
                return
            yield from batch

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions, which are not read
                yield
        except InputError:
            raise
        except Exception:  # openpyxl lets through whatever a damaged file raises
            message = f"{self.source} is not a readable workbook. Save it as .xlsx or CSV."
            raise InputError(message) from None


def _note_hidden(xml: bytes, page: Page) -> None:
    for match in _HIDDEN.finditer(xml) if b"hidden=" in xml else ():
        stated = _attributes(match[2])
        if match[1] == b"row":
            page.hidden_rows.add(int(stated["r"]))
        else:
            last = min(int(stated["max"]), limits.TABLE_COLUMNS)
            page.hidden_columns.update(range(int(stated["min"]) - 1, last))


def _attributes(tag: bytes) -> dict[str, str]:
    return dict(re.findall(r"""(\w+)=["']([^"']*)""", tag.decode()))


def _index(letters: bytes) -> int:
    """The place of a column such as AB, from 0."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _cell(cell: Any) -> Cell:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else str(cell.value).strip()
    shown = cell.number_format
    if "%" not in shown:
        return float(cell.value)
    # A cell that shows 45% holds 0.45, whatever its header says, unless the % is only text.
    signs = re.sub("[_*].", "", _LITERAL.sub("", shown))
    if "%" in signs:
        return f"{cell.value * 100:.15e} %"
    return f"{cell.value:.15e} %" if "%" in "".join(_LITERAL.findall(shown)) else float(cell.value)
