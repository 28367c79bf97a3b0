"""The cylinders side by side, each above its own crank."""

import math

from vanecycle.systems.machines.outline import Shape, bar, circle
from vanecycle.systems.machines.piston.description import PistonDescription, Valve


def draw(machine: PistonDescription, physics: object, angle: float) -> list[Shape]:
    crank = machine.geometry
    spacing = 1.5 * max(crank.bore, 2.4 * crank.throw)
    return [
        shape
        for index in range(machine.cylinders)
        for shape in _cylinder(
            machine, angle + 2 * math.pi * index / machine.cylinders, index * spacing, index
        )
    ]


def _cylinder(machine: PistonDescription, angle: float, x: float, index: int) -> list[Shape]:
    crank = machine.geometry
    bore, throw = crank.bore, crank.throw
    rod, crown = machine.rod_length or 3 * throw, 0.3 * bore
    head = throw + rod + crown + crank.dead_volume / crank.piston_area
    top = head - crank.volume(angle) / crank.piston_area
    foot, roof = rod - throw - crown, head + 0.15 * bore
    pin, wrist = (x + throw * math.sin(angle), throw * math.cos(angle)), (x, top - crown)
    shapes = [
        Shape("housing", bar((x, foot), (x, roof), 1.3 * bore)),
        Shape("void", bar((x, foot), (x, head), bore)),
        Shape("chamber", bar((x, top), (x, head), bore), f"chambers.{index}"),
        Shape("rotor", bar((x, top - 2 * crown), (x, top), bore)),
        Shape("rotor", circle(1.2 * throw, x)),
    ]
    if machine.rod_length is None:
        yoke = bar((x - 1.2 * throw, pin[1]), (x + 1.2 * throw, pin[1]), 0.12 * bore)
        shapes += [Shape("detail", yoke), Shape("detail", bar((x, pin[1]), wrist, 0.12 * bore))]
    else:
        shapes.append(Shape("detail", bar(pin, wrist, 0.12 * bore)))
    for valve, side in ((machine.inlet, x - bore / 4), (machine.outlet, x + bore / 4)):
        seat = head if _is_open(valve, angle) else (head + roof) / 2
        port = bar((side, seat), (side, roof + 0.1 * bore), bore / 4)
        shapes.append(Shape("inlet" if valve is machine.inlet else "outlet", port))
    return shapes


def _is_open(valve: Valve, angle: float) -> bool:
    return (angle - valve.start) % (2 * math.pi) < valve.end - valve.start
