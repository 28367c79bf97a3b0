"""The base of every part that one flow passes through, and the conditions on its states."""

from collections.abc import Iterator
from typing import Any, ClassVar

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.language import (
    Assumption,
    Equations,
    Expr,
    FluidPort,
    Limit,
    Parameter,
    parameter,
)
from vanecycle.components.plant.kit import Kit, Law, Point, Stated
from vanecycle.components.plant.media import Medium
from vanecycle.components.plant.part import KELVINS, Laws, Part, Quantity
from vanecycle.components.second_law import second_law
from vanecycle.solvers.errors import ModelError

PASSAGE_KEYS = (
    "mass_flow",
    "inlet_pressure",
    "inlet_temperature",
    "outlet_pressure",
    "outlet_temperature",
    "outlet_quality",
    "saturation_temperature",
    "superheat",
    "subcooling",
)
_STATING: dict[str, Stated] = {
    "outlet_quality": "saturated",
    "superheat": "vapour",
    "subcooling": "liquid",
}
_ON_THE_LINE = 1e-4  # of the pressure: what a saturation pressure written to five digits can miss
_ENTROPY_ERROR = 1e-4  # of a usual heat capacity: that of a wet state's entropy


def quality_law(kit: Kit, key: str, point: Point, quality: Expr) -> Law:
    enthalpy = kit.edges(point.level).mixture(quality).enthalpy
    return Law(key, point.enthalpy, enthalpy, 0.1 * point.level.medium.span)


def temperature_law(kit: Kit, key: str, point: Point, temperature: Expr) -> Law:
    """Where the pressure is given too, the sketch is told the enthalpy: the dome cannot trap it."""
    medium, pressure = point.level.medium, point.level.given
    if kit.exact or pressure is None or not medium.condenses or medium.fluid.has_glide:  # type: ignore[union-attr]
        return Law(key, point.temperature, temperature, KELVINS)
    enthalpy = medium.first_enthalpy(pressure, temperature)
    return Law(key, point.enthalpy, enthalpy, KELVINS * medium.capacity)


def subcritical(point: Point, keys: str, remedy: str) -> Limit:
    """The limit of a point whose state is given from the saturation line."""
    fluid: Any = point.level.medium.fluid
    return Limit(
        "critical_pressure",
        1 - point.pressure / fluid.critical_pressure,
        f"would be at {{pressure:.5g}} Pa, above the critical pressure of {fluid.name}, where "
        f"{keys} has no meaning. {remedy}",
        {"pressure": point.pressure},
    )


def off_the_line(part: Part, key: str, port: FluidPort, instead: str) -> Iterator[Limit]:
    """Refuse a given temperature at which the fluid boils, if its pressure is given too."""
    node = part._nodes[port]
    fluid: Any = node.level.medium.fluid
    if key not in part._given or part._labels is not None or not node.level.medium.condenses:
        return
    if fluid.has_glide or (pressure := node.level.given) is None:
        return
    temperature = part._given[key]
    apart = ca.fabs(pressure / fluid.saturation(temperature).pressure - 1) > _ON_THE_LINE
    yield Limit(
        f"{key}_at_saturation",
        ca.if_else(ca.logic_or(apart, temperature >= fluid.critical_temperature), 1, -1),
        f"has its {key} of {{value:.6g}} K on the saturation line of {fluid.name}, where pressure "
        f"and temperature do not tell how much is vapour. Give {instead} instead.",
        {"value": temperature},
    )


def forward(flow: Expr, name: str = "flow") -> Limit:
    return Limit(
        name,
        flow / (ca.fabs(flow) + 1e-6),
        "would have its flow run backwards ({flow:.4g} kg/s). Check the conditions that divide "
        "the flow, and the pressures that drive it.",
        {"flow": flow},
    )


