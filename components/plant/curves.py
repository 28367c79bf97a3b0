"""The exact temperature along one side of an exchanger, as cubics through solved states.

Pressure changes in proportion to the heat passed. A fluid that condenses has a liquid, a wet and a
vapour zone, and any may vanish. Above the critical pressure the middle zone is a narrow band of
densities about the critical one.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import casadi as ca

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Component, Equations, Expr, Variable
from vanecycle.components.phase import phase_proof
from vanecycle.components.plant.holdup import polyline
from vanecycle.components.plant.media import DOME_TOP, Medium, boiling_point
from vanecycle.components.plant.pieces import Knot, Pieces, part_of_piece

# A saturated end keeps this share of a zone, so that slopes by subcooling or superheat hold at 0.
SLIVER = 1e-7
LEAST_SPAN = 1e-3  # J/kg
# Shares of a zone's heat, from saturation, where the heat capacity varies most. They keep the
# curve within 0.015 K of the isobar, for CO₂, water and organic fluids at their critical pressures.
_LIQUID_KNOTS, _VAPOUR_KNOTS = (0.06, 0.17, 0.41), (0.14, 0.31, 0.61)
_ISOCHORE_SLOPE = 7.0  # d ln p / d ln T at most fluids' critical points: Riedel's factor
_LIQUID_PIECES = 4  # of an incompressible liquid


class Isothermal:
    """A side so large, or so well stirred, that it has one temperature: an ambient, or a bath."""

    phase_changes: Sequence[Expr] = ()

    def __init__(self, temperature: Expr) -> None:
        self._temperature = temperature

    def temperatures(self, shares: Expr) -> Expr:
        return self._temperature * ca.DM.ones(shares.numel())


class SideCurve(Component):
    """A side whose fluid never changes phase.

    While heat runs the wrong way, its cold end has the higher enthalpy. So the curve is laid from
    `low` to `high` enthalpy, and turned round if need be.
    """

    phase_changes: Sequence[Expr] = ()

    def __init__(self, cold_end: Any, hot_end: Any) -> None:
        self._medium: Medium = cold_end.level.medium
        self._forward = hot_end.enthalpy >= cold_end.enthalpy - LEAST_SPAN
        ends = [[getattr(end, name) for name in Knot._fields[1:]] for end in (cold_end, hot_end)]
        self._low, self._high = (
            Knot(share, *(self._either(a, b) for a, b in zip(*pair, strict=True)))
            for share, pair in enumerate((ends, ends[::-1]))
        )
        self._span = ca.fmax(self._high.enthalpy - self._low.enthalpy, LEAST_SPAN)
        self._knots = [self._low, *self._inner_knots(), self._high]
        self._pieces = self._lay(self._knots)

    def _lay(self, knots: list[Knot]) -> Pieces:
        return Pieces(knots, self._span)

    def _either(self, forward: Expr, backward: Expr) -> Expr:
        return forward if forward is backward else ca.if_else(self._forward, forward, backward)

    def _inner_knots(self) -> list[Knot]:
        fluid, low, high, knots = self._medium.fluid, self._low, self._high, []
        for piece in range(1, _LIQUID_PIECES) if isinstance(fluid, Incompressible) else ():
            assert isinstance(fluid, Incompressible)
            pressure, temperature = _between(low, high, piece / _LIQUID_PIECES)[1:3]
            enthalpy = fluid.enthalpy(pressure, temperature)
            share = clip((enthalpy - low.enthalpy) / self._span, 0, 1)
            capacity, density = fluid.heat_capacity(temperature), fluid.density(temperature)
            knots.append(Knot(share, pressure, temperature, density, enthalpy, 0, capacity, 0))
        return knots

    def temperatures(self, shares: Expr) -> Expr:
        return self._low.temperature + self._rises(self._either(shares, 1 - shares))

    def _rises(self, shares: Expr) -> Expr:
        return self._pieces(shares)

    def volumes(self, shares: Expr) -> Expr:
        """The specific volume, in a line from knot to knot."""
        pairs = zip(self._knots, self._knot_densities(), strict=True)
        knots = [(knot.share, 1 / density) for knot, density in pairs]
        return polyline(knots, self._either(shares, 1 - shares))

    def _knot_densities(self) -> list[Expr]:
        return [knot.density for knot in self._knots]


def _between(first: Knot, last: Knot, part: Expr) -> Knot:
    return Knot(*(a + part * (b - a) for a, b in zip(first, last, strict=True)))


class Edge(Component):
    """The bubble or the dew point. Over the dome's top it keeps its density, and warms.

    Below the triple point's pressure there is no liquid, and it stays at that point.
    """

    def __init__(
        self, fluid: Fluid, pressure: Expr, vapour: bool, path: Callable[[Expr], Expr] | None = None
    ) -> None:
        """On a side that loses pressure, `path` gives that pressure at any enthalpy."""
        assert fluid.critical_pressure is not None
        pressure = ca.fmax(pressure, fluid.saturation(fluid.minimum_temperature).pressure)
        self._density, self._boiling = boiling_point(fluid, pressure, vapour)
        self._pressure, self._inwards = pressure, -SLIVER if vapour else SLIVER
        self.over_the_top = pressure > DOME_TOP * fluid.critical_pressure
        guess = self._estimated_warming(fluid, pressure)
        self.warming = Variable("K", guess=guess, nominal=100.0, step=50.0, averaged=True)
        self._found = fluid.single_phase(self._density, self._boiling + self.warming)
        if path is not None:
            self._pressure = ca.if_else(self.over_the_top, path(self._found.enthalpy), pressure)

    def _estimated_warming(self, fluid: Fluid, pressure: Expr) -> Expr:
        """Along the isochore, which is nearly straight. From zero, the sides could cross."""
        assert fluid.critical_pressure is not None
        top = DOME_TOP * fluid.critical_pressure
        excess = ca.fmax(pressure - top, 0)
        warming = self._boiling * excess / (_ISOCHORE_SLOPE * top)
        reached = fluid.single_phase(self._density, self._boiling + warming).pressure - top
        return warming * excess / ca.fmax(reached, 1e-6 * top)

    def knot(self, low: Knot, span: Expr) -> Knot:
        """Its share may lie beyond the side's ends."""
        enthalpy = self._found.energy + self._pressure / self._density
        share = (enthalpy - low.enthalpy) / span + self._inwards
        temperature, capacity = self._boiling + self.warming, self._found.heat_capacity
        return Knot(
            share,
            self._pressure,
            temperature,
            self._density,
            enthalpy,
            self._found.entropy,
            capacity,
            self._found.sound_speed,
        )

    def equations(self) -> Equations:
        excess = self._found.pressure / self._pressure - 1
        yield "pressure", ca.if_else(self.over_the_top, excess, self.warming / self._boiling), 0


