"""The values of a case's paths and outputs, in the units that the terminal's tables show."""

import math
from typing import Any

from vanecycle import display, units
from vanecycle.case import Case
from vanecycle.units import UnitSystem
from vanecycle.workflows.values import unit_of


def shown(
    case: Case, name: str, value: Any, system: UnitSystem = "si", difference: bool = False
) -> tuple[Any, str]:
    """The number and its unit. Whole numbers and text stay as they are."""
    if not isinstance(value, float):
        return value, ""
    return units.shown(value, unit_of(case, name, difference), system)


def slope(
    case: Case, of: str, by: str, derivative: float, system: UnitSystem
) -> tuple[float, str, str]:
    """A derivative's number, the unit of what changes, and the unit that it is per."""
    step, per = shown(case, by, 1.0, system, difference=True)
    number, unit = shown(case, of, derivative / step, system, difference=True)
    return number, unit, per


def quantity(case: Case, name: str, value: Any, system: UnitSystem = "si") -> str:
    """The number and its unit, as text."""
    number, symbol = shown(case, name, value, system)
    return f"{display.number(number) if isinstance(number, float) else number} {symbol}".strip()


def listing(case: Case, rows: list[dict[str, Any]], system: UnitSystem) -> str:
    """A table with a column for each name, and a blank for each NaN."""
    symbols = {name: shown(case, name, value, system)[1] for name, value in rows[0].items()}
    header = [f"{name} [{symbol}]" if symbol else name for name, symbol in symbols.items()]
    cells = [[_cell(case, name, value, system) for name, value in row.items()] for row in rows]
    return display.table(cells, header)


def _cell(case: Case, name: str, value: Any, system: UnitSystem) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return None
    return shown(case, name, value, system)[0]
