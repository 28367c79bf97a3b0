"""The kit that gives a plant's parts the unknowns and the states of the model itself."""

import math
from typing import Any

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.gas_path import flow
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.language import Expr, Variable
from vanecycle.components.plant.curves import Edge, SideCurve, ZonedSide
from vanecycle.components.plant.kit import Curve, Kit, Point, PressureLevel, Stated
from vanecycle.components.plant.media import Edges, edges_at
from vanecycle.components.plant.points import FluidPoint, LiquidPoint

_NOMINAL = {"kg/s": 0.01, "W": 1e3, "rad/s": 100.0, "K": 100.0}


class ExactKit(Kit):
    """`unknowns` are those that the sketch gives a start for, in its order."""

    exact, softness, panels = True, 0.0, 20

    def __init__(self, resolution: Expr, filling: Expr, running: Expr) -> None:
        self.resolution, self.filling, self.running = resolution, filling, running
        self.unknowns: list[Variable] = []
        self._edges: dict[PressureLevel, Edges] = {}
        self._edge_knots: dict[PressureLevel, list[Edge]] = {}

    def pressurise(self, level: PressureLevel) -> None:
        level.log_pressure = Variable(guess=math.log(1e5), step=0.5, averaged=True)
        level.pressure = ca.exp(level.log_pressure)
        self.unknowns.append(level.log_pressure)

    def positive(self, meaning: str, unit: str, usual: Expr, lower: float = -math.inf) -> Expr:
        nominal = _NOMINAL.get(unit, 1.0)
        self.unknowns.append(
            Variable(unit, guess=nominal, nominal=nominal, lower=lower, averaged=True)
        )
        return self.unknowns[-1]

    def derived(self, value: Expr, unit: str) -> Expr:
        return self.positive("", unit, None)

    def point(
        self, level: PressureLevel, meaning: str, stated: Stated = None, hint: Expr = None
    ) -> Point:
        found: Any
        if not isinstance(level.medium.fluid, Fluid):
            found = LiquidPoint(level)
        elif not level.medium.condenses:
            found = FluidPoint(level)
        else:
            found = FluidPoint(level, stated, self.edges(level) if stated == "saturated" else None)
        self.unknowns.append(found.enthalpy)
        return found

    def edges(self, level: PressureLevel) -> Edges:
        if level not in self._edges:
            assert isinstance(level.medium.fluid, Fluid)
            self._edges[level] = edges_at(level.medium.fluid, level.pressure)
        return self._edges[level]

    def curve(self, cold_end: Point, hot_end: Point) -> Curve:
        level, fluid = cold_end.level, cold_end.level.medium.fluid
        if not level.medium.condenses:
            return SideCurve(cold_end, hot_end)
        if level is not hot_end.level:
            return ZonedSide(cold_end, hot_end, None)
        assert isinstance(fluid, Fluid)
        if level not in self._edge_knots:
            self._edge_knots[level] = [Edge(fluid, level.pressure, v) for v in (False, True)]
        return ZonedSide(cold_end, hot_end, self._edge_knots[level])

    def nozzle_flux(self, upstream: Any, downstream: Any) -> Expr:
        if isinstance(upstream, FluidPoint):
            return real_nozzle(upstream, downstream, flow.Passage(1.0))
        drop = upstream.pressure - downstream.pressure
        return ca.sqrt(2 * upstream.density) * drop / (drop**2 + 1e-6) ** 0.25