class SolvedKnot(Component):
    """One phase at a pressure and an enthalpy. It counts only while its zone `exists`."""

    def __init__(self, medium: Medium, wanted: Knot, is_liquid: bool, exists: Expr) -> None:
        fluid = self._fluid = medium.fluid
        assert isinstance(fluid, Fluid)
        self._wanted, self._is_liquid, self._exists = wanted, is_liquid, exists
        density, temperature = medium.estimate(wanted.pressure, wanted.enthalpy)
        self.log_density = Variable(guess=ca.log(density), step=0.7, averaged=True)
        self.log_temperature = Variable(
            guess=ca.log(temperature), nominal=0.3, step=0.3, averaged=True
        )
        density, temperature = ca.exp(self.log_density), ca.exp(self.log_temperature)
        self._found = found = fluid.single_phase(density, temperature)
        self.knot = wanted._replace(
            temperature=temperature,
            density=density,
            entropy=found.entropy,
            heat_capacity=found.heat_capacity,
            sound_speed=found.sound_speed,
        )

    def equations(self) -> Equations:
        assert isinstance(self._fluid, Fluid)
        yield "pressure", self._found.pressure, self._wanted.pressure
        yield "enthalpy", self._found.enthalpy, self._wanted.enthalpy
        state = self.knot.density, self.knot.temperature, self._found
        branch, *_ = phase_proof(self._fluid, *state, self._is_liquid)
        yield replace(branch, margin=ca.if_else(self._exists, branch.margin, 1))


