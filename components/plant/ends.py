"""Where an open circuit begins and where it ends."""

from typing import Any

from vanecycle.components.language import Equations, Expr, FluidPort
from vanecycle.components.plant.kit import Kit, Law, Point, Stated
from vanecycle.components.plant.part import Part, Quantity
from vanecycle.components.plant.passage import (
    forward,
    off_the_line,
    quality_law,
    subcritical,
    temperature_law,
)


class End(Part):
    keys = "pressure", "temperature", "quality", "mass_flow"
    flow: Expr

    @property
    def point(self) -> Point:
        raise NotImplementedError

    def stream(self, port: FluidPort) -> tuple[Expr, Point]:
        return self.flow, self.point

    def furnish(self, kit: Kit) -> None:
        (node,) = self._nodes.values()
        self.flow = kit.positive(f"the flow of {self._path}", "kg/s", node.circuit.usual_flow)

    def quantities(self) -> dict[str, Quantity]:
        point = self.point
        found = {
            "pressure": Quantity(lambda: point.pressure, "Pressure"),
            "temperature": Quantity(lambda: point.temperature, "Temperature"),
            "mass_flow": Quantity(lambda: self.flow, "Mass flow"),
        }
        if point.level.medium.condenses:
            found["quality"] = Quantity(
                lambda: point.quality,
                "Vapour's share; 0 if liquid",
                lambda: self._kit.edges(point.level).quality(point.enthalpy),
            )
        return found

    def condition(self, key: str, wanted: Expr) -> Law:
        if key == "temperature":
            return temperature_law(self._kit, key, self.point, wanted)
        if key == "quality":
            return quality_law(self._kit, key, self.point, wanted)
        return super().condition(key, wanted)

    def limits(self) -> Equations:
        yield forward(self.flow)
        yield from off_the_line(self, "temperature", next(iter(self._nodes)), "its quality")
        if "quality" in self._given:
            yield subcritical(self.point, "quality", "Give its temperature instead.")


class Source(End):
    """Feeds an open circuit at its `outlet`.

    Give any of `pressure`, `temperature`, `quality` and `mass_flow`, and the circuit's `fluid`.
    """

    kind = "source"

    def __init__(self, fluid: Any = None, **conditions: Expr | None) -> None:
        super().__init__(fluid, **conditions)
        self.outlet = FluidPort(averaged=True)

    def outlets(self) -> list[FluidPort]:
        return [self.outlet]

    @property
    def point(self) -> Point:
        return self.leaving

    def furnish(self, kit: Kit) -> None:
        super().furnish(kit)
        level, meaning = self._nodes[self.outlet].level, f"the state of {self._path}"
        self.leaving = kit.point(
            level, meaning, self.stated_phase(), self._given.get("temperature")
        )

    def stated_phase(self) -> Stated:
        return "saturated" if "quality" in self._given else None


class Drain(End):
    """Takes what an open circuit delivers to its `inlet`. In a case file, its type is "sink".

    Give any of `pressure`, `temperature`, `quality` and `mass_flow`.
    """

    kind = "sink"

    def __init__(self, fluid: Any = None, **conditions: Expr | None) -> None:
        super().__init__(fluid, **conditions)
        self.inlet = FluidPort(averaged=True)

    def inlets(self) -> list[FluidPort]:
        return [self.inlet]

    @property
    def point(self) -> Point:
        return self._nodes[self.inlet].point
