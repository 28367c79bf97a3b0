"""The lines of a schematic, each found by an A* search on a grid twice as fine as the placing's."""

import hashlib
import heapq
import pickle
from collections import defaultdict
from functools import lru_cache
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

from vanecycle.presenting.diagrams.schematic.placing import (
    FREE,
    Place,
    Wire,
    is_link,
    placements,
    ways,
)
from vanecycle.presenting.flowsheet import owner
from vanecycle.solvers import cache

# Costs, in steps of the grid. The last is paid only where there is no other way.
_BEND, _CROSSING, _CLOSE, _OVERLAP = 2.0, 8.0, 0.4, 60.0
_SHARED = 0.7  # of its cost: lines to or from one junction gather in a header
_EFFORT = 200  # the number of placements that are routed, times that of the lines


class Plan(NamedTuple):
    """Each part's place, and every point of each wire from the middle of one part to the next."""

    places: dict[str, Place]
    routes: list[list[complex]]
    cost: float


@lru_cache(maxsize=8)
def plan(parts: tuple[tuple[str, str], ...], wires: tuple[Wire, ...]) -> Plan:
    """`parts` are names with their kinds. The search is slow, so its result is kept on disk."""
    source = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    name = f"schematic-{hashlib.sha256(ascii((parts, wires, source)).encode()).hexdigest()[:32]}"
    if stored := cache.read(name):
        return pickle.loads(stored)
    cache.write(name, pickle.dumps(found := _best(parts, wires)))
    return found


def _best(parts: tuple[tuple[str, str], ...], wires: tuple[Wire, ...]) -> Plan:
    """The best of several placements, once routed."""
    kinds = dict(parts)
    tried = placements(kinds, list(wires))[: max(1, _EFFORT // len(wires))]
    return min((_routed(kinds, wires, places) for places in tried), key=lambda each: each.cost)


def _routed(kinds: dict[str, str], wires: tuple[Wire, ...], rough: dict[str, Place]) -> Plan:
    places = {name: Place(2 * at, heading) for name, (at, heading) in rough.items()}
    grid = _Grid(kinds, wires, places)
    spans = [abs(places[wire.end].at - places[wire.start].at) for wire in wires]
    routes: list[list[complex]] = [[] for _ in wires]
    total = 0.0
    for index in sorted(range(len(wires)), key=lambda k: (is_link(wires[k]), spans[k])):
        cost, routes[index] = grid.route(wires[index])
        total += cost
    return Plan(places, routes, total)


class _Grid:
    """What is in the way of the next wire."""

    def __init__(
        self, kinds: dict[str, str], wires: tuple[Wire, ...], places: dict[str, Place]
    ) -> None:
        self.kinds, self.places = kinds, places
        self.solid = {place.at for place in places.values()}
        self.stubs: dict[complex, list[Wire]] = defaultdict(list)  # kept for the wires of a port
        self.points: dict[complex, list[Wire]] = defaultdict(list)
        self.edges: dict[complex, list[tuple[Wire, complex]]] = defaultdict(list)  # by the middle
        middles: dict[str, complex] = {}
        for name, (at, _) in places.items():
            other = middles.setdefault(owner(name, kinds[name]), at)
            self.solid.update(at + (other - at) * step / 4 for step in range(4))
        for wire in wires:
            for name, directions in zip(wire[::2], ways(wire, kinds, places), strict=True):
                for direction in directions if len(directions) == 1 else ():
                    self.stubs[places[name].at + direction].append(wire)
        self.near = {at + step for at in self.solid for step in (1j, -1j, 1 + 1j, 1 - 1j)}
        self.near |= {at + step for at in self.solid for step in (-1 + 1j, -1 - 1j)}

    def route(self, wire: Wire) -> tuple[float, list[complex]]:
        start, end = self.places[wire.start].at, self.places[wire.end].at
        leaving, arriving = ways(wire, self.kinds, self.places)
        serial = count()
        queue: list = [(0.0, next(serial), 0.0, start, 0j, None)]
        before: dict[tuple[complex, complex], tuple[complex, complex] | None] = {}
        while True:
            _, _, cost, at, heading, previous = heapq.heappop(queue)
            if (at, heading) in before:
                continue
            before[at, heading] = previous
            if at == end and heading:
                break
            for step in (heading, heading * 1j, heading * -1j) if heading else leaving:
                onto = at + step
                if onto == end and -step not in arriving:
                    continue
                spent = cost + self._cost(wire, at, heading, step, onto == end)
                left = abs((end - onto).real) + abs((end - onto).imag)
                heapq.heappush(
                    queue, (spent + left, next(serial), spent, onto, step, (at, heading))
                )
        points, state = [at], before[at, heading]
        while state is not None:
            points.append(state[0])
            state = before[state]
        points.reverse()
        for first, second in pairwise(points):
            self.points[second].append(wire)
            self.edges[(first + second) / 2].append((wire, second - first))
        return cost, points

    def _cost(self, wire: Wire, at: complex, heading: complex, step: complex, ends: bool) -> float:
        onto, turns = at + step, bool(heading) and step != heading
        cost = (
            1 + _BEND * turns + _CLOSE * ((onto in self.near) + (bool(step.real) and onto.imag % 2))
        )
        for other, along in self.edges.get(at + step / 2, ()):
            if along != step or not self._joined(wire, other):
                return cost + _OVERLAP
        if at + step / 2 in self.edges:
            return _SHARED * cost
        if ends:
            return cost
        if onto in self.solid or wire not in self.stubs.get(onto, [wire]):
            return cost + 2 * _OVERLAP
        if any(not self._joined(wire, other) for other in self.points.get(onto, ())):
            cost += _CROSSING
        elif at in self.points and heading and at - heading / 2 not in self.edges:
            cost += _CROSSING * all(self._joined(wire, other) for other in self.points[at])
        if turns and any(not self._joined(wire, other) for other in self.points.get(at, ())):
            return cost + _OVERLAP
        return cost

    def _joined(self, wire: Wire, other: Wire) -> bool:
        """Whether both leave one junction, or both enter one, and so may run together."""
        if is_link(wire) or is_link(other):
            return wire[1:] == other[1:]
        ends = zip(wire[::2], other[::2], strict=True)
        return any(own == theirs and self.kinds[own] in FREE for own, theirs in ends)
