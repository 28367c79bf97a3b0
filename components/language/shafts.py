"""Which shaft each angle-resolved symbol turns with, found from the equations that link them."""

from collections.abc import Collection, Iterable, Sequence

import casadi as ca

from vanecycle.components.language.operators import Turning
from vanecycle.solvers.errors import ModelError
from vanecycle.solvers.structure import incidence


class Shafts:
    """`symbols` are all that varies over a turn, beginning with the angle of each rotation."""

    def __init__(self, rotations: Sequence[Turning], symbols: Sequence[ca.SX]) -> None:
        self._rotations, self._symbols = rotations, symbols
        self._shafts = {index: index for index in range(len(rotations))}  # by symbol

    def link(self, names: Sequence[str], *columns: ca.SX) -> None:
        """Put the symbols of each named row of the `columns` on one shaft.

        What nothing links to an angle is in fact constant, so the first shaft may have it.
        """
        uses = zip(*(incidence(each, self._symbols) for each in columns), strict=True)
        pending = [(name, set().union(*used)) for name, used in zip(names, uses, strict=True)]
        while True:
            unlinked = []
            for name, used in pending:
                if found := {self._shafts[index] for index in used if index in self._shafts}:
                    self._shafts |= dict.fromkeys(used, self.only(name, found))
                else:
                    unlinked.append((name, used))
            if len(unlinked) == len(pending):
                return
            pending = unlinked

    def of(self, expressions: Sequence[ca.SX] | ca.SX) -> list[set[int]]:
        """The shafts that each expression turns with; none if it is constant over a turn."""
        uses = incidence(expressions, self._symbols)
        return [{self._shafts.get(index, 0) for index in used} for used in uses]

    def only(self, name: str, shafts: Iterable[int]) -> int:
        """The one shaft among `shafts`, or the first of all if there is none."""
        first, *others = sorted(shafts) or [0]
        if others:
            one, other = (self._rotations[k].owner or "the model's" for k in (first, others[0]))
            raise ModelError(
                f"{name} varies with the angles of two shafts, {one} and {other}. Machines on "
                "different shafts can meet only through averaged variables: give each its own "
                "Plenum, or take the mean() of each one's share. Or put both on one Shaft."
            )
        return first


def angle_names(rotations: Sequence[Turning], taken: Collection[str]) -> list[str]:
    """The name of each shaft's angle: after its holder, or after itself where that is not clear."""
    if len(rotations) == 1:
        return ["angle"]
    holders = [each.owner.rpartition(".")[0] for each in rotations]
    names = []
    for holder, rotation in zip(holders, rotations, strict=True):
        clear = holder and holders.count(holder) == 1 and f"{holder}.angle" not in taken
        names.append(f"{holder if clear else rotation.owner}.angle".lstrip("."))
    if len(set(names)) < len(names):
        twice = max(names, key=names.count)
        raise ModelError(f"Two shafts' angles would be named {twice}. Give each its own component.")
    return names
