"""The tables of a cycle's case. What they leave out is solved for, and becomes an output."""

from typing import Annotated

from pydantic import Field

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
    Torque,
    Unit,
    Volume,
)

Coefficient = Annotated[float, Unit("W/(m^2*K)")]
HeatCapacity = Annotated[float, Unit("J/K")]
Acceleration = Annotated[float, Unit("m/s^2")]
Inertia = Annotated[float, Unit("kg*m^2")]


class Loop(Section):
    mass_flow: MassFlow | None = Field(None, gt=0, description="Of the working fluid")
    heat_input: Power | None = Field(None, gt=0, description="To the working fluid, in the boiler")
    net_power: Power | None = Field(None, gt=0, description="What is delivered, less the pump's")


class Duct(Section):
    pressure_drop: PressureDifference | None = Field(
        None, ge=0, description="Of the working fluid; in a recuperator, of the liquid"
    )
    rated_flow: MassFlow | None = Field(
        None, gt=0, description="If given, drops hold at this flow and grow with its square"
    )


class HeatExchanger(Duct):
    duty: Power | None = Field(None, gt=0, description="Heat passed")
    pinch: TemperatureDifference | None = Field(
        None, gt=0, description="Least temperature difference between the two sides"
    )
    conductance: Conductance | None = Field(None, gt=0, description="UA, summed over the zones")
    area: Area | None = Field(None, gt=0, description="Of heat transfer; needs the coefficient")
    coefficient: Coefficient | None = Field(
        None, gt=0, description="Overall heat transfer coefficient, U"
    )


class PhaseChanger(HeatExchanger):
    pressure: Pressure | None = Field(None, gt=0, description="Absolute, at the outlet")
    saturation_temperature: Temperature | None = Field(
        None, gt=0, description="At the outlet's pressure, in its place; a blend's dew point"
    )
    liquid_coefficient: Coefficient | None = Field(
        None, gt=0, description="U of the liquid zone, if it differs"
    )
    vapour_coefficient: Coefficient | None = Field(
        None, gt=0, description="U of the vapour zone, if it differs"
    )
    heat_capacity: HeatCapacity | None = Field(
        None, gt=0, description="Of the metal, for transients"
    )


class Boiler(PhaseChanger):
    outlet_temperature: Temperature | None = Field(None, gt=0, description="Of the dry vapour")
    superheat: TemperatureDifference | None = Field(
        None, ge=0, description="Of the outlet, above its dew point"
    )
    outlet_quality: Number | None = Field(
        None, gt=0, le=1, description="Vapour's share of a wet outlet"
    )
    volume: Volume | None = Field(
        None, gt=0, description="Of the working fluid's side; it holds part of receiver.charge"
    )


class Condenser(PhaseChanger):
    subcooling: TemperatureDifference = Field(
        0.0, ge=0, description="Of the outlet, below its bubble point"
    )
    tube_diameter: Length | None = Field(
        None,
        gt=0,
        description="Of horizontal tubes in ambient.fluid, whose film is in series with U",
    )


class Recuperator(HeatExchanger):
    cold_end_difference: TemperatureDifference | None = Field(
        None, gt=0, description="The exhaust that leaves, above the liquid that enters"
    )
    exhaust_pressure_drop: PressureDifference | None = Field(
        None, ge=0, description="Of the exhaust's side"
    )


class FeedPump(Section):
    efficiency: Number = Field(gt=0, le=1, description="Isentropic over actual power")
    displacement: Volume | None = Field(None, gt=0, description="Swept in one turn")
    speed: Speed | None = Field(None, gt=0, description="With the displacement, it sets the flow")
    volumetric_efficiency: Number | None = Field(
        None, gt=0, le=1, description="Delivered over swept volume; left out, 1"
    )
    npsh_required: Length | None = Field(
        None, gt=0, description="Suction head below which it cavitates"
    )
    inlet_height: Length | None = Field(
        None, description="Of the liquid's surface above the inlet, which adds to the suction head"
    )


class Line(Duct):
    conductance: Conductance | None = Field(None, ge=0, description="UA to the ambient")


class Throttle(Section):
    pressure_drop: PressureDifference | None = Field(None, ge=0, description="Across the valve")
    area: Area | None = Field(
        None, gt=0, description="Effective area of flow, in place of the drop"
    )


class Tank(Section):
    volume: Volume = Field(gt=0, description="Of the receiver and the condenser together")
    charge: Mass = Field(gt=0, description="All the working fluid in the loop")


class External(Section):
    temperature: Temperature = Field(gt=0, description="At the inlet; with no fluid, throughout")
    fluid: str | None = Field(
        None,
        description="A fluid, or a liquid: T66, seawater, MPG-25% (AEG and APG count by volume)",
    )
    mass_flow: MassFlow | None = Field(None, gt=0, description="Of the stream")
    pressure: Pressure | None = Field(None, gt=0, description="Of the stream; left out, 101325 Pa")
    outlet_temperature: Temperature | None = Field(None, gt=0, description="Of the stream")


class Ambient(Section):
    temperature: Temperature = Field(
        gt=0, description="Around pipes, combustor and machine; with no [sink], the condenser too"
    )
    fluid: str | None = Field(None, description="A still gas, to find the condenser's film from")
    pressure: Pressure | None = Field(None, gt=0, description="Of that gas; left out, 101325 Pa")
    gravity: Acceleration | None = Field(None, gt=0, description="Left out, Earth's")


class Burner(Section):
    lithium: Mass = Field(gt=0, description="On board at the start")
    fuel_use: Number = Field(1.0, gt=0, le=1, description="Share of the lithium that can be burnt")
    carbonate: Number = Field(
        0.0, ge=0, le=1, description="Share of the burnt lithium that ends as Li₂CO₃, not Li₂O"
    )
    monoxide: Number = Field(
        0.0, ge=0, le=1, description="Share of the reduced carbon that ends as CO, not C"
    )
    burn_rate: MassFlow | None = Field(None, gt=0, description="Of lithium")
    heat: Power | None = Field(None, gt=0, description="Released, in place of the burn rate")
    temperature: Temperature | None = Field(None, gt=0, description="Of the bath and its products")
    loss_conductance: Conductance = Field(0.0, ge=0, description="UA to the ambient")
    maximum_heat: Power | None = Field(None, gt=0, description="The most that it can release")
    turn_down: Number | None = Field(None, ge=1, description="The maximum heat over the least")
    heat_capacity: HeatCapacity | None = Field(
        None, gt=0, description="Of the bath and its vessel, for transients"
    )


class Driveline(Section):
    speed: Speed | None = Field(None, gt=0, description="Held constant; left out, it is found")
    inertia: Inertia | None = Field(None, gt=0, description="Of all that turns, for transients")


class ShaftLoad(Section):
    torque: Torque | None = Field(None, ge=0, description="Taken from the shaft")
    power: Power | None = Field(
        None, ge=0, description="Delivered, in place of the torque; a generator's is electric"
    )
    rated_speed: Speed | None = Field(
        None, gt=0, description="Where the torque or power holds; left out, it holds at any speed"
    )
    exponent: Number | None = Field(
        None, ge=-1, le=3, description="Torque goes as speed to this power; left out, 1"
    )

    @property
    def has_law(self) -> bool:
        return self.torque is not None or self.power is not None


class Generator(ShaftLoad):
    efficiency: Number = Field(1.0, gt=0, le=1, description="Electric over shaft power")
