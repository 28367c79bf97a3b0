"""The vane machine with every effect on."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve

import vanecycle
from vanecycle.solvers.errors import InputError, VanecycleError
from vanecycle.studies.evidence.validation import dexpand

SPRUNG = {
    "fluid": {"cp": "1005 J/(kg*K)", "cv": "718 J/(kg*K)"},
    "transport": {"viscosity": "1.7e-5 Pa*s", "conductivity": "0.024 W/(m*K)"},
    "machine.vane_height": "15 mm",
    "machine.clearances.slot": "0.02 mm",
    "machine.spring": {"stiffness": "300 N/m", "free_length": "12 mm", "solid_length": "1 mm"},
    "machine.materials.rotor.expansion": "12e-6 1/K",
}
ELLIPSE = {
    "fluid": SPRUNG["fluid"],
    "machine.stator": "elliptic",
    "machine.eccentricity": "10 mm",
    "machine.inlet.start": "10 deg",
    "machine.inlet.end": "30 deg",
    "machine.inlet.area": "4000 mm^2",  # so wide that it does not throttle
    "machine.outlet.start": "125 deg",
    "machine.outlet.end": "175 deg",
    "physics.seal": True,
}


@pytest.fixture(scope="module")
def problem():
    return vanecycle.load("dexpand").set(SPRUNG).problem


@pytest.fixture(scope="module")
def solved(problem):
    return problem.solve()


def test_fitted_dexpand_predicts_the_pressure_that_it_was_not_fitted_on():
    unseen = dexpand.RUNS[4:]
    errors = np.abs(dexpand.predict(vanecycle.load("dexpand").problem, unseen) / unseen[:, 2:] - 1)
    assert errors[:, 0].mean() < 0.05
    assert errors[:, 0].max() < 0.10
    assert errors[:, 1].max() < 0.06


def test_mass_and_energy_close_and_the_losses_sum_to_the_isentropic_power(solved):
    outputs = solved.outputs
    assert abs(outputs["mass_imbalance"]) < 1e-8
    assert abs(outputs["energy_imbalance"]) < 1e-8
    losses = {name: power for name, power in outputs.items() if name.endswith("_loss")}
    ideal = outputs["mass_flow"] * 1005 * 295 * (1 - (97.85 / 902) ** (287 / 1005))
    assert sum(losses.values()) + outputs["shaft_power"] == pytest.approx(ideal, rel=1e-6)
    assert len(losses) == 14
    assert all(power > 0 for name, power in losses.items() if name != "heat_transfer_loss")


def test_the_parts_make_all_the_entropy_that_the_exhaust_carries(solved):
    outputs, values = solved.outputs, solved.solution
    paths = "inlet", "outlet", "heat", "seal_leak", "face_leak", "tip_leak", "slot_leak", "end_leak"
    rise = 1005 * math.log(outputs["exhaust_temperature"] / 295) - 287 * math.log(97.85 / 902)
    returned = values["machine.suction.enthalpy_flow"]
    returned += outputs["mass_flow"] * values["machine.suction.enthalpy"]
    made = sum(values[f"machine.losses.entropy.{path}"] for path in paths) - returned / 295
    assert made == pytest.approx(outputs["mass_flow"] * rise, rel=1e-3)


@pytest.mark.parametrize(
    "path",
    [
        "machine.clearances.rotor_face",
        pytest.param("machine.clearances.vane_end", marks=pytest.mark.slow),
        pytest.param("machine.clearances.slot", marks=pytest.mark.slow),
        pytest.param("machine.spring.stiffness", marks=pytest.mark.slow),
        "machine.vane_mass",
    ],
)
def test_gradients_are_those_of_a_much_finer_solution(problem, solved, path):
    fine, step, of = (
        replace(problem, tolerance=1e-7),
        0.02 * problem.parameters[path],
        ["mass_flow", "shaft_power"],
    )
    up, down = (
        fine.set({path: problem.parameters[path] + change}).solve(solved).outputs
        for change in (step, -step)
    )
    expected = [(up[name] - down[name]) / (2 * step) for name in of]
    assert solved.jacobian(of, [path])[:, 0] == pytest.approx(expected, rel=0.01)


def newtons_contact_force(angle, behind, ahead, speed, friction):
    """Forces and moments in complex numbers, in the vane's frame, from the drawing alone."""
    thickness, length, height, mass, rim, nose = 2e-3, 0.025, 0.015, 6.669e-3, 0.0275, 2e-3

    def nose_centre(turn):
        return math.sqrt(0.030**2 - (4.4e-3 * math.sin(turn)) ** 2) - 4.4e-3 * math.cos(turn)

    def centre_of_mass(turn):
        return (nose_centre(turn) + nose - height / 2) * np.exp(1j * (turn - angle))

    before, now, after = (centre_of_mass(angle + change) for change in (-1e-3, 0, 1e-3))
    normal = (nose_centre(angle) + 4.4e-3 * np.exp(-1j * angle)) / 0.030
    touch, base = nose_centre(angle) + nose * normal, nose_centre(angle) + nose - height
    back, front = rim - 0.5j * thickness, rim + 0.5j * thickness
    loads = [
        (now, -mass * speed**2 * (before - 2 * now + after) / 1e-6),
        (base, behind * thickness * length + 300 * (0.012 - (base - 0.0105))),
        ((back + touch) / 2, 1j * behind * length * (touch - back)),
        ((touch + front) / 2, 1j * ahead * length * (front - touch)),
    ]

    def unbalanced(forces):
        contact, *flanks = forces
        acting = [*loads, (touch, -contact * normal * (1 + 1j * friction))]
        for radius, flank in zip((rim, base), flanks, strict=True):
            drag = -friction * abs(flank) * np.sign(math.sin(angle))
            acting.append((radius - 0.5j * thickness * np.sign(flank), drag + 1j * flank))
        total = sum(force for _, force in acting)
        return total.real, total.imag, sum((np.conj(at) * force).imag for at, force in acting) / rim

    return fsolve(unbalanced, [10.0, -1.0, 1.0])[0]


