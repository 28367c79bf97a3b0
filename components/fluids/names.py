"""Finds the fluid that a name means."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from vanecycle.components.fluids import synonyms
from vanecycle.components.fluids.fluid import Fluid
from vanecycle.components.fluids.helmholtz import HelmholtzFluid
from vanecycle.components.fluids.iodine import Iodine
from vanecycle.components.fluids.mercury import Mercury
from vanecycle.components.fluids.store import coolprop, stored
from vanecycle.solvers.errors import InputError

_OWN: dict[str, Callable[[], Fluid]] = {"Mercury": Mercury, "Iodine": Iodine}
# HC10 to HC50 are liquids for heat transfer.
_NUMBERED = re.compile(rf"(?!hc\d0$)(?:{'|'.join(synonyms.PREFIXES)})*([ce]?\d.*)")
_MIXTURE = re.compile(r"[&+\[%/]|\.mix$|^r[45]\d\d[a-z]?$")


@functools.lru_cache(maxsize=256)
def named(name: str) -> Fluid:
    """Mercury, iodine, or a pure or pseudo-pure fluid of CoolProp, in any case and punctuation."""
    if own := by_spelling({n: synonyms.FLUIDS[n] for n in _OWN}).get(simplified(name)):
        return _load(own)  # without CoolProp, which is slow to import
    if simplified(name) in ("sulfur", "sulphur", "s8"):
        raise InputError(
            "Sulfur is not offered. Between 773 and 1060 K its vapour falls from 6.5 to 3.9 atoms "
            "a molecule, which no equation of one molar mass describes, and its published data "
            "differ by 30% in pressure and threefold in latent heat. Try Mercury or Iodine."
        )
    spellings = _spellings()
    key = _key(name, spellings)
    isomers = [spellings.get(key + letter, "") for letter in "ez"]
    if isomers[0].endswith("(E)") and isomers[1].endswith("(Z)"):
        raise InputError(f"{name!r} names two isomers. Write {' or '.join(isomers)}.")
    if key in spellings:
        return _load(spellings[key])
    if _MIXTURE.search(key):
        raise InputError(
            f"{name!r} is a mixture, and mixtures are not supported. "
            f"These blends are, each as one fluid: {', '.join(stored('names', _index)['blends'])}."
        )
    close = difflib.get_close_matches(key, spellings, n=8, cutoff=0)
    nearest = list(dict.fromkeys(spellings[match] for match in close))[:3]
    raise InputError(f"There is no fluid {name!r}. The nearest: {', '.join(nearest)}.")


def is_fluid(name: str) -> bool:
    spellings = _spellings()
    return _key(name, spellings) in spellings


def by_spelling(table: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    """Each name of a table of synonyms, under the simplified form of each of them."""
    return {simplified(other): name for name, others in table.items() for other in others}


@functools.cache
def _spellings() -> dict[str, str]:
    known = stored("names", _index)["spellings"]
    there = {*known.values(), *_OWN}  # an older CoolProp lacks some
    return {
        key: name for key, name in by_spelling(synonyms.FLUIDS).items() if name in there
    } | known


def _key(name: str, spellings: dict[str, str]) -> str:
    """The simplified name, with an R for the family or brand before a refrigerant's number."""
    key = simplified(name).removeprefix("heos::")
    numbered = _NUMBERED.fullmatch(key)
    return f"r{numbered[1]}" if numbered and key not in spellings else key


def simplified(name: str) -> str:
    """In lower case, with plain digits, and without spaces, hyphens or round brackets."""
    return re.sub(r"[\s\-‐–—−_(),®™]", "", unicodedata.normalize("NFKC", name)).casefold()


@functools.cache
def _load(name: str) -> Fluid:
    fluid = _OWN[name]() if name in _OWN else HelmholtzFluid(name)
    vars(fluid).setdefault("trace_key", name)  # so that its equations are kept on disk
    vars(fluid)["remade_by"] = _load, (name,)  # see solvers.storing
    return fluid


def _index() -> dict[str, Any]:
    library = coolprop()
    names = sorted(library.FluidsList())
    aliases = {simplified(alias): name for name in names for alias in library.get_aliases(name)}
    return {
        "spellings": aliases | {simplified(name): name for name in names},
        "blends": [n for n in names if library.get_fluid_param_string(n, "pure") == "false"],
    }
