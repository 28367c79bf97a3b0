"""One expander between a supply and an exhaust, held at a speed."""

from typing import Any

import casadi as ca
from pydantic import Field

from vanecycle.components.gas_path.volumes import Reservoir, Sink
from vanecycle.components.language import Component, Equations, Notice, Output, connect
from vanecycle.components.mechanics.shaft import Dynamometer
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Number, Pressure, Section, Speed, Temperature
from vanecycle.systems.fluid import (
    FluidChoice,
    TransportSection,
    check_fluid,
    check_vapour,
    is_vapour,
    make_fluid,
    transport_caveats,
)
from vanecycle.systems.machines.expander import Expander, Machine, Setting
from vanecycle.systems.problem import System

_NOTABLE_HEAT = 0.01  # of the isentropic power, or of the shaft's if that is larger


class Supply(Section):
    pressure: Pressure = Field(gt=0, description="Absolute pressure ahead of the inlet")
    temperature: Temperature | None = Field(
        None, gt=0, description="Temperature of a gas or dry vapour"
    )
    quality: Number | None = Field(
        None,
        gt=0,
        le=1,
        description="Vapour's share of a saturated supply, in place of temperature",
    )

    def check(self, fluid: Any) -> list[str]:
        if self.quality is None:
            if self.temperature is None:
                raise InputError("is missing. Give it, or supply.quality.", "supply.temperature")
            keys = "supply.pressure", "supply.temperature", "supply.quality"
            return check_vapour(fluid, self.pressure, self.temperature, *keys)
        if self.temperature is not None:
            raise InputError("cannot be given with supply.temperature. Drop one.", "supply.quality")
        if fluid.critical_pressure is None or self.pressure >= fluid.critical_pressure:
            raise InputError(
                f"has no meaning, as {fluid.name} does not boil at this pressure. "
                "Give supply.temperature instead.",
                "supply.quality",
            )
        return []


class Exhaust(Section):
    pressure: Pressure = Field(gt=0, description="Absolute pressure behind the outlet")
    temperature: Temperature | None = Field(
        None, gt=0, description="Temperature of gas that flows back; left out, the exhaust's own"
    )

    def check(self, supply: Supply) -> None:
        if self.pressure >= supply.pressure:
            raise InputError(
                f"is not below supply.pressure ({supply.pressure / 1e3:g} kPa), so nothing would "
                "expand. Lower it, or raise the supply's.",
                "exhaust.pressure",
            )

    def check_backflow(self, fluid: Any) -> None:
        if self.temperature is not None and not is_vapour(fluid, self.pressure, self.temperature):
            raise InputError(
                f"is too cold for {fluid.name} to be vapour at exhaust.pressure, so liquid would "
                "flow back. Raise it, or remove it to let the exhaust itself flow back.",
                "exhaust.temperature",
            )


class ShaftSpeed(Section):
    speed: Speed = Field(gt=0, description="Speed of the shaft, which the load holds constant")


class Rig(System):
    """`catalogue` narrows `machine` and `physics` to one type of machine."""

    fluid: FluidChoice = Field(description="A fluid's name, or the cp and cv of an ideal gas")
    supply: Supply = Field(description="The state that feeds the machine")
    exhaust: Exhaust = Field(description="What the machine discharges into")
    shaft: ShaftSpeed = Field(description="The shaft")
    machine: Machine = Field(description="The expander")
    physics: Section = Field(description="Which effects are modelled, and by which laws")
    transport: TransportSection | None = Field(
        None, description="Constant viscosity and conductivity, in place of the fluid's own"
    )

    def check(self) -> list[str]:
        check_fluid(self.fluid)
        fluid = make_fluid(self.fluid)
        self.exhaust.check(self.supply)
        self.exhaust.check_backflow(fluid)
        warnings = self.supply.check(fluid) + self.machine.check(self.physics)
        if self.transport is not None and not self.machine.uses_transport(self.physics):
            raise InputError("has no effect with this [physics]. Remove it.", "transport")
        if self.machine.uses_transport(self.physics):
            warnings += transport_caveats(fluid, self.transport)
        return warnings

    def build(self) -> Component:
        setting = Setting(
            make_fluid(self.fluid), self.transport, backflow_temperature=self.exhaust.temperature
        )
        return Bench(self, setting, self.machine.build(setting, self.physics))


class Bench(Component):
    def __init__(self, rig: Rig, setting: Setting, machine: Expander) -> None:
        supply = rig.supply
        self.supply = Reservoir(setting.fluid, supply.pressure, supply.temperature, supply.quality)
        self.machine = machine
        self.exhaust = Sink(rig.exhaust.pressure, self.supply.state.enthalpy)
        self.shaft = Dynamometer(rig.shaft.speed)
        connect(self.supply.port, machine.inlet)
        connect(machine.outlet, self.exhaust.port)
        connect(machine.drive, self.shaft.drive)

    def equations(self) -> Equations:
        machine = self.machine
        yield from machine.report()
        yield Output(
            "heat_to_supply",
            machine.heat_to_supply,
            "W",
            "Heat that the machine leaves in the supply, with gas that it pushes back",
        )
        yield Output(
            "heat_to_exhaust",
            machine.heat_to_exhaust,
            "W",
            "Heat that the machine leaves in the exhaust, if it is driven as a pump",
        )
        share = ca.fabs(machine.heat_to_supply) / machine.power_scale
        yield Notice(
            "machine.backflow",
            _NOTABLE_HEAT - share,
            "pushes gas back through its inlet, and so leaves {heat:.4g} W in the supply "
            "(heat_to_supply), {share:.1%} of its power. The rig holds the supply's state; in a "
            "real pipe that heat would come back with the flow.",
            {"heat": machine.heat_to_supply, "share": share},
        )
