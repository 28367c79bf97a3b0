"""Telling a row of means or totals from a run that is only named `average` or `max`."""

import math
import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from vanecycle.reading.cells import Row, is_number, rough_number

Statistic = Callable[[Sequence[float]], float]

_MEAN = "mean|mittelwert|moyenne|promedio|平均值?|平均値|평균"
_SPREAD = (
    r"st(?:d|andard)?[ ._]*(?:dev(?:iation)?|err(?:or)?)(?:\.?[sp])?|std|s\.?d|σ|sigma"
    "|standardabweichung|stabw|[ée]cart[ -]type|标准差|標準偏差"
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
_MOST_CHECKED = 20  # rows that are compared with all above them


class _Label(NamedTuple):
    column: int
    text: str
    statistic: Statistic | None
    alone: bool  # the cell holds the word and no more


def summary_rows(rows: list[Row], columns: list[int]) -> set[int]:
    """The numbers of the rows that sum up others. `columns` are those that hold quantities."""
    labels = {row.number: label for row in rows if (label := _label(row))}
    runs = [row for row in rows if row.number not in labels]
    named = {c for c in {label.column for label in labels.values()} if _holds_names(runs, c)}
    found: set[int] = set()
    above: list[Row] = []
    group_start = checked = 0
    for index, row in enumerate(rows):
        label = labels.get(row.number)
        if label is None:
            if index and rows[index - 1].number in found:
                group_start = len(above)
            above.append(row)
            continue
        is_summary = bool(runs) and _says_so(row, label, label.column in named)
        if not is_summary and label.statistic:
            checked += 1
            groups = [above[group_start:], above] if checked <= _MOST_CHECKED else []
            groups = groups or [above[max(group_start, len(above) - 100) :]] * bool(found)
            is_summary = any(_agrees(row, label.statistic, group, columns) for group in groups)
        if is_summary:
            found.add(row.number)
    return found | set(_footer(rows, labels, found)) | set(_unlabelled(runs, columns))


def _label(row: Row) -> _Label | None:
    for column, cell in enumerate(row.cells):
        if isinstance(cell, str) and cell[:1].isalpha() and _ANY_WORD.search(cell[:40]):
            text = cell[:40].strip(" .:=")
            for word, statistic in _WORDS.items():
                alone = word.fullmatch(text) is not None
                if alone or statistic and word.search(text):
                    return _Label(column, text, statistic, alone)
    return None


def _holds_names(runs: list[Row], column: int) -> bool:
    """Whether the runs have words in this column, rather than numbers, times or nothing."""
    return any(re.fullmatch(r"\D+", str(row.cell(column))) for row in runs)


def _says_so(row: Row, label: _Label, among_names: bool) -> bool:
    """Whether the label settles it. One that follows numbers may be only a remark."""
    if label.alone and _NEVER_A_RUN.fullmatch(label.text):
        return True
    if among_names or any(map(is_number, row.cells[: label.column])):
        return False
    return label.alone or label.statistic not in (min, max)


def _agrees(row: Row, statistic: Statistic, group: list[Row], columns: list[int]) -> bool:
    """Whether each number of `row` is that statistic of the group, and the group varies."""
    varies = False
    for column in columns:
        stated = rough_number(row.cell(column))
        read = (rough_number(each.cell(column)) for each in group)
        numbers = [number for number in read if number is not None and abs(number) < 1e30]
        if stated is not None and len(numbers) > 1:
            tolerance = 1e-9 if statistic in (min, max) else _AGREEMENT
            if not math.isclose(stated, statistic(numbers), rel_tol=tolerance):
                return False
            varies = varies or min(numbers) < max(numbers)
    return varies


def _variance(numbers: Sequence[float]) -> float:
    mean = statistics.fmean(numbers)
    return math.fsum((number - mean) ** 2 for number in numbers) / (len(numbers) - 1)


def _footer(rows: list[Row], labels: dict[int, _Label], found: set[int]) -> Iterator[int]:
    """Rows with a statistic's name that follow a summary with no run between."""
    follows = False
    for row in rows:
        label = labels.get(row.number)
        follows = row.number in found or follows and label is not None and label.alone
        if follows:
            yield row.number


def _unlabelled(runs: list[Row], columns: list[int]) -> Iterator[int]:
    """A last row that lacks the label of the runs above, and holds their mean or their sum."""
    if len(runs) > 3 and 0 not in columns and runs[-1].cells[0] == "":
        *above, last = runs
        is_odd = all(row.cells[0] != "" for row in above)
        if is_odd and any(_agrees(last, f, above, columns) for f in (statistics.fmean, math.fsum)):
            yield last.number
