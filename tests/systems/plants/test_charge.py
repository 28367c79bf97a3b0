"""The charge of a closed circuit: where it lies, what it settles, and what is refused."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import quad

from vanecycle import InputError, SolveError
from vanecycle.components.plant.holdup import mean_void_fraction

slow = pytest.mark.slow
RIG = """
fluid = "R245fa"
source = { fluid = "Water", temperature = "352 K", mass_flow = "0.25 kg/s" }
sink = { fluid = "Water", temperature = "294 K", mass_flow = "0.3 kg/s" }
pump = { efficiency = 0.4, displacement = "4.2 cm^3", speed = "270 rpm" }
feed_pipe.volume = "0.5 L"
boiler = { conductance = "700 W/K", volume = "2 L" }
exhaust_pipe.volume = "1 L"
condenser = { conductance = "2000 W/K", volume = "1.5 L" }
receiver = { volume = "4 L", charge = "5 kg", sets_subcooling = true }
shaft.speed = "3000 rpm"
[machine]
type = "efficiency"
efficiency = 0.55
intake_volume = "11 cm^3"
flow_area = "3 mm^2"
"""
HEAT_PUMP = """
circuits.loop.fluid = "R134a"
circuits.loop.path = "compressor > condenser > drain > tank > valve > evaporator > compressor"
compressor = { type = "compressor", efficiency = 0.7, mass_flow = "0.03 kg/s" }
condenser = { type = "cooler", wall_temperature = "305 K", conductance = "500 W/K", volume = "2 L" }
drain = { type = "pipe", volume = "0.2 L" }
tank = { type = "receiver", volume = "0.5 L", charge = "1.6 kg", sets_subcooling = true }
valve.type = "valve"
[evaporator]
type = "heater"
saturation_temperature = "273 K"
superheat = "5 K"
volume = "2 L"
"""


@pytest.fixture(scope="module")
def rig(plant):
    return plant(RIG)


def integrated(fluid, pressure, enthalpies, other_temperature, slip_exponent=1 / 3, size=None):
    """Mean density over the area, of a side that faces `other_temperature(share of the heat)`.

    `size` is the conductance over the flow. What the samples miss of it lies at the pinch.
    """
    low, high = enthalpies
    (bubble, dew), (liquid, vapour) = (PropsSI(k, "P", pressure, "Q", [0, 1], fluid) for k in "HD")
    cuts = np.unique(np.clip([low, bubble, dew, high], low, high))
    crowded = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2  # towards each zone's ends
    bounds = np.unique([a + (b - a) * crowded for a, b in zip(cuts, cuts[1:], strict=False)])
    middles = (bounds[1:] + bounds[:-1]) / 2
    temperature, density = (PropsSI(k, "P", pressure, "H", middles, fluid) for k in "TD")
    x = np.clip((middles - bubble) / (dew - bubble), 0, 1)
    void = x / (x + (1 - x) * vapour / liquid * (liquid / vapour) ** slip_exponent)
    density = np.where((x > 0) & (x < 1), void * vapour + (1 - void) * liquid, density)
    gaps = abs(temperature - other_temperature((middles - low) / (high - low)))
    areas = np.diff(bounds) / gaps
    areas[gaps.argmin()] += 0 if size is None else size - areas.sum()
    return areas @ density / areas.sum()


def water(first, last):
    enthalpies = PropsSI("H", "P", 101325, "T", [first, last], "Water")
    return lambda share: PropsSI(
        "T", "P", 101325, "H", np.interp(share, [0, 1], enthalpies), "Water"
    )


def charge_by_coolprop(result, slip_exponent):
    """What each part of the rig holds, from the enthalpies and the pressures alone."""
    found, read = result.outputs, result.outcome.solution.__getitem__
    high, low = found["boiler.pressure"], found["condenser.pressure"]
    fed, boiled, spent, condensed = (
        read(f"states.{name}.enthalpy")
        for name in ("pump_outlet", "boiler_outlet", "exhaust_pipe_outlet", "pump_inlet")
    )
    source = water(found["source.outlet_temperature"], 352)
    sink = water(294, found["sink.outlet_temperature"])
    flow = found["mass_flow"]
    boiler = integrated("R245fa", high, (fed, boiled), source, slip_exponent, 700 / flow)
    condenser = integrated("R245fa", low, (condensed, spent), sink, slip_exponent, 2000 / flow)
    return {
        "feed_pipe": 0.5e-3 * PropsSI("D", "P", high, "H", fed, "R245fa"),
        "boiler": 2e-3 * boiler,
        "exhaust_pipe": 1e-3 * PropsSI("D", "P", low, "H", spent, "R245fa"),
        "condenser": 1.5e-3 * condenser,
    }


@pytest.mark.parametrize("ratio", [1e-4, 0.03, 0.9])
def test_mean_void_fraction_is_the_integral(ratio):
    exact = quad(lambda x: x / (x + (1 - x) * ratio), 0, 0.4, points=[ratio / 3])[0] / 0.4
    assert float(mean_void_fraction(0.0, 0.4, ratio)) == approx(exact, 1e-7)


@pytest.mark.slow
def test_liquid_is_saturated_until_the_receiver_is_full_and_then_backs_up(rig, solved):
    light, heavy, flooded = (solved(rig, {"receiver.charge": kg}) for kg in (3, 5, 7.6))
    liquid, vapour = PropsSI("D", "P", light["condenser.pressure"], "Q", [0, 1], "R245fa")
    assert (light["condenser.subcooling"], heavy["condenser.subcooling"]) == approx(
        (0, 0), abs=1e-7
    )
    assert heavy["receiver.level"] - light["receiver.level"] == approx(
        500 / (liquid - vapour), 1e-5
    )
    assert flooded["receiver.level"] == approx(1)
    assert flooded["condenser.subcooling"] > 3
    assert flooded["condenser.pressure"] > 1.02 * heavy["condenser.pressure"]


@slow
@pytest.mark.parametrize(("law", "slip_exponent"), [(None, 1 / 3), ("homogeneous", 0)])
@pytest.mark.parametrize("charge", [4, 7.6])
def test_each_part_holds_what_coolprop_integrates(rig, law, slip_exponent, charge):
    laws = {f"{name}.void_fraction": law for name in ("boiler", "condenser") if law}
    result = rig.set(laws | {"receiver.charge": charge}).solve()
    held = charge_by_coolprop(result, slip_exponent)
    found = {name: result.outputs[f"{name}.holdup"] for name in held}
    assert found == approx(held, 5e-3)
    assert sum(held.values()) + result.outputs["receiver.mass"] == approx(charge, 1e-3)


@slow
def test_trapped_air_adds_its_partial_pressure(rig, solved):
    found = solved(rig, {"receiver.trapped_air": "1 g"})
    pressure = found["condenser.pressure"]
    temperature = PropsSI("T", "P", pressure, "Q", 0, "R245fa") - found["condenser.subcooling"]
    air = 1e-3 * 287.05 * temperature / (4e-3 * (1 - found["receiver.level"]))
    assert pressure - PropsSI("P", "T", temperature, "Q", 0, "R245fa") == approx(air, 1e-4)


@slow
def test_empty_receiver_loses_its_subcooling_and_warns(rig):
    case = rig.set({"receiver.trapped_air": "1 g", "receiver.charge": 3})
    start = case.solve()

    low, high, empty = 1.0, 3.0, start
    while not empty.warnings and high - low > 1e-3:  # it is empty over a narrow band of charges
        charge = (low + high) / 2
        try:
            empty, high = case.set({"receiver.charge": charge}).solve(empty), charge
        except SolveError:
            low = charge
    assert empty.outputs["receiver.level"] == approx(0, abs=1e-9)
    assert 0 < empty.outputs["condenser.subcooling"] < start.outputs["condenser.subcooling"]
    assert "receiver is empty" in empty.warnings[0]


@slow
@pytest.mark.parametrize("changes", [{"receiver.charge": 7.6}, {"receiver.trapped_air": 1e-3}])
def test_warm_meets_cold_and_gradients_meet_differences(rig, changes):
    case = rig.set(changes)
    cold = case.solve()
    warm = case.solve(case.set({"receiver.charge": 3, "sink.temperature": 285}).solve())
    names = ["condenser.subcooling", "condenser.pressure", "net_power", "boiler.holdup"]
    assert [warm.outputs[n] for n in names] == approx([cold.outputs[n] for n in names], 1e-8)
    for path in ("receiver.charge", "condenser.volume", "sink.mass_flow", "pump.speed"):
        value, slopes = case.parameters[path], cold.sensitivities(names, [path])
        up, down = (case.set({path: value * f}).solve(cold).outputs for f in (1.0001, 0.9999))
        differences = [(up[n] - down[n]) / (2e-4 * value) for n in names]
        assert [slopes[n][path] for n in names] == approx(differences, 1e-3)


@slow
def test_stated_subcooling_wins_and_so_does_the_default_unless_asked(rig):
    stated = rig.set({"condenser.subcooling": 2}).solve()
    assert "condenser.subcooling" not in stated.outputs
    liquid = stated.outcome.solution["states.pump_inlet.temperature"]
    assert stated.outputs["condenser.saturation_temperature"] - liquid == approx(2)
    unasked = rig.set({"receiver.sets_subcooling": False, "receiver.charge": 7.6})
    assert unasked.parameters["condenser.subcooling"] == 0
    with pytest.raises(SolveError, match="overflows"):
        unasked.solve()


@slow
@pytest.mark.parametrize(
    ("charge", "error", "words"),
    [
        (0.8, SolveError, "receiver runs dry"),
        (9.5, SolveError, "receiver has too much charge"),
        (20, InputError, "would not fit into the circuit's 9 L"),
    ],
)
def test_charge_that_cannot_work_is_refused(rig, charge, error, words):
    with pytest.raises(error, match=words):
        rig.set({"receiver.charge": charge}).solve()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"receiver": None}, r"volume.* needs a \[receiver\]"),
        ({"receiver.sets_subcooling": False, "receiver.trapped_air": 1e-3}, "needs receiver.sets"),
        ({"supply_pipe.void_fraction": "zivi"}, "needs supply_pipe.volume"),
    ],
)
def test_key_that_needs_another_is_refused(rig, changes, words):
    with pytest.raises(InputError, match=words):
        rig.set(changes)


@slow
def test_charge_sets_a_heat_pumps_subcooling_through_a_pipe(plant, solved):
    found = solved(HEAT_PUMP)
    high, cooled = found["condenser.outlet_pressure"], found["condenser.outlet_temperature"]
    hot = PropsSI("H", "P", high, "T", found["compressor.outlet_temperature"], "R134a")
    liquid, density = (PropsSI(key, "P", high, "T", cooled, "R134a") for key in "HD")
    condenser = 2e-3 * integrated("R134a", high, (liquid, hot), lambda share: 305)
    low = found["evaporator.outlet_pressure"]
    dry = PropsSI("H", "P", low, "T", 278, "R134a")
    evaporator = 2e-3 * integrated("R134a", low, (liquid, dry), lambda share: 1e9)  # even heat
    assert found["condenser.subcooling"] > 3
    assert condenser + evaporator + 0.7e-3 * density == approx(1.6, 3e-3)
    stated = solved(HEAT_PUMP, {"condenser.subcooling": 1, "tank.charge": 1})
    assert stated["tank.level"] < 1
    with pytest.raises(SolveError, match="tank has too much charge"):
        plant(HEAT_PUMP).set({"tank.charge": 3.6}).solve()


@slow
def test_frozen_cycle_leaves_the_subcooling_to_its_charge(rig):
    design = rig.set({"receiver.charge": 7.6, "boiler.conductance": None, "boiler.superheat": 5})
    frozen = design.freeze()
    assert set(frozen.added) == {"boiler.conductance"}


@slow
def test_receiver_floods_in_time_and_ends_in_the_steady_state(rig):
    """A warmer sink swells the liquid, for which the receiver then has no room."""
    ramp = {"time": 5, "duration": 200, "path": "sink.temperature", "value": 312}
    case = rig.set({"receiver.charge": 6.5, "transient": {"duration": 900, "ramp": [ramp]}})
    found, steady = case.transient(), case.set({"sink.temperature": 312}).solve().outputs
    assert found.histories["receiver.level"][0] < 0.99 and found.outputs["condenser.subcooling"] > 1
    assert np.abs(found.histories["plant_imbalance"]).max() < 1e-6
    for name in ("condenser.subcooling", "condenser.pressure", "receiver.level"):
        assert found.outputs[name] == approx(steady[name], 1e-3)
