"""Reading the values that studies name by path, and showing them with their units."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic.fields import FieldInfo

from vanecycle import display, units
from vanecycle.case import Case
from vanecycle.reading.sections import options
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.studies import access
from vanecycle.systems import description
from vanecycle.systems.description import Unit
from vanecycle.workflows.sections import Bounds


def with_table(case: Case, name: str, changes: Mapping[str, Any]) -> Case:
    """The case, with these keys of a study's table replaced. None leaves a key as it is."""
    given = {f"{name}.{key}": value for key, value in changes.items() if value is not None}
    return case.set(given) if given else case


def without(case: Case, name: str, *keys: str) -> Case:
    paths = (f"{name}.{key}" for key in keys)
    present = [path for path in paths if case.document.written(path) is not None]
    return case.set(dict.fromkeys(present)) if present else case


def as_bounds(given: Mapping[str, Any] | None) -> dict[str, Any] | None:
    """From Python, a tuple is (min, max) or (min, max, count), and a list holds the values."""

    def table(value: Any) -> Any:
        if isinstance(value, tuple) and len(value) in (2, 3):
            named = zip(("min", "max", "count"), value, strict=False)
            return {key: item for key, item in named if item is not None}
        if isinstance(value, Mapping | str | float | int):
            return value
        return {"values": list(value)}

    return None if given is None else {name: table(value) for name, value in given.items()}


def setting(case: Case, path: str, written: Any, key: str) -> Any:
    """A value for any key of the system, of that key's own type, and in SI."""
    if path in case.problem.parameters:
        return case.document.reader.quantity(written, case.unit(path), key)
    return case.document.reader.value(written, options(_field(case, path)), key)


def continuous_unit(case: Case, path: str) -> Unit | None:
    """The unit of a key that takes a quantity, though the case may leave it out."""
    if path in case.problem.parameters:
        return case.unit(path)
    return description.unit_of(_field(case, path))


def _field(case: Case, path: str) -> FieldInfo:
    if path in case.inputs:
        return case.inputs[path].field
    fields = {leaf.path: leaf.field for leaf in description.leaves(case.problem.system)}
    require_known([path], fields, "key")
    return fields[path]


def read_bounds(case: Case, name: str, bounds: Bounds, key: str) -> tuple[float, float]:
    """In SI, and infinite where they are left out."""
    low, high = (
        default if written is None else case.quantity(name, written, f"{key}.{side}")
        for side, written, default in (
            ("min", bounds.min, -math.inf),
            ("max", bounds.max, math.inf),
        )
    )
    if low > high:
        raise InputError("is above max. Swap them.", f"{key}.min")
    return low, high


def read_span(case: Case, path: str, bounds: Bounds, key: str) -> tuple[float, float]:
    """The bounds of a parameter, narrowed to what its key allows."""
    access.require_inputs(case.problem, [path])
    low, high = read_bounds(case, path, bounds, key)
    least, most = -math.inf, math.inf
    if path in case.inputs:
        least, most = description.bounds(case.inputs[path].field)
    for side, value in (("min", low), ("max", high)):
        if math.isfinite(value) and not least - 1e-15 <= value <= most + 1e-15:
            edge = text(case, path, round(least if value < least else most, 15))
            raise InputError(f"is beyond {edge}, where the range of {path} ends.", f"{key}.{side}")
    if low == high:
        raise InputError("equals max, so nothing can vary. Set the value itself.", f"{key}.min")
    return max(low, least), min(high, most)


def with_starts(case: Case, stated: Mapping[str, Bounds], key: str) -> Case:
    """The case, with each quantity that it leaves out set midway between its bounds."""
    known, starts = access.keys(case.problem), {}
    for path, bounds in stated.items():
        ends = {"min": bounds.min, "max": bounds.max}
        if known.get(path, 0) is None and None not in ends.values() and continuous_unit(case, path):
            values = (setting(case, path, ends[end], f"{key}.{path}.{end}") for end in ends)
            starts[path] = sum(values) / 2
    return case.set(starts) if starts else case


def whole_numbers(case: Case, path: str, bounds: Bounds, key: str) -> range:
    if type(access.keys(case.problem)[path]) is not int:
        raise InputError("is not a number. Give it a list, as in { values = [...] }.", key)
    low, high = (
        setting(case, path, written, f"{key}.{side}")
        for side, written in (("min", bounds.min), ("max", bounds.max))
    )
    for value in (low, high):
        access.assign(case.problem, {path: value})
    if low > high:
        raise InputError("is above max. Swap them.", f"{key}.min")
    return range(low, high + 1)


def listed_values(case: Case, path: str, variable: Any, key: str) -> tuple[Any, ...]:
    """The `values` of a variable or an axis; empty if it has both min and max instead."""
    access.require_inputs(case.problem, [path], structure=True)
    ends = [variable.min is not None, variable.max is not None]
    if any(ends) if variable.values else not all(ends):
        raise InputError("needs both min and max, or else a list of values.", key)
    numbered = enumerate(variable.values)
    return tuple(setting(case, path, value, f"{key}.values.{index}") for index, value in numbered)


def is_relative(written: Any) -> bool:
    return isinstance(written, str) and written.strip().endswith("%")


def unit(case: Case, name: str, difference: bool = False) -> Unit:
    if name in case.problem.units:
        known = case.unit(name)
    else:  # a margin, or a key that the case leaves out
        known = name in access.keys(case.problem) and continuous_unit(case, name) or Unit("")
    return replace(known, difference=True) if difference else known


def shown(
    case: Case, name: str, value: Any, system: units.UnitSystem = "si", difference: bool = False
) -> tuple[Any, str]:
    """In the unit that tables show. Whole numbers and text stay as they are."""
    if not isinstance(value, float):
        return value, ""
    return units.shown(value, unit(case, name, difference), system)


def text(case: Case, name: str, value: Any, system: units.UnitSystem = "si") -> str:
    number, symbol = shown(case, name, value, system)
    return f"{display.number(number) if isinstance(number, float) else number} {symbol}".strip()


def listing(case: Case, rows: list[dict[str, Any]], system: units.UnitSystem) -> str:
    """A table with a column for each name, and a blank for each NaN."""
    cells = [[shown(case, name, value, system) for name, value in row.items()] for row in rows]
    titles = zip(rows[0], cells[0], strict=True)
    header = [f"{name} [{symbol}]" if symbol else name for name, (_, symbol) in titles]
    return display.table(([v if v == v else None for v, _ in row] for row in cells), header)
