"""A row of turbine blades, on its mean line and in its own frame of reference."""

from collections.abc import Callable

import casadi as ca

from vanecycle.components.fluids.real_fluid import RealFluid
from vanecycle.components.fluids.symbolic import rise
from vanecycle.components.language import Component, Equations, Expr, Limit, Output, Variable
from vanecycle.components.state import State

Loss = Callable[[State, Expr], Expr]  # J/kg, from the throat's state and speed

_GUESSED_CRITICAL_RATIO = 0.56
_DENSE = 0.6, 0.9  # of the critical density


class BladeRow(Component):
    """Converging passages that expand fluid from a `stagnation` state towards a `pressure`.

    `area` is that of the exit annulus, and `angle` the blades' from the tangent. Once the throat
    chokes, the jet goes on expanding behind it and turns away from the blades; the balances of
    mass, momentum and energy between throat and exit give that turn and its loss. Once the annulus
    chokes too, at limit loading, the `exit` stays above the `pressure`.
    """

    def __init__(
        self, stagnation: State, pressure: Expr, area: Expr, angle: Expr, loss: Loss
    ) -> None:
        self._stagnation, self._pressure, self._loss = stagnation, pressure, loss
        fluid, sine = stagnation.fluid, ca.sin(angle)
        at_throat = ca.fmax(pressure, _GUESSED_CRITICAL_RATIO * stagnation.pressure)
        self.ideal = State(fluid, fluid.estimate_ps(at_throat, stagnation.entropy), averaged=True)
        self.log_speed = Variable(guess=ca.log(self._guess_speed()), step=0.7, averaged=True)
        self.speed = ca.exp(self.log_speed)  # in the throat
        guess = fluid.estimate_ph(at_throat, stagnation.enthalpy - self.speed**2 / 2)
        self.throat = State(fluid, guess, averaged=True)
        guess = fluid.estimate_ps(ca.fmax(pressure, sine * at_throat), self.throat.entropy)
        self.exit = State(fluid, guess, averaged=True)

        flux = self.throat.density * self.speed
        self.mass_flow = flux * area * sine
        self.meridional = flux * sine / self.exit.density
        along_blades = self.speed + (self.throat.pressure - self.exit.pressure) / flux
        self.swirl = (along_blades - self.meridional * sine) / ca.cos(angle)
        self.exit_speed = ca.hypot(self.meridional, self.swirl)

    def _guess_speed(self) -> Expr:
        least = 0.01 * self._pressure / self._stagnation.density
        drop = ca.fmax(self._stagnation.enthalpy - self.ideal.enthalpy, least)
        return ca.sqrt(2 * ca.fmax(drop - self._loss(self.ideal, ca.sqrt(drop)), drop / 10))

    def _exponent(self) -> Expr:
        """The k for which p/ρᵏ is the same at rest and in the throat.

        The flow is flat at its peak, so √(kp/ρ) is close enough to the speed of sound, and unlike
        that it does not jump at the dew line.
        """
        stagnation, ideal = self._stagnation, self.ideal
        thinning = ca.fmax(stagnation.log_density - ideal.log_density, 1e-9)
        return ca.fmin(ca.fmax(ca.log(stagnation.pressure / ideal.pressure) / thinning, 0.3), 5)

    def _throat_exponent(self, mean: Expr) -> Expr:
        """A dense jet may choke just where it flashes, which no mean exponent can tell."""
        rest, fluid = self._stagnation, self._stagnation.fluid
        if not isinstance(fluid, RealFluid):
            return mean
        dense = rise(rest.density / fluid.critical_density, *_DENSE)
        own = fluid.isentrope(rest.density, rest.temperature).throat_exponent
        return mean + ca.if_else(dense > 0, dense * (own - mean), 0)

    def equations(self) -> Equations:
        ideal, throat, total = self.ideal, self.throat, self._stagnation.enthalpy
        k = self._exponent()
        # A stream is sonic where its pressure has fallen to ρV²/k.
        critical = throat.density * self.speed**2 / self._throat_exponent(k)
        yield "ideal_pressure", ideal.pressure, ca.fmax(self._pressure, critical)
        yield "ideal_entropy", ideal.entropy, self._stagnation.entropy
        yield "throat_pressure", throat.pressure, ideal.pressure
        yield "throat_energy", throat.enthalpy + self.speed**2 / 2, total
        yield "loss", throat.enthalpy - ideal.enthalpy, self._loss(throat, self.speed)
        sonic = self.exit.density * self.meridional**2 / k
        yield "exit_pressure", self.exit.pressure, ca.fmax(self._pressure, sonic)
        yield "exit_energy", self.exit.enthalpy + self.exit_speed**2 / 2, total
        yield Output("meridional", self.meridional, "m/s")
        yield Output("swirl", self.swirl, "m/s")
        yield Limit(
            "limit_loading",
            1 - sonic / self._pressure,
            "has choked its annulus, so the last pressure ratio of {ratio:.3g} does no work. Widen "
            "it, or expand in more stages.",
            {"ratio": sonic / self._pressure},
            fatal=False,
        )
