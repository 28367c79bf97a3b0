"""In a transient, what parts store is reported as stored, and the balances still close."""

import numpy as np
import pytest
from pytest import approx

import vanecycle

GAS = """
circuits.gas.fluid = { cp = "1 kJ/(kg*K)", cv = "0.7 kJ/(kg*K)" }
circuits.gas.path = "feed > heater > out"
feed = { type = "source", pressure = "1 bar", temperature = "300 K", mass_flow = "1 kg/s" }
heater = { type = "heater", duty = "50 kW", heat_capacity = "10 kJ/K" }
out.type = "sink"
[transient]
duration = "20 s"
tolerance = 1e-6
step = [{ time = "0 s", path = "heater.duty", value = "100 kW" }]
"""


def worst(transient, *names):
    return max(np.abs(transient.histories[name]).max() for name in names)


def test_metal_stores_the_heat_that_the_flow_does_not_yet_take(plant):
    found = plant(GAS).transient()
    assert found.histories["storage_rate"][0] == approx(0, abs=1e-6)
    assert found.outputs["storage_rate"] == approx(50e3 * np.exp(-2), 1e-4)
    assert worst(found, "plant_imbalance", "exergy_imbalance") < 1e-8


@pytest.mark.slow
def test_cycle_that_gives_up_stored_heat_stays_balanced():
    found = vanecycle.load("orc-step").transient()
    assert found.histories["storage_rate"].min() < -0.01 * found.outputs["heat_input"]
    assert worst(found, "cycle_imbalance", "plant_imbalance", "exergy_imbalance") < 1e-6


@pytest.mark.slow
def test_bath_and_machines_walls_count_as_stores():
    step = {"time": 1, "path": "combustor.burn_rate", "value": "1.2 kg/h"}
    case = vanecycle.load("venus-mission").set({"transient": {"duration": 30, "step": [step]}})
    found = case.transient()
    assert abs(found.outputs["storage_rate"]) > 0.01 * found.outputs["heat_input"]
    names = "energy_imbalance", "cycle_imbalance", "plant_imbalance", "exergy_imbalance"
    assert worst(found, *names) < 1e-5
