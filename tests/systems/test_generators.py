"""A generator's losses and its map, against closed forms, on a rig and in a cycle."""

import pytest
from pytest import approx

import vanecycle

SPEED = 200.0
LOSSES = {"rated_power": 6e3, "rated_speed": 300.0}
LOSSES |= {"constant": 40.0, "friction": 90.0, "iron": 180.0, "copper": 400.0}
MAP = {
    "speed [rad/s]": [300.0, 100.0, 100.0, 100.0, 300.0, 300.0],
    "torque [N*m]": [40.0, 0.0, 2.0, 30.0, 4.0, 10.0],
    "efficiency [%]": [90.0, 0.0, 52.0, 80.0, 60.0, 84.0],
}


def by_law(torque):
    return SPEED * torque - 40 - 90 * 2 / 3 - 180 * 4 / 9 - 400 * (torque / 20) ** 2


def by_map(torque):
    """Midway between the two speeds, for a torque of 10 to 30 N m."""
    assert 10 < torque < 30
    return SPEED * torque * (0.50 + 0.01 * torque + 0.82 + 0.002 * torque) / 2


KINDS = pytest.mark.parametrize(
    ("keys", "electric"), [({"losses": LOSSES}, by_law), ({"map": MAP}, by_map)], ids=["law", "map"]
)


@pytest.fixture(scope="module")
def rig():
    machine = {"type": "efficiency", "efficiency": 0.7, "intake_volume": 2e-4}
    gas = {"cp": 1005.0, "cv": 718.0}
    return vanecycle.load("lemort").set({"fluid": gas, "machine": machine, "shaft.speed": SPEED})


@KINDS
def test_generator_delivers_what_its_losses_leave(rig, keys, electric):
    found = rig.set({"generator": keys | {"efficiency": 0.95}}).solve().outputs
    assert found["electric_power"] == approx(0.95 * electric(found["shaft_torque"]))


@KINDS
def test_electric_power_that_is_demanded_sets_the_torque(rig, keys, electric):
    demand = {"generator": keys | {"power": electric(17.0)}, "supply.pressure": None}
    assert rig.set(demand).solve().outputs["shaft_torque"] == approx(17.0)


@pytest.mark.slow
@KINDS
def test_cycle_has_the_same_generator(keys, electric):
    tables = {"generator": keys, "shaft.speed": SPEED, "cycle.mass_flow": 0.2}
    found = vanecycle.load("orc-simple").set(tables).solve().outputs
    assert found["electric_power"] == approx(electric(found["shaft_power"] / SPEED))
    assert found["net_power"] == approx(found["electric_power"] - found["pump_power"])


def test_losses_are_fitted_to_electric_power(rig):
    pressures = [6e5, 9e5, 12e5]
    torques = [rig.set({"supply.pressure": p}).solve().outputs["shaft_torque"] for p in pressures]
    data = {"supply.pressure": pressures, "electric_power": [by_law(each) for each in torques]}
    unknown = {"generator.losses.constant": 40.0, "generator.losses.copper": 400.0}
    case = rig.set({"generator.losses": LOSSES | {"constant": 0.0, "copper": 0.0}})
    assert case.calibrate(data, list(unknown)).parameters == approx(unknown, rel=1e-3)


def test_point_beyond_the_map_takes_its_edge_and_warns(rig):
    result = rig.set({"generator.map": MAP, "shaft.speed": 400.0, "supply.pressure": 3e6}).solve()
    assert result.outputs["electric_power"] == approx(0.9 * result.outputs["shaft_power"])
    assert sum("outside its map" in warning for warning in result.warnings) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"map": MAP, "losses": LOSSES}, "losses or a map, not both"),
        ({"map": MAP | {"efficiency [%]": [90, 0, 52, 180, 60, 84]}}, "at most 1"),
        ({"map": MAP | {"efficiency [%]": [20, 0, 52, 80, 60, 84]}}, "less power"),
        ({"map": MAP | {"torque [N*m]": [10, 0, 2, 30, 4, 10]}}, "given twice"),
        ({"losses": {"copper": 100.0}}, "rated_power is missing"),
        ({"sheet": "One"}, "needs a map"),
    ],
)
def test_bad_generator_is_refused(rig, keys, message):
    with pytest.raises(vanecycle.InputError, match=message):
        rig.set({"generator": keys})
