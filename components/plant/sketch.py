"""The kit that gives a plant's parts explicit estimates, in pressure, enthalpy and flow alone.

Its unknowns are few and mild, so the laws that it is given can be solved from far away. Each
property is a call of the medium, which also gives its slopes, so no equation of state is copied.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Expr
from vanecycle.components.language.symbols import symbol
from vanecycle.components.plant.holdup import saturation_shares
from vanecycle.components.plant.kit import Curve, Kit, Point, PressureLevel, Stated
from vanecycle.components.plant.media import Edges, Flash, Medium, Saturated
from vanecycle.solvers.structure import column

_CHOKING_DROP = 0.21  # of the pressure: with it, Bernoulli's flux is about a choked gas's
_LOG_RANGE = 14.0  # by which a positive unknown may leave its usual size, either way


class Unknown(NamedTuple):
    """Its symbol is of the order of one: a logarithm, or an enthalpy in its medium's span."""

    symbol: ca.SX
    meaning: str
    lower: float = -math.inf
    upper: float = math.inf


class _Call(NamedTuple):
    function: ca.Function
    arguments: ca.SX
    frozen: ca.SX  # symbols that stand for the arguments, then for what the function returns


@dataclass(eq=False)
class SketchPoint:
    level: PressureLevel
    pressure: Expr
    enthalpy: Expr
    temperature: Expr  # as a condition sees it: rising with the enthalpy even in the dome
    entropy: Expr
    density: Expr
    quality: Expr
    equilibrium_temperature: Expr
    stated: Stated
    hint: Expr


