"""The tables of a cycle's case. What they leave out is solved for, and becomes an output."""

from typing import Any, Self

from pydantic import Field, model_validator

from vanecycle.systems.description import (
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
    Volume,
    value_of,
)
from vanecycle.systems.fluid import TransportSection, WorkingFluid, is_liquid, make_fluid
from vanecycle.systems.machines.expander import Machine
from vanecycle.systems.plant.ambient import TUBES, AmbientTable
from vanecycle.systems.plant.pump_keys import PumpSize
from vanecycle.systems.plant.tables import (
    RECEIVER_VOLUME,
    Burner,
    ChargeKeys,
    Coefficient,
    DropKeys,
    Exponents,
    GeneratorTable,
    HeatCapacity,
    Holdup,
    Opening,
    ShaftKeys,
    ShaftLoad,
    Sizes,
    exponent,
    optional,
)
from vanecycle.systems.problem import System

PIPES = "feed_pipe", "supply_pipe", "exhaust_pipe"


class CycleSize(Section):
    mass_flow: MassFlow | None = optional("Mass flow of the working fluid")
    heat_input: Power | None = optional("Heat that the boiler gives to the working fluid")
    net_power: Power | None = optional("Power delivered, less the pump's")


class PhaseChanger(Holdup, Exponents, Sizes, DropKeys):
    pressure: Pressure | None = optional("Absolute pressure at the outlet")
    saturation_temperature: Temperature | None = optional(
        "Dew point at the outlet's pressure, in place of that pressure"
    )
    liquid_coefficient: Coefficient | None = optional("U of the liquid zone, if it differs")
    vapour_coefficient: Coefficient | None = optional("U of the vapour zone, if it differs")
    heat_capacity: HeatCapacity | None = optional("Heat capacity of the metal, for transients")


class Boiler(PhaseChanger):
    outlet_temperature: Temperature | None = optional("Temperature at the outlet")
    superheat: TemperatureDifference | None = optional("Outlet above its dew point", ge=0)
    outlet_quality: Number | None = optional("Vapour's share of a saturated outlet", ge=0, le=1)
    subcooling: TemperatureDifference | None = optional(
        "Outlet below its bubble point, for an expander that is fed with liquid", ge=0
    )


class Condenser(PhaseChanger):
    subcooling: TemperatureDifference | None = Field(
        0.0, ge=0, description="Outlet below its bubble point; see receiver.sets_subcooling"
    )
    tube_diameter: Length | None = optional(TUBES)


class Recuperator(Holdup, Sizes, DropKeys):
    cold_end_difference: TemperatureDifference | None = optional(
        "The exhaust that leaves, above the liquid that enters"
    )
    exhaust_pressure_drop: PressureDifference | None = optional(
        "Loss of pressure on the exhaust's side; pressure_drop is the liquid's", ge=0
    )
    exhaust_volume: Volume | None = optional("Volume of the exhaust's side; volume is the liquid's")
    flow_exponent: Number | None = exponent("U goes as the flow, over rated_flow, to this power")


class FeedPump(PumpSize):
    efficiency: Number | None = optional("Isentropic over actual power", gt=0, le=1)
    speed: Speed | None = optional(
        "Speed of the pump; with its displacement or curve, it sets the flow"
    )


class PipeKeys(Holdup, DropKeys):
    conductance: Conductance | None = optional("UA from the pipe to the ambient", ge=0)


class Tank(ChargeKeys):
    volume: Volume = Field(gt=0, description=RECEIVER_VOLUME)
    charge: Mass = Field(gt=0, description="Mass of all the working fluid in the loop")


class External(Section):
    temperature: Temperature = Field(
        gt=0, description="Temperature at the inlet; with no fluid, throughout"
    )
    fluid: str | None = Field(
        None,
        description="A fluid, or a liquid: T66, seawater, MPG-25% (AEG and APG count by volume)",
    )
    mass_flow: MassFlow | None = optional("Mass flow of the stream")
    pressure: Pressure | None = optional("Absolute pressure of the stream; left out, 101325 Pa")
    outlet_temperature: Temperature | None = optional("Temperature at which the stream leaves")
    rated_flow: MassFlow | None = optional("Flow of the stream at which its exchanger's U holds")
    flow_exponent: Number | None = exponent("U goes as this flow, over rated_flow, to this power")


