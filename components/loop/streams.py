"""Streams that bring heat to a cycle, or take it away, and keep their phase and pressure."""

from typing import NamedTuple

import casadi as ca

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.language import Equations, Expr, Limit, Output, Variable, parameter
from vanecycle.components.loop.saturation import boiling_point
from vanecycle.components.loop.sides import Knot, OnIsobar, Side, along, coldness_between, pieces

_PIECES = 4
_REMEDY = "Raise its mass flow, or pass less heat."


class Sample(NamedTuple):
    temperature: Expr
    enthalpy: Expr
    entropy: Expr
    heat_capacity: Expr


class Stream(Side):
    """Enters at `temperature`, and is `heated` (a sink) or cooled (a source)."""

    def __init__(
        self,
        fluid: Fluid | Incompressible,
        mass_flow: Expr,
        pressure: Expr,
        temperature: Expr,
        heated: bool,
    ) -> None:
        self.mass_flow, self.pressure = parameter(mass_flow, "kg/s"), parameter(pressure, "Pa")
        self.temperature, self.heat = parameter(temperature, "K"), Variable("W")
        self._fluid, self._sign = fluid, 1 if heated else -1
        self.knots: list[OnIsobar] = []
        self.entering = self._sample(self.temperature)
        self._utmost, self._boils = self._reach()
        self._greatest_gain = self._utmost.enthalpy - self.entering.enthalpy
        self.outlet_temperature = Variable("K", nominal=100.0, lower=1.0, step=150.0)
        rise = self.outlet_temperature - self.temperature
        inner = [self._sample(self.temperature + rise * i / _PIECES) for i in range(1, _PIECES)]
        self.leaving = self._sample(self.outlet_temperature)
        self._samples = [self.entering, *inner, self.leaving][:: self._sign]
        self.outlet_temperature.guess = self._guess_outlet()

    def _guess_outlet(self) -> Expr:
        """A hyperbola, exact at the inlet, in value and slope, and at the utmost temperature."""
        inlet, span = self.entering, self._utmost.temperature - self.entering.temperature
        bend, part = (
            inlet.heat_capacity * span / self._greatest_gain,
            self._gain / self._greatest_gain,
        )
        return inlet.temperature + span * part / (part + bend * (1 - part))

    def _sample(self, temperature: Expr) -> Sample:
        fluid, pressure = self._fluid, self.pressure
        if isinstance(fluid, Incompressible):
            caloric = fluid.enthalpy(pressure, temperature), fluid.entropy(pressure, temperature)
            return Sample(temperature, *caloric, fluid.heat_capacity(temperature))
        guess = fluid.estimate_pt(pressure, temperature).density
        self.knots.append(OnIsobar(fluid, pressure, temperature, guess))
        found = self.knots[-1].found
        return Sample(temperature, found.enthalpy, found.entropy, found.heat_capacity)

    def _reach(self) -> tuple[Sample, Expr]:
        """How far the stream can go, and whether it is a change of phase that stops it there."""
        fluid, heated = self._fluid, self._sign > 0
        end, boils = fluid.maximum_temperature if heated else fluid.minimum_temperature, 0
        if isinstance(fluid, Fluid) and fluid.critical_pressure is not None:
            boiling = boiling_point(fluid, self.pressure, vapour=not heated).temperature
            ahead = (boiling - self.temperature) * (end - boiling) > 0
            boils = ca.logic_and(ahead, self.pressure < fluid.critical_pressure)
            end = ca.if_else(boils, boiling * (1 - self._sign * 1e-6), end)
        return self._sample(end), boils

    @property
    def _room(self) -> Expr:
        """The share of the enthalpy that the stream could exchange that is left."""
        return 1 - self.heat / (self.mass_flow * self._greatest_gain)

    @property
    def _gain(self) -> Expr:
        """Of each kilogram. It stops at the stream's reach, so that a limit can name the cause."""
        return ca.if_else(self._room > 0, self.heat / self.mass_flow, self._greatest_gain)

    def temperatures(self, shares: Expr) -> Expr:
        low = self._samples[0].enthalpy
        span = ca.fmax(self._samples[-1].enthalpy - low, 1e-6)
        knots = [
            Knot((sample.enthalpy - low) / span, sample.temperature, span / sample.heat_capacity)
            for sample in self._samples
        ]
        return along(pieces(knots), shares)

    @property
    def coldness(self) -> Expr:
        return coldness_between(self.entering, self.leaving)

    def equations(self) -> Equations:
        yield "energy", self.leaving.enthalpy, self.entering.enthalpy + self._gain
        entropy_gain = self.mass_flow * (self.leaving.entropy - self.entering.entropy)
        yield Output("entropy_gain", entropy_gain, "W/K")
        name, change = self._fluid.name, "boil" if self._sign > 0 else "condense"
        quoted = {"temperature": self._utmost.temperature, "heat": self._sign * self.heat}
        ending = f"before it had exchanged {{heat:.4g}} W. {_REMEDY}"
        yield Limit(
            "phase",
            ca.if_else(self._boils, self._room, 1),
            f"would {change} at {{temperature:.1f}} K {ending}",
            quoted,
        )
        yield Limit(
            "range",
            ca.if_else(self._boils, 1, self._room),
            f"would pass {{temperature:.1f}} K, where {name}'s data end, {ending}",
            quoted,
        )