class ZonedSide(SideCurve):
    """A side whose fluid may boil or condense. `bounds` are the ends of its three zones."""

    def __init__(self, cold_end: Any, hot_end: Any, edges: Sequence[Edge] | None) -> None:
        """`edges` are those of its one pressure, which other sides may share."""
        self._isobaric = edges is not None
        self.edges, self.solved = list(edges or ()), list[SolvedKnot]()
        self._densities: list[Expr] = []  # of the solved knots; in a vanished zone, its end's
        super().__init__(cold_end, hot_end)
        bubble, dew = (knot.share for knot in self.bounds[1:3])
        self.phase_changes = self._either(bubble, 1 - dew), self._either(dew, 1 - bubble)

    def _inner_knots(self) -> list[Knot]:
        fluid, low, high = self._medium.fluid, self._low, self._high
        assert isinstance(fluid, Fluid)
        if not self._isobaric:
            self.edges = [
                Edge(fluid, self._edge_pressure(fluid, v), v, self._pressure_at)
                for v in (False, True)
            ]
        bubble, dew = (edge.knot(low, self._span) for edge in self.edges)
        self._bounds = low, _within(bubble, low, high), _within(dew, low, high), high
        liquid = [self._solve(self.bounds[1], low, bubble, part, True) for part in _LIQUID_KNOTS]
        vapour = [self._solve(self.bounds[2], high, dew, part, False) for part in _VAPOUR_KNOTS]
        return [*liquid[::-1], *self.bounds[1:3], *vapour]

    @property
    def bounds(self) -> tuple[Knot, ...]:
        return self._bounds

    def _knot_densities(self) -> list[Expr]:
        low, bubble, dew, high = (knot.density for knot in self.bounds)
        count = len(_LIQUID_KNOTS)
        return [low, *self._densities[:count][::-1], bubble, dew, *self._densities[count:], high]

    def _pressure_at(self, enthalpy: Expr) -> Expr:
        share = clip((enthalpy - self._low.enthalpy) / self._span, 0, 1)
        return _between(self._low, self._high, share).pressure

    def _edge_pressure(self, fluid: Fluid, vapour: bool) -> Expr:
        """Where the fluid's enthalpy overtakes that of saturation, by two secant steps."""
        low, high = self._low, self._high

        def shortfall(knot: Knot) -> Expr:
            pressure = ca.fmax(knot.pressure, fluid.saturation(fluid.minimum_temperature).pressure)
            edge = fluid.single_phase(*boiling_point(fluid, pressure, vapour))
            return edge.enthalpy - knot.enthalpy

        before = shortfall(low)
        slope = ca.fmax(before - shortfall(high), LEAST_SPAN)
        share = clip(before / slope, 0, 1)
        share = clip(share + shortfall(_between(low, high, share)) / slope, 0, 1)
        return _between(low, high, share).pressure

    def _solve(self, near: Knot, far: Knot, edge: Knot, part: float, is_liquid: bool) -> Knot:
        """A knot of the zone whose end is `near` saturation. A vanished zone's rest at `edge`."""
        exists = edge.share > 0 if is_liquid else edge.share < 1
        wanted = _between(near, far, part)
        wanted = wanted._replace(
            pressure=ca.if_else(exists, wanted.pressure, edge.pressure),
            enthalpy=ca.if_else(exists, wanted.enthalpy, edge.enthalpy),
        )
        self.solved.append(SolvedKnot(self._medium, wanted, is_liquid, exists))
        found = self.solved[-1].knot
        self._densities.append(ca.if_else(exists, found.density, far.density))
        return found._replace(temperature=ca.if_else(exists, found.temperature, far.temperature))

    def _lay(self, knots: list[Knot]) -> Pieces:
        is_wet = ca.DM([piece == len(_LIQUID_KNOTS) + 1 for piece in range(len(knots) - 1)])
        pieces = Pieces(knots, self._span, 1 - is_wet + is_wet * self.edges[1].over_the_top)
        if not self._isobaric:
            pieces.throttle(1 - is_wet)
        pieces.conserve_entropy(self._medium.capacity, 1 - is_wet)
        return pieces

    def _rises(self, shares: Expr) -> Expr:
        bow = 0 if self._isobaric else self._bow(self.bounds[1], self.bounds[2], shares)
        return super()._rises(shares) + (1 - self.edges[1].over_the_top) * bow

    def _bow(self, start: Knot, end: Knot, shares: Expr) -> Expr:
        """By how much the boiling point exceeds a line, as it follows the falling pressure.

        It is taken as a parabola in the pressure's logarithm, which holds under vacuum too.
        """
        fluid, along = self._medium.fluid, part_of_piece(start, end, shares)
        assert isinstance(fluid, Fluid)
        growth = end.pressure / start.pressure - 1
        even = ca.fabs(growth) < 1e-7
        safe = ca.if_else(even, 1, growth)
        bent = ca.if_else(even, along, ca.log1p(along * safe) / ca.log1p(safe))
        pressures = start.pressure, ca.sqrt(start.pressure * end.pressure), end.pressure
        first, middle, last = map(fluid.saturation_temperature, pressures)
        bulge = 4 * middle - 2 * (first + last)
        return (bent - along) * (last - first) + bulge * bent * (1 - bent)


def _within(knot: Knot, low: Knot, high: Knot) -> Knot:
    """The knot itself, or the end of the side that it lies beyond.

    A saturated end takes the knot's slopes, as rounding decides whether its own are a wet state's.
    """
    found = Knot(
        *(
            ca.if_else(knot.share < 0, first, ca.if_else(knot.share > 1, last, own))
            for own, first, last in zip(knot, low, high, strict=True)
        )
    )
    near = ca.fabs(knot.share - found.share) < 100 * SLIVER
    return found._replace(
        heat_capacity=ca.if_else(near, knot.heat_capacity, found.heat_capacity),
        sound_speed=ca.if_else(near, knot.sound_speed, found.sound_speed),
    )
