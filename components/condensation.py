"""Vapour that condenses on a wall below its dew point, and the film that evaporates again."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import casadi as ca

from vanecycle.components.fluids import Fluid, Transport
from vanecycle.components.fluids.symbolic import rise
from vanecycle.components.gas_path.volumes import Vessel
from vanecycle.components.heat import Duct, duct_shear
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    FluidPort,
    HeatPort,
    Output,
    Shortcut,
    Variable,
    connect,
    der,
    easing,
    mean,
    parameter,
    resolved_in_time,
    smoothing,
)
from vanecycle.components.state import State
from vanecycle.solvers.errors import InputError

_WARMEST = 0.98  # of the critical temperature: no warmer wall is wetted
_TYPICAL = 0.7  # of the critical temperature
_ONSET, _RELAXED_ONSET = 0.002, 0.05  # of the wall's temperature: the flux sets in over so much
_EASED = 0.01  # of each flux, where a hard cold start sets out
_DRYING = 6  # the power of the pressure with which the last of a film dries up
_SHEDDING = 8  # the power of the wetness with which a film is shed
_MIST = 0.02  # the quality below which there is too little vapour to condense
_SEEPAGE = 1e-14  # kg/s: settles the wetness of a wall on which nothing happens
_STORE = 1e-4  # m, assumed: in resolved time, a film as thick as this evens out the pulses
_DRY = 1e-13  # a wetness that is only rounding
_VACUUM = 1e-3  # Pa
_CRAWL = 1.0  # rad/s: a film on a machine at rest drains as if it turned so fast


class Surface(NamedTuple):
    """A wall's temperature, and the fluid that is saturated at it."""

    temperature: Expr
    pressure: Expr
    steepness: Expr  # d ln p / d ln T of the saturation line
    vapour_enthalpy: Expr
    latent_heat: Expr
    liquid_density: Expr

    @classmethod
    def at(cls, fluid: Fluid, temperature: Expr) -> "Surface":
        assert fluid.critical_temperature is not None
        held = ca.fmax(temperature, fluid.minimum_temperature)
        held, symbol = ca.fmin(held, _WARMEST * fluid.critical_temperature), ca.SX.sym("wall")
        slope = ca.jacobian(fluid.saturation(symbol).pressure, symbol)
        slope = ca.substitute(slope, symbol, ca.SX(held))
        pressure, liquid, vapour = fluid.saturation(held)
        latent = held * slope * (1 / vapour - 1 / liquid)  # Clapeyron's equation
        enthalpy = fluid.single_phase(vapour, held).enthalpy
        return cls(held, pressure, slope * held / pressure, enthalpy, latent, liquid)

    @property
    def liquid_enthalpy(self) -> Expr:
        return self.vapour_enthalpy - self.latent_heat

    def below_dew_point(self, pressure: Expr) -> Expr:
        """By how many kelvins, with ln p straight in 1/T from the wall's own saturation."""
        share = ca.log(pressure / self.pressure) / self.steepness
        return self.temperature * share / ca.fmax(1 - share, 0.3)


def film_flux(difference: Expr, film: Expr, resistance: Expr, duration: Expr) -> Expr:
    """The mean heat flux q, in W/m², while a film grows or shrinks on a wall for a `duration` t.

    The `difference` in temperature drives it through the film, as thick as all that condenses
    (Robertson 1977, eqs. 4.1 to 4.4), and on through the wall's `resistance` R, in m² K/W:
    ΔT = q² t / `film` + q R. `film` is the liquid's ρ k h_fg.
    """
    return 2 * difference / (resistance + ca.sqrt(resistance**2 + 4 * difference * duration / film))


def swept(arc: Expr, speed: Expr) -> Expr:
    """The time in which a shaft turns through an `arc`."""
    return arc / ca.hypot(speed, _CRAWL)


