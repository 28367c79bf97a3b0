"""Cycles from their states, against TESPy 0.11.3, CoolProp and the laws of thermodynamics."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle
from vanecycle import InputError, SolveError
from vanecycle.presenting.diagrams.exchangers import profiles
from vanecycle.presenting.flowsheet import flowsheet

TESPY = {  # shaft power, pump power, heat input, thermal efficiency
    "orc-simple": (13439.10, 503.182, 143460.24, 0.0901708),
    "orc-recuperated": (13439.10, 503.182, 111919.38, 0.115582),
    "steam-simple": (29895.44, 167.761, 132423.08, 0.224490),
}


def solve(example, changes=None):
    return vanecycle.load(example).set(changes or {}).solve()


@pytest.mark.parametrize("example", TESPY)
def test_cycles_match_tespy(example):
    outputs = solve(example).outputs
    names = "shaft_power", "pump_power", "heat_input", "thermal_efficiency"
    assert [outputs[name] for name in names] == pytest.approx(TESPY[example], rel=1e-5)


def test_exhausts_and_streams_match_tespy():
    outputs = solve("orc-recuperated").outputs
    assert outputs["exhaust_temperature"] == pytest.approx(378.763, abs=1e-3)
    assert outputs["source.outlet_temperature"] == pytest.approx(670.873, abs=1e-3)
    assert outputs["sink.outlet_temperature"] == pytest.approx(298.635, abs=1e-3)
    assert outputs["condenser.pinch"] == pytest.approx(5.097, abs=1e-3)
    assert solve("steam-simple").outputs["exhaust_quality"] == pytest.approx(0.871218, rel=1e-5)


def test_ideal_mercury_cycle_matches_the_correlations():
    """By hand, from Huber's vapour pressure and the VDI Heat Atlas."""
    outputs = solve("mercury-ideal").outputs
    found = [outputs[name] for name in ("thermal_efficiency", "exhaust_quality", "mass_flow")]
    assert found == pytest.approx([0.2101, 0.856, 0.03926], rel=3e-3)


def test_vane_expander_in_its_cycle_does_what_it_does_on_its_rig():
    coupled, alone = solve("orc-vane").outputs, solve("vane-r245fa").outputs
    for name, pdsim in (("mass_flow", 1.037889), ("indicated_power", 24379.8)):
        assert coupled[name] == pytest.approx(alone[name], rel=1e-6)
        assert coupled[name] == pytest.approx(pdsim, rel=2e-4)
    assert abs(coupled["cycle_imbalance"]) < 1e-8


def test_cross_inside_a_condenser_is_refused_with_its_place_and_pinch(command):
    message = command("run", "orc-recuperated", "--set", "sink.mass_flow=2.1 kg/s", status=3)
    assert "condenser is colder than its sink at the dew point" in message
    assert "-0.262 K" in message


def state_points(outcome):
    return [line.state for line in flowsheet(outcome).circuits[0].numbered]


def brute_force(result, fluid, inlet_pressure):
    """The boiler of `orc` on a fine grid of CoolProp's own states."""
    states, outputs = {p.name: p for p in state_points(result.outcome)}, result.outputs
    first, last = states["boiler inlet"], states["boiler outlet"]
    assert first.pressure == pytest.approx(inlet_pressure)
    share = np.linspace(0, 1, 801)
    pressure = first.pressure + share * (last.pressure - first.pressure)
    enthalpy = first.enthalpy + share * (last.enthalpy - first.enthalpy)
    cold = PropsSI("T", "P", pressure, "H", enthalpy, fluid)
    oil = np.linspace(
        outputs["source.outlet_temperature"], result.case.parameters["source.temperature"]
    )
    heat = PropsSI("H", "T", oil, "P", 101325, "INCOMP::T66")
    assert 1.5 * (heat[-1] - heat[0]) == pytest.approx(outputs["heat_input"], rel=1e-7)
    gap = np.interp(share, (heat - heat[0]) / (heat[-1] - heat[0]), oil) - cold
    return gap, outputs["heat_input"] * np.trapezoid(1 / gap, share)


