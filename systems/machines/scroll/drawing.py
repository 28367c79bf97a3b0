"""The scroll machine's drawing: both scrolls in mesh, and a section through the fixed one."""

import math

import numpy as np

from vanecycle.systems.machines.chambers.description import Physics
from vanecycle.systems.machines.drafting import features
from vanecycle.systems.machines.drafting.drawing import (
    Arc,
    Datum,
    Drawing,
    Line,
    Linear,
    Radial,
    View,
)
from vanecycle.systems.machines.drafting.features import centre_lines, solid
from vanecycle.systems.machines.scroll.description import ScrollDescription
from vanecycle.systems.machines.scroll.geometry import TURN, Involutes
from vanecycle.systems.machines.scroll.outline import wall

_POINTS_A_TURN = 720  # a chord then leaves a flank by a hundred thousandth of its radius


def drawing(machine: ScrollDescription, physics: Physics) -> Drawing:
    machine = machine.completed()
    scrolls = machine.geometry
    hole = machine.centre_port.area or math.pi * scrolls.arc_radius**2
    data = [
        Datum("orbit_radius", scrolls.orbit_radius),
        Datum("start_angle", machine.start_angle, "rad"),
        Datum("inner_start_angle", scrolls.start, "rad"),
        Datum("end_angle", scrolls.end, "rad"),
        Datum("centre_arc_radius", scrolls.arc_radius),
        Datum("centre_port.area", hole, "m^2"),
        Datum("intake_volume", scrolls.intake, "m^3"),
        Datum("volume_ratio", machine.volume_ratio, ""),
        *(features.gap_data(machine.clearances) if physics.leakage else ()),
    ]
    notes = [
        "A flank is x = r cos φ + s sin φ, y = r sin φ − s cos φ, where r is the base radius, and "
        "s = r φ ± thickness/2 for the outer and the inner flank.",
        "The outer flank begins at the start angle. One arc joins it to the inner flank.",
        "The orbiting scroll is the fixed one, turned by 180°.",
        "Sizes are nominal: the clearances are still to be taken off them.",
        features.UNDIMENSIONED,
    ]
    return Drawing(f"Scroll {machine.role}", [_in_mesh(scrolls), _section(scrolls)], data, notes)


def _in_mesh(scrolls: Involutes) -> View:
    fixed, radius = wall(scrolls, _POINTS_A_TURN), float(scrolls.outer_diameter) / 2
    orbit = np.array([scrolls.orbit_radius, 0.0])
    items = [
        *solid("housing", fixed),
        *solid("rotor", orbit - fixed),
        *centre_lines(1.05 * radius + scrolls.orbit_radius),
        *(Arc("construction", each) for each in (scrolls.base_radius, radius)),
        Radial("base_radius", scrolls.base_radius, math.radians(135), is_diameter=False),
        Radial("outer_diameter", radius, math.radians(45)),
        Linear("orbit_radius", (0.0, 0.0), (scrolls.orbit_radius, 0.0), "bottom"),
    ]
    return View("The scrolls in mesh", items)


def _section(scrolls: Involutes) -> View:
    """Along a tangent of the base circle, which crosses every turn of the wall squarely."""
    pitch, thickness, height = TURN * scrolls.base_radius, scrolls.thickness, scrolls.height
    turns = max(2, math.floor((scrolls.end - scrolls.start) / TURN))
    teeth = [
        (turn * pitch + x, y)
        for turn in range(turns)
        for x, y in ((0, 0), (0, height), (thickness, height), (thickness, 0))
    ]
    left, right, base = -thickness, teeth[-1][0] + thickness, -1.5 * thickness
    edge = np.array([(left, base), (left, 0), *teeth, (right, 0), (right, base)])
    items = [
        *solid("housing", edge),
        Line("construction", [(left, 0), (right, 0)]),
        Linear("thickness", (pitch, height), (pitch + thickness, height), "top"),
        Linear("pitch", (0.0, height), (pitch, height), "top", 1),
        Linear("height", (left, 0.0), (0.0, height), "left"),
    ]
    return View("Across the wall", items)
