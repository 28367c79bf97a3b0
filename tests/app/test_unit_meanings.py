"""Units as the trades write them. The sizes of US units are those of NIST SP 811."""

import itertools
import json
import math

import pint
import pytest

import vanecycle
from vanecycle import InputError
from vanecycle.features.sweep.run import read_plan
from vanecycle.reading import input_warnings, units
from vanecycle.reading.units import expressions, trade_units
from vanecycle.systems.description import Unit

BTU_AN_HOUR, POUND, GALLON, INCH_OF_WATER = 0.2930711, 0.45359237, 3.785412e-3, 249.0889


def read(text, symbol):
    with input_warnings.gathered() as warnings:
        value = units.to_si(text, Unit(symbol), ambient=1e5)
    return value, warnings


@pytest.mark.parametrize(
    ("symbol", "value", "spellings"),
    [
        ("m^3", 15e-6, "15 cm^3/rev|15 cc/rev|15 mL/rev|15 cm³/U|15 ml/r|15 CC/REV|15 cm3/tr"),
        ("m^3", 15e-6, "15 cc per revolution|15 cc/cycle|15 cc/stroke|15 ccm/U|15 cm^3 rev^-1"),
        ("m^3", 0.0254**3, "1 in^3/rev|1 cu in/rev|1 cubic inch per rev|1 CIR"),
        ("m^3", math.tau * 1e-6, "1 cm^3/rad"),
        ("m^3", GALLON, "1 US gal|1 USgal/rev|0.8326742 imp gal|0.8326742 UK gallons"),
        ("N*m", 1, f"{math.tau} J/rev|1 J/rad|0.001 kNm"),
        ("N*m*s", 1, f"{math.tau} N*m/Hz|{math.tau} N*m/rps|1 N*m*s/rad"),
        ("W", 4e5 * BTU_AN_HOUR, "400 MBH|400 mbh|0.4 MMBtu/h|0.4 MMBTU/HR|0.4 MM Btu/h|4e5 Btuh"),
        ("W", 12000 * BTU_AN_HOUR, "1 TR|1 RT|1 ton|1 ton of refrigeration|12 kBtu/h"),
        ("W", 735.49875, "1 PS|1 CV|1 ch|1 metric hp|0.73549875 kWe|735498.75 mJ/s"),
        ("kg/s", 3000 / 3600, "3 mt/h|3 MT/h|3 Mg/h|3 t/h|3 T/h|3 metric tons per hour|72 mt/d"),
        ("kg/s", 2000 * POUND / 3600, "1 short ton/h|2 klb/h|2000 pph|2 kpph"),
        ("Pa", 96 * INCH_OF_WATER, '8 ftH2O|96 inH2O|96 in H₂O|96 in. w.c.|96" WC|8 feet of water'),
        ("Pa", 98066.5, "10 mH2O|10 mWS|1e4 mmH2O|1 kg/cm2|1 kgf/cm²|1 at|1 ata|1 kp/cm2"),
        ("Pa", 198066.5, "1 kg/cm2g|1 kgf/cm² (g)|1 atü|1e4 mmWG|1e4 mmH2O(g)"),
        ("Pa", 3386.389, "1 inHg|1 in Hg abs|1 inHgA|25.4 mmHg|25.4 MMHG|2.54 cm of mercury"),
        ("K", 373.15, "100 deg centigrade|100 Grad C|100 oC|671.67 R|671.67 degrees Rankine"),
        ("J/(kg*K)", 4186.8, "1 Btu/lb R|1 BTU/lb-F"),
    ],
)
def test_a_spelling_with_one_meaning_has_it_without_a_warning(symbol, value, spellings):
    for text in spellings.split("|"):
        assert read(text, symbol) == (pytest.approx(value, rel=1e-6), []), text


