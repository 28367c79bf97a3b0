"""Parts that pass heat: the exchanger, the heater, the cooler and the pipe."""

from collections.abc import Mapping
from typing import Any

import casadi as ca

from vanecycle.components.language import (
    Coupling,
    Equations,
    Expr,
    HeatPort,
    Output,
    parameter,
)
from vanecycle.components.plant.curves import Isothermal
from vanecycle.components.plant.heat_passage import HeatPassage
from vanecycle.components.plant.kit import Kit, Law
from vanecycle.components.plant.part import Expectations, Laws, Quantity
from vanecycle.components.plant.passage import PASSAGE_KEYS
from vanecycle.components.plant.transfer import SIZES, Transfer
from vanecycle.solvers.errors import ModelError


class Exchanger(Transfer):
    """Passes heat from its `hot` passage to its `cold` one, in counterflow unless `parallel`.

    Either may boil or condense. `hot` and `cold` hold the keys of each passage, as in
    `hot={"outlet_quality": 0}`. Its own are `duty`, `pinch`, `cold_end_difference`,
    `hot_end_difference`, `conductance`, `area` and `effectiveness`.
    """

    kind = "exchanger"
    keys = ("duty", "pinch", "cold_end_difference", "hot_end_difference", *SIZES, "effectiveness")

    def __init__(
        self,
        hot: Mapping[str, Any] | None = None,
        cold: Mapping[str, Any] | None = None,
        *,
        parallel: bool = False,
        coefficient: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(**conditions)
        self.hot, self.cold = HeatPassage(**hot or {}), HeatPassage(**cold or {})
        self.hot.heated, self._parallel = False, parallel
        self.coefficient = parameter(coefficient, "W/(m^2*K)")

    @property
    def passed(self) -> Expr:
        return self.cold.heat_flow

    def sides(self) -> tuple[HeatPassage, HeatPassage]:
        return self.hot, self.cold

    def fixed_ends(self) -> tuple[bool, bool]:
        hot, cold = self.hot.given_ends(), self.cold.given_ends()
        hot = hot if self._parallel else hot[::-1]
        return hot[0] and cold[0], hot[1] and cold[1]

    def complete(self, kit: Kit) -> None:
        lead = self.hot.entering.temperature - self.cold.entering.temperature
        self.lay_profile(kit, self.hot.curve(kit), self.cold.curve(kit), lead, self._parallel)

    def coldnesses(self) -> tuple[Expr, Expr]:
        return self.hot.coldness, self.cold.coldness

    @property
    def greatest_duty(self) -> Expr:
        """That at which one side would leave at the temperature at which the other enters."""
        hot, cold = self.hot, self.cold
        coldest = hot.medium.enthalpy(hot.leaving.pressure, cold.entering.temperature)
        hottest = cold.medium.enthalpy(cold.leaving.pressure, hot.entering.temperature)
        return ca.fmin(
            hot.flow * (hot.entering.enthalpy - coldest),
            cold.flow * (hottest - cold.entering.enthalpy),
        )

    def quantities(self) -> dict[str, Quantity]:
        hot, cold = self.hot, self.cold
        return self.transfer_quantities() | {
            "cold_end_difference": Quantity(
                lambda: hot.leaving.temperature - cold.entering.temperature,
                "Hot outlet less cold inlet",
            ),
            "hot_end_difference": Quantity(
                lambda: hot.entering.temperature - cold.leaving.temperature,
                "Hot inlet less cold outlet",
            ),
            "effectiveness": Quantity(
                lambda: self.passed / (self.greatest_duty + 1e-12),
                "Duty over the greatest possible",
            ),
        }

    def condition(self, key: str, wanted: Expr) -> Law:
        if key == "effectiveness":
            return Law(
                key,
                self.passed,
                wanted * self.greatest_duty,
                self.least_duty,
                wide=True,
                is_size=True,
            )
        return self.transfer_condition(key, wanted) or super().condition(key, wanted)

    def laws(self) -> Laws:
        yield Law("energy", self.cold.heat_flow, -self.hot.heat_flow, self.least_duty, wide=True)
        yield from self.transfer_laws()

    def expectations(self) -> Expectations:
        return self.transfer_expectations()

    def heat_passed(self) -> Expr:
        return self.passed

    def exergy_destroyed(self, ambient: Expr) -> Expr:
        return ambient * (self.hot.entropy_gain + self.cold.entropy_gain)

    def limits(self) -> Equations:
        return self.transfer_limits()


class Walled(HeatPassage, Transfer):
    """A passage whose heat comes from outside the circuits, or goes there.

    It faces a `wall` of one temperature if that port is connected, as to a `Combustor`, or if it
    is given a `wall_temperature`, a `pinch`, a `conductance` or an `area`.
    """

    keys = (*PASSAGE_KEYS, "duty", "wall_temperature", "pinch", *SIZES)

    def __init__(
        self, fluid: Any = None, *, coefficient: Expr | None = None, **conditions: Expr | None
    ) -> None:
        super().__init__(fluid, **conditions)
        self.wall, self.coefficient = HeatPort(), parameter(coefficient, "W/(m^2*K)")

    def links(self) -> list[Coupling | HeatPort]:
        stated = self._given.keys() & {"wall_temperature", "pinch", *SIZES}
        return [self.wall] if stated or len(self.wall._junction) > 1 else []

    @property
    def outside(self) -> Expr:
        """The wall's temperature."""
        return self._buses[self.wall].potential

    @property
    def passed(self) -> Expr:
        return self.heat_flow if self.heated else -self.heat_flow

    def gives(self) -> Expr:
        return -self.heat_flow

    def sides(self) -> tuple[HeatPassage | None, HeatPassage | None]:
        return (None, self) if self.heated else (self, None)

    def fixed_ends(self) -> tuple[bool, bool]:
        first, last = (end and "wall_temperature" in self._given for end in self.given_ends())
        return (first, last) if self.heated else (last, first)

    def complete(self, kit: Kit) -> None:
        super().complete(kit)
        self._profile = None
        if not self._buses:
            return
        if self.film is not None:
            tubes = (self.entering.temperature + self.leaving.temperature) / 2
            if self.leaving.level.boils:  # most of the area then condenses
                tubes = kit.edges(self.leaving.level).vapour.temperature
            self._film = self.film(tubes)
        curves = [Isothermal(self.outside), self.curve(kit)]
        lead = self.outside - self.entering.temperature
        if self.heated:
            self.lay_profile(kit, curves[0], curves[1], lead)
        else:
            self.lay_profile(kit, curves[1], curves[0], -lead)

    def coldnesses(self) -> tuple[Expr, Expr]:
        return (
            (1 / self.outside, self.coldness) if self.heated else (self.coldness, 1 / self.outside)
        )

    def quantities(self) -> dict[str, Quantity]:
        found = super().quantities() | self.transfer_quantities()
        if self._buses:
            found["wall_temperature"] = Quantity(lambda: self.outside, "Temperature that it faces")
        return found

    def condition(self, key: str, wanted: Expr) -> Law:
        return self.transfer_condition(key, wanted) or super().condition(key, wanted)

    def laws(self) -> Laws:
        yield from super().laws()
        yield from self.transfer_laws()

    def expectations(self) -> Expectations:
        yield from super().expectations()
        yield from self.transfer_expectations()

    @property
    def faces_outside(self) -> bool:
        return not (self._buses and self._buses[self.wall].is_internal)

    def heat_supplied(self) -> Expr:
        return self.heat_flow if self.faces_outside else 0.0

    def exergy_supplied(self, ambient: Expr) -> Expr | None:
        if not self.faces_outside:
            return None
        return self._heat_taken - ambient * (self.entropy_gain - self.entropy_made)

    @property
    def _heat_taken(self) -> Expr:
        return self.flow * self.enthalpy_rise + self.heat_kept

    @property
    def entropy_made(self) -> Expr:
        """By the fall from the wall's temperature or, with no wall, by friction alone."""
        if self._buses:
            return self.entropy_gain - self._heat_taken / self.outside
        ends = self.entering, self.leaving
        drop = self.entering.pressure - self.leaving.pressure
        return self.flow * drop * sum(1 / (end.density * end.temperature) for end in ends) / 2

    def exergy_destroyed(self, ambient: Expr) -> Expr:
        return ambient * self.entropy_made

    def limits(self) -> Equations:
        if not self._buses:
            yield "wall", self.wall.temperature, self.leaving.temperature
        yield from self.transfer_limits()
        yield from super().limits()


class Heater(Walled):
    """Heats a flow in any phase. Its own keys are `duty` and `pressure_drop`."""

    kind, heated, fault = "heater", True, "is hotter than its source"
    backwards = "would cool its flow, with a duty of {duty:.4g} W. Check the states at its ends."


class Cooler(Walled):
    """Cools a flow in any phase. Its own keys are `duty` and `pressure_drop`."""

    kind, heated, fault = "cooler", False, "is colder than its sink"
    backwards = "would heat its flow, with a duty of {duty:.4g} W. Check the states at its ends."


class Pipe(Walled):
    """Loses a `pressure_drop`, and heat through a `conductance` to an `ambient_temperature`.

    Its flow may boil or condense, and gains heat if it is colder than the ambient.
    """

    kind, heated, reversible = "pipe", False, True

    def __init__(
        self,
        fluid: Any = None,
        *,
        conductance: Expr | None = None,
        ambient_temperature: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        if conductance is not None and ambient_temperature is None:
            raise ModelError("A Pipe with a conductance needs an ambient_temperature too.")
        wall = None if conductance is None else ambient_temperature
        super().__init__(fluid, conductance=conductance, wall_temperature=wall, **conditions)
        if conductance is None:
            self._given["duty"] = 0.0
        else:
            self.ambient_temperature = vars(self).pop("wall_temperature")

    @property
    def sets_size(self) -> bool:
        return self.rated_flow is not None or bool(self._given.keys() & {"mass_flow", *SIZES})

    def label(self, key: str) -> str | None:
        return None if key in ("duty", "pinch", "wall_temperature") else super().label(key)

    def condition(self, key: str, wanted: Expr) -> Law:
        if key == "duty":
            return Law("energy", self.heat_flow, 0, self.least_duty, wide=True)
        return super().condition(key, wanted)

    def limits(self) -> Equations:
        yield from super().limits()
        shown = self._labels is None
        yield Output("heat_loss", self.passed, "W", "Heat lost to the ambient", shown)
