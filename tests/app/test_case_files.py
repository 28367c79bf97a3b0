import contextlib
import math
import pickle
import tomllib

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vanecycle
from vanecycle import InputError, examples
from vanecycle.cases.document import Document
from vanecycle.cases.schema import json_schema
from vanecycle.reading import limits

TEXT = examples.shipped()["vane-air-1500"].read_text()


@pytest.fixture(scope="module")
def case():
    return vanecycle.load("vane-air-1500")


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_and_load(text, encoding="utf-8"):
        (tmp_path / "my.toml").write_bytes(text.encode(encoding))
        return vanecycle.load("my.toml")

    return write_and_load


def test_a_case_is_read_into_si(case):
    assert case.parameters["shaft.speed"] == pytest.approx(50 * math.pi)
    assert case.parameters["machine.inlet.end"] == pytest.approx(math.pi / 3)
    assert case.parameters["machine.inlet.area"] == 4e-4


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encoding_and_line_ends_do_not_matter(case, load, encoding, line_end):
    text = TEXT.replace(" deg", "°").replace("mm^2", "mm²").replace("\n", line_end)
    assert load(text, encoding).parameters == case.parameters


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[machine", "[Machine"),
        ("type =", "TYPE ="),
        ('"vane"', '"Vane"'),
        ("stator_radius", "Stator-Radius"),
        ('"ideal-nozzle"', '"Ideal nozzle"'),
        ("vanes = 4", 'vanes = "4"'),
        ("vanes = 4", "vanes = 4.0"),
        ("seal = false", 'seal = "no"'),
        ("coefficient = 1.0", 'coefficient = "100 %"'),
        ("coefficient = 1.0", "coefficient = 1"),
        ('"1 MPa"', "“1 MPa”"),
        ("title", "format = 1\ntitle"),
        (
            '[supply]\npressure = "1 MPa"',
            'ambient_pressure = "1 bar"\n[supply]\npressure = "9 barg"',
        ),
    ],
)
def test_another_spelling_is_the_same_case(case, load, old, new):
    assert old in TEXT
    assert load(TEXT.replace(old, new)).problem == case.problem


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("eccentricity", "excentricity", ["excentricity = 20 mm", "mean machine.eccentricity"]),
        ("[machine]", "[Machine]", ["Machine and machine"]),
        ("[shaft]", "[shfat]", ["shfat is not a known table", "mean shaft"]),
        ('speed = "1500 rpm"', "", ["shaft.speed is missing", "rpm"]),
        ('"1500 rpm"', "3000", ["shaft.speed = 3000 needs a unit"]),
        ('"1500 rpm"', "1500 rpm", ["line 13", 'speed = "1500 rpm"']),
        ('"350 K"', '"350 Pa"', ["supply.temperature = 350 Pa", "a temperature"]),
        ('"350 K"', '"-300 degC"', ["supply.temperature = -300 degC", "above 0 K"]),
        ('"350 K"', "nan", ["supply.temperature", "finite"]),
        ("vanes = 4", "vanes = 400", ["machine.vanes = 400", "at most 16"]),
        ("vanes = 4", "vanes = 4.5", ["machine.vanes = 4.5", "whole number"]),
        ("vanes = 4", "vanes = true", ["machine.vanes = true", "whole number"]),
        ("vanes = 4", "vanes = 4\nvanes = 5", ["given twice"]),
        ("vanes = 4", "vanes = 4\nVanes = 5", ["machine.vanes", "given twice"]),
        ("vanes = 4", 'vanes = 4\nfluid = "Air"', ["machine.fluid", "top of the file"]),
        ('"Air"', '"Ayr"', ["fluid = Ayr", "Air"]),
        ('"vane"', '"vain"', ["machine.type = vain", "vane"]),
        ('"lumped"', '"lumpy"', ["physics.leakage = lumpy", '"lumped"']),
        ('"100 kPa"', '"20 bar"', ["exhaust.pressure = 20 bar", "supply.pressure"]),
        ('"20 mm"', '"120 mm"', ["machine.eccentricity = 120 mm"]),
        ('"Air"', '"Water"', ["supply.temperature = 350 K", "liquid"]),
        ('leakage = "lumped"', "leakage = false", ["machine.leak_area = 10 mm^2", "no effect"]),
        ("title", 'ambient_pressure = "1 bar"\ntitle', ["ambient_pressure = 1 bar has no effect"]),
        ("title", "format = 2\ntitle", ["format = 2"]),
        ("[physics]", '[fixed]\nmass_flow = "1 kg/s"\n[physics]', ["solver.free"]),
        ('"Air"', "[" * 5000 + "]" * 5000, ["limit of 16 levels"]),
        ("title", "a." * 50000 + "title", ["limit of 16 levels"]),
        ("title", "#" * limits.CASE_BYTES + "\ntitle", ["limit of 1 MB"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_named_by_file_key_and_value(load, old, new, words):
    assert old in TEXT
    with pytest.raises(InputError) as caught:
        load(TEXT.replace(old, new))
    message = str(caught.value)
    assert [word for word in ["my.toml", *words] if word not in message] == [], message
    assert "\n" not in message


def test_an_error_keeps_its_words_on_the_way_from_another_process(case):
    with pytest.raises(InputError) as caught:
        case.set({"machine.vanes": 1})
    arrived = pickle.loads(pickle.dumps(caught.value))
    assert (str(arrived), arrived.key) == (str(caught.value), "machine.vanes")


def test_set_takes_si_numbers_or_quantities_and_leaves_the_case_alone(case):
    changed = case.set(
        {"supply.pressure": 800000, "shaft.speed": "30 Hz", "machine.length": np.float32(0.25)}
    )
    assert changed.parameters["supply.pressure"] == 8e5
    assert changed.parameters["shaft.speed"] == pytest.approx(60 * math.pi)
    assert changed.parameters["machine.length"] == 0.25
    assert case.parameters["supply.pressure"] == 1e6


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("vane-air-1500", {"supply.pressure": 9e5, "machine.inlet.end": 1.1}),
        ("cascade", {"link.cold.outlet_pressure": 1.7e6, "boiler.mass_flow": 2}),
        ("scroll", {"supply.pressure": 9e5}),
    ],
)
def test_setting_numbers_gives_the_case_that_reading_them_would(name, changes):
    changed = vanecycle.load(name).set(changes)
    read = vanecycle.Case(vanecycle.load(name).document.set(changes))
    assert changed.problem == read.problem
    assert (changed.parameters, changed.inputs) == (read.parameters, read.inputs)
    assert changed.document.to_toml() == read.document.to_toml()
    assert changed.parameters.items() >= changes.items()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hp.efficiency": 1.2}, "reheat: hp.efficiency = 1.2 is out of range"),
        ({"boiler.outlet_temperature": 100}, "boiler.outlet_temperature = 100 K is outside"),
        ({"boiler.mass_flow": math.nan}, "is not a finite number"),
    ],
)
def test_a_number_that_is_set_is_checked_as_in_a_file(changes, message):
    with pytest.raises(InputError, match=message):
        vanecycle.load("reheat").set(changes)


