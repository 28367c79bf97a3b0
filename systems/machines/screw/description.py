"""The `[machine]` table of a screw expander. A twin screw's shaft is the male rotor's."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, Literal

import casadi as ca
from pydantic import Field

from vanecycle.components.language import Expr, Limit
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or, settled
from vanecycle.systems.description import (
    Angle,
    Area,
    Length,
    Number,
    Section,
    Volume,
    value_of,
)
from vanecycle.systems.machines.chambers.bought import BoughtDescription, filled
from vanecycle.systems.machines.chambers.description import Orifice, Physics, mm
from vanecycle.systems.machines.chambers.rules import Rules
from vanecycle.systems.machines.fits import ground, makeable_gaps, port_fits
from vanecycle.systems.machines.screw.geometry import Rotors, SingleRotor

# Assumed proportions, over the diameter.
_ROOT = 0.62
_TWIN_LENGTH, _SINGLE_LENGTH = 1.5, 0.8
_GAP = 2.0  # over a scroll's, as rotors must never touch
_SINGLE_PORT = 1.6  # over a twin screw's, as the port lies along the grooves


class ScrewClearances(Section):
    tip: Length = Field(50e-6, ge=0, description="Gap between a lobe's tip and the casing")
    interlobe: Length = Field(50e-6, ge=0, description="Gap between the rotors where they mesh")
    blow_hole: Area | None = Field(
        None, ge=0, description="Area of the blow hole; left out, 3e-4 of the diameter squared"
    )


class ScrewDescription(BoughtDescription):
    dimensions: ClassVar = "diameter", "length"
    volume_keys: ClassVar = "length", "groove_area"

    type: Literal["screw"] = Field(description="A twin-screw or single-screw expander")
    rotors: Literal["twin", "single"] | None = Field(
        None, description="A single screw has six grooves and two gates; twin if left out"
    )
    male_lobes: int = Field(4, ge=3, le=6, description="Number of lobes on the male rotor")
    female_lobes: int = Field(6, ge=3, le=8, description="Number of lobes on the female rotor")
    diameter: Length | None = Field(
        None, gt=0, description="Tip diameter of both rotors, unless intake_volume sets it"
    )
    root_diameter: Length | None = Field(
        None, gt=0, description="Root diameter of both rotors; left out, 0.62 of the diameter"
    )
    length: Length | None = Field(
        None, gt=0, description="Length of the rotors, unless intake_volume sets it"
    )
    wrap_angle: Angle = Field(
        math.radians(300),
        ge=math.pi / 2,
        le=2.5 * math.pi,
        description="Twist of a male lobe, end to end",
    )
    volume_ratio: Number = Field(ge=1.05, le=12, description="Built-in volume ratio")
    groove_area: Area | None = Field(
        None, gt=0, description="Area of a male plus a female groove; left out, from the diameters"
    )
    dead_volume: Volume | None = Field(
        None, gt=0, description="Dead volume of each chamber; left out, 0.1% of its largest volume"
    )
    inlet: Orifice = Field(default_factory=Orifice, description="The inlet port of one chamber")
    outlet: Orifice = Field(default_factory=Orifice, description="The outlet port of one chamber")
    clearances: ScrewClearances = Field(default_factory=ScrewClearances, description="Leak gaps")

    @property
    def geometry(self) -> Rotors:
        shape, diameter, length = self._shape(self.wrap_angle), self.diameter, self.length
        if self.intake_volume is None:
            return self._sized(shape, diameter, length)
        grooves = self.wanted_volume * self.volume_ratio / shape.displacement  # area · length
        slender = _SINGLE_LENGTH if self.is_single else _TWIN_LENGTH
        usual = (grooves / (slender * _groove_area(shape, 1.0, _ROOT))) ** (1 / 3)
        if length is None or self.groove_area is not None:
            rotors = self._sized(shape, given_or(self, "diameter", usual), length)
            if length is None:
                rotors = replace(rotors, length=grooves / ca.fmax(rotors.groove_area, 1e-18))
                settled(self, "length", rotors.length)
            return rotors
        area, root = grooves / length, self.root_diameter
        settled(self, "groove_area", area)
        if diameter is None:  # that which has room for these grooves
            ring = area / _groove_area(shape, 1.0, 0.0)
            diameter = ca.sqrt(ring / (1 - _ROOT**2) if root is None else ring + root**2)
            settled(self, "diameter", diameter)
            root = _ROOT * diameter if root is None else root
            settled(self, "root_diameter", root)
        else:
            root = given_or(self, "root_diameter", _ROOT * diameter)
        return replace(
            shape, diameter=diameter, root_diameter=root, length=length, groove_area=area
        )

    @property
    def is_single(self) -> bool:
        return self.rotors == "single"

    def _shape(self, wrap: Expr) -> Rotors:
        """Its rotors, with 1 for every size."""
        if self.is_single:
            grooves = SingleRotor.GROOVES
            return SingleRotor(grooves, grooves, 1.0, 1.0, 1.0, SingleRotor.WRAP, 1.0)
        return Rotors(self.male_lobes, self.female_lobes, 1.0, 1.0, 1.0, wrap, 1.0)

    def _sized(self, shape: Rotors, diameter: Expr, length: Expr) -> Rotors:
        root = given_or(self, "root_diameter", _ROOT * diameter)
        area = given_or(self, "groove_area", _groove_area(shape, diameter, root))
        return replace(
            shape, diameter=diameter, root_diameter=root, length=length, groove_area=area
        )

    @property
    def small_volume(self) -> Expr:
        return self.geometry.displacement / self.volume_ratio

    def own_rules(self, constants: Rules) -> dict[str, Any]:
        rotors, high = self.geometry, "outlet" if self.compresses else "inlet"
        tip = given_or(self.clearances, "tip", _GAP * constants.gap(rotors.displacement))
        port = constants.screw_port * (_SINGLE_PORT if self.is_single else 1) * rotors.groove_area
        return {
            high: filled(getattr(self, high), area=port),
            "clearances": filled(self.clearances, tip=tip, interlobe=tip),
        }

    def layout(self) -> int:
        """The most chambers that there are at once."""
        rotors = self._shape(value_of(self.wrap_angle))
        return math.ceil(rotors.life / rotors.pitch - 1e-9)

    def fits(self, physics: Physics) -> Iterator[Limit]:
        """A port has the two grooves' ends, their flanks, and a triangle of the bore over them."""
        rotors = self.geometry
        pitches = math.pi * rotors.diameter * (1 / rotors.male_lobes + 1 / rotors.female_lobes)
        # A single screw's inlet has its full area only when a whole pitch of a groove has opened.
        least = rotors.pitch / rotors.wrap if self.is_single else 0.0
        for key, port, share in (
            ("machine.inlet", self.inlet, ca.fmax(1 / self.volume_ratio, least)),
            ("machine.outlet", self.outlet, 1),
        ):
            if port.area is not None:
                window = 2 * rotors.groove_area + pitches * share * rotors.length / 2
                yield port_fits(key, port.area, window)
        if physics.leakage:
            finest = ground(rotors.diameter)
            yield from makeable_gaps(self.clearances, tip=finest, interlobe=finest)

    def check_geometry(self) -> list[str]:
        rotors = self.geometry
        if rotors.depth <= 0:
            raise InputError(
                f"leaves no grooves. Keep it below machine.diameter ({mm(rotors.diameter)}).",
                "machine.root_diameter",
            )
        if self.female_lobes < self.male_lobes:
            raise InputError(
                f"must be at least machine.male_lobes ({self.male_lobes}). Swap them.",
                "machine.female_lobes",
            )
        room = math.pi * rotors.depth * (rotors.diameter - rotors.depth)
        room *= 1 / rotors.male_lobes + 1 / rotors.female_lobes
        if rotors.groove_area >= room and self.groove_area is None:
            raise InputError(
                "is more than rotors of this machine.diameter and machine.length can close off. "
                "Raise one of them, or leave it out.",
                "machine.intake_volume",
            )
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
        for key in ("male_lobes", "female_lobes", "wrap_angle") if self.is_single else ():
            yield key, "in a single screw"


def _groove_area(shape: Rotors, diameter: Expr, root: Expr) -> Expr:
    """The area of a chamber's two grooves, if lobes fill half of the annulus."""
    return math.pi / 4 * (diameter**2 - root**2) / shape.male_lobes
