"""Quantities into SI, and back into the units that tables show.

The message of each error here continues a sentence that names the value.
"""

import math
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from vanecycle import limits
from vanecycle.reading import expressions
from vanecycle.reading.numbers import DecimalMark, plain, split_number
from vanecycle.reading.symbols import (
    ANGLE,
    FREQUENCY,
    ONE,
    PRESSURE,
    SPEED,
    TEMPERATURE,
    Scale,
    common_names,
)
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit

UnitSystem = Literal["si", "us"]


class _Kind(NamedTuple):
    name: str
    si: str  # the unit that tables show
    us: str  # and with --units us
    other: str  # a second one to suggest


_KINDS = {  # by SI unit
    "rad": _Kind("an angle", "deg", "deg", "rad"),
    "rad/s": _Kind("a speed of rotation", "rpm", "rpm", "rad/s"),
    "m": _Kind("a length", "mm", "in", "in"),
    "m^2": _Kind("an area", "mm^2", "in^2", "in^2"),
    "m^3": _Kind("a volume", "cm^3", "in^3", "L"),
    "kg": _Kind("a mass", "kg", "lb", "g"),
    "s": _Kind("a time", "s", "s", "h"),
    "Pa": _Kind("a pressure", "kPa", "psi", "bar"),
    "K": _Kind("a temperature", "K", "degF", "degC"),
    "kg/s": _Kind("a mass flow", "kg/s", "lb/min", "kg/h"),
    "W": _Kind("a power", "W", "hp", "kW"),
    "N": _Kind("a force", "N", "lbf", "lbf"),
    "N*m": _Kind("a torque", "N*m", "lbf*ft", "lbf*ft"),
    "N/m": _Kind("a spring rate", "N/m", "lbf/in", "N/mm"),
    "m/s": _Kind("a velocity", "m/s", "ft/s", "ft/s"),
    "J": _Kind("an energy", "J", "Btu", "kJ"),
    "J/kg": _Kind("a specific energy", "kJ/kg", "Btu/lb", "J/kg"),
    "m^3/s": _Kind("a volume flow", "m^3/s", "ft^3/min", "L/min"),
    "kg/m^3": _Kind("a density", "kg/m^3", "lb/ft^3", "g/cm^3"),
    "kg*m^2": _Kind("a moment of inertia", "kg*m^2", "lb*ft^2", "g*cm^2"),
    "Pa*s": _Kind("a viscosity", "Pa*s", "lb/(ft*s)", "cP"),
    "W/K": _Kind("a conductance", "W/K", "Btu/(h*degF)", "kW/K"),
    "J/K": _Kind("a heat capacity", "J/K", "Btu/degF", "kJ/K"),
    "W/(m*K)": _Kind("a conductivity", "W/(m*K)", "Btu/(h*ft*degF)", "mW/(m*K)"),
    "W/(m^2*K)": _Kind("a film coefficient", "W/(m^2*K)", "Btu/(h*ft^2*degF)", "kW/(m^2*K)"),
    "J/(kg*K)": _Kind("a specific heat", "J/(kg*K)", "Btu/(lb*degF)", "kJ/(kg*K)"),
}
_ABSOLUTE_ZERO = {"degC": -273.15, "degF": -459.67}
_NO_UNIT = {"", "-", "1", "--", "none", "dimensionless"}
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "µ": "μ", "℃": "°C", "℉": "°F", "″": '"'})
_DEGREES_OF = re.compile(r"(?:°|\bdeg(?:rees?)?)[ ._]*(?=[CFRK]\b|celsius|fahrenheit|kelvin)", re.I)
_DATUM = re.compile(
    r"(?P<unit>m?bar|psi|[hkm]?pa|atm)[ _,-]*"
    r"\(?(?:a|abs|absolute|(?P<gauge>g|gauge|gage|ü|rel))\.?\)?",
    re.IGNORECASE,
)
_DIFFERENCE = re.compile(
    "pinch|difference|superheat|subcool|approach|margin|drop|rise|glide|spread"
)


