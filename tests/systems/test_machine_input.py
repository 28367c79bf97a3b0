"""What the piston, scroll, screw, spool and tabulated machines refuse, and how tables are read."""

import casadi as ca
import numpy as np
import pytest

import vanecycle
from vanecycle.solvers.errors import InputError

REFUSED = [
    ("piston-nitrogen", {"machine.bore": "50 mm"}, "machine.bore.*no effect"),
    ("piston-nitrogen", {"machine.clearances.rings": "1 um"}, "rings.*physics.leakage = false"),
    ("piston-nitrogen", {"machine.friction.drag": "1 Pa*s"}, "drag.*physics.friction = false"),
    ("piston-nitrogen", {"machine.thermal.film_factor": 2}, "physics.heat_transfer = false"),
    ("piston-nitrogen", {"machine.inlet.ramp": "5 deg"}, "ramp.*trapezoid"),
    ("piston", {"machine.rod_length": "30 mm"}, "rod_length.*longer than the crank"),
    ("piston", {"machine.inlet.start": "350 deg"}, "inlet.start.*give -10 deg"),
    ("piston", {"machine.outlet.end": "600 deg"}, "outlet.end.*at most 360"),
    ("piston", {"machine.inlet.ramp": "40 deg"}, "ramp.*32.5 deg"),
    ("scroll", {"machine.thickness": "11 mm"}, "thickness.*no room to orbit"),
    ("scroll", {"machine.thickness": "1 mm", "machine.start_angle": "0 deg"}, "collide"),
    ("screw", {"machine.root_diameter": "130 mm"}, "root_diameter.*no grooves"),
    ("screw", {"machine.female_lobes": 3}, "female_lobes.*at least"),
    ("screw", {"machine.groove_area": "50 cm^2"}, "groove_area.*no metal"),
    ("spool", {"machine.eccentricity": "50 mm"}, "eccentricity.*out of its rotor"),
    ("spool", {"machine.outlet.start": "200 deg"}, "outlet.start.*join both ports"),
    ("spool", {"machine.valve.stroke": "90 deg"}, "stroke.*more than half"),
    ("spool", {"machine.valve.pivot_distance": "50 mm"}, "pivot_distance.*from its groove"),
    ("tabulated", {"machine.clearances.to_next": "1 mm^2"}, "to_next.*one chamber"),
]


@pytest.mark.parametrize(("name", "changes", "message"), REFUSED)
def test_impossible_hardware_and_idle_keys_are_refused(name, changes, message):
    with pytest.raises(InputError, match=message):
        vanecycle.load(name).set(changes)


def test_overlapping_valves_give_a_warning():
    case = vanecycle.load("piston-nitrogen").set({"machine.outlet.end": "375 deg"})
    assert any("open for 15 deg" in warning for warning in case.problem.system.check())


def rows(angles):
    angles = np.array(angles, float)
    volume = 55 - 50 * np.cos(np.radians(angles))
    return np.column_stack([angles, volume, 100 * (angles % 360 < 60), 200 * (angles % 360 > 180)])


def machine(folder, table, **changes):
    path = folder / "cad.csv"
    header = "angle [deg],volume [cm^3],inlet_area [mm^2],outlet_area [mm^2]"
    np.savetxt(path, table, fmt="%.4g", delimiter=",", header=header, comments="")
    changes = {f"machine.{key}": value for key, value in changes.items()}
    case = vanecycle.load("tabulated").set({"machine.table": str(path)} | changes)
    return case.problem.system.machine


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (7, 1, -3, "row 9: volume .* is negative"),
        (3, 2, -1, "row 5: inlet_area .* is negative"),
        (36, 1, 9, "row 38: volume .* not periodic"),
        (36, 3, 50, "row 38: outlet_area .* not periodic"),
        (36, 0, 357, "row 38: .* not periodic"),
        (10, 0, 90, "row 12: angle = 90 deg is not above"),
        (18, 1, 0, "row 20: the volume falls to nothing"),
    ],
)
def test_a_faulty_table_is_refused_with_its_row(tmp_path, row, column, value, message):
    table = rows(range(0, 361, 10))
    table[row, column] = value
    with pytest.raises(InputError, match=f"cad.csv, {message}"):
        machine(tmp_path, table)


@pytest.mark.parametrize(("span", "chambers"), [(720, 3), (810, 9), (180, 1)])
def test_a_cycle_may_be_longer_or_shorter_than_a_turn(tmp_path, span, chambers):
    table = rows(range(0, 360, 10))
    table[:, 0] *= span / 360
    assert machine(tmp_path, table, chambers=chambers).geometry.span == pytest.approx(
        np.radians(span)
    )


def test_half_a_cycle_is_not_periodic(tmp_path):
    table = rows(range(0, 180, 10))
    table[-3:, 3] = 5
    with pytest.raises(InputError, match="row 19: volume .* not periodic"):
        machine(tmp_path, table)


@pytest.mark.parametrize("angles", [range(360), range(-180, 181, 15), np.arange(0, 360.1, 0.25)])
def test_rounded_rows_give_the_true_slope_however_they_are_spaced(tmp_path, angles):
    curves = machine(tmp_path, rows(angles)).geometry
    assert curves.span == pytest.approx(2 * np.pi)
    x, grid = ca.SX.sym("x"), np.linspace(curves.volume.start, curves.volume.end, 500)
    slope = ca.Function("slope", [x], [ca.jacobian(curves.volume(x), x)])(grid[None]).full()[0]
    assert np.abs(slope / 50e-6 - np.sin(grid)).max() < 0.02


def test_a_port_that_never_quite_shuts_still_has_its_cut_off(tmp_path):
    table = rows(range(0, 361, 10))
    table[:, 2] += 0.1
    assert np.degrees(machine(tmp_path, table).geometry.filling) % 360 == pytest.approx([350, 60])


def test_a_port_given_by_its_corners_does_not_overshoot_them(tmp_path):
    table = rows([0, 5, 75, 80, 180, 185, 350, 360])
    table[:, 2], table[:, 3] = [0, 100, 100, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 200, 200, 0]
    (inlet,) = machine(tmp_path, table).geometry.inlet
    assert (inlet.start, inlet.end) == pytest.approx(np.radians([0, 80]))
    assert inlet.greatest == pytest.approx(100e-6, rel=2e-3)
