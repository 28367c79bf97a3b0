"""What a type of expander must provide: its `[machine]` table, and a component that models it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import casadi as ca
from pydantic import Field

from vanecycle.components.fluids import Fluid
from vanecycle.components.heat import Wall
from vanecycle.components.language import (
    Component,
    Coupling,
    Equations,
    Expr,
    FluidPort,
    Output,
    time,
)
from vanecycle.components.language.collect import members
from vanecycle.components.second_law import second_law
from vanecycle.components.state import State
from vanecycle.solvers.errors import ModelError
from vanecycle.systems.description import Section, SectionType
from vanecycle.systems.fluid import TransportSection, make_transport
from vanecycle.systems.machines.drafting.drawing import Drawing
from vanecycle.systems.machines.outline import Shape

SECOND_LAW_SLACK = 2e-3  # of the isentropic power: room for a loose mesh tolerance


@dataclass(frozen=True)
class Setting:
    """What a machine needs to know of the system that it is built into.

    A plant, and `Case.replace`, pass one to a machine's class. On a rig that you wire yourself,
    `Setting(fluid)` will do.
    """

    fluid: Fluid
    transport_section: TransportSection | None = None
    closed_loop: bool = False  # gas pushed back into the supply comes round again
    backflow_temperature: Expr | None = None
    compresses: bool = False  # its exhaust is above its supply

    def transport(self) -> Any:
        """The fluid's viscosity and conductivity. They are slow to fit, so ask only if needed."""
        return make_transport(self.fluid, self.transport_section)


class Machine(Section):
    """The `[machine]` table of one type of expander."""

    physics_type: ClassVar[SectionType] = Section  # its `[physics]` table
    expander_type: ClassVar[Callable[..., "Expander"]]  # of (machine, physics, setting)
    turns: ClassVar[bool] = True  # false if it needs no `[shaft]` speed

    @property
    def needs_speed(self) -> bool:
        return self.turns

    @property
    def sets_flow(self) -> bool:
        """Whether its size decides how much it swallows."""
        return True

    @property
    def compresses(self) -> bool:
        return False

    @property
    def displaces(self) -> bool:
        """Whether its flow grows with its speed."""
        return self.turns

    @property
    def usual_speed(self) -> Expr:
        """The speed from which a rig seeks that of a free shaft, if no load is rated at one."""
        return 150.0

    @property
    def rough_efficiency(self) -> Expr:
        """The isentropic efficiency from which a plant's solve starts."""
        return 0.65

    def check(self, physics: Any) -> list[str]:
        """Raise `InputError` for what cannot be built or has no effect; return any warnings."""
        return []

    def uses_transport(self, physics: Any) -> bool:
        return False

    def build(self, setting: Setting, physics: Any) -> "Expander":
        return type(self).expander_type(self, physics, setting)

    def outline(self, physics: Any, angle: float) -> list[Shape] | None:
        """The cross-section where the `angle` trace has this value, if there is one to draw."""
        return None

    def drawing(self, physics: Any) -> Drawing | None:
        """The dimensioned views from which it can be made, if it has a shape."""
        return None


class ReversibleMachine(Machine):
    """The `[machine]` table of a displacement machine, which runs either way."""

    role: Literal["expander", "compressor"] = Field(
        "expander", description="A compressor is driven, and has its exhaust above its supply"
    )

    @property
    def compresses(self) -> bool:
        return self.role == "compressor"


