"""The rotors' surface unrolled, as no single cross-section cuts every chamber.

The inlet's end is on the left and the grooves travel upwards, from the mesh and back to it.
"""

import numpy as np

from vanecycle.systems.machines.outline import Shape, bar
from vanecycle.systems.machines.screw.description import ScrewDescription

_LAND = 0.12  # of a pitch: the lobe drawn between two grooves


def draw(machine: ScrewDescription, physics: object, angle: float) -> list[Shape]:
    rotors, chambers = machine.geometry, machine.layout()
    length, radius = rotors.length, rotors.diameter / 2
    around, rim = rotors.round_trip - rotors.pitch, 0.06 * length
    top = radius * around
    shapes = [
        Shape("housing", bar((-rim, top / 2), (length + rim, top / 2), top + 2 * rim)),
        Shape("inlet", bar((-rim, top / 8), (0, top / 8), top / 4)),
        Shape("outlet", bar((length, 3 * top / 4), (length + rim, 3 * top / 4), top / 2)),
        Shape("rotor", bar((0, top / 2), (length, top / 2), top)),
    ]
    along = np.linspace(0, 1, 41)
    for index in range(chambers):
        age = (angle + index * rotors.pitch) % (chambers * rotors.pitch)
        ahead = age - rotors.wrap * along
        edges = np.clip([ahead, ahead - (1 - _LAND) * rotors.pitch], 0, around)
        seen = edges[0] > edges[1]
        if seen.sum() > 1:
            x = length * along[seen]
            y = radius * np.r_[edges[0, seen], edges[1, seen][::-1]]
            shapes.append(
                Shape("chamber", np.column_stack([np.r_[x, x[::-1]], y]), f"chambers.{index}")
            )
    return shapes
