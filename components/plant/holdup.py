"""The mass and the energy of the fluid in a passage, whose vapour may outrun its liquid."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Protocol

import casadi as ca

from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Expr
from vanecycle.components.plant.kit import Kit, Point
from vanecycle.components.plant.media import Edges, Saturated

VoidFraction = Literal["homogeneous", "zivi"]
# The vapour's speed over the liquid's is their ratio of densities to this power.
SLIP_EXPONENTS = {"homogeneous": 0.0, "zivi": 1 / 3}
_NARROWEST = 1e-9  # of the heat: a zone that has vanished


class Contents(NamedTuple):
    """What a cubic metre of a passage holds on average."""

    mass: Expr
    energy: Expr


class Side(Protocol):
    """A passage's fluid against the share of the heat, which counts from its cold end."""

    phase_changes: Sequence[Expr]

    def volumes(self, shares: Expr) -> Expr:
        """The specific volume, if both phases had one speed."""


class Chords:
    """A `Side` whose specific volume is a line from each end or saturated state to the next."""

    def __init__(self, kit: Kit, cold_end: Point, hot_end: Point) -> None:
        self.phase_changes: Sequence[Expr] = ()
        first, last = 1 / cold_end.density, 1 / hot_end.density
        self._knots = [(0, first), (1, last)]
        if not cold_end.level.medium.condenses:
            return
        self.phase_changes = saturation_shares(kit, cold_end, hot_end)
        edges = zip(kit.edges(cold_end.level), kit.edges(hot_end.level), strict=True)
        for share, (near, far) in zip(self.phase_changes, edges, strict=True):
            volume = 1 / _along(near, far, share).density
            volume = ca.if_else(share <= 0, first, ca.if_else(share >= 1, last, volume))
            self._knots.insert(-1, (share, volume))

    def volumes(self, shares: Expr) -> Expr:
        return polyline(self._knots, shares)


def saturation_shares(kit: Kit, cold_end: Point, hot_end: Point) -> list[Expr]:
    """The shares of the heat at which a side passes its bubble point and its dew point."""
    shares = []
    for first, last in zip(kit.edges(cold_end.level), kit.edges(hot_end.level), strict=True):
        before, after = first.enthalpy - cold_end.enthalpy, last.enthalpy - hot_end.enthalpy
        shares.append(clip(before / ca.fmax(before - after, 1e-3), 0, 1))
    return shares


def polyline(knots: Sequence[tuple[Expr, Expr]], shares: Expr) -> Expr:
    """The line through each (share, value), at these `shares`."""
    found = knots[0][1]
    for (start, first), (end, last) in pairwise(knots):
        found += (last - first) * _part(shares, start, end)
    return found


def held(
    kit: Kit,
    ends: Sequence[Point],
    side: Side,
    cells: tuple[Expr, Expr] | None,
    void_fraction: VoidFraction,
) -> Contents:
    """The contents between the cold and the hot end, summed over cells.

    `cells` are their bounds, as shares of the heat, and their areas. None may span a bubble or a
    dew point. Without them, the heat is spread evenly.
    """
    cold, hot = ends
    if cells is None:
        bounds = ca.SX(ca.vertcat(0, *side.phase_changes, 1))
        cells = bounds, ca.diff(bounds)
    bounds, areas = cells
    middles, volumes = (bounds[1:] + bounds[:-1]) / 2, side.volumes(bounds)
    mass = _mean_reciprocal(volumes[:-1], volumes[1:])
    enthalpy = mass * (cold.enthalpy + middles * (hot.enthalpy - cold.enthalpy))
    if side.phase_changes:
        edges = [kit.edges(end.level) for end in ends]
        first, last = map(_dryness, ends, edges)
        quality = first + (last - first) * _part(bounds, *side.phase_changes)
        liquid, vapour = (_along(near, far, middles) for near, far in zip(*edges, strict=True))
        ratio = (vapour.density / liquid.density) ** (1 - SLIP_EXPONENTS[void_fraction])
        void = mean_void_fraction(quality[:-1], quality[1:], ratio)
        below, above = (1 - void) * liquid.density, void * vapour.density
        wet = ca.logic_and(middles > side.phase_changes[0], middles < side.phase_changes[1])
        mass = ca.if_else(wet, below + above, mass)
        enthalpy = ca.if_else(wet, below * liquid.enthalpy + above * vapour.enthalpy, enthalpy)
    mass, enthalpy = (ca.dot(areas, each) / ca.sum1(areas) for each in (mass, enthalpy))
    return Contents(mass, enthalpy - (cold.pressure + hot.pressure) / 2)


def mean_void_fraction(first: Expr, last: Expr, ratio: Expr) -> Expr:
    """The mean of x/(x + (1 − x) `ratio`), as the quality x goes from `first` to `last`.

    `ratio` is the vapour's density over the liquid's, times the vapour's speed over the liquid's.
    """
    start, end = (ratio + (1 - ratio) * quality for quality in (first, last))
    return (1 - ratio * _mean_reciprocal(start, end)) / (1 - ratio)


def evenly_heated(start: Any, end: Any) -> Contents:
    """The contents of one zone, along which specific volume and enthalpy are lines."""
    growth = start.density / end.density - 1
    even = ca.fabs(growth) < 1e-4
    safe = ca.if_else(even, 1, growth)
    # The means of ρ/ρ₀ and of x ρ/ρ₀, as x goes from 0 to 1.
    moment = ca.if_else(even, 1 / 2 - growth / 3, (1 - ca.log1p(safe) / safe) / safe)
    mean = 1 - growth * moment
    enthalpy = start.density * (mean * start.enthalpy + moment * (end.enthalpy - start.enthalpy))
    return Contents(start.density * mean, enthalpy - (start.pressure + end.pressure) / 2)


def _mean_reciprocal(first: Expr, last: Expr) -> Expr:
    """The mean of 1/y, as y goes in a line from `first` to `last`."""
    growth = last / first - 1
    even = ca.fabs(growth) < 1e-4
    safe = ca.if_else(even, 1, growth)
    return ca.if_else(even, 1 - growth / 2 + growth**2 / 3, ca.log1p(safe) / safe) / first


def _dryness(point: Point, edges: Edges) -> Expr:
    """The quality by the specific volume, which has a meaning above the critical pressure too."""
    liquid, vapour = (1 / edge.density for edge in edges)
    return clip((1 / point.density - liquid) / (vapour - liquid), 0, 1)


def _along(near: Saturated, far: Saturated, share: Expr) -> Saturated:
    if near is far:
        return near
    return Saturated(*(a + share * (b - a) for a, b in zip(near, far, strict=True)))


def _part(shares: Expr, start: Expr, end: Expr) -> Expr:
    return clip((shares - start) / ca.fmax(end - start, _NARROWEST), 0, 1)
