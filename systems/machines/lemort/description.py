"""The `[machine]` table of Lemort's model: the parameters that its papers publish."""

import math
from typing import Any, Literal

from pydantic import Field

from vanecycle.components.language import Expr
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import (
    Area,
    Conductance,
    Length,
    MassFlow,
    Number,
    Power,
    Temperature,
    Torque,
    Volume,
)
from vanecycle.systems.machines.expander import Machine
from vanecycle.systems.shaft_tables import optional

_CONDUCTANCES = "supply_conductance", "exhaust_conductance", "ambient_conductance"
# The first of each needs one of the others.
_NEEDS = (
    ("supply_conductance", "nominal_flow"),
    ("exhaust_conductance", "nominal_flow"),
    ("nominal_flow", "supply_conductance", "exhaust_conductance"),
    ("ambient_temperature", "ambient_conductance"),
    ("supply_flow", "supply_area", "supply_diameter"),
)


class LemortDescription(Machine):
    type: Literal["lemort"] = Field(description="Lemort's semi-empirical displacement expander")
    intake_volume: Volume = Field(
        gt=0, description="Volume that is filled from the supply in one turn, V_s"
    )
    volume_ratio: Number = Field(ge=1, description="Built-in volume ratio, r_v,in")
    supply_area: Area | None = optional(
        "Throat of the nozzle that throttles the supply, A_su; left out, there is none"
    )
    supply_diameter: Length | None = optional("Diameter of that throat, d_su, in place of its area")
    supply_flow: Literal["compressible", "incompressible"] | None = Field(
        None,
        description="Whether the supply's throat has its own density, which is the default, or "
        "that of the supply",
    )
    leak_area: Area = Field(
        0.0, ge=0, description="Throat of the one nozzle that stands for all leaks, A_leak"
    )
    supply_conductance: Conductance | None = optional(
        "Conductance from the supply to the wall at the nominal flow, AU_su,n", ge=0
    )
    exhaust_conductance: Conductance | None = optional(
        "Conductance from the wall to the exhaust at the nominal flow, AU_ex,n", ge=0
    )
    nominal_flow: MassFlow | None = optional(
        "Flow at which those two conductances hold; they go as the flow to the power 0.8"
    )
    ambient_conductance: Conductance | None = optional(
        "Conductance from the wall to the surroundings, AU_amb", ge=0
    )
    ambient_temperature: Temperature | None = optional(
        "Temperature of the surroundings; left out, that of an [ambient], or else 293.15 K"
    )
    loss_torque: Torque = Field(0.0, ge=0, description="Constant torque of friction, T_loss")
    loss_share: Number = Field(
        0.0, ge=0, lt=1, description="Share of the indicated power that friction takes, α"
    )
    constant_loss: Power | None = optional("Power that friction takes at any speed, W_loss,0", ge=0)

    @property
    def usual_speed(self) -> Expr:
        return 300.0

    @property
    def throat(self) -> Expr | None:
        """The area that throttles the supply, however it is given."""
        diameter = self.supply_diameter
        return self.supply_area if diameter is None else math.pi * diameter**2 / 4

    @property
    def conductances(self) -> list[Expr]:
        """Those that are given. With none, the machine has no wall."""
        return [value for key in _CONDUCTANCES if (value := getattr(self, key)) is not None]

    def check(self, physics: Any) -> list[str]:
        if self.supply_area is not None and self.supply_diameter is not None:
            message = "cannot be given with machine.supply_area. Leave one out."
            raise InputError(message, "machine.supply_diameter")
        for key, *needed in _NEEDS:
            if getattr(self, key) is not None and all(getattr(self, k) is None for k in needed):
                wanted = " or ".join(f"machine.{name}" for name in needed)
                raise InputError(f"needs {wanted}. Give that, or leave this out.", f"machine.{key}")
        if self.conductances and not any(self.conductances):
            key = next(key for key in _CONDUCTANCES if getattr(self, key) is not None)
            raise InputError(
                "leaves the wall with no way to lose heat, as every conductance is zero. Raise "
                "one, or leave them all out for a machine with no wall.",
                f"machine.{key}",
            )
        return []
