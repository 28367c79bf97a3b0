"""Lithium burning in carbon dioxide, as a stirred bath that heats a boiler.

Enthalpies include that of formation, and are fits to the NIST-JANAF tables from 700 to 1300 K.
The gases are ideal, and the atmosphere is pure CO₂.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.components.fluids.symbolic import rise
from vanecycle.components.language import (
    Coupling,
    Equations,
    Expr,
    HeatPort,
    Limit,
    Notice,
    Output,
    der,
    parameter,
    time,
)
from vanecycle.components.plant.kit import Kit
from vanecycle.components.plant.part import Part, Quantity
from vanecycle.components.plant.storage import Integrator

_LITHIUM, _DIOXIDE, _MONOXIDE = 6.941e-3, 44.0095e-3, 28.0101e-3  # kg/mol
_TEMPERATURES = np.arange(700.0, 1301.0, 100.0)
_KILOJOULES_A_MOLE = {
    "Li": (14.49, 17.38, 20.27, 23.16, 26.04, 28.92, 31.79),
    "CO2": (-375.77, -370.72, -365.49, -360.12, -354.64, -349.05, -343.37),
    "Li2O": (-571.24, -563.34, -555.14, -546.66, -537.90, -528.90, -519.68),
    "Li2CO3": (-1161.11, -1146.12, -1129.32, -1066.00, -1047.45, -1028.91, -1010.37),
    "C": (5.72, 7.64, 9.67, 11.79, 13.99, 16.24, 18.54),
    "CO": (-98.50, -95.35, -92.13, -88.84, -85.49, -82.10, -78.66),
}
_MELTING_POINT, _MELTING_RANGE = 993.15, 1.0  # of the carbonate; the range keeps it smooth
_USUAL_BATH, _USUAL_RATE, _HOUR = 1100.0, 4e-4, 3600
# Batch tests burnt 40 to 60% of their lithium at 500 to 750 °C, and 98% at 900 °C.
_COOL_TEST, _HOT_TEST = (1023.15, 0.5), (1173.15, 0.98)
_FAR_FROM_TESTS = 0.15


def tested_yield(bath: Expr) -> Expr:
    """The share of the lithium that burns in a bath this hot. Between the tests it is assumed."""
    (cool, least), (hot, most) = _COOL_TEST, _HOT_TEST
    return least + (most - least) * rise(bath, cool, hot)


def _parabola(species: str, temperature: Expr, rows: slice = slice(None)) -> Expr:
    a, b, c = np.polyfit(_TEMPERATURES[rows], _KILOJOULES_A_MOLE[species][rows], 2).tolist()
    return 1e3 * ((a * temperature + b) * temperature + c)


def enthalpy(species: str, temperature: Expr) -> Expr:
    """Of one mole."""
    if species != "Li2CO3":
        return _parabola(species, temperature)
    solid, liquid = (_parabola(species, temperature, rows) for rows in (slice(3), slice(3, None)))
    molten = (1 + ca.tanh((temperature - _MELTING_POINT) / _MELTING_RANGE)) / 2
    return solid + molten * (liquid - solid)


class Reaction(NamedTuple):
    """The share of the lithium that ends as carbonate, and of the reduced carbon as CO."""

    carbonate: Expr
    monoxide: Expr

    def moles(self) -> dict[str, Expr]:
        """Made from one mole of lithium; what is consumed is negative."""
        reduced = 1 / (4 - 2 * self.monoxide)  # CO₂ takes four electrons to give C, two to give CO
        return {
            "Li": -1,
            "CO2": -reduced - self.carbonate / 2,
            "Li2O": (1 - self.carbonate) / 2,
            "Li2CO3": self.carbonate / 2,
            "C": reduced * (1 - self.monoxide),
            "CO": reduced * self.monoxide,
        }

    def heat(self, reactants: Expr, products: Expr) -> Expr:
        """Released by a kilogram of lithium, between these two temperatures."""
        gained = sum(
            moles * enthalpy(species, reactants if species in ("Li", "CO2") else products)
            for species, moles in self.moles().items()
        )
        return -gained / _LITHIUM

    @property
    def intake(self) -> Expr:
        """Kilograms of CO₂ for each of lithium."""
        return -self.moles()["CO2"] * _DIOXIDE / _LITHIUM


class Combustor(Part):
    """Burns lithium in a stirred bath, whose `port` joins the `wall` of each heater in it.

    Reactants enter at the `ambient_temperature`, and products stay at the bath's. Its keys are
    `temperature`, `burn_rate` and `heat`. It releases at most `maximum_heat`, and at least that
    over `turn_down`. With the `lithium` on board, of which `fuel_use` can be burnt, it also gives
    the length of the mission. With `measured_yield`, that share also follows the bath.
    """

    kind, keys, states_its_flow = "combustor", ("temperature", "burn_rate", "heat"), True

    def __init__(
        self,
        ambient_temperature: Expr,
        *,
        carbonate: Expr = 0.0,
        monoxide: Expr = 0.0,
        loss_conductance: Expr = 0.0,
        heat_capacity: Expr | None = None,
        maximum_heat: Expr | None = None,
        turn_down: Expr | None = None,
        lithium: Expr | None = None,
        fuel_use: Expr = 1.0,
        measured_yield: bool = False,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(**conditions)
        self.ambient_temperature = parameter(ambient_temperature, "K")
        self.carbonate, self.monoxide = parameter(carbonate), parameter(monoxide)
        self.loss_conductance = parameter(loss_conductance, "W/K")
        self.heat_capacity = parameter(heat_capacity, "J/K")
        self.maximum_heat, self.turn_down = parameter(maximum_heat, "W"), parameter(turn_down)
        self.lithium, self.fuel_use = parameter(lithium, "kg"), parameter(fuel_use)
        self._measured_yield = measured_yield
        self._reaction, self.port = Reaction(self.carbonate, self.monoxide), HeatPort()
        self.port._hint = self._given.get("temperature", _USUAL_BATH)

    def links(self) -> list[Coupling | HeatPort]:
        return [self.port]

    @property
    def bath(self) -> Expr:
        """The temperature of the bath."""
        return self._buses[self.port].potential

    def furnish(self, kit: Kit) -> None:
        usual = self._given.get("burn_rate", _USUAL_RATE)
        self.lithium_flow = kit.positive(f"the burn rate of {self._path}", "kg/s", usual)
        self.release = self.lithium_flow * self._reaction.heat(self.ambient_temperature, self.bath)
        self.loss = self.loss_conductance * (self.bath - self.ambient_temperature)
        if kit.exact and self.lithium is not None:
            self.burnt = Integrator(self.lithium_flow, self.lithium_flow, kit.running, "kg", 1.0)

    def gives(self) -> Expr:
        return self.release - self.loss

    def heat_supplied(self) -> Expr:
        return self.gives()

    def exergy_supplied(self, ambient: Expr) -> Expr:
        """That of the heat released, at the bath's temperature."""
        return self.release * (1 - ambient / self.bath)

    def exergy_destroyed(self, ambient: Expr) -> Expr:
        return self.loss * (1 - ambient / self.bath)

    @property
    def stores(self) -> bool:
        return self.heat_capacity is not None

    def storing(self, ambient: Expr) -> Expr:
        return self._kit.running * (self.gives() + self.port.heat_flow) * (1 - ambient / self.bath)

    def quantities(self) -> dict[str, Quantity]:
        return {
            "burn_rate": Quantity(lambda: self.lithium_flow, "Lithium burnt"),
            "heat": Quantity(lambda: self.release, "Heat released by the reaction"),
            "temperature": Quantity(lambda: self.bath, "Temperature of the bath"),
        }

    def flows(self) -> Iterator[Output]:
        """What it loses, takes in and gives off."""
        rate, reaction = self.lithium_flow, self._reaction
        intake, vented = (
            rate * reaction.intake,
            rate * reaction.moles()["CO"] * _MONOXIDE / _LITHIUM,
        )
        yield Output("heat_loss", self.loss, "W", "Heat lost to the ambient")
        yield Output("co2_intake", intake, "kg/s", "CO₂ drawn from the atmosphere")
        yield Output("products", rate + intake - vented, "kg/s", "Solids and melt that stay aboard")
        yield Output("co_vented", vented, "kg/s", "Carbon monoxide given off")

    @property
    def fuel_yield(self) -> Expr:
        """The share of the lithium on board that can be burnt."""
        return self.fuel_use * (tested_yield(self.bath) if self._measured_yield else 1)

    @property
    def _left(self) -> Expr:
        return self.fuel_yield * self.lithium - self.burnt.total

    @property
    def mission_hours(self) -> Expr:
        """The hours so far, and those left at the present burn rate."""
        return (time() + self._left / self.lithium_flow) / _HOUR

    def mission(self) -> Iterator[Output]:
        rate, left, hours = self.lithium_flow, self._left, self.mission_hours
        yield Output("lithium_per_hour", rate * _HOUR, "kg/h", "Lithium burnt in an hour")
        yield Output("mission_hours", hours, "h", "Until the lithium is gone, at this burn rate")
        yield Output("lithium_left", left, "kg", "Lithium that can still be burnt")
        yield Output("fuel_yield", self.fuel_yield, "", "Share of the lithium that can be burnt")

    def limits(self) -> Equations:
        stored = 0 if self.heat_capacity is None else der(self.heat_capacity * self.bath)
        yield "energy", stored, self.gives() + self.port.heat_flow
        if self._labels is None:
            outputs = [*self.flows(), *(() if self.lithium is None else self.mission())]
            yield from (replace(output, shown=True) for output in outputs)
        if self.maximum_heat is not None:
            yield from self._range_of_heat(self.maximum_heat)
        if self.lithium is not None and not self._measured_yield:
            yield Notice(
                "fuel_yield",
                _FAR_FROM_TESTS - ca.fabs(self.fuel_use - tested_yield(self.bath)),
                "is taken to burn {stated:.0%} of its lithium, but tests suggest about "
                "{tested:.0%} in a bath at {bath:.0f} K. To follow them, set measured_yield = true "
                "and fuel_use = 1.",
                {"stated": self.fuel_use, "tested": tested_yield(self.bath), "bath": self.bath},
            )
        low, high = _TEMPERATURES[[0, -1]].tolist()
        for name, temperature in (("bath", self.bath), ("intake", self.ambient_temperature)):
            yield Limit(
                f"{name}_temperature",
                ca.fmin(temperature / low - 1, 1 - temperature / high),
                f"has its {name} at {{value:.0f}} K, outside the {low:g} to {high:g} K of the "
                "reaction's data, so its heat is extrapolated.",
                {"value": temperature},
                fatal=False,
            )

    def _range_of_heat(self, most: Expr) -> Equations:
        yield Limit(
            "overload",
            1 - self.release / most,
            "would have to release {heat:.5g} W, above its maximum of {most:.5g} W. Take less "
            "heat from it.",
            {"heat": self.release, "most": most},
        )
        if self.turn_down is not None:
            least = most / self.turn_down
            yield Limit(
                "flame_out",
                self.release / least - 1,
                "would release {heat:.5g} W, below its turn-down limit of {least:.5g} W. Burn "
                "faster.",
                {"heat": self.release, "least": least},
            )