def test_conductance_is_the_integral_of_heat_over_temperature_difference():
    result = solve("orc")
    gap, conductance = brute_force(result, "R245fa", 1.33e6)
    assert result.outputs["boiler.conductance"] == pytest.approx(conductance, rel=1e-3)
    assert gap.min() == pytest.approx(10, abs=0.06)  # the grid steps over the corner


def test_pinch_inside_a_supercritical_boiler_is_found():
    changes = {"boiler.superheat": None, "boiler.outlet_temperature": 438, "boiler.pressure": 3.9e6}
    result = solve("orc", changes | {"source.temperature": 465})
    gap, conductance = brute_force(result, "R245fa", 3.93e6)
    assert 0.1 < gap.argmin() / len(gap) < 0.9
    assert gap.min() == pytest.approx(10, abs=0.05)
    assert result.outputs["boiler.conductance"] == pytest.approx(conductance, rel=5e-3)


def test_no_part_lowers_entropy_and_carnot_is_not_passed():
    result = solve("orc")
    outputs, solution = result.outputs, result.outcome.solution
    s = {point.name: point.entropy for point in state_points(result.outcome)}
    flow = outputs["mass_flow"]
    gained = {
        name: solution[f"{name}.mass_flow"]
        * (solution[f"{side}.leaving.entropy"] - solution[f"{name}.leaving.entropy"])
        for name, side in (("source", "boiler.hot"), ("sink", "condenser.cold"))
    }
    made = [
        s["pump outlet"] - s["pump inlet"],
        s["expander outlet"] - s["boiler outlet"],
        s["boiler inlet"] - s["pump outlet"] + s["condenser inlet"] - s["expander outlet"],
        flow * (s["boiler outlet"] - s["boiler inlet"]) + gained["source"],
        flow * (s["pump inlet"] - s["condenser inlet"]) + gained["sink"],
    ]
    assert min(made) > 0
    assert outputs["thermal_efficiency"] < outputs["carnot_efficiency"] < 1 - 293 / 423
    assert abs(outputs["cycle_imbalance"]) < 1e-8
    for name, profile in profiles(result.outcome).items():
        assert (profile.hot - profile.cold).min() == pytest.approx(
            outputs[f"{name}.pinch"], abs=1e-3
        )


def test_slope_by_subcooling_holds_where_there_is_none():
    result, name = solve("orc-recuperated"), "condenser.conductance"
    change = (
        solve("orc-recuperated", {"condenser.subcooling": 1e-3}).outputs[name]
        - result.outputs[name]
    )
    slope = result.sensitivities([name], ["condenser.subcooling"])[name]["condenser.subcooling"]
    assert slope == pytest.approx(change / 1e-3, rel=1e-2)


def test_pipe_cools_a_vapour_exponentially():
    result = solve("steam", {"supply_pipe.pressure_drop": 0, "supply_pipe.conductance": 20})
    leaving = state_points(result.outcome)[3].temperature
    capacity = result.outputs["mass_flow"] * PropsSI(
        "C", "P", 2e6, "T", (620 + leaving) / 2, "Water"
    )
    assert leaving == pytest.approx(293 + 327 * np.exp(-20 / capacity), abs=0.3)
    assert result.outputs["net_power"] == pytest.approx(20e3)
    assert abs(result.outputs["cycle_imbalance"]) < 1e-8


def test_valve_of_the_area_that_a_drop_needs_gives_that_drop():
    area = solve("steam-simple", {"valve.pressure_drop": 1e4}).outputs["valve.area"]
    density = PropsSI("D", "P", 2e6, "T", 523.15, "Water")
    assert area == pytest.approx(0.05 / np.sqrt(2 * density * 1e4), rel=5e-3)
    outputs = solve("steam-simple", {"valve.area": area}).outputs
    assert outputs["valve.pressure_drop"] == pytest.approx(1e4)


@pytest.mark.parametrize("quality", [0.9, 1.0])
def test_boiler_may_deliver_wet_vapour(quality):
    changes = {"boiler.outlet_temperature": None, "boiler.outlet_quality": quality}
    high, entropy = PropsSI(["H", "S"], "P", 2e6, "Q", quality, "Water")
    power = 0.05 * 0.8 * (high - PropsSI("H", "P", 2e4, "S", entropy, "Water"))
    assert solve("steam-simple", changes).outputs["shaft_power"] == pytest.approx(power, rel=1e-6)


