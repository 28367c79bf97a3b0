"""Corners in the equations, such as a dew line, and steps that end just beyond the first one.

A tangent from one side of a corner says little about the other. So Newton's method would overshoot,
and hop to and fro; from just beyond the corner it takes the right tangent.
"""

from collections.abc import Callable

import casadi as ca
import numpy as np

from vanecycle.solvers.kernel import NodeKernel
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import column, incidence

_HALVINGS = 8


class Corners(Storable):
    """The clauses of a shaft's shortcuts. One that only the nodes' unknowns decide is a corner."""

    def __init__(
        self, conditions: ca.SX, unknowns: ca.SX, border: ca.SX, kernel: Callable[..., NodeKernel]
    ) -> None:
        clauses = _clauses(conditions)
        self.clauses = kernel(clauses)
        self._uses = np.zeros((clauses.numel(), unknowns.numel()))
        rows = zip(incidence(clauses, unknowns), incidence(clauses, border), strict=True)
        for uses, (own, averaged) in zip(self._uses, rows, strict=True):
            uses[list(own)] = not averaged

    def stop(self, before: np.ndarray, after: Profile) -> None:
        """Move the unknowns that have passed a corner since `before` back to just beyond it."""
        if not self._uses.any():
            return
        (nodes, *others), shared = after.arguments
        step, constants = nodes - before, self.clauses.constants(*shared)
        sides = self.clauses.evaluate((before, *others), constants)

        def passed(shares: np.ndarray) -> np.ndarray:
            now = self.clauses.evaluate((before + shares * step, *others), constants)
            return (now != sides) @ self._uses > 0

        beyond = np.ones_like(nodes)
        if not (stopped := passed(beyond)).any():
            return
        short = np.where(stopped, 0.0, 1.0)
        for _ in range(_HALVINGS):
            over = passed(middle := (short + beyond) / 2)
            short, beyond = np.where(over, short, middle), np.where(over, middle, beyond)
        nodes[stopped] = (before + beyond * step)[stopped]


def _clauses(conditions: ca.SX) -> ca.SX:
    """What the conditions join by "and", each once."""
    clauses, waiting = {}, [conditions[row] for row in range(conditions.numel())]
    while waiting:
        if (each := waiting.pop()).is_op(ca.OP_AND):
            waiting += [each.dep(0), each.dep(1)]
        else:
            clauses[each.element_hash()] = each
    return column(list(clauses.values()))
