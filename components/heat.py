"""Heat transfer: from a gas to its walls, through solids, and to the surroundings."""

from collections.abc import Callable
from typing import Any, NamedTuple

import casadi as ca

from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    HeatPort,
    Limit,
    Output,
    Variable,
    connect,
    der,
    mean,
    parameter,
    resolved_in_time,
)
from vanecycle.components.state import State

_LAMINAR_NUSSELT = 7.54  # between parallel plates of even temperature
# Of the ideal gas's. The critical peak is too narrow to span a film's range of temperatures.
_PEAK_CAPACITY = 10.0
_MELTING = 1800.0  # K: about that of iron
_HOTTEST_SOLID = 4500.0  # K: above the melting point of any known material
_DUCT_FRICTION = 0.03  # Darcy's factor at a Reynolds number near 10⁴


class Duct(NamedTuple):
    """The duct that stands for a volume of gas in the law of its film, at one instant."""

    area: Expr  # m², wetted
    diameter: Expr  # m: hydraulic, of the mean section, or a sliver's film would have no bound
    speed: Expr  # m/s, of the gas past the wall
    curvature: Expr = 0.0  # 1/m, of the gas's path


FilmLaw = Callable[[State, Duct], Expr]  # the film coefficient, in W/(m² K)


class DuctFilm(Component):
    """The film coefficient of a duct: Dittus and Boelter's Nu = 0.023 Re^0.8 Pr^0.4, or laminar.

    It is multiplied by `factor`, and in a curved duct by 1 + 1.77 D/R (Krishna 2014, eq. 3).
    """

    def __init__(self, factor: Expr = 1.0) -> None:
        self.factor = parameter(factor)

    def __call__(self, gas: State, duct: Duct) -> Expr:
        viscosity, conductivity = gas.viscosity, gas.conductivity
        reynolds = gas.density * duct.speed * duct.diameter / viscosity
        capacity = ca.fmin(gas.heat_capacity, _PEAK_CAPACITY * gas.ideal_heat_capacity)
        prandtl = capacity * viscosity / conductivity
        nusselt = ca.hypot(0.023 * (reynolds**2 + 1) ** 0.4 * prandtl**0.4, _LAMINAR_NUSSELT)
        spiral = 1 + 1.77 * duct.diameter * duct.curvature
        return self.factor * nusselt * conductivity / duct.diameter * spiral


def stirred_speed(speed: Expr, stirring: Expr, diameter: Expr) -> Expr:
    """The speed in a duct that dissipates what `speed` does, and `stirring` (W/kg) besides."""
    return (ca.fabs(speed**3 + 2 * diameter * stirring / _DUCT_FRICTION) + 1e-9) ** (1 / 3)


def duct_shear(gas: State, duct: Duct) -> Expr:
    """The shear stress of a gas on its duct's wall, in Pa."""
    return _DUCT_FRICTION / 8 * gas.density * duct.speed**2


class Conduction(Component):
    """A link that passes heat from `a` to `b`: its `conductance`, in W/K, times T_a − T_b."""

    def __init__(self, conductance: Expr) -> None:
        self.a, self.b = HeatPort(), HeatPort()
        self.conductance = parameter(conductance, "W/K")

    def equations(self) -> Equations:
        yield from _passing(self.a, self.b, self.conductance)


def _passing(a: HeatPort, b: HeatPort, conductance: Expr) -> Equations:
    yield "flow", a.heat_flow, conductance * (a.temperature - b.temperature)
    yield "energy", b.heat_flow, -a.heat_flow
    yield Output("heat_flow", a.heat_flow, "W")


def conduct(conductance: Expr, a: HeatPort, b: HeatPort) -> Conduction:
    """A `Conduction` that is connected between two ports."""
    link = Conduction(conductance)
    connect(a, link.a)
    connect(link.b, b)
    return link


class Convection(Component):
    """A film between the `gas` of a chamber or a vessel, at `a`, and a solid at `b`.

    `law(gas, duct)` gives the film coefficient. The `duct` may be made of any variables, such as
    the shaft's angle; give a function that returns it if it needs `step` or `wrap`.
    """

    def __init__(self, law: FilmLaw, gas: State, duct: Duct | Callable[[], Duct]) -> None:
        self.a, self.b = HeatPort(), HeatPort()
        self.law, self._gas, self._duct = law, gas, duct

    def equations(self) -> Equations:
        duct = self._duct() if callable(self._duct) else self._duct
        conductance = self.law(self._gas, duct) * duct.area
        yield from _passing(self.a, self.b, conductance)
        yield Output("conductance", conductance, "W/K")


def wet(law: FilmLaw, gas: Any, duct: Duct | Callable[[], Duct], solid: HeatPort) -> Convection:
    """A `Convection` that is connected between the `wall` of a volume of gas and a solid."""
    film = Convection(law, gas, duct)
    connect(gas.wall, film.a)
    connect(film.b, solid)
    return film


class Wall(Component):
    """A solid of one `temperature`, too heavy to follow the pulses of a turn.

    Connect any number of films, links and sources to its `port`. Its `heat_capacity`, in J/K,
    counts only in a transient, and `guess` is the temperature from which a solve starts.
    """

    def __init__(self, heat_capacity: Expr, guess: Expr = 300.0) -> None:
        self.port, self.heat_capacity = HeatPort(), parameter(heat_capacity, "J/K")
        self.temperature = Variable(
            "K", guess=guess, nominal=100.0, lower=1.0, step=60.0, averaged=True
        )
        self.heat_gain = Variable("W")

    def equations(self) -> Equations:
        gain = mean(self.port.heat_flow, watched=False)
        yield "heat_gain", self.heat_gain, gain
        yield "temperature", self.port.temperature, self.temperature
        yield "energy", der(self.heat_capacity * self.temperature), gain
        if resolved_in_time():
            yield Output("stored_energy", self.heat_capacity * self.temperature, "J")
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