def test_set_changes_adds_and_removes_structure(case):
    steam = {"fluid": "Water", "supply.temperature": None, "supply.quality": 1, "machine.vanes": 6}
    inputs = {path: leaf.value for path, leaf in case.set(steam).inputs.items()}
    assert {path: inputs.get(path) for path in steam} == steam


def test_a_case_can_be_sent_to_another_process(case):
    changed = case.set({"machine.length": 0.2})
    assert pickle.loads(pickle.dumps(changed)).problem == changed.problem


def test_a_saved_case_keeps_its_comments_and_units(case, tmp_path):
    changed = case.set(
        {"machine.eccentricity": 0.021, "machine.vanes": 6, "exhaust.temperature": 300.0}
    )
    text = changed.save(tmp_path / "new.toml").read_text()
    assert text == (
        TEXT.replace('"20 mm"', '"21 mm"')
        .replace("vanes = 4", "vanes = 6")
        .replace('"100 kPa"\n', '"100 kPa"\ntemperature = "300 K"\n')
    )


def test_a_saved_case_loads_as_the_same_problem(case, tmp_path):
    changed = case.set(
        {
            "fluid": {"cp": 1006, "cv": "730 J/kg K"},
            "machine.inlet.end": 1.1,
            "solver.tolerance": 1e-5,
            "title": 'a "b"\n[c]',
        }
    )
    again = vanecycle.load(changed.save(tmp_path / "new.toml"))
    assert again.parameters == pytest.approx(changed.parameters, rel=1e-13)
    assert (again.title, again.problem.tolerance) == ('a "b"\n[c]', 1e-5)


