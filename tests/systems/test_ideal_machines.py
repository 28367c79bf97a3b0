"""The ideal vane and piston machines against independent codes, and against the laws of nature."""

import math
from dataclasses import replace

import numpy as np
import pytest

import vanecycle
from vanecycle.studies.evidence.benchmark import baseline

# Mass flow, indicated power and isentropic efficiency from PDSim 2.15 at a tight tolerance.
PDSIM = {
    "vane-air-300": (0.103914, 8104.70, 0.461708),
    "vane-air-1500": (0.318640, 34841.3, 0.647291),
    "vane-r245fa": (1.037889, 24379.8, 0.611755),
    "piston-nitrogen": (0.00891955, 1317.193, 0.844744),
    "piston-r245fa": (0.0318679, 951.649, 0.777716),
}
# Central differences of the baseline, run tightly: power by all three, flow by the first and last.
PATHS = ["machine.inlet.end", "machine.outlet.start", "machine.eccentricity"]
GRADIENTS = {
    "vane-air-300": ([2985.2, -1004.6, 356535], [0.046438, 2.55874]),
    "vane-air-1500": ([8763.9, -5948.7, 1259460], [0.159791, 9.74319]),
    "vane-r245fa": ([1564.1, -5463.2, 559918], [0.420676, 22.4221]),
}


def problem(name, changes=None):
    return vanecycle.load(name).set(changes or {}).problem


def main_outputs(outputs):
    return [outputs["mass_flow"], outputs["indicated_power"]]


@pytest.mark.parametrize("name", PDSIM)
def test_flow_power_and_efficiency_are_those_of_pdsim(name):
    outputs = problem(name).solve().outputs
    found = [*main_outputs(outputs), outputs["isentropic_efficiency"]]
    assert found == pytest.approx(PDSIM[name], rel=2e-4)


def test_the_thesis_case_is_that_of_an_independent_march():
    outputs = problem("thesis").solve().outputs
    found = [outputs["indicated_torque"], outputs["mass_flow"]]
    assert found == pytest.approx([163.91, 0.045947], rel=2e-4)


@pytest.mark.parametrize("mode", ["forward", "adjoint"])
@pytest.mark.parametrize("name", GRADIENTS)
def test_gradients_are_those_of_the_baseline(name, mode):
    power, flow = problem(name).solve().jacobian(["indicated_power", "mass_flow"], PATHS, mode)
    assert power == pytest.approx(GRADIENTS[name][0], rel=5e-3)
    assert flow[[0, 2]] == pytest.approx(GRADIENTS[name][1], rel=5e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"fluid": "Argon", "machine.vanes": 2, "machine.inlet.end": "100 deg"},
        {"fluid": "Nitrogen", "machine.vanes": 7, "machine.outlet.start": "190 deg"},
        {"fluid": "R134a", "machine.vanes": 3, "machine.eccentricity": "12 mm"},
    ],
    ids=lambda changes: changes["fluid"],
)
@pytest.mark.slow
def test_other_fluids_and_geometries_agree_with_the_baseline(changes):
    case = problem("vane-air-1500", changes | {"shaft.speed": "2400 rpm"})
    expected = baseline.solve(baseline.case_of(case), tight=True)
    assert main_outputs(case.solve().outputs) == pytest.approx(main_outputs(expected), rel=2e-4)


@pytest.mark.parametrize("name", [*PDSIM, "piston-wet-steam"])
def test_mass_and_energy_close_and_entropy_rises(name):
    outcome = problem(name).solve()
    solution, outputs = outcome.solution, outcome.outputs
    assert abs(outputs["mass_imbalance"]) < 1e-9 and abs(outputs["energy_imbalance"]) < 1e-9
    assert solution["machine.discharge.entropy"] > solution["machine.suction.entropy"]


@pytest.mark.parametrize("name", ["thesis", "piston-wet-steam", "vane-air-1500"])
def test_marching_until_it_repeats_gives_the_periodic_solution(name):
    case = replace(problem(name), tolerance=1e-6)
    marched = case.model.march(case.parameters, tolerance=1e-6)
    assert main_outputs(marched) == pytest.approx(main_outputs(case.solve().outputs), rel=1e-5)


