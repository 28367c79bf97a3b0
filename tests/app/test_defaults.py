"""Every numeric key can be shown, varied, fitted and differentiated from its default."""

import json
import re

import pytest

import vanecycle
from vanecycle import InputError, examples
from vanecycle.reading.options import possible_leaves
from vanecycle.systems.description import unit_of

FACE, FRICTION = "machine.clearances.rotor_face", "machine.friction_coefficient"
AMBIENT, THICKNESS = "machine.thermal.ambient_temperature", "machine.vane_thickness"
# One example of each type of machine and of host.
WALKED = (
    *("venus", "thesis", "piston-nitrogen", "scroll", "screw", "spool"),
    *("tabulated", "radial", "cascade", "heat-pump", "korea-scroll", "ghent-screw"),
)
# Left out, these are no number: they vary with the state, or the model lacks what they describe.
NO_NUMBER = (
    r"exhaust.temperature|lubricant_viscosity|groove_area|laminar_gap|rod_length|rated_speed"
    r"|\.speed$|mass_flow|supply.pressure|greatest_mass"
)
SLOTS = "vane_height|tip_radius|slot_root_radius"  # an ideal vane machine has none until then


@pytest.fixture(scope="module")
def cycle():
    return vanecycle.load("orc-simple").set({"pump.displacement": "10 cc"})


def test_default_is_among_all_parameters(cycle):
    """The pump's speed is its flow over its swept volume and its volumetric efficiency."""
    result = cycle.solve()
    assert cycle.parameters["pump.volumetric_efficiency"] == 1
    slope = result.sensitivities(["pump.speed"])["pump.speed"]["pump.volumetric_efficiency"]
    assert slope == pytest.approx(-result.outputs["pump.speed"])
    every = cycle.sensitivities(["pump.speed"], tolerances={"pump.volumetric_efficiency": "1 %"})
    assert every.parameters["pump.volumetric_efficiency"] == 1
    assert every.spreads["pump.speed"].worst_case == pytest.approx(-0.01 * slope)


def test_default_can_be_swept_exported_freed_and_fitted(cycle):
    path, speed = "pump.volumetric_efficiency", cycle.solve().outputs["pump.speed"]
    swept = cycle.sweep({path: [0.5]}, workers=1)
    assert swept["pump.speed"] == pytest.approx([2 * speed])
    exported = cycle.export(["pump.speed"], [path])
    assert (exported.x0[0], exported([0.8])[0]) == pytest.approx((1, speed / 0.8))
    freed = cycle.set({"fixed": {"pump.speed": speed / 0.8}, "solver.free": path})
    assert freed.solve().outputs[path] == pytest.approx(0.8)
    fit = cycle.calibrate({"pump.speed": [speed / 0.9] * 3}, [path])
    assert (fit.initial[path], fit.parameters[path]) == pytest.approx((1, 0.9), rel=1e-4)


def test_named_material_keeps_its_name_when_a_figure_is_set():
    named = vanecycle.load("venus").set({"machine.materials.vane": "PEEK"})
    given = named.set({"machine.materials.vane.density": 1400}).inputs
    assert given["machine.materials.vane.name"].value == "PEEK"
    assert given["machine.materials.vane.conductivity"].value < 1  # carbon's is 10 W/(m K)


def test_drop_that_is_left_out_has_the_derivative_of_one_that_is_zero(cycle):
    path = "boiler.pressure_drop"
    result = cycle.solve()
    slope = result.sensitivities(["pump_power"], ["pump.efficiency", path])["pump_power"][path]
    changed = cycle.set({path: "1 kPa"}).solve().outputs["pump_power"]
    assert slope == pytest.approx((changed - result.outputs["pump_power"]) / 1e3, rel=1e-3)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("recuperator.pinch", r"no default of \[recuperator\]"),
        ("boiler.heat_capacity", "the model has no number in its place"),
        ("pump.speed", "it is solved for"),
        ("fluid", "not a continuous value"),
        ("pump.volumetric_eficiency", "The nearest: pump.volumetric_efficiency"),
    ],
)
def test_key_with_no_default_says_why(cycle, path, message):
    with pytest.raises(InputError, match=message):
        cycle.solve().sensitivities(["net_power"], [path])


@pytest.mark.slow
@pytest.mark.parametrize("name", WALKED)
def test_every_documented_default_is_a_number_that_can_be_given(name):
    """A key whose meaning states a default, and which the case could take, must have one."""
    case = vanecycle.load(examples.locate(name))
    problem = case.problem
    stated = problem.stating(problem.defaults("live"))
    stated.check()
    assert stated.parameters == case.parameters | stated.parameters
    assert set(case.parameters) <= set(stated.parameters)
    for path in problem.defaults("neutral"):
        problem.stating([path]).check()
    known = {*problem.parameters, *problem.implied, *problem.outputs}
    no_number = NO_NUMBER + (f"|{SLOTS}" if "machine.vane_height" not in known else "")
    for leaf in possible_leaves(problem.leaves):
        documented = leaf.value is not None or "left out" in (leaf.field.description or "")
        is_unknown = leaf.path not in known and not re.search(no_number, leaf.path)
        if unit_of(leaf.field) and documented and is_unknown:
            assert not has_effect(case, leaf), f"{leaf.path} needs given_or() or table_of()"


def has_effect(case, leaf):
    """Whether the case takes the key, with no part that it lacks so far."""
    try:
        given = case.set({leaf.path: leaf.value or 1e-3})
    except InputError as error:
        return not re.search(
            "has no effect|needs|is missing|cannot be given|too many|settles", str(error)
        )
    return given.problem.outputs.keys() == case.problem.outputs.keys()


@pytest.mark.slow
def test_venus_shows_and_differentiates_its_defaults(tmp_path):
    case = vanecycle.load("venus").set({FACE: None, "combustor.maximum_heat": "20 kW"})
    result = case.solve()
    record = json.loads(result.save(tmp_path).read_text())
    assert (record["inputs"][AMBIENT], record["inputs"][FRICTION]) == (740, 0.075)
    assert record["inputs"][FACE] == pytest.approx(20e-6 + 0.02 / 2000)
    assert {AMBIENT, FRICTION, FACE} <= set(record["defaults"])
    slopes = result.sensitivities(["net_power"])["net_power"]

    values = {path: case.parameters[path] for path in (AMBIENT, FRICTION, FACE, THICKNESS)}
    given = case.set(values)
    start = given.solve(result)

    def difference(path, value):
        low, high = (
            given.set({path: value * share}).solve(start).outputs["net_power"]
            for share in (0.99, 1.01)
        )
        return (high - low) / (0.02 * value)

    for path, value in values.items():
        assert slopes[path] == pytest.approx(difference(path, value), rel=0.02), path
    # Until it is given, the face's gap grows by 1/2000 of the length.
    total = difference("machine.length", 0.02) + slopes[FACE] / 2000
    assert slopes["machine.length"] == pytest.approx(total, rel=0.005)
