"""The spool machine's cross-section, with top dead centre at the top, turning anticlockwise."""

import math

import numpy as np

from vanecycle.systems.machines.outline import Role, Shape, arc, bar, circle, polar
from vanecycle.systems.machines.spool.description import SpoolDescription, Window


def draw(machine: SpoolDescription, physics: object, angle: float) -> list[Shape]:
    spool = machine.geometry
    passed, angle = divmod(angle, math.pi)
    rim, rotor = 0.15 * spool.stator_radius, spool.rotor_radius

    def bore(first: float, last: float, beyond: float = 0.0) -> np.ndarray:
        angles = arc(first, last)
        reach = rotor + beyond + np.array([spool.protrusion(each) for each in angles.tolist()])
        return polar(reach, angles + math.pi / 2)

    def port(role: Role, window: Window, depth: float) -> Shape:
        outer = bore(window.start, window.end, rim)
        return Shape(role, np.vstack([outer, bore(window.end, window.start, depth * rim)]))

    lift = machine.cam.lift((angle - machine.valve.start) % math.pi)
    shapes = [
        Shape("housing", circle(spool.stator_radius + rim, 0, -spool.eccentricity)),
        port("inlet", machine.inlet, 0.6 * (1 - lift)),
        port("outlet", machine.outlet, 0),
    ]
    edges = [0, angle, angle + math.pi, 2 * math.pi]
    for index in range(3):
        sector = np.vstack([bore(edges[index], edges[index + 1]), [0, 0]])
        shapes.append(Shape("chamber", sector, f"chambers.{(index - int(passed)) % 3}"))
    tips = bore(angle, angle + math.pi)[[0, -1]]
    vane = bar(tips[0], tips[1], max(spool.vane_thickness, 0.01 * rotor))
    return [*shapes, Shape("rotor", circle(rotor)), Shape("detail", vane)]