class FlowPassage(Part):
    """Turns the state `entering` at its `inlet` into the state `leaving` at its `outlet`."""

    keys: ClassVar[tuple[str, ...]] = PASSAGE_KEYS
    stated: Stated = None  # what is known of the phase that leaves it, whatever is given

    def __init__(self, fluid: Any = None, **conditions: Expr | None) -> None:
        super().__init__(fluid, **conditions)
        self.inlet, self.outlet = FluidPort(averaged=True), FluidPort(averaged=True)

    def inlets(self) -> list[FluidPort]:
        return [self.inlet]

    def outlets(self) -> list[FluidPort]:
        return [self.outlet]

    @property
    def entering(self) -> Point:
        return self._nodes[self.inlet].point

    @property
    def medium(self) -> Medium:
        return self._nodes[self.inlet].level.medium

    @property
    def enthalpy_rise(self) -> Expr:
        return self.leaving.enthalpy - self.entering.enthalpy

    @property
    def entropy_gain(self) -> Expr:
        """Of the flow, in W/K."""
        return self.flow * (self.leaving.entropy - self.entering.entropy)

    def furnish(self, kit: Kit) -> None:
        node = self._nodes[self.outlet]
        self.flow = kit.positive(f"the flow through {self._path}", "kg/s", node.circuit.usual_flow)
        self._outflow = self.flow
        meaning, hint = f"the state that leaves {self._path}", self._given.get("outlet_temperature")
        self.leaving = kit.point(node.level, meaning, self.stated_phase(), hint)

    def stated_phase(self) -> Stated:
        return next((_STATING[key] for key in _STATING if key in self._given), self.stated)

    def stream(self, port: FluidPort) -> tuple[Expr, Point]:
        return (self.flow, self.entering) if port is self.inlet else (self._outflow, self.leaving)

    def quantities(self) -> dict[str, Quantity]:
        entering, leaving = self.entering, self.leaving
        found = {
            "mass_flow": Quantity(lambda: self.flow, "Mass flow"),
            "inlet_pressure": Quantity(lambda: entering.pressure, "Pressure at the inlet"),
            "inlet_temperature": Quantity(lambda: entering.temperature, "Temperature at the inlet"),
            "outlet_pressure": Quantity(lambda: leaving.pressure, "Pressure at the outlet"),
            "outlet_temperature": Quantity(
                lambda: leaving.temperature, "Temperature at the outlet"
            ),
        }
        if not self.medium.condenses:
            return found
        liquid, vapour = self._kit.edges(leaving.level)
        return found | {
            "outlet_quality": Quantity(
                lambda: leaving.quality,
                "Vapour's share of the outlet; 0 if liquid, 1 if dry",
                lambda: self._kit.edges(leaving.level).quality(leaving.enthalpy),
            ),
            "saturation_temperature": Quantity(
                lambda: vapour.temperature, "Dew point at the outlet; at most the critical point"
            ),
            "superheat": Quantity(
                lambda: leaving.temperature - vapour.temperature, "Outlet above its dew point"
            ),
            "subcooling": Quantity(
                lambda: liquid.temperature - leaving.temperature, "Outlet below its bubble point"
            ),
        }

    def condition(self, key: str, wanted: Expr) -> Law:
        if key in ("inlet_temperature", "outlet_temperature"):
            point = self.entering if key == "inlet_temperature" else self.leaving
            return temperature_law(self._kit, key, point, wanted)
        if key == "outlet_quality":
            return quality_law(self._kit, key, self.leaving, wanted)
        if key == "saturation_temperature":
            fluid: Any = self.medium.fluid
            boiling = ca.log(fluid.saturation(wanted).pressure)
            return Law(key, self.leaving.level.log_pressure, boiling, 0.3)
        return super().condition(key, wanted)

    def vapour_pressure_ratio(self, liquid: Point) -> Expr:
        """The pressure at which a liquid would begin to boil, over that which it has."""
        fluid: Any = self.medium.fluid
        if not isinstance(fluid, Fluid):
            return fluid.vapour_pressure(liquid.temperature) / liquid.pressure
        # A blend's `saturation` is its dew line, so the ratio of two points on it is taken.
        bubble = self._kit.edges(liquid.level).liquid.temperature
        return fluid.saturation(liquid.temperature).pressure / fluid.saturation(bubble).pressure

    def second_law(self, entropy_lost: Expr = 0) -> Assumption:
        """For a part that stores nothing, and gives this entropy to its surroundings, in W/K."""
        slack = _ENTROPY_ERROR * ca.fabs(self.flow) * self.medium.capacity
        return second_law(self.entropy_gain + entropy_lost, slack)

    def exergy_destroyed(self, ambient: Expr) -> Expr | None:
        return ambient * self.entropy_gain

    def limits(self) -> Equations:
        yield forward(self.flow)
        yield from off_the_line(self, "inlet_temperature", self.inlet, "a quality ahead of it")
        yield from off_the_line(self, "outlet_temperature", self.outlet, "its outlet_quality")
        stating = [key for key in ("saturation_temperature", *_STATING) if key in self._given]
        if stating and self._labels is None:
            yield subcritical(self.leaving, stating[0], "Give its outlet_temperature instead.")


class LossyPassage(FlowPassage):
    """A passage that loses a `pressure_drop`, and by default none.

    With a `rated_flow`, the drop holds at that flow and grows with its square.
    """

    def __init__(
        self,
        fluid: Any = None,
        *,
        pressure_drop: Expr | None = None,
        rated_flow: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        if rated_flow is not None and pressure_drop is None and not self.follows_flow:
            raise ModelError("A rated_flow needs a pressure_drop that holds at it.")
        self.pressure_drop: Parameter | None = parameter(pressure_drop, "Pa")
        self.rated_flow = parameter(rated_flow, "kg/s")
        self.isobaric = pressure_drop is None

    @property
    def follows_flow(self) -> bool:
        """Whether its coefficients of heat transfer do."""
        return False

    @property
    def sets_size(self) -> bool:
        return super().sets_size or (self.rated_flow is not None and not self.isobaric)

    def laws(self) -> Laws:
        if (drop := self.pressure_drop) is not None:
            if self.rated_flow is not None:
                drop = drop * (self.flow / self.rated_flow) ** 2
            upstream = ca.log(self.leaving.pressure + drop)
            key = self.label("pressure_drop") or ""
            yield Law("friction", self.entering.level.log_pressure, upstream, 0.1, key=key)

    def quantities(self) -> dict[str, Quantity]:
        found = super().quantities()
        if self.pressure_drop is None:
            found["pressure_drop"] = Quantity(lambda: 0.0, "Loss of pressure: none unless given")
        return found
