"""What every expander has in common, and what every displacement machine adds to that."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.fluid import Estimate
from vanecycle.components.language import (
    Component,
    Coupling,
    Equations,
    Expr,
    FluidPort,
    Limit,
    Output,
)
from vanecycle.components.shaft import Shaft
from vanecycle.components.state import State
from vanecycle.components.volumes import Plenum
from vanecycle.systems.description import Section
from vanecycle.systems.fluid import TransportSection, make_transport
from vanecycle.systems.outline import Shape

_GUESSED_EFFICIENCY = 0.6
_SECOND_LAW_SLACK = 2e-3  # of the isentropic power: room for a loose mesh tolerance


@dataclass(frozen=True)
class Setting:
    """What a machine needs to know of the system that it is built into."""

    fluid: Fluid
    transport_section: TransportSection | None = None
    closed_loop: bool = False  # gas pushed back into the supply comes round again
    backflow_temperature: Expr | None = None

    def transport(self) -> Any:
        """Viscosity and conductivity. Ask only if they are needed, as some fluids have none."""
        return make_transport(self.fluid, self.transport_section)


class Machine(Section):
    """The `[machine]` table of one type of expander."""

    physics_type: ClassVar[type[Section]] = Section  # its `[physics]` table
    turns: ClassVar[bool] = True  # false if it needs no `[shaft]` speed

    def check(self, physics: Any) -> list[str]:
        """Raise `InputError` for what cannot be built or has no effect; return any warnings."""
        return []

    def implied(self, physics: Any) -> dict[str, float]:
        """The values, by path, that it works out for keys that are left out."""
        return {}

    def uses_transport(self, physics: Any) -> bool:
        return False

    def build(self, setting: Setting, physics: Any) -> "Expander":
        raise NotImplementedError

    def outline(self, physics: Any, angle: float) -> list[Shape] | None:
        """The cross-section where the `angle` trace has this value, if there is one to draw."""
        return None


class Expander(Component):
    """Takes fluid in at `inlet`, lets it out at `outlet` and turns `drive`, all on average."""

    inlet: FluidPort
    outlet: FluidPort
    drive: Coupling
    suction: State
    discharge: State
    isentropic: State  # at the suction's entropy and the discharge's pressure

    @property
    def isentropic_drop(self) -> Expr:
        return self.suction.enthalpy - self.isentropic.enthalpy

    @property
    def shaft_power(self) -> Expr:
        return -self.drive.torque * self.drive.speed

    @property
    def friction_power(self) -> Expr:
        return 0.0

    @property
    def heat_loss(self) -> Expr:
        """To the surroundings: all the heat of friction, unless a machine models its walls."""
        return self.friction_power

    @property
    def enthalpy_given_up(self) -> Expr:
        """By the fluid, in each second."""
        return self.inlet.enthalpy_flow + self.outlet.enthalpy_flow

    def equations(self) -> Equations:
        yield "isentropic_pressure", self.isentropic.pressure, self.outlet.pressure
        yield "isentropic_entropy", self.isentropic.entropy, self.suction.entropy

    def report(self) -> Equations:
        """The outputs that a case shows. The system that holds the machine yields them."""
        flow, power = self.inlet.mass_flow, self.shaft_power
        ideal = flow * self.isentropic_drop
        unexplained = self.enthalpy_given_up - power - self.heat_loss
        yield Output("mass_flow", flow, "kg/s", "Mean flow from the supply")
        yield from self.report_work()
        for name, value, unit, meaning in (
            ("isentropic_efficiency", power / ca.fabs(ideal), "", "Shaft over isentropic power"),
            ("exhaust_temperature", self.discharge.temperature, "K", "Of the mixed exhaust"),
            ("mass_imbalance", 1 + self.outlet.mass_flow / flow, "", "Flow in less out, over in"),
            ("energy_imbalance", unexplained / ideal, "", "Unexplained over isentropic power"),
        ):
            yield Output(name, value, unit, meaning)

    def report_work(self) -> Equations:
        indicated, speed = self.shaft_power + self.friction_power, self.drive.speed
        for name, value, unit, meaning in (
            ("indicated_power", indicated, "W", "Work of the gas on the moving parts"),
            ("indicated_torque", indicated / speed, "N*m", "Mean torque of the gas"),
            ("friction_power", self.friction_power, "W", "Power lost to all friction"),
            ("shaft_power", self.shaft_power, "W", "Indicated power less friction"),
            ("shaft_torque", -self.drive.torque, "N*m", "Mean torque on the load"),
        ):
            yield Output(name, value, unit, meaning)


class DisplacementMachine(Expander):
    """A shaft between two plenums. A machine adds chambers, and ports to the plenums' `inner`.

    `intake_volume` is the volume that it closes off from the supply in one turn.
    """

    adiabatic = True  # no heat reaches the gas, so the second law bounds its work

    def __init__(self, setting: Setting, period: float, intake_volume: Expr) -> None:
        fluid = self.fluid = setting.fluid
        self.shaft, self._intake_volume = Shaft(period), intake_volume
        self._closed_loop = setting.closed_loop
        self.suction: Plenum = Plenum(
            fluid,
            lambda port: fluid.estimate_ph(port.pressure, port.inflow),
            mixing=setting.closed_loop,
        )
        self.discharge: Plenum = Plenum(
            fluid, self._guess_discharge, backflow_temperature=setting.backflow_temperature
        )
        self.inlet, self.outlet = self.suction.outer, self.discharge.outer
        self.drive = self.shaft.drive

    def _guess_discharge(self, outlet: FluidPort) -> Estimate:
        guess = self.fluid.estimate_ps(outlet.pressure, self.suction.entropy)
        self.isentropic = State(self.fluid, guess, averaged=True)
        enthalpy = self.suction.enthalpy - _GUESSED_EFFICIENCY * self.isentropic_drop
        return self.fluid.estimate_ph(outlet.pressure, enthalpy)

    @property
    def friction_power(self) -> Expr:
        return self.shaft.friction_torque * self.drive.speed

    @property
    def enthalpy_given_up(self) -> Expr:
        return -self.suction.enthalpy_flow - self.discharge.enthalpy_flow

    def ideal_cycle(
        self, volume: Callable[[Expr], Expr], opens: Expr, cut_off: Expr, release: Expr
    ) -> Callable[[Expr], Estimate]:
        """A chamber's state in the textbook cycle, as a guess.

        The inlet `opens` and is `cut_off`, and the outlet opens at `release`, in the angle that
        `volume` takes.
        """
        suction, discharge, isentropic = self.suction, self.discharge, self.isentropic
        cooling = (suction.log_temperature - isentropic.log_temperature) / (
            suction.log_density - isentropic.log_density
        )

        def since_opening(angle: Expr) -> Expr:
            return angle - opens - 2 * math.pi * ca.floor((angle - opens) / (2 * math.pi))

        def guess(angle: Expr) -> Estimate:
            phase = since_opening(angle)
            closed = phase > since_opening(cut_off)
            ratio = ca.if_else(closed, volume(cut_off) / volume(angle), 1)
            ratio = ca.fmin(ca.fmax(ratio, isentropic.density / suction.density), 1)
            emptying = phase > since_opening(release)
            # With no pressure drop nothing would flow, and nothing would hold the temperature.
            throttled = (suction.pressure / discharge.pressure) ** ca.if_else(emptying, 0.02, -0.02)
            return Estimate(
                ca.if_else(emptying, discharge.density, suction.density * ratio) * throttled,
                ca.if_else(emptying, discharge.temperature, suction.temperature * ratio**cooling),
            )

        return guess

    def equations(self) -> Equations:
        yield from super().equations()
        flow, ideal = self.inlet.mass_flow, self.inlet.mass_flow * self.isentropic_drop
        direction = flow / (ca.fabs(flow) + 1e-12)
        yield Limit(
            "through_flow",
            (direction if self._closed_loop else ca.fabs(direction)) - 0.5,
            "passes no fluid from supply to exhaust ({flow:.3g} kg/s). Check that both ports are "
            "open, and that the inlet meets growing chambers and the outlet shrinking ones.",
            {"flow": flow},
        )
        mixed = self.discharge.backflow is self.discharge
        if not self._closed_loop:
            drawn = "the supply's, throttled" if mixed else "at exhaust.temperature"
            yield Limit(
                "forward_flow",
                direction,
                "is driven as a pump: it moves {flow:.3g} kg/s from the exhaust to the supply. The "
                f"gas that it draws is taken to be {drawn}. Check the timing of its ports.",
                {"flow": -flow},
                fatal=False,
            )
        if self.adiabatic and mixed:
            work = self.shaft.indicated_torque * self.drive.speed / ca.fabs(ideal)
            yield Limit(
                "second_law",
                1 + _SECOND_LAW_SLACK - work,
                "gives {work:.4f} times the isentropic work, which is impossible. Check its flow "
                "laws, or lower the solver's tolerance.",
                {"work": work},
            )

    def report_work(self) -> Equations:
        yield from super().report_work()
        swallowed = self.suction.density * self._intake_volume * self.drive.speed / (2 * math.pi)
        filling = self.inlet.mass_flow / swallowed
        yield Output("filling_factor", filling, "", "Flow over that which fills the intake volume")
