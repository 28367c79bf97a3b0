"""Wiring for a ring of chambers: ports, leaks, friction and the casing."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import casadi as ca

from vanecycle.components.gas_path.flow import FlowLaw, Gap, Passage, Port, ideal_nozzle
from vanecycle.components.gas_path.leakage import SlitLaw
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.gas_path.volumes import Chamber, Curve
from vanecycle.components.heat import Duct
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    FluidPort,
    Limit,
    connect,
    lagged,
    ring,
)
from vanecycle.components.mechanics.friction import Friction, Sliding, SlidingFriction
from vanecycle.systems.machines.chambers.casing import Casing
from vanecycle.systems.machines.chambers.description import ChamberDescription, Physics
from vanecycle.systems.machines.chambers.life import Life
from vanecycle.systems.machines.displacement import DisplacementMachine
from vanecycle.systems.machines.expander import Setting
from vanecycle.systems.machines.losses import Losses

C = TypeVar("C")


class Link(NamedTuple):
    """The two ends of a leak, whose shape follows the age of that `chamber`."""

    a: FluidPort
    b: FluidPort
    chamber: int


class BearingFriction(Component):
    """Bearings and seals of no stated size: a `share` of the load, a `steady` part and a `drag`.

    They slide at a lever of 1 m, so the load is the gas's mean torque, and the speed the shaft's.
    """

    def __init__(self, share: Expr, steady: Expr, drag: Expr) -> None:
        self.share, self.steady, self.drag = share, steady, drag

    def __call__(self, sliding: Sliding) -> Expr:
        return self.share * sliding.load + self.steady + self.drag * sliding.speed


class ChamberMachine(DisplacementMachine):
    """A ring of equal chambers. A subclass gives `make_ports`, `add_leaks` and `duct`.

    `intake` is the volume that one chamber closes off, if it is not that at the cut-off. A
    compressor whose `life` runs backwards is wired as the expander, between the `high_side` and
    the `low_side`; its chambers and ports are then numbered in the order of their own life.
    """

    housing: Casing

    def __init__(
        self,
        machine: ChamberDescription,
        physics: Physics,
        setting: Setting,
        life: Life,
        intake: Expr | None = None,
    ) -> None:
        self._life, self._physics = life, physics
        self._description = machine
        closed = life.volume(life.cut_off) if intake is None else intake
        self._has_clearances = physics.leakage
        super().__init__(
            setting, life.period, (life.largest if life.backwards else closed) * life.fills
        )
        self.swept_volume = (life.largest - life.smallest) * life.fills
        self.volume_ratio = life.largest / closed
        if self.compresses and not life.backwards:
            self.volume_ratio = closed / life.volume(life.release)
        self._nozzle = ideal_nozzle if physics.port_flow == "ideal-nozzle" else real_nozzle
        self.chambers = self._chambers()
        self.leaks: dict[str, list[Gap]] = {}
        self.frictions: dict[str, Friction] = {}
        self._volumes: list[Any] = list(self.chambers)  # all the gas that has a `wall`
        self.add_passages()
        self.inlets, self.outlets = self.make_ports()
        if life.backwards:
            self.inlets, self.outlets = self.outlets[::-1], self.inlets[::-1]
        if physics.leakage:
            self.add_leaks()
        if physics.friction:
            self._friction = machine.friction
            self.add_friction()
        if physics.heat_transfer:
            size = life.largest * life.fills
            self.housing = Casing(self, machine.thermal, size)
            self.add_films()
        self.chambers = self._in_turn(self.chambers)
        ring(self.chambers)
        powers = {name: friction.power for name, friction in self.frictions.items()}
        if not physics.ideal:
            self.losses = Losses(self, self._volumes, self.inlets, self.outlets, self.leaks, powers)

    def _in_turn(self, parts: list[C]) -> list[C]:
        """Parts that are listed by age, in the order in which each takes the next one's place."""
        return parts[::-1] if self._life.backwards else parts

    def add_passages(self) -> None:
        """Add whatever lies between the plenums and the ports."""

    def make_ports(self) -> tuple[list[Port], list[Port]]:
        """Build and connect the inlet ports and the outlet ports."""
        raise NotImplementedError

    def add_leaks(self) -> None:
        raise NotImplementedError

    def duct(self, age: Expr, speed: Expr) -> Duct:
        """The duct that stands for a chamber of this age in the law of its film coefficient."""
        raise NotImplementedError

    def add_films(self) -> None:
        for index, chamber in enumerate(self.chambers):
            self.housing.wet(chamber, self._life.of_chamber(index, self.duct))

    def add_friction(self) -> None:
        friction, life = self._friction, self._life
        displaced = (life.largest - life.smallest) / life.period  # for each radian
        law = BearingFriction(
            friction.load_share, displaced * friction.mean_pressure, displaced * friction.drag
        )
        self.rub("bearing", SlidingFriction(law, self._bearings))

    def _bearings(self) -> list[Sliding]:
        speed = self.drive.speed
        return [Sliding(speed, 1.0, ca.fabs(lagged(self.shaft.indicated_torque, speed)))]

    def rub(self, name: str, friction: Friction) -> None:
        """Add friction to the shaft, which the losses report by this name."""
        self.frictions[name] = friction
        connect(self.shaft.friction, friction.flange)

    def ports(self, source: FluidPort, area: Expr, opening: Curve) -> list[Port]:
        """Add a port from `source` to each chamber, of which the share `opening(age)` is open."""
        ports = []
        for index, chamber in enumerate(self.chambers):
            ports.append(Port(self._nozzle, ca.SX(area), self._life.of_chamber(index, opening)))
            self.join(source, ports[-1], chamber.port)
        ring(self._in_turn(ports))
        return ports

    def leak(
        self, path: str, links: Iterable[Link], shape: Callable[[Expr, Expr], Passage]
    ) -> None:
        """Add a leak for each link: a slit of `shape(age, speed)`."""
        self._gaps(path, links, self._slit, shape)

    def hole(self, path: str, links: Iterable[Link], area: Curve) -> None:
        """Add a leak for each link: a nozzle, too short for friction to count."""
        self._gaps(path, links, self._nozzle, lambda age, _: Passage(area(age)))

    def _gaps(self, path: str, links: Iterable[Link], law: FlowLaw, shape: Callable) -> None:
        sense = -1 if self._life.backwards else 1  # in which the walls drag the gas
        for a, b, index in links:
            gap = Gap(law, self._life.of_chamber(index, lambda age, at: shape(age, sense * at)))
            self.leaks.setdefault(path, []).append(gap)
            self.join(a, gap, b)

    @cached_property
    def _slit(self) -> SlitLaw:
        return SlitLaw()

    def join(self, a: FluidPort, gap: Gap, b: FluidPort) -> None:
        connect(a, gap.a)
        connect(gap.b, b)
        connect(self.shaft.flange, gap.flange)

    def neighbours(self) -> list[Link]:
        """Links from each chamber but the oldest to the one ahead."""
        pairs = enumerate(pairwise(self.chambers))
        return [Link(behind.port, ahead.port, index) for index, (behind, ahead) in pairs]

    def each_to(self, port: FluidPort) -> list[Link]:
        """Links from every chamber to one port."""
        return [Link(chamber.port, port, index) for index, chamber in enumerate(self.chambers)]

    def _chambers(self) -> list[Chamber]:
        life, guess = self._life, self._life.guess(self)
        chambers = [
            Chamber(self.fluid, life.of_chamber(index, life.volume), life.of_chamber(index, guess))
            for index in range(life.count)
        ]
        connect(self.shaft.flange, *(chamber.flange for chamber in chambers))
        return chambers

    def equations(self) -> Equations:
        yield from super().equations()
        if not self._physics.ideal:
            yield from self._description.fits(self._physics)

    def fits_ring(self, end: Expr, key: str) -> Limit:
        """The limit that a life fits the chambers, whose count follows `key`'s starting value."""
        return Limit(
            "chamber_count",
            ca.if_else(end <= self._life.count * self._life.period * (1 + 1e-9), 1, -1),
            f"needs more chambers than it was built with. Start from a larger {key}.",
        )

    def report(self) -> Equations:
        yield from super().report()
        for part in filter(None, (self.losses, self.housing)):
            yield from part.report()
