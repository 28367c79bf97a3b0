"""Names, numbers and units as a report shows them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from vanecycle.presenting import terminal
from vanecycle.presenting.blocks import TableBlock, TableCell, Tile
from vanecycle.presenting.noise import Noise
from vanecycle.reading import units
from vanecycle.reading.options import spelt
from vanecycle.systems.description import Unit

_TYPESET = {"^2": "²", "^3": "³", "*": "·", "degrees": "°", "degree": "°", "deg": "°"}
_ACRONYMS = re.compile(r"\b(mtbf|npsh|co2?)\b")
_SHARES = re.compile("efficiency|effectiveness")
# Results that the usual unit of their kind would show with too many digits: by SI unit, the end of
# their names and the unit to show.
_LARGE = {
    "Pa": (("_stress", "_hertz_pressure"), {"si": "MPa", "us": "psi"}),
    "Pa*m/s": (("_pv",), {"si": "MPa*m/s", "us": "psi*ft/min"}),
    "s": (("_life",), {"si": "h", "us": "h"}),
}


def typeset(unit: str) -> str:
    for typed, symbol in _TYPESET.items():
        unit = unit.replace(typed, symbol)
    return unit


def words(name: str) -> str:
    """A name as a caption: Shaft power for shaft_power."""
    text = _ACRONYMS.sub(lambda match: match[0].upper(), re.sub(r"[._]", " ", name))
    return text[:1].upper() + text[1:]


def rounded(value: float, digits: int = 4) -> str:
    """A number to so many figures, with no exponent at everyday sizes."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    whole = 10 ** (digits - 1) <= abs(value) < 1e9
    return (f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}").replace("-", "−")


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + rounded(value, digits)


def clock(duration: float) -> tuple[str, int]:
    """The unit of time that suits a run of this duration, and its seconds."""
    if duration >= 7200:
        return "h", 3600
    return ("min", 60) if duration >= 600 else ("s", 1)


@dataclass(frozen=True)
class Scales:
    """Takes SI values, by the name of what they measure, to the units that are shown."""

    symbols: Mapping[str, str | Unit]  # the SI unit of each name
    system: units.UnitSystem = "si"
    plain: bool = False  # for a terminal: units as they are typed, and six digits
    own: tuple[str, ...] = ()  # the outputs that the user defined, which are always of interest
    noise: Noise | None = None  # with it, what rounding leaves of zero is shown as zero
    freed: tuple[str, ...] = ()  # the keys that were solved for
    _units: dict[str, Unit] = field(default_factory=dict, init=False, repr=False, compare=False)

    def si_unit(self, name: str) -> Unit:
        """The SI unit of a name, with the one to show it in if its kind does not settle that."""
        if name not in self._units:  # a Jacobian's table asks for each name a hundred times
            self._units[name] = self._find_unit(name)
        return self._units[name]

    def _find_unit(self, name: str) -> Unit:
        unit, system = self.symbols.get(name, ""), self.system
        if isinstance(unit, str):
            if unit in _LARGE and name.endswith(_LARGE[unit][0]):
                unit = Unit(unit, shown=_LARGE[unit][1][units.base_of(system)])
            else:
                unit = units.unit_by_name(name, unit)
        if not isinstance(system, units.CaseUnits):
            return unit
        # A plot needs absolute pressures, so only a terminal has outputs in gauge units.
        own = system.of_key(name, unit) or unit.shown or system.of_name(name, unit, self.plain)
        return replace(unit, shown=own)

    def value(self, name: str, value: Any) -> Any:
        """A number or an array, in the unit that is shown."""
        unit = self.si_unit(name)
        number = units.shown(value, unit, self.system)[0]
        if self.noise is None:
            return number
        # Zero in °C or barg is not zero in SI, so the size is taken from the zero that is shown.
        size = abs(number / self.change(name, 1.0))
        return number * (size >= self.noise.floor(name, unit.symbol)) + 0.0

    def is_noise(self, name: str, size: float) -> bool:
        """Whether an SI value, or a difference of two, is only what rounding leaves of zero."""
        floor = self.noise.floor(name, self.si_unit(name).symbol) if self.noise else 0.0
        return abs(size) < floor

    def change(self, name: str, value: Any) -> Any:
        """A difference between two values, which takes no offset from °F."""
        return units.shown(value, replace(self.si_unit(name), difference=True), self.system)[0]

    def slope(self, of: str, by: str, derivative: float) -> float:
        """A derivative, in the shown unit of `of` for each shown unit of `by`."""
        return self.change(of, derivative / self.change(by, 1.0))

    def slope_unit(self, of: str, by: str) -> str:
        return f"{self.unit(of)} per {self.unit(by)}".removesuffix("per ").strip()

    def cell(self, name: str, value: Any) -> TableCell:
        """Any value that a key can have, for a table."""
        if isinstance(value, float):
            return self.value(name, value)
        return None if value is None else spelt(value)

    def unit(self, name: str) -> str:
        symbol = units.shown_symbol(self.si_unit(name), self.system)
        return symbol if self.plain else typeset(symbol)

    def text(self, name: str, value: float) -> str:
        """A number with its unit."""
        digits = (terminal.number if self.plain else rounded)(self.value(name, value))
        return f"{digits} {self.unit(name)}".strip().replace(" °", "°")

    def label(self, name: str, text: str | None = None) -> str:
        """The title of an axis or a column, with its unit."""
        unit = self.unit(name)
        return (text or name) + (f" [{unit}]" if unit else "")

    def listing(self, title: str, rows: Sequence[Mapping[str, Any]], **style: Any) -> TableBlock:
        """A table with a column for each name in the rows."""
        cells = [[self.cell(name, value) for name, value in row.items()] for row in rows]
        return TableBlock(title, [*map(self.label, rows[0] if rows else ())], cells, **style)

    def tile(self, name: str, value: float, note: str = "") -> Tile:
        number, unit = self.value(name, value), self.unit(name)
        if not unit and _SHARES.search(name):
            number, unit = 100 * number, "%"
        elif unit == "W" and abs(number) >= 1e3:
            number, unit = number / 1e3, "kW"
        elif unit == "s" and number >= 7200:
            number, unit = number / 3600, "h"
        return Tile(words(name), rounded(number), unit, note)
