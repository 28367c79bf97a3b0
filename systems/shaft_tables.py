"""The tables of a shaft and of what it drives, which rigs, cycles and plants share."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from vanecycle.components.language import Expr
from vanecycle.components.mechanics.generator import MAP_COLUMNS, EfficiencyMap
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or
from vanecycle.systems.description import (
    Number,
    Power,
    Section,
    Speed,
    Table,
    TableFile,
    Torque,
    Unit,
)

Inertia = Annotated[float, Unit("kg*m^2")]
_OR_DROP = "Give that, or leave this out."


def optional(description: str, **bounds: float) -> Any:
    """A key that may be left out. Unless it has other bounds, it must be positive."""
    return Field(None, description=description, **(bounds or {"gt": 0}))  # type: ignore[call-overload]


class PartKeys(Section):
    """Keys that become the arguments of a part."""

    def defaulted(self) -> dict[str, Expr]:
        """The value of each optional key that has a default. A subclass adds its own."""
        return {}


def keys_of(section: Section, *left_out: str) -> dict[str, Any]:
    """Those that have a value, given or by default, as the arguments of a part."""
    values = dict(section) | (section.defaulted() if isinstance(section, PartKeys) else {})
    return {k: v for k, v in values.items() if v is not None and k not in ("type", *left_out)}


class ShaftLoad(PartKeys):
    torque: Torque | None = optional("Torque taken from the shaft", ge=0)
    power: Power | None = optional(
        "Power delivered, in place of the torque; a generator's is electric", ge=0
    )
    rated_speed: Speed | None = optional(
        "Speed at which the torque or power holds; left out, it holds at any speed"
    )
    exponent: Number | None = optional(
        "Torque goes as speed to this power; left out, 1", ge=-1, le=3
    )

    def defaulted(self) -> dict[str, Expr]:
        return {} if self.rated_speed is None else {"exponent": given_or(self, "exponent", 1.0)}

    def check(self, name: str) -> None:
        """Refuse keys that exclude each other or lack another, in the table of this `name`."""
        if self.torque is not None and self.power is not None:
            raise InputError(f"cannot be given with {name}.torque. Leave one out.", f"{name}.power")
        if self.exponent is not None and self.rated_speed is None:
            raise InputError(f"needs {name}.rated_speed. {_OR_DROP}", f"{name}.exponent")
        if self.torque is None and self.power is None:
            needs = f"needs {name}.torque or {name}.power. {_OR_DROP}"
            if self.rated_speed is not None:
                raise InputError(needs, f"{name}.rated_speed")
            if not isinstance(self, GeneratorTable):
                raise InputError(needs, name)


class GeneratorLosses(Section):
    rated_power: Power = Field(gt=0, description="Shaft power at which the losses are given")
    rated_speed: Speed = Field(gt=0, description="Speed at which the losses are given")
    constant: Power = Field(0.0, ge=0, description="Loss that never changes, as an inverter's own")
    friction: Power = Field(0.0, ge=0, description="Loss that goes as the speed")
    iron: Power = Field(
        0.0, ge=0, description="Loss that goes as the square of the speed: eddy currents, windage"
    )
    copper: Power = Field(0.0, ge=0, description="Loss that goes as the square of the torque")


class GeneratorTable(ShaftLoad):
    efficiency: Number = Field(
        1.0,
        gt=0,
        le=1,
        description="Electric over shaft power; with losses or a map, a factor on what they leave",
    )
    losses: GeneratorLosses | None = Field(
        None, description="The generator's losses, which follow its speed and its torque"
    )
    map: Annotated[Table | None, TableFile(MAP_COLUMNS)] = Field(
        None, description="The generator's efficiency, as columns of speed, torque and efficiency"
    )
    sheet: str | int | None = Field(
        None, description="The sheet to read if the map is a workbook, by name or number from 1"
    )

    @field_validator("map")
    @classmethod
    def _usable(cls, table: Table | None, others: Any) -> Table | None:
        if table is not None:
            if others.data.get("losses") is not None:
                raise ValueError("a generator takes losses or a map, not both. Leave one out")
            EfficiencyMap(dict(table.columns))
        return table

    @field_validator("sheet")
    @classmethod
    def _of_the_map(cls, sheet: str | int | None, others: Any) -> str | int | None:
        if "map" in others.data and sheet != getattr(others.data["map"], "sheet", None):
            raise ValueError("it needs a map in a workbook, and cannot vary within a study")
        return sheet

    def defaulted(self) -> dict[str, Any]:
        losses, table = self.losses and dict(self.losses), self.map and dict(self.map.columns)
        return super().defaulted() | {"losses": losses, "map": table, "sheet": None}


class ShaftKeys(Section):
    speed: Speed | None = optional("Speed at which the shaft is held; left out, it is found")
    inertia: Inertia | None = optional("Moment of inertia of all that turns, for transients")
