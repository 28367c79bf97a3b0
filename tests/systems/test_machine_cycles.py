"""The piston, scroll, screw, spool and tabulated machines, solved."""

import math
from functools import cache

import numpy as np
import pytest

import vanecycle
from vanecycle.studies.evidence.validation import machines, spool
from vanecycle.studies.evidence.validation.section import Page

NAMES = ["piston", "scroll", "screw", "spool", "tabulated"]
PAGE = Page(lambda name, changes: vanecycle.load(name).set(changes).problem)
GAS = {
    "fluid": {"cp": "1005 J/(kg*K)", "cv": "718 J/(kg*K)"},
    "transport": {"viscosity": "2e-5 Pa*s", "conductivity": "0.03 W/(m*K)"},
    "supply.pressure": "800 kPa",
    "supply.temperature": "400 K",
    "exhaust.pressure": "200 kPa",
}


@cache
def on_gas(name):
    """With all its losses, on a fluid that is quick to evaluate."""
    return PAGE.load(name, GAS).solve()


@pytest.mark.parametrize(
    ("name", "changes", "flow", "power", "error"),
    [  # from PDSim 2.15 at tight tolerance
        ("piston-nitrogen", {}, 0.00891955, 1317.193, 2e-4),
        ("piston-r245fa", {}, 0.0318679, 951.649, 2e-4),
        ("tabulated", machines.TABULATED_PISTON, 0.00891955, 1317.193, 1e-3),
    ],
)
def test_a_piston_gives_the_flow_and_power_of_another_code(name, changes, flow, power, error):
    outputs = PAGE.load(name, changes).solve().outputs
    assert outputs["mass_flow"] == pytest.approx(flow, rel=error)
    assert outputs["indicated_power"] == pytest.approx(power, rel=error)


def test_three_cylinders_do_three_times_what_one_does():
    outputs = PAGE.load("piston-nitrogen", {"machine.cylinders": 3}).solve().outputs
    assert outputs["mass_flow"] == pytest.approx(3 * 0.00891955, rel=2e-4)
    assert outputs["indicated_power"] == pytest.approx(3 * 1317.193, rel=2e-4)


def test_rings_rub_away_their_force_times_two_strokes():
    """With almost no pressure across the piston, only the rings' spring presses them out."""
    changes = {
        "physics.friction": True,
        "supply.pressure": "101 kPa",
        "machine.bore": "50 mm",
        "machine.ring_width": "3 mm",
        "machine.friction": {"coefficient": 0.1, "ring_pressure": "100 MPa"},
    }
    outputs = PAGE.load("piston-nitrogen", changes).solve(strict=False).outputs
    force, stroke = 0.1 * 100e6 * math.pi * 0.05 * 0.003, 100e-6 / (math.pi / 4 * 0.05**2)
    assert outputs["piston_friction_loss"] == pytest.approx(force * 2 * stroke * 25, rel=1e-3)


@pytest.mark.parametrize("name", NAMES)
def test_with_no_losses_and_wide_ports_the_work_tends_to_the_ideal_cycles(name):
    cases = (machines.textbook(PAGE, name, rpm) for rpm in (1000, 100))
    fast, slow = (1 - case.solve().outputs["indicated_power"] / ideal for case, ideal in cases)
    assert 0 < slow < min(fast / 2, 0.015)


@pytest.mark.parametrize("name", NAMES)
def test_mass_and_energy_are_conserved_and_every_leak_costs_work(name):
    outputs = on_gas(name).outputs
    assert abs(outputs["mass_imbalance"]) < 1e-9
    assert abs(outputs["energy_imbalance"]) < 1e-9
    assert 0.3 < outputs["isentropic_efficiency"] < 0.95
    leaks = [power for key, power in outputs.items() if key.endswith("_leak_loss")]
    assert leaks and min(leaks) > 0


@pytest.mark.parametrize(
    "name", ["piston", *(pytest.param(name, marks=pytest.mark.slow) for name in NAMES[1:])]
)
def test_gradients_match_differences_of_a_finer_solution(name):
    assert machines.gradient_error(on_gas(name).problem, machines.SHAPE_KEYS[name][:1]) < 0.01


@pytest.mark.parametrize(("name", "ratio"), [("scroll", 3.3), ("screw", 4.0)])
def test_the_inlet_closes_at_the_built_in_volume_ratio(name, ratio):
    outcome = on_gas(name)
    volume, angle = outcome.traces["machine.chambers.0.volume"], outcome.traces["angle"]
    shape = outcome.problem.system.machine.geometry
    if name == "scroll":
        ages = 2 * math.pi, shape.release
    else:
        ages = outcome.solution["machine.cut_off"], shape.life / 2
    intake, expanded = np.interp(ages, angle, volume - volume.min())
    assert expanded / intake == pytest.approx(ratio, rel=1e-6)
    assert outcome.outputs["volume_ratio"] == pytest.approx(ratio)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("scroll", "machine.volume_ratio", 1 + 24 / 11),
        ("screw", "machine.wrap_angle", 1.5 * math.pi),
    ],
)
def test_power_is_continuous_where_a_machine_gains_a_chamber(name, key, value):
    start = on_gas(name)
    below, above = (start.problem.set({key: value + step}).solve(start) for step in (-1e-5, 1e-5))
    assert below.problem.model is not above.problem.model
    assert below.outputs["shaft_power"] == pytest.approx(above.outputs["shaft_power"], rel=3e-4)


def test_zero_clearances_leak_nothing_and_have_finite_gradients():
    start = on_gas("scroll")
    tight = {"machine.clearances.flank": 0.0, "machine.clearances.radial": 0.0}
    outcome = start.problem.set(tight).solve(start)
    assert outcome.outputs["flank_leak_flow"] == outcome.outputs["radial_leak_flow"] == 0
    assert np.isfinite(outcome.jacobian(["mass_flow", "shaft_power"], list(tight))).all()


def test_a_spool_expander_behaves_as_krishna_found():
    """Krishna, Bradshaw and Groll 2014, figures 8 to 11."""
    problem = PAGE.load("spool", {})
    design = spool.at_ratio(problem, 2.4)
    over, under = (spool.at_ratio(problem, ratio, design) for ratio in (2.0, 3.0))
    assert spool.release_pressure(design) == pytest.approx(1, abs=0.05)
    assert spool.release_pressure(over) < 0.9 and spool.release_pressure(under) > 1.2
    efficiencies = [run.outputs["isentropic_efficiency"] for run in (over, under, design)]
    assert efficiencies == sorted(efficiencies)
    assert set(list(spool.leak_flows(design))[:3]) == {"valve", "vane", "top_dead_centre"}


def test_a_spools_mesh_has_a_point_where_its_valve_begins_to_close():
    angles = np.degrees(on_gas("spool").traces["angle"])
    assert np.abs(angles - (174.7 - 35)).min() < 1e-9


def test_a_cam_steeper_than_thirty_degrees_is_refused_but_is_a_margin_to_the_optimiser():
    start = on_gas("spool")
    steep = start.problem.set({"machine.valve.swing": math.radians(38)})
    with pytest.raises(vanecycle.InputError, match="cam that is too steep"):
        steep.solve(start)
    margin = "machine.opening_pressure_angle"
    assert steep.solve(start, strict=False).margins[margin] < 0 < start.margins[margin]
    assert start.jacobian([margin], ["machine.valve.swing"])[0, 0] < 0