class SketchKit(Kit):
    """`values` are starts for the exact kit's unknowns, and `usual` the first values of its own."""

    exact, panels, resolution, running = False, 2, 0.0, 0.0

    def __init__(self) -> None:
        self.softness, self.filling = symbol("softness"), symbol("filling")
        self.unknowns: list[Unknown] = []
        self.values: list[Expr] = []
        self.usual: dict[int, Expr] = {}  # by the unknown's number
        self.levels: dict[PressureLevel, int] = {}
        self.points: dict[SketchPoint, int] = {}
        self._edges: dict[PressureLevel, Edges] = {}
        self._edge_calls: list[_Call] = []
        self._flash_calls: list[_Call] = []

    def _unknown(self, meaning: str, *bounds: float) -> ca.SX:
        self.unknowns.append(Unknown(symbol("unknown"), meaning, *bounds))
        return self.unknowns[-1].symbol

    def pressurise(self, level: PressureLevel) -> None:
        self.levels[level] = len(self.unknowns)
        level.log_pressure = self._unknown("", *level.medium.log_pressures)
        level.pressure = ca.exp(level.log_pressure)
        self.values.append(level.log_pressure)

    def positive(self, meaning: str, unit: str, usual: Expr, lower: float = -math.inf) -> Expr:
        self.usual[len(self.unknowns)] = ca.log(usual)
        self.values.append(ca.exp(self._unknown(meaning, -_LOG_RANGE, 2 * _LOG_RANGE)))
        return self.values[-1]

    def derived(self, value: Expr, unit: str) -> Expr:
        self.values.append(value)
        return value

    def point(
        self, level: PressureLevel, meaning: str, stated: Stated = None, hint: Expr = None
    ) -> Point:
        medium, number = level.medium, len(self.unknowns)
        enthalpy = medium.span * self._unknown(meaning)
        self.values.append(enthalpy)
        found = self.flash(medium, level.pressure, enthalpy)
        temperature, quality = found.temperature, float(isinstance(medium.fluid, Fluid))
        if medium.condenses:
            liquid, vapour = edges = self.edges(level)
            quality = clip(edges.quality(enthalpy), 0, 1)
            # A stated phase goes on through the dome, as it does in the exact state.
            if stated == "liquid":
                temperature += ca.fmax(enthalpy - liquid.enthalpy, 0) / (2 * medium.capacity)
            elif stated == "vapour":
                temperature += ca.fmin(enthalpy - vapour.enthalpy, 0) / (2 * medium.capacity)
            else:
                temperature += self.softness * (quality - 0.5)
        point = SketchPoint(
            level,
            level.pressure,
            enthalpy,
            temperature,
            *found[1:],
            quality,
            found.temperature,
            stated,
            hint,
        )
        self.points[point] = number
        return point

    def spare_point(self, level: PressureLevel) -> Point:
        point = self.point(level, "")
        self.values.pop()
        return point

    def flash(self, medium: Medium, pressure: Expr, enthalpy: Expr) -> Flash:
        if isinstance(fluid := medium.fluid, Fluid) and not medium.condenses:
            density, temperature = fluid.estimate_ph(pressure, ca.fmax(enthalpy, medium.capacity))
            return Flash(temperature, fluid.properties(density, temperature).entropy, density)
        return Flash(*self._tangent(self._flash_calls, medium.flash_function, pressure, enthalpy))

    def edges(self, level: PressureLevel) -> Edges:
        if level not in self._edges:
            values = self._tangent(self._edge_calls, level.medium.edges_function, level.pressure, 0)
            self._edges[level] = Edges(Saturated(*values[:4]), Saturated(*values[4:]))
        return self._edges[level]

    def _tangent(
        self, calls: list[_Call], function: ca.Function, first: Expr, second: Expr
    ) -> list[Expr]:
        """The function's values, as lines through a point that `thawed` sets to the arguments."""
        count = function.numel_out(0) // 3
        frozen = ca.SX.sym(symbol("frozen").name(), 2 + 3 * count)
        calls.append(_Call(function, ca.vertcat(first, second), frozen))
        point, lines = ca.vertsplit(frozen, [0, 2, 2 + 3 * count])
        offsets = ca.vertcat(1, calls[-1].arguments - point)
        return ca.vertsplit(ca.reshape(lines, count, 3) @ offsets)

    def thawed(self, expressions: ca.SX) -> ca.SX:
        """Once differentiated, expressions are made to call the media."""
        frozen, meanings = ca.SX(0, 1), ca.SX(0, 1)
        for calls in filter(None, (self._edge_calls, self._flash_calls)):  # a flash may need edges
            given = ca.substitute(column([call.arguments for call in calls]), frozen, meanings)
            pairs = zip(calls, ca.vertsplit(given, 2), strict=True)
            found = [ca.vertcat(at, call.function(at[0], at[1])) for call, at in pairs]
            frozen = ca.vertcat(frozen, *(call.frozen for call in calls))
            meanings = ca.vertcat(meanings, *found)
        return ca.substitute(expressions, frozen, meanings)

    def curve(self, cold_end: Point, hot_end: Point) -> Curve:
        assert isinstance(cold_end, SketchPoint) and isinstance(hot_end, SketchPoint)
        return _SketchCurve(self, cold_end, hot_end)

    def nozzle_flux(self, upstream: Point, downstream: Point) -> Expr:
        drop = 1 - downstream.pressure / upstream.pressure
        most = _CHOKING_DROP + (1 - _CHOKING_DROP) * (1 - ca.tanh(10 * upstream.quality))
        drop = most * ca.tanh(drop / most)
        return ca.sqrt(2 * upstream.density * upstream.pressure) * drop / (drop**2 + 1e-8) ** 0.25


class _SketchCurve:
    def __init__(self, kit: SketchKit, cold_end: SketchPoint, hot_end: SketchPoint) -> None:
        self._kit, self._ends, self._medium = kit, (cold_end, hot_end), cold_end.level.medium
        self.phase_changes: Sequence[Expr] = ()
        if self._medium.condenses:
            self.phase_changes = saturation_shares(kit, cold_end, hot_end)

    def temperatures(self, shares: Expr) -> Expr:
        first, last = self._ends
        inner = shares[1:-1]
        pressures = first.pressure + inner * (last.pressure - first.pressure)
        enthalpies = first.enthalpy + inner * (last.enthalpy - first.enthalpy)
        states = zip(ca.vertsplit(pressures), ca.vertsplit(enthalpies), strict=True)
        found = [self._kit.flash(self._medium, *state).temperature for state in states]
        ends = self._ends if shares[0].is_zero() else self._ends[::-1]
        return ca.vertcat(ends[0].equilibrium_temperature, *found, ends[1].equilibrium_temperature)
