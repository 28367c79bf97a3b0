"""Scrolls and screws that are known from their data sheets."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle as vc
from vanecycle import InputError
from vanecycle.systems.machines.scroll.geometry import Involutes

INTAKE, RATIO, SPEED = 30e-6, 3.0, 100 * math.pi
SUPPLY, EXHAUST = ("P", 9e5, "T", 390.0, "R245fa"), 2e5
IDEAL = {f"physics.{effect}": False for effect in ("leakage", "friction", "heat_transfer")}
KINDS = [{"type": "scroll"}, {"type": "screw"}, {"type": "screw", "rotors": "single"}]


def bought(machine=(), more=()):
    keys = {"type": "scroll", "intake_volume": INTAKE, "volume_ratio": RATIO}
    keys |= {"construction": "open-drive"} | dict(machine)
    case = vc.load("scroll").set(
        {
            "machine": {key: value for key, value in keys.items() if value is not None},
            "supply": {"pressure": SUPPLY[1], "temperature": SUPPLY[3]},
            "exhaust.pressure": EXHAUST,
            "shaft.speed": SPEED,
        }
    )
    return case.set(dict(more)) if more else case


def described(machine=()):
    return bought(machine).problem.system.machine.completed()


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"height": 0.025},
        {"thickness": 0.003},
        {"base_radius": 0.003},
        {"height": 0.025, "thickness": 0.003},
        {"base_radius": 0.003, "height": 0.03},
        {"base_radius": 0.003, "thickness": 0.003, "start_angle": 0.5},
    ],
)
def test_scroll_keeps_its_intake_and_each_dimension_that_is_given(given):
    scrolls = described(given).geometry
    assert scrolls.pair_volume(2 * math.pi) == pytest.approx(INTAKE)
    for key in given.keys() - {"start_angle"}:
        assert getattr(scrolls, key) == given[key]


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize(
    "given",
    [
        {},
        {"diameter": 0.06},
        {"length": 0.06},
        {"groove_area": 3e-4},
        {"length": 0.06, "root_diameter": 0.03},
        {"length": 0.06, "diameter": 0.06},
    ],
)
def test_screw_keeps_its_intake_and_each_dimension_that_is_given(kind, given):
    rotors = described(kind | given).geometry
    largest = max(float(rotors.volume(age)) for age in np.linspace(0, rotors.life, 51))
    assert rotors.male_lobes * largest == pytest.approx(RATIO * INTAKE)
    assert {key: getattr(rotors, key) for key in given} == given


def test_compressor_takes_in_its_large_volume():
    machine = vc.load("scroll").problem.system.machine
    keys = dict.fromkeys(machine.dimensions) | {"intake_volume": INTAKE, "role": "compressor"}
    scrolls = machine.model_copy(update=keys).geometry
    assert scrolls.pair_volume(scrolls.release) == pytest.approx(INTAKE)


def test_given_value_overrides_its_rule_even_if_it_is_the_plain_default():
    ruled = described()
    given = described({"clearances": {"flank": 20e-6}, "friction": {"drag": 20.0}})
    assert ruled.clearances.flank > 2 * given.clearances.flank == 40e-6
    assert (given.friction.drag, given.friction.load_share) == (20, ruled.friction.load_share)
    assert given.clearances.radial / 20e-6 == pytest.approx(
        ruled.clearances.radial / ruled.clearances.flank
    )


def test_only_a_case_that_relies_on_the_plain_defaults_is_warned():
    plain = bought({"construction": None})
    assert "hopeful" in plain.problem.check()[0]
    assert plain.problem.parameters["machine.clearances.flank"] == 20e-6
    assert bought().problem.check() == plain.set(IDEAL).problem.check() == []


def test_dimensions_that_contradict_the_intake_are_reported():
    walls = {"base_radius": 3.3e-3, "thickness": 4.5e-3, "height": 0.07}
    assert "intake_volume is overridden" in bought(walls).problem.check()[0]


@pytest.mark.parametrize(
    ("machine", "message"),
    [
        ({"intake_volume": None}, "base_radius is missing. Give it, or machine.intake_volume"),
        ({"type": "screw", "intake_volume": None}, "diameter is missing"),
        ({"base_radius": 1e-3, "height": 0.01}, "more than walls"),
        ({"base_radius": 1e-3, "thickness": 4e-3}, "no room to orbit"),
        ({"type": "screw", "diameter": 0.02, "length": 0.02}, "more than rotors"),
        ({"type": "screw", "rotors": "single", "male_lobes": 5}, "no effect in a single screw"),
        ({"construction": None, "oil": {"film": 1e-5}}, "without machine.construction"),
        ({"construction": "sealed"}, "open-drive"),
    ],
)
def test_what_cannot_be_built_is_refused(machine, message):
    with pytest.raises(InputError, match=message):
        bought(machine)


@pytest.mark.parametrize("diameter", [3e-3, 6e-3, 14e-3])
def test_wall_masks_as_much_of_the_hole_as_a_count_of_points_gives(diameter):
    scrolls = Involutes(3.3e-3, 4.5e-3, 0.035, 4.0, RATIO)
    x, y = np.meshgrid(*[np.linspace(-diameter / 2, diameter / 2, 201)] * 2)
    across = x[np.hypot(x, y) <= diameter / 2] + diameter / 2
    for angle in np.linspace(0, 2 * math.pi, 13):
        edge = scrolls.orbit_radius * (1 - math.cos(angle))
        covered = np.mean((across >= edge) & (across <= edge + scrolls.thickness))
        uncovered = scrolls.uncovered(angle, math.pi / 4 * diameter**2)
        assert uncovered == pytest.approx(1 - covered, abs=0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_drawing_shows_the_gaps_of_the_rules(kind):
    system = bought(kind).problem.system
    table = {row.name: row.value for row in system.machine.drawing(system.physics).table()}
    gap = "flank" if kind["type"] == "scroll" else "tip"
    assert table[f"clearances.{gap}"] == getattr(system.machine.completed().clearances, gap)
    assert all(np.isfinite(each.points).all() for each in system.machine.outline(None, 1.0))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [KINDS[0], KINDS[2]])
def test_slow_ideal_machine_does_the_textbook_work(kind):
    outputs = bought(kind | {"construction": "hermetic"}, IDEAL | {"shaft.speed": 0.3}).solve()
    density, enthalpy, entropy = (PropsSI(name, *SUPPLY) for name in "DHS")
    end = "D", density / RATIO, "S", entropy, "R245fa"
    work = enthalpy - PropsSI("H", *end) + RATIO / density * (PropsSI("P", *end) - EXHAUST)
    flow = density * INTAKE * 0.3 / (2 * math.pi)
    assert outputs.outputs["mass_flow"] == pytest.approx(flow, rel=0.01)
    assert outputs.outputs["shaft_power"] == pytest.approx(flow * work, rel=0.01)


@pytest.fixture(scope="module")
def scroll():
    case = bought()
    return case, case.solve()


@pytest.mark.slow
def test_energy_and_losses_add_up_with_passages_and_oil(scroll):
    outputs = scroll[1].outputs
    leaving = PropsSI("H", "P", EXHAUST, "T", outputs["exhaust_temperature"], "R245fa")
    given_up = outputs["mass_flow"] * (PropsSI("H", *SUPPLY) - leaving)
    assert given_up == pytest.approx(outputs["shaft_power"] + outputs["heat_to_ambient"], rel=1e-4)
    losses = {name: value for name, value in outputs.items() if name.endswith("_loss")}
    total = outputs["shaft_power"] + sum(losses.values())
    assert total == pytest.approx(outputs["isentropic_power"], rel=2e-3)
    for name in ("supply_passage", "exhaust_passage", "oil_friction", "outlet", "expansion"):
        assert losses[f"{name}_loss"] > 0


@pytest.mark.slow
def test_passage_throttles_as_bernoulli_says(scroll):
    case, result = scroll
    area = 300e-6  # behind a volume that evens out the pulses
    wide = {"machine.exhaust_passage": {"area": area, "volume": 0.05}}
    result = case.set(wide).solve(result)
    gas = {n: result.traces[f"machine.exhaust_passage.gas.{n}"] for n in ("pressure", "density")}
    expected = (result.outputs["mass_flow"] / area) ** 2 / (2 * gas["density"].mean())
    assert gas["pressure"].mean() - EXHAUST == pytest.approx(expected, rel=0.03)


@pytest.mark.slow
def test_oil_seals_and_drags_and_speed_throttles(scroll):
    case, result = scroll
    of = ["mass_flow", "oil_friction_loss", "filling_factor"]
    slopes = result.sensitivities(of, ["machine.oil.film", "shaft.speed"])
    assert slopes["mass_flow"]["machine.oil.film"] < 0 < slopes[of[1]]["machine.oil.film"]
    assert slopes["filling_factor"]["shaft.speed"] < 0
    by_speed = slopes[of[1]]["shaft.speed"] * SPEED / result.outputs[of[1]]
    assert by_speed == pytest.approx(2, rel=1e-3)  # Couette's shear


@pytest.mark.slow
def test_derivative_by_a_rule_is_that_of_giving_its_key(scroll):
    case, result = scroll
    paths = ["machine.height", "machine.clearances.flank"]
    slopes = result.sensitivities(["mass_flow"], paths)["mass_flow"]
    values = {path: case.parameters[path] for path in paths}
    given = case.set(values)
    start = given.solve(result)
    for path, value in values.items():
        low, high = (given.set({path: value * k}).solve(start).outputs for k in (0.97, 1.03))
        difference = (high["mass_flow"] - low["mass_flow"]) / (0.06 * value)
        assert slopes[path] == pytest.approx(difference, rel=0.03)


@pytest.mark.slow
def test_march_in_time_stays_on_the_periodic_state(scroll):
    case, result = scroll
    turn = {"resolved": True, "duration": 1.01 * 2 * math.pi / SPEED}
    found = case.set({"transient": turn}).transient().outputs
    for name in ("mass_flow", "shaft_power"):
        assert found[f"mean.{name}"] == pytest.approx(result.outputs[name], rel=5e-3)
