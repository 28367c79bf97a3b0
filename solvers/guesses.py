"""The averaged unknowns' guesses, which may be made from one another."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.dae import Inputs, Level
from vanecycle.solvers.kernel import Kernel
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import blocks, column, incidence


class Guesser(NamedTuple):
    """Gives guesses, in place, to those unknowns of a point that a mask marks as unset."""

    indices: np.ndarray
    kernel: Kernel

    def __call__(self, point: np.ndarray, inputs: Inputs, unset: np.ndarray) -> None:
        point[self.indices] = self.kernel(point, inputs.vector, unset[self.indices])


class Guesses(Storable):
    """`arguments` are the symbols of all the border's unknowns, and of the inputs."""

    def __init__(self, slow: Level, arguments: Sequence[ca.SX]) -> None:
        self._arguments, count = arguments, len(slow.names)
        self._symbols, self._guesses = ca.vertsplit(slow.unknowns), ca.vertsplit(slow.guess)
        self.uses = incidence(slow.guess, arguments[0])
        self.use_averages = any(max(uses, default=0) >= count for uses in self.uses)
        self._sources = [{j for j in uses if j < count} - {i} for i, uses in enumerate(self.uses)]
        self._depths = [0] * count  # each guess is deeper than those that it is made from
        for _, columns in blocks([{i} | sources for i, sources in enumerate(self._sources)]):
            for i in sorted(columns):
                self._depths[i] = 1 + max((self._depths[j] for j in self._sources[i]), default=0)

    def guesser(self, wanted: Iterable[int], solved: np.ndarray | None = None) -> Guesser:
        """Guess the `wanted` unknowns in one pass, after the unsolved ones that they are made from.

        A guess that is not finite leaves the old value.
        """
        pending = [index for index in wanted if index < len(self._symbols)]
        members = set(pending)
        while pending:
            sources = self._sources[pending.pop()] - members
            pending += (new := [j for j in sources if solved is None or not solved[j]])
            members.update(new)
        layers = defaultdict(list)
        for index in sorted(members):
            layers[self._depths[index]].append(index)
        flags = {index: ca.SX.sym(f"unset {index}") for index in members}
        values: dict[int, ca.SX] = {}
        # CasADi's substitute_inplace would do this at once, but crashes on a call of a function.
        for _, layer in sorted(layers.items()):
            earlier = sorted({j for i in layer for j in self._sources[i] if j in values})
            guess = ca.substitute(
                column([self._guesses[i] for i in layer]),
                column([self._symbols[j] for j in earlier]),
                column([values[j] for j in earlier]),
            )
            usable = ca.logic_and(column([flags[i] for i in layer]), ca.fabs(guess) < np.inf)
            chosen = ca.if_else(usable, guess, column([self._symbols[i] for i in layer]))
            values |= zip(layer, ca.vertsplit(chosen), strict=True)
        kernel = Kernel(
            [*self._arguments, column([flags[i] for i in values])], column([*values.values()])
        )
        return Guesser(np.fromiter(values, int), kernel)
