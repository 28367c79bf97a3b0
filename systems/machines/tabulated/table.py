"""A table of one chamber's volume and port areas: its checks, and the curves that it gives."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Table
from vanecycle.systems.machines.tabulated.spline import Spline, fit

COLUMNS = {"angle": "rad", "volume": "m^3", "inlet_area": "m^2", "outlet_area": "m^2"}
_CURVES = [name for name in COLUMNS if name != "angle"]
_FEWEST_ROWS = 5
_SAME_ANGLE = 1e-4  # relative: an angle written in radians to five digits
_SAME_VALUE = 1e-3  # of a column's largest value
_SHUT = 1e-6  # of a port's largest area: what CAD leaves of a zero
_VOLUME_ERROR, _AREA_ERROR = 1e-5, 1e-4  # root mean square, of the greatest value


@dataclass(frozen=True)
class Curves:
    """A table as splines. Each port has one for each stretch over which it is open."""

    span: float  # of one chamber's cycle
    volume: Spline
    inlet: tuple[Spline, ...]
    outlet: tuple[Spline, ...]
    filling: tuple[float, float]  # the angles between which the inlet is open for longest
    emptying: tuple[float, float]


@lru_cache(maxsize=16)
def curves(table: Table, chambers: int) -> Curves:
    _check_rows(table)
    span, is_closed = _span(table, chambers)
    rows = slice(-1 if is_closed else None)
    angle = np.array([*table["angle"][rows], table["angle"][0] + span])
    closed = {}
    for name in _CURVES:
        _check_periodic(table, name, is_closed)
        closed[name] = np.array([*table[name][rows], table[name][0]])
    return Curves(
        span,
        fit(angle, closed["volume"], _VOLUME_ERROR, periodic=True),
        _stretches(angle, closed["inlet_area"]),
        _stretches(angle, closed["outlet_area"]),
        _longest(angle, closed["inlet_area"]),
        _longest(angle, closed["outlet_area"]),
    )


def row_error(table: Table, index: int, message: str) -> InputError:
    return InputError(f"{table.source}, row {table.rows[index]}: {message}")


def _check_rows(table: Table) -> None:
    angle = table["angle"]
    if len(angle) < _FEWEST_ROWS:
        raise InputError(f"{table.source} has {len(angle)} rows. Give at least {_FEWEST_ROWS}.")
    for index in range(1, len(angle)):
        if angle[index] <= angle[index - 1]:
            message = f"angle = {math.degrees(angle[index]):g} deg is not above the row before."
            raise row_error(table, index, f"{message} Sort the rows, and give each angle once.")
    for name in _CURVES:
        for index, value in enumerate(table[name]):
            if value < 0:
                message = f"{name} = {value:g} {COLUMNS[name]} is negative. Correct it."
                raise row_error(table, index, message)
        if max(table[name]) == 0:
            raise InputError(f"{table.source}: {name} is zero in every row. Check the column.")
    if min(table["volume"]) == max(table["volume"]):
        raise InputError(f"{table.source}: volume never changes, so the gas could do no work.")


def _span(table: Table, chambers: int) -> tuple[float, bool]:
    """The cycle's length, and whether the last row closes it. If not, it stops one step short."""
    angle = table["angle"]
    covered = angle[-1] - angle[0]
    for span, is_closed in ((covered, True), (covered + angle[-1] - angle[-2], False)):
        for parts in (1, chambers):
            turns = span / parts / (2 * math.pi)
            whole = round(turns) if turns > 1 else 1 / round(1 / turns)
            if abs(turns / whole - 1) < _SAME_ANGLE:
                return 2 * math.pi * whole * parts, is_closed
    raise row_error(
        table,
        -1,
        f"the table ends {math.degrees(covered):g} deg after it begins, so it is not periodic. "
        "Give one whole cycle. That, or the spacing of machine.chambers over it, must be whole "
        "turns, or go evenly into a turn.",
    )


def _check_periodic(table: Table, name: str, is_closed: bool) -> None:
    values = table[name]
    allowed = _SAME_VALUE * max(values)
    if not is_closed:
        allowed += 2 * np.abs(np.diff(values)).max()
    if abs(values[-1] - values[0]) > allowed:
        unit = COLUMNS[name]
        raise row_error(
            table,
            -1,
            f"{name} = {values[-1]:g} {unit} does not return to the first row's {values[0]:g} "
            f"{unit}, so the table is not periodic. End it as it begins.",
        )


def _runs(angle: np.ndarray, area: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows from each opening of a port to its closing; none if it never shuts."""
    shut = np.flatnonzero(area[:-1] <= _SHUT * area.max())
    ends = np.append(shut[1:], shut[:1] + len(angle) - 1)
    angle, area = np.r_[angle, angle[1:] + angle[-1] - angle[0]], np.r_[area, area[1:]]
    return [
        (angle[first : last + 1], area[first : last + 1])
        for first, last in zip(shut, ends, strict=True)
        if last > first + 1
    ]


def _stretches(angle: np.ndarray, area: np.ndarray) -> tuple[Spline, ...]:
    stretches = tuple(fit(*run, _AREA_ERROR) for run in _runs(angle, area))
    return stretches or (fit(angle, area, _AREA_ERROR, periodic=True),)


def _longest(angle: np.ndarray, area: np.ndarray) -> tuple[float, float]:
    """A port that never quite shuts counts as shut at its least area."""
    angles = [run for run, _ in _runs(angle, area - area.min())] or [angle]
    longest = max(angles, key=np.ptp)
    return float(longest[0]), float(longest[-1])