class Conversion(NamedTuple):
    """From one unit to SI."""

    factor: float
    offset: float = 0.0

    def to_si(self, value: float) -> float:
        exact = value * self.factor + self.offset
        short = float(f"{exact:.12g}")  # so that 10 mm^2 is 1e-5 m^2, not 9.999999999999999e-6
        return short if abs(short - exact) <= 4 * math.ulp(exact) and self != (1, 0) else exact

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.factor


@lru_cache(maxsize=1024)
def to_si(
    text: str, unit: Unit, ambient: float | None = None, mark: DecimalMark | None = None
) -> float:
    """A quantity such as "9 barg", which needs the `ambient` pressure."""
    if len(text) > limits.QUANTITY_CHARACTERS:
        raise InputError(f"is longer than the limit of {limits.QUANTITY_CHARACTERS} characters.")
    number, written = split_number(text, mark)
    if not written and unit.symbol:
        usual = " or ".join(f'"{number:g} {name}"' for name in usual_units(unit.symbol))
        raise InputError(f"needs a unit. Write it in quotes, such as {usual}.")
    value = conversion(written, unit, ambient).to_si(number)
    if not math.isfinite(value):
        raise InputError("is not a finite number.")
    return value


@lru_cache(maxsize=1024)
def conversion(written: str, unit: Unit, ambient: float | None = None) -> Conversion:
    """From the unit as `written` to the SI `unit`."""
    if len(written) > limits.QUANTITY_CHARACTERS:
        raise InputError(f"has a unit longer than {limits.QUANTITY_CHARACTERS} characters.")
    text = _tidy(written)
    text = re.sub(r"^([kKM]) (?=Pa\b|W\b|J\b)", r"\1", text)  # a prefix, and not kelvin
    if text == unit.symbol or not unit.symbol and text.lower() in _NO_UNIT:
        return Conversion(1.0)
    target = _si_scale(unit.symbol)
    datum = _DATUM.fullmatch(text) if target.powers == PRESSURE else None
    text = datum["unit"] if datum else text
    if target.powers == PRESSURE and text != "mPa" and text.lower() == "mpa":
        text = "MPa"
    try:
        factor = _factor(text, target, unit.symbol)
    except OverflowError:
        factor = math.inf
    if not 0 < factor < math.inf:
        raise InputError(f"has a unit too large or small to use. {_advice(unit.symbol)}")
    if unit.difference:
        return Conversion(factor)
    if datum and datum["gauge"]:
        if ambient is None:
            raise InputError(
                "is a gauge pressure. Give it as an absolute one, or put a line such as "
                'ambient_pressure = "101.325 kPa" at the top of the case.'
            )
        return Conversion(factor, ambient)
    if target.powers == TEMPERATURE:
        names = [name for word, _ in expressions.factors(text) for name in common_names(word)]
        return Conversion(factor, -factor * _ABSOLUTE_ZERO.get("".join(names), 0))
    return Conversion(factor)


def _tidy(written: str) -> str:
    text = _DEGREES_OF.sub("deg", plain(written.translate(_LOOKALIKES)))
    text = re.sub(r"^\[(.*)\]$", r"\1", text).replace(" per ", "/")
    text = re.sub(r"\b(?:sq\.?|square) ?(mm|cm|m|in|ft)\b", r"\1^2", text)
    text = re.sub(r"\b(?:cu\.?|cubic) ?(mm|cm|m|in|ft)\b", r"\1^3", text)
    return re.sub("^deg(?=celsius|fahrenheit|kelvin)", "", text, flags=re.IGNORECASE)


def is_unit(written: str) -> bool:
    """Whether this is a unit of any kind."""
    text = _tidy(written[: limits.QUANTITY_CHARACTERS])
    try:
        return text in _NO_UNIT or bool(_DATUM.fullmatch(text)) or any(expressions.readings(text))
    except (InputError, OverflowError):
        return False


