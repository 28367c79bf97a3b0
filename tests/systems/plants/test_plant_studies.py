"""Every study, and every way of storing a case, on plants."""

import json
import math
import pickle

import numpy as np
import pytest
from pytest import approx

import vanecycle

slow = pytest.mark.slow
POWER, CP = 13199030, 1005.0  # W, of `reheat`
GAS = f'{{ cp = "{CP} J/(kg*K)", cv = "{CP / 1.4} J/(kg*K)" }}'


@pytest.fixture(scope="module")
def reheat():
    return vanecycle.load("reheat")


def test_command_line_changes_a_path_and_a_type(command):
    settings = {
        "circuits.steam.path": "pump > boiler > hp > reheater > lp > condenser > line > pump",
        "line.type": "pipe",
        "hp.type": "valve",
    }
    words = [word for item in settings.items() for word in ("--set", "=".join(item))]
    assert "hp.efficiency" in command("run", "reheat", *words, status=2)
    found = json.loads(command("run", "reheat", *words[:4], "--json"))["outputs"]
    assert (found["net_power"], found["line.mass_flow"]) == approx((POWER, 10), 1e-5)


def test_an_output_is_held_by_freeing_a_key(reheat):
    held = reheat.set({"fixed.net_power": "1 MW", "solver.free": ["boiler.mass_flow"]})
    assert held.solve().outputs["boiler.mass_flow"] == approx(1e7 / POWER, 1e-5)


def test_sensitivities_and_export_know_that_power_goes_with_flow(reheat):
    tolerances = {"boiler.mass_flow": "0.1 kg/s"}
    found = reheat.sensitivities(["net_power"], ["boiler.mass_flow"], tolerances)
    assert found.jacobian[0, 0] == approx(POWER / 10, 1e-5)
    exported = reheat.export(["net_power"], ["boiler.mass_flow"])
    assert exported([5.0]) == approx([POWER / 2], 1e-5)


def test_calibration_finds_an_efficiency(reheat):
    flows = np.array([8.0, 9.0, 10.0])
    data = {"boiler.mass_flow [kg/s]": flows, "hp.power [W]": 515913.6 * flows * 0.7 / 0.85}
    assert reheat.calibrate(data, ["hp.efficiency"]).parameters["hp.efficiency"] == approx(
        0.7, 1e-5
    )


def test_case_and_result_are_saved_and_pickled(reheat, tmp_path):
    case = reheat.set({"boiler.mass_flow": 5.0, "shafts.main.parts": ["hp", "lp"]})
    assert vanecycle.load(case.save(tmp_path / "half.toml")).parameters == case.parameters
    result = case.solve()
    result.save(tmp_path / "result")
    assert vanecycle.read_result(tmp_path / "result").outputs == result.outputs
    assert pickle.loads(pickle.dumps(result)).outputs == result.outputs
    assert pickle.loads(pickle.dumps(case)).solve().outputs["net_power"] == approx(POWER / 2, 1e-5)


@slow
def test_a_plant_with_machines_survives_pickling():
    case = vanecycle.load("two-stages")
    problem = case.problem.set({"first.inlet.end": 1.3, "second.inlet.discharge_coefficient": 0.9})
    assert pickle.loads(pickle.dumps(problem)).parameters == problem.parameters


@slow
def test_sweep_on_workers_varies_a_circuits_fluid(tmp_path):
    case, fluids = vanecycle.load("heat-pump"), ["R134a", "Propane"]
    vary = {"circuits.refrigerant.fluid": fluids, "condenser.duty": ["10 kW", "20 kW"]}
    powers = case.sweep(vary, workers=2, out=tmp_path / "rows").outputs["compressor.power"]
    other = case.set({"circuits.refrigerant.fluid": "Propane"}).solve().outputs["compressor.power"]
    assert powers == approx(np.outer([2475.951, other], [1, 2]).ravel(), 1e-5)


def test_heaters_metal_lags_behind_a_step(plant):
    found = plant(f"""
    circuits.gas = {{ fluid = {GAS}, path = "feed > heater > out" }}
    feed = {{ type = "source", pressure = "1 bar", temperature = "300 K", mass_flow = "0.1 kg/s" }}
    heater = {{ type = "heater", duty = "1 kW", heat_capacity = "{10 * CP} J/K" }}
    out.type = "sink"
    transient.duration = "110 s"
    transient.step = [{{ time = "10 s", path = "heater.duty", value = "2 kW" }}]
    """).transient()
    assert found.outputs["out.temperature"] - 300 == approx(1e4 / CP * (2 - math.exp(-1)), 1e-3)


def test_heat_reverses_in_an_exchanger(plant):
    found = plant(f"""
    circuits.a = {{ fluid = {GAS}, path = "hot > link.hot > cooled" }}
    circuits.b = {{ fluid = {GAS}, path = "cold > link.cold > warmed" }}
    hot = {{ type = "source", pressure = "1 bar", temperature = "400 K", mass_flow = "1 kg/s" }}
    cold = {{ type = "source", pressure = "1 bar", temperature = "300 K", mass_flow = "1 kg/s" }}
    link = {{ type = "exchanger", conductance = "{CP} W/K", cold.heat_capacity = "5 kJ/K" }}
    cooled.type = "sink"
    warmed.type = "sink"
    transient.duration = "200 s"
    transient.step = [{{ time = "5 s", path = "hot.temperature", value = "260 K" }}]
    """).transient()
    assert found.histories["link.duty"][[0, -1]] == approx([50 * CP, -20 * CP], 1e-3)


def test_shaft_of_two_expanders_runs_up_from_rest(plant):
    found = plant(f"""
    circuits.gas = {{ fluid = {GAS}, path = ["feed > left > out", "feed > right > out"] }}
    shafts.main.parts = ["left", "right"]
    shafts.main.inertia = "0.1 kg*m^2"
    shafts.main.load = {{ torque = "5 N*m", rated_speed = "100 rad/s" }}
    feed = {{ type = "source", pressure = "5 bar", temperature = "400 K" }}
    left = {{ type = "expander", efficiency = 0.6, intake_volume = "60 cm^3" }}
    right = {{ type = "expander", efficiency = 0.6, intake_volume = "40 cm^3" }}
    out = {{ type = "sink", pressure = "1 bar" }}
    transient = {{ start = "rest", duration = "2 s" }}
    """).transient()
    steady = 20 * 0.6 * 50 * 3.5 * (1 - 0.2 ** (1 / 3.5)) / (2 * math.pi)
    assert found.outputs["shafts.main.speed"] == approx(steady * (1 - math.exp(-1)), 1e-3)


@slow
def test_mission_ends_when_the_combustors_lithium_is_gone():
    bath = {"type": "combustor", "heats": "boiler", "temperature": "1100 K", "lithium": "200 kg"}
    case = vanecycle.load("mercury-steam").set({"bath": bath, "ambient.temperature": "740 K"})
    found = case.transient().outputs
    assert found["time"] == approx(200 * 27.0e6 / 1e6, 2e-3)
    assert found["net_energy"] == approx(443164.6 * found["time"], 1e-5)
