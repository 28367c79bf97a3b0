"""The expander's shaft with its load, its generator and its inertia."""

from typing import TYPE_CHECKING

import casadi as ca

from vanecycle.components.language import Component, Equations, Expr, Limit, Variable, connect
from vanecycle.components.loop.loads import Flywheel, Load
from vanecycle.systems.cycle.tables import ShaftLoad
from vanecycle.systems.machines.expander import Expander

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle


class Driveline(Component):
    """`surplus` takes the torque that is left: it is the generator, or else is held at zero."""

    def __init__(self, cycle: "Cycle", machine: Expander, guess: Expr) -> None:
        self._cycle, self._machine = cycle, machine
        self.speed = cycle.get("shaft.speed") if cycle.has_speed else ca.SX(1)
        if self.speed is None:
            self.speed = Variable("rad/s", guess=guess, nominal=100.0, lower=1e-6, averaged=True)
        self.efficiency = cycle.first("generator.efficiency", otherwise=1)
        self.surplus = Load()
        self.loads = {
            name: _load(cycle.get(name), efficiency)
            for name, efficiency in (("load", 1), ("generator", self.efficiency))
            if cycle.has(name) and cycle.get(name).has_law
        }
        connect(machine.drive, self.surplus.drive, *(load.drive for load in self.loads.values()))
        if cycle.has("shaft.inertia"):
            self.flywheel = Flywheel(cycle.get("shaft.inertia"))
            connect(machine.drive, self.flywheel.drive)

    @property
    def load_power(self) -> Expr:
        return self.loads["load"].power if "load" in self.loads else 0

    @property
    def generator_power(self) -> Expr:
        """What it delivers. With no generator, the shaft's power that no load takes."""
        return self.efficiency * self.loads.get("generator", self.surplus).power

    @property
    def delivered(self) -> Expr:
        return self.load_power + self.generator_power

    def equations(self) -> Equations:
        machine = self._machine
        yield "speed", machine.drive.speed, self.speed
        if not self._cycle.torque_balances:
            yield Limit(
                "stall",
                self.surplus.power / (machine.inlet.mass_flow * machine.isentropic_drop),
                "stalls: the expander gives {gives:.4g} W after friction, and its load takes "
                "{takes:.4g} W. Raise the pressure ratio, or lower the speed or the load.",
                {"gives": machine.shaft_power, "takes": self.load_power},
            )


def _load(table: ShaftLoad, efficiency: Expr) -> Load:
    rated = 1 if table.rated_speed is None else table.rated_speed
    torque = table.torque if table.power is None else table.power / (efficiency * rated)
    if table.rated_speed is None:
        return Load(torque, exponent=0 if table.power is None else -1)
    return Load(torque, rated, 1 if table.exponent is None else table.exponent)
