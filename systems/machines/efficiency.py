"""An expander known only by its isentropic efficiency and, if need be, by what it swallows."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from vanecycle.components.gas_path.swallowing import swallowed
from vanecycle.components.language import Coupling, Equations, Expr, FluidPort
from vanecycle.components.state import State
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Area, Number, Volume
from vanecycle.systems.machines.expander import Expander, Machine, Setting


class EfficiencyMachine(Machine):
    turns: ClassVar[bool] = False

    type: Literal["efficiency"] = Field(description="An expander of a fixed efficiency")
    efficiency: Number = Field(gt=0, le=1, description="Shaft over isentropic power")
    intake_volume: Volume | None = Field(
        None, gt=0, description="Volume of supply vapour that it takes in one turn"
    )
    flow_area: Area | None = Field(
        None,
        gt=0,
        description="Effective area in Stodola's law of flow; adds to the intake volume's flow",
    )

    @property
    def sets_flow(self) -> bool:
        return self.intake_volume is not None or self.flow_area is not None

    @property
    def needs_speed(self) -> bool:
        return self.intake_volume is not None

    @property
    def displaces(self) -> bool:
        return self.intake_volume is not None

    @property
    def rough_efficiency(self) -> Expr:
        return self.efficiency

    def build(self, setting: Setting, physics: Any) -> Expander:
        if not setting.closed_loop and not self.sets_flow:
            raise InputError(
                "is missing: on a rig, nothing else sets the flow. Give it, or machine.flow_area.",
                "machine.intake_volume",
            )
        if setting.backflow_temperature is not None:
            message = "has no effect, as nothing flows back into this machine. Remove it."
            raise InputError(message, "exhaust.temperature")
        return EfficiencyExpander(self, setting)


class EfficiencyExpander(Expander):
    """Adiabatic: all that it loses heats the exhaust."""

    def __init__(self, machine: EfficiencyMachine, setting: Setting) -> None:
        self._machine, self.setting, fluid = machine, setting, setting.fluid
        self.suction, self.discharge = State(fluid), State(fluid)
        self.inlet, self.outlet = FluidPort(self.suction), FluidPort(self.discharge)
        self.drive = Coupling()
        self.isentropic = State(
            fluid, fluid.estimate_ps(self.outlet.pressure, self.suction.entropy)
        )
        self._exhaust = self.suction.enthalpy - machine.efficiency * self.isentropic_drop
        self.suction.expect(fluid.estimate_ph(self.inlet.pressure, self.inlet.inflow))
        self.discharge.expect(fluid.estimate_ph(self.outlet.pressure, self._exhaust))

    def equations(self) -> Equations:
        yield from super().equations()
        machine, suction, flow = self._machine, self.suction, self.inlet.mass_flow
        power = flow * machine.efficiency * self.isentropic_drop
        yield "supply", suction.enthalpy, self.inlet.inflow
        yield "efficiency", self.discharge.enthalpy, self._exhaust
        yield "mass", self.outlet.mass_flow, -flow
        yield "torque", self.drive.torque, -power / self.drive.speed
        if machine.sets_flow:
            pressures = self.inlet.pressure, self.outlet.pressure
            yield "flow", flow, self.rough_flow(suction.density, *pressures, self.drive.speed)

    def rough_flow(self, density: Expr, high: Expr, low: Expr, speed: Expr) -> Expr:
        sizes = self._machine.intake_volume, self._machine.flow_area
        return swallowed(density, high, low, speed, *sizes)
