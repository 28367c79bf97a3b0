"""Each closed form against a construction of points, which shares no formula with it."""

import math

import casadi as ca
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import vanecycle
from vanecycle.systems.machines.piston.geometry import Crank
from vanecycle.systems.machines.screw.geometry import Rotors
from vanecycle.systems.machines.scroll.geometry import Involutes
from vanecycle.systems.machines.spool.cam import Cam
from vanecycle.systems.machines.spool.geometry import Spool

TURN, POINTS = 2 * math.pi, 40001
SCROLLS = [Involutes(3.3e-3, 4.5e-3, 0.035, 4.2, 3.3), Involutes(8e-3, 3e-3, 0.05, 5.5, 1.6)]


def area(*curves):
    """Of the polygon through complex points."""
    points = np.concatenate(curves)
    return abs(np.sum((points.conj() * np.roll(points, -1)).imag)) / 2


@pytest.mark.parametrize("angle", [0.0, 0.4, 2.0, math.pi, 5.1])
def test_a_piston_stands_a_rods_length_from_its_crank_pin(angle):
    def wrist(angle):
        return brentq(lambda y: abs(y - 0.03 * np.exp(1j * angle)) - 0.08, 0.04, 0.2, xtol=1e-15)

    face = math.pi / 4 * 0.05**2
    crank = Crank(face * 0.06, 4e-6, 0.05, 0.08)
    assert crank.volume(angle) == pytest.approx(4e-6 + face * (0.11 - wrist(angle)), rel=1e-9)
    travel = (wrist(angle - 1e-5) - wrist(angle + 1e-5)) / 2e-5
    assert crank.lever(angle) == pytest.approx(travel, abs=1e-9)


def flanks(scrolls, age):
    """The fixed scroll's inner flank and the orbiting one's outer, as threads unwound."""

    def thread(angle, extra):
        return np.exp(1j * angle) * (scrolls.base_radius * (1 - 1j * angle) - 1j * extra)

    half, contact = scrolls.thickness / 2, scrolls.start + age
    orbit = thread(contact, -half) + thread(contact - math.pi, half)
    assert abs(orbit) == pytest.approx(scrolls.orbit_radius)
    return (lambda a: thread(a, -half)), (lambda a: orbit - thread(a - math.pi, half)), orbit


@pytest.mark.parametrize("scrolls", SCROLLS)
@pytest.mark.parametrize("share", [0.05, 0.2, 0.45, 0.55, 0.7, 0.9])
def test_scroll_pockets_have_the_area_between_their_flanks(scrolls, share):
    age = share * (scrolls.release + TURN)
    fixed, orbiting, _ = flanks(scrolls, age)
    contact = scrolls.start + age
    angles = np.linspace(max(contact - TURN, scrolls.start), min(contact, scrolls.end), POINTS)
    pocket = area(fixed(angles), orbiting(angles[::-1]))
    assert scrolls.pair_volume(age) == pytest.approx(2 * scrolls.height * pocket, rel=1e-6)


@pytest.mark.parametrize("scrolls", SCROLLS)
@pytest.mark.parametrize("age", [0.0, 1.0, 3.5, 5.3])
def test_a_scrolls_centre_and_filling_pair_are_all_inside_the_first_contacts(scrolls, age):
    fixed, orbiting, orbit = flanks(scrolls, age)
    first, tip = fixed(scrolls.start), orbit - orbiting(scrolls.start)
    inward = 1j * np.exp(1j * scrolls.start)
    radius = brentq(lambda r: abs(first + r * inward - tip) - r, 1e-4, 1, xtol=1e-15)
    centre = first + radius * inward
    sweep = np.angle((first - centre) / (tip - centre)) % TURN
    arc = centre + (tip - centre) * np.exp(1j * np.linspace(0, sweep, POINTS))
    angles = np.linspace(scrolls.start, scrolls.start + age, POINTS)
    half = np.concatenate([arc, fixed(angles), orbiting(angles[::-1])])
    expected = scrolls.height * area(half, orbit - half)
    found = scrolls.centre_volume(age) + scrolls.pair_volume(age)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("scrolls", SCROLLS)
