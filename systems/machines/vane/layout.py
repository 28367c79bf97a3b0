"""Which chamber lies where during one period of the shaft's angle.

An elliptic stator's two lobes are alike, so each vane and chamber is placed by its angle within
its own lobe; those of the two lobes alternate in every list.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vanecycle.components.language import Component, Expr, ring


class Cell(NamedTuple):
    """A chamber, by the leads of its vanes over the shaft's angle. None is the seal line."""

    trailing: float | None
    leading: float | None


@dataclass(frozen=True)
class Layout:
    """Where vanes and chambers stand. With a seal, chambers begin and end at the seal line."""

    vanes: int
    lobes: int
    sealed: bool

    @property
    def pitch(self) -> float:
        return 2 * math.pi / self.vanes

    @property
    def lobe(self) -> float:
        return 2 * math.pi / self.lobes

    @property
    def abreast(self) -> int:
        """How many vanes pass a seal line together."""
        return math.gcd(self.vanes, self.lobes)

    @property
    def period(self) -> float:
        return self.lobe * self.abreast / self.vanes

    @property
    def leads(self) -> list[float]:
        return [index // self.abreast * self.period for index in range(self.vanes)]

    @property
    def cells(self) -> list[Cell]:
        if not self.sealed:
            return [Cell(lead, lead + self.pitch) for lead in self.leads]
        seals = [None] * self.lobes
        return list(map(Cell, [*seals, *self.leads], [*self.leads, *seals]))

    def span(self, cell: Cell, angle: Expr) -> tuple[Expr, Expr]:
        """Where a chamber begins and ends."""
        return (
            0.0 if cell.trailing is None else angle + cell.trailing,
            self.lobe if cell.leading is None else angle + cell.leading,
        )

    def neighbours(self, vane: int) -> tuple[int, int]:
        """The chambers behind and ahead of a vane."""
        if self.sealed:
            return vane, vane + self.lobes
        return (vane - self.lobes) % self.vanes, vane

    @property
    def seals(self) -> list[tuple[int, int]]:
        """The chambers behind and ahead of each seal line."""
        return [(self.vanes + lobe, lobe) for lobe in range(self.lobes) if self.sealed]

    def repeat(self, members: Sequence[Component]) -> None:
        """Declare that each of these, one to a vane or a chamber, takes its successor's place."""
        for first in range(self.abreast):
            ring(members[first :: self.abreast])
