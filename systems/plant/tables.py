"""The table of each type of part in a plant's case. A key that is left out becomes an output."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from vanecycle.components.language import Expr
from vanecycle.components.plant import (
    combustor,
    ends,
    fittings,
    heat,
    pumps,
    receiver,
    shafts,
    turbomachines,
)
from vanecycle.components.plant.holdup import VoidFraction
from vanecycle.components.plant.part import Part
from vanecycle.systems.defaults import neutral
from vanecycle.systems.description import (
    Area,
    Conductance,
    Length,
    Mass,
    MassFlow,
    Number,
    Power,
    Pressure,
    PressureDifference,
    Section,
    Speed,
    Temperature,
    TemperatureDifference,
    Unit,
    Volume,
)
from vanecycle.systems.plant.ambient import TUBES, local_gravity
from vanecycle.systems.plant.pump_keys import PumpSize
from vanecycle.systems.shaft_tables import (
    GeneratorTable,
    PartKeys,
    ShaftKeys,
    ShaftLoad,
    keys_of,
    optional,
)

Coefficient = Annotated[float, Unit("W/(m^2*K)")]
HeatCapacity = Annotated[float, Unit("J/K")]

_ZONES = "liquid_coefficient", "vapour_coefficient"


def note_zones(passage: Section, coefficient: Expr | None) -> None:
    """Note that the overall `coefficient`, if any, holds in each zone that has none of its own."""
    for key in _ZONES if coefficient is not None else ():
        neutral(passage, key, coefficient)


class PartTable(Section):
    part_type: ClassVar[Any]

    def part(self, ambient: Any) -> Part:
        """The part, in the surroundings of this `[ambient]` table, which may be None."""
        return self.part_type(**keys_of(self))


class Flow(Section):
    """The keys that every passage has."""

    mass_flow: MassFlow | None = optional("Mass flow through the part")
    inlet_pressure: Pressure | None = optional("Absolute pressure at the inlet")
    inlet_temperature: Temperature | None = optional("Temperature at the inlet, after any mixing")
    outlet_pressure: Pressure | None = optional("Absolute pressure at the outlet")
    outlet_temperature: Temperature | None = optional("Temperature at the outlet")
    outlet_quality: Number | None = optional("Vapour's share of a saturated outlet", ge=0, le=1)
    saturation_temperature: Temperature | None = optional("Dew point at the outlet's pressure")
    superheat: TemperatureDifference | None = optional("Outlet above its dew point", ge=0)
    subcooling: TemperatureDifference | None = optional("Outlet below its bubble point", ge=0)


class DropKeys(PartKeys):
    pressure_drop: PressureDifference | None = optional("Loss of pressure; left out, none", ge=0)
    rated_flow: MassFlow | None = optional(
        "Flow at which the drop, which grows with its square, and any coefficients hold"
    )

    def defaulted(self) -> dict[str, Expr]:
        neutral(self, "pressure_drop", 0.0)
        return super().defaulted()


def exponent(description: str) -> Any:
    return optional(description, ge=0, le=2)


class Exponents(Section):
    flow_exponent: Number | None = exponent("U goes as this flow, over rated_flow, to this power")
    liquid_exponent: Number | None = exponent("The flow_exponent where this fluid is liquid")
    vapour_exponent: Number | None = exponent("The flow_exponent where this fluid is vapour")


class Holdup(Section):
    volume: Volume | None = optional("Volume of the passage, which holds part of the charge")
    void_fraction: VoidFraction | None = Field(
        None, description="Law of the wet fluid in the volume; zivi if the charge sets subcooling"
    )


class SideTable(Holdup, Exponents, DropKeys, Flow):
    """One passage of an exchanger."""

    liquid_coefficient: Coefficient | None = optional("Overall U where this fluid is liquid")
    vapour_coefficient: Coefficient | None = optional("Overall U where this fluid is vapour")
    heat_capacity: HeatCapacity | None = optional("Heat capacity of the metal, for transients")


class Sizes(Section):
    duty: Power | None = optional("Heat passed")
    pinch: TemperatureDifference | None = optional("Least temperature difference of the two sides")
    conductance: Conductance | None = optional("UA, summed over the zones")
    area: Area | None = optional("Area of heat transfer; needs the coefficient")
    coefficient: Coefficient | None = optional("Overall heat transfer coefficient, U")


class EndTable(PartTable):
    pressure: Pressure | None = optional("Absolute pressure of the flow")
    temperature: Temperature | None = optional("Temperature of the flow")
    quality: Number | None = optional("Vapour's share of a saturated flow", ge=0, le=1)
    mass_flow: MassFlow | None = optional("Mass flow")


class SourceTable(EndTable):
    part_type = ends.Source
    type: Literal["source"] = Field(description="Feeds an open circuit")


class SinkTable(EndTable):
    part_type = ends.Drain
    type: Literal["sink"] = Field(description="Takes what an open circuit delivers")


class Work(Flow):
    power: Power | None = optional("Shaft power, positive when the part does what its type says")
    speed: Speed | None = optional("Speed of the part's shaft")


class TurbomachineTable(Work, PartTable):
    efficiency: Number | None = optional("Isentropic efficiency", gt=0, le=1)


class PumpTable(PumpSize, TurbomachineTable):
    part_type = pumps.Pump
    type: Literal["pump"] = Field(description="Raises the pressure of a liquid")

    def part(self, ambient: Any) -> Part:
        return pumps.Pump(gravity=local_gravity(ambient), **keys_of(self))


class CompressorTable(TurbomachineTable):
    part_type = turbomachines.Compressor
    type: Literal["compressor"] = Field(description="Raises the pressure of a gas or a vapour")
    intake_volume: Volume | None = optional("Volume of suction gas that it takes in one turn")


class ExpanderTable(TurbomachineTable):
    part_type = turbomachines.Expander
    type: Literal["expander"] = Field(description="An expander of a fixed efficiency")
    intake_volume: Volume | None = optional("Volume of supply vapour that it takes in one turn")
    flow_area: Area | None = optional("A in Stodola's law, ṁ = A √(ρ p (1 − (p_out/p)²))")


class WalledTable(Sizes, SideTable, PartTable):
    wall_temperature: Temperature | None = optional("Temperature of the bath or ambient it faces")

    def defaulted(self) -> dict[str, Expr]:
        note_zones(self, self.coefficient)
        return super().defaulted()


class HeaterTable(WalledTable):
    part_type = heat.Heater
    type: Literal["heater"] = Field(description="Heats a flow, from outside the circuits")


class CoolerTable(WalledTable):
    part_type = heat.Cooler
    type: Literal["cooler"] = Field(description="Cools a flow, to outside the circuits")
    tube_diameter: Length | None = optional(TUBES)

    def part(self, ambient: Any) -> Part:
        keys = keys_of(self, "tube_diameter")
        if self.tube_diameter is None:
            return heat.Cooler(**keys)
        facing = ambient.temperature if self.wall_temperature is None else self.wall_temperature
        cooler = heat.Cooler(**keys | {"wall_temperature": facing})
        cooler.film = ambient.film(cooler, self.tube_diameter)
        return cooler


class ExchangerTable(Sizes, PartTable):
    type: Literal["exchanger"] = Field(description="Passes heat from one flow to another")
    flow: Literal["counter", "parallel"] = Field(
        "counter", description="Whether the two sides flow against each other or alongside"
    )
    hot: SideTable = Field(default_factory=SideTable, description="The passage that gives heat")
    cold: SideTable = Field(default_factory=SideTable, description="The passage that takes heat")
    cold_end_difference: TemperatureDifference | None = optional("Hot outlet less cold inlet")
    hot_end_difference: TemperatureDifference | None = optional("Hot inlet less cold outlet")
    effectiveness: Number | None = optional("Duty over the greatest possible duty", gt=0, le=1)

    def part(self, ambient: Any) -> Part:
        own, parallel = keys_of(self, "flow", "hot", "cold"), self.flow == "parallel"
        for side, other in ((self.hot, self.cold), (self.cold, self.hot)):
            if all(getattr(other, key) is None for key in _ZONES):
                note_zones(side, self.coefficient)
        return heat.Exchanger(keys_of(self.hot), keys_of(self.cold), parallel=parallel, **own)


class PipeTable(Holdup, DropKeys, Flow, PartTable):
    type: Literal["pipe"] = Field(description="Loses pressure, and heat to the ambient")
    conductance: Conductance | None = optional("UA to the ambient; left out, none", ge=0)

    def part(self, ambient: Any) -> Part:
        if ambient is not None:
            neutral(self, "conductance", 0.0)
        return heat.Pipe(ambient_temperature=ambient and ambient.temperature, **keys_of(self))


class Opening(Section):
    pressure_drop: PressureDifference | None = optional("Loss of pressure across the valve", ge=0)
    area: Area | None = optional("Effective area of flow of the valve")


class ValveTable(Opening, Flow, PartTable):
    part_type = fittings.Valve
    type: Literal["valve"] = Field(description="An isenthalpic throttle")


class MixerTable(DropKeys, Flow, PartTable):
    part_type = fittings.Mixer
    type: Literal["mixer"] = Field(description="An adiabatic vessel that carries a condition")


class SeparatorTable(PartTable):
    part_type = fittings.Separator
    type: Literal["separator"] = Field(description="Parts saturated liquid from saturated vapour")
    mass_flow: MassFlow | None = optional("Mass flow that enters")
    inlet_pressure: Pressure | None = optional("Absolute pressure at the inlet")
    inlet_temperature: Temperature | None = optional("Temperature at the inlet, after any mixing")
    outlet_pressure: Pressure | None = optional("Absolute pressure at both outlets")
    saturation_temperature: Temperature | None = optional("Dew point in the vessel")
    quality: Number | None = optional("Vapour's share of what enters", ge=0, le=1)


RECEIVER_VOLUME = "Volume of the receiver, and of its condenser unless that has a volume of its own"


class ChargeKeys(Section):
    sets_subcooling: bool = Field(
        False, description="Whether the charge sets the subcooling, unless one is stated"
    )
    trapped_air: Mass | None = optional(
        "Mass of air above the liquid; it adds to the pressure", ge=0
    )


class ReceiverTable(ChargeKeys, Flow, PartTable):
    part_type = receiver.Receiver
    type: Literal["receiver"] = Field(description="Holds the condensate of a closed circuit")
    volume: Volume | None = optional(RECEIVER_VOLUME)
    charge: Mass | None = optional("Mass of all the fluid in the circuit")


class Burner(Section):
    fuel_use: Number = Field(1.0, gt=0, le=1, description="Share of the lithium that can be burnt")
    measured_yield: bool = Field(
        False,
        description="Whether fuel_use is multiplied by the share that tests burnt in such a bath",
    )
    carbonate: Number = Field(
        0.0, ge=0, le=1, description="Share of the burnt lithium that ends as Li₂CO₃, not Li₂O"
    )
    monoxide: Number = Field(
        0.0, ge=0, le=1, description="Share of the reduced carbon that ends as CO, not C"
    )
    burn_rate: MassFlow | None = optional("Mass flow of lithium burnt")
    heat: Power | None = optional("Heat released, in place of the burn rate")
    temperature: Temperature | None = optional("Temperature of the bath and its products")
    loss_conductance: Conductance = Field(0.0, ge=0, description="UA from the bath to the ambient")
    maximum_heat: Power | None = optional("The most heat that the combustor can release")
    turn_down: Number | None = optional("The maximum heat over the least", ge=1)
    heat_capacity: HeatCapacity | None = optional("Heat capacity of the bath, for transients")


class CombustorTable(Burner, PartTable):
    type: Literal["combustor"] = Field(description="Burns lithium in the ambient's CO₂")
    heats: str | tuple[str, ...] = Field(description="The heater, or heaters, in its bath")
    lithium: Mass | None = optional("Mass of lithium on board at the start")

    def part(self, ambient: Any) -> Part:
        return combustor.Combustor(ambient.temperature, **keys_of(self, "heats"))


def driveline(
    load: ShaftLoad | None, generator: GeneratorTable | None, **keys: Any
) -> shafts.Driveline:
    return shafts.Driveline(
        load=shafts.Load(**keys_of(load)) if load else None,
        generator=shafts.Generator(**keys_of(generator)) if generator else None,
        **keys,
    )


class ShaftTable(ShaftKeys):
    parts: str | tuple[str, ...] = Field(description="The machines and pumps on this shaft")
    power: Power | None = Field(
        None, description="Power that the shaft delivers; 0 if an expander only drives a compressor"
    )
    load: ShaftLoad | None = Field(None, description="Takes shaft work, as a compressor does")
    generator: GeneratorTable | None = Field(
        None, description="With no torque or power, it takes all that the load leaves"
    )


PART_TABLES: dict[str, type[PartTable]] = {
    "source": SourceTable,
    "sink": SinkTable,
    "pump": PumpTable,
    "compressor": CompressorTable,
    "expander": ExpanderTable,
    "heater": HeaterTable,
    "cooler": CoolerTable,
    "exchanger": ExchangerTable,
    "valve": ValveTable,
    "pipe": PipeTable,
    "mixer": MixerTable,
    "separator": SeparatorTable,
    "receiver": ReceiverTable,
    "combustor": CombustorTable,
}
