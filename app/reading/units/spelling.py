"""Units that are written in several words or in odd characters, put into one spelling."""

import re

from vanecycle.reading.numbers import plain

_LOOKALIKES = str.maketrans(
    {"º": "°", "˚": "°", "µ": "μ", "℃": "°C", "℉": "°F", "″": '"', "₂": "2"}
)
_SCALES = "celsius|centigrade|fahrenheit|kelvin|rankine"
_HEIGHT = r'(?<![^\W\d])(mm|cm|m|in|inch|inches|ft|feet|")[ ._]*(?:of )?'
_REWRITES = [  # in this order, and in any letter case
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"^\[(.*)\]$", r"\1"),
        (" per ", "/"),
        (rf"(?:°|\bdeg(?:rees?)?|\bgrad(?:os?|i)?)[ ._]*(?=[CFRK]\b|{_SCALES})", "deg"),
        (rf"deg(?={_SCALES})", ""),
        (r"\b(?:sq\.?|square) ?(mm|cm|m|in|ft)\b", r"\1^2"),
        (r"\b(?:cu\.?|cubic) ?(mm|cm|m|in|ft)\b", r"\1^3"),
        (r"\b(?:sq\.?|square) inch(?:es)?\b", "in^2"),
        (r"\b(?:cu\.?|cubic) inch(?:es)?\b", "in^3"),
        (r"\btons?[ -](?:of )?refrigeration\b|\brefrigeration tons?\b", "refrigeration_ton"),
        (r"\b(short|long|metric) ton(?:ne)?s?\b", r"\1_ton"),
        (r"\b(boiler|metric) (?:hp|horsepower)\b", r"\1_horsepower"),
        (r"\bUS[ _]gal(?:lon)?s?\b", "USgal"),
        (r"\b(?:UK|imp\.?|imperial) ?gal(?:lon)?s?\b", "UKgal"),
        (rf"{_HEIGHT}(?:w\.?g\.?|water gauge)(?!\w)", r"\1 water_column g"),
        (rf"{_HEIGHT}(?:H2O|w\.?c\.?|WS|CE|Aq|water(?: column)?)(?=[ag]?\b|$)", r"\1 water_column"),
        (rf"{_HEIGHT}(?:Hg|mercury)(?=[ag]?\b)", r"\1 mercury_column"),
        (r"^kgf? ?/ ?cm\^?2", "kgf/cm^2"),
        (r"\b(MM?|k) (?=Btu|lb)", r"\1"),
        (r"\bata\b", "kgf/cm^2"),
        (r"\bat[üu]\b", "kgf/cm^2 g"),
    )
]


def tidy(written: str) -> str:
    """The unit as `expressions` reads it: "cu in per rev" becomes "in^3/rev"."""
    text = plain(written.translate(_LOOKALIKES))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text