@pytest.mark.parametrize(
    ("text", "symbol", "value", "named"),
    [
        ("400 MBtu/h", "W", 4e8 * BTU_AN_HOUR, "117.2 MW|117.2 kW|million|thousand"),
        ("3.6 Mlb/hr", "kg/s", 1000 * POUND, "453.6 kg/s|0.4536 kg/s"),
        ("3 ton/h", "kg/s", 6000 * POUND / 3600, "0.756 kg/s|0.8333 kg/s|short|metric"),
        ("3.6 Mt/h", "kg/s", 1e6, "gives 1 kg/s"),
        ("1 gr/s", "kg/s", 64.79891e-6, "a grain|a gram|0.001 kg/s"),
        ("60 grad", "rad", math.radians(54), "54 deg|60 deg"),
        ("60 Grad", "rad", math.radians(54), "54 deg|60 deg"),
        ("1 gal/rev", "m^3", GALLON, "3785 cm^3|4546 cm^3"),
        ("10 lb/gal", "kg/m^3", 10 * POUND / GALLON, "1198 kg/m^3|997.8 kg/m^3"),
        ("1 BHP", "W", 745.6999, "brake|boiler"),
        ("1 ML", "m^3", 1000, "mega|milli"),
        ("1 mPa", "Pa", 1e-3, "1000 kPa"),
        ("1 MRAD", "rad", 1e-3, "mega|milli"),
    ],
)
def test_a_spelling_with_two_meanings_keeps_one_and_names_both(text, symbol, value, named):
    found, (warning,) = read(text, symbol)
    assert found == pytest.approx(value, rel=1e-6)
    assert [part for part in named.split("|") if part not in warning] == []


@pytest.mark.parametrize(
    ("text", "symbol", "cause"),
    [
        ("1 mbtu/h", "W", "a million Btu, or a thousand"),
        ("1 hhp", "W", "unknown"),
        ("1 slpm", "W", "standard"),
        ("1 nm3/h", "m^3/s", "normal"),
        ("1 Nl/min", "m^3/s", "normal"),
        ("1 kg/nm3", "kg/m^3", "normal"),
        ("1 gpm", "kg/s", "density"),
        ("1 W/mK", "W/K", "wrong kind"),
        ("1 bar deg", "Pa", "wrong kind"),
        ("1 kW/rev", "W", "wrong kind"),
        ("1 psid", "Pa", "difference"),
        ("50 1/second", "rad/s", "turns or radians"),
    ],
)
def test_a_spelling_with_no_likely_meaning_is_refused(text, symbol, cause):
    with pytest.raises(InputError, match=cause):
        read(text, symbol)


def test_the_spellings_that_a_warning_offers_have_one_meaning_each():
    senses = [*trade_units._AS_WRITTEN.values(), *(sense for _, sense in trade_units._IN_ANY_CASE)]
    for meaning in (each for sense in senses for each in sense[:2] if each):
        reading = next(each for group in expressions.readings(meaning.unit) for each in group)
        assert not reading.ambiguities, meaning


SYMBOLS = {
    "m": "m in ft",
    "kg": "g t lb",
    "s": "s min h",
    "m^3": "L l gal",
    "N": "N lbf",
    "J": "J Wh cal Btu eV",
    "W": "W hp",
    "Pa": "Pa bar psi torr atm",
    "K": "K",
    "rad": "rad deg",
    "Pa*s": "P",
}


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_no_change_of_letter_case_turns_one_valid_unit_into_another(symbol):
    registry, compared = pint.UnitRegistry(), 0
    prefixes = ["", "da", *"yzafpnuµmcdhkMGTPEZY"]
    spellings = {
        "".join(letters)
        for prefix, unit in itertools.product(prefixes, SYMBOLS[symbol].split())
        for letters in itertools.product(*({c.lower(), c.upper()} for c in prefix + unit))
    }
    for word in spellings - {"mt"}:  # the metric tonne
        try:
            size = registry.Quantity(1.0, word).to(symbol).magnitude
            value, warnings = read(f"1 {word}", symbol)
        except (pint.PintError, InputError):
            continue
        compared += 1
        assert value == pytest.approx(size, rel=1e-9, abs=0) or warnings, word
    assert compared >= 20


