"""Machines that are known by their isentropic efficiency: compressors, expanders, and a base."""

from typing import Any

import casadi as ca

from vanecycle.components.gas_path.swallowing import swallowed
from vanecycle.components.language import (
    Equations,
    Expr,
    Limit,
    Notice,
    parameter,
)
from vanecycle.components.plant.kit import Expectation, Kit, Law, Point
from vanecycle.components.plant.part import Expectations, Laws, Quantity
from vanecycle.components.plant.passage import PASSAGE_KEYS, FlowPassage
from vanecycle.components.plant.shafts import OnShaft
from vanecycle.components.plant.wet_supply import wet_supply

TRACE = 1e-6  # of vapour, that rounding may leave in a saturated liquid


class ShaftPassage(OnShaft, FlowPassage):
    """A passage that exchanges work at its `drive` or, if that is on no shaft, with the outside."""

    isobaric = False
    sense: int  # 1 if it raises the pressure, −1 if it lets it fall

    @property
    def log_ratio(self) -> Expr:
        """Of the pressures; positive when it does what its type says."""
        return self.sense * (self.leaving.level.log_pressure - self.entering.level.log_pressure)

    def shaft_power(self) -> Expr:
        return -self.flow * self.enthalpy_rise

    def quantities(self) -> dict[str, Quantity]:
        verb = "takes" if self.sense > 0 else "gives"
        found = super().quantities()
        found["power"] = Quantity(lambda: -self.sense * self.shaft_power(), f"Power that it {verb}")
        if self.needs_speed or "speed" in self._given:
            found["speed"] = Quantity(lambda: self.shaft_speed, "Speed of its shaft")
        return found

    def isentropic_point(self, kit: Kit) -> Point:
        """The state at its outlet's pressure, for which `isentropic_law` holds."""
        point: Any = kit.point(self.leaving.level, "", self.stated)
        point.is_reference = True
        return point

    def isentropic_law(self, point: Point) -> Law:
        return Law("isentropic", point.entropy, self.entering.entropy, 0.1 * self.medium.span / 400)

    def swallowing_law(self, flow: Expr) -> Law:
        key = f"the flow that {self._path} swallows"
        return Law("flow", self.flow, flow, 0.03 * self.flow, wide=True, key=key, is_size=True)

    def expectations(self) -> Expectations:
        yield Expectation(self.log_ratio - 1.3)
        yield Expectation(self.log_ratio, firm=True)
        if self.entering.level.boils and self.stated != "liquid":
            dryness = self._kit.edges(self.entering.level).vapour.enthalpy - self.entering.enthalpy
            yield Expectation(2 * (dryness / self.medium.span + 0.1))

    def limits(self) -> Equations:
        inlet, outlet = self.entering.pressure, self.leaving.pressure
        effect = "nothing expands" if self.sense < 0 else "it would lower the pressure"
        yield Limit(
            "pressure_ratio",
            ca.expm1(self.log_ratio),
            f"has {{inlet:.5g}} Pa at its inlet and {{outlet:.5g}} Pa at its outlet, so {effect}. "
            "Check the pressures on both sides, and what is lost on the way.",
            {"inlet": inlet, "outlet": outlet},
        )
        if self.sense < 0 and self.medium.condenses:
            yield from wet_supply(self)
        if self.compresses and self.medium.condenses:
            fluid: Any = self.medium.fluid
            dense = inlet >= fluid.critical_pressure
            yield Notice(
                "wet_suction",
                ca.if_else(dense, 1, self.entering.quality - 1 + TRACE),
                "draws liquid, at a quality of {quality:.3g}. Superheat its suction.",
                {"quality": self.entering.quality},
            )
        yield from super().limits()


