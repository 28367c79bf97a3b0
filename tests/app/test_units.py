import math

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vanecycle import InputError
from vanecycle.reading import units
from vanecycle.reading.options import possible_leaves
from vanecycle.reading.units.symbols import COMMON
from vanecycle.systems import catalogue
from vanecycle.systems.description import Unit, leaves, unit_of

RPM = math.pi / 30
PSI = 6894.757293  # NIST SP 811, as are the other US units here


@pytest.mark.parametrize(
    ("symbol", "value", "spellings"),
    [
        ("Pa", 9e5, "9 bar|9bar|9 BAR|9 bara|9 bar(a)|9 bar abs|0.9 MPa|0,9 Mpa|0.9 mpa|900 KPA"),
        ("Pa", 9e5, "9e5 Pa|900 000 Pa|900,000.0 Pa|900.000,0 Pa|9 × 10⁵ Pa|0.9 N/mm²|9 bars"),
        ("Pa", 100 * PSI, "100 psi|100 psia|100 PSIA|100 lbf/in^2|100 lb/in2|0.1 ksi"),
        ("K", 373.15, "100 °C|100°C|100 degC|100 deg C|100 ºC|100 ℃|100 C|100 Celsius|100 °c"),
        ("K", 373.15, "212 degF|212 °F|212 F|671.67 °R|373.15 K|373,15 k|100 degrees Celsius"),
        ("K", 233.15, "-40 °C|−40 °F|- 40 degree_Celsius"),
        ("rad/s", 3000 * RPM, "3000 rpm|3000 RPM|50 Hz|3000 1/min|3000/min|3000 min^-1|3000 min⁻¹"),
        ("rad/s", 3000 * RPM, "3000 U/min|3000 rev/min|3000 r/min|50 rps|3 000 1/min|3 krpm"),
        ("rad/s", 3000 * RPM, "18000 deg/s|3000 min-1|3000 revolutions per minute|0.05 kHz"),
        ("rad", math.pi / 4, "45 deg|45°|45 °|45º|45 degrees|0.125 turn|1/8 rev"),
        ("m", 0.0381, '1.5 in|1.5"|1 1/2 in|1-1/2 inch|38.1 MM|38100 µm|38100 μm|1500 mil'),
        ("m^2", 4e-4, "400 mm^2|400 mm2|400 mm²|400 mm**2|4 cm^2|400 sq mm"),
        ("m^3", 1e-4, "100 cm^3|100 cm³|100 cc|0.1 L|0.1 l|100 ml|0.1 litre"),
        (
            "kg/s",
            0.45359237,
            "60 lb/min|3600 lbm/hr|1632.932532 kg/h|453.59237 g/s|1.632932532 t/h",
        ),
        ("W", 745.69987, "1 hp|1 HP|0.74569987 kW|0.74569987 KW|550 ft*lbf/s"),
        (
            "N*m",
            1.3558179,
            "1.3558179 Nm|1.3558179 N·m|1.3558179 N m|1.3558179 N-m|1 lb-ft|1 ft·lbf",
        ),
        ("J/(kg*K)", 1006, "1006 J/(kg*K)|1006 J/kg/K|1006 J/kg K|1006 J/kgK|1.006 kJ/(kg·°C)"),
        ("J/(kg*K)", 1006, "1006 J kg^-1 K^-1|1006 J/kg-K|1006 J/(kg.K)|0.24027894 Btu/(lb*degF)"),
        ("W/(m^2*K)", 50, "50 W/m2K|50 W/m²K|50 W/(m^2 K)|50 W/m^2/K|50 W/m2°C"),
        ("W/(m*K)", 50, "50 W/mK|50 W/m K|50 W/m/K"),
        ("Pa*s", 25e-6, "25e-6 Pa*s|25 µPa·s|0.025 cP|0.025 mPa s|0.025 mPas|25e-6 kg/(m*s)"),
        ("N*m*s", 1 / RPM, "1 N*m/rpm"),
        ("s", 7200, "2 h|2 hours|120 min|120 minutes"),
        ("", 0.7, "0.7|0,7|70 %|70%|.7|7/10"),
    ],
)
def test_every_usual_spelling_gives_the_same_value(symbol, value, spellings):
    found = {text: units.to_si(text, Unit(symbol)) for text in spellings.split("|")}
    assert found == pytest.approx(dict.fromkeys(found, value), rel=2e-7)


