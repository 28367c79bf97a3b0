"""The `[ambient]` table of a plant or a cycle: its temperature, its still gas and its gravity."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.language import Expr
from vanecycle.components.plant.convection import FreeConvection
from vanecycle.components.plant.pumps import GRAVITY
from vanecycle.solvers.errors import InputError
from vanecycle.systems.defaults import given_or
from vanecycle.systems.description import Pressure, Section, Temperature, Unit
from vanecycle.systems.plant.fluids import ATMOSPHERE, stream_fluid

TUBES = "Diameter of horizontal tubes in ambient.fluid, whose film is in series with U"


class AmbientTable(Section):
    temperature: Temperature = Field(
        gt=0, description="Temperature round pipes, machines and combustors, and of zero exergy"
    )
    fluid: str | None = Field(None, description="A still gas, to find the film on tubes from")
    pressure: Pressure | None = Field(
        None, gt=0, description="Absolute pressure of that gas; left out, 101325 Pa"
    )
    gravity: Annotated[float, Unit("m/s^2")] | None = Field(
        None, gt=0, description="Acceleration of gravity; left out, Earth's"
    )

    @property
    def gas(self) -> Fluid:
        fluid = stream_fluid(self.fluid or "", "ambient.fluid")
        if isinstance(fluid, Incompressible):
            raise InputError(
                "is a liquid, and must be a gas. Give it as a [sink].", "ambient.fluid"
            )
        return fluid

    def check_gas(self) -> list[str]:
        """Refuse a gas that would be liquid; return any warnings about its transport."""
        if self.fluid is None:
            return []
        gas, pressure, temperature = self.gas, self.pressure or ATMOSPHERE, self.temperature
        below = gas.critical_temperature is not None and temperature < gas.critical_temperature
        if below and pressure >= gas.saturation(temperature).pressure:
            raise InputError(
                "is a liquid here, and must be a gas. Give it as a [sink].", "ambient.fluid"
            )
        return gas.transport().warnings(*gas.estimate_pt(pressure, temperature))

    def film(self, holder: Any, diameter: Expr) -> Callable[[Expr], Expr]:
        """The gas's coefficient on tubes, by their temperature. `holder` keeps its `atmosphere`."""

        def coefficient(wall: Expr) -> Expr:
            pressure = given_or(self, "pressure", ATMOSPHERE)
            gravity = given_or(self, "gravity", GRAVITY)
            holder.atmosphere = FreeConvection(
                self.gas, pressure, self.temperature, wall, diameter, gravity
            )
            return holder.atmosphere.coefficient

        return coefficient


def local_gravity(ambient: AmbientTable | None) -> Expr | None:
    """For a pump; None on Earth."""
    if ambient is None or (ambient.fluid is None and ambient.gravity is None):
        return None
    return given_or(ambient, "gravity", GRAVITY)
