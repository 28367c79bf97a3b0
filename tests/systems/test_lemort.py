"""Lemort's expander, against the same model worked out on CoolProp's own flashes."""

import math

import numpy as np
import pytest
from CoolProp import CoolProp as cp
from pytest import approx
from scipy.optimize import brentq, fsolve

import vanecycle
from vanecycle import modelling as vm

KEYS = {
    "intake_volume": 36e-6,
    "volume_ratio": 4.0,
    "supply_area": 27e-6,
    "leak_area": 4.6e-6,
    "supply_conductance": 21.0,
    "exhaust_conductance": 34.0,
    "nominal_flow": 0.12,
    "ambient_conductance": 6.4,
    "ambient_temperature": 290.0,
    "loss_torque": 0.47,
    "loss_share": 0.05,
    "constant_loss": 30.0,
}
MACHINE = {"type": "lemort", **KEYS}
HIGH, HOT, LOW, SPEED = 9e5, 400.0, 2e5, 250.0
POINT = {"supply.pressure": HIGH, "supply.temperature": HOT, "exhaust.pressure": LOW}


def by_coolprop(low=LOW, speed=SPEED, incompressible=False):
    """Mass flow, shaft power, exhaust temperature and wall temperature."""

    state, index = cp.AbstractState("HEOS", "R245fa"), cp.get_parameter_index

    def prop(wanted, first, one, second, other):
        state.update(*cp.generate_update_pair(index(first), one, index(second), other))
        return state.keyed_output(index(wanted))

    def flux(pressure, enthalpy, entropy, density=None):
        jet = math.sqrt(2 * (enthalpy - prop("H", "P", pressure, "S", entropy)))
        return jet * (density or prop("D", "P", pressure, "S", entropy))

    def warming(key, flow, wall, pressure, enthalpy):
        capacity, gas = (prop(name, "P", pressure, "H", enthalpy) for name in "CT")
        units = KEYS[key] * (flow / KEYS["nominal_flow"]) ** 0.8 / (flow * capacity)
        return (1 - math.exp(-units)) * capacity * (wall - gas)

    h0, s0, d0 = (prop(name, "P", HIGH, "T", HOT) for name in "HSD")

    def chain(flow, wall):
        passed = flow / KEYS["supply_area"]
        p1 = brentq(
            lambda p: flux(p, h0, s0, incompressible and d0) - passed, 6e5, HIGH - 1, xtol=1e-3
        )
        h2 = h0 + warming("supply_conductance", flow, wall, p1, h0)
        s2, d2 = (prop(name, "P", p1, "H", h2) for name in "SD")
        throats = {max(low, share * p1) for share in np.linspace(0.56, 0.64, 9)}  # it chokes there
        leak = KEYS["leak_area"] * max(flux(pressure, h2, s2) for pressure in throats)
        d3 = d2 / KEYS["volume_ratio"]
        p3, h3 = (prop(name, "D", d3, "S", s2) for name in "PH")
        inner = d2 * KEYS["intake_volume"] * speed / math.tau
        work = inner * (h2 - h3 + (p3 - low) / d3)
        lost = KEYS["loss_torque"] * speed + KEYS["loss_share"] * abs(work) + KEYS["constant_loss"]
        h4 = h2 - work / flow
        h5 = h4 + warming("exhaust_conductance", flow, wall, low, h4)
        outside = KEYS["ambient_conductance"] * (wall - KEYS["ambient_temperature"])
        errors = inner + leak - flow, lost + flow * (h0 - h2 + h4 - h5) - outside
        return errors, (flow, work - lost, prop("T", "P", low, "H", h5), wall)

    return chain(
        *fsolve(lambda unknowns: chain(*unknowns)[0], [0.05, 360.0], epsfcn=1e-9, xtol=1e-6)
    )[1]


@pytest.fixture(scope="module")
def rig():
    return vanecycle.load("lemort").set({"machine": MACHINE, "shaft.speed": SPEED} | POINT)


