"""Lemort's expander: the fluid passes through a chain of steady steps, with no shaft angle.

It is throttled, and cooled by the wall. Some of it then leaks past, and the rest expands at
constant entropy to the built-in volume, and at constant volume to the exhaust's pressure. The two
mix, and the wall warms them.
"""

import math
from typing import Any

import casadi as ca

from vanecycle.components.gas_path.flow import Passage
from vanecycle.components.gas_path.nozzle import flux_squared, real_nozzle
from vanecycle.components.gas_path.swallowing import swallowed
from vanecycle.components.language import (
    Coupling,
    Equations,
    Expr,
    FluidPort,
    Limit,
    Output,
    Variable,
)
from vanecycle.components.mechanics.friction import braking
from vanecycle.components.state import State
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or
from vanecycle.systems.machines.expander import Expander, Setting
from vanecycle.systems.machines.lemort.description import LemortDescription

_FLOW_EXPONENT = 0.8  # of a conductance, as in turbulent flow
_ROOM = 293.15  # K
_CHOKED_FLUX = 0.62  # about, over √(ρ p)
_LEAST_FLOW = 1e-12  # kg/s


class LemortModel(Expander):
    """A step whose parameter is left out has no state of its own."""

    def __init__(self, machine: LemortDescription, physics: Any, setting: Setting) -> None:
        if setting.backflow_temperature is not None:
            message = "has no effect, as nothing flows back into this machine. Remove it."
            raise InputError(message, "exhaust.temperature")
        self._machine, self.setting, fluid = machine, setting, setting.fluid
        self.suction, self.discharge = State(fluid, averaged=True), State(fluid, averaged=True)
        self.inlet, self.outlet = FluidPort(self.suction), FluidPort(self.discharge)
        self.drive, self.leak_law = Coupling(), real_nozzle
        supply, exhaust = self.inlet.pressure, self.outlet.pressure
        self.suction.expect(fluid.estimate_ph(supply, self.inlet.inflow))
        self.isentropic = self._state(fluid.estimate_ps(exhaust, self.suction.entropy))

        self._throttled = self.suction
        if machine.throat is not None:
            # ln ln of the throat's pressure ratio, so that no iterate flows backwards.
            self.throttling = Variable(guess=self._guess_throttling(), step=0.7, averaged=True)
            self._behind_throat = supply * ca.exp(-ca.exp(self.throttling))
            guess = fluid.estimate_ph(self._behind_throat, self.suction.enthalpy)
            self.throttled = self._throttled = self._state(guess)
            if machine.supply_flow == "incompressible":
                self.jet = self._state(fluid.estimate_ps(self._behind_throat, self.suction.entropy))
                self.jet.is_reference = True
        self._admitted = self._throttled
        if machine.supply_conductance is not None:
            self.cooled = self._admitted = self._state(self._throttled.estimate)
        admitted = self._admitted
        adapted = admitted.pressure / machine.volume_ratio**1.15
        self.expanded = self._state(fluid.estimate_ps(adapted, admitted.entropy))
        self._ideal = self.isentropic  # the exhaust at the entropy of what is admitted
        if admitted is not self.suction:
            self.ideal = self._ideal = self._state(fluid.estimate_ps(exhaust, admitted.entropy))
            self.ideal.is_reference = True

        likely = fluid.estimate_ph(exhaust, self.suction.enthalpy - 0.7 * self.isentropic_drop)
        self.discharge.expect(likely)
        self._mixed = self.discharge
        if machine.exhaust_conductance is not None:
            self.mixed = self._mixed = self._state(likely)
        if machine.conductances:
            between = (self.suction.temperature + self.isentropic.temperature) / 2
            self.wall = Variable("K", guess=between, nominal=100.0, step=50.0, averaged=True)
        if machine.ambient_conductance is not None:
            self._ambient = given_or(machine, "ambient_temperature", _ROOM)

    def _state(self, guess: Any) -> State:
        return State(self.setting.fluid, guess, averaged=True)

    def _guess_throttling(self) -> Expr:
        """From the dynamic pressure that the unthrottled flow would have, but never too much."""
        density, supply, exhaust = self.suction.density, self.inlet.pressure, self.outlet.pressure
        flow = self._swallowed(density, supply, exhaust, self.drive.speed)
        share = (flow / self._machine.throat) ** 2 / (2 * density * supply)
        return ca.log(ca.log1p(2 * share + 1e-12) / 2)

    def _swallowed(self, density: Expr, high: Expr, low: Expr, speed: Expr) -> Expr:
        sizes = self._machine.intake_volume, _CHOKED_FLUX * self._machine.leak_area
        return swallowed(density, high, low, speed, *sizes)

    def rough_flow(self, density: Expr, high: Expr, low: Expr, speed: Expr) -> Expr:
        """That of the chambers and the leak, in series with the supply's throat."""
        flow = self._swallowed(density, high, low, speed)
        if (throat := self._machine.throat) is None:
            return flow
        return flow / ca.sqrt(1 + (flow / throat) ** 2 / (density * high))

    @property
    def _displaced_flow(self) -> Expr:
        return self._admitted.density * self._machine.intake_volume * self.drive.speed / math.tau

    @property
    def _leak_flow(self) -> Expr:
        return self.leak_law(self._admitted, self._mixed, Passage(self._machine.leak_area))

    @property
    def _work(self) -> Expr:
        """Of each kilogram that is displaced: at constant entropy, then at constant volume."""
        end = self.expanded
        isochoric = (end.pressure - self.outlet.pressure) / end.density
        return self._admitted.enthalpy - end.enthalpy + isochoric

    @property
    def indicated_torque(self) -> Expr:
        return self._admitted.density * self._machine.intake_volume / math.tau * self._work

    @property
    def _friction_torque(self) -> Expr:
        machine, speed = self._machine, self.drive.speed
        torque = machine.loss_torque + machine.loss_share * ca.fabs(self.indicated_torque)
        steady = 0 if machine.constant_loss is None else machine.constant_loss / speed
        return braking(torque, speed) + steady

    @property
    def friction_power(self) -> Expr:
        return self._friction_torque * self.drive.speed

    @property
    def heat_loss(self) -> Expr:
        """With no wall, the heat of friction leaves at once."""
        if not self._machine.conductances:
            return self.friction_power
        conductance = self._machine.ambient_conductance
        return 0.0 if conductance is None else conductance * (self.wall - self._ambient)

    @property
    def entropy_loss(self) -> Expr:
        return self.heat_loss / self.wall if self._machine.conductances else 0.0

    def _warming(self, gas: State, conductance: Expr | None, flow: Expr) -> Expr:
        """The enthalpy that each kilogram of this gas gains from the wall."""
        if conductance is None:
            return 0.0
        conductance = conductance * (flow / self._machine.nominal_flow) ** _FLOW_EXPONENT
        effectiveness = -ca.expm1(-conductance / (flow * gas.heat_capacity))
        return effectiveness * gas.heat_capacity * (self.wall - gas.temperature)

    def equations(self) -> Equations:
        yield from super().equations()
        machine, exhaust = self._machine, self.outlet.pressure
        throttled, admitted, mixed = self._throttled, self._admitted, self._mixed
        passed = self._displaced_flow + self._leak_flow
        flow = ca.fmax(passed, _LEAST_FLOW)
        yield "supply", self.suction.enthalpy, self.inlet.inflow
        yield "flow", self.inlet.mass_flow, passed
        yield "mass", self.outlet.mass_flow, -self.inlet.mass_flow
        if machine.throat is not None:
            yield from self._throttling(flow)
        cooling = -self._warming(throttled, machine.supply_conductance, flow)
        if admitted is not throttled:
            yield "cooled_pressure", admitted.pressure, throttled.pressure
            yield "supply_heat", admitted.enthalpy, throttled.enthalpy - cooling
        yield "built_in_volume", admitted.density, machine.volume_ratio * self.expanded.density
        yield "expansion", self.expanded.entropy, admitted.entropy
        yield "mixing", mixed.enthalpy, admitted.enthalpy - self._displaced_flow / flow * self._work
        warming = self._warming(mixed, machine.exhaust_conductance, flow)
        if mixed is not self.discharge:
            yield "mixed_pressure", mixed.pressure, exhaust
            yield "exhaust_heat", self.discharge.enthalpy, mixed.enthalpy + warming
        if machine.conductances:
            yield "wall", self.friction_power + flow * cooling, flow * warming + self.heat_loss
        yield "torque", self.drive.torque, self._friction_torque - self.indicated_torque
        if self._ideal is not self.isentropic:
            yield "ideal_pressure", self._ideal.pressure, exhaust
            yield "ideal_entropy", self._ideal.entropy, admitted.entropy
        yield Limit(
            "driving",
            -self.drive.torque / (machine.intake_volume * self.inlet.pressure),
            "takes {power:.4g} W from its shaft. Raise the pressure ratio, or lower the speed or "
            "machine.volume_ratio.",
            {"power": -self.shaft_power},
            fatal=False,
        )

    def _throttling(self, flow: Expr) -> Equations:
        """An isentropic nozzle, whose jet comes to rest at the throat's pressure."""
        supply = self.suction
        if self._machine.supply_flow == "incompressible":
            yield "jet_pressure", self.jet.pressure, self._behind_throat
            yield "jet_entropy", self.jet.entropy, supply.entropy
            squared = 2 * supply.density**2 * (supply.enthalpy - self.jet.enthalpy)
        else:
            squared = flux_squared(supply, supply, 1, ca.exp(self.throttling))
        yield "throat", ca.log(squared * (self._machine.throat / flow) ** 2), 0
        yield "throttled_pressure", self._throttled.pressure, self._behind_throat
        yield "throttled_enthalpy", self._throttled.enthalpy, supply.enthalpy

    def report(self) -> Equations:
        yield from super().report()
        machine, admitted, flow = self._machine, self._admitted, self.inlet.mass_flow
        full = self.suction.density * machine.intake_volume * self.drive.speed / math.tau
        leak = flow - self._displaced_flow
        for name, value, unit, meaning in (
            ("filling_factor", flow / full, "", "Mass flow over that which fills the intake"),
            ("internal_leak_flow", leak, "kg/s", "Flow that leaks past the chambers"),
            ("intake_pressure", admitted.pressure, "Pa", "Pressure behind the supply's throat"),
            ("release_pressure", self.expanded.pressure, "Pa", "Pressure as the exhaust opens"),
        ):
            yield Output(name, value, unit, meaning)
        if machine.conductances:
            yield Output("wall_temperature", self.wall, "K", "Temperature of the one wall")
            yield Output("heat_to_ambient", self.heat_loss, "W", "Heat that the wall loses")
        ideal, left = flow * self.isentropic_drop, admitted.enthalpy - self._ideal.enthalpy
        ahead = inlet = ideal - flow * left  # what the throat and the wall cost together
        if admitted is not self._throttled:
            made = self._throttled.entropy - self.suction.entropy
            inlet = flow * self.isentropic.temperature * made
        yield Output("isentropic_power", ideal, "W", "Shaft power plus all the losses")
        for name, power, cause in (
            ("inlet", inlet, "throttling in the supply"),
            ("heat_transfer", ahead - inlet, "the supply's heat; negative is a gain"),
            ("internal_leak", leak * left, "the leak"),
            ("expansion", self._displaced_flow * (left - self._work), "under- or over-expansion"),
            ("mechanical_friction", self.friction_power, "friction"),
        ):
            yield Output(f"{name}_loss", power, "W", f"Power lost to {cause}")