def test_a_case_is_never_saved_over_its_source(load, tmp_path):
    changed = load(TEXT).set({"machine.vanes": 6})
    (tmp_path / "link.toml").symlink_to("my.toml")
    for name in ("my.toml", "link.toml"):
        with pytest.raises(InputError, match="is an input"):
            changed.save(name)
    assert (tmp_path / "my.toml").read_text() == TEXT


def test_a_quantity_takes_the_unit_of_its_parameter_or_output(case):
    assert case.quantity("machine.inlet.end", "90 deg") == pytest.approx(math.pi / 2)
    assert case.quantity("indicated_power", "55 kW") == 55e3
    assert case.quantity("supply.temperature", "2 degC", difference=True) == 2
    with pytest.raises(InputError, match="indicated_power = 55 needs a unit"):
        case.quantity("indicated_power", 55)


def test_the_schema_accepts_every_example_and_refuses_a_slip():
    schema = json_schema(vanecycle.Case.study_tables)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    texts = {name: path.read_text("utf-8") for name, path in examples.shipped().items()}
    assert [
        name for name, text in texts.items() if not validator.is_valid(tomllib.loads(text))
    ] == []
    for old, new in [("vanes =", "vains ="), ('"1500 rpm"', "1500"), ('"1500 rpm"', '"1500"')]:
        assert not validator.is_valid(tomllib.loads(TEXT.replace(old, new)))
    for name, old, new in [
        ("reheat", "efficiency =", "eficiency ="),
        ("reheat", "efficiency = 0.8\n", 'duty = "1 kW"\n'),
        ("reheat", '"heater"', '"heeter"'),
        ("reheat", 'type = "pump"', ""),
        ("reheat", "fluid =", "fluids ="),
        ("cascade", "outlet_quality", "quality"),
        ("two-stages", "parts =", "part ="),
        ("two-stages", "leakage =", "leaks ="),
    ]:
        assert not validator.is_valid(tomllib.loads(texts[name].replace(old, new))), new


quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)
SCALARS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.dates(),
    st.text(max_size=8),
    st.sampled_from(["0 mm", "1e300 m", "-1 K", "1e-300 Pa", "720 deg", "vane", "lumped"]),
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["cp", "end", "type", ""]), inner, max_size=2)
    ),
    max_leaves=4,
)
OTHER_KEYS = ["machine", "machine.inlet", "physics", "solver", "solver.free", "fixed", "title"]
OTHER_KEYS += ["format", "ambient_pressure", "optimize", "machine.inlet.0", "", "a..b"]


@quick
@given(st.data(), VALUES)
def test_any_value_of_any_key_gives_a_case_or_our_own_error(case, data, value):
    path = data.draw(st.sampled_from([*case.inputs, *OTHER_KEYS]))
    try:
        assert all(map(math.isfinite, case.set({path: value}).parameters.values()))
    except InputError as error:
        assert str(error).startswith("vane-air-1500: ")


@quick
@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text("[]{}\"'=.,#\n\\ a1é", max_size=4))
def test_any_slip_of_the_keyboard_gives_a_case_or_our_own_error(start, length, typed):
    with contextlib.suppress(InputError):
        slipped = vanecycle.Case(Document.parse(TEXT[:start] + typed + TEXT[start + length :]))
        assert all(map(math.isfinite, slipped.parameters.values()))
