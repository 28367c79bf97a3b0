"""The size and dimension of each unit symbol.

Pint takes longer to import than a machine takes to solve, so the common symbols are listed here,
and tested against it. It is asked for all others.
"""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple


class Powers(NamedTuple):
    """A dimension. An angle is one here, so that rpm and Hz cannot be confused."""

    kg: float = 0
    m: float = 0
    s: float = 0
    K: float = 0
    rad: float = 0
    mol: float = 0


class Scale(NamedTuple):
    """The size of one unit in SI, and its dimension."""

    factor: float
    powers: Powers

    def times(self, other: "Scale", power: float = 1) -> "Scale":
        powers = Powers(*(a + power * b for a, b in zip(self.powers, other.powers, strict=True)))
        return Scale(self.factor * other.factor**power, powers)


ONE = Scale(1.0, Powers())
ANGLE, SPEED, FREQUENCY = Powers(rad=1), Powers(s=-1, rad=1), Powers(s=-1)
PRESSURE, TEMPERATURE = Powers(kg=1, m=-1, s=-2), Powers(K=1)

_TURN, _INCH, _POUND = math.tau, 0.0254, 0.45359237
_POUND_FORCE = _POUND * 9.80665
_PSI = _POUND_FORCE / _INCH**2
_SIZES: dict[Powers, dict[str, float]] = {
    ONE.powers: {"%": 0.01},
    ANGLE: {"rad": 1, "deg": math.pi / 180, "revolution": _TURN},
    SPEED: {"rpm": _TURN / 60, "rps": _TURN},
    FREQUENCY: {"Hz": 1},
    TEMPERATURE: {"K": 1, "degC": 1, "degF": 5 / 9, "degR": 5 / 9},
    PRESSURE: {"Pa": 1, "mPa": 1e-3, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}
    | {"bar": 1e5, "mbar": 1e2, "atm": 101325, "psi": _PSI},
    Powers(m=1): {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": _INCH, "ft": 12 * _INCH}
    | {"thou": _INCH / 1000},
    Powers(m=3): {"L": 1e-3, "mL": 1e-6, "cc": 1e-6},
    Powers(kg=1): {"kg": 1, "g": 1e-3, "mg": 1e-6, "lb": _POUND},
    Powers(s=1): {"s": 1, "ms": 1e-3, "min": 60, "h": 3600, "day": 86400},
    Powers(kg=1, m=1, s=-2): {"N": 1, "kN": 1e3, "lbf": _POUND_FORCE},
    Powers(kg=1, m=2, s=-2): {"J": 1, "kJ": 1e3, "MJ": 1e6, "kWh": 3.6e6, "Btu": 1055.056},
    Powers(kg=1, m=2, s=-3): {
        "W": 1,
        "mW": 1e-3,
        "kW": 1e3,
        "MW": 1e6,
        "hp": 6600 * _INCH * _POUND_FORCE,
    },
    Powers(kg=1, m=-1, s=-1): {"cP": 1e-3},
}
COMMON = {name: Scale(size, powers) for powers, of in _SIZES.items() for name, size in of.items()}
# The pressure under each metre of a liquid, at its conventional density (NIST SP 811).
_COLUMNS = {
    name: Scale(density * 9.80665, Powers(kg=1, m=-2, s=-2))
    for name, density in (("water_column", 1000.0), ("mercury_column", 13595.1))
}
LISTED = COMMON | _COLUMNS

# Spellings that pint does not know, or takes for something else (to it, a mil is an angle).
_SPELLINGS = {
    "deg": "° degree degrees",
    "revolution": "rev revs r U Umdr tr turn",
    "rad": "rads",
    "degC": "°C oC C celsius centigrade",
    "degF": "°F oF F fahrenheit",
    "degR": "°R rankine",
    "K": "°K degK kelvin",
    "um": "μm micron microns",
    "in": '" inch inches',
    "thou": "mil mils",
    "cc": "ccm",
    "lb": "lbm lbs",
    "s": "sec",
    "h": "hr hrs hour hours",
    "hp": "shp",
    "min": "mins",
    "g": "gm gms",
    "L": "l ltr",
    "mL": "ml",
    "rpm": "upm",
}
_SYMBOLS = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_SYMBOLS |= {name: name for name in LISTED}
_BASES = "kilogram", "meter", "second", "kelvin", "radian", "mole"
_PREFIXES = {
    prefix: 10.0**power
    for prefixes, powers in (
        ("f p n u μ m k M G T P", (-15, -12, -9, -6, -6, -3, 3, 6, 9, 12, 15)),
        ("c d da h", (-2, -1, 1, 2)),
    )
    for prefix, power in zip(prefixes.split(), powers, strict=True)
}
_PREFIXED = {
    prefix + word: Scale(size * COMMON[_SYMBOLS[word]].factor, COMMON[_SYMBOLS[word]].powers)
    for prefix, size in _PREFIXES.items()
    for word in ("m", "g", "s", "L", "l", "N", "J", "W", "Pa", "bar", "Hz")
}
# Pint puts any prefix on any unit, so that to it "hhp" is 100 hp and "cft" a hundredth of a foot.
_METRIC = re.compile(
    "meter|gram|force_gram|second|liter|newton|joule|watt|watt_hour|calorie|pascal|bar|torr|hertz"
    "|kelvin|radian|degree|poise|stokes|mole"
)
_ON_ANY_UNIT = "", "micro", "kilo", "mega", "giga", "tera"


def common_names(word: str) -> list[str]:
    """The common symbols that `word` may stand for, in any letter case if not in its own."""
    if word in _SYMBOLS:
        return [_SYMBOLS[word]]
    folded = word.casefold()
    return sorted({name for known, name in _SYMBOLS.items() if known.casefold() == folded})


def listed_scales(word: str) -> list[Scale]:
    """What `word` is as written and, only for other kinds of quantity, in another letter case."""
    found = [LISTED[name] for name in common_names(word)]
    if word in _SYMBOLS or word not in _PREFIXED:
        return found
    exact = _PREFIXED[word]
    return [exact, *(scale for scale in found if scale.powers != exact.powers)]


def rare_prefix(word: str) -> str:
    """The name of the prefix that pint finds abbreviated in `word`, if any."""
    prefixes = [prefix for prefix, _, _ in _registry().parse_unit_name(word)]
    return "" if any(map(word.startswith, prefixes)) else next(iter(prefixes), "")


@lru_cache(maxsize=256)
def rare_scale(word: str) -> Scale | None:
    """A rare unit's scale, from pint, which is given one word and never an expression."""
    registry = _registry()
    try:
        name, prefix = registry.get_name(word), rare_prefix(word)
        one = registry.Quantity(1.0, registry.Unit(name))
        size = (one - registry.Quantity(0.0, one.units)).to_base_units()
    except Exception:  # pint's errors have no common base
        return None
    if prefix not in _ON_ANY_UNIT and not _METRIC.fullmatch(name.removeprefix(prefix)):
        return None
    powers = dict(size.unit_items())
    logarithmic = registry.Quantity(0.0, one.units).to_base_units().magnitude != 0
    if logarithmic or not set(powers) <= set(_BASES):
        return None
    return Scale(float(size.magnitude), Powers(*(powers.get(base, 0) for base in _BASES)))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
