"""The conversion from a unit as it is written to SI.

The message of each error here continues a sentence that names the value.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from vanecycle.reading import limits
from vanecycle.reading.units import expressions
from vanecycle.reading.units.expressions import Ambiguity, Reading
from vanecycle.reading.units.kinds import advice, kind_in_words
from vanecycle.reading.units.spelling import tidy
from vanecycle.reading.units.symbols import (
    FREQUENCY,
    ONE,
    PRESSURE,
    SPEED,
    TEMPERATURE,
    Scale,
    common_names,
)
from vanecycle.reading.units.trade_units import Meaning, Sense
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit

_ABSOLUTE_ZERO = {"degC": -273.15, "degF": -459.67}
_NO_UNIT = {"", "-", "1", "--", "none", "dimensionless"}
_DATUM = re.compile(
    r"(?P<unit>m?bar|psi|[hkm]?pa|atm|torr|kgf/cm\^2|[a-z\"]{1,6} (?:water|mercury)_column)[ _,-]*"
    r"\(?(?:a|abs|absolute|(?P<gauge>g|gauge|gage|ü|rel)|(?P<differential>d|diff))\.?\)?",
    re.IGNORECASE,
)
_STANDARD_VOLUME = re.compile(
    r"\b(?:[NS]m\^?3|[NS]m?l ?/|(?:MM|M)?scf|[NS]lp?m\b|sccm\b)|m\^?3 ?\(?[NS]\)? ?/", re.IGNORECASE
)
PER_TURN = "m", "m^2", "m^3", "kg", "s", "J"  # what a machine sweeps or takes in one revolution
_MILLIPASCAL = Ambiguity(
    "mPa", Sense(Meaning("millipascal", "a millipascal"), Meaning("MPa", "a megapascal")), 1e9
)


class Conversion(NamedTuple):
    """The factor and the offset that take one unit to SI."""

    factor: float
    offset: float = 0.0

    def to_si(self, value: float) -> float:
        exact = value * self.factor + self.offset
        short = float(f"{exact:.12g}")  # so that 10 mm^2 is 1e-5 m^2, not 9.999999999999999e-6
        return short if abs(short - exact) <= 4 * math.ulp(exact) and self != (1, 0) else exact

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.factor


@lru_cache(maxsize=1024)
def read_unit(
    written: str, unit: Unit, ambient: float | None
) -> tuple[Conversion, tuple[Ambiguity, ...]]:
    """The conversion from the `written` unit to the SI `unit`, and its words of two meanings."""
    if len(written) > limits.QUANTITY_CHARACTERS:
        raise InputError(f"has a unit longer than {limits.QUANTITY_CHARACTERS} characters.")
    text = re.sub(r"^([kKM]) (?=Pa\b|W\b|J\b)", r"\1", tidy(written))  # a prefix, and not kelvin
    if text == unit.symbol or not unit.symbol and text.lower() in _NO_UNIT:
        return Conversion(1.0), ()
    target = expressions.scale_of(unit.symbol)
    datum = _DATUM.fullmatch(text) if target.powers == PRESSURE else None
    text = datum["unit"] if datum else text
    if target.powers == PRESSURE and text != "mPa" and text.lower() == "mpa":
        text = "MPa"
    try:
        factor, ambiguities = _factor(text, target, unit.symbol)
    except (OverflowError, ZeroDivisionError):
        factor, ambiguities = math.inf, ()
    if not 0 < factor < math.inf:
        raise InputError(f"has a unit too large or small to use. {advice(unit.symbol)}")
    if text == "mPa":
        ambiguities = (_MILLIPASCAL,)
    if unit.difference:
        return Conversion(factor), ambiguities
    if target.powers == TEMPERATURE:
        names = [name for word, _ in expressions.factors(text) for name in common_names(word)]
        return Conversion(factor, -factor * _ABSOLUTE_ZERO.get("".join(names), 0)), ambiguities
    return Conversion(factor, _zero_of(datum, ambient) if datum else 0.0), ambiguities


def _zero_of(datum: re.Match[str], ambient: float | None) -> float:
    """The absolute pressure from which a pressure in this unit counts."""
    if datum["differential"]:
        raise InputError("is a difference of pressures. Give the absolute or the gauge pressure.")
    if not datum["gauge"]:
        return 0.0
    if ambient is None:
        raise InputError(
            "is a gauge pressure. Give it as an absolute one, or put a line such as "
            'ambient_pressure = "101.325 kPa" at the top of the case.'
        )
    return ambient


def is_unit(written: str) -> bool:
    """Whether this is a unit of any kind."""
    text = tidy(written[: limits.QUANTITY_CHARACTERS])
    return bool(_DATUM.fullmatch(text) or _STANDARD_VOLUME.match(text) or likeliest_scale(written))


@lru_cache(maxsize=256)
def likeliest_scale(written: str) -> Scale | None:
    """The size and dimension of a unit of no stated kind; None if it is no unit."""
    text = tidy(written[: limits.QUANTITY_CHARACTERS])
    if datum := _DATUM.fullmatch(text):
        text = datum["unit"]
    try:
        groups = expressions.readings("" if text in _NO_UNIT else text)
        return next((reading.scale for group in groups for reading in group), None)
    except (InputError, OverflowError, ZeroDivisionError):
        return None


def is_gauge(text: str) -> bool:
    """Whether any pressure in `text` is measured from the ambient."""
    return any(match["gauge"] for match in _DATUM.finditer(tidy(text)))


def without_datum(written: str) -> str:
    """A unit of pressure that does not say what it counts from: psi for psig or psia."""
    datum = _DATUM.fullmatch(tidy(written))
    return datum["unit"] if datum else written


def both_meanings(ambiguity: Ambiguity) -> tuple[Meaning, Meaning]:
    """The meaning that is taken, and its rival."""
    assert ambiguity.sense.rival
    return ambiguity.sense.meaning, ambiguity.sense.rival


def _factor(text: str, target: Scale, symbol: str) -> tuple[float, tuple[Ambiguity, ...]]:
    """The factor to SI, by the likeliest reading of `text` that is of the target's kind."""
    _refuse_incomplete(text, target, symbol)
    known = False
    if symbol == "W" or symbol.startswith("N*m"):  # as in N*m/Hz, a frequency counts turns
        text = re.sub(r"(?i)\bHz\b", "rps", text)
    for group in expressions.readings("" if text in _NO_UNIT else text):
        known = known or bool(group)
        fitting = {_ratio(reading.scale, target, symbol): reading for reading in group}
        factors = [ratio for ratio in fitting if ratio is not None]
        if len(factors) > 1 and not math.isclose(min(factors), max(factors)):
            raise InputError(f"has an ambiguous unit, {text!r}: m is milli, and M is mega.")
        if factors:
            return factors[0], _tolerable(fitting[factors[0]])
    if not known:
        raise InputError(f"has an unknown unit, {text!r}. {advice(symbol)}")
    kind = kind_in_words(symbol)
    raise InputError(f"has the wrong kind of unit: it must be {kind}. {advice(symbol)}")


