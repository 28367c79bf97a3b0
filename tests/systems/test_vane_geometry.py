"""The vane machine's volumes, ports and forces, against drawings and Newton's laws."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import vanecycle
from vanecycle.systems.machines.vane.dimensions import Dimensions
from vanecycle.systems.machines.vane.geometry import CircularStator, CrossSection, EllipticStator
from vanecycle.systems.machines.vane.layout import Layout

BORE, OFFSET, ROTOR, THICKNESS, TIP = 0.05, 0.006, 0.0438, 0.004, 0.005


def in_circle(x, y):
    return np.hypot(x + OFFSET, y) < BORE


def in_ellipse(x, y):
    return np.hypot(x / (BORE - OFFSET), y / (BORE + OFFSET)) < 1


@pytest.mark.parametrize(
    ("shape", "inside"), [(CircularStator, in_circle), (EllipticStator, in_ellipse)]
)
def test_chamber_area_is_that_of_a_drawing(shape, inside):
    section = CrossSection(shape(BORE, OFFSET), ROTOR, THICKNESS, TIP)
    trailing, leading = 0.7, 1.9
    grid = np.arange(-0.0600, 0.0600, 5e-5) + 1.7e-5
    x, y = np.meshgrid(grid, grid[grid > 0])
    gas = inside(x, y) & (np.hypot(x, y) > ROTOR)
    for angle, side in ((trailing, 1), (leading, -1)):
        along = x * math.cos(angle) + y * math.sin(angle)
        across = y * math.cos(angle) - x * math.sin(angle)
        tip, tilt = section.track(angle)
        under_tip = (along < tip - TIP) | (np.hypot(along - tip + TIP, across) < TIP)
        gas &= ~((np.abs(across) < THICKNESS / 2) & under_tip)
        gas &= side * (across + TIP * math.sin(tilt)) > 0
    assert section.area(trailing, leading) == pytest.approx(gas.sum() * 5e-5**2, rel=1e-3)


@pytest.mark.parametrize("angle", [0.4, 1.5, 4.0])
def test_a_rounded_tip_just_touches_the_stator(angle):
    tip, _ = CrossSection(CircularStator(BORE, OFFSET), ROTOR, THICKNESS, TIP).track(angle)
    centre = (tip - TIP) * np.exp(1j * angle)
    nearest = minimize_scalar(
        lambda turn: abs(BORE * np.exp(1j * turn) - OFFSET - centre), bracket=(angle - 0.5, angle)
    )
    assert nearest.fun == pytest.approx(TIP, rel=1e-8)


def test_dexpand_holds_its_design_volume_at_cut_off():
    system = vanecycle.load("dexpand").problem.system
    sizes = Dimensions(system.machine, system.physics)
    # 2969 mm³ in the design workbook of github.com/janspale/DEXPAND
    assert sizes.chamber_volume(math.radians(58.2)) == pytest.approx(2969e-9, rel=0.01)


@pytest.mark.parametrize("sealed", [True, False])
@pytest.mark.parametrize(("vanes", "lobes"), [(2, 1), (5, 1), (4, 2), (7, 2)])
def test_chambers_fill_the_turn_and_meet_at_the_vanes(vanes, lobes, sealed):
    layout = Layout(vanes, lobes, sealed)
    angle = 0.3 * layout.period
    spans = [layout.span(cell, angle) for cell in layout.cells]
    assert sum(end - start for start, end in spans) == pytest.approx(2 * math.pi)
    for vane, lead in enumerate(layout.leads):
        behind, ahead = layout.neighbours(vane)
        for edge in (spans[behind][1], spans[ahead][0]):
            assert edge % layout.lobe == pytest.approx(angle + lead)


def test_a_round_hole_opens_by_the_area_of_its_segment():
    changes = {"machine.inlet.shape": "round", "machine.inlet.area": "1 mm^2", "machine.vanes": 3}
    traces = vanecycle.load("vane-air-300").set(changes).solve().traces
    chord = (np.degrees(traces["angle"]) + 120 - 360 - 52.5) / 7.5  # of the leading vane
    opening = np.abs(chord) < 0.99
    flow = traces["machine.inlets.0.mass_flow"]  # choked, so in proportion to the area
    wedge = np.arccos(-chord[opening])
    share = (wedge - np.sin(wedge) * np.cos(wedge)) / math.pi
    assert opening.sum() > 3
    assert flow[opening] / flow.max() == pytest.approx(share, abs=1e-3)
