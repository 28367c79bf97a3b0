"""The least value of a curve between the nodes of a mesh, by a parabola through three of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.periodic.events import COINCIDENT


class Trough(NamedTuple):
    """A curve's least `value`, and its derivatives by the values and the angles of some `nodes`."""

    value: float
    nodes: slice
    weights: tuple[float, ...]
    by_angles: tuple[float, ...]


def trough(curve: np.ndarray, angles: Sequence[float], segments: Sequence[int]) -> Trough:
    """`curve` has a value for each node, of these `angles` and in these `segments` between events.

    A curve may have a corner at an event, so no parabola reaches across one. The lowest node alone
    would move with the mesh, and give a derivative that is out by the curve's slope there.
    """
    lowest, last = int(curve.argmin()), len(curve) - 1
    segment = segments[lowest]
    begins = lowest == 0 or segments[lowest - 1] != segment
    ends = lowest == last or segments[lowest + 1] != segment
    first = lowest if begins else lowest - 2 if ends else lowest - 1
    if first >= 0 and first + 2 <= last and segments[first] == segments[first + 2]:
        nodes = slice(first, first + 3)
        if found := _vertex(nodes, curve[nodes].tolist(), angles[nodes]):
            return found
    return Trough(curve[lowest], slice(lowest, lowest + 1), (1.0,), (0.0,))


def _vertex(nodes: slice, values: list[float], angles: Sequence[float]) -> Trough | None:
    """None unless the parabola is lowest between its ends. Plain floats are quickest here."""
    (a, b, c), before, after = values, angles[0] - angles[1], angles[2] - angles[1]
    if min(-before, after) <= COINCIDENT:
        return None
    falling, rising = (a - b) / before, (c - b) / after
    bend = (rising - falling) / (after - before)
    slope = rising - bend * after
    if not (bend > 0 and before < (at := -slope / (2 * bend)) < after):
        return None
    u = at * (at - after) / (before * (before - after))
    w = at * (at - before) / (after * (after - before))
    v = 1 - u - w
    by_angles = -u * (slope + 2 * bend * before), -v * slope, -w * (slope + 2 * bend * after)
    return Trough(b + slope * at / 2, nodes, (u, v, w), by_angles)