def _refuse_incomplete(text: str, target: Scale, symbol: str) -> None:
    """Refuse a unit that leaves out a fact which the conversion needs."""
    second = "s(ec(ond)?s?)?"
    if target.powers == SPEED and re.fullmatch(rf"(?i)1? ?/ ?{second}|{second}\^?-1", text):
        raise InputError("is ambiguous: 1/s may count turns or radians. Write Hz or rad/s.")
    standard = _STANDARD_VOLUME.search(text)
    if symbol == "kg/s" and (standard or re.match(r"(?i)(m\^?3|l) ?/|a?cfm|[lg]pm", text)):
        raise InputError(
            "is a volume flow. Multiply it by the density at its reference state, and give kg/s."
        )
    if standard and not symbol.startswith("N*m"):
        raise InputError(
            "is in normal or standard volumes (the n is not read as nano), whose reference state "
            f"varies. Convert it to the actual state. {advice(symbol)}"
        )


def _tolerable(reading: Reading) -> tuple[Ambiguity, ...]:
    for ambiguity in reading.ambiguities:
        if ambiguity.sense.refused:
            one, other = both_meanings(ambiguity)
            raise InputError(
                f"is ambiguous: {ambiguity.word} may be {one.name}, or {other.name}. "
                f"Write {one.unit} or {other.unit} in its place."
            )
    return reading.ambiguities


def _ratio(given: Scale, target: Scale, symbol: str) -> float | None:
    ratio = given.times(target, -1)
    angles = ratio.powers.rad
    if ratio.powers._replace(rad=0) != ONE.powers:
        return None
    if not angles:
        return ratio.factor
    # A frequency counts turns, and a displacement is that of one turn.
    if {given.powers, target.powers} == {SPEED, FREQUENCY} or symbol in PER_TURN and angles == -1:
        return ratio.factor * math.tau**-angles
    # Mechanics leaves the radian out: N*m/rpm is a kind of N*m*s, and N*m*rpm a kind of W.
    if (
        symbol.startswith(("N*m", "kg*m^2"))
        and angles < 0
        or symbol in ("W", "m/s")
        and angles == 1
    ):
        return ratio.factor
    return None
