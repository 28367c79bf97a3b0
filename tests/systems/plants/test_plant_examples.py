"""The shipped plants against their references, and their keys as conditions and as outputs."""

import random
from itertools import pairwise

import pytest
import tomlkit
from pytest import approx

import vanecycle

slow = pytest.mark.slow
# From TESPy 0.11.3 on CoolProp 8.1.0. The mercury loop is from release 0.1.0, with its steam by
# hand, and the two stages from marching each machine's equations in time with SciPy.
REFERENCES = {
    "reheat": {
        "net_power": 13199030,
        "hp.power": 5159136,
        "pump.power": 100575.6,
        "boiler.duty": 31657480,
        "reheater.duty": 5201607,
        "lp.outlet_quality": 0.9848646,
    },
    "feed-heater": {
        "net_power": 9587953,
        "lp.mass_flow": 8.090442,
        "feed_pump.power": 100904.0,
        "condenser.duty": 16837580,
    },
    "dual-pressure": {
        "net_power": 444629.5,
        "hp.mass_flow": 10.38254,
        "lp.mass_flow": 16.23645,
        "drain.temperature": 332.0441,
        "superheater.duty": 70788.5,
    },
    "cascade": {"net_power": 144210.7, "bottom_pump.mass_flow": 1.918236, "link.duty": 502119.0},
    "heat-pump": {
        "compressor.power": 2475.951,
        "compressor.mass_flow": 0.04833488,
        "internal.duty": 945.3227,
        "compressor.outlet_temperature": 367.9654,
    },
    "flash-tank": {
        "low.power": 3805.316,
        "high.power": 5362.156,
        "high.mass_flow": 0.151566,
        "condenser.duty": 29167.47,
    },
    "mercury-steam": {
        "net_power": 443164.6,
        "mercury_expander.power": 242003.5,
        "link.duty": 758384.8,
        "feed_pump.mass_flow": 0.2828343,
    },
    "two-stages": {
        "first.outlet_pressure": 407352.4,
        "first.mass_flow": 0.05997687,
        "first.indicated_power": 5224.259,
        "second.indicated_power": 5958.088,
    },
}
PORTS = ["first.inlet.end", "first.outlet.start", "second.inlet.end", "second.outlet.start"]


def assert_matches(name, found):
    expected = REFERENCES[name]
    tolerance = 2e-4 if name == "two-stages" else 1e-5
    assert {key: found[key] for key in expected} == approx(expected, tolerance)


def quick_only(names, *quick):
    return [pytest.param(name, marks=() if name in quick else slow) for name in names]


@pytest.mark.parametrize("name", quick_only(REFERENCES, *list(REFERENCES)[:-1]))
def test_plant_matches_its_reference(solved, name):
    assert_matches(name, solved(vanecycle.load(name)))


@pytest.mark.parametrize("name", quick_only(REFERENCES, "feed-heater", "flash-tank"))
def test_tables_and_paths_may_come_in_any_order(solved, name):
    tree, shuffled = vanecycle.load(name).document.tree, random.Random(name).sample
    circuits = {}
    for key, circuit in reversed(tree["circuits"].items()):
        paths = [circuit["path"]] if isinstance(circuit["path"], str) else circuit["path"]
        joints = [" > ".join(pair) for path in paths for pair in pairwise(path.split(" > "))]
        circuits[key] = circuit | {"path": shuffled(joints, len(joints))}
    tables = list((tree | {"circuits": circuits}).items())
    assert_matches(name, solved(tomlkit.dumps(dict(shuffled(tables, len(tables))))))


