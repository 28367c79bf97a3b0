"""The `[machine]` table of a twin-screw expander. The shaft is the male rotor's."""

import math
from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Angle, Area, Length, Number, Section, Volume, either
from vanecycle.systems.machines.chambers.description import (
    ChamberDescription,
    Orifice,
    Physics,
    mm,
    value_of,
)
from vanecycle.systems.machines.expander import Expander, Setting
from vanecycle.systems.machines.outline import Shape
from vanecycle.systems.machines.screw.geometry import Rotors


class ScrewClearances(Section):
    tip: Length = Field(50e-6, ge=0, description="Between a lobe's tip and the casing")
    interlobe: Length = Field(50e-6, ge=0, description="Between the rotors, where they mesh")
    blow_hole: Area | None = Field(
        None, ge=0, description="At the casing's cusp; left out, 3e-4 of the diameter squared"
    )


class ScrewMachine(ChamberDescription):
    type: Literal["screw"] = Field(description="A twin-screw expander")
    male_lobes: int = Field(4, ge=3, le=6, description="On the rotor that drives the shaft")
    female_lobes: int = Field(6, ge=3, le=8, description="On the other rotor")
    diameter: Length = Field(gt=0, description="Of both rotors, over their tips")
    root_diameter: Length | None = Field(None, gt=0, description="Left out, 0.62 of the diameter")
    length: Length = Field(gt=0, description="Of the rotors")
    wrap_angle: Angle = Field(
        math.radians(300),
        ge=math.pi / 2,
        le=2.5 * math.pi,
        description="Of a male lobe, end to end",
    )
    volume_ratio: Number = Field(ge=1.05, le=12, description="Built in; it sets the inlet's edge")
    groove_area: Area | None = Field(
        None, gt=0, description="Of a male and a female groove; left out, from the two diameters"
    )
    dead_volume: Volume | None = Field(
        None, gt=0, description="Added to each chamber; left out, 0.1% of its largest volume"
    )
    inlet: Orifice = Field(default_factory=Orifice, description="The inlet port, to one chamber")
    outlet: Orifice = Field(
        default_factory=Orifice, description="The outlet port, from one chamber"
    )
    clearances: ScrewClearances = Field(default_factory=ScrewClearances, description="The leaks")

    @property
    def geometry(self) -> Rotors:
        root = either(self.root_diameter, 0.62 * self.diameter)
        annulus = math.pi / 4 * (self.diameter**2 - root**2)
        area = either(self.groove_area, annulus / self.male_lobes)
        lobes = self.male_lobes, self.female_lobes
        return Rotors(*lobes, self.diameter, root, self.length, self.wrap_angle, area)

    def layout(self) -> int:
        """The most chambers that there are at once."""
        rotors = self.geometry
        return math.ceil((rotors.round_trip + value_of(self.wrap_angle)) / rotors.pitch - 1e-9)

    def check_geometry(self) -> list[str]:
        rotors = self.geometry
        if rotors.depth <= 0:
            raise InputError(
                f"leaves no grooves. Keep it below machine.diameter ({mm(self.diameter)}).",
                "machine.root_diameter",
            )
        if self.female_lobes < self.male_lobes:
            raise InputError(
                f"must be at least machine.male_lobes ({self.male_lobes}). Swap them.",
                "machine.female_lobes",
            )
        room = math.pi * rotors.depth * (self.diameter - rotors.depth)
        room *= 1 / self.male_lobes + 1 / self.female_lobes
        if rotors.groove_area >= room:
            raise InputError(
                f"leaves no metal for the lobes. Keep it below {room * 1e6:.4g} mm^2.",
                "machine.groove_area",
            )
        return []

    def idle_keys(self, physics: Physics) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(physics)
        if self.groove_area is not None and not physics.leakage:
            yield "root_diameter", "with a groove_area and no leakage"

    def build(self, setting: Setting, physics: Physics) -> Expander:
        from vanecycle.systems.machines.screw.expander import ScrewExpander

        return ScrewExpander(self, physics, setting)

    def outline(self, physics: Physics, angle: float) -> list[Shape]:
        from vanecycle.systems.machines.screw.outline import outline

        return outline(self.geometry, self.layout(), angle)