class Expander(Component):
    """Any expander as its host sees it: mean flow from `inlet` to `outlet`, turning `drive`."""

    setting: Setting
    inlet: FluidPort
    outlet: FluidPort
    drive: Coupling
    suction: State
    discharge: State
    isentropic: State  # at the supply's entropy and the discharge's pressure
    compresses = False  # if so, its isentropic drop and its powers are negative

    def _hand_over(self, new: Any, name: str) -> None:
        if not isinstance(new, Expander):
            raise ModelError(
                f"{type(new).__name__} does not fit at {name}, which takes a machine. Derive it "
                "from DisplacementMachine, or change machine.type with set()."
            )
        ours, theirs = self.setting, new.setting
        hosts = {(each.closed_loop, each.compresses) for each in (ours, theirs)}
        if len(hosts) > 1 or not ours.fluid.same_as(theirs.fluid):
            raise ModelError(
                f"This {type(new).__name__} was made for another fluid, host or role than that of "
                f"{name}. Give its class, which is then made with the right setting."
            )

    def rough_flow(self, density: Expr, high: Expr, low: Expr, speed: Expr) -> Expr:
        """About what it swallows of a supply of this density, between these pressures."""
        raise NotImplementedError

    @property
    def supplied(self) -> State:
        """The state from which its isentropic power is reckoned."""
        return self.suction

    @property
    def mass_flow(self) -> Expr:
        return self.inlet.mass_flow

    @property
    def exhaust_enthalpy(self) -> Expr:
        return self.discharge.enthalpy

    @property
    def isentropic_drop(self) -> Expr:
        return self.supplied.enthalpy - self.isentropic.enthalpy

    @property
    def shaft_power(self) -> Expr:
        return -self.drive.torque * self.drive.speed

    @property
    def friction_power(self) -> Expr:
        return 0.0

    @property
    def storing_power(self) -> Expr:
        """Power into the motion and the springs of its moving parts. Over a turn there is none."""
        return 0.0

    @property
    def indicated_torque(self) -> Expr:
        return (self.shaft_power + self.friction_power + self.storing_power) / self.drive.speed

    @property
    def carried_inertia(self) -> Expr:
        """The moment of inertia that its moving parts add to the shaft's."""
        return 0.0

    @property
    def heat_loss(self) -> Expr:
        """Heat to the surroundings: all that of friction, unless a machine models its walls."""
        return self.friction_power

    @property
    def entropy_loss(self) -> Expr:
        """Entropy, in W/K, that the surroundings gain from the machine's walls."""
        return 0.0

    @property
    def heat_to_supply(self) -> Expr:
        """Heat left in the supply by gas that is pushed back into it."""
        return 0.0

    @property
    def heat_to_exhaust(self) -> Expr:
        """Heat left in the exhaust by a machine that draws from it more than it gives."""
        return 0.0

    @property
    def power_scale(self) -> Expr:
        """The larger of the isentropic and the shaft's power. The first vanishes with the flow."""
        ideal = self.inlet.mass_flow * self.isentropic_drop
        return ca.fmax(ca.fabs(ideal), ca.fabs(self.shaft_power))

    @cached_property
    def _walls(self) -> list[Wall]:
        """The solids that store heat in a transient."""
        return [member for member in members(self) if isinstance(member, Wall)]

    @property
    def energy_imbalance(self) -> Expr:
        """The share of the power that neither leaves it nor, in a transient, stays in its walls."""
        stored = ca.if_else(time() > 0, sum(wall.heat_gain for wall in self._walls), 0)
        return self._retained - stored / self.power_scale

    @property
    def _retained(self) -> Expr:
        """Flow times the fall in enthalpy, less the shaft's power and all heats, as a share."""
        flows = self.inlet.mass_flow, self.outlet.mass_flow
        given_up = flows[0] * self.supplied.enthalpy + flows[1] * self.discharge.enthalpy
        heats = self.heat_loss + self.heat_to_supply + self.heat_to_exhaust
        return (given_up - self.shaft_power - self.storing_power - heats) / self.power_scale

    def equations(self) -> Equations:
        self.isentropic.is_reference = True
        for member in members(self) if self.setting.transport_section else ():
            if isinstance(member, State):
                member._transport = self.setting.transport()
        yield "isentropic_pressure", self.isentropic.pressure, self.outlet.pressure
        yield "isentropic_entropy", self.isentropic.entropy, self.supplied.entropy
        suction, discharge = self.supplied, self.discharge
        made = self.inlet.mass_flow * (discharge.entropy - suction.entropy) + self.entropy_loss
        made += self.heat_to_supply / suction.temperature
        made += self.heat_to_exhaust / discharge.temperature
        yield Output("heat_loss", self.heat_loss, "W")
        steady = ca.fabs(self._retained) < 1e-6  # or else its walls store entropy too
        slack = SECOND_LAW_SLACK * self.power_scale / discharge.temperature
        yield second_law(ca.if_else(steady, made, 0), slack)

    def report(self) -> Equations:
        """The outputs that a case shows. The system that holds the machine yields them."""
        flow, power = self.inlet.mass_flow, self.shaft_power
        ideal = flow * self.isentropic_drop
        share = self.energy_imbalance
        yield Output("mass_flow", flow, "kg/s", "Mean mass flow from the supply")
        yield from self.report_work()
        if self.compresses:
            yield Output("isentropic_efficiency", ideal / power, "", "Isentropic over shaft power")
        else:
            efficiency = power / ca.fabs(ideal)
            yield Output("isentropic_efficiency", efficiency, "", "Shaft over isentropic power")
        for name, value, unit, meaning in (
            ("exhaust_temperature", self.discharge.temperature, "K", "Mixed exhaust temperature"),
            ("mass_imbalance", 1 + self.outlet.mass_flow / flow, "", "Share of inflow unexplained"),
            ("energy_imbalance", share, "", "Unexplained power, over isentropic or shaft power"),
        ):
            yield Output(name, value, unit, meaning)

    def report_work(self) -> Equations:
        indicated = self.shaft_power + self.friction_power + self.storing_power
        for name, value, unit, meaning in (
            ("indicated_power", indicated, "W", "Power of the gas on the moving parts"),
            ("indicated_torque", self.indicated_torque, "N*m", "Mean torque of the gas"),
            ("friction_power", self.friction_power, "W", "Power lost to all friction"),
            ("shaft_power", self.shaft_power, "W", "Indicated power less friction"),
            ("shaft_torque", -self.drive.torque, "N*m", "Mean torque on the load"),
        ):
            yield Output(name, value, unit, meaning)