@pytest.mark.parametrize("name", ["vane-air-1500", "piston-wet-steam"])
def test_the_estimate_bounds_the_error_and_meets_the_tolerance(name):
    finest = replace(problem(name), tolerance=1e-8).solve().outputs
    for tolerance in (1e-3, 1e-4, 1e-6):
        outcome = replace(problem(name), tolerance=tolerance).solve()
        errors = np.abs(np.divide(main_outputs(outcome.outputs), main_outputs(finest)) - 1)
        assert errors.max() <= outcome.solution.error <= tolerance


def test_results_and_gradients_are_continuous_as_events_pass_each_other():
    """At 240 degrees a vane reaches the outlet just as another leaves the inlet."""
    case, path = replace(problem("vane-air-1500"), tolerance=1e-6), "machine.outlet.start"
    outcomes = [case.set({path: math.radians(240) + shift}).solve() for shift in (-1e-3, 0, 1e-3)]
    powers = [outcome.outputs["indicated_power"] for outcome in outcomes]
    slopes = [outcome.jacobian(["indicated_power"], [path])[0, 0] for outcome in outcomes]
    assert slopes == pytest.approx([(powers[2] - powers[0]) / 2e-3] * 3, rel=1e-2)


def test_coinciding_jumps_keep_their_own_gradients():
    """In the thesis a port opens at a stroke just as another shuts, so each side has its slope."""
    case = replace(problem("thesis"), tolerance=1e-8)
    paths, outcome = ["machine.inlet.start", "machine.outlet.end"], case.solve()
    for path, slope in zip(paths, outcome.jacobian(["mass_flow"], paths)[0], strict=True):
        sides = []
        for shift in (1e-4, -1e-4):
            moved = case.set({path: case.parameters[path] + shift}).solve()
            sides.append((moved.outputs["mass_flow"] - outcome.outputs["mass_flow"]) / shift)
        assert any(slope == pytest.approx(side, rel=1e-2) for side in sides), (slope, sides)


@pytest.mark.parametrize("factor", [1.01, 1.6])
def test_a_warm_start_gives_the_cold_answer(factor):
    case = problem("vane-r245fa")
    start = case.solve()
    for path in ("shaft.speed", "machine.inlet.end", "machine.eccentricity"):
        moved = case.set({path: factor * case.parameters[path]})
        warm, cold = moved.solve(start=start).outputs, moved.solve().outputs
        assert main_outputs(warm) == pytest.approx(main_outputs(cold), rel=1e-4)


@pytest.mark.parametrize(("path", "value"), [("shaft.speed", 250.0), ("machine.inlet.end", 1.7)])
def test_a_freed_parameter_is_found_from_the_flow_that_it_gives(path, value):
    case = problem("vane-air-1500")
    forward = case.set({path: value}).solve()
    fixed = {"mass_flow": forward.outputs["mass_flow"]}
    found = replace(case, free=(path,), fixed=fixed).solve()
    assert found.outputs[path] == pytest.approx(value, rel=5e-4)
    inverse = found.jacobian([path], ["fixed.mass_flow"])
    assert inverse * forward.jacobian(["mass_flow"], [path]) == pytest.approx(1, rel=5e-3)


def test_zero_leakage_has_finite_gradients_and_leaking_raises_the_flow():
    outcome = problem("vane-air-1500", {"machine.leak_area": 0.0}).solve()
    assert outcome.jacobian(["mass_flow"], ["machine.leak_area"])[0, 0] > 0


def test_the_area_of_the_pv_loop_is_the_work():
    outcome = problem("vane-air-1500").solve()
    pressure, volume = (outcome.traces[f"machine.chambers.0.{n}"] for n in ("pressure", "volume"))
    work = 4 * np.trapezoid(pressure, volume) / (2 * math.pi)
    assert work == pytest.approx(outcome.outputs["indicated_torque"], rel=2e-3)
