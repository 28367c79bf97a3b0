"""A screw's chamber: one groove of each rotor, against the male rotor's angle.

The lobes' profile is not resolved. In each cross-section the grooves open as a raised cosine over
one lobe's pitch, and close likewise; the wrap delays that from the inlet's end to the outlet's.
"""

import math
from dataclasses import dataclass

import casadi as ca

from vanecycle.components.language import Expr


@dataclass(frozen=True)
class Rotors:
    male_lobes: int
    female_lobes: int
    diameter: Expr
    root_diameter: Expr
    length: Expr
    wrap: Expr
    groove_area: Expr  # of one male and one female groove

    @property
    def pitch(self) -> float:
        return 2 * math.pi / self.male_lobes

    @property
    def depth(self) -> Expr:
        return (self.diameter - self.root_diameter) / 2

    @property
    def round_trip(self) -> float:
        """The angle from one meshing of a groove to the next: the mean of both rotors' turns."""
        return math.pi * (1 + self.female_lobes / self.male_lobes)

    @property
    def life(self) -> Expr:
        return self.round_trip + self.wrap

    @property
    def largest(self) -> Expr:
        return self.volume(self.life / 2)

    @property
    def displacement(self) -> Expr:
        """The volume displaced in one turn of the male rotor."""
        volume = self.male_lobes * self.largest
        return float(volume) if isinstance(volume, ca.DM) else volume

    def volume(self, age: Expr) -> Expr:
        return self.groove_area * self.length * self.share(age)

    def share(self, age: Expr) -> Expr:
        """The share of the rotors' length over which the grooves are open."""
        return self._passed(age) - self._passed(age - self.round_trip + self.pitch)

    def meshing(self, age: Expr) -> Expr:
        """1 while the lobes that leave the grooves lie between the rotors' ends, and 0 outside."""
        return self.opened(age) - self.opened(age - self.wrap)

    def opened(self, angle: Expr) -> Expr:
        return (1 - ca.cos(math.pi * self._progress(angle))) / 2

    def helix(self, lobes: int) -> Expr:
        """The length of a lobe's tip, on the rotor that has so many."""
        return ca.hypot(self.length, self.diameter / 2 * self.wrap * self.male_lobes / lobes)

    @property
    def tip_length(self) -> Expr:
        """The length of the two tips that part a chamber from the next."""
        return self.helix(self.male_lobes) + self.helix(self.female_lobes)

    def _passed(self, age: Expr) -> Expr:
        """The mean of `opened` along the rotors."""
        return (self._integral(age) - self._integral(age - self.wrap)) / self.wrap

    def _integral(self, angle: Expr) -> Expr:
        progress = self._progress(angle)
        opening = self.pitch * (progress - ca.sin(math.pi * progress) / math.pi) / 2
        return opening + ca.if_else(angle > self.pitch, angle - self.pitch, 0)

    def _progress(self, angle: Expr) -> Expr:
        return ca.if_else(angle > self.pitch, 1, ca.fmax(angle, 0) / self.pitch)


class SingleRotor(Rotors):
    """A single screw: one rotor between two gates, with a groove of each side as one chamber.

    `male_lobes` and `female_lobes` both count its grooves.
    """

    GROOVES = 6
    WRAP = 2 * math.pi / 3  # so a gate's tooth sweeps a groove in half a turn

    @property
    def round_trip(self) -> float:
        """The other gate starts to close a groove half a turn after the first began to open it."""
        return math.pi + self.pitch
