"""The keys that describe a pump as hardware, in a cycle and in a plant."""

from typing import Annotated, Any

from pydantic import Field

from vanecycle.components.plant.pump_curves import FLOW, PumpCurve
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or
from vanecycle.systems.description import Area, Length, Number, Speed, Table, TableFile, Volume
from vanecycle.systems.shaft_tables import PartKeys, optional


class PumpSize(PartKeys):
    displacement: Volume | None = optional("Volume that the pump sweeps in one turn")
    volumetric_efficiency: Number | None = optional(
        "Delivered over swept volume; left out, 1", gt=0, le=1
    )
    npsh_required: Length | None = optional("Suction head below which the pump cavitates")
    inlet_height: Length | None = Field(
        None, description="Height of the liquid's surface above the inlet; adds to the suction head"
    )
    slip_area: Area | None = optional(
        "Effective area through which liquid leaks back, in a pump with a displacement", ge=0
    )
    head_curve: Annotated[Table | None, TableFile({FLOW: "m^3/s", "head": "m"})] = Field(
        None, description="The pump's head against its volume_flow, in place of a displacement"
    )
    efficiency_curve: Annotated[Table | None, TableFile({FLOW: "m^3/s", "efficiency": ""})] = Field(
        None, description="The pump's efficiency against its volume_flow, in place of a constant"
    )
    rated_speed: Speed | None = optional(
        "Speed at which the curves hold; with it they follow the affinity laws"
    )

    def _curves(self) -> dict[str, Any]:
        """The columns of each curve that is given, by its key."""
        tables = {"head_curve": self.head_curve, "efficiency_curve": self.efficiency_curve}
        return {key: dict(table.columns) for key, table in tables.items() if table is not None}

    def defaulted(self) -> dict[str, Any]:
        found = {"inlet_height": given_or(self, "inlet_height", 0.0)}
        if self.displacement is not None:
            found["volumetric_efficiency"] = given_or(self, "volumetric_efficiency", 1.0)
        return super().defaulted() | found | self._curves()

    def check_pump(self, name: str) -> None:
        """Refuse keys that exclude each other or lack another, in the table of this `name`."""
        curves = self._curves()
        for key, rival in (("head_curve", "displacement"), ("efficiency_curve", "efficiency")):
            if key in curves and getattr(self, rival) is not None:
                fault = f"cannot be given with {name}.{rival}. Leave one out."
                raise InputError(fault, f"{name}.{key}")
        for key, needed, has_it in (
            ("slip_area", "displacement", self.displacement is not None),
            ("rated_speed", "head_curve", bool(curves)),
        ):
            if getattr(self, key) is not None and not has_it:
                fault = f"needs {name}.{needed}. Give that, or leave this out."
                raise InputError(fault, f"{name}.{key}")
        for key, columns in curves.items():
            PumpCurve(columns, key.removesuffix("_curve"), f"{name}.{key}")
