"""Finds the incompressible liquid that a name means, and a solution's concentration."""

import functools
import re
import unicodedata
from typing import Any, NamedTuple

from vanecycle.components.fluids import synonyms
from vanecycle.components.fluids.liquids import Incompressible
from vanecycle.components.fluids.names import by_spelling, is_fluid, simplified
from vanecycle.components.fluids.store import coolprop, stored
from vanecycle.solvers.errors import InputError

_SEAWATER = 0.035  # of salt, by mass, in the open ocean
_BASIS = r"(?:by\s*)?(?:vol(?:ume)?|v/v|mass|weight|wt|w/w)\b\.?"
_AMOUNT = rf"(?P<number>\d+(?:[.,]\d*)?)\s*(?:{_BASIS})?[-\s]*(?P<unit>%|‰|g/kg|ppt|psu)"
_FORMS = (
    re.compile(rf"(?P<name>.*?[^\d.,]){_AMOUNT}[\s(]*(?:{_BASIS})?[\s)]*(?:in water)?"),
    re.compile(rf"{_AMOUNT}[\s(]*(?:{_BASIS})?[\s)]*(?P<name>.+)"),
    re.compile(r"(?P<name>.+)\[(?P<number>\d*\.?\d+)(?P<unit>)\]"),
)
_WATER = re.compile(r"^(?:aqueous|water[/+]?)(?=.)|(?:inwater|[/+]?(?<!sea)water|brine|solution)$")


@functools.cache
def _load(*arguments: Any) -> Incompressible:
    liquid = Incompressible(*arguments)
    vars(liquid)["remade_by"] = _load, arguments  # see solvers.storing
    return liquid


class _Written(NamedTuple):
    key: str
    fraction: float | None
    basis: str | None  # "mass" or "volume", if the name says


def incompressible(name: str) -> Incompressible | None:
    """The liquid of this name, or None. A name that is a real fluid's too needs "INCOMP::"."""
    key, fraction, basis = _read(name)
    if fraction is None and is_fluid(name):
        return None
    index = stored("liquids", _index)
    solutions = {simplified(code): code for code in index["solution"]}
    solutions |= by_spelling(synonyms.SOLUTES)
    pure = (index["pure"] | by_spelling(synonyms.LIQUIDS)).get(key)
    if pure and fraction is None:
        return _load(pure)
    key = key if key in solutions else _WATER.sub("", key)
    if key == "glycol":
        raise InputError(f"{name!r} does not say which: write ethylene or propylene glycol.")
    if key not in solutions:
        return None
    code = solutions[key]
    if basis == "volume":
        code = synonyms.BY_VOLUME.get(code, code)
    if fraction is None and key == "seawater":
        fraction = _SEAWATER
    least, most, counted = index["solution"][code]
    # Both are rounded, as 23.6/100 is a bit above 0.236.
    if fraction is None or not round(least, 10) <= round(fraction, 10) <= round(most, 10):
        raise InputError(
            f"{code} is a solution, and needs a concentration from {100 * least:g}% to "
            f"{100 * most:g}% by {counted}, as in {code}-{50 * (least + most):.0f}%."
        )
    if basis not in (None, counted):
        raise InputError(f"The data of {code} count by {counted}. Give its share by {counted}.")
    return _load(f"{code}[{fraction:.10g}]", counted == "volume")


def states_basis(name: str) -> bool:
    """Whether a solution's name says if its concentration is by mass or by volume."""
    return _read(name).basis is not None


def _read(name: str) -> _Written:
    text = unicodedata.normalize("NFKC", name).strip().casefold().removeprefix("incomp::")
    share = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if share is None:
        return _Written(simplified(text), None, None)
    number = float(share["number"].replace(",", "."))
    stated = re.search(_BASIS, text.replace(share["name"], " ", 1))
    basis = None if stated is None else "volume" if "v" in stated[0] else "mass"
    whole = {"": 1, "%": 100}.get(share["unit"], 1000)
    return _Written(simplified(share["name"]), number / whole, basis)


def _index() -> dict[str, Any]:
    library = coolprop()
    pure, solutions = (
        library.get_global_param_string(f"incompressible_list_{kind}").split(",")
        for kind in ("pure", "solution")
    )

    def describe(name: str) -> list[Any]:
        span = [library.PropsSI(f"fraction_{end}", f"INCOMP::{name}") for end in ("min", "max")]
        by_volume = library.AbstractState("INCOMP", name).using_volu_fractions()
        return [*span, "volume" if by_volume else "mass"]

    return {
        "pure": {simplified(name): name for name in pure},
        "solution": {name: describe(name) for name in solutions},
    }
