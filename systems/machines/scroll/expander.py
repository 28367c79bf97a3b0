"""The scroll expander: a centre that the inlet feeds, and pairs of pockets that travel outwards."""

import math
from functools import partial

import casadi as ca

from vanecycle.components.gas_path.flow import Passage, Port
from vanecycle.components.gas_path.swallowing import swallowed
from vanecycle.components.gas_path.volumes import Chamber, Curve
from vanecycle.components.heat import Duct
from vanecycle.components.language import Equations, Expr, connect, step
from vanecycle.systems.defaults import given_or
from vanecycle.systems.machines.chambers.description import Physics
from vanecycle.systems.machines.chambers.housed import HousedMachine
from vanecycle.systems.machines.chambers.life import Life
from vanecycle.systems.machines.chambers.machine import Link
from vanecycle.systems.machines.expander import Setting
from vanecycle.systems.machines.passages import (
    contact_length,
    hydraulic_diameter,
    shear_length,
    slit,
)
from vanecycle.systems.machines.scroll.description import ScrollDescription
from vanecycle.systems.machines.scroll.geometry import TURN

_CHOKED = 0.6  # a choked vapour's mass flux, over √(ρ p)


class ScrollExpander(HousedMachine):
    """A scroll expander. Each chamber is a pair of pockets: the first fills, the last empties."""

    def __init__(self, machine: ScrollDescription, physics: Physics, setting: Setting) -> None:
        self._machine = machine = machine.completed()
        self._scrolls = scrolls = machine.geometry
        dead = given_or(machine, "dead_volume", 0.002 * scrolls.intake)
        life = Life(
            count=machine.layout(),
            period=TURN,
            volume=lambda age: dead + scrolls.pair_volume(age),
            opens=0.0,
            cut_off=TURN,
            release=scrolls.release,
            smallest=0.0,
            largest=scrolls.intake * scrolls.volume_ratio,
            backwards=setting.compresses,
        )
        super().__init__(machine, physics, setting, life, scrolls.intake)

    def make_ports(self) -> tuple[list[Port], list[Port]]:
        scrolls, port = self._scrolls, self._machine.centre_port
        youngest = partial(self._life.of_chamber, 0)
        self.centre = Chamber(self.fluid, youngest(scrolls.centre_volume), self.high_side.estimate)
        connect(self.shaft.flange, self.centre.flange)
        self._volumes.append(self.centre)
        hole = given_or(port, "area", math.pi * scrolls.arc_radius**2)
        uncovered = youngest(partial(scrolls.uncovered, hole=hole))
        opening = uncovered if self._machine.is_masked else lambda _: 1
        feed = Port(self._nozzle, hole * port.discharge_coefficient, opening)
        self.join(self.high_port, feed, self.centre.port)
        mouth = scrolls.widest_mouth * self._machine.mouth_coefficient
        inner_mouth = Port(self._nozzle, mouth, youngest(_parted))
        self.join(self.centre.port, inner_mouth, self.chambers[0].port)
        outlets = self.ports(
            self.low_port,
            mouth,
            lambda age: self._emptying(age) * _parted(age - scrolls.release),
        )
        return [feed, inner_mouth], outlets

    def _emptying(self, age: Expr) -> Expr:
        return step(age - self._scrolls.release) - step(age - self._scrolls.release - TURN)

    def add_leaks(self) -> None:
        """Add leaks across each pair's inner contacts: into it while closed, past it once open.

        An open pair is a sliver for part of its turn. So the leak comes from the centre in place
        of the pair that is filling, and goes to the exhaust in place of one that is emptying.
        """
        behind = dict(enumerate([self.centre, *self.chambers[1:-1]], start=1))  # by the pair ahead
        opened = [Link(inner.port, self.low_port, pair) for pair, inner in behind.items()]
        # The oldest pair is never closed.
        closed = [Link(a, self.chambers[pair].port, pair) for a, _, pair in opened[:-1]]
        for path, shape in (("flank", self._flanks), ("radial", self._tips)):
            for links, present in ((closed, self._closed), (opened, self._emptying)):
                self.leak(path, links, partial(shape, present))

    def _closed(self, age: Expr) -> Expr:
        return 1 - step(age - self._scrolls.release)

    def _loaded(self, gap: Expr) -> Expr:
        """A gap as it runs, while the gas pushes the scrolls apart."""
        growth, across = self._machine.gap_growth, self.high_side.pressure - self.low_side.pressure
        return gap if growth is None else gap * (1 + growth * ca.fabs(across))

    def _flanks(self, present: Curve, age: Expr, speed: Expr) -> Passage:
        scrolls, gap = self._scrolls, self.unsealed(self._loaded(self._machine.clearances.flank))
        radius = scrolls.mean_radius(scrolls.start + age - TURN)
        length = contact_length(gap, scrolls.orbit_radius / radius**2)
        return slit(gap, present(age) * 2 * scrolls.height, length)

    def _tips(self, present: Curve, age: Expr, speed: Expr) -> Passage:
        """Half a turn of each wall, inward of the contact, parts one pair from the next."""
        scrolls = self._scrolls
        width = TURN * scrolls.mean_radius(scrolls.start + age - TURN)
        gap = self.unsealed(self._loaded(self._machine.clearances.radial))
        return slit(gap, present(age) * width, scrolls.thickness)

    def rough_flow(self, density: Expr, high: Expr, low: Expr, speed: Expr) -> Expr:
        """A small bought expander may leak as much as it displaces, which a start must know."""
        swept, machine = super().rough_flow(density, high, low, speed), self._machine
        if machine.construction is None or self.compresses or not self._physics.leakage:
            return swept
        scrolls, gaps = self._scrolls, machine.clearances
        tips = TURN * scrolls.mean_radius(scrolls.start)
        area = 2 * scrolls.height * gaps.flank + tips * gaps.radial
        return swept + swallowed(density, high, low, speed, None, _CHOKED * area)

    def oiled_contacts(self) -> list[tuple[Expr, Expr, Expr]]:
        """Both walls' tips, and two contacts of the flanks for each turn of the wrap."""
        scrolls, gaps = self._scrolls, self._machine.clearances
        flank, radial = self._loaded(gaps.flank), self._loaded(gaps.radial)
        radius = scrolls.mean_radius((scrolls.start + scrolls.end) / 2)
        contact = scrolls.height * shear_length(flank, scrolls.orbit_radius / radius**2)
        return [
            (radial, 2 * scrolls.wall_length * scrolls.thickness, scrolls.orbit_radius),
            (flank, 2 * scrolls.release / TURN * contact, scrolls.orbit_radius),
        ]

    def add_films(self) -> None:
        super().add_films()
        self.housing.wet(self.centre, self._life.of_chamber(0, self._centre_duct))

    def duct(self, age: Expr, speed: Expr) -> Duct:
        scrolls, volume = self._scrolls, self._life.volume(age)
        inner, outer = scrolls.extent(age)
        radius = scrolls.mean_radius((inner + outer) / 2)
        area = 2 * volume / scrolls.height + 4 * scrolls.height * radius * (outer - inner)
        diameter = hydraulic_diameter(scrolls.orbit_radius, scrolls.height)
        return Duct(area, diameter, speed * radius, 1 / radius)

    def _centre_duct(self, angle: Expr, speed: Expr) -> Duct:
        scrolls = self._scrolls
        volume, radius = scrolls.centre_volume(angle), scrolls.arc_radius
        area = 2 * volume / scrolls.height + TURN * radius * scrolls.height
        return Duct(area, 4 * volume / area, speed * radius, 1 / radius)

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.fits_ring(self._scrolls.release + TURN, "machine.volume_ratio")


def _parted(angle: Expr) -> Expr:
    """The distance between two facing points, over its greatest, after they have touched."""
    return (1 - ca.cos(angle)) / 2
