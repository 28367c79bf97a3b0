"""Names, numbers and units as a report shows them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from vanecycle import units
from vanecycle.report.content import Tile
from vanecycle.systems.description import Unit

_TYPESET = {"^2": "²", "^3": "³", "*": "·", "degF": "°F", "deg": "°"}
_ACRONYMS = re.compile(r"\b(mtbf|npsh|co2?)\b")
_SHARES = re.compile("efficiency|effectiveness")


def typeset(unit: str) -> str:
    for typed, symbol in _TYPESET.items():
        unit = unit.replace(typed, symbol)
    return unit


def words(name: str) -> str:
    """As a caption has it: Shaft power for shaft_power."""
    text = _ACRONYMS.sub(lambda match: match[0].upper(), re.sub(r"[._]", " ", name))
    return text[:1].upper() + text[1:]


def plain(value: object) -> str:
    """A value that has no unit, as a case file spells it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def rounded(value: float, digits: int = 4) -> str:
    """To so many figures, with no exponent at everyday sizes."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    whole = 10 ** (digits - 1) <= abs(value) < 1e9
    return (f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}").replace("-", "−")


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + rounded(value, digits)


@dataclass(frozen=True)
class Scales:
    """Takes SI values, by the name of what they measure, to the units that are shown."""

    symbols: Mapping[str, str]
    system: units.UnitSystem = "si"

    def _unit(self, name: str) -> Unit:
        return units.unit_by_name(name, self.symbols.get(name, ""))

    def value(self, name: str, value: Any) -> Any:
        """Of a number or an array."""
        return units.shown(value, self._unit(name), self.system)[0]

    def change(self, name: str, value: Any) -> Any:
        """Of a difference between two values."""
        return units.shown(value, replace(self._unit(name), difference=True), self.system)[0]

    def cell(self, name: str, value: Any) -> str | float:
        """Of any value that a key can have."""
        return self.value(name, value) if isinstance(value, float) else plain(value)

    def unit(self, name: str) -> str:
        return typeset(units.shown_symbol(self._unit(name), self.system))

    def text(self, name: str, value: float) -> str:
        return f"{rounded(self.value(name, value))} {self.unit(name)}".strip().replace(" °", "°")

    def label(self, name: str, text: str | None = None) -> str:
        """For an axis or a column."""
        unit = self.unit(name)
        return (text or name) + (f" [{unit}]" if unit else "")

    def tile(self, name: str, value: float, note: str = "") -> Tile:
        number, unit = self.value(name, value), self.unit(name)
        if not unit and _SHARES.search(name):
            number, unit = 100 * number, "%"
        elif unit == "W" and abs(number) >= 1e3:
            number, unit = number / 1e3, "kW"
        elif unit == "s" and number >= 7200:
            number, unit = number / 3600, "h"
        return Tile(words(name), rounded(number), unit, note)