@pytest.mark.parametrize(
    ("low", "speed", "law"),
    [(LOW, SPEED, None), (1e5, 400.0, None), (6e5, 100.0, None), (LOW, SPEED, "incompressible")],
)
def test_it_agrees_with_the_chain_on_coolprop(rig, low, speed, law):
    point = {"exhaust.pressure": low, "shaft.speed": speed}
    found = rig.set(point | ({"machine.supply_flow": law} if law else {})).solve().outputs
    flow, power, exhaust, wall = by_coolprop(low, speed, bool(law))
    assert (found["mass_flow"], found["shaft_power"]) == approx((flow, power), rel=1e-3)
    assert found["exhaust_temperature"] == approx(exhaust, abs=0.05)
    assert found["wall_temperature"] == approx(wall, abs=0.05)
    losses = sum(value for name, value in found.items() if name.endswith("_loss"))
    assert losses + found["shaft_power"] == approx(found["isentropic_power"])
    assert abs(found["energy_imbalance"]) < 1e-8


def test_bare_machine_on_an_ideal_gas_has_the_textbook_work(rig):
    gas = {"cp": 1005.0, "cv": 718.0}
    bare = {"type": "lemort", "intake_volume": 1e-4, "volume_ratio": 2.0}
    found = rig.set({"fluid": gas, "machine": bare}).solve().outputs
    ratio = 1005 / 718
    work = HIGH * 1e-4 * (1 + (1 - 2 ** (1 - ratio)) / (ratio - 1)) - LOW * 2e-4
    assert found["shaft_torque"] == approx(work / math.tau)
    assert found["filling_factor"] == approx(1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supply_diameter": 0.005}, "cannot be given with machine.supply_area"),
        ({"nominal_flow": None}, "needs machine.nominal_flow"),
        ({"ambient_conductance": None}, "needs machine.ambient_conductance"),
        ({f"{side}_conductance": 0 for side in ("supply", "exhaust", "ambient")}, "no way to lose"),
    ],
)
def test_keys_that_cannot_work_are_refused(rig, changes, message):
    with pytest.raises(vanecycle.InputError, match=message):
        rig.set({f"machine.{key}": value for key, value in changes.items()})


@pytest.mark.slow
def test_a_fit_recovers_its_parameters(rig):
    runs = [(LOW, SPEED), (1e5, 400.0), (3e5, 150.0)]
    flow, power = np.array([by_coolprop(*run)[:2] for run in runs]).T
    lows, speeds = zip(*runs, strict=True)
    data = {
        "exhaust.pressure": lows,
        "shaft.speed": speeds,
        "mass_flow": flow,
        "shaft_power": power,
    }
    wrong = {"machine.leak_area": 1e-6, "machine.supply_area": 6e-5, "machine.loss_torque": 0.1}
    fit = rig.set(wrong).calibrate(data, list(wrong))
    assert fit.parameters == approx({path: rig.parameters[path] for path in wrong}, rel=5e-3)


@pytest.mark.slow
def test_in_a_cycle_it_takes_the_ambient_and_does_what_it_does_on_its_rig(rig):
    own = {key: value for key, value in MACHINE.items() if key != "ambient_temperature"}
    tables = {"machine": own, "shaft.speed": SPEED, "ambient.temperature": 290.0}
    tables |= {"boiler.pressure": HIGH, "boiler.superheat": None, "boiler.pressure_drop": None}
    tables |= {"boiler.outlet_temperature": HOT, "boiler.pinch": None, "recuperator": None}
    tables |= {"condenser": {"pressure": LOW}}
    found = vanecycle.load("orc").set(tables).solve().outputs
    expected = rig.solve().outputs
    for name in ("mass_flow", "shaft_power", "wall_temperature"):
        assert found[name] == approx(expected[name], rel=1e-6)


@pytest.mark.slow
def test_in_a_plant_of_python_parts_it_finds_the_pressure_for_a_flow(rig):
    expected = rig.solve().outputs

    class Line(vm.Component):
        def __init__(self):
            self.feed = vm.Source("R245fa", temperature=HOT, mass_flow=expected["mass_flow"])
            self.motor, self.out = vm.LemortExpander(speed=SPEED, **KEYS), vm.Drain(pressure=LOW)
            vm.connect(self.feed.outlet, self.motor.inlet)
            vm.connect(self.motor.outlet, self.out.inlet)

    found = vanecycle.Case.from_component(Line()).solve().outputs
    assert found["motor.inlet_pressure"] == approx(HIGH, rel=1e-6)
    assert found["motor.power"] == approx(expected["shaft_power"], rel=1e-6)
