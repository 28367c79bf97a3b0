"""Unit expressions as engineers write them: J/(kg*K), J/kg K, W/m2K, N·m, min^-1."""

import itertools
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from vanecycle.reading import limits
from vanecycle.reading.units.symbols import (
    COMMON,
    ONE,
    Scale,
    listed_scales,
    rare_prefix,
    rare_scale,
)
from vanecycle.reading.units.trade_units import Meaning, Sense, senses
from vanecycle.solvers.errors import InputError

_WORD = r"""°?[^\W\d]+|[°%"]"""
_POWER = r"(?:\ ?(?:\^|\*\*)\ ?)?-?\d(?:\.5)?(?![\d.])|\ ?(?:\^|\*\*)\(-?\d\)"
_TOKEN = re.compile(rf"(?P<word>{_WORD}|\))(?P<power>{_POWER})?|(?P<mark>[(/*·⋅×.\- ]|1(?= ?/))")
_RUN_TOGETHER = {
    "nm": ("N", "m"),
    "nms": ("N", "m", "s"),
    "knm": ("kN", "m"),
    "ns": ("N", "s"),
    "pas": ("Pa", "s"),
    "mpas": ("mPa", "s"),
    "kgk": ("kg", "K"),
    "kgm": ("kg", "m"),
    "mk": ("m", "K"),
    "ftlb": ("ft", "lbf"),
    "ftlbf": ("ft", "lbf"),
    "lbft": ("lbf", "ft"),
}

Factors = list[tuple[str, float]]


class Ambiguity(NamedTuple):
    """A word of an expression that has two meanings."""

    word: str
    sense: Sense
    ratio: float  # of the expression's size with the rival meaning, to its size as read


class Reading(NamedTuple):
    scale: Scale
    ambiguities: tuple[Ambiguity, ...] = ()


def factors(text: str) -> Factors:
    """Each word, with its power. All that follows a slash divides, so J/kg K is J/(kg K)."""
    groups: list[Factors] = [[]]
    signs, position = [1], 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or token["word"] == ")" and len(groups) == 1:
            raise _unreadable(text)
        position = token.end()
        power = float(re.sub(r"[ ^*()]", "", token["power"] or "1"))
        if token["mark"] == "(":
            groups.append([])
            signs.append(1)
        elif token["mark"] == "/":
            signs[-1] = -1
        elif token["word"] == ")":
            inner, _ = groups.pop(), signs.pop()
            groups[-1] += [(word, own * power * signs[-1]) for word, own in inner]
        elif token["word"]:
            groups[-1].append((token["word"], power * signs[-1]))
    found = groups[0]
    if len(groups) > 1 or len(found) > limits.UNIT_FACTORS or any(abs(n) > 9 for _, n in found):
        raise _unreadable(text)
    if text and (not found or text[-1] in "/*·⋅×-"):
        raise _unreadable(text)
    return found


def readings(text: str) -> Iterator[list[Reading]]:
    """What the expression may mean, in groups of equal likelihood, the likeliest first."""
    words = factors(text)
    choices = [_listed(word, power) for word, power in words]
    yield _products(choices)
    for known, (word, power) in zip(choices, words, strict=True):
        for reading in _rare(word, power):
            if all(reading.scale.powers != each.scale.powers for each in known):
                known.append(reading)
    yield _products(choices)


@lru_cache(maxsize=256)
def scale_of(text: str) -> Scale:
    """The size of an expression that is known to have one meaning."""
    return next(reading.scale for group in readings(text) for reading in group)


def _listed(word: str, power: float) -> list[Reading]:
    found = [_in_sense(word, sense, power) for sense in senses(word)]
    kinds = {reading.scale.powers for reading in found}
    scales = listed_scales(word)
    if scales == [COMMON["lb"]]:  # lb-ft and lb/in mean the pound of force
        scales.append(COMMON["lbf"])
    scales = [ONE.times(scale, power) for scale in scales]
    if word.casefold() in _RUN_TOGETHER:
        *first, last = _RUN_TOGETHER[word.casefold()]
        scale = ONE.times(COMMON[last], power)
        for name in first:
            scale = scale.times(COMMON[name], 1 if power > 0 else -1)
        scales.append(scale)
    return found + [Reading(scale) for scale in scales if scale.powers not in kinds]


def _in_sense(word: str, sense: Sense, power: float) -> Reading:
    scale = scale_of(sense.meaning.unit)
    if sense.rival is None:
        return Reading(ONE.times(scale, power))
    ratio = (scale_of(sense.rival.unit).factor / scale.factor) ** power
    return Reading(ONE.times(scale, power), (Ambiguity(word, sense, ratio),))


def _rare(word: str, power: float) -> Iterator[Reading]:
    """What pint makes of the word as it is written, and then in small letters."""
    if (
        listed_scales(word) or power < 0 and word.casefold() == "mk"
    ):  # W/mK is never per millikelvin
        return
    if scale := rare_scale(word):
        yield Reading(ONE.times(scale, power))
    small = word.lower()
    if small != word and (scale := rare_scale(small)):
        ambiguities: tuple[Ambiguity, ...] = ()
        if word[0] == "M" and rare_prefix(small) == "milli":
            milli, mega = (f"{prefix}{small[1:]}" for prefix in ("milli", "mega"))
            ambiguities = (
                Ambiguity(word, Sense(Meaning(milli, milli), Meaning(mega, mega)), 1e9**power),
            )
        yield Reading(ONE.times(scale, power), ambiguities)


def _products(choices: list[list[Reading]]) -> list[Reading]:
    products = []
    for parts in itertools.product(*choices):
        scale = ONE
        for part in parts:
            scale = scale.times(part.scale)
        products.append(
            Reading(scale, tuple(ambiguity for part in parts for ambiguity in part.ambiguities))
        )
    return products


def _unreadable(text: str) -> InputError:
    return InputError(
        f"has a unit that cannot be read, {text!r}. A unit is up to {limits.UNIT_FACTORS} symbols "
        "with one-digit powers, such as kg/m^3, and no arithmetic is done."
    )
