"""The life that every chamber of a machine goes through, as functions of its age."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from vanecycle.components.fluids import Estimate
from vanecycle.components.gas_path.volumes import Curve
from vanecycle.components.language import Expr, step
from vanecycle.systems.machines.displacement import DisplacementMachine

_JUST_AFTER = 1e-9  # rad: a chamber's last instant is guessed as the end of its life, not the start


@dataclass(frozen=True)
class Life:
    """What each of `count` chambers goes through. Chamber i has the age angle + i · `period`."""

    count: int
    period: float
    volume: Curve  # of the age
    opens: Expr  # the ages at which the inlet opens and closes, and the outlet opens
    cut_off: Expr
    release: Expr
    smallest: Expr
    largest: Expr

    @property
    def fills(self) -> float:
        """The number of chambers that fill in one turn."""
        return 2 * math.pi / self.period

    def of_chamber(self, index: int, function: Callable) -> Callable:
        """Turn a function of a chamber's age into one of the shaft's angle, for this chamber."""
        return lambda angle, *more: function(angle + index * self.period, *more)

    def guess(self, machine: DisplacementMachine) -> Callable[[Expr], Estimate]:
        """A chamber's state by its age, in the textbook cycle, which takes a life for one turn."""
        turns = self.count * self.period / (2 * math.pi)
        textbook = machine.ideal_cycle(
            lambda angle: self.volume(angle * turns),
            self.opens / turns + _JUST_AFTER,
            self.cut_off / turns,
            self.release / turns,
        )
        return lambda age: textbook(age / turns)


def ramp(angle: Expr, width: Expr) -> Expr:
    """A ramp that rises from 0 to 1 over `width`, once, with a mesh point on each corner."""
    return (step(angle) * angle - step(angle - width) * (angle - width)) / width