def is_gauge(text: str) -> bool:
    """Whether any pressure in `text` is measured from the ambient."""
    return any(match["gauge"] for match in _DATUM.finditer(text))


@lru_cache(maxsize=256)
def _si_scale(symbol: str) -> Scale:
    return next(scale for group in expressions.readings(symbol) for scale in group)


def _factor(text: str, target: Scale, symbol: str) -> float:
    """From the likeliest reading of `text` that is of the target's kind."""
    if target.powers == SPEED and re.fullmatch(r"1? ?/ ?s(ec)?|s(ec)?\^?-1", text, re.IGNORECASE):
        raise InputError("is ambiguous: 1/s may count turns or radians. Write Hz or rad/s.")
    if symbol == "kg/s" and re.match(r"[NS]?(m\^?3|l) ?/|s?cfm|s?lpm", text, re.IGNORECASE):
        raise InputError(
            "is a volume flow. Multiply it by the density at its reference state, and give kg/s."
        )
    known = False
    for group in expressions.readings("" if text in _NO_UNIT else text):
        known = known or bool(group)
        ratios = (_ratio(scale, target) for scale in group)
        factors = {ratio for ratio in ratios if ratio is not None}
        if len(factors) > 1:
            raise InputError(f"has an ambiguous unit, {text!r}: m is milli, and M is mega.")
        if factors:
            return factors.pop()
    if not known:
        raise InputError(f"has an unknown unit, {text!r}. {_advice(symbol)}")
    raise InputError(f"has the wrong kind of unit: it must be {_kind(symbol)}. {_advice(symbol)}")


def _ratio(given: Scale, target: Scale) -> float | None:
    ratio = given.times(target, -1)
    if ratio.powers == ONE.powers:
        return ratio.factor
    if {given.powers, target.powers} == {SPEED, FREQUENCY}:  # a frequency counts turns
        return ratio.factor * math.tau**-ratio.powers.rad
    only_radians = ratio.powers._replace(rad=0) == ONE.powers
    if only_radians and target.powers not in (ONE.powers, ANGLE, SPEED, FREQUENCY):
        return ratio.factor  # N*m/rpm is a kind of N*m*s
    return None


def _kind(symbol: str) -> str:
    if symbol in _KINDS:
        return _KINDS[symbol].name
    return f"in {symbol}" if symbol else "a pure number"


def _advice(symbol: str) -> str:
    if not symbol:
        return "Write it with no unit, or in %."
    return f"Use a unit such as {' or '.join(usual_units(symbol))}."


def usual_units(symbol: str) -> tuple[str, ...]:
    return (_KINDS[symbol].si, _KINDS[symbol].other) if symbol in _KINDS else (symbol,)


def unit_by_name(name: str, symbol: str) -> Unit:
    """A result has only symbols, so a name must say whether its temperature is a difference."""
    return Unit(symbol, difference=bool(_DIFFERENCE.search(name.rpartition(".")[2])))


def shown(value: float, unit: Unit, system: UnitSystem = "si") -> tuple[float, str]:
    """An SI value in the unit that tables show it in, and that unit."""
    if unit.symbol not in _KINDS:
        return value, unit.symbol
    name = shown_symbol(unit, system)
    return conversion(name, unit).from_si(value), name


def shown_symbol(unit: Unit, system: UnitSystem = "si") -> str:
    kind = _KINDS.get(unit.symbol)
    if kind is None:
        return unit.symbol
    return kind.us if system == "us" else kind.si


def written_like(value: float, unit: Unit, like: object, ambient: float | None) -> str | float:
    """An SI value as a case file gives it, in the unit of `like` if that is a quantity."""
    try:
        name = split_number(like)[1] if isinstance(like, str) else ""
        number = conversion(name, unit, ambient).from_si(value)
    except InputError:
        number, name = shown(value, unit)
    return f"{number:.14g} {name}" if name else value
