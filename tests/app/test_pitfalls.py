"""Situations in which tools of this kind tend to give a wrong number or an obscure error."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle


def settings(changes):
    return [word for change in changes for word in ("--set", change)]


@pytest.mark.parametrize(
    ("fluid", "high", "low", "temperatures"),
    [("Water", 876e3, 631e3, (458.15, 473.15)), ("Ammonia", 2e6, 1.2e6, (325.0, 350.0))],
)
def test_power_is_coolprops_as_the_expansion_crosses_the_dew_line(fluid, high, low, temperatures):
    cycle = {"fluid": fluid, "boiler.pressure": high, "condenser.pressure": low}
    wet = []
    for temperature in np.linspace(*temperatures, 7):
        case = vanecycle.load("orc-simple").set(cycle | {"boiler.outlet_temperature": temperature})
        enthalpy, entropy = PropsSI(["H", "S"], "P", high, "T", temperature, fluid)
        expected = 0.5 * 0.7 * (enthalpy - PropsSI("H", "P", low, "S", entropy, fluid))
        assert case.solve().outputs["shaft_power"] == pytest.approx(expected, rel=1e-6)
        wet.append(entropy < PropsSI("S", "P", low, "Q", 1, fluid))
    assert wet[0]
    assert not wet[-1]


def test_a_cycle_far_from_the_examples_needs_no_start_values():
    changes = {"boiler.pressure": 25e6, "boiler.outlet_temperature": 800, "condenser.pressure": 6e6}
    outputs = vanecycle.load("orc-simple").set({"fluid": "CO₂"} | changes).solve().outputs

    def isentropic_rise(start, pressure):
        enthalpy, entropy = PropsSI(["H", "S"], *start, "CO2")
        return PropsSI("H", "P", pressure, "S", entropy, "CO2") - enthalpy

    expander = -0.7 * isentropic_rise(("P", 25e6, "T", 800), 6e6)
    pump = isentropic_rise(("P", 6e6, "Q", 0), 25e6) / 0.6
    assert outputs["net_power"] == pytest.approx(0.5 * (expander - pump), rel=1e-6)


@pytest.mark.parametrize("name", ["T66", "Therminol 66"])
def test_a_heat_transfer_oil_needs_no_prefix(name):
    oil = {"source.fluid": name, "source.temperature": 550, "source.pressure": 5e5}
    outputs = vanecycle.load("orc-recuperated").set(oil).solve().outputs
    entering = PropsSI("H", "T", 550, "P", 5e5, "INCOMP::T66")
    leaving = PropsSI("T", "H", entering - outputs["heat_input"] / 0.8, "P", 5e5, "INCOMP::T66")
    assert outputs["source.outlet_temperature"] == pytest.approx(leaving, abs=0.01)


def test_a_state_beyond_the_data_is_warned_of_in_every_output(command):
    hot = settings(["supply.temperature=500 K"])
    printed = json.loads(command("run", "piston-r245fa", *hot, "--json", "--out", "out"))
    derived = json.loads(command("sensitivities", "piston-r245fa", *hot, "--json"))
    for record in (printed, derived, vars(vanecycle.read_result("out"))):
        assert any("above 440 K" in warning for warning in record["warnings"])
    assert "above 440 K" in Path("out/report.html").read_text(encoding="utf-8")
    with Path("out/traces.csv").open(encoding="utf-8-sig") as file:
        header = next(csv.reader(file))
    assert {"angle [rad]", "machine.chambers.0.pressure [Pa]"} <= set(header)


def test_a_chamber_that_leaves_the_fluids_range_is_named_with_its_own_angle(command):
    """It is coldest once it has expanded, in the second of the four pitches that are solved."""
    cold = ["fluid=CO2", "supply.temperature=240 K", "exhaust.pressure=600 kPa"]
    message = command("run", "vane-r245fa", *settings(cold), status=3)
    found = re.search(r"chambers\.0 at a shaft angle of ([\d.]+)° cools to ([\d.]+) K", message)
    assert "below 216.592 K" in message
    assert 120 < float(found[1]) < 145  # largest at 135°; the outlet opens at 140°
    assert 200 < float(found[2]) < 216.592


def test_the_chamber_speaks_before_the_isentropic_end_state(command):
    cold = ["fluid=CO2", "supply.temperature=260 K", "exhaust.pressure=100 kPa"]
    message = command("run", "piston-r245fa", *settings(cold), status=3)
    assert "machine.chambers.0 at a shaft angle of" in message


def test_gas_that_flows_back_brings_the_enthalpy_of_the_exhaust():
    over_expanded = vanecycle.load("piston-nitrogen").set({"exhaust.pressure": 6e5})
    result = over_expanded.set({"exhaust.temperature": 500}).solve()
    flow = result.traces["machine.outlets.0.a.mass_flow"]
    carried = result.traces["machine.outlets.0.a.enthalpy_flow"]
    back, out = flow > 1e-4, flow < -1e-4
    assert back.any()
    assert carried[back] / flow[back] == pytest.approx(PropsSI("H", "P", 6e5, "T", 500, "N2"))
    inside = result.traces["machine.chambers.0.enthalpy"]
    assert carried[out] / flow[out] == pytest.approx(inside[out])
    assert abs(result.outputs["energy_imbalance"]) < 1e-9
    assert [text for text in result.warnings if "heat_to_supply" not in text] == []


def test_a_backflow_temperature_is_warned_of_where_nothing_flows_back():
    (warning,) = (
        vanecycle.load("piston-nitrogen").set({"exhaust.temperature": 300}).solve().warnings
    )
    assert warning.startswith("exhaust.temperature has no effect")


def test_almost_equal_pressures_give_finite_gradients_and_a_machine_that_is_driven():
    result = vanecycle.load("piston-nitrogen").set({"exhaust.pressure": 999.9e3}).solve()
    assert np.isfinite([*result.sensitivities("shaft_power")["shaft_power"].values()]).all()
    assert result.outputs["shaft_power"] < 0
    assert any("has to be driven" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("example", "changes", "status", "words"),
    [
        ("piston-r245fa", ["exhaust.temperature=280 K"], 2, "= 280 K is too cold for R245fa"),
        ("piston-r245fa", ["fluid=Therminol 66"], 2, "only be a cycle's source or sink"),
        ("piston-nitrogen", ["solver.tolerance=1e-10"], 2, "solver.tolerance = 1e-10 is out of"),
        ("piston-nitrogen", ["tolerances.shaft.sped=1 rpm"], 2, "The nearest: shaft.speed"),
        ("piston-nitrogen", ["tolerances.shaft.speed=1 kg"], 2, "= 1 kg has the wrong kind"),
        (
            "piston-nitrogen",
            ['solver.free=["machine.cylinders"]', "fixed.mass_flow=5 g/s"],
            2,
            "machine.cylinders, which is not continuous",
        ),
        (
            "piston-nitrogen",
            ['solver.free=["shaft.speed"]', "fixed.supply.pressure=5 bar"],
            2,
            "fixed.supply.pressure = 5 bar holds an input",
        ),
        ("piston-nitrogen", ["machine.outlet.area=0 mm^2"], 3, "area = 0 mm^2 shuts the port"),
        ("orc-simple", ["cycle.mass_flow=1e305 kg/s"], 3, "= 1e305 kg/s is too large"),
        ("orc-simple", ["supply.pressure=1 MPa"], 2, "[supply] is for a machine on its rig"),
    ],
)
def test_a_mistake_is_traced_to_its_key(command, example, changes, status, words):
    message = command("run", example, *settings(changes), status=status)
    assert message.startswith(f"{example}: ")
    assert words in message
