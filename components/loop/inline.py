"""The base of all that the working fluid passes through, and the pipe and the valve."""

from collections.abc import Callable

import casadi as ca

from vanecycle.components.fluids import Estimate
from vanecycle.components.gas_path.flow import Passage
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.language import (
    Assumption,
    Component,
    Equations,
    Expr,
    FluidPort,
    Limit,
    Output,
    Variable,
    connect,
    parameter,
)
from vanecycle.components.phase import Phase
from vanecycle.components.second_law import second_law
from vanecycle.components.state import State
from vanecycle.solvers.errors import ModelError

DropLaw = Callable[[Expr], Expr]  # the loss of pressure at a mass flow
_ROUNDING = 1e-4  # of the gas constant: the error of a wet state's entropy


def drop_law(drop: Expr, rated_flow: Expr | None = None) -> DropLaw:
    """A constant `drop`, or one that grows with the square of the flow."""
    return lambda flow: drop if rated_flow is None else drop * (flow / rated_flow) ** 2


def expect(state: State, guess: Estimate) -> None:
    """Guess a state anew, from ports that could not be made before it."""
    state.log_density.guess = ca.log(guess.density)
    state.log_temperature.guess = ca.log(guess.temperature)


class Inline(Component):
    """Joins its `inlet` to `feed`, and turns the state `entering` into the state `leaving`."""

    def __init__(self, feed: FluidPort, *, phase: Phase | None = None) -> None:
        self.inlet = FluidPort()
        connect(feed, self.inlet)
        entering = self.inlet.arriving
        if entering is None:
            raise ModelError(f"A {type(self).__name__} must be fed by one port that has a state.")
        self._entering, self.fluid = entering, entering.fluid
        self.leaving = State(self.fluid, phase=phase)
        self.outlet = FluidPort(self.leaving)

    @property
    def entering(self) -> State:
        return self._entering

    @property
    def mass_flow(self) -> Expr:
        return self.inlet.mass_flow

    @property
    def enthalpy_gain(self) -> Expr:
        """Of the fluid, in each second."""
        return -self.inlet.enthalpy_flow - self.outlet.enthalpy_flow

    def expect_rise(self, enthalpy: Expr) -> None:
        guess = self.fluid.estimate_ph(self.outlet.pressure, self.inlet.inflow + enthalpy)
        expect(self.leaving, guess)

    def second_law(self, entropy_lost: Expr = 0) -> Assumption:
        """For a part that stores nothing, and gives this entropy to its surroundings, in W/K."""
        made = self.mass_flow * (self.leaving.entropy - self.entering.entropy) + entropy_lost
        return second_law(made, _ROUNDING * ca.fabs(self.mass_flow) * self.fluid.gas_constant)

    def passing(self, mass_stored: Expr = 0) -> Equations:
        yield "mass", self.outlet.mass_flow, mass_stored - self.inlet.mass_flow
        yield "backflow", self.inlet.outflow, self.inlet.inflow


class Pipe(Inline):
    """Loses pressure, and loses heat through a `conductance` to an `ambient` temperature."""

    def __init__(self, feed: FluidPort, drop: DropLaw, conductance: Expr, ambient: Expr) -> None:
        super().__init__(feed)
        self.conductance, self.ambient = parameter(conductance, "W/K"), parameter(ambient, "K")
        self._drop = drop
        entering = self.entering
        self._capacity_rate = (ca.fabs(self.mass_flow) + 1e-12) * entering.heat_capacity
        ntu = self.conductance / self._capacity_rate  # the number of transfer units
        self.expect_rise(
            ca.expm1(-ntu) * entering.heat_capacity * (entering.temperature - self.ambient)
        )

    @property
    def heat_loss(self) -> Expr:
        """The ends are so weighted that it is exact for a constant heat capacity, and when wet."""
        ntu = self.conductance / self._capacity_rate + 1e-6
        weight = ca.if_else(ntu < 1e-2, 0.5 + ntu / 12, -1 / ca.expm1(-ntu) - 1 / ntu)
        first, last = self.entering.temperature, self.leaving.temperature
        return self.conductance * (first + weight * (last - first) - self.ambient)

    def equations(self) -> Equations:
        yield from self.passing()
        yield "friction", self.inlet.pressure, self.outlet.pressure + self._drop(self.mass_flow)
        yield "energy", self.leaving.enthalpy, self.inlet.inflow - self.heat_loss / self.mass_flow
        yield Output("heat_loss", self.heat_loss, "W")
        lost = ca.if_else(self.conductance > 0, self.heat_loss / ca.fmax(self.ambient, 1), 0)
        yield self.second_law(lost)


class Valve(Inline):
    """A throttle of a given `pressure_drop`, or else a nozzle of a given effective `area`."""

    def __init__(
        self, feed: FluidPort, pressure_drop: Expr | None = None, area: Expr | None = None
    ) -> None:
        super().__init__(feed)
        self.area = parameter(area, "m^2")
        if pressure_drop is None:
            dynamic = (self.mass_flow / self.area) ** 2 / (2 * self.entering.density)
            guess = ca.fmin(dynamic, 0.3 * self.inlet.pressure)
            pressure_drop = Variable("Pa", guess=guess, nominal=1e4)
        self.pressure_drop = parameter(pressure_drop, "Pa")
        self.expect_rise(0)

    @property
    def needed_area(self) -> Expr:
        return self.mass_flow / (real_nozzle(self.entering, self.leaving, Passage(1.0)) + 1e-12)

    def equations(self) -> Equations:
        yield from self.passing()
        yield "throttling", self.leaving.enthalpy, self.inlet.inflow
        yield "drop", self.outlet.pressure, self.inlet.pressure - self.pressure_drop
        if self.area is not None:
            passage = Passage(self.area)
            yield "flow", real_nozzle(self.entering, self.leaving, passage) / self.mass_flow, 1
        yield Limit(
            "direction",
            self.pressure_drop / self.inlet.pressure,
            "would have to raise the pressure. Let more flow through it.",
        )
        yield self.second_law()