class CycleAmbient(AmbientTable):
    temperature: Temperature = Field(
        gt=0,
        description="Temperature round pipes, combustor and machine; with no [sink], the condenser",
    )


class LithiumBurner(Burner):
    lithium: Mass = Field(gt=0, description="Mass of lithium on board at the start")


class CycleTables(System):
    """A cycle's tables. `catalogue` narrows `machine` and `physics` to one type of machine."""

    fluid: WorkingFluid = Field(
        description="The working fluid's name, or a cubic fluid's constants"
    )
    cycle: CycleSize = Field(default_factory=CycleSize, description="The size of the cycle")
    pump: FeedPump = Field(description="The feed pump")
    boiler: Boiler = Field(description="Preheats, boils and superheats")
    machine: Machine = Field(description="The expander")
    physics: Section = Field(description="Which of its effects are modelled, and by which laws")
    condenser: Condenser = Field(description="Desuperheats, condenses and subcools")
    recuperator: Recuperator | None = Field(None, description="Exhaust heats the feed")
    feed_pipe: PipeKeys | None = Field(None, description="The pipe that carries the pump's liquid")
    supply_pipe: PipeKeys | None = Field(
        None, description="The pipe from the boiler to the expander"
    )
    valve: Opening | None = Field(None, description="A throttle ahead of the expander")
    exhaust_pipe: PipeKeys | None = Field(None, description="The pipe behind the expander")
    receiver: Tank | None = Field(None, description="Holds the condensate")
    source: External | None = Field(None, description="What heats the boiler")
    combustor: LithiumBurner | None = Field(None, description="Burns lithium in CO₂, as the source")
    sink: External | None = Field(None, description="What cools the condenser")
    ambient: CycleAmbient | None = Field(None, description="The surroundings")
    shaft: ShaftKeys | None = Field(None, description="The shaft")
    load: ShaftLoad | None = Field(None, description="Takes shaft work, as a compressor does")
    generator: GeneratorTable | None = Field(
        None, description="With no torque or power, it takes all that the load leaves"
    )
    transport: TransportSection | None = Field(
        None, description="Constant viscosity and conductivity, in place of the fluid's own"
    )

    @model_validator(mode="after")
    def _leave_subcooling_to_the_charge(self) -> Self:
        """The default gives way to a receiver that sets the subcooling. A stated one does not."""
        stated = "subcooling" in self.condenser.model_fields_set
        if self.receiver is not None and self.receiver.sets_subcooling and not stated:
            condenser = vars(self)["condenser"] = self.condenser.model_copy()
            vars(condenser)["subcooling"] = None
        return self

    def get(self, path: str) -> Any:
        """The value of a key, or None if it or its table is left out."""
        value: Any = self
        for key in path.split("."):
            value = getattr(value, key, None)
        return value

    def has(self, *paths: str) -> bool:
        """Whether any of these keys or tables has a value."""
        return any(self.get(path) is not None for path in paths)

    def given_keys(self) -> set[str]:
        """Every table that it `has`, and every key directly in one: quicker, for many questions."""
        given = set()
        for name, table in vars(self).items():
            if isinstance(table, Section):
                given.add(name)
                keys = (k for k, v in vars(table).items() if v is not None and v is not False)
                given.update(f"{name}.{key}" for key in keys)
        return given

    def first(self, *paths: str, otherwise: Any = None) -> Any:
        """The value of the first of these keys that has one."""
        return next((self.get(path) for path in paths if self.has(path)), otherwise)

    def layout(self) -> bool:
        return self.feeds_liquid

    @property
    def feeds_liquid(self) -> bool:
        """Whether the boiler's given outlet is subcooled, for an expander that can take that."""
        boiler = self.boiler
        if boiler.outlet_temperature is None or self.machine.turns:
            return False
        fluid: Any = make_fluid(self.fluid)
        if boiler.pressure is not None:
            pressure = value_of(boiler.pressure)
        elif boiler.saturation_temperature is not None:
            pressure = fluid.saturation(value_of(boiler.saturation_temperature)).pressure
        else:
            return False
        return is_liquid(fluid, pressure, value_of(boiler.outlet_temperature))
