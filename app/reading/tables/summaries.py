"""Telling a row of means or totals from a run that is only named `average` or `max`."""

import math
import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from vanecycle.reading.tables.cells import CellRow, is_number, rough_number, shape

Statistic = Callable[[Sequence[float]], float]

_MEAN = "mean|mittelwert|moyenne|promedio|平均值?|平均値|평균"
_SPREAD = (
    r"st(?:d|andard)?[ ._]*(?:dev(?:iation)?|err(?:or)?)(?:\.?[sp])?|std|s\.?d|σ|sigma"
    "|standardabw(?:eichung)?|stabw|[ée]cart[ -]type|标准差|標準偏差"
)
_TOTAL = "(?:grand |sub-?)?totals?|sum|summe|gesamt|合计|合計|합계"
_OTHER = r"variance|var|count|n|range|rms|sem|cv|cov|rsd|uncertainty"
_STATISTICS: dict[str, Statistic | None] = {
    f"{_MEAN}|averages?|avg|ave": statistics.fmean,
    "median": statistics.median,
    "min(?:imum)?": min,
    "max(?:imum)?": max,
    _TOTAL: math.fsum,
    _SPREAD: lambda numbers: math.sqrt(_variance(numbers)),
    _OTHER: None,
}
_WORDS = {
    re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE): statistic
    for words, statistic in _STATISTICS.items()
}
_ANY_WORD = re.compile("|".join(word.pattern for word in _WORDS), re.IGNORECASE)
_NEVER_A_RUN = re.compile(rf"{_MEAN}|median|{_TOTAL}|(?!std$)(?:{_SPREAD})", re.IGNORECASE)
_AGREEMENT = 0.01  # as a summary is often rounded
_FOOTER_ROWS = 8
_MOST_COMPARED = 1_000_000  # pairs of a label and a row above it, which bounds the time


class _Label(NamedTuple):
    column: int
    text: str
    statistic: Statistic | None
    alone: bool  # the cell holds the word and no more
    leads: bool  # no number stands before it


def summary_rows(rows: list[CellRow], columns: list[int]) -> set[int]:
    """The numbers of the rows that sum up others. `columns` are those that hold quantities."""
    labels = {row.number: label for row in rows if (label := _label(row))}
    runs = [row for row in rows if row.number not in labels]
    worded = {
        (column, alone): _holds_names(runs, column, alone)
        for column, alone in {(label.column, label.alone) for label in labels.values()}
    }
    if not runs and len({label.text for label in labels.values()}) == 1:
        return set()  # a table of nothing but means
    reach = _MOST_COMPARED // max(len(labels), 1)
    found: set[int] = set()
    above: list[CellRow] = []
    group_start = 0
    for index, row in enumerate(rows):
        label = labels.get(row.number)
        is_summary = label is not None and _says_so(label, worded[label.column, label.alone])
        if label and label.statistic and not is_summary:
            starts = [start for start in {group_start, 0} if len(above) - start <= reach]
            is_summary = any(_agrees(row, label.statistic, above[s:], columns) for s in starts)
        if is_summary:
            found.add(row.number)
        else:
            if index and rows[index - 1].number in found:
                group_start = len(above)
            above.append(row)
    footer = _footer(rows, labels, found) if runs else ()
    return found | set(footer) | set(_unlabelled(runs, columns))


def named_like_summaries(runs: list[CellRow]) -> list[int]:
    """The numbers of the runs whose label is the name of a statistic, unless all share it."""
    labels = {row.number: _label(row) for row in runs}
    if len(set(labels.values())) == 1:
        return []
    return [row for row, label in labels.items() if label and label.alone and label.leads]


def _label(row: CellRow) -> _Label | None:
    """The first cell that names a statistic. After a number, a phrase is only a remark."""
    for column, cell in enumerate(row.cells):
        if isinstance(cell, str) and cell[:1].isalpha() and _ANY_WORD.search(cell[:40]):
            text = cell[:40].strip(" .:=")
            leads = not any(map(is_number, row.cells[:column]))
            for word, statistic in _WORDS.items():
                alone = word.fullmatch(text) is not None
                if alone and (leads or statistic) or leads and statistic and word.search(text):
                    return _Label(column, text, statistic, alone, leads)
    return None


def _holds_names(runs: list[CellRow], column: int, alone: bool) -> bool:
    """Whether a label could be a run's name, as the runs have such words in this column."""
    name = re.compile(r"\D+" if alone else r"[^\W\d].*")
    return not runs or any(name.fullmatch(str(row.cell(column))) for row in runs)


def _says_so(label: _Label, among_names: bool) -> bool:
    """Whether a row's label alone shows it to be a summary, whatever its numbers."""
    if label.alone and _NEVER_A_RUN.fullmatch(label.text):
        return True
    return label.leads and not among_names and (label.alone or label.statistic not in (min, max))


def _agrees(row: CellRow, statistic: Statistic, group: list[CellRow], columns: list[int]) -> bool:
    """Whether each number of `row` is that statistic of the group, and the group varies."""
    varies = False
    for column in columns:
        stated = rough_number(row.cell(column))
        read = (rough_number(each.cell(column)) for each in group)
        numbers = [number for number in read if number is not None and abs(number) < 1e30]
        if stated is not None and len(numbers) > 1:
            rounding = 0.51 * 10.0 ** -len(f"{stated:.9f}".rstrip("0").partition(".")[2] or "0")
            slack = 0 if statistic in (min, max) else max(_AGREEMENT * abs(stated), rounding)
            if abs(stated - statistic(numbers)) > slack:
                return False
            varies = varies or min(numbers) < max(numbers)
    return varies


def _variance(numbers: Sequence[float]) -> float:
    mean = statistics.fmean(numbers)
    return math.fsum((number - mean) ** 2 for number in numbers) / (len(numbers) - 1)


def _footer(rows: list[CellRow], labels: dict[int, _Label], found: set[int]) -> list[int]:
    """The rows under the last summary, if none is labelled like a run above it."""
    last = max((index for index, row in enumerate(rows) if row.number in found), default=0)
    if not last:
        return []
    column, below = labels[rows[last].number].column, rows[last + 1 :]
    usual = {shape(row.cell(column)) for row in rows[:last] if row.number not in found}
    is_numbered = all("0" in each for each in usual)

    def is_odd(row: CellRow) -> bool:
        if label := labels.get(row.number):
            return label.alone and shape(row.cell(column)) not in usual
        return is_numbered and row.cell(column) != "" and shape(row.cell(column)) not in usual

    is_foot = bool(usual) and len(below) <= _FOOTER_ROWS and all(map(is_odd, below))
    return [row.number for row in below] if is_foot else []


def _unlabelled(runs: list[CellRow], columns: list[int]) -> Iterator[int]:
    """A last row that lacks the label of the runs above, and holds their mean or their sum."""
    if len(runs) > 3 and 0 not in columns and runs[-1].cells[0] == "":
        *above, last = runs
        is_odd = all(row.cells[0] != "" for row in above)
        if is_odd and any(_agrees(last, f, above, columns) for f in (statistics.fmean, math.fsum)):
            yield last.number
