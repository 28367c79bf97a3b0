"""Quantities into SI, and back into the units that tables show."""

from vanecycle.reading.units.case_units import CaseUnits
from vanecycle.reading.units.conversions import Conversion, is_gauge, is_unit, likeliest_scale
from vanecycle.reading.units.kinds import SI_SYMBOLS, kind_in_words, unit_by_name, usual_units
from vanecycle.reading.units.quantities import conversion, to_si
from vanecycle.reading.units.showing import (
    UnitSystem,
    UsualSystem,
    base_of,
    shown,
    shown_symbol,
    unit_like,
    written,
)

__all__ = [
    "SI_SYMBOLS",
    "CaseUnits",
    "Conversion",
    "UnitSystem",
    "UsualSystem",
    "base_of",
    "conversion",
    "is_gauge",
    "is_unit",
    "kind_in_words",
    "likeliest_scale",
    "shown",
    "shown_symbol",
    "to_si",
    "unit_by_name",
    "unit_like",
    "usual_units",
    "written",
]
