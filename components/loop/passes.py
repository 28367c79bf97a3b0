"""The working fluid's side of an exchanger: liquid, wet and vapour zones, which may vanish.

Pressure falls in proportion to the heat passed. Above the critical pressure the middle zone is
the narrow band of densities about the critical one, where the heat capacity peaks.
"""

from typing import NamedTuple

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Component, Equations, Expr, FluidPort, Variable
from vanecycle.components.loop.inline import DropLaw, Inline
from vanecycle.components.loop.saturation import DOME_TOP, boiling_point
from vanecycle.components.loop.sides import (
    Knot,
    OnIsobar,
    Piece,
    Side,
    along,
    coldness_between,
    pieces,
)
from vanecycle.components.phase import Phase
from vanecycle.components.state import State

# A saturated end keeps this share of a zone, so that slopes by subcooling or superheat hold at 0.
_SLIVER = 1e-6
# Of a zone's temperatures, from saturation, where heat capacity varies most.
_KNOTS = 1 / 9, 4 / 9


class Point(NamedTuple):
    """Where a zone begins or ends."""

    share: Expr
    pressure: Expr
    temperature: Expr
    density: Expr
    enthalpy: Expr
    heat_capacity: Expr


class Edge(Component):
    """The bubble or the dew point. Over the dome's top it keeps its density and warms."""

    def __init__(self, fluid: Fluid, pressure: Expr, vapour: bool) -> None:
        assert fluid.critical_pressure is not None
        self._density, boiling = boiling_point(fluid, pressure, vapour)
        self._pressure, self._boiling = pressure, boiling
        self._inwards = -_SLIVER if vapour else _SLIVER
        self._over_the_top = pressure > DOME_TOP * fluid.critical_pressure
        self.warming = Variable("K", guess=0.0, nominal=100.0, step=50.0)
        self._found = fluid.single_phase(self._density, boiling + self.warming)

    def point(self, low: Point, high: Point) -> Point:
        found, temperature = self._found, self._boiling + self.warming
        share = (found.enthalpy - low.enthalpy) / _span(low, high) + self._inwards
        return Point(
            share, self._pressure, temperature, self._density, found.enthalpy, found.heat_capacity
        )

    def equations(self) -> Equations:
        excess = self._found.pressure / self._pressure - 1
        yield "pressure", ca.if_else(self._over_the_top, excess, self.warming / self._boiling), 0


class Pass(Inline, Side):
    """The fluid is `heated` or cooled. Whoever holds the pass says what `leaving` to expect.

    A store, such as a boiler's contents, sets the rates at which mass and energy stay behind.
    """

    def __init__(
        self,
        feed: FluidPort,
        heated: bool,
        drop: DropLaw | None = None,
        *,
        phase: Phase | None = None,
    ) -> None:
        super().__init__(feed, phase=phase)
        self.heat, self._drop = Variable("W"), drop
        self._stored: tuple[Expr, Expr] = (0, 0)
        ends = [(self.entering, self.inlet), (self.leaving, self.outlet)]
        self.points = [
            _end(share, *end) for share, end in enumerate(ends if heated else ends[::-1])
        ]

    def divide(self) -> None:
        """Into zones, which only a pass that faces another side needs."""
        low, high = self.points
        self.edges = [
            Edge(self.fluid, self._edge_pressure(low, high, vapour), vapour)
            for vapour in (False, True)
        ]
        bubble, dew = (edge.point(low, high) for edge in self.edges)
        self.points = [low, _within(bubble, low, high), _within(dew, low, high), high]
        self.phase_changes = [point.share for point in self.points[1:3]]
        self.knots: list[OnIsobar] = []
        liquid = self._zone(self.points[1], low, bubble, vapour=False)[::-1]
        vapour = self._zone(self.points[2], high, dew, vapour=True)
        supercritical = high.pressure > self.fluid.critical_pressure
        self._curve = [
            *pieces(liquid),
            Piece(liquid[-1], vapour[0], supercritical),
            *pieces(vapour),
        ]

    def store(self, mass_rate: Expr, energy_rate: Expr) -> None:
        self._stored = mass_rate, energy_rate

    def temperatures(self, shares: Expr) -> Expr:
        return along(self._curve, shares)

    @property
    def coldness(self) -> Expr:
        return coldness_between(self.entering, self.leaving)

    def _edge_pressure(self, low: Point, high: Point, vapour: bool) -> Expr:
        """Where the fluid's enthalpy overtakes that of saturation, both taken as linear."""
        if self._drop is None:
            return self.outlet.pressure
        before, after = (
            self.fluid.single_phase(*boiling_point(self.fluid, end.pressure, vapour)).enthalpy
            - end.enthalpy
            for end in (low, high)
        )
        share = clip(before / ca.fmax(before - after, 1e-3), 0, 1)
        return low.pressure + share * (high.pressure - low.pressure)

    def _zone(self, near: Point, far: Point, edge: Point, vapour: bool) -> list[Knot]:
        """Knots from the end that is `near` saturation. A vanished zone's states rest at `edge`."""
        low, high = self.points[0], self.points[-1]
        span, knots = _span(low, high), []
        least, most = (near.share, 1) if vapour else (0, near.share)
        for part in _KNOTS:
            temperature = near.temperature + part * (far.temperature - near.temperature)
            pressure = near.pressure + part * (far.pressure - near.pressure)
            exists = edge.share < 1 if vapour else edge.share > 0
            held = ca.if_else(exists, temperature, edge.temperature)
            if vapour:
                guess = ca.fmin(near.density * (far.density / near.density) ** part, edge.density)
            else:
                guess = ca.fmax(self.fluid.saturation(held).liquid_density, edge.density)
            guess = ca.if_else(exists, guess, edge.density)
            self.knots.append(OnIsobar(self.fluid, pressure, held, guess, not vapour, exists))
            found = self.knots[-1].found
            share = clip((found.enthalpy - low.enthalpy) / span, least, most)
            knots.append(Knot(share, temperature, span / found.heat_capacity))
        first, last = (Knot(p.share, p.temperature, span / p.heat_capacity) for p in (near, far))
        return [first, *knots, last]

    def equations(self) -> Equations:
        mass_rate, energy_rate = self._stored
        drop = 0 if self._drop is None else self._drop(self.mass_flow)
        yield from self.passing(mass_rate)
        yield "friction", self.inlet.pressure, self.outlet.pressure + drop
        yield "energy", self.heat, self.enthalpy_gain + energy_rate


def _end(share: float, state: State, port: FluidPort) -> Point:
    return Point(
        share, port.pressure, state.temperature, state.density, state.enthalpy, state.heat_capacity
    )


def _span(low: Point, high: Point) -> Expr:
    return ca.fmax(high.enthalpy - low.enthalpy, 1e-3)


def _within(point: Point, low: Point, high: Point) -> Point:
    """The point itself, or the end of the pass that it lies beyond."""
    return Point(
        *(
            ca.if_else(point.share < 0, first, ca.if_else(point.share > 1, last, own))
            for own, first, last in zip(point, low, high, strict=True)
        )
    )
