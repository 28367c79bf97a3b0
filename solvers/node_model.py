"""What holds at each node of a periodic orbit, as kernels."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Rotation
from vanecycle.solvers.errors import ModelError
from vanecycle.solvers.events import Events
from vanecycle.solvers.kernel import JacobianKernel, Kernel, NodeKernel
from vanecycle.solvers.mesh import Orbit
from vanecycle.solvers.newton import Box
from vanecycle.solvers.node_terms import Linearisation, NodeTerms

Arrays = Sequence[np.ndarray]


class NodeModel:
    """Its terms are speed times the conserved quantities, their rates, the residuals and the
    integrands. Keeping the speed on the left keeps the equations regular at rest.
    """

    def __init__(self, border: Border, rotation: Rotation) -> None:
        self.border, self.rotation, fast = border, rotation, rotation.fast
        if not fast.names:
            raise ModelError("Nothing varies as the shaft turns. Add a chamber, or drop the Shaft.")
        self.stored, self.width = fast.conserved.numel(), len(fast.names)
        self.box = Box(fast.scale, fast.lower, fast.upper, fast.step)
        self.predecessors = self._predecessors()
        lines = ca.vertcat(rotation.switch_offsets, rotation.switch_slopes)
        self._lines = Kernel(border.inputs, lines)
        self._line_rates = JacobianKernel(border.inputs, lines, ca.vcat(border.inputs))
        self.moving = bool(border.size and ca.depends_on(lines, border.unknowns))
        coupled = (border.unknowns[int(index)] for index in border.coupling)
        self.variables = ca.vertcat(fast.unknowns, *coupled)
        self.widths = self.kernel(rotation.reversals.widths)
        self.guess = self.kernel(fast.guess)
        self.guess_sweeps = 4 if ca.depends_on(fast.guess, fast.unknowns) else 1
        self._conditions = self.kernel(rotation.shortcuts.conditions)
        self._terms: dict[bool, NodeTerms] = {}

    def terms(self, varying: Arrays, shared: Arrays) -> NodeTerms:
        """With the shortcuts taken, if they hold at all these nodes."""
        quick = bool(self._conditions.size and self._conditions(varying, shared).all())
        if quick not in self._terms:
            rotation, symbols = self.rotation, self.rotation.shortcuts.symbols
            self._terms[quick] = NodeTerms(
                ca.substitute(rotation.terms, symbols, ca.SX.ones(symbols.shape) * int(quick)),
                rotation.reversals.shifts,
                self.kernel,
                unknowns=ca.vcat([self.variables] + [rotation.angle] * self.moving),
                everything=ca.vertcat(self.variables, self.border.givens, rotation.angle),
            )
        return self._terms[quick]

    def values(self, varying: Arrays, shared: Arrays) -> np.ndarray:
        return self.terms(varying, shared).values(varying, shared)

    def differences(self, varying: Arrays, shared: Arrays) -> np.ndarray:
        """What stands under each signed root."""
        return self.terms(varying, shared).differences(varying, shared)

    def linearise(self, orbit: Orbit, points: np.ndarray | None = None) -> Linearisation:
        return self.terms(*orbit.arguments).lifted(orbit, points)

    def _predecessors(self) -> np.ndarray:
        names = self.rotation.fast.equations[: self.stored]
        successors = [self.rotation.successor(name) for name in names]
        if len(set(names)) < len(names) or set(successors) != set(names):
            odd = min(set(successors) ^ set(names) or {n for n in names if names.count(n) > 1})
            raise ModelError(
                f"{odd}: each balance needs a name of its own, and the members of a ring must "
                "all have the same balances."
            )
        return np.array([successors.index(name) for name in names], int)

    def kernel(self, expressions: ca.SX, *more: ca.SX) -> NodeKernel:
        rotation = self.rotation
        varying = [rotation.fast.unknowns, rotation.angle, rotation.switches, *more]
        return NodeKernel(varying, self.border.inputs, expressions)

    def lines(self, border: np.ndarray, given: np.ndarray) -> np.ndarray:
        return self._lines(border, given).reshape(2, -1)

    def events(self, border: np.ndarray, given: np.ndarray) -> tuple[Events, np.ndarray]:
        """The events in their order, and the edges of the segments between them."""
        lines = self.lines(border, given)
        nudged = self.lines(_nudged(border), _nudged(given))
        events = Events.find(self.rotation.period, self.rotation.switch_lengths, lines, nudged)
        return events, events.edges(lines)

    def edge_rates(self, orbit: Orbit) -> np.ndarray:
        """The edges' derivatives by the border's unknowns, then by what is given."""
        lines, rates = self._line_rates(orbit.border, orbit.given)
        rates = rates.reshape(2, len(lines) // 2, rates.shape[1])
        return orbit.mesh.events.edge_rates(lines.reshape(2, -1), rates)


def _nudged(values: np.ndarray) -> np.ndarray:
    """Each value moved by a little, and by a different amount."""
    return values + 1e-5 * (np.abs(values) + 0.1) * np.cos(np.arange(len(values)))