@pytest.mark.parametrize(
    ("text", "symbol", "cause"),
    [
        ("120", "K", "needs a unit"),
        ("3000", "rad/s", '"3000 rpm"'),
        ("45", "rad", "needs a unit"),
        ("45 %", "rad", "must be an angle"),
        ("45 deg", "", "pure number"),
        ("100 deg", "K", "must be a temperature"),
        ("5 kg", "Pa", "must be a pressure"),
        ("5 blorps", "Pa", "unknown unit"),
        ("1,500 rpm", "rad/s", "Write 1.500 or 1500"),
        ("50 1/s", "rad/s", "turns or radians"),
        ("5 mw", "W", "ambiguous"),
        ("8 barg", "Pa", "ambient_pressure"),
        ("50 Nm3/h", "kg/s", "density"),
        ("1.2.3 m", "m", "not a number"),
        ("nan Pa", "Pa", "number"),
        ("1e999 Pa", "Pa", "finite"),
        ("1e308 GPa", "Pa", "finite"),
        ("1/0 m", "m", "finite"),
        ("9**9**9 Pa", "Pa", "no arithmetic"),
        ("2*3 bar", "Pa", "no arithmetic"),
        ("10-20 mm", "m", "no arithmetic"),
        ("1 Pa**9**9**9", "Pa", "no arithmetic"),
        ("1 (((m^9)^9)^9)", "m", "one-digit"),
        ("1" * 200 + " m", "m", "limit"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cause(text, symbol, cause):
    with pytest.raises(InputError, match=cause):
        units.to_si(text, Unit(symbol))


def test_a_difference_takes_no_offset():
    assert units.to_si("10 °C", Unit("K", difference=True)) == 10
    assert units.to_si("18 degF", Unit("K", difference=True)) == 10
    assert units.to_si("1 barg", Unit("Pa", difference=True), ambient=1e5) == 1e5
    assert units.shown(10.0, units.unit_by_name("condenser.pinch", "K"), "us")[0] == pytest.approx(
        18
    )


def test_the_name_of_every_temperature_tells_whether_it_is_a_difference():
    """A study's report has the name alone, and must not show a spread of 5 K as -450.7 °F."""
    keys = [
        (leaf.path, unit_of(leaf.field))
        for kind in catalogue.system_types().values()
        for leaf in possible_leaves(
            leaves(kind.model_construct(**dict.fromkeys(kind.model_fields)))
        )
    ]
    temperatures = {path: unit for path, unit in keys if unit and unit.symbol == "K"}
    assert "machine.thermal.spread" in temperatures
    assert {path: units.unit_by_name(path, "K") for path in temperatures} == temperatures


def test_gauge_pressure_counts_from_the_stated_ambient():
    assert units.to_si("8 barg", Unit("Pa"), ambient=97850) == 897850
    assert units.to_si("100 psig", Unit("Pa"), ambient=1e5) == pytest.approx(100 * PSI + 1e5)
    assert units.to_si("-20 kPa(g)", Unit("Pa"), ambient=1e5) == 8e4


def test_a_round_number_stays_round_in_si():
    assert units.to_si("10 mm^2", Unit("m^2")) == 1e-5
    assert units.to_si("360 deg", Unit("rad")) == 2 * math.pi


def test_the_listed_symbols_agree_with_pint():
    registry = pint.UnitRegistry()
    bases = "kilogram", "meter", "second", "kelvin", "radian", "mole"
    for name, scale in COMMON.items():
        size = (registry.Quantity(1.0, name) - registry.Quantity(0.0, name)).to_base_units()
        powers = dict(size.unit_items())
        assert scale.factor == pytest.approx(size.magnitude, rel=1e-12), name
        assert scale.powers == tuple(powers.get(base, 0) for base in bases), name


@pytest.mark.parametrize("system", ["si", "us"])
def test_what_a_table_shows_can_be_typed_back(system):
    for symbol in units.SI_SYMBOLS:
        value, name = units.shown(321.5, Unit(symbol), system)
        assert units.to_si(f"{value!r} {name}", Unit(symbol)) == pytest.approx(321.5, rel=1e-12)


PIECES = [*"0159.,-+e ^*/()°%²_'", "**", "m", "kg", "K", "Pa", "barg", "degF", "rpm", "Ym", "dB"]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=12).map("".join)),
    st.sampled_from(["", "2 "]),
    st.sampled_from(["", "K", "Pa", "rad/s", "J/(kg*K)"]),
)
def test_any_text_gives_a_finite_value_or_our_own_error(text, start, symbol):
    try:
        assert math.isfinite(units.to_si(start + text, Unit(symbol), ambient=1e5))
    except InputError as error:
        assert str(error).endswith(".")
