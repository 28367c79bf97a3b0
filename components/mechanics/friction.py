"""Friction on a shaft, and the laws of a sheared film."""

import math

from vanecycle.components.language import Component, Equations, Expr, Flange, Variable, mean

_ROUGHNESS = 1e-6  # m: no film is thinner


class Friction(Component):
    """A braking `torque` on a shaft, which may vary over a turn. `power` is its mean heat."""

    def __init__(self, torque: Expr) -> None:
        self.flange, self._torque = Flange(), torque
        self.power = Variable("W", averaged=True)

    def equations(self) -> Equations:
        yield "torque", self.flange.torque, self._torque
        yield "power", self.power, mean(self._torque * self.flange.speed, watched=False)


def disc_torque(viscosity: Expr, speed: Expr, radius: Expr, gap: Expr) -> Expr:
    """Torque of a laminar film on one face of a disc (half of Robertson 1977, eq. 3.2)."""
    return math.pi * viscosity * speed * radius**4 / (2 * (gap + _ROUGHNESS))


def rim_torque(viscosity: Expr, speed: Expr, radius: Expr, area: Expr, gap: Expr) -> Expr:
    """Torque of a laminar film over an `area` of a cylinder's rim."""
    return viscosity * speed * radius**2 * area / (gap + _ROUGHNESS)
