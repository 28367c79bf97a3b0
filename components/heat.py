"""Heat transfer: from a gas to its walls, through solids, and to the surroundings."""

from collections.abc import Callable
from functools import cache

import casadi as ca

from vanecycle.components.fluids import Transport
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    Flange,
    HeatPort,
    Limit,
    Output,
    Variable,
    connect,
    der,
    mean,
    parameter,
)
from vanecycle.components.state import State

_LAMINAR_NUSSELT = 7.54  # between parallel plates of even temperature
# Of the ideal gas's. The critical peak is too narrow to span a film's range of temperatures.
_PEAK_CAPACITY = 10.0
_MELTING = 1800.0  # K: about that of iron
_HOTTEST_SOLID = 4500.0  # K: above the melting point of any known material
_DUCT_FRICTION = 0.03  # Darcy's factor at a Reynolds number near 10⁴


class DuctFilm:
    """A duct's film coefficient: Dittus and Boelter's Nu = 0.023 Re^0.8 Pr^0.4, or laminar."""

    def __init__(self, transport: Transport, factor: Expr = 1.0) -> None:
        self._factor = factor
        self._viscosity = cache(lambda gas: transport.viscosity(gas.density, gas.temperature))
        self._conductivity = cache(lambda gas: transport.conductivity(gas.density, gas.temperature))

    def __call__(self, gas: State, speed: Expr, diameter: Expr) -> Expr:
        viscosity, conductivity = self._viscosity(gas), self._conductivity(gas)
        reynolds = gas.density * speed * diameter / viscosity
        capacity = ca.fmin(gas.heat_capacity, _PEAK_CAPACITY * gas.ideal_heat_capacity)
        prandtl = capacity * viscosity / conductivity
        turbulent = 0.023 * (reynolds**2 + 1) ** 0.4 * prandtl**0.4
        return self._factor * ca.hypot(turbulent, _LAMINAR_NUSSELT) * conductivity / diameter


def stirred_speed(speed: Expr, stirring: Expr, diameter: Expr) -> Expr:
    """The speed in a duct that dissipates what `speed` does, and `stirring` (W/kg) besides."""
    return (ca.fabs(speed**3 + 2 * diameter * stirring / _DUCT_FRICTION) + 1e-9) ** (1 / 3)


class Conduction(Component):
    """A link that passes heat from `a` to `b` in proportion to their difference in temperature."""

    def __init__(self, conductance: Expr) -> None:
        self.a, self.b = HeatPort(), HeatPort()
        self.conductance = parameter(conductance, "W/K")

    def equations(self) -> Equations:
        yield from self.passing(self.conductance)

    def passing(self, conductance: Expr) -> Equations:
        yield "flow", self.a.heat_flow, conductance * (self.a.temperature - self.b.temperature)
        yield "energy", self.b.heat_flow, -self.a.heat_flow
        yield Output("heat_flow", self.a.heat_flow, "W")


def conduct(conductance: Expr, a: HeatPort, b: HeatPort) -> Conduction:
    """A `Conduction` that is connected between two ports."""
    link = Conduction(conductance)
    connect(a, link.a)
    connect(link.b, b)
    return link


class Convection(Conduction):
    """A film of gas, from a chamber's `wall` port at `a` to a solid at `b`.

    `film` gives the film coefficient times the wetted area, from the shaft's angle and speed.
    """

    def __init__(self, film: Callable[[Expr, Expr], Expr]) -> None:
        super().__init__(Variable("W/K"))
        self.flange, self._film = Flange(), film

    def equations(self) -> Equations:
        yield "film", self.conductance, self._film(self.flange.angle, self.flange.speed)
        yield "torque", self.flange.torque, 0
        yield from super().equations()


class Wall(Component):
    """A solid of one temperature, too heavy to follow the pulses of a turn."""

    def __init__(self, heat_capacity: Expr, guess: Expr = 300.0) -> None:
        self.port, self.heat_capacity = HeatPort(), parameter(heat_capacity, "J/K")
        self.temperature = Variable(
            "K", guess=guess, nominal=100.0, lower=1.0, step=60.0, averaged=True
        )

    def equations(self) -> Equations:
        gain = mean(self.port.heat_flow, watched=False)
        yield "temperature", self.port.temperature, self.temperature
        yield "energy", der(self.heat_capacity * self.temperature), gain
        for name, limit, verdict, fatal in (
            ("melting", _MELTING, "at which steel has melted", False),
            ("solid", _HOTTEST_SOLID, "at which nothing is solid", True),
        ):
            yield Limit(
                name,
                1 - self.temperature / limit,
                f"would reach {{value:.0f}} K, {verdict}. Cool it more, or waste less work in it: "
                "lower the speed, or widen the outlet.",
                {"value": self.temperature},
                fatal,
            )


class HeatSource(Component):
    """A source that gives `power`, such as that of friction, to whatever its `port` joins."""

    def __init__(self, power: Expr) -> None:
        self.port, self.power = HeatPort(), parameter(power, "W")

    def equations(self) -> Equations:
        yield "power", self.port.heat_flow, -self.power


class Surroundings(Component):
    """A heat sink that holds its temperature, whatever heat it takes."""

    def __init__(self, temperature: Expr) -> None:
        self.port, self.temperature = HeatPort(), parameter(temperature, "K")
        self.port._hint = self.temperature

    def equations(self) -> Equations:
        yield "temperature", self.port.temperature, self.temperature
