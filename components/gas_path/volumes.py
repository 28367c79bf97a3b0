"""Well-mixed volumes of fluid: the working chamber, and the boundaries that it exchanges with."""

from collections.abc import Callable

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.fluid import Estimate
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    Flange,
    FluidPort,
    HeatPort,
    Limit,
    Output,
    Variable,
    der,
    lagged,
    mean,
    parameter,
    resolved_in_time,
)
from vanecycle.components.state import State, require_fluid
from vanecycle.solvers.errors import ModelError

Curve = Callable[[Expr], Expr]  # of the shaft's angle

_PLASMA = 3e4  # K: far into ionisation, of which no fluid here knows


class Vessel(State):
    """A rigid, well-mixed `volume`, in m³. It is adiabatic until its `wall` is connected.

    Join restrictions to its `port`. `guess` is a state to start from, such as
    `fluid.estimate_pt(pressure, temperature)` or a neighbour's `estimate`.
    """

    _shuns_dome = True

    def __init__(
        self, fluid: Fluid, volume: Expr, guess: Estimate | None = None, *, averaged: bool = False
    ) -> None:
        super().__init__(fluid, guess, averaged=averaged)
        self.port, self.wall = FluidPort(self, storage=True), HeatPort()
        self.volume = parameter(volume, "m^3")

    def equations(self) -> Equations:
        yield from self.balances(self.volume, 0)

    def balances(self, volume: Expr, power: Expr) -> Equations:
        """The balances of mass and energy, while the fluid gives `power` to its walls."""
        yield from super().equations()
        mass, gain = self.density * volume, self.port.enthalpy_flow + self.wall.heat_flow
        yield "mass", der(mass), self.port.mass_flow
        yield "energy", der(mass * self.energy), gain - power
        yield "wall", self.wall.temperature, self.temperature
        yield Output("volume", volume, "m^3")
        yield Output("mass", mass, "kg")
        if resolved_in_time():
            yield Output("stored_energy", mass * self.energy, "J")


class Chamber(Vessel):
    """A well-mixed volume that does work on a shaft as it grows.

    `volume` is a function of the shaft's angle, and must never be zero. `guess` may be one too.
    Connect `flange` to the shaft, and ports and gaps to `port`.
    """

    def __init__(
        self,
        fluid: Fluid,
        volume: Curve,
        guess: Estimate | Callable[[Expr], Estimate] | None = None,
    ) -> None:
        self.flange, self._curve = Flange(), volume
        super().__init__(
            fluid, Variable("m^3"), guess(self.flange.angle) if callable(guess) else guess
        )

    def equations(self) -> Equations:
        volume = ca.SX(self._curve(self.flange.angle))
        torque = self.pressure * ca.densify(ca.jacobian(volume, self.flange.angle))
        yield "volume", self.volume, volume
        yield "torque", self.flange.torque, -torque
        yield from self.balances(volume, torque * self.flange.speed)
        yield Limit(
            "plasma",
            1 - self.temperature / _PLASMA,
            "would reach {value:.3g} K, at which a gas is a plasma. Waste less work in it: lower "
            "the speed, or widen the outlet.",
            {"value": self.temperature},
        )


class Reservoir(Component):
    """Fluid so plentiful that its state holds: a pressure, and a temperature or a quality."""

    def __init__(
        self,
        fluid: Fluid,
        pressure: Expr,
        temperature: Expr | None = None,
        quality: Expr | None = None,
    ) -> None:
        if (temperature is None) == (quality is None):
            raise ModelError("A Reservoir takes either a temperature or a quality.")
        require_fluid(fluid)
        self.pressure = parameter(pressure, "Pa")
        if quality is None:
            self.temperature = parameter(temperature, "K")
            guess = fluid.estimate_pt(self.pressure, self.temperature)
        else:
            self.quality = parameter(quality)
            guess = _wet(fluid, self.pressure, self.quality)
        self._exact = None if quality is None else guess
        self.state = State(fluid, guess, averaged=True, single_phase=quality is None)
        self.port = FluidPort(self.state, storage=True)
        self.port._hint = self.pressure

    def equations(self) -> Equations:
        state = self.state
        if self._exact is None:
            yield "temperature", state.log_temperature, ca.log(self.temperature)
            yield "pressure", state.pressure, self.pressure
        else:
            yield "temperature", state.log_temperature, ca.log(self._exact.temperature)
            yield "quality", state.log_density, ca.log(self._exact.density)


