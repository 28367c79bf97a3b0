"""The suction valve's cam: a groove with two lobes, and an oscillating roller follower."""

from dataclasses import dataclass

import casadi as ca

from vanecycle.components.language import Expr

_SAMPLES = 200  # of a stroke; the steepest of them is within 0.005 deg of the peak


def polynomial(x: Expr) -> Expr:
    """The 4-5-6-7 rise from 0 to 1, with no jump in speed, acceleration or jerk."""
    x = ca.fmin(ca.fmax(x, 0), 1)
    return x**4 * (35 + x * (-84 + x * (70 - 20 * x)))


@dataclass(frozen=True)
class Cam:
    """A cam whose follower turns with the valve, and swings away from the shaft to open it."""

    duration: Expr  # from the start of opening to the end of closing, in the shaft's angle
    stroke: Expr  # the shaft's angle over the opening, and over the closing
    swing: Expr
    radius: Expr  # from the shaft to the roller, half open
    arm: Expr
    pivot_distance: Expr

    def lift(self, since: Expr) -> Expr:
        """The share of its swing that the follower has made, `since` the valve began to open."""
        return self.rise(since) - self.fall(since)

    def rise(self, since: Expr) -> Expr:
        """The share of the opening stroke that is done."""
        return polynomial(since / self.stroke)

    def fall(self, since: Expr) -> Expr:
        """The share of the closing stroke that is done."""
        return polynomial((since - self.duration + self.stroke) / self.stroke)

    @property
    def middle(self) -> Expr:
        """The arm's angle from the line of centres, half open."""
        pivot = self.pivot_distance
        return ca.acos((pivot**2 + self.arm**2 - self.radius**2) / (2 * pivot * self.arm))

    def pressure_angle(self, lift: Expr, rate: Expr) -> Expr:
        """The angle between the groove's push and the roller's path, at a `rate` of lift."""
        angle = self.middle + self.swing * (lift - 0.5)
        along = self.arm * (1 + self.swing * rate) - self.pivot_distance * ca.cos(angle)
        return ca.atan2(along, self.pivot_distance * ca.sin(angle))

    def steepest(self, opening: bool) -> Expr:
        """The greatest size of the pressure angle in one stroke."""
        x = ca.linspace(0, 1, _SAMPLES + 1)
        rate = (140 if opening else -140) * (x * (1 - x)) ** 3 / self.stroke
        return ca.mmax(ca.fabs(self.pressure_angle(polynomial(x), rate)))
