"""An insulated bay, which a refrigerator holds below the temperature of its surroundings."""

import math

from vanecycle.components.language import (
    Coupling,
    Equations,
    Expr,
    HeatPort,
    Output,
    der,
    parameter,
)
from vanecycle.components.plant.part import Part, Quantity

_USUAL_TEMPERATURE = 320.0  # K


class Bay(Part):
    """A sphere at one `temperature`, whose `port` joins the `wall` of each heater that cools it.

    Its `electronics` give off heat. More leaks in from the `ambient_temperature`, through a shell
    of insulation round its inner `diameter`, and through the `bridges` of struts and wires.
    """

    kind, keys, states_its_flow = "bay", ("temperature",), True

    def __init__(
        self,
        ambient_temperature: Expr,
        *,
        diameter: Expr,
        insulation_thickness: Expr,
        insulation_conductivity: Expr,
        insulation_density: Expr = 0.0,
        bridges: Expr = 0.0,
        electronics: Expr = 0.0,
        heat_capacity: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(**conditions)
        self.ambient_temperature = parameter(ambient_temperature, "K")
        self.diameter = parameter(diameter, "m")
        self.insulation_thickness = parameter(insulation_thickness, "m")
        self.insulation_conductivity = parameter(insulation_conductivity, "W/(m*K)")
        self.insulation_density = parameter(insulation_density, "kg/m^3")
        self.bridges, self.electronics = parameter(bridges, "W/K"), parameter(electronics, "W")
        self.heat_capacity, self.port = parameter(heat_capacity, "J/K"), HeatPort()
        self.port._hint = self._given.get("temperature", _USUAL_TEMPERATURE)

    def links(self) -> list[Coupling | HeatPort]:
        return [self.port]

    @property
    def sets_size(self) -> bool:
        return True

    @property
    def inside(self) -> Expr:
        """The temperature of the bay."""
        return self._buses[self.port].potential

    @property
    def outer_diameter(self) -> Expr:
        return self.diameter + 2 * self.insulation_thickness

    @property
    def insulation_mass(self) -> Expr:
        return self.insulation_density * math.pi / 6 * (self.outer_diameter**3 - self.diameter**3)

    @property
    def leak(self) -> Expr:
        """The insulation's outside is at the ambient's temperature."""
        shape_factor = math.pi * self.diameter * self.outer_diameter / self.insulation_thickness
        conductance = self.insulation_conductivity * shape_factor + self.bridges
        return conductance * (self.ambient_temperature - self.inside)

    def gives(self) -> Expr:
        return self.leak + self.electronics

    def heat_supplied(self) -> Expr:
        return self.gives()

    def exergy_supplied(self, ambient: Expr) -> Expr:
        """The electronics' power is all exergy, and the leak brings that of its source."""
        return self.electronics + self.leak * (1 - ambient / self.ambient_temperature)

    def exergy_destroyed(self, ambient: Expr) -> Expr:
        return ambient * (self.gives() / self.inside - self.leak / self.ambient_temperature)

    @property
    def stores(self) -> bool:
        return self.heat_capacity is not None

    def storing(self, ambient: Expr) -> Expr:
        return (
            self._kit.running * (self.gives() + self.port.heat_flow) * (1 - ambient / self.inside)
        )

    def quantities(self) -> dict[str, Quantity]:
        return {"temperature": Quantity(lambda: self.inside, "Temperature of the bay")}

    def limits(self) -> Equations:
        stored = 0 if self.heat_capacity is None else der(self.heat_capacity * self.inside)
        yield "energy", stored, self.gives() + self.port.heat_flow
        yield Output("heat_leak", self.leak, "W", "Heat that leaks in from the ambient", True)
        yield Output("cooling", -self.port.heat_flow, "W", "Heat taken out of the bay", True)
