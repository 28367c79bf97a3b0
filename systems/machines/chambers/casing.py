"""One lump of metal round all the chambers, warmed by the gas and by friction."""

import math
from collections.abc import Callable
from functools import partial

from vanecycle.components import condensation
from vanecycle.components.condensation import Condensate
from vanecycle.components.gas_path.volumes import Chamber
from vanecycle.components.heat import (
    Conduction,
    Convection,
    Duct,
    DuctFilm,
    HeatSource,
    Surroundings,
    Wall,
    wet,
)
from vanecycle.components.language import Component, Equations, Expr, HeatPort, Output, connect
from vanecycle.components.state import State
from vanecycle.systems.defaults import given_or
from vanecycle.systems.machines.chambers.description import Thermal
from vanecycle.systems.machines.displacement import DisplacementMachine

# Assumed of a bare machine: a cube of this many times what it displaces in a turn, half of steel.
_BULK = 30.0
_OUTER_FILM = 10.0  # W/(m² K): still air and radiation
_HEAT_CAPACITY = 1.8e6  # J/(m³ K)
_EFFUSIVITY = 13e3  # W s^½/(m² K): √(kρc) of steel
_FILLING = math.pi / 2  # rad, assumed: the arc for which a film of condensate grows


def bare_conductance(size: Expr) -> Expr:
    """From bare metal to still air, for a machine that displaces the volume `size` in a turn."""
    return _OUTER_FILM * 6 * (_BULK * size) ** (2 / 3)


class Casing(Component):
    """A machine's metal, at one temperature. `size` is the volume that it displaces in a turn."""

    def __init__(self, machine: DisplacementMachine, thermal: Thermal, size: Expr) -> None:
        bulk, self._flange = _BULK * size, machine.shaft.flange
        self._film = DuctFilm(thermal.film_factor)
        guess = machine.high_side.temperature  # a colder one could flood a chamber
        self.wall = Wall(_HEAT_CAPACITY * bulk, guess)
        self.skin = Conduction(given_or(thermal, "ambient_conductance", bare_conductance(size)))
        self.surroundings = Surroundings(thermal.ambient_temperature)
        self.friction = HeatSource(machine.friction_power)
        self.films: list[Convection] = []
        self._wetted: list[tuple] = []
        connect(self.wall.port, self.skin.a, self.friction.port)
        connect(self.skin.b, self.surroundings.port)
        self.condensate: dict[str, Condensate] = {}
        if machine.fluid.critical_temperature is not None:
            filling = condensation.swept(_FILLING, machine.drive.speed)
            self.condensate["wall"] = film = Condensate(
                machine.fluid,
                machine.setting.transport(),
                area=6 * size ** (2 / 3),
                resistance=condensation.skin_resistance(_EFFUSIVITY, filling),
                duration=filling,
                lowest=machine.low_side.pressure,
                factor=thermal.condensation_factor,
            )
            connect(film.port, self.wall.port)

    def film(self, gas: State, duct: Callable[[], Duct]) -> Convection:
        """A film between a steady volume of gas and the metal."""
        return wet(self._film, gas, duct, self.wall.port)

    def wet(
        self, chamber: Chamber, duct: Callable[[Expr, Expr], Duct], wall: HeatPort | None = None
    ) -> None:
        """Join a chamber, which is `duct(angle, speed)`, to the metal or to a `wall` on it."""
        self._wetted.append((chamber, duct, wall))
        shape = partial(duct, self._flange.angle, self._flange.speed)
        self.films.append(wet(self._film, chamber, shape, wall or self.wall.port))
        for film in self.condensate.values():
            film.cover(chamber, shape, wall.temperature if wall else None)

    def _hand_over(self, new: object, name: str) -> None:
        if isinstance(new, Casing):
            for arguments in self._wetted:
                new.wet(*arguments)

    def report(self) -> Equations:
        yield Output("casing_temperature", self.wall.temperature, "K", "Mean metal temperature")
        lost = self.surroundings.port.heat_flow
        yield Output("heat_to_ambient", lost, "W", "Heat from the casing to the surroundings")
        yield from condensation.report(list(self.condensate.values()))