def test_a_scroll_expands_by_its_volume_ratio(scrolls):
    assert scrolls.pair_volume(TURN) == pytest.approx(scrolls.intake)
    assert scrolls.pair_volume(scrolls.release) / scrolls.intake == pytest.approx(
        scrolls.volume_ratio
    )


@pytest.mark.parametrize("spool", [Spool(0.125, 0.02, 0.2, 0.02), Spool(0.05, 0.012, 0.1, 0.0)])
@pytest.mark.parametrize("age", [0.5, 2.0, 3.0, 3.17, 4.0, 4.712, 6.2, 6.33, 7.0, 9.0])
def test_spool_chambers_have_the_area_between_rotor_bore_and_vane(spool, age):
    def corners(angle, offset, radius, centre):
        """Where a flank cuts a circle, as an angle about its centre, kept within the crescent."""

        def point(reach):
            return (reach + 1j * offset) * np.exp(1j * angle) - centre

        reach = brentq(lambda x: abs(point(x)) - radius, 0.4 * radius, 1, xtol=1e-15)
        return np.clip(angle + np.angle(point(reach) / np.exp(1j * angle)), 0, TURN)

    half, walls = spool.vane_thickness / 2, []
    for radius, centre in ((spool.stator_radius, -spool.eccentricity), (spool.rotor_radius, 0)):
        ends = corners(age - math.pi, half, radius, centre), corners(age, -half, radius, centre)
        walls.append(centre + radius * np.exp(1j * np.linspace(*ends, POINTS)))
    expected = spool.length * area(walls[0], walls[1][::-1])
    assert spool.volume(age) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("lobes", [(4, 6), (3, 5), (5, 6)])
def test_a_screws_chamber_is_the_sum_of_its_cross_sections(lobes):
    rotors = Rotors(*lobes, 0.1, 0.062, 0.16, math.radians(280), 1.2e-3)
    pitch, trip = TURN / lobes[0], math.pi * (1 + lobes[1] / lobes[0])

    def section(angle):
        return 1.2e-3 * math.sin(math.pi / 2 * np.clip(min(angle, trip - angle) / pitch, 0, 1)) ** 2

    for age in np.linspace(0, rotors.life, 12):
        expected = quad(lambda z, a=age: section(a - rotors.wrap * z / 0.16), 0, 0.16, epsabs=1e-13)
        assert float(rotors.volume(age)) == pytest.approx(expected[0], rel=1e-6, abs=1e-13)


def test_the_pressure_angle_lies_between_the_grooves_normal_and_the_rollers_path():
    cam = Cam(2.6, 0.9, 0.5, 0.15, 0.06, 0.17)
    angle = np.linspace(0, 2.6, 20001)
    middle = brentq(lambda a: abs(0.17 - 0.06 * np.exp(-1j * a)) - 0.15, 0, math.pi)
    arm = 0.06 * np.exp(-1j * (middle + 0.5 * (cam.lift(ca.DM(angle)).full()[:, 0] - 0.5)))
    groove = (0.17 - arm) * np.exp(-1j * angle)  # the roller's track on the cam
    tangent = np.gradient(groove) * np.exp(1j * angle)
    pressure_angle = np.abs(np.arctan((tangent / arm).imag / (tangent / arm).real))
    assert float(cam.steepest(True)) == pytest.approx(pressure_angle[:10000].max(), abs=1e-4)
    assert float(cam.steepest(False)) == pytest.approx(pressure_angle[10000:].max(), abs=1e-4)


def test_the_valve_starts_and_stops_with_no_jerk():
    cam = Cam(2.6, 1.0, 0.5, 0.15, 0.06, 0.17)
    for near in (1e-3, 2e-3):
        distances = cam.lift(near), 1 - cam.lift(1 - near), cam.lift(2.6 - near)
        assert distances == pytest.approx([35 * near**4] * 3, rel=0.01)


@pytest.mark.parametrize("name", ["piston", "scroll", "screw", "spool"])
def test_drawn_chambers_are_finite_at_every_angle(name):
    system = vanecycle.load(name).problem.system
    for angle in np.linspace(0, 3 * TURN, 19):
        shapes = system.machine.outline(system.physics, angle)
        assert all(np.isfinite(shape.points).all() for shape in shapes)
        assert len({shape.chamber for shape in shapes if shape.role == "chamber"}) >= 2
