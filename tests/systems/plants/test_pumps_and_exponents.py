"""Pumps with curves or slip, and coefficients that follow the flows, against closed forms."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import vanecycle
from vanecycle import InputError
from vanecycle import modelling as vm
from vanecycle.components.plant.pump_curves import PumpCurve

slow = pytest.mark.slow
GRAVITY, DENSITY = 9.80665, PropsSI("D", "P", 1e5, "T", 300, "Water")
LINE = """
circuits.water = { fluid = "Water", path = "well > pump > tank" }
well = { type = "source", pressure = "1 bar", temperature = "300 K" }
tank = { type = "sink", pressure = "3 bar" }
pump.type = "pump"
"""
# H = 40 m − Q² × 0.5 m/(L/s)², and η = 0.8 Q (8 L/s − Q)/(4 L/s)².
CURVES = """
pump.rated_speed = "3000 rpm"
pump.speed = "3000 rpm"
pump.head_curve = { "volume_flow [L/s]" = [0, 2, 5, 8], "head [m]" = [40, 38, 27.5, 8] }
pump.efficiency_curve = { "volume_flow [L/s]" = [0, 2, 4, 8], "efficiency [%]" = [0, 60, 80, 0] }
"""
GASES = """
circuits.a = { fluid = { cp = "1 kJ/(kg*K)", cv = "0.7 kJ/(kg*K)" }, path = "a > link.hot > b" }
circuits.c = { fluid = { cp = "1 kJ/(kg*K)", cv = "0.7 kJ/(kg*K)" }, path = "c > link.cold > d" }
a = { type = "source", pressure = "1 bar", temperature = "500 K", mass_flow = "2 kg/s" }
c = { type = "source", pressure = "1 bar", temperature = "300 K", mass_flow = "0.5 kg/s" }
b.type = "sink"
d.type = "sink"
link.type = "exchanger"
link.conductance = "600 W/K"
link.hot = { rated_flow = "1 kg/s", flow_exponent = 0.3 }
link.cold = { rated_flow = "1 kg/s", flow_exponent = 0.5 }
"""


def test_curve_passes_through_its_points_and_keeps_their_trend():
    flows, heads = [0, 1, 2, 2.1, 5], [10, 10, 9.9, 4, 3]
    curve = PumpCurve({"volume_flow": flows, "head": heads}, "head", "head_curve")
    assert [float(curve(flow)) for flow in flows] == approx(heads)
    assert (np.diff([float(curve(flow)) for flow in np.linspace(0, 6, 200)]) <= 1e-12).all()


@pytest.mark.parametrize("rpm", [3000, 2400])
def test_pump_follows_its_curves_and_the_affinity_laws(solved, rpm):
    found, ratio = solved(LINE + CURVES, {"pump.speed": f"{rpm} rpm"}), rpm / 3000
    like = math.sqrt(2 * (40 - 2e5 / (DENSITY * GRAVITY * ratio**2)))
    assert found["pump.mass_flow"] == approx(DENSITY * 1e-3 * like * ratio, 1e-6)
    assert found["pump.efficiency"] == approx(0.05 * like * (8 - like), 1e-6)


@slow
def test_pump_beyond_its_curve_warns_and_one_too_slow_is_refused(plant):
    case = plant(LINE + CURVES).set({"pump.efficiency_curve": None, "pump.efficiency": 0.7})
    assert "curve is extrapolated" in case.set({"pump.speed": "6000 rpm"}).solve().warnings[0]
    with pytest.raises(vanecycle.SolveError, match="head"):
        case.set({"pump.speed": "1500 rpm"}).solve()


@slow
def test_slip_is_the_flow_of_an_orifice(solved):
    keys = "efficiency = 0.7", 'displacement = "10 cc"', 'speed = "600 rpm"', 'slip_area = "1 mm^2"'
    found = solved(LINE + "\n".join(f"pump.{key}" for key in keys))
    assert found["pump.mass_flow"] == approx(DENSITY * 1e-4 - 1e-6 * math.sqrt(4e5 * DENSITY), 1e-6)


@slow
def test_cycle_finds_the_speed_at_which_its_pump_makes_the_head():
    head = {"volume_flow [L/s]": [0, 0.5, 1], "head [m]": [100, 75, 0]}
    case = vanecycle.load("orc-simple").set({"pump.head_curve": head, "pump.rated_speed": 300})
    found = case.solve().outputs
    ratio, flow = found["pump.speed"] / 300, 1e3 * found["pump.volume_flow"]
    assert found["pump.head"] == approx(100 * (ratio**2 - flow**2))


def test_pump_from_python_takes_its_curve_as_columns():
    with pytest.raises(InputError, match="needs the columns volume_flow and head"):
        vm.Pump(head_curve={"flow": [0, 1], "head": [2, 1]})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pump.efficiency": 0.7}, "cannot be given with pump.efficiency"),
        ({"pump.displacement": 1e-5}, "cannot be given with pump.displacement"),
        ({"pump.slip_area": 1e-6}, "needs pump.displacement"),
        ({"pump.head_curve": {"volume_flow [L/s]": [1, 1], "head [m]": [2, 1]}}, "repeated"),
        ({"pump.head_curve": {"volume_flow [L/s]": [1], "head [m]": [2]}}, "needs 2 to"),
        ({"pump.efficiency_curve": {"volume_flow [L/s]": [1, 2], "efficiency": [60, 70]}}, "in %"),
    ],
)
def test_pump_that_makes_no_sense_is_refused(plant, changes, words):
    with pytest.raises(InputError, match=words):
        plant(LINE + CURVES).set(changes)


def test_conductance_follows_both_flows(solved):
    decay = math.exp(-600 * 2**0.3 * 0.5**0.5 / 500 * (1 - 0.25))
    assert solved(GASES)["link.duty"] == approx(500 * 200 * (1 - decay) / (1 - 0.25 * decay), 1e-6)


def test_exponent_needs_its_rated_flow(plant):
    with pytest.raises(InputError, match="needs link.hot.rated_flow"):
        plant(GASES).set({"link.hot.rated_flow": None})


@slow
def test_each_zone_has_an_exponent_of_its_own():
    """At twice the rated flow, an exponent n does what a coefficient 2ⁿ times as large does."""
    case = vanecycle.load("orc-recuperated").set({"boiler.coefficient": 1000})
    flow = case.solve().outputs.get("mass_flow")
    exponents = {"flow_exponent": 0.4, "liquid_exponent": 0.8, "vapour_exponent": 0.0}
    following = {f"boiler.{key}": n for key, n in exponents.items()} | {
        "boiler.rated_flow": flow / 2
    }
    scaled = {f"boiler.{k}coefficient": 1000 * 2**n for k, n in (("", 0.4), ("liquid_", 0.8))}
    areas = [
        case.set(changes).solve().outputs["boiler.area"]
        for changes in (following, scaled | {"boiler.vapour_coefficient": 1000})
    ]
    assert areas[0] == approx(areas[1], 1e-9)
