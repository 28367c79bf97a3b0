"""The shaft, and what holds its speed."""

import math

from vanecycle.components.language import (
    Component,
    Coupling,
    Equations,
    Expr,
    Flange,
    Variable,
    mean,
    parameter,
    rotation,
)


class Shaft(Component):
    """A shaft that turns evenly, in a machine that repeats after `period`.

    Chambers connect to `flange`, whatever rubs to `friction`, and the load to `drive`.
    """

    def __init__(self, period: float = 2 * math.pi) -> None:
        self.flange, self.friction, self.drive = Flange(), Flange(), Coupling()
        self.indicated_torque, self.friction_torque = Variable("N*m"), Variable("N*m")
        self.period = period

    def equations(self) -> Equations:
        angle = rotation(self.drive.speed, self.period)
        for name, flange in (("flange", self.flange), ("friction", self.friction)):
            yield f"{name}_angle", flange.angle, angle
            yield f"{name}_speed", flange.speed, self.drive.speed
        yield "indicated_torque", self.indicated_torque, mean(self.flange.torque)
        yield "friction_torque", self.friction_torque, -mean(self.friction.torque, watched=False)
        yield "torque", self.drive.torque, self.friction_torque - self.indicated_torque


class Dynamometer(Component):
    """A load that takes whatever torque holds the speed."""

    def __init__(self, speed: Expr) -> None:
        self.speed, self.drive = parameter(speed, "rad/s"), Coupling()
        self.drive._hint = self.speed

    def equations(self) -> Equations:
        yield "speed", self.drive.speed, self.speed
