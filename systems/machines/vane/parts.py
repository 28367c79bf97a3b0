"""The tables under a vane expander's `[machine]`."""

from typing import Annotated, Literal

from pydantic import Field

from vanecycle.systems.description import (
    Angle,
    Area,
    Conductance,
    Conductivity,
    Density,
    Length,
    MassFlow,
    Number,
    Section,
    SpecificHeat,
    Temperature,
    Unit,
    Viscosity,
)

Stiffness = Annotated[float, Unit("N/m")]
Force = Annotated[float, Unit("N")]
Expansion = Annotated[float, Unit("1/K", difference=True)]


class VanePort(Section):
    start: Angle = Field(description="Where the window begins, from the seal line")
    end: Angle = Field(description="Where the window ends")
    shape: Literal["slot", "round"] = Field("slot", description="A slot, or round holes abreast")
    area: Area | None = Field(
        None, ge=0, description="Of the whole window; left out, half the length wide or one hole"
    )
    discharge_coefficient: Number = Field(0.7, gt=0, le=1, description="Real over ideal flow")
    rated_flow: MassFlow | None = Field(None, ge=0, description="Of the linear law")


class SlotPort(Section):
    start: Angle = Field(description="Where a passing slot begins to meet it")
    end: Angle = Field(description="Where the slot has left it")
    area: Area = Field(ge=0, description="Effective, when fully open")


class LaminarGap(Section):
    height: Length = Field(ge=0, description="Between a vane's end and the cover")
    length: Length = Field(gt=0, description="Along the flow")
    density: Density | None = Field(None, gt=0, description="Left out, the mean of both sides")
    viscosity: Viscosity | None = Field(None, gt=0, description="Left out, the fluid's")


class Clearances(Section):
    seal: Length | None = Field(
        None, ge=0, description="Rotor to stator, in place of rotor_radius; 20 µm + radius/1000"
    )
    rotor_face: Length | None = Field(
        None, ge=0, description="Rotor to cover, at each end; left out, 20 µm + length/2000"
    )
    vane_end: Length | None = Field(
        None, ge=0, description="Vane to cover, at each end; left out, 20 µm + length/2000"
    )
    slot: Length | None = Field(
        None, ge=0, description="Open beside a vane in its slot; left out, 10 µm + thickness/200"
    )
    tip: Length | None = Field(
        None, ge=0, description="Left open by a vane that touches the stator; left out, none"
    )
    discharge_coefficient: Number | None = Field(
        None, gt=0, le=1, description="Of the entry to every gap; left out, 0.8"
    )


class VaneSpring(Section):
    stiffness: Stiffness = Field(ge=0, description="Of all the springs under one vane")
    free_length: Length = Field(gt=0, description="Unloaded; it stands on the slot's root")
    solid_length: Length = Field(0.0, ge=0, description="With its coils closed")


class Bearings(Section):
    friction_coefficient: Number = Field(0.0015, ge=0, le=1, description="0.0015 for ball bearings")
    radius: Length | None = Field(
        None, gt=0, description="Of the bore; left out, 0.3 of the rotor's"
    )


class Material(Section):
    """Steel, unless a case says otherwise."""

    density: Density = Field(7850.0, gt=0, description="Density")
    specific_heat: SpecificHeat = Field(470.0, gt=0, description="Specific heat")
    conductivity: Conductivity = Field(40.0, gt=0, description="Thermal conductivity")
    expansion: Expansion = Field(12e-6, description="Linear thermal expansion")


class VaneMaterial(Section):
    """Carbon, unless a case says otherwise."""

    density: Density = Field(1800.0, gt=0, description="Density")
    specific_heat: SpecificHeat = Field(800.0, gt=0, description="Specific heat")
    conductivity: Conductivity = Field(10.0, gt=0, description="Thermal conductivity")
    expansion: Expansion | None = Field(None, description="Left out, matched to the rotor's")


class Materials(Section):
    stator: Material | None = Field(None, description="Of the stator and covers; left out, steel")
    rotor: Material | None = Field(None, description="Of the rotor; left out, steel")
    vane: VaneMaterial | None = Field(None, description="Of the vanes; left out, carbon")


class Thermal(Section):
    ambient_temperature: Temperature = Field(293.15, gt=0, description="Of the surroundings")
    ambient_conductance: Conductance | None = Field(
        None, ge=0, description="From the housing's outside; left out, 10 W/(m² K) of bare metal"
    )
    wall_thickness: Length | None = Field(
        None, gt=0, description="Of the stator and covers; left out, 0.3 of the stator's radius"
    )
    film_factor: Number = Field(1.0, gt=0, description="Multiplies the gas's film coefficient")
    assembly_temperature: Temperature = Field(
        293.15, gt=0, description="At which the clearances are as given"
    )
