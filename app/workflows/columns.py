"""A table whose columns are paths and outputs, from a file or from the case, in SI."""

import difflib
import math
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vanecycle.case import Case
from vanecycle.reading import tables
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.studies import access
from vanecycle.systems.problem import Problem
from vanecycle.workflows import values


@dataclass
class Columns:
    source: str
    rows: tuple[int, ...]  # the number of each row in its source
    known: Collection[str]
    conditions: dict[str, list[Any]] = field(default_factory=dict)
    readings: dict[str, list[float]] = field(default_factory=dict)  # NaN for a blank
    unknown: dict[str, str | None] = field(default_factory=dict)  # the unit of each

    def pass_over(self, names: Collection[str], remedy: str) -> list[str]:
        """A warning that these unknown columns are not used. One that looks misspelt is refused."""
        for name in names:
            if nearest := difflib.get_close_matches(name.lower(), self.known, cutoff=0.8):
                raise InputError(
                    f"{self.source} has the column {name!r}, which is no path or output. "
                    f"The nearest: {', '.join(nearest)}. {remedy}"
                )
        unused = f"These columns of {self.source} are no path or output, and were not used"
        return [f"{unused}: {', '.join(names)}."] if names else []


def source(given: Any) -> Any:
    """As a case holds it: the absolute name of a file, or lists by name from any mapping."""
    if isinstance(given, str | os.PathLike):
        return str(Path(given).absolute())
    return None if given is None else {name: list(given[name]) for name in given}


def read_columns(case: Case, key: str, given: Any, headers: Mapping[str, str]) -> Columns:
    """`given` is the value of the case's `key`; `headers` holds the table's word for a name."""
    problem = case.problem
    paths = _settings(problem)
    known = list(dict.fromkeys([*problem.outputs, *paths, *problem.units]))
    require_known(headers, known, "path or output")
    file = case.document.reader.files.get(key)
    if file is not None:
        sheet = tables.read_table(_short(file))
    elif any(header.endswith("]") for header in given):  # the units stand in the headers
        sheet = tables.inline_table({header: list(given[header]) for header in given}, key)
    else:
        return _inline(case, key, given, headers, known, set(paths))
    found = {name: sheet.column(header) for name, header in headers.items()}
    for name, column in sheet.match(known).items():
        if column not in found.values():
            found.setdefault(name, column)
    table = Columns(sheet.source, sheet.rows, known)
    table.unknown = {each.name: each.unit for each in sheet.columns if each not in found.values()}
    if not sheet.rows:
        raise InputError(f"{sheet.source} has a header but no rows.")
    ambient = case.document.heading.ambient_pressure
    for name, column in found.items():
        if name not in paths:
            read = sheet.readings(column, case.unit(name), ambient)
            table.readings[name] = [math.nan if value is None else value for value in read]
        elif (unit := values.continuous_unit(case, name)) is not None:
            table.conditions[name] = sheet.numbers(column, unit, ambient)
        else:
            cells = zip(sheet.rows, column.cells, strict=True)
            table.conditions[name] = [
                values.setting(case, name, cell, f"{sheet.source}, row {row}: {name}")
                for row, cell in cells
            ]
    return table


def _settings(problem: Problem) -> list[str]:
    """The keys that a column can set. What is freed, or is left out and solved for, is measured."""
    return [
        path
        for path, value in access.keys(problem).items()
        if path not in problem.free and not (value is None and path in problem.outputs)
    ]


def _inline(
    case: Case,
    key: str,
    given: Mapping[str, Any],
    headers: Mapping[str, str],
    known: list[str],
    paths: set[str],
) -> Columns:
    """Each value has its own unit or, from Python, is in SI."""
    lengths = set(map(len, given.values()))
    if len(lengths) != 1 or 0 in lengths:
        raise InputError("needs columns of equal length, with a value for each row.", key)
    require_known(headers.values(), given, f"column in {key} named")
    table = Columns(key, tuple(range(1, lengths.pop() + 1)), known)
    names = {header: name for name, header in headers.items()}
    for header, cells in given.items():
        name = names.get(header, header)
        places = [(cell, f"{key}.{header}.{index}") for index, cell in enumerate(cells)]
        if name in paths:
            table.conditions[name] = [values.setting(case, name, *place) for place in places]
        elif name in known:
            table.readings[name] = [_reading(case, name, *place) for place in places]
        else:
            table.unknown[name] = None
    return table


def _reading(case: Case, name: str, cell: Any, key: str) -> float:
    if cell in (None, "") or isinstance(cell, float) and math.isnan(cell):
        return math.nan
    return case.document.reader.quantity(cell, case.unit(name), key)


def _short(file: Path) -> Path:
    """As the user would have typed it, for messages."""
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
