"""Two equal scrolls whose flanks are involutes of a circle, each ending inside in one arc.

A point of a flank is known by its involute angle. The fixed scroll's inner flank at φ meets the
orbiting scroll's outer flank at φ − π, and so does the other pair of flanks, opposite. A pair of
pockets has the age 0 when its outer contacts form, at the `start` of the inner flanks.
"""

import math
from dataclasses import dataclass

import casadi as ca

from vanecycle.components.language import Expr

TURN = 2 * math.pi


def intake_factor(start: Expr) -> Expr:
    """The intake over the product of height, orbit radius and base radius."""
    return 2 * TURN * (start + math.pi / 2)


@dataclass(frozen=True)
class Involutes:
    base_radius: Expr
    thickness: Expr
    height: Expr
    start: Expr  # of the inner flank
    volume_ratio: Expr

    @property
    def orbit_radius(self) -> Expr:
        return math.pi * self.base_radius - self.thickness

    @property
    def end(self) -> Expr:
        """The involute angle at which the wrap ends."""
        return self.start + self.release

    @property
    def release(self) -> Expr:
        """The age at which a pair opens to the exhaust. It has emptied one turn later."""
        return TURN + (self.volume_ratio - 1) * (self.start + math.pi / 2)

    @property
    def intake(self) -> Expr:
        """The volume of a pair of pockets as it closes, once a turn."""
        return TURN * self._section * (self.start + math.pi / 2)

    @property
    def outer_diameter(self) -> Expr:
        """The diameter of the circle that holds the fixed scroll."""
        return 2 * ca.hypot(self.base_radius, self.base_radius * self.end + self.thickness / 2)

    @property
    def arc_radius(self) -> Expr:
        """The radius of the arc, tangent to the inner flank, that joins both flanks' starts."""
        across = 2 * self.start - math.pi
        return self.base_radius * (4 + across**2) / (2 * across)

    @property
    def _section(self) -> Expr:
        return 2 * self.height * self.orbit_radius * self.base_radius

    def extent(self, age: Expr) -> tuple[Expr, Expr]:
        """The involute angles between which a pocket lies."""
        contact = self.start + ca.fmin(age, self.release + TURN)
        return ca.fmax(contact - TURN, self.start), ca.fmin(contact, self.end)

    def mean_radius(self, angle: Expr) -> Expr:
        """The mean radius of curvature of the two facing flanks at this involute angle."""
        return self.base_radius * (angle - math.pi / 2)

    def pair_volume(self, age: Expr) -> Expr:
        """The volume of a pair. An open pocket ends at the line between its facing flanks."""
        contact, (inner, outer) = self.start + age, self.extent(age)

        def integral(angle: Expr) -> Expr:
            """The integral of the width, 1 − cos(angle − contact), along the mean flank."""
            arm, past = angle - math.pi / 2, angle - contact
            return arm**2 / 2 - arm * ca.sin(past) - ca.cos(past)

        return self._section * (integral(outer) - integral(inner))

    def centre_volume(self, angle: Expr) -> Expr:
        """The volume between the two arcs, inside the pair that is filling."""
        radius, sine = self.arc_radius, 2 * self.base_radius / self.arc_radius
        segments = self.height * radius**2 * (math.pi - ca.asin(sine) - sine)
        swing = (self.start - math.pi / 2) * ca.sin(angle) + 1 - ca.cos(angle)
        return segments + self._section * swing

    @property
    def wall_length(self) -> Expr:
        """The length of one scroll's wall."""
        return self.base_radius * (self.end**2 - (self.start - math.pi) ** 2) / 2

    def uncovered(self, angle: Expr, hole: Expr) -> Expr:
        """The share of a round hole, of this area, that the orbiting wall's tip leaves open.

        The hole touches the fixed wall where its inner flank starts. The orbiting wall meets that
        point as a pair closes, and is two orbit radii from it half a turn later.
        """
        diameter, away = ca.sqrt(4 * hole / math.pi), self.orbit_radius * (1 - ca.cos(angle))
        return 1 + _segment(away / diameter) - _segment((away + self.thickness) / diameter)

    @property
    def widest_mouth(self) -> Expr:
        """The area by which a pair opens, half a turn after its contacts have parted."""
        return 4 * self.orbit_radius * self.height


def _segment(depth: Expr) -> Expr:
    """The share of a circle within this share of its diameter from one side, to within 0.06."""
    return (1 - ca.cos(math.pi * ca.fmin(depth, 1))) / 2
