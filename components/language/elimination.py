"""Tearing: substitute what the equations give explicitly, and leave the rest to Newton's method."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import casadi as ca

from vanecycle.components.language.collect import Equation
from vanecycle.solvers.structure import incidence

_MOST_TERMS = 200


class Elimination:
    """Symbols and equations are known by their index."""

    def __init__(self, equations: Sequence[Equation], symbols: Sequence[ca.SX]) -> None:
        self._equations, self._symbols = equations, symbols
        self._index = {symbol.element_hash(): index for index, symbol in enumerate(symbols)}
        self._terms = [_terms(equation) for equation in equations]
        found = iter(incidence([term for terms in self._terms for _, term in terms], symbols))
        self.uses: list[set[int]] = []
        self._explicit: list[set[int]] = []
        self._used_in: dict[int, list[int]] = defaultdict(list)
        for row, terms in enumerate(self._terms):
            count = Counter(index for _ in terms for index in next(found))
            bare = {self._index.get(term.element_hash()) for _, term in terms}
            self.uses.append(set(count))
            self._explicit.append({index for index in count if count[index] == 1 and index in bare})
            for index in count:
                self._used_in[index].append(row)
        self._open = [set(uses) for uses in self.uses]
        self._known: set[int] = set()
        self._news: list[int] = []  # the known symbols, in the order in which they became so
        self.leftover = set(range(len(equations)))
        self.definitions: dict[int, ca.SX] = {}  # in the order in which they can be evaluated
        self.kinematic: list[list[int]] = []  # derivatives of what is known in advance, by round
        self.torn: list[int] = []

    def know(self, symbols: Sequence[int]) -> None:
        self._news += symbols
        for index in symbols:
            self._known.add(index)
            for row in self._used_in[index]:
                self._open[row].discard(index)

    def find_kinematic(self, allowed: set[int], arguments: Mapping[int, set[int]]) -> None:
        """Assign all that needs no iteration, with the derivatives of it.

        `arguments` gives the symbols that each derivative is taken of.
        """
        while True:
            self._assign(allowed - set(arguments), sorted(self.leftover))
            ready = [d for d in arguments if d not in self._known and arguments[d] <= self._known]
            if not ready:
                return
            self.kinematic.append(ready)
            self.know(ready)

    def tear(
        self, members: set[int], guessed: Mapping[int, set[int]], rank: Callable[[int], Any]
    ) -> None:
        """Settle all `members`. Where none is explicit, iterate on the one of highest `rank`.

        Those `guessed` from other symbols are iterated on in any case. Each is taken up only when
        its guess is known, so that no guess comes to depend on its own variable.
        """
        known, unguessed, guessers = self._known, members - set(guessed), defaultdict(list)
        for index, sources in guessed.items():
            for source in sources:
                guessers[source].append(index)
        self._assign(unguessed, sorted(self.leftover))
        candidates = set(guessed)
        for first in sorted(guessed):
            while first not in known:
                ready = sorted(i for i in candidates - known if guessed[i] <= known) or [first]
                count = len(self._news)
                self._iterate_on(ready, unguessed)
                candidates = {i for source in self._news[count:] for i in guessers[source]}
        waiting = sorted(members - known)
        for index in sorted(waiting, key=lambda i: (rank(i), len(self._used_in[i])), reverse=True):
            if index not in known:
                self._iterate_on([index], members)

    def _iterate_on(self, symbols: list[int], allowed: set[int]) -> None:
        self.torn += symbols
        self.know(symbols)
        self._assign(allowed, [row for index in symbols for row in self._used_in[index]])

    def _assign(self, allowed: set[int], rows: Sequence[int]) -> None:
        pending = list(reversed(rows))
        while pending:
            row = pending.pop()
            if len(self._open[row]) == 1 and self._open[row] <= self._explicit[row] & allowed:
                (index,) = self._open[row]
                self.definitions[index] = self._solved(row, self._symbols[index].element_hash())
                self.leftover.discard(row)
                self.know([index])
                pending += self._used_in[index]

    def _solved(self, row: int, symbol: int) -> ca.SX:
        _, left, right = self._equations[row]
        if left.element_hash() == symbol:
            return right
        if right.element_hash() == symbol:
            return left
        own = next(sign for sign, term in self._terms[row] if term.element_hash() == symbol)
        total = ca.SX(0)
        for sign, term in self._terms[row]:
            if term.element_hash() != symbol:
                total = total - term if sign == own else total + term
        return total


def _terms(equation: Equation) -> list[tuple[int, ca.SX]]:
    """The equation as a sum of signed terms that is zero."""
    terms: list[tuple[int, ca.SX]] = []
    pending = [(1, equation.left), (-1, equation.right)]
    while pending:
        sign, term = pending.pop()
        operation = term.op() if len(terms) + len(pending) < _MOST_TERMS else None
        if operation in (ca.OP_ADD, ca.OP_SUB):
            second = sign if operation == ca.OP_ADD else -sign
            pending += [(sign, term.dep(0)), (second, term.dep(1))]
        elif operation == ca.OP_NEG:
            pending.append((-sign, term.dep(0)))
        else:
            terms.append((sign, term))
    return terms
