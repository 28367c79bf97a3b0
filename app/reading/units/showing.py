"""SI values back in the units that tables show, and that case files are written in."""

from contextlib import suppress
from typing import Literal

from vanecycle.reading.numbers import split_number
from vanecycle.reading.units.case_units import CaseUnits
from vanecycle.reading.units.conversions import Conversion, read_unit
from vanecycle.reading.units.kinds import KINDS
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit

UsualSystem = Literal["si", "us"]
UnitSystem = UsualSystem | CaseUnits
_CONVERTING = 1e-14  # the relative error of a few operations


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


def base_of(system: UnitSystem) -> UsualSystem:
    """The system itself or, for a case's own units, the one that they are nearest to."""
    return system.base if isinstance(system, CaseUnits) else system


def unit_like(
    unit: Unit, like: object, ambient: float | None, system: UnitSystem = "si"
) -> tuple[str, Conversion]:
    """The unit of `like` if that is a quantity with one meaning, or else the usual one."""
    with suppress(InputError):
        name = split_number(like)[1] if isinstance(like, str) else ""
        found, ambiguities = read_unit(name, unit, ambient)
        if not ambiguities:
            return name, found
    name = shown_symbol(unit, system)
    return name, read_unit(name, unit, ambient)[0]


def written(value: float, name: str, conversion: Conversion) -> str | float:
    """An SI value as a case file gives it, without the digits that only converting it made."""
    exact = conversion.from_si(value)
    texts = [f"{exact:.{digits}g}" for digits in (12, 14 if name else 17)]
    error = abs(float(texts[0]) - exact) * conversion.factor
    text = texts[0] if error <= _CONVERTING * abs(value) else texts[1]
    return f"{text} {name}" if name else float(text)