def test_the_contact_force_obeys_newtons_laws(problem, solved):
    traces, values = solved.traces, problem.parameters
    first = np.flatnonzero((traces["angle"] > 0.01) & (traces["angle"] < math.pi / 3 - 0.01))[::9]
    for vane in range(1, 6):
        behind, ahead = (traces[f"machine.chambers.{vane + side}.pressure"] for side in (0, 1))
        running = values["shaft.speed"], values["machine.friction_coefficient"]
        expected = [
            newtons_contact_force(
                traces["angle"][i] + vane * math.pi / 3, behind[i], ahead[i], *running
            )
            for i in first
        ]
        found = traces[f"machine.vanes.{vane}.contact_force"][first]
        assert found == pytest.approx(expected, abs=0.05)


def test_vanes_lift_at_the_seal_until_a_stiff_spring_holds_them(problem, solved):
    outputs = solved.outputs
    assert outputs["least_contact_force"] < 0
    assert 300 < math.degrees(outputs["lift_off_angle"]) < 360
    assert 0 < math.degrees(outputs["landing_angle"]) < 60
    assert any("the vanes lift off the stator" in warning for warning in solved.warnings)
    held = problem.set({"machine.spring.stiffness": 5000.0}).solve()
    assert held.outputs["least_contact_force"] > 0
    assert held.outputs["lifted_arc"] == 0
    assert held.outputs["tip_leak_flow"] < 1e-3 * outputs["tip_leak_flow"]
    assert held.outputs["friction_power"] > outputs["friction_power"]


@pytest.mark.parametrize(
    ("changes", "margin", "message"),
    [
        ({"machine.vane_height": 9e-3}, "vane_in_slot", "vanes that leave their slots"),
        ({"machine.vane_height": 18e-3}, "vane_clear_of_root", "vanes that bottom"),
        ({"machine.spring.solid_length": 3e-3}, "spring_not_solid", "spring solid"),
        ({"machine.outlet.start": 0.9}, "inlet_before_outlet", "inlet that runs"),
    ],
)
def test_impossible_hardware_is_named(problem, solved, changes, margin, message):
    assert solved.margins[f"machine.{margin}"] > 0
    with pytest.raises(InputError, match=message):
        problem.set(changes).solve()


