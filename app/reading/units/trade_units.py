"""Units as the trades write them, where Pint knows none or takes the word for something else.

A word that means two things of one kind has a rival, and whoever writes it is warned.
"""

from typing import NamedTuple


class Meaning(NamedTuple):
    unit: str  # a spelling that has no other meaning
    name: str = ""  # in a warning


class Sense(NamedTuple):
    """What a word is read as, and what else its writer may mean."""

    meaning: Meaning
    rival: Meaning | None = None
    refused: bool = False  # as neither is much the likelier


def _plainly(unit: str) -> Sense:
    return Sense(Meaning(unit))


def _roman(unit: str, refused: bool = False) -> Sense:
    million = Meaning(f"MM{unit}", f"a million {unit}")
    thousand = Meaning(f"k{unit}", f"a thousand {unit}, as in US practice")
    return Sense(million, thousand, refused)


def _prefixed(read: str, rival: str, name: str) -> Sense:
    return Sense(Meaning(read + name, f"a {read}{name}"), Meaning(rival + name, f"a {rival}{name}"))


def _us_or_imperial(us: str, imperial: str, name: str) -> Sense:
    return Sense(Meaning(us, f"a US {name}"), Meaning(imperial, f"an imperial {name}"))


_TONNE = Meaning("t", "a metric tonne (1000 kg)")
_SHORT_TON = Meaning("short_ton", "a US short ton (2000 lb)")
_METRIC_HORSEPOWER = Meaning("PS", "a metric horsepower")
_MEGATONNE = Meaning("megatonne", "a million tonnes")

_AS_WRITTEN = {
    "Mm": _prefixed("mega", "milli", "metre"),
    "Ms": _prefixed("mega", "milli", "second"),
    "ML Ml": _prefixed("mega", "milli", "litre"),
    "Mbar": _prefixed("mega", "milli", "bar"),
    "MG": _prefixed("milli", "mega", "gram"),
    "mj": _prefixed("mega", "milli", "joule"),
    "Mt Mtonne Mtonnes": Sense(_MEGATONNE, _TONNE),
    "Mton Mtons": Sense(_MEGATONNE, _TONNE, refused=True),
    "MBtu MBTU Mbtu": _roman("Btu"),
    "Mlb Mlbs Mlbm": _roman("lb"),
    "Cal": Sense(Meaning("cal", "a calorie"), Meaning("kcal", "a kilocalorie")),
    "dK": Sense(Meaning("decikelvin", "a tenth of a kelvin"), Meaning("K", "a difference of 1 K")),
    "MPas": Sense(Meaning("MPa*s", "a megapascal second"), Meaning("mPa*s", "a centipoise")),
    "MWe MWel MWt MWth": _plainly("MW"),
    "mhp MHP": Sense(
        _METRIC_HORSEPOWER, Meaning("millihorsepower", "a thousandth of a horsepower")
    ),
    "Mhp": Sense(Meaning("megahorsepower", "a million horsepower"), _METRIC_HORSEPOWER),
    "dt": _plainly("decitonne"),
    "mpsi": _plainly("millipsi"),
    "R": _plainly("degR"),
}
_IN_ANY_CASE = [
    ("mbtu", _roman("Btu", refused=True)),
    ("mlb mlbs mlbm", _roman("lb", refused=True)),
    ("mgal", _roman("USgal", refused=True)),
    ("mmbtu", _plainly("megaBtu")),
    ("mmlb mmlbs", _plainly("megapound")),
    ("mmusgal", _plainly("megaUS_liquid_gallon")),
    ("kusgal", _plainly("kiloUS_liquid_gallon")),
    ("kbtu", _plainly("kiloBtu")),
    ("btuh btuhr", _plainly("Btu/h")),
    ("mbh mbtuh kbtuh", _plainly("kBtu/h")),
    ("mmbh mmbtuh", _plainly("MMBtu/h")),
    ("pph", _plainly("lb/h")),
    ("kpph", _plainly("klb/h")),
    ("mt mts mton mtons mtonne mtonnes", _plainly("t")),
    ("ton tons", Sense(_SHORT_TON, _TONNE)),
    ("kton ktons", Sense(Meaning("kiloshort_ton", "1000 short tons"), Meaning("Gg", "1000 t"))),
    ("tph", Sense(Meaning("t/h", "tonnes an hour"), Meaning("short_ton/h", "short tons an hour"))),
    ("ton tons tr rt usrt", _plainly("refrigeration_ton")),
    ("ps cv ch pk", _plainly("metric_horsepower")),
    (
        "bhp",
        Sense(
            Meaning("hp", "a brake horsepower"), Meaning("boiler_horsepower", "a boiler horsepower")
        ),
    ),
    ("bohp", _plainly("boiler_horsepower")),
    ("gr grs", Sense(Meaning("grain", "a grain"), Meaning("g", "a gram"))),
    (
        "grad grads",
        Sense(Meaning("gon", "a gradian (400 to the turn)"), Meaning("deg", "a degree")),
    ),
    ("gal gals gallon gallons", _us_or_imperial("USgal", "UKgal", "gallon")),
    ("kgal", _us_or_imperial("kUSgal", "kiloimperial_gallon", "gallon, times 1000")),
    ("gpm", _us_or_imperial("USgal/min", "UKgal/min", "gallon a minute")),
    ("gph", _us_or_imperial("USgal/h", "UKgal/h", "gallon an hour")),
    ("pt pint pints", _us_or_imperial("US_pint", "imperial_pint", "pint")),
    ("qt quart quarts", _us_or_imperial("US_liquid_quart", "imperial_quart", "quart")),
    ("floz", _us_or_imperial("US_fluid_ounce", "imperial_fluid_ounce", "fluid ounce")),
    ("cwt", _us_or_imperial("short_hundredweight", "long_hundredweight", "hundredweight")),
    ("bbl", Sense(Meaning("barrel", "31.5 US gallons"), Meaning("oil_barrel", "42 US gallons"))),
    ("usgal", _plainly("US_liquid_gallon")),
    ("ukgal", _plainly("imperial_gallon")),
    ("usgpm", _plainly("USgal/min")),
    ("igpm ukgpm", _plainly("UKgal/min")),
    ("cfm acfm", _plainly("ft^3/min")),
    ("lpm", _plainly("L/min")),
    ("cft", _plainly("ft^3")),
    ("cid", _plainly("in^3")),
    ("cir cipr", _plainly("in^3/rev")),
    ("stroke", _plainly("rev")),
    ("psf", _plainly("lbf/ft^2")),
    ("kwe kwel kwt kwth", _plainly("kW")),
    ("kp", _plainly("kgf")),
]


def senses(word: str) -> list[Sense]:
    """A word's senses, one for each kind of quantity: a ton is a mass, and a rate of cooling."""
    exact = [sense for words, sense in _AS_WRITTEN.items() if word in words.split()]
    return exact or [sense for words, sense in _IN_ANY_CASE if word.casefold() in words.split()]
