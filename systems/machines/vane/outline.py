"""The vane machine's cross-section, with the seal line at the top, turning clockwise."""

import math
from typing import Any

import casadi as ca
import numpy as np

from vanecycle.systems.machines.outline import Role, Shape, arc, bar, circle, polar
from vanecycle.systems.machines.vane.description import VaneDescription, VanePhysics
from vanecycle.systems.machines.vane.dimensions import Dimensions

_WALL = 0.16  # of the stator's radius, as drawn
_THINNEST = 0.012  # of the stator's radius: a vane of no thickness must still show


def draw(machine: VaneDescription, physics: VanePhysics, angle: float) -> list[Shape]:
    sizes = Dimensions(machine, physics)
    wall = _WALL * machine.stator_radius
    shapes = [Shape("housing", _bore(sizes, 0, math.tau, wall))]
    sides: tuple[Role, ...] = "inlet", "outlet"
    for side in sides:
        for port in machine.windows(side).values():
            for lobe in np.arange(sizes.layout.lobes) * sizes.layout.lobe:
                start, end = lobe + port.start, lobe + port.end
                edges = _bore(sizes, start, end, 1.25 * wall), _bore(sizes, end, start)
                shapes.append(Shape(side, np.vstack(edges)))
    shapes += [Shape("rotor", circle(sizes.rotor_radius)), *_chambers(sizes, angle)]
    for index in range(machine.vanes):
        shapes += _vane(sizes, angle + index * sizes.layout.pitch)
    return shapes


def _points(radius: Any, angle: Any) -> np.ndarray:
    return polar(radius, math.pi / 2 - angle)


def _bore(sizes: Dimensions, start: float, end: float, beyond: float = 0.0) -> np.ndarray:
    angles = arc(start, end)
    return _points(sizes.stator.reach(ca.DM(angles)).full().ravel() + beyond, angles)


def _chambers(sizes: Dimensions, angle: float) -> list[Shape]:
    """After each period, every chamber has moved on to its successor's cell."""
    layout = sizes.layout
    periods, phase = divmod(angle, layout.period)
    moved = int(periods) * layout.abreast
    shapes = []
    for index, cell in enumerate(layout.cells):
        start, end = np.add(layout.span(cell, phase), (index + moved) % layout.lobes * layout.lobe)
        points = np.vstack([_bore(sizes, start, end), _points(sizes.rotor_radius, arc(end, start))])
        shapes.append(Shape("chamber", points, f"chambers.{(index - moved) % len(layout.cells)}"))
    return shapes


def _vane(sizes: Dimensions, angle: float) -> list[Shape]:
    """An ideal machine's vanes have no height, so they are drawn with the default one."""
    tip = float(sizes.section.track(angle).tip)
    root = max(tip - float(sizes.vane_height), 0.0)
    floor = min(max(float(sizes.slot_root), 0.0), root)
    width = max(sizes.thickness, _THINNEST * sizes.machine.stator_radius)
    (outward,) = _points(1.0, angle)
    return [
        Shape("void", bar(floor * outward, sizes.rotor_radius * outward, width)),
        Shape("detail", bar(root * outward, tip * outward, width)),
    ]