def test_a_clearance_that_heat_closes_is_refused_and_is_a_margin(problem):
    swelling = {"machine.materials.rotor.expansion": 60e-6, "supply.temperature": 480.0}
    hot = problem.set(swelling)
    with pytest.raises(VanecycleError, match="seizes.*rotor and the"):
        hot.solve()
    outcome = hot.solve(strict=False)
    stator, rotor = (
        outcome.outputs[f"{part}_temperature"] - 293.15 for part in ("stator", "rotor")
    )
    gap = 0.1e-3 + 12e-6 * stator * 0.0276 - 60e-6 * rotor * 0.0275
    assert outcome.margins["machine.seal_clearance"] == pytest.approx(gap / 32e-6, rel=1e-6)


@pytest.mark.parametrize("vanes", [5, 6])
def test_an_elliptic_machine_takes_in_both_its_lobes_volumes(vanes):
    changes = ELLIPSE | {"machine.vanes": vanes, "shaft.speed": "30 rpm", "machine.leak_area": 0.0}
    changes |= {
        "machine.dead_volume": "0.3 cm^3",
        "machine.outlet.end": "180 deg",
        "machine.inlet.start": "0 deg",
    }
    outputs = vanecycle.load("vane-air-300").set(changes).solve().outputs
    turn = np.linspace(math.radians(30), math.radians(30 + 360 / vanes), 2001)
    reach = 1 / np.hypot(np.cos(turn) / 0.09, np.sin(turn) / 0.11)
    chamber = 0.1 * np.trapezoid(reach**2 - 0.09**2, turn) / 2
    assert outputs["mass_flow"] == pytest.approx(vanes * chamber * 1e6 / (287 * 350), rel=0.01)


def test_two_ports_side_by_side_pass_what_one_as_long_does():
    whole = vanecycle.load("vane-air-1500").set({"fluid": SPRUNG["fluid"]})
    halves = [
        {
            "start": f"{start} deg",
            "end": f"{start + 7.5} deg",
            "area": "200 mm^2",
            "discharge_coefficient": 1.0,
        }
        for start in (45, 52.5)
    ]
    split = whole.set({"machine.inlet": halves}).solve().outputs
    assert split["mass_flow"] == pytest.approx(whole.solve().outputs["mass_flow"], rel=2e-4)


def test_a_wide_groove_joins_slot_and_chamber_into_one():
    dry = {
        "fluid": SPRUNG["fluid"],
        "machine.vane_thickness": "6 mm",
        "machine.under_vane": "leading",
    }
    case = vanecycle.load("vane-air-300").set(dry | {"machine.outlet.start": "200 deg"})
    joined, apart = (
        case.solve().outputs,
        case.set({"machine.groove_area": "2000 mm^2"}).solve().outputs,
    )
    assert apart["indicated_power"] == pytest.approx(joined["indicated_power"], rel=0.01)
    assert apart["mass_flow"] == pytest.approx(joined["mass_flow"], rel=0.01)


def test_a_port_in_the_cover_charges_a_passing_slot_to_the_supply_s_pressure():
    changes = {
        "fluid": SPRUNG["fluid"],
        "machine.vane_thickness": "6 mm",
        "machine.under_vane": "exhaust",
        "machine.groove_area": "0.5 mm^2",
        "machine.slot_port": {"start": "10 deg", "end": "70 deg", "area": "100 mm^2"},
    }
    traces = vanecycle.load("vane-air-300").set(changes).solve().traces
    angle, pressure = np.degrees(traces["angle"]), traces["machine.slots.0.pressure"]
    assert np.interp(40, angle, pressure) == pytest.approx(1e6, rel=0.01)
    assert np.interp(180, angle, pressure) < 0.5e6


def test_shut_gaps_leak_nothing_and_have_finite_gradients(problem):
    gaps = [f"machine.clearances.{name}" for name in ("rotor_face", "vane_end", "slot")]
    outcome = problem.set(dict.fromkeys(gaps, 0.0)).solve(strict=False)
    for path in ("face", "end", "slot"):
        assert outcome.outputs[f"{path}_leak_flow"] < 1e-4 * outcome.outputs["mass_flow"]
    assert np.isfinite(outcome.jacobian(["mass_flow", "shaft_power"], gaps)).all()