def skin_resistance(effusivity: Expr, duration: Expr) -> Expr:
    """Of a deep wall of this `effusivity`, √(kρc), to heat that comes for a `duration`."""
    return ca.sqrt(math.pi * duration) / (2 * effusivity)


class Condensate(Component):
    """The film of liquid on one wall, which its `port` joins. `cover` gives it gas to meet.

    Vapour condenses wherever the wall is below its dew point. The gas sweeps some off, and the rest
    evaporates again as soon as the pressure has fallen. The `wetness` is such that the film gains
    nothing over a turn. At 0 the wall is dry; near 1 the film outlasts the `lowest` pressure, and
    sheds its excess into the gas.

    A film grows for a `duration`, on a wall of this `area` whose surface has a `resistance` to
    its mean temperature, in m² K/W. `factor` scales each flux.
    """

    def __init__(
        self,
        fluid: Fluid,
        transport: Transport,
        *,
        area: Expr,
        resistance: Expr,
        duration: Expr,
        lowest: Expr,
        factor: Expr = 1.0,
    ) -> None:
        self.port, self.factor = HeatPort(), parameter(factor)
        self.wetness = Variable(guess=0.0, nominal=0.3, step=0.2, averaged=True)
        self.flow = Variable("kg/s")  # that condenses, on average
        self.patches: list[Patch] = []
        self._fluid, self._area = fluid, area
        self._resistance, self._duration = resistance, duration
        self._surface = wall = Surface.at(fluid, self.port.temperature)
        transport = _of_liquid(fluid, transport)
        conductivity = transport.liquid_conductivity(wall.temperature)
        self._viscosity = transport.liquid_viscosity(wall.temperature)
        self._film = wall.liquid_density * conductivity * wall.latent_heat
        self._critical = cast(float, fluid.critical_temperature)
        self._highest = fluid.saturation(_WARMEST * self._critical).pressure
        fall = ca.log(10 + 10 * (wall.pressure / ca.fmax(lowest, _VACUUM)) ** _DRYING)
        self._reach = 2 * ca.sinh(self.wetness * fall)

    def cover(self, gas: Vessel, duct: Duct | Callable[[], Duct], temperature: Expr = None) -> None:
        """Let `gas` meet the wall, which may have a `temperature` of its own there."""
        surface = self._surface if temperature is None else Surface.at(self._fluid, temperature)
        self.patches.append(Patch(self, gas, duct, surface))

    def rates(self, gas: Vessel, surface: Surface) -> tuple[Expr, Expr]:
        """The heat fluxes of condensation and of evaporation, in W/m²; one of them is zero."""
        pressure = ca.fmax(gas.pressure, _VACUUM)
        colder = surface.below_dew_point(pressure)
        onset = surface.temperature * smoothing(_ONSET, _RELAXED_ONSET)
        difference = colder**2 / (ca.fabs(colder) + onset)
        factor = self.factor * easing(_EASED)
        flux = factor * film_flux(difference, self._film, self._resistance, self._duration)
        flux *= rise(1 - pressure / self._highest, 0, 0.2)  # no phases near the critical point
        vapour = (1 + _MIST) * gas.quality / (gas.quality + _MIST)
        wet = self._reach / (ca.fabs(self._reach) + (surface.pressure / pressure) ** _DRYING)
        return ca.if_else(colder > 0, vapour * flux, 0), ca.if_else(colder > 0, 0, wet * flux)

    def is_dry(self, gas: Vessel, surface: Surface) -> Expr:
        clear = ca.logic_or(gas.pressure <= surface.pressure, gas.pressure >= self._highest)
        return ca.logic_and(clear, ca.fabs(self.wetness) < _DRY)

    def kept(self, gas: Vessel, duct: Duct, condensing: Expr) -> Expr:
        """The share that stays on the wall, of a mass flux that is `condensing`.

        The gas's shear τ drags a film δ along at τ δ / 2μ, and off the wall's edge into the gas.
        """
        thickness = condensing * self._duration / self._surface.liquid_density
        creep = duct_shear(gas, duct) * thickness / (2 * self._viscosity)
        crossings = creep * self._duration / ca.sqrt(ca.fabs(duct.area) + duct.diameter**2)
        overflow = self.wetness * ca.fabs(self.wetness) ** (_SHEDDING - 1)
        return (1 - overflow) * 2 / (1 + ca.sqrt(1 + 4 * crossings))

    def equations(self) -> Equations:
        gain = sum(patch.port.mass_flow for patch in self.patches)
        power = sum(patch.port.enthalpy_flow + patch.wall.heat_flow for patch in self.patches)
        yield "flow", self.flow, mean(sum(patch.flow for patch in self.patches), watched=False)
        if not resolved_in_time():
            yield "mass", mean(gain, watched=False), _SEEPAGE * self.wetness
            yield "energy", self.port.heat_flow, gain * self._surface.liquid_enthalpy - power
            return
        liquid = Surface.at(self._fluid, _TYPICAL * self._critical)  # the wall holds its warmth
        mass = _STORE * self._area * liquid.liquid_density * self.wetness
        yield "mass", der(mass), gain - _SEEPAGE * self.wetness
        yield "energy", self.port.heat_flow, gain * liquid.liquid_enthalpy - power
        yield Output("stored_energy", mass * liquid.liquid_enthalpy, "J")


