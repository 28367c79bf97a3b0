"""What a loop holds of fluid and heat, which gives it its slow response."""

from itertools import pairwise

import casadi as ca

from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    FluidPort,
    Limit,
    Output,
    Parameter,
    Variable,
    der,
    parameter,
)
from vanecycle.components.loop.exchanger import Exchanger
from vanecycle.components.loop.passes import Pass, Point
from vanecycle.components.loop.saturation import boiling_point
from vanecycle.components.state import State


class Integrator(Component):
    """The integral of a `rate` while `running` is 1. At 0 it is zero, for a steady state."""

    def __init__(self, rate: Expr, running: Parameter, unit: str, nominal: float) -> None:
        self._rate, self._running = rate, running
        self.total = Variable(unit, guess=0.0, nominal=nominal)

    def equations(self) -> Equations:
        rate = self._running * self._rate - (1 - self._running) * self.total
        yield "total", der(self.total), rate


class Holdup(Component):
    """The fluid in a boiler's `volume`, and its metal, which has the temperature of boiling.

    Each zone fills the share of the volume that it needs of the area, and both phases move alike.
    """

    def __init__(
        self, side: Pass, exchanger: Exchanger | None, volume: Expr | None, heat_capacity: Expr
    ) -> None:
        self.mass_rate: Expr = 0 if volume is None else Variable("kg/s")
        self.energy_rate = Variable("W")
        side.store(self.mass_rate, self.energy_rate)
        boiling = boiling_point(side.fluid, side.outlet.pressure, vapour=True).temperature
        self.mass, self._energy = 0, parameter(heat_capacity, "J/K") * boiling
        if volume is not None and exchanger is not None:
            areas = exchanger.areas
            for area, ends in zip(areas, pairwise(side.points), strict=True):
                density, energy = _contents(*ends)
                self.mass += volume * area / sum(areas) * density
                self._energy += volume * area / sum(areas) * energy

    def equations(self) -> Equations:
        yield "energy", der(self._energy), self.energy_rate
        if isinstance(self.mass_rate, Variable):
            yield "mass", der(self.mass), self.mass_rate


def _contents(start: Point, end: Point) -> tuple[Expr, Expr]:
    """Mean mass and internal energy in a cubic metre, with volume and enthalpy linear along it."""
    growth = start.density / end.density - 1
    even = ca.fabs(growth) < 1e-4
    safe = ca.if_else(even, 1, growth)
    # The means of ρ/ρ₀ and of x ρ/ρ₀, as x goes from 0 to 1.
    moment = ca.if_else(even, 1 / 2 - growth / 3, (1 - ca.log1p(safe) / safe) / safe)
    mean = 1 - growth * moment
    enthalpy = start.density * (mean * start.enthalpy + moment * (end.enthalpy - start.enthalpy))
    return start.density * mean, enthalpy - (start.pressure + end.pressure) / 2


class Receiver(Component):
    """Collects the condensate and feeds the pump.

    It has no mass balance, as that of a closed loop follows from all the others: it holds
    whatever of the charge is not elsewhere.
    """

    def __init__(self, liquid: State) -> None:
        self.liquid = liquid
        self.inlet, self.outlet = FluidPort(), FluidPort(liquid)
        self.level: Expr | None = None  # the liquid's share of the volume
        self._mass: Expr | None = None
        self._energy: Expr | None = None

    def hold(self, condenser: Pass, heat_capacity: Expr, volume: Expr | None, mass: Expr) -> None:
        """Store fluid and heat at the condenser's temperature, which takes what they give up."""
        self.heat = Variable("W", guess=0.0, nominal=1e3)
        condenser.store(0, -self.heat)
        self._energy = heat_capacity * self.liquid.temperature
        if volume is not None:
            self.level, fluid_energy = self._fill(volume, mass)
            self._mass, self._energy = mass, fluid_energy + self._energy

    def _fill(self, volume: Expr, mass: Expr) -> tuple[Expr, Expr]:
        """The liquid's share of the volume, and the energy of both phases."""
        fluid, liquid = self.liquid.fluid, self.liquid
        density, temperature = boiling_point(fluid, self.outlet.pressure, vapour=True)
        level = (mass / volume - density) / (liquid.density - density)
        vapour = (1 - level) * density * fluid.single_phase(density, temperature).energy
        return level, volume * (level * liquid.density * liquid.energy + vapour)

    def equations(self) -> Equations:
        yield "pressure", self.inlet.pressure, self.outlet.pressure
        yield "mixing", self.inlet.inflow, self.liquid.enthalpy
        yield "backflow", self.inlet.outflow, self.liquid.enthalpy
        if self._energy is not None:
            gain = self.inlet.enthalpy_flow + self.outlet.enthalpy_flow - self.heat
            yield "energy", der(self._energy), gain
        if self.level is not None:
            yield from self._range_of_level(self.level)

    def _range_of_level(self, level: Expr) -> Equations:
        yield Output("mass", self._mass, "kg")
        quoted = {"mass": self._mass, "level": level}
        holds = "{mass:.4g} kg of the charge is left for it, a level of {level:.0%}."
        yield Limit("empty", level, f"runs dry: {holds} Add to the charge.", quoted)
        yield Limit("full", 1 - level, f"overflows: {holds} Enlarge it, or charge less.", quoted)