def test_a_displacement_for_each_revolution_is_the_displacement():
    case = vanecycle.load("orc-step")
    given = (case.set({"pump.displacement": text}) for text in ("15 cm^3/rev", "15 cm^3"))
    assert [each.parameters["pump.displacement"] for each in given] == [15e-6, 15e-6]


DOUBTFUL = "pump.displacement=0.004 gal"


@pytest.mark.parametrize(
    "words",
    [
        ("run", "orc-step", "--set", DOUBTFUL),
        ("sensitivities", "orc-step", "--set", DOUBTFUL, "--of", "net_power"),
        ("transient", "orc-step", "--set", DOUBTFUL, "--set", "transient={ duration = '1 s' }"),
        ("sweep", "orc-step", "--vary", "pump.displacement=0.004 gal,15 cc", "--workers", "1"),
        ("size", "size-r245fa", "--set", "size.mass_flow=1 ton/h", "--set", "size.simulate=false"),
        (
            *("optimize", "orc-step", "--set", "optimize.maximize=net_power", "--set"),
            "optimize.variables={ 'pump.displacement' = { min = '14 cc', max = '0.004 gal' } }",
        ),
    ],
    ids=lambda words: words[0],
)
@pytest.mark.slow
def test_every_command_passes_the_warning_on(command, tmp_path, words):
    warnings = json.loads(command(*words, "--json", "--out", "out"))["warnings"]
    assert sum("may also be" in warning for warning in warnings) == 1
    assert "may also be" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize("table", ["mass_flow [ton/h]\n1\n1.1", "mass_flow\n1 ton/h\n1.1 ton/h"])
def test_a_bench_column_is_warned_of_once(tmp_path, table):
    rows = zip(table.split("\n"), ("net_power [kW]", "5", "5.5"), strict=True)
    (tmp_path / "bench.csv").write_text("\n".join(map(",".join, rows)))
    fit = vanecycle.load("orc-simple").calibrate(tmp_path / "bench.csv", ["machine.efficiency"])
    (warning,) = (text for text in fit.warnings if "short ton" in text)
    assert "bench.csv" in warning
    assert "mass_flow" in warning


def test_a_list_is_warned_of_once():
    sizes = {"values": [f"0.00{digit} gal" for digit in "345"]}
    case = vanecycle.load("orc-step").set({"sweep.vary": {"pump.displacement": sizes}})
    assert len(read_plan(case).warnings) == 1


def test_a_warning_stays_with_the_value_that_caused_it(tmp_path):
    doubtful = vanecycle.load("orc-step").set({"pump.displacement": "0.004 gal"})
    assert doubtful.solve().warnings[0].startswith("pump.displacement: 0.004 gal is read as")
    doubtful = vanecycle.load(doubtful.save(tmp_path / "gallons.toml"))
    assert len(doubtful.warnings) == 1
    plain = doubtful.set({"pump.displacement": 15e-6})
    assert plain.warnings == vanecycle.load(plain.save(tmp_path / "plain.toml")).warnings == []


def test_a_refusal_is_followed_by_the_warning_that_may_explain_it(command):
    message = command(
        "run",
        "vane-air-1500",
        "--set",
        "machine.length=1 Mm",
        "--set",
        "machine.vanes=99",
        status=2,
    )
    assert "warning: machine.length: 1 Mm is read as" in message


def test_a_step_that_another_undoes_is_warned_of():
    steps = [{"time": "0.5 s", "path": "pump.displacement", "value": f"{n} cc"} for n in (14, 15)]
    found = (
        vanecycle.load("orc-step").set({"transient": {"duration": 1, "step": steps}}).transient()
    )
    assert found.warnings[0].startswith("transient.step.0 has no effect, as transient.step.1")
