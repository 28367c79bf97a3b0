"""The equations that a case's given values stand for."""

from typing import TYPE_CHECKING

import casadi as ca

from vanecycle.components.language import Equations, Expr
from vanecycle.components.loop.saturation import wet_state
from vanecycle.systems.cycle import freedom
from vanecycle.systems.cycle.conditions import Conditions
from vanecycle.systems.cycle.guess import recovery, stream_outlet
from vanecycle.systems.cycle.outputs import quantities

if TYPE_CHECKING:
    from vanecycle.systems.cycle.plant import Plant

_WIRED = {  # these hold by the way that the plant is built
    "boiler.pressure": freedom.HIGH,
    "boiler.saturation_temperature": freedom.HIGH,
    "condenser.pressure": freedom.LOW,
    "condenser.saturation_temperature": freedom.LOW,
    "shaft.speed": freedom.SPEED,
    "combustor.temperature": freedom.BATH,
    freedom.MACHINE: freedom.FLOW,
}
_DIFFERENCES = ("pinch", "superheat", "temperature", "difference", "quality", "power")


class Specification(Conditions):
    """A key that settles an unknown on the spot is a plain equation. The others are conditions."""

    def __init__(self, plant: "Plant") -> None:
        super().__init__()
        self._plant, cycle = plant, plant.description
        self._found = {name: value for name, value, _, _ in quantities(plant)}
        self._plain: dict[str, Expr] = {}
        waiting = [key for key in freedom.conditions(cycle) if key not in _WIRED]
        for unknown in freedom.unknowns(cycle):
            key = next((key for key in self._settling(unknown) if key in waiting), None)
            if key is None:
                self._hold(unknown)
            else:
                waiting.remove(key)
                self._plain[key] = self._misfit(key)
        for key in waiting:
            self.require("load.torque" if key == freedom.LOAD else key, self._misfit(key))
        for name, exchanger in plant.exchangers.items():
            if cycle.has(f"{name}.conductance", f"{name}.area"):
                self.require(f"{name}.pinch_estimate", exchanger.misfit)
                self.hold(exchanger.closeness - exchanger.closeness.guess)

    def _settling(self, unknown: str) -> tuple[str, ...]:
        """The keys that would settle this unknown on the spot."""
        if unknown == freedom.FLOW and not self._plant.description.machine_sets_flow:
            return "cycle.mass_flow", "pump.speed", "cycle.heat_input", "boiler.duty"
        return {
            freedom.OUTLET: (
                "boiler.outlet_temperature",
                "boiler.superheat",
                "boiler.outlet_quality",
            ),
            freedom.RECOVERY: ("recuperator.cold_end_difference", "recuperator.duty"),
            freedom.SOURCE: ("source.outlet_temperature",),
            freedom.SINK: ("sink.outlet_temperature",),
        }.get(unknown, ())

    def _misfit(self, key: str) -> Expr:
        plant = self._plant
        if key == freedom.LOAD:
            return plant.shaft.surplus.drive.torque
        wanted = plant.description.get(key)
        if key == "boiler.outlet_quality":
            density = wet_state(plant.fluid, plant.high, wanted).density
            return plant.states["boiler_outlet"].log_density - ca.log(density)
        if key == "boiler.pinch" and plant.description.has_fixed_hot_end:
            return plant.exchangers["boiler"].pinch_before_last_zone - wanted
        if key.endswith(("conductance", "area")):
            return 1 - wanted / self._found[key]
        if key.endswith(_DIFFERENCES):
            return self._found[key] - wanted
        return self._found[key] / wanted - 1

    def _hold(self, unknown: str) -> None:
        """What keeps this unknown at a sensible value while the conditions are let go."""
        plant, found = self._plant, self._found
        guessed = {
            freedom.HIGH: ("boiler_pressure", plant.high),
            freedom.LOW: ("condenser_pressure", plant.low),
            freedom.SPEED: ("speed", plant.shaft.speed),
            freedom.BATH: ("bath_temperature", found.get("combustor.temperature")),
        }
        if unknown in guessed:
            wiring = [key for key, settled in _WIRED.items() if settled == unknown]
            if not plant.description.has(*wiring):
                self.hold_at_guess(*guessed[unknown])
        elif unknown == freedom.OUTLET:
            self.hold_at_guess("superheat", found["boiler.superheat"])
        elif unknown == freedom.FLOW:
            if not plant.description.machine_sets_flow:
                self.hold_at_guess("mass_flow", plant.flow)
        elif unknown == freedom.RECOVERY:
            likely = recovery(plant.description, plant.passes["exhaust"], plant.pump.leaving)
            self.hold(found["recuperator.duty"] - likely)
        else:
            name = "source" if unknown == freedom.SOURCE else "sink"
            facing = "boiler" if unknown == freedom.SOURCE else "condenser"
            likely = stream_outlet(plant.description, name, plant.passes[facing])
            self.hold(found[f"{name}.outlet_temperature"] - likely)

    def equations(self) -> Equations:
        for key, misfit in self._plain.items():
            yield key, misfit, 0
        yield from super().equations()
