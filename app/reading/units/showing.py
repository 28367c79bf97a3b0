"""SI values back in the units that tables show, and that case files are written in."""

from typing import Literal

from vanecycle.reading.numbers import split_number
from vanecycle.reading.units.case_units import CaseUnits
from vanecycle.reading.units.conversions import read_unit
from vanecycle.reading.units.kinds import KINDS
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit

UnitSystem = Literal["si", "us"] | CaseUnits


def shown(value: float, unit: Unit, system: UnitSystem = "si") -> tuple[float, str]:
    """An SI value in the unit that tables show it in, and that unit."""
    name = shown_symbol(unit, system)
    if name == unit.symbol:
        return value, name
    ambient = system.ambient if isinstance(system, CaseUnits) else None
    return read_unit(name, unit, ambient)[0].from_si(value), name


def shown_symbol(unit: Unit, system: UnitSystem = "si") -> str:
    """The unit that tables show a quantity of this kind in."""
    if own := unit.shown or isinstance(system, CaseUnits) and system.of_kind(unit):
        return own
    if (kind := KINDS.get(unit.symbol)) is None:
        return unit.symbol
    return kind.us if base_of(system) == "us" else kind.si


def base_of(system: UnitSystem) -> Literal["si", "us"]:
    """The system itself or, for a case's own units, the one that they are nearest to."""
    return system.base if isinstance(system, CaseUnits) else system


def written_like(value: float, unit: Unit, like: object, ambient: float | None) -> str | float:
    """An SI value as a case file gives it, in the unit of `like` if that is a quantity."""
    try:
        name = split_number(like)[1] if isinstance(like, str) else ""
        found, ambiguities = read_unit(name, unit, ambient)
        number, name = shown(value, unit) if ambiguities else (found.from_si(value), name)
    except InputError:
        number, name = shown(value, unit)
    return f"{number:.14g} {name}" if name else value
