"""The spool machine's steady volumes of gas, and its unevenly warm bore."""

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.fluid import Estimate
from vanecycle.components.gas_path.volumes import Curve
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    Flange,
    FluidPort,
    HeatPort,
    mean,
)
from vanecycle.components.state import State


class SteadyVolume(State):
    """A volume of constant state over a turn. Pulses reach `inner`, and `feed` their mean.

    With `feed` unconnected, its pressure is that at which as much leaves as comes.
    """

    def __init__(self, fluid: Fluid, guess: Estimate) -> None:
        super().__init__(fluid, guess, averaged=True)
        self.feed, self.inner = FluidPort(self), FluidPort(self, storage=True)
        self.wall = HeatPort()

    def equations(self) -> Equations:
        yield from super().equations()
        yield "mass", self.feed.mass_flow, -mean(self.inner.mass_flow, watched=False)
        brought = self.feed.enthalpy_flow + mean(self.inner.enthalpy_flow, watched=False)
        yield "energy", brought, -self.wall.heat_flow
        yield "wall", self.wall.temperature, self.temperature


class WarmerWall(Component):
    """A part of the bore, `a`, that is `excess(angle)` warmer than the metal's mean, `b`."""

    def __init__(self, excess: Curve) -> None:
        self.a, self.b, self.flange, self._excess = HeatPort(), HeatPort(), Flange(), excess

    def equations(self) -> Equations:
        excess: Expr = self._excess(self.flange.angle)
        yield "temperature", self.a.temperature, self.b.temperature + excess
        yield "energy", self.b.heat_flow, -self.a.heat_flow
        yield "torque", self.flange.torque, 0
