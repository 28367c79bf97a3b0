"""What a shaft drives: the law of a load's torque, and the inertia of all that turns."""

from collections.abc import Mapping, Sequence
from typing import Any

import casadi as ca

from vanecycle.components.language import (
    Component,
    Coupling,
    Equations,
    Expr,
    Output,
    Variable,
    connect,
    der,
    parameter,
    resolved_in_time,
)
from vanecycle.components.mechanics.friction import braking
from vanecycle.components.mechanics.generator import EfficiencyMap, LossLaw
from vanecycle.components.mechanics.shaft import Dynamometer
from vanecycle.solvers.errors import InputError, ModelError

_STANDSTILL = 1e-6  # of the rated speed: within this, a load's torque changes its sign


class LoadLaw:
    """A load's `torque` or `power`; with neither, the load takes whatever is left.

    With a `rated_speed`, that holds there, and the torque goes as the speed to the `exponent`:
    0 for a compressor, 1 (the default) for a generator on a resistor, 2 for a fan.
    """

    efficiency: Expr = 1.0  # the `power` that it delivers, over that which it takes
    losses: LossLaw | EfficiencyMap | None = None  # a generator's, ahead of that efficiency

    def set_law(
        self,
        torque: Expr | None = None,
        power: Expr | None = None,
        rated_speed: Expr | None = None,
        exponent: Expr | None = None,
    ) -> None:
        if torque is not None and power is not None:
            raise ModelError("A load takes a torque or a power, not both.")
        self.torque, self.power = parameter(torque, "N*m"), parameter(power, "W")
        self.rated_speed, self.exponent = parameter(rated_speed, "rad/s"), parameter(exponent)
        self.takes_the_rest = torque is None and power is None

    def set_losses(
        self,
        efficiency: Expr | None = None,
        losses: Mapping[str, Expr] | None = None,
        map: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        """Make it a generator, with the keys of a `LossLaw` or an `EfficiencyMap`'s columns."""
        if losses is not None and map is not None:
            raise ModelError("A generator takes losses or a map, not both.")
        if efficiency is not None:
            self.efficiency = parameter(efficiency)
        if losses is not None:
            self.losses = LossLaw(**losses)
        if map is not None:
            try:
                self.losses = EfficiencyMap(map)
            except InputError as error:
                raise ModelError(f"A generator's map is not valid: {error}.") from None

    def power_at(self, torque: Expr, speed: Expr) -> Expr:
        """The power that it delivers, for the torque that it takes."""
        if self.losses is None:
            return self.efficiency * torque * speed
        return self.efficiency * self.losses.power_at(torque, speed)

    def loss_limits(self, torque: Expr, speed: Expr) -> Equations:
        if self.losses is not None:
            yield from self.losses.limits_at(torque, speed)
            if self.power is not None:
                rated = speed if self.rated_speed is None else self.rated_speed
                yield from self.losses.limits_of(self.power / self.efficiency, rated)

    def _torque_for(self, power: Expr, speed: Expr) -> Expr:
        ahead = power / self.efficiency
        return ahead / speed if self.losses is None else self.losses.torque_for(ahead, speed)

    def torque_at(self, speed: Expr) -> Expr:
        """The torque that it takes. With a rated speed, it brakes a shaft that rolls back too."""
        rated = speed if self.rated_speed is None else self.rated_speed
        torque = self.torque if self.power is None else self._torque_for(self.power, rated)
        if self.rated_speed is None:
            return torque
        share, exponent = speed / rated, 1 if self.exponent is None else self.exponent
        return torque * share * ca.hypot(share, _STANDSTILL) ** (exponent - 1)

    def resisting(self, speed: Expr) -> Expr:
        """That torque, which in resolved time never drives the shaft backward."""
        torque = self.torque_at(speed)
        return braking(torque, speed) if self.rated_speed is None else torque


class Brake(Component, LoadLaw):
    """A load or a generator on a rig, with the keys of a `LoadLaw`."""

    def __init__(
        self, efficiency: Expr | None = None, losses: Any = None, map: Any = None, **law: Any
    ) -> None:
        self.set_law(**law)
        self.set_losses(efficiency, losses, map)
        self.drive = Coupling()

    @property
    def delivered(self) -> Expr:
        return self.power_at(self.drive.torque, self.drive.speed)

    def equations(self) -> Equations:
        if not self.takes_the_rest:
            yield "law", self.drive.torque, self.resisting(self.drive.speed)
        yield from self.loss_limits(self.drive.torque, self.drive.speed)


class Spinning:
    """The balance of a moment of `inertia`, whose `drive` takes the torque that speeds it up."""

    drive: Coupling

    def set_inertia(self, inertia: Expr) -> None:
        self.inertia, self.momentum = parameter(inertia, "kg*m^2"), Variable("kg*m^2/s")

    def spin(self, speed: Expr, usual_torque: Expr, carried: Expr = 0.0) -> Equations:
        """`carried` is the inertia of parts, such as vanes, that speed up with it."""
        yield "momentum", self.momentum, self.inertia * speed
        yield "torque", der(self.momentum), self.drive.torque / (1 + carried / self.inertia)
        yield Output("usual_torque", usual_torque + 1e-12, "N*m")
        yield Output("energy", self.momentum * speed / 2, "J")


class Rotor(Component, Spinning):
    """The moment of `inertia` of a rig's shaft, to which its machine's moving parts add."""

    def __init__(self, inertia: Expr, machine: Any) -> None:
        self.set_inertia(inertia)
        self.drive, self._machine = Coupling(), machine

    def equations(self) -> Equations:
        driving, carried = ca.fabs(self._machine.drive.torque), self._machine.carried_inertia
        yield from self.spin(self.drive.speed, driving, carried)
        if resolved_in_time():
            yield Output("stored_energy", self.momentum * self.drive.speed / 2, "J")
            yield Output("power", self.drive.torque * self.drive.speed, "W")


class LoadedShaft(Dynamometer):
    """A shaft at a `speed`, which may be an unknown. Its `drive` takes what its parts leave."""

    def __init__(
        self, speed: Expr, load: Brake | None, generator: Brake | None, flywheel: Rotor | None
    ) -> None:
        super().__init__(speed)
        self.load, self.generator, self.flywheel = load, generator, flywheel
        connect(*(part.drive for part in (flywheel, generator, load) if part), self.drive)

    def equations(self) -> Equations:
        yield from super().equations()
        if self.generator and self.generator.takes_the_rest:
            yield "generator", self.drive.torque, 0
