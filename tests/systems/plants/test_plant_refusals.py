"""A plant that is ill posed, or impossible, is refused in its user's own names."""

import re

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import vanecycle
from vanecycle import InputError, SolveError, examples

PATH, LOOP = "circuits.steam.path", "pump > boiler > hp > reheater > lp > condenser > pump"
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("reheat", {PATH: LOOP.removesuffix(" > pump")}, "condenser.outlet leads nowhere"),
        ("reheat", {PATH: LOOP.replace("reheater > ", "")}, "reheater is on no path"),
        ("reheat", {PATH: LOOP.replace("boiler", "boilr")}, "'boilr'.*Did you mean boiler"),
        ("reheat", {PATH: [LOOP, "boiler > reheater"]}, "hp has nothing to expand.*Put a valve"),
        (
            "reheat",
            {PATH: [LOOP, "hp > lp"], "reheater.pressure_drop": "1 bar"},
            "reheater.pressure_drop = 1 bar cannot hold",
        ),
        ("reheat", {"hp.mass_flow": 1}, "hp.mass_flow .* too many, beside boiler.mass_flow"),
        ("reheat", {"hp.efficiency": None}, "Nothing settles .* Give one of hp.efficiency"),
        (
            "reheat",
            {"hp.efficiency": None, "lp.inlet_pressure": 7e5},
            "lp.inlet_pressure .* beside hp.outlet_pressure.* Give one of hp.efficiency",
        ),
        ("reheat", {"boiler.mass_flow": None}, "settles the mass flow.*boiler.mass_flow.*duty"),
        (
            "heat-pump",
            {"condenser.duty": None, "internal.cold_end_difference": 25},
            "too many.*Nothing settles the mass flow",
        ),
        ("heat-pump", {"internal.hot_end_difference": None}, "Give one of internal.duty, .*pinch"),
        ("feed-heater", {"deaerator.outlet_quality": None}, "deaerator.outlet_quality"),
        ("two-stages", {"shafts.main.speed": None}, "Give one of shafts.main.speed"),
        ("reheat", {"boiler.outlet_temprature": 700}, "Did you mean boiler.outlet_temperature"),
        ("reheat", {"hp.type": "turbine"}, "Did you mean expander"),
        ("reheat", {"optimise.maximize": "net_power"}, "Did you mean optimize"),
        ("reheat", {"fluid": "Water"}, "belongs to a circuit"),
        ("reheat", {"boiler.coefficient": 100}, "needs boiler.wall_temperature"),
        ("cascade", {"link.hot.liquid_coefficient": 100}, "needs link.coefficient"),
        ("reheat", {"circuits.steam.fluid": "T66"}, "condenser.outlet_quality .* never boils"),
        ("reheat", {"shafts.main.parts": ["boiler"]}, "a heater does not turn"),
        (
            "cascade",
            {"circuits.top.path": "top_pump > boiler > top_expander > link.cold > top_pump"},
            "R245fa and Toluene would meet in link.cold",
        ),
        ("two-stages", {"shafts.main.load.power": 2e3}, "torque on shafts.main.* A generator"),
        ("two-stages", {"physics.friction": True}, r"Write \[NAME.physics\]"),
        ("two-stages", {"first.physics.leakage": False}, "first.leak_area .* first.physics.leak"),
    ],
)
def test_ill_posed_plant_is_refused(name, changes, words):
    with pytest.raises(InputError, match=words):
        vanecycle.load(name).set(changes)


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [
        ("reheat", "condenser.outlet_quality=0.2", "pump is fed with vapour"),
        ("reheat", "reheater.outlet_temperature=450 K", "reheater would cool its flow"),
        ("reheat", "hp.outlet_pressure=9 MPa", "hp has .* so nothing expands"),
        ("reheat", "condenser.outlet_pressure=100 Pa", "the flow from lp cools to"),
        ("cascade", "link.hot.saturation_temperature=385 K", "link .* temperatures cross"),
    ],
)
def test_impossible_plant_exits_with_3_and_names_the_part(command, name, setting, words):
    assert re.search(words, command("run", name, "--set", setting, status=3))


@pytest.mark.parametrize("key", ["condenser.outlet_temperature", "pump.inlet_temperature"])
def test_temperature_on_the_saturation_line_is_refused(key):
    boiling = PropsSI("T", "P", 8e3, "Q", 0, "Water")
    with pytest.raises(InputError, match=key.replace(".", " has its ") + ".* saturation line"):
        vanecycle.load("reheat").set({"condenser.outlet_quality": None, key: boiling}).solve()


def test_flow_that_runs_backwards_is_refused():
    changes = {"deaerator.outlet_quality": None, "lp.mass_flow": "10.1 kg/s"}
    with pytest.raises(SolveError, match="line hp > deaerator would have its flow run backwards"):
        vanecycle.load("feed-heater").set(changes).solve()


def renamed(name):
    return re.sub(r"\bhp\b", name, examples.locate("reheat").read_text("utf-8"))


@pytest.mark.parametrize(
    "name",
    ["HP-1", *(pytest.param(n, marks=slow) for n in ("supply", "machine", "load", "fluid"))],
)
def test_a_part_may_have_any_plain_name(plant, solved, name):
    found = solved(plant(renamed(name)), {f"{name}.efficiency": 0.425})
    assert found[f"{name}.power"] == approx(5159136 / 2, 1e-5)


@pytest.mark.parametrize("name", ["ambient", "solver", "size", "sweep", "1st"])
def test_a_part_may_not_take_a_reserved_or_odd_name(plant, name):
    with pytest.raises(InputError, match=f"{name}.*Rename it"):
        plant(renamed(name))


@slow
def test_a_machines_limit_quotes_its_keys_under_its_own_name():
    tight = {"first.vane_thickness": "3 mm", "first.vane_height": "16.5 mm"}
    with pytest.raises(vanecycle.VanecycleError, match=r"first\.vane_height") as refusal:
        vanecycle.load("two-stages").set(tight).solve()
    assert "machine." not in str(refusal.value)