def test_subcooled_liquid_flashes_in_the_expander_with_a_warning():
    result = solve("orc-simple", {"boiler.outlet_temperature": 350})
    high, entropy = PropsSI(["H", "S"], "P", 980e3, "T", 350, "R245fa")
    power = 0.5 * 0.7 * (high - PropsSI("H", "P", 180e3, "S", entropy, "R245fa"))
    assert result.outputs["shaft_power"] == pytest.approx(power, rel=1e-6)
    assert "boiler delivers liquid" in result.warnings[0]
    with pytest.raises(InputError, match="below the boiling point"):
        vanecycle.load("orc-vane").set({"boiler.outlet_temperature": 350})


def test_efficiency_machine_works_on_a_rig_once_it_has_a_size():
    case = vanecycle.load("vane-r245fa").set(
        {"machine": {"type": "efficiency", "efficiency": 0.7}, "physics": None}
    )
    with pytest.raises(InputError, match="machine.intake_volume is missing"):
        case.solve()
    outputs = case.set({"machine.intake_volume": 1e-4}).solve().outputs
    flow = PropsSI("D", "P", 980e3, "T", 413, "R245fa") * 1e-4 * 25
    assert outputs["shaft_power"] == pytest.approx(13439.10 / 0.5 * flow, rel=1e-5)


@pytest.mark.parametrize(
    ("example", "changes", "words"),
    [
        ("orc-recuperated", {"source.temperature": 410}, "boiler is hotter than its source"),
        ("orc-recuperated", {"sink.temperature": 305}, "condenser is colder than its sink"),
        (
            "orc-recuperated",
            {"sink.mass_flow": 0.05},
            "condenser is colder than its sink at the cold side",
        ),
        ("orc-recuperated", {"source.mass_flow": 0.01}, "source would pass .* K, where"),
        ("orc-recuperated", {"recuperator.cold_end_difference": 90}, "recuperator would pass heat"),
        ("steam", {"condenser.subcooling": 0}, "pump cavitates"),
        ("steam-simple", {"load.power": 4e4, "generator.efficiency": 1}, "shaft stalls"),
    ],
)
def test_impossible_cycle_is_refused_by_name(example, changes, words):
    with pytest.raises(SolveError, match=words):
        solve(example, changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cycle.mass_flow": None}, "Nothing settles the mass flow. Give one of .*cycle.mass_flow"),
        ({"cycle.heat_input": 1e5}, "cycle.heat_input .* one condition too many"),
        ({"boiler.superheat": 5}, "cannot be given with boiler.outlet_temperature"),
        ({"condenser.pinch": 5}, r"needs a \[sink\]"),
        ({"boiler.outlet_temperature": 362.045}, "saturation line"),
        ({"condenser.pressure": 1e6}, "nothing would expand"),
        ({"pump.speed": 100}, "needs pump.displacement"),
        ({"source": {"fluid": "T66", "temperature": 700, "mass_flow": 1}}, "data of T66 cover"),
    ],
)
def test_contradictory_case_is_refused_by_key(changes, words):
    with pytest.raises(InputError, match=words):
        vanecycle.load("orc-simple").set(changes)


def test_ambient_that_cools_nothing_is_refused():
    walls = {"base_radius": 4e-3, "thickness": 4e-3, "height": 0.04}
    machine = {"machine": {"type": "scroll", "volume_ratio": 3, **walls}, "shaft.speed": 150}
    surroundings = {"cycle": None, "sink.temperature": 285, "ambient.temperature": 300}
    cooled = vanecycle.load("orc-simple").set(machine | surroundings)
    with pytest.raises(InputError, match="ambient.temperature .*has no effect"):
        cooled.set({"physics.heat_transfer": False})


def test_state_beyond_the_fluids_data_is_never_silent():
    assert "440 K" in " ".join(solve("orc-simple", {"boiler.outlet_temperature": 500}).warnings)
    hotter = {"boiler.saturation_temperature": 1100, "boiler.outlet_temperature": 1150}
    assert "1050 K" in " ".join(solve("mercury-ideal", hotter).warnings)