def _wet(fluid: Fluid, pressure: Expr, quality: Expr) -> Estimate:
    temperature = fluid.saturation_temperature(pressure)
    _, liquid, vapour = fluid.saturation(temperature)
    return Estimate(1 / (quality / vapour + (1 - quality) / liquid), temperature)


class Sink(Component):
    """A boundary at a given pressure. Backflow has this `enthalpy`, or else that of the inflow."""

    def __init__(self, pressure: Expr, enthalpy: Expr | None = None) -> None:
        self.pressure, self.port = parameter(pressure, "Pa"), FluidPort()
        self.port._hint = self.pressure
        self._enthalpy = self.port.inflow if enthalpy is None else enthalpy

    def equations(self) -> Equations:
        yield "pressure", self.port.pressure, self.pressure
        yield "backflow", self.port.outflow, self._enthalpy


class Plenum(State):
    """A volume that evens out pulses: `inner` carries them, and `outer` carries their mean.

    If it is not `mixing`, it holds what `outer` brings, and the `heat` of any gas that the machine
    pushes back stays in the supply. With a `backflow_temperature`, gas that the machine draws
    back from it has that temperature.

    In time that is resolved by angle, its flow passes at once, and what comes from the machine
    mixes into the mass that it `holds`.
    """

    def __init__(
        self,
        fluid: Fluid,
        guess: Callable[[FluidPort], Estimate],
        *,
        mixing: bool = True,
        backflow_temperature: Expr | None = None,
    ) -> None:
        self.outer = FluidPort(self, averaged=True)
        super().__init__(fluid, guess(self.outer), averaged=True)
        self._mixing, self._backflow_temperature = mixing, backflow_temperature
        self.backflow: State = self
        if backflow_temperature is not None:
            start = fluid.estimate_pt(self.pressure, backflow_temperature)
            self.backflow = State(fluid, start, averaged=True)
        self.inner = FluidPort(self.backflow, storage=True)
        self.enthalpy_flow = Variable("W")  # from the machine, on average
        self._held: tuple[Expr, Expr] | None = None

    def holds(self, mass: Expr, speed: Expr) -> None:
        """Give it a `mass` of gas to even out the pulses of a shaft that turns at `speed`."""
        self._held = mass, speed

    @property
    def heat(self) -> Expr:
        """Heat that the machine's pulses bring beyond a steady flow of the plenum's own state."""
        return self.enthalpy_flow + self.outer.mass_flow * self.enthalpy

    def equations(self) -> Equations:
        yield from super().equations()
        yield "mass", self.outer.mass_flow, -mean(self.inner.mass_flow)
        yield "enthalpy_flow", self.enthalpy_flow, mean(self.inner.enthalpy_flow, watched=False)
        if not self._mixing:
            yield "supply", self.enthalpy, self.outer.inflow
        elif resolved_in_time():
            yield from self._mixing_in_time()
        elif self.backflow is self:
            yield "energy", self.outer.enthalpy_flow, -self.enthalpy_flow
        else:  # if the machine draws more than it brings, there is only the gas that it draws
            flow, brought = self.outer.mass_flow, self.enthalpy_flow
            brought = ca.if_else(flow > 0, -flow * self.backflow.enthalpy, brought)
            yield "energy", flow * self.enthalpy, -brought
        if self._mixing and self.backflow is not self:
            yield "backflow_pressure", self.backflow.pressure, self.pressure
            yield "backflow_temperature", self.backflow.temperature, self._backflow_temperature

    def _mixing_in_time(self) -> Equations:
        if self._held is None:
            raise ModelError("A Plenum needs a mass to mix in time. Give it one with holds().")
        mass, speed = self._held
        drawn = ca.fmax(lagged(self.outer.mass_flow, speed), 0)  # for good, and not in a pulse
        if self.backflow is self:
            heat = self.heat + drawn * (self.outer.inflow - self.enthalpy)
        else:  # `heat` alone would then drive it away from that state
            heat = self.heat + 2 * drawn * (self.backflow.enthalpy - self.enthalpy)
        yield "energy", der(self.enthalpy), heat / mass
