"""What a transient found, in SI."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_SHOWN = (
    "net_power",
    "shaft.speed",
    "mass_flow",
    "heat_input",
    "boiler.pressure",
    "condenser.pressure",
    "boiler.outlet_temperature",
    "combustor.temperature",
    "receiver.level",
    "lithium_left",
)


@dataclass(frozen=True)
class Transient:
    """Every output at the end of every time step, in SI."""

    times: np.ndarray
    histories: dict[str, np.ndarray]
    units: dict[str, str]
    ended: str
    sensitivities: dict[str, dict[str, float]]  # of end values, as {output: {path: value}}
    warnings: list[str]
    tables_read: list[Mapping[str, Any]] = field(default_factory=list, repr=False)

    @property
    def outputs(self) -> dict[str, float]:
        """The end values."""
        ends = {name: float(values[-1]) for name, values in self.histories.items()}
        return {"time": float(self.times[-1])} | ends

    @property
    def shown(self) -> list[str]:
        """The histories that tell the most."""
        return [name for name in _SHOWN if name in self.histories]
