"""Restrictions between volumes, and the laws of the flow through them."""

from collections.abc import Callable
from typing import NamedTuple

import casadi as ca

from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    Flange,
    FluidPort,
    Output,
    easing,
    parameter,
    reversing,
    smoothing,
)
from vanecycle.components.language.connectors import require_one_fluid
from vanecycle.components.state import State
from vanecycle.solvers.errors import ModelError

# A pressure drop, as a share of the pressure, below which a square root turns linear.
_LINEAR_DROP, _RELAXED_LINEAR_DROP = 5e-6, 0.03
_WIDENED = 100.0  # times its area: a port that throttles nothing


class Passage(NamedTuple):
    """The way through a restriction at one instant. A law reads what it needs."""

    area: Expr = 0.0  # m², open to the flow
    share: Expr = 1.0  # of a port that is open
    height: Expr = 0.0  # m, of a slit
    length: Expr = 0.0  # m, of a slit, along the flow
    wall_speed: Expr = 0.0  # m/s, of one wall of a slit past the other, from a towards b


FlowLaw = Callable[[State, State, Passage], Expr]  # the mass flow from the first to the second


class Restriction(Component):
    """A flow path from `a` to `b`, which stores nothing. Each end joins a volume or a reservoir.

    `law(a, b, passage)`, such as `real_nozzle`, gives the mass flow through the `area`, in m².
    """

    def __init__(self, law: FlowLaw, area: Expr = 0.0) -> None:
        self.a, self.b = FluidPort(), FluidPort()
        self.law, self.area = law, parameter(area, "m^2")

    def passage(self) -> Passage:
        return Passage(self.area)

    def equations(self) -> Equations:
        a, b = self.a.arriving, self.b.arriving
        if a is None or b is None:
            raise ModelError(
                f"Each end of a {type(self).__name__} must be connected to a volume or reservoir."
            )
        require_one_fluid([a.fluid, b.fluid])
        flow = self.law(a, b, self.passage())
        yield "flow", self.a.mass_flow, flow
        yield "mass", self.b.mass_flow, -self.a.mass_flow
        yield "throttling_forward", self.b.outflow, self.a.inflow
        yield "throttling_back", self.a.outflow, self.b.inflow
        yield Output("mass_flow", flow, "kg/s")


class Gap(Restriction):
    """A leakage path whose `shape(angle, speed)` is a `Passage`. Connect `flange` to the shaft."""

    def __init__(self, law: FlowLaw, shape: Callable[[Expr, Expr], Passage]) -> None:
        super().__init__(law, ca.SX(0))
        self.flange, self._shape = Flange(), shape

    def passage(self) -> Passage:
        return self._shape(self.flange.angle, self.flange.speed)

    def equations(self) -> Equations:
        yield from super().equations()
        yield "torque", self.flange.torque, 0


class Port(Gap):
    """An `area`, in m², of which the share `opening(angle)` is open.

    Connect `a` to a plenum, `b` to the chamber and `flange` to the shaft.
    """

    def __init__(self, law: FlowLaw, area: Expr, opening: Callable[[Expr], Expr]) -> None:
        super().__init__(law, self._opened)
        self.area, self._opening = parameter(area, "m^2"), opening

    def _opened(self, angle: Expr, speed: Expr) -> Passage:
        share = self._opening(angle)
        return Passage(self.area * easing(_WIDENED) * share, share)


class Drop(NamedTuple):
    """The pressure difference across a restriction, smooth through zero."""

    size: Expr  # as a share of the upstream pressure; never quite zero
    sign: Expr  # from -1 to 1

    def upstream(self, a: Expr, b: Expr) -> Expr:
        """The value on the side of higher pressure."""
        return b + (a - b) * (0.5 + 0.5 * self.sign)


def drop(a: State, b: State) -> Drop:
    """The drop from `a` to `b`. `sign * sqrt(size)` is Δp/(Δp² + ε²)^¼, of finite slope at 0."""
    width = smoothing(_LINEAR_DROP / 2, _RELAXED_LINEAR_DROP / 2)
    difference = reversing((a.pressure - b.pressure) / (a.pressure + b.pressure), width)
    size = ca.sqrt(difference**2 + width**2)
    return Drop(2 * size / (1 + size), difference / size)


def ideal_nozzle(a: State, b: State, passage: Passage) -> Expr:
    """Isentropic flow of an ideal gas at the upstream pressure and temperature, up to choking."""
    across, gas_constant = drop(a, b), a.fluid.gas_constant
    share = gas_constant / across.upstream(a.ideal_heat_capacity, b.ideal_heat_capacity)  # (k-1)/k
    # The throat's temperature over the upstream one, in logarithms; choking bounds it at 2/(k+1).
    cooling = ca.fmax(share * ca.log1p(-across.size), ca.log1p(-share / (2 - share)))
    thermal = gas_constant * across.upstream(a.temperature, b.temperature)
    speed_over_rt = ca.sqrt(-2 * ca.expm1(cooling) / (share * thermal))
    flux = (
        across.upstream(a.pressure, b.pressure) * ca.exp(cooling / share - cooling) * speed_over_rt
    )
    return passage.area * across.sign * flux


class LinearLaw(Component):
    """Flow in proportion to the pressure difference over `a`'s pressure (Warmate 2018, §3.3)."""

    def __init__(self, rated_flow: Expr) -> None:
        self.rated_flow = parameter(rated_flow, "kg/s")

    def __call__(self, a: State, b: State, passage: Passage) -> Expr:
        return passage.share * self.rated_flow * (a.pressure - b.pressure) / a.pressure


class LaminarLaw(Component):
    """Poiseuille and Couette flow through a slit (Warmate 2018, eq. 33).

    `viscosity` is a number or a function of density and temperature. With no `density`, it is the
    mean of the two sides'.
    """

    def __init__(
        self, viscosity: Expr | Callable[[Expr, Expr], Expr], density: Expr | None = None
    ) -> None:
        self.viscosity, self.density = parameter(viscosity, "Pa*s"), parameter(density, "kg/m^3")

    def __call__(self, a: State, b: State, passage: Passage) -> Expr:
        density, viscosity = (a.density + b.density) / 2, self.viscosity
        if not isinstance(viscosity, ca.SX):
            viscosity = viscosity(density, (a.temperature + b.temperature) / 2)
        if self.density is not None:
            density = self.density
        driven = passage.height**2 * (a.pressure - b.pressure) / (12 * viscosity * passage.length)
        return density * passage.area * (driven + passage.wall_speed / 2)
