"""The `[machine]` and `[physics]` tables of a vane expander."""

from typing import ClassVar, Literal

from pydantic import Field

from vanecycle.systems.description import (
    Area,
    Length,
    Mass,
    Number,
    Section,
    SectionType,
    Viscosity,
    Volume,
)
from vanecycle.systems.machines.expander import Expander, Machine, Setting
from vanecycle.systems.machines.outline import Shape
from vanecycle.systems.machines.vane.parts import (
    Bearings,
    Clearances,
    Force,
    LaminarGap,
    Materials,
    SlotPort,
    Thermal,
    VanePort,
    VaneSpring,
)


class LeakPaths(Section):
    seal: bool = Field(True, description="Through the seal, from the inlet's side to the outlet's")
    face: bool = Field(True, description="Across the rotor's faces, between any chambers")
    tip: bool = Field(True, description="Over each vane's tip")
    slot: bool = Field(True, description="Through each slot, under the vane")
    end: bool = Field(True, description="Past each vane's ends")


class VanePhysics(Section):
    port_flow: Literal["real-nozzle", "ideal-nozzle", "linear"] = Field(
        "real-nozzle", description="The law of the ports"
    )
    leakage: Literal[True, "lumped", "laminar", False] = Field(
        True, description="The five real paths, or one nozzle or laminar gap across each vane"
    )
    leaks: LeakPaths = Field(default_factory=LeakPaths, description="Each of the five paths")
    seal: bool = Field(True, description="Whether the seal line splits the passing chamber")
    lift_off: bool = Field(True, description="Whether a vane that loses contact opens its tip leak")
    friction: Literal[True, "simple", False] = Field(
        True, description="All friction, or only the tips' under spring and centrifugal force"
    )
    heat_transfer: bool = Field(True, description="Between gas, walls and surroundings")
    thermal_expansion: bool = Field(True, description="Whether clearances follow the walls' heat")

    def leaks_at(self, path: str) -> bool:
        return self.leakage is True and getattr(self.leaks, path) and (self.seal or path != "seal")

    @property
    def lifts(self) -> bool:
        return self.lift_off and self.leaks_at("tip")

    @property
    def balances_vanes(self) -> bool:
        return self.lifts or self.friction is True

    @property
    def loads_vanes(self) -> bool:
        return self.lifts or bool(self.friction)

    @property
    def has_clearances(self) -> bool:
        return self.leakage is True or self.friction is True

    @property
    def expands(self) -> bool:
        return self.thermal_expansion and self.heat_transfer and self.has_clearances

    @property
    def ideal(self) -> bool:
        return not (self.leakage is True or self.seal or self.friction or self.heat_transfer)


class VaneMachine(Machine):
    physics_type: ClassVar[SectionType] = VanePhysics

    type: Literal["vane"] = Field(description="A rotary vane expander")
    vanes: int = Field(ge=2, le=16, description="Number of vanes")
    stator: Literal["circular", "elliptic"] = Field(
        "circular", description="An elliptic one has every port again, half a turn on"
    )
    stator_radius: Length = Field(gt=0, description="Of the bore; an ellipse's mean semi-axis")
    eccentricity: Length = Field(
        gt=0, description="Of the rotor in the bore; half the difference of an ellipse's semi-axes"
    )
    rotor_radius: Length | None = Field(
        None, gt=0, description="Left out, as large as the seal's clearance allows"
    )
    length: Length = Field(gt=0, description="Of the rotor")
    vane_thickness: Length | None = Field(
        None, ge=0, description="Left out, a sixteenth of the stator's radius"
    )
    vane_height: Length | None = Field(
        None, gt=0, description="Left out, the geometric mean of its stroke and the rotor's radius"
    )
    vane_mass: Mass | None = Field(None, gt=0, description="Of one; left out, from its material")
    tip_radius: Length | None = Field(None, gt=0, description="Left out, the vane's thickness")
    slot_root_radius: Length | None = Field(
        None, ge=0, description="Left out, 0.9 of the least radius of a vane's root"
    )
    under_vane: Literal["trailing", "leading", "supply", "exhaust"] | None = Field(
        None, description="What feeds each slot; left out, the trailing chamber"
    )
    groove_area: Area | None = Field(
        None, ge=0, description="Effective, of a slot's feed; left out, it does not throttle"
    )
    dead_volume: Volume | None = Field(
        None,
        ge=0,
        description="Of each chamber; left out, 1% of the largest with a seal, else none",
    )
    friction_coefficient: Number | None = Field(
        None, ge=0, le=1, description="Of a vane's tip and flanks; left out, 0.075"
    )
    slot_friction_coefficient: Number | None = Field(
        None, ge=0, le=1, description="Of a vane's flanks, if it differs from the tip's"
    )
    seal_force: Force | None = Field(
        None, ge=0, description="With which a sealing strip rubs on the rotor; left out, none"
    )
    lubricant_viscosity: Viscosity | None = Field(
        None,
        gt=0,
        description="Of the film on the rotor's faces and in the seal; left out, the gas's",
    )
    leak_area: Area | None = Field(None, ge=0, description="Of one nozzle across each vane")
    inlet: VanePort | tuple[VanePort, ...] = Field(description="The inlet port, or several")
    outlet: VanePort | tuple[VanePort, ...] = Field(description="The outlet port, or several")
    slot_port: SlotPort | None = Field(None, description="Feeds passing slots from the supply")
    clearances: Clearances | None = Field(None, description="The gaps, as assembled")
    spring: VaneSpring | None = Field(None, description="Under each vane; left out, none")
    bearings: Bearings | None = Field(None, description="Left out, ball bearings")
    materials: Materials | None = Field(None, description="Left out, steel with carbon vanes")
    thermal: Thermal | None = Field(None, description="Left out, a bare housing in a room")
    laminar_gap: LaminarGap | None = Field(None, description="The gap of the laminar leak")

    def windows(self, side: str) -> dict[str, VanePort]:
        """The "inlet" or "outlet" ports in the order in which a vane meets them, by their paths."""
        given = getattr(self, side)
        if isinstance(given, VanePort):
            return {f"machine.{side}": given}
        return {f"machine.{side}.{index}": port for index, port in enumerate(given)}

    def check(self, physics: VanePhysics) -> list[str]:
        from vanecycle.systems.machines.vane.checks import check

        return check(self, physics)

    def implied(self, physics: VanePhysics) -> dict[str, float]:
        from vanecycle.systems.machines.vane.checks import has_effect
        from vanecycle.systems.machines.vane.dimensions import Dimensions

        found = Dimensions(self, physics).implied()
        return {path: value for path, value in found.items() if has_effect(self, physics, path)}

    def uses_transport(self, physics: VanePhysics) -> bool:
        return (
            physics.leakage is True
            or physics.heat_transfer
            or (physics.friction is True and self.lubricant_viscosity is None)
            or (self.laminar_gap is not None and self.laminar_gap.viscosity is None)
        )

    def build(self, setting: Setting, physics: VanePhysics) -> Expander:
        from vanecycle.systems.machines.vane.expander import VaneExpander

        return VaneExpander(self, physics, setting)

    def outline(self, physics: VanePhysics, angle: float) -> list[Shape]:
        from vanecycle.systems.machines.vane.outline import outline

        return outline(self, physics, angle)
