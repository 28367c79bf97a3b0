"""A number with its unit into SI, with a warning where the unit has a second meaning.

The message of each error here continues a sentence that names the value.
"""

import math
from functools import lru_cache

from vanecycle.reading import input_warnings, limits
from vanecycle.reading.numbers import DecimalMark, split_number
from vanecycle.reading.units.conversions import Conversion, both_meanings, read_unit
from vanecycle.reading.units.kinds import usual_units
from vanecycle.reading.units.showing import shown
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Unit


def to_si(
    text: str, unit: Unit, ambient: float | None = None, mark: DecimalMark | None = None
) -> float:
    """A quantity such as "9 barg", which needs the `ambient` pressure."""
    number, written = _split(text, mark)
    if not written and unit.symbol:
        usual = " or ".join(f'"{number:g} {name}"' for name in usual_units(unit.symbol))
        raise InputError(f"needs a unit. Write it in quotes, such as {usual}.")
    value = _noting(number, written, unit, ambient).to_si(number)
    if not math.isfinite(value):
        raise InputError("is not a finite number.")
    return value


def conversion(written: str, unit: Unit, ambient: float | None = None) -> Conversion:
    """The conversion from the `written` unit to the SI `unit`. It warns of a second meaning."""
    return _noting(1.0, written, unit, ambient)


@lru_cache(maxsize=1024)
def _split(text: str, mark: DecimalMark | None) -> tuple[float, str]:
    if len(text) > limits.QUANTITY_CHARACTERS:
        raise InputError(f"is longer than the limit of {limits.QUANTITY_CHARACTERS} characters.")
    return split_number(text, mark)


def _noting(number: float, written: str, unit: Unit, ambient: float | None) -> Conversion:
    found, ambiguities = read_unit(written, unit, ambient)
    for ambiguity in ambiguities:
        read, rival = both_meanings(ambiguity)
        sizes = (found._replace(factor=found.factor * ratio) for ratio in (1, ambiguity.ratio))
        value, other = (_in_words(size.to_si(number), unit) for size in sizes)
        input_warnings.note(
            (written, ambiguity.word),
            f"{number:g} {written} is read as {value}, taking {ambiguity.word} for {read.name}. It "
            f"may also be {rival.name}, which gives {other}. Write {read.unit} or {rival.unit} "
            "in its place.",
        )
    return found


def _in_words(value: float, unit: Unit) -> str:
    size, symbol = shown(value, unit)
    if symbol == "W" and abs(size) >= 1e3:
        size, symbol = (size / 1e6, "MW") if abs(size) >= 1e6 else (size / 1e3, "kW")
    return f"{size:.4g} {symbol}".strip()
