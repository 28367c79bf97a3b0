"""The crank and rod. Angles count from top dead centre."""

import math
from dataclasses import dataclass

import casadi as ca

from vanecycle.components.language import Expr


@dataclass(frozen=True)
class Crank:
    """A slider-crank. With no `rod`, the piston moves as in a Scotch yoke."""

    displacement: Expr
    dead_volume: Expr
    bore: Expr
    rod: Expr | None

    @property
    def piston_area(self) -> Expr:
        return math.pi / 4 * self.bore**2

    @property
    def throw(self) -> Expr:
        return self.displacement / self.piston_area / 2

    def volume(self, angle: Expr) -> Expr:
        volume = self.dead_volume + self.displacement / 2 * (1 - ca.cos(angle))
        if self.rod is None:
            return volume
        return volume + self.piston_area * (self.rod - self._rod_height(angle))

    def rod_slope(self, angle: Expr) -> Expr:
        """The tangent of the rod's angle to the bore: the side force over the piston's force."""
        return 0.0 if self.rod is None else self.throw * ca.sin(angle) / self._rod_height(angle)

    def lever(self, angle: Expr) -> Expr:
        """The piston's travel for each radian."""
        return self.throw * (ca.sin(angle) + ca.cos(angle) * self.rod_slope(angle))

    def _rod_height(self, angle: Expr) -> Expr:
        return ca.sqrt(ca.power(self.rod, 2) - (self.throw * ca.sin(angle)) ** 2)