class Patch(Component):
    """Where one volume of gas meets a `Condensate`. `flow` condenses on it.

    Its `port` passes mass at the gas's own enthalpy, and its `wall` the rest of the energy.
    """

    def __init__(
        self, film: Condensate, gas: Vessel, duct: Duct | Callable[[], Duct], surface: Surface
    ) -> None:
        self._film, self._gas, self._duct, self._surface = film, gas, duct, surface
        self.port, self.wall, self.flow = FluidPort(), HeatPort(), Variable("kg/s")
        self.dry = Shortcut(film.is_dry(gas, surface))
        connect(gas.port, self.port)
        connect(gas.wall, self.wall)

    @property
    def entropy_flow(self) -> Expr:
        """The entropy that the gas gains with mass, beside that which it gains with heat."""
        return -self.port.mass_flow * self._gas.entropy

    def equations(self) -> Equations:
        gas, surface = self._gas, self._surface
        duct = self._duct() if callable(self._duct) else self._duct
        given, taken = self._film.rates(gas, surface)
        vapour = ca.fmax(gas.enthalpy, surface.vapour_enthalpy)  # a mist stays behind
        condensing = given / (vapour - surface.liquid_enthalpy)
        net = self._film.kept(gas, duct, condensing) * condensing - taken / surface.latent_heat
        heat = given - taken - net * (gas.enthalpy - surface.liquid_enthalpy)
        yield "flow", self.flow, self.dry.choose(0, duct.area * condensing)
        yield "mass", self.port.mass_flow, self.dry.choose(0, duct.area * net)
        yield "heat", self.wall.heat_flow, self.dry.choose(0, duct.area * heat)
        yield "outflow", self.port.outflow, gas.enthalpy


def _of_liquid(fluid: Fluid, given: Transport) -> Transport:
    """A case's own `[transport]` is its vapour's, and serves only if nothing else is known."""
    try:
        return fluid.transport()
    except InputError:
        return given


def dry_guess(gas: State, temperature: Expr) -> Expr:
    """A start for a wall: `temperature`, or the dew point of `gas`, to which it would warm."""
    fluid = gas.fluid
    if fluid.critical_pressure is None:
        return temperature
    pressure = ca.fmin(gas.pressure, 0.9 * fluid.critical_pressure)
    return ca.fmax(temperature, fluid.saturation_temperature(pressure))


def report(films: Sequence[Condensate]) -> Equations:
    if films:
        flow = sum(film.flow for film in films)
        yield Output("condensate_flow", flow, "kg/s", "Vapour that condenses on the walls")