class Turbomachine(ShaftPassage):
    """All that it loses heats the flow."""

    keys = (*PASSAGE_KEYS, "efficiency", "power", "speed")

    def complete(self, kit: Kit) -> None:
        self.isentropic = self.isentropic_point(kit)

    @property
    def isentropic_rise(self) -> Expr:
        return self.isentropic.enthalpy - self.entering.enthalpy

    @property
    def isentropic_efficiency(self) -> Expr:
        rises = self.isentropic_rise + 1e-12, self.enthalpy_rise + 1e-12
        return (rises[0] / rises[1]) ** self.sense

    def swallows(self) -> Expr | None:
        """The flow that its size lets through, if it has a size."""
        return None

    @property
    def has_size(self) -> bool:
        """Whether its own hardware settles its flow."""
        return self.swallows() is not None

    @property
    def sets_size(self) -> bool:
        return super().sets_size or self.has_size

    def laws(self) -> Laws:
        yield self.isentropic_law(self.isentropic)
        if (flow := self.swallows()) is not None:
            yield self.swallowing_law(flow)

    def quantities(self) -> dict[str, Quantity]:
        efficiency = Quantity(lambda: self.isentropic_efficiency, "Isentropic efficiency")
        return super().quantities() | {"efficiency": efficiency}

    def condition(self, key: str, wanted: Expr) -> Law:
        if key != "efficiency":
            return super().condition(key, wanted)
        rise = self.isentropic_rise / wanted if self.sense > 0 else self.isentropic_rise * wanted
        return Law(key, self.enthalpy_rise, rise, 0.1 * self.medium.span)

    def expectations(self) -> Expectations:
        yield from super().expectations()
        if "efficiency" not in self._given:
            usual = self.condition("efficiency", 0.7)
            yield Expectation((usual.left - usual.right) / usual.scale)

    def limits(self) -> Equations:
        yield from super().limits()
        if "efficiency" in self._given and self._labels is None:
            given = self._given["efficiency"]
            yield Limit(
                "efficiency_range",
                ca.if_else(ca.logic_and(given > 0, given <= 1), 1, -1),
                "is given an efficiency of {value:.4g}. Keep it above 0, and at most 1.",
                {"value": given},
            )
        elif "efficiency" not in self._given:
            efficiency = self.isentropic_efficiency
            yield Limit(
                "efficiency_range",
                ca.fmin(efficiency, 1 - efficiency),
                "would need an isentropic efficiency of {value:.4g}, outside 0 to 1. Check the "
                "states that are given on its two sides.",
                {"value": efficiency},
            )
        yield self.second_law()


class Compressor(Turbomachine):
    """Raises the pressure of a gas or a vapour, with an isentropic `efficiency`.

    With an `intake_volume` it takes in that much of its suction's state in each turn.
    """

    kind, sense, compresses = "compressor", 1, True

    def __init__(
        self, fluid: Any = None, *, intake_volume: Expr | None = None, **conditions: Expr | None
    ) -> None:
        super().__init__(fluid, **conditions)
        self.intake_volume = parameter(intake_volume, "m^3")
        self.needs_speed = intake_volume is not None

    def swallows(self) -> Expr | None:
        if self.intake_volume is None:
            return None
        return swallowed(self.entering.density, 0, 0, self.shaft_speed, self.intake_volume, None)


class Expander(Turbomachine):
    """Expands a flow with a fixed isentropic `efficiency`.

    It may have a size: an `intake_volume` in each turn, a `flow_area` in Stodola's law, or both.
    """

    kind, sense, lowers_pressure = "expander", -1, True

    def __init__(
        self,
        fluid: Any = None,
        *,
        intake_volume: Expr | None = None,
        flow_area: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        self.intake_volume = parameter(intake_volume, "m^3")
        self.flow_area = parameter(flow_area, "m^2")
        self.needs_speed = intake_volume is not None

    def swallows(self) -> Expr | None:
        if self.intake_volume is None and self.flow_area is None:
            return None
        state = self.entering.density, self.entering.pressure, self.leaving.pressure
        return swallowed(*state, self.shaft_speed, self.intake_volume, self.flow_area)
