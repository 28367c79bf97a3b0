"""The units that a case was written in, so that it can be answered in them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from vanecycle.reading.numbers import split_number
from vanecycle.reading.units.conversions import PER_TURN, read_unit, without_datum
from vanecycle.reading.units.kinds import KINDS
from vanecycle.reading.units.spelling import tidy
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit

# Keys whose unit says nothing of the rest of their kind: a modulus in GPa is no pressure.
_APART = re.compile(r"strength|modulus|stress|hardness|life|^ambient_pressure$|^tolerances\.")
_LEVEL = re.compile(r"(?<!effective_)(?<!hertz_)pressure$")  # a pressure that a gauge could read
_CUSTOMARY = re.compile(r'(?i)^(psi|deg[FR]|in\b|inch|"|ft|feet|thou|mils?$)')
_LENGTH = Unit("m")


class _Written(NamedTuple):
    path: str
    unit: str


class CaseUnits:
    """A key is shown in its own unit, and all else in the case's commonest unit of that kind.

    A kind that the case never writes follows `base`: "us" for a case that is mostly in psi, °F
    and inches, or else "si". `ambient` is what gauge pressures count from.
    """

    def __init__(
        self, quantities: Iterable[tuple[str, Unit, object]], ambient: float | None = None
    ) -> None:
        """Each quantity is a key's path, its SI unit, and its value as it was written."""
        self.ambient = ambient
        self._of_key: dict[tuple[str, str], str] = {}  # by path and SI unit
        self._written: dict[Unit, list[_Written]] = defaultdict(list)
        for path, unit, value in quantities:
            if name := self._unit_in(value, unit):
                for key in (path, path.removeprefix("fixed.")):
                    self._of_key[key, unit.symbol] = name
                if unit.symbol and not _APART.search(path):
                    whole = _less_per_turn(name) if unit.symbol in PER_TURN else name
                    self._written[Unit(unit.symbol, unit.difference)].append(_Written(path, whole))
        self._of_kind = {kind: self._commonest(kind) for kind in self._written}
        telling = [self.of_kind(Unit(symbol)) for symbol in ("Pa", "K", "m")]
        votes = [bool(_CUSTOMARY.match(tidy(name))) for name in telling if name]
        self.base: Literal["si", "us"] = "us" if 2 * sum(votes) > len(votes) else "si"

    def suggest(self, symbol: str, name: str) -> None:
        """Use the unit of this `name` for a kind that a case in SI does not write itself."""
        if self.base == "si":
            self._of_kind.setdefault(Unit(symbol), name)

    def of_key(self, path: str, unit: Unit) -> str:
        """The unit that this key, or this held output, is written in; or nothing."""
        return self._of_key.get((path, unit.symbol), "")

    def of_kind(self, unit: Unit) -> str:
        """The case's unit for this kind, or nothing. It is never a gauge pressure."""
        own = self._of_kind.get(Unit(unit.symbol, unit.difference))
        name = own or self._of_kind.get(Unit(unit.symbol), "")
        if unit.symbol == "Pa" and name and (unit.difference or self._offset(name, unit)):
            return without_datum(name)
        return "K" if unit.difference and not own and self._offset(name, unit) == 273.15 else name

    def of_name(self, name: str, unit: Unit, gauge: bool = False) -> str:
        """The unit for an output. With `gauge`, a case in barg has its pressures in barg."""
        if unit == _LENGTH:
            return self._of_likest(name) or self.of_kind(unit)
        if gauge and unit == Unit("Pa") and _LEVEL.search(name):
            return self._of_kind.get(unit, "")
        return self.of_kind(unit)

    def _unit_in(self, value: object, unit: Unit) -> str:
        """The unit of a quantity. A bare number, a formula and a unit of two meanings have none."""
        try:
            name = split_number(value)[1] if isinstance(value, str) else ""
            return "" if not name or read_unit(name, unit, self.ambient)[1] else name
        except InputError:
            return ""

    def _offset(self, name: str, unit: Unit) -> float:
        return read_unit(name, Unit(unit.symbol), self.ambient)[0].offset if name else 0.0

    def _commonest(self, kind: Unit) -> str:
        """Of equals, the nearest to the usual. Lengths span too many sizes for a count to tell."""

        def size(name: str) -> float:
            return math.log(read_unit(name, kind, self.ambient)[0].factor)

        counts = Counter(each.unit for each in self._written[kind])
        usual = size(KINDS[kind.symbol].si) if kind.symbol in KINDS else 0.0
        if kind == _LENGTH:  # halfway from the millimetre to the inch
            return min(counts, key=lambda name: abs(size(name) - math.log(0.005)))
        return min(counts, key=lambda name: (-counts[name], abs(size(name) - usual)))

    def _of_likest(self, name: str) -> str:
        """The unit of the length whose key shares most words with the name, if any shares one."""
        own = _words(name.rpartition(".")[2])
        shared = {each: len(own & _words(each.path)) for each in self._written.get(_LENGTH, ())}
        likest = max(shared, key=shared.__getitem__, default=None)
        return likest.unit if likest and shared[likest] else ""


def _words(name: str) -> set[str]:
    return {word.removesuffix("s") for word in re.split(r"[._]", name)} - {"machine"}


def _less_per_turn(name: str) -> str:
    return re.sub(r"\s*(/| per )\s*(rev\w*|r|U|Umdr|tr|turn)$", "", name)
