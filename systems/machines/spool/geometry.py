"""The spool machine's cross-section. Angles count from top dead centre, where the rotor seals."""

import math
from dataclasses import dataclass

import casadi as ca

from vanecycle.components.language import Expr


@dataclass(frozen=True)
class Spool:
    """One vane runs through the rotor and reaches the bore at both ends.

    A chamber's age is the angle of the vane's end that leads it, from 0 to 3π.
    """

    stator_radius: Expr
    eccentricity: Expr
    length: Expr
    vane_thickness: Expr

    @property
    def rotor_radius(self) -> Expr:
        return self.stator_radius - self.eccentricity

    @property
    def largest(self) -> Expr:
        return self.volume(1.5 * math.pi)

    def protrusion(self, angle: Expr) -> Expr:
        """How far the vane's centre line stands out of the rotor."""
        half_chord = ca.sqrt(self.stator_radius**2 - (self.eccentricity * ca.sin(angle)) ** 2)
        return half_chord - self.eccentricity * ca.cos(angle) - self.rotor_radius

    def volume(self, age: Expr) -> Expr:
        half = self.vane_thickness / 2
        return self.length * (self._behind(age, -half) - self._behind(age - math.pi, half))

    def _behind(self, angle: Expr, offset: Expr) -> Expr:
        """The crescent's area from top dead centre to a line `offset` ahead of the vane's axis."""
        bore, rotor = self.stator_radius, self.rotor_radius
        along, across = self.eccentricity * ca.cos(angle), self.eccentricity * ca.sin(angle)
        area = (
            ((bore**2 - rotor**2) * angle + along * across) / 2
            - along * offset
            + _under_circle(bore, offset - across)
            - _under_circle(rotor, offset)
        )
        return ca.fmin(ca.fmax(area, 0), math.pi * (bore**2 - rotor**2))


def _under_circle(radius: Expr, x: Expr) -> Expr:
    """The integral of √(radius² − x²) from 0."""
    return (x * ca.sqrt(radius**2 - x**2) + radius**2 * ca.asin(x / radius)) / 2
