"""The `[machine]` table of a scroll expander."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

import casadi as ca
from pydantic import Field

from vanecycle.components.language import Expr, Limit
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or, settled
from vanecycle.systems.description import Angle, Length, Number, Section, Unit, Volume, value_of
from vanecycle.systems.machines.chambers.bought import BoughtDescription, filled
from vanecycle.systems.machines.chambers.description import Orifice, Physics, mm
from vanecycle.systems.machines.chambers.rules import Rules
from vanecycle.systems.machines.fits import LAPPED, ground, makeable_gaps, port_fits
from vanecycle.systems.machines.scroll.geometry import TURN, Involutes, intake_factor

# Assumed proportions, which are those of the `scroll` example.
_HEIGHT, _THICKNESS = 1.02, 0.131  # over the cube root of the small volume
_SLENDERNESS = 1.36  # the thickness over the base radius


class ScrollClearances(Section):
    flank: Length = Field(20e-6, ge=0, description="Gap between the flanks where they meet")
    radial: Length = Field(10e-6, ge=0, description="Gap over a wall's tip, crossed radially")


class ScrollDescription(BoughtDescription):
    dimensions: ClassVar = "base_radius", "thickness", "height"
    volume_keys: ClassVar = dimensions

    type: Literal["scroll"] = Field(description="A scroll expander")
    base_radius: Length | None = Field(
        None, gt=0, description="Radius of the involutes' base circle, unless intake_volume sets it"
    )
    thickness: Length | None = Field(
        None, gt=0, description="Thickness of each scroll's wall, unless intake_volume sets it"
    )
    height: Length | None = Field(
        None, gt=0, description="Height of the scrolls' walls, unless intake_volume sets it"
    )
    volume_ratio: Number = Field(gt=1, le=12, description="Built-in volume ratio")
    start_angle: Angle = Field(
        math.pi / 3, ge=0, le=TURN, description="The involute angle where the outer flank begins"
    )
    dead_volume: Volume | None = Field(
        None, gt=0, description="Dead volume of each pair of pockets; left out, 0.2% of the intake"
    )
    inlet: Orifice = Field(default_factory=Orifice, description="An expander's hole in the centre")
    outlet: Orifice = Field(default_factory=Orifice, description="A compressor's hole there")
    masking: bool | None = Field(
        None, description="Whether the orbiting wall masks that hole; true with a construction"
    )
    mouth_coefficient: Number = Field(
        0.7, gt=0, le=1, description="Discharge coefficient of a pocket's mouth"
    )
    clearances: ScrollClearances = Field(default_factory=ScrollClearances, description="Leak gaps")
    gap_growth: Annotated[float, Unit("1/Pa", shown="1/MPa")] | None = Field(
        None, ge=0, description="Gaps widen by this share of the pressure across; by construction"
    )

    @property
    def geometry(self) -> Involutes:
        start = self.start_angle + math.pi
        return Involutes(*self._walls(start), start, self.volume_ratio)

    def _walls(self, start: Expr) -> tuple[Expr, Expr, Expr]:
        """Base radius, thickness and height. Of those left out, one keeps the `intake_volume`."""
        radius, thickness, height = (getattr(self, key) for key in self.dimensions)
        if self.intake_volume is None:
            return radius, thickness, height
        size = self.wanted_volume ** (1 / 3)
        product = self.wanted_volume / intake_factor(start)  # height · radius · orbit radius
        if radius is None:
            height = given_or(self, "height", _HEIGHT * size)
            thickness = given_or(self, "thickness", _THICKNESS * size)
            radius = (thickness + ca.sqrt(thickness**2 + 2 * TURN * product / height)) / TURN
            settled(self, "base_radius", radius)
        elif height is None:
            thickness = given_or(self, "thickness", _SLENDERNESS * radius)
            height = product / (radius * ca.fmax(math.pi * radius - thickness, 1e-12))
            settled(self, "height", height)
        elif thickness is None:
            thickness = math.pi * radius - product / (radius * height)
            settled(self, "thickness", thickness)
        return radius, thickness, height

    @property
    def small_volume(self) -> Expr:
        return self.geometry.intake

    @property
    def is_masked(self) -> bool:
        return self.construction is not None if self.masking is None else self.masking

    def own_rules(self, constants: Rules) -> dict[str, Any]:
        small = self.small_volume
        flank = given_or(self.clearances, "flank", constants.gap(small * self.volume_ratio))
        hole = filled(self.centre_port, area=constants.hole(small))
        return {
            "outlet" if self.compresses else "inlet": hole,
            "clearances": filled(self.clearances, flank=flank, radial=constants.tip_seal * flank),
            "gap_growth": given_or(self, "gap_growth", constants.gap_growth),
        }

    @property
    def centre_port(self) -> Orifice:
        return self.outlet if self.compresses else self.inlet

    def idle_keys(self, physics: Physics) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(physics)
        if not physics.leakage:
            yield "gap_growth", "with physics.leakage = false"
        if self.compresses:
            yield "inlet", "in a compressor, whose hole in the centre is machine.outlet"
        else:
            yield "outlet", "in an expander, whose hole in the centre is machine.inlet"

    def layout(self) -> int:
        """The most pairs of pockets that there are at once."""
        wraps = Involutes(
            1, 1, 1, value_of(self.start_angle) + math.pi, value_of(self.volume_ratio)
        )
        return 1 + math.ceil(wraps.release / TURN)

    def fits(self, physics: Physics) -> Iterator[Limit]:
        scrolls = self.geometry
        if self.inlet.area is not None:  # a wider hole would reach past the wall, into a pocket
            window = math.pi * (scrolls.arc_radius + scrolls.thickness) ** 2
            yield port_fits("machine.inlet", self.inlet.area, window)
        if physics.leakage:
            pitch = TURN * scrolls.base_radius
            yield from makeable_gaps(self.clearances, flank=ground(pitch), radial=LAPPED)

    def check_geometry(self) -> list[str]:
        scrolls = self.geometry
        if scrolls.thickness <= 0:
            raise InputError(
                "is more than walls of this machine.base_radius and machine.height can close off. "
                "Raise one of them, or leave it out.",
                "machine.intake_volume",
            )
        if scrolls.orbit_radius <= 0:
            raise InputError(
                f"leaves no room to orbit. Keep it below π times machine.base_radius "
                f"({mm(math.pi * scrolls.base_radius)}).",
                "machine.thickness",
            )
        if scrolls.arc_radius < scrolls.orbit_radius:
            raise InputError(
                "is so small that the scrolls' inner ends would collide. Raise it, or "
                "machine.thickness.",
                "machine.start_angle",
            )
        return []
