"""Cycles from their hardware, and the Venus lander."""

import math

import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle
from vanecycle import SolveError
from vanecycle.components.plant.combustor import Reaction
from vanecycle.components.plant.convection import nusselt


@pytest.fixture(scope="module")
def design():
    return vanecycle.load("orc").solve()


@pytest.fixture(scope="module")
def built(design):
    """The plant of `orc`, with each state replaced by the hardware that gave it."""
    outputs, solution, speed = design.outputs, design.outcome.solution, 300.0
    a_turn = 2 * math.pi * outputs["mass_flow"] / speed
    states = "boiler.pressure", "boiler.superheat", "boiler.pinch", "condenser.pinch"
    sizes = "boiler.conductance", "condenser.conductance", "recuperator.conductance"
    return design.case.set(
        dict.fromkeys([*states, "recuperator.pinch"])
        | {name: outputs[name] for name in sizes}
        | {
            "machine.intake_volume": a_turn / solution["machine.suction.density"],
            "pump.displacement": a_turn / solution["states.pump_inlet.density"],
            "pump.speed": speed,
            "generator.power": outputs["electric_power"],
            "generator.rated_speed": speed,
        }
    )


def test_off_design_at_the_design_point_returns_the_design(design, built):
    outputs = built.solve().outputs
    assert outputs["boiler.pressure"] == pytest.approx(1.3e6, rel=1e-7)
    assert outputs["boiler.superheat"] == pytest.approx(10, abs=1e-4)
    assert outputs["shaft.speed"] == pytest.approx(300, rel=1e-7)
    for name in ("net_power", "condenser.pressure", "mass_flow", "boiler.pinch", "condenser.pinch"):
        assert outputs[name] == pytest.approx(design.outputs[name], rel=1e-6)


@pytest.mark.parametrize("pump_speed", [30, 150, 400])
def test_hardware_solves_cold_far_from_its_design(built, pump_speed):
    outputs = built.set({"pump.speed": pump_speed}).solve().outputs
    assert abs(outputs["cycle_imbalance"]) < 1e-8
    assert (outputs["boiler.outlet_quality"] < 1) == (pump_speed > 300)  # its vapour zone vanishes
    assert outputs["boiler.outlet_temperature"] <= 423 + 1e-6


def test_gradients_off_design_match_differences(built):
    result, names = built.solve(), ["net_power", "shaft.speed", "condenser.pinch"]
    for path in ("boiler.conductance", "sink.temperature", "pump.speed"):
        value = built.parameters[path]
        up, down = (built.set({path: value * f}).solve(result).outputs for f in (1.00001, 0.99999))
        for name, row in result.sensitivities(names, [path]).items():
            assert row[path] == pytest.approx((up[name] - down[name]) / (2e-5 * value), rel=1e-4)


def test_condenser_in_an_ambient_obeys_newtons_law_of_cooling():
    changes = {"condenser.saturation_temperature": None, "ambient.temperature": 740}
    by_area = changes | {"condenser.area": 2, "condenser.coefficient": 150}
    outputs = vanecycle.load("mercury-ideal").set(by_area).solve().outputs
    excess = outputs["condenser.saturation_temperature"] - 740
    assert outputs["heat_rejected"] == pytest.approx(300 * excess, rel=1e-6)


def test_venus_atmosphere_cools_the_condenser_by_free_convection():
    ambient = {"fluid": "CO2", "temperature": 740, "pressure": 9.3e6, "gravity": 8.87}
    case = vanecycle.load("mercury-ideal").set(
        {"ambient": ambient, "condenser.tube_diameter": 0.012}
    )
    outputs = case.solve().outputs
    keys = ["D", "V", "L", "Prandtl", "isobaric_expansion_coefficient"]
    density, viscosity, conductivity, prandtl, expansion = PropsSI(
        keys, "T", 760, "P", 9.3e6, "CO2"
    )
    rayleigh = 8.87 * expansion * 40 * 0.012**3 * (density / viscosity) ** 2 * prandtl
    film = nusselt(rayleigh, prandtl) * conductivity / 0.012
    # The first figure is the example of the ht library.
    assert nusselt(0.69 * 2.63e9, 0.69) == pytest.approx(139.135, abs=1e-3)
    assert outputs["condenser.area"] == pytest.approx(
        outputs["heat_rejected"] / (40 * film), rel=0.02
    )
    built = {"condenser.saturation_temperature": None, "condenser.area": outputs["condenser.area"]}
    assert case.set(built).solve().outputs["condenser.saturation_temperature"] == pytest.approx(780)


def test_load_that_the_expander_cannot_turn_stalls_the_shaft():
    changes = {"cycle.mass_flow": None, "machine.intake_volume": 1e-4, "load.torque": 500}
    with pytest.raises(SolveError, match="shaft stalls"):
        vanecycle.load("orc-simple").set(changes).solve()


@pytest.mark.parametrize(
    ("carbonate", "monoxide", "heat", "intake"),
    [(0, 0, 27.04, 1.585), (1, 0, 36.82, 4.755), (0, 1, 20.24, 3.170), (1, 1, 30.02, 6.341)],
)
def test_lithium_releases_what_the_janaf_tables_say(carbonate, monoxide, heat, intake):
    reaction = Reaction(carbonate, monoxide)
    assert reaction.heat(740.0, 1100.0) / 1e6 == pytest.approx(heat, abs=0.012)
    assert reaction.intake == pytest.approx(intake, abs=1e-3)


@pytest.mark.parametrize(("heat", "words"), [(13e3, "above its maximum"), (2e3, "turn-down")])
def test_combustor_burns_only_within_its_range(heat, words):
    burner = {"lithium": 100, "temperature": 1100, "maximum_heat": 12.3e3, "turn_down": 4}
    changes = {"combustor": burner, "ambient.temperature": 740, "cycle.heat_input": heat}
    with pytest.raises(SolveError, match=f"combustor .*{words}"):
        vanecycle.load("mercury-ideal").set(changes).solve()


@pytest.mark.slow
def test_venus_lander_lasts_100_hours_and_a_hotter_ambient_costs_power():
    case = vanecycle.load("venus")
    cool = case.solve()
    hot = case.set({"ambient.temperature": 800}).solve(cool)
    assert 0 < hot.outputs["net_power"] < cool.outputs["net_power"]
    for result, ambient in ((cool, 740), (hot, 800)):
        outputs = result.outputs
        assert outputs["mission_hours"] > 100
        assert outputs["mission_hours"] * outputs["lithium_per_hour"] == pytest.approx(190)
        assert outputs["thermal_efficiency"] < 1 - ambient / outputs["combustor.temperature"]
        assert abs(outputs["cycle_imbalance"]) < 1e-8
        casing = 0.2 * (outputs["stator_temperature"] - ambient)
        assert outputs["heat_to_ambient"] == pytest.approx(casing, rel=0.05)