# In each example, these outputs are given back in place of those keys.
SWAPS = {
    "reheat": {
        "lp.outlet_quality pump.power boiler.duty": (
            "reheater.outlet_temperature pump.efficiency boiler.mass_flow"
        ),
        "hp.power": "boiler.mass_flow",
        "hp.outlet_temperature": "hp.efficiency",
        "lp.inlet_pressure": "hp.outlet_pressure",
        "hp.inlet_temperature": "boiler.outlet_temperature",
        "boiler.superheat": "boiler.outlet_temperature",
        "boiler.saturation_temperature": "boiler.outlet_pressure",
        "pump.outlet_temperature": "pump.efficiency",
        "pump.subcooling": "pump.efficiency",
        "reheater.duty": "hp.outlet_pressure",
        "lp.outlet_temperature": "condenser.outlet_pressure",
        "condenser.outlet_temperature": "condenser.outlet_pressure",
        "condenser.subcooling": "condenser.outlet_quality",
    },
    "flash-tank": {
        "tank.quality high.power": "low.outlet_pressure evaporator.duty",
        "tank.saturation_temperature": "low.outlet_pressure",
        "tank.inlet_temperature": "low.outlet_pressure",
        "tank.outlet_pressure": "low.outlet_pressure",
        "tank.mass_flow": "evaporator.duty",
        "first_valve.pressure_drop": "low.outlet_pressure",
        "second_valve.area": "evaporator.duty",
        "first_valve.area": "evaporator.duty",
        "second_valve.outlet_quality": "low.outlet_pressure",
        "high.inlet_temperature": "low.efficiency",
        "high.superheat": "high.efficiency",
    },
    "heat-pump": {
        "internal.effectiveness": "internal.hot_end_difference",
        "internal.pinch": "internal.hot_end_difference",
        "internal.conductance": "internal.hot_end_difference",
        "internal.duty": "internal.hot_end_difference",
        "internal.cold_end_difference": "internal.hot_end_difference",
        "internal.hot.subcooling": "internal.hot_end_difference",
        "internal.cold.outlet_temperature": "internal.hot_end_difference",
        "internal.cold.mass_flow": "condenser.duty",
    },
    "feed-heater": {
        "lp.mass_flow": "deaerator.outlet_quality",
        "deaerator.saturation_temperature": "hp.outlet_pressure",
        "deaerator.mass_flow": "boiler.mass_flow",
    },
    "dual-pressure": {
        "drain.temperature": "lp_evaporator.cold_end_difference",
        "drain.pressure drain.mass_flow": "well.pressure well.mass_flow",
        "hp_evaporator.pinch": "hp_evaporator.cold_end_difference",
        "hp_evaporator.conductance": "hp_evaporator.cold_end_difference",
        "hp.power": "well.mass_flow",
    },
    "cascade": {
        "link.pinch": "link.hot.saturation_temperature",
        "link.conductance": "link.hot.saturation_temperature",
        "link.effectiveness": "link.hot.saturation_temperature",
    },
}


@pytest.mark.parametrize(
    ("name", "outputs", "keys"),
    [
        pytest.param(name, *swap, marks=slow if index or number > 2 else (), id=swap[0])
        for number, (name, swaps) in enumerate(SWAPS.items())
        for index, swap in enumerate(swaps.items())
    ],
)
def test_an_output_given_in_place_of_a_key_returns_the_same_plant(solved, name, outputs, keys):
    case = vanecycle.load(name)
    design = solved(case)
    found = solved(case, dict.fromkeys(keys.split()) | {o: design[o] for o in outputs.split()})
    assert found["net_power"] == approx(design["net_power"], 1e-6)
    assert [found[key] for key in keys.split()] == approx(
        [case.parameters[key] for key in keys.split()], 1e-5, 1e-6
    )


def test_reheat_pressure_is_optimised_to_a_peak_of_efficiency(solved):
    case = vanecycle.load("reheat")
    best = case.optimize().best.values["hp.outlet_pressure"]
    lower, peak, higher = (
        solved(case, {"hp.outlet_pressure": share * best})["thermal_efficiency"]
        for share in (0.98, 1, 1.02)
    )
    assert lower < peak > higher


@slow
def test_gradients_through_two_machines_match_central_differences():
    """Elasticities under 0.002 are left out: the default mesh does not resolve them to 0.5%."""
    case = vanecycle.load("two-stages")
    of = ["net_power", "first.power", "second.power", "first.mass_flow", "first.outlet_pressure"]
    wrt = [*PORTS, "first.length", "second.leak_area", "shafts.main.speed"]
    exact, fine = case.solve().sensitivities(of, wrt), case.set({"solver.tolerance": 1e-6})
    middle = fine.solve()
    for path in wrt:
        value = case.parameters[path]
        low, high = (fine.set({path: share * value}).solve(middle) for share in (0.999, 1.001))
        for name in of:
            expected = (high.outputs[name] - low.outputs[name]) / 0.002 / middle.outputs[name]
            found = exact[name][path] * value / middle.outputs[name]
            if abs(expected) > 2e-3:
                assert found == approx(expected, 5e-3), (name, path)


@slow
def test_ports_of_two_machines_are_optimised_in_one_run():
    case = vanecycle.load("two-stages")
    found = case.optimize()
    again = case.set(found.best.values).solve().outputs
    assert again["net_power"] == approx(found.best.objectives["net_power"], 1e-3)
    assert again["net_power"] > 1.01 * found.start.objectives["net_power"]
    assert again["supply.mass_flow"] < 0.06 * 1.001
