"""A screw's drawing: the rotors' envelopes in their bores. No lobe's profile is modelled."""

import math

import numpy as np

from vanecycle.systems.machines.chambers.description import Physics
from vanecycle.systems.machines.drafting import features
from vanecycle.systems.machines.drafting.drawing import (
    Arc,
    Cut,
    Datum,
    Drawing,
    Item,
    Label,
    Line,
    Linear,
    Radial,
    View,
)
from vanecycle.systems.machines.drafting.features import TOP, box, centre_lines, fine
from vanecycle.systems.machines.outline import polar
from vanecycle.systems.machines.screw.description import ScrewDescription
from vanecycle.systems.machines.screw.geometry import Rotors

_WALL = 0.1  # of the diameter, as drawn


def drawing(machine: ScrewDescription, physics: Physics) -> Drawing:
    machine = machine.completed()
    rotors = machine.geometry
    ports = {"inlet.area": machine.inlet.area, "outlet.area": machine.outlet.area}
    data = [
        *([Datum("grooves", rotors.male_lobes, "")] if machine.is_single else _lobes(rotors)),
        Datum("groove_area", float(rotors.groove_area), "m^2"),
        Datum("displacement", float(rotors.displacement), "m^3"),
        Datum("volume_ratio", machine.volume_ratio, ""),
        *(Datum(name, area, "m^2") for name, area in ports.items() if area is not None),
        *(features.gap_data(machine.clearances) if physics.leakage else ()),
    ]
    grooves = "two facing grooves" if machine.is_single else "male and female groove"
    notes = [
        f"The model has no lobe profile. Any whose {grooves} add up to the groove area,"
        " and whose ports give the volume ratio, meets it.",
        "Sizes are nominal: the clearances are still to be taken off them.",
        features.UNDIMENSIONED,
    ]
    if machine.is_single:
        return Drawing(f"Single-screw {machine.role}", [_between_gates(rotors)], data, notes)
    return Drawing(f"Twin-screw {machine.role}", [_section(rotors), _plan(rotors)], data, notes)


def _lobes(rotors: Rotors) -> list[Datum]:
    lead = rotors.length * math.tau / rotors.wrap
    return [
        Datum("male_lobes", rotors.male_lobes, ""),
        Datum("female_lobes", rotors.female_lobes, ""),
        Datum("wrap_angle", rotors.wrap, "rad"),
        Datum("male_lead", lead),
        Datum("female_lead", lead * rotors.female_lobes / rotors.male_lobes),
    ]


def _between_gates(rotors: Rotors) -> View:
    """A single screw along its axis. Each gate is as wide as the rotor, and reaches its root."""
    tip, root, half = rotors.diameter / 2, rotors.root_diameter / 2, rotors.length / 2
    items: list[Item] = [
        Line("rotor", box(-tip, -half, tip, half), closed=True),
        Line("centre", [(0.0, -1.1 * half), (0.0, 1.1 * half)]),
        Linear("diameter", (-tip, half), (tip, half), "top", is_diameter=True),
        Linear("root_diameter", (-root, 0.0), (root, 0.0), "bottom", is_diameter=True),
        Linear("centre_distance", (0.0, 0.0), (root + tip, 0.0), "bottom", 1),
        Linear("length", (tip, -half), (tip, half), "right"),
    ]
    for centre in ((-root - tip, 0.0), (root + tip, 0.0)):
        items += [Arc("construction", tip, centre), *centre_lines(1.05 * tip, centre)]
        items.append(Label("GATE", (centre[0], tip), TOP))
    return View("The rotor between its gates", items)


def _offset(rotors: Rotors) -> float:
    """Half the distance between the axes, at which each rotor's tips reach the other's roots."""
    return (rotors.diameter + rotors.root_diameter) / 4


def _section(rotors: Rotors) -> View:
    tip, root, offset = rotors.diameter / 2, rotors.root_diameter / 2, _offset(rotors)
    outside = tip + _WALL * rotors.diameter
    items: list[Item] = []
    for sign, word in ((-1, "MALE"), (1, "FEMALE")):
        centre, facing, walls = (sign * offset, 0.0), TOP - sign * TOP, []
        for radius in (tip, outside):
            span = math.pi - math.acos(offset / radius)
            items.append(Arc("housing", radius, centre, facing - span, facing + span))
            walls.append(polar(radius, fine(facing - span, facing + span)) + centre)
        items += [
            Cut("housing", np.vstack([walls[0], walls[1][::-1]])),
            Cut("rotor", polar(root, fine(0, math.tau)) + centre),
            Arc("rotor", root, centre),
            Arc("construction", tip, centre),
            *centre_lines(1.05 * outside, centre),
            Label(word, (centre[0] + sign * root / 2, -root), -TOP),
        ]
    items += [
        Radial("diameter", tip, math.radians(135), (-offset, 0.0)),
        Radial("root_diameter", root, math.radians(45), (offset, 0.0)),
        Linear("centre_distance", (-offset, 0.0), (offset, 0.0), "bottom"),
    ]
    return View("Section", items)


def _plan(rotors: Rotors) -> View:
    """The rotors from above, with the helix of each lobe's tip where it can be seen."""
    tip, offset, length = rotors.diameter / 2, _offset(rotors), rotors.length
    items: list[Item] = [Line("rotor", box(-offset - tip, 0, offset + tip, length), closed=True)]
    along = np.linspace(0, 1, 241)
    for sign, lobes in ((-1, rotors.male_lobes), (1, rotors.female_lobes)):
        axis = sign * offset
        items.append(Line("centre", [(axis, -0.05 * length), (axis, 1.05 * length)]))
        for lobe in range(lobes):
            angle = (math.tau * lobe + rotors.wrap * rotors.male_lobes * along) / lobes
            points = np.column_stack([axis + sign * tip * np.cos(angle), length * along])
            seen = (np.sin(angle) >= 0) & (sign * points[:, 0] >= 0)
            cuts = np.flatnonzero(np.diff(seen)) + 1
            runs = zip(np.split(points, cuts), np.split(seen, cuts), strict=True)
            items += [Line("detail", run) for run, shown in runs if shown[0] and len(run) > 1]
    items.append(Linear("length", (offset + tip, 0.0), (offset + tip, length), "right"))
    return View("The lobes' tips, from above", items)
