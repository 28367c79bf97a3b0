"""A shaft's angle-resolved equations, as kernels that run at each node of a mesh."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from vanecycle.solvers.border import Border, Interface
from vanecycle.solvers.dae import Inputs, Rotation
from vanecycle.solvers.errors import ModelError
from vanecycle.solvers.kernel import JacobianKernel, Kernel, NodeKernel
from vanecycle.solvers.newton import Box
from vanecycle.solvers.periodic.corners import Corners
from vanecycle.solvers.periodic.events import Events
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_terms import Linearisation, NodeTerms
from vanecycle.solvers.storing import Memo, Storable
from vanecycle.solvers.structure import used

Arrays = Sequence[np.ndarray]


class NodeModel(Storable):
    """The terms at a node are speed times the conserved quantities, their rates, the residuals and
    the integrands. Keeping the speed on the left keeps the equations regular at rest.
    """

    def __init__(self, border: Border, rotation: Rotation, interface: Interface) -> None:
        self.border, self.rotation, fast = border, rotation, rotation.fast
        if not fast.names:
            shaft = "the shaft" if rotation.name == "angle" else f"the shaft of {rotation.name}"
            raise ModelError(f"Nothing varies as {shaft} turns. Add a chamber, or drop the Shaft.")
        self.coupling, self.averages = interface
        self.stored, self.width = fast.conserved.numel(), len(fast.names)
        self.box = Box(fast.scale, fast.lower, fast.upper, fast.step)
        self.predecessors = self._predecessors()
        lines = ca.vertcat(rotation.switch_offsets, rotation.switch_slopes)
        self._lines = Kernel(border.arguments, lines)
        felt = used([rotation.terms, lines], border.input_symbols)
        is_offset = np.isin(felt, border.dae.offsets)
        self.inputs = np.concatenate([felt[~is_offset], felt[is_offset]])
        self._usual = len(felt) - int(is_offset.sum())
        coupled = border.unknowns[self.coupling.tolist(), 0]
        self._input_symbols = border.input_symbols[self.inputs.tolist(), 0]
        self._line_rates = JacobianKernel(
            border.arguments, lines, ca.vertcat(coupled, self._input_symbols)
        )
        self.moving = bool(len(used(lines, coupled)))
        self.variables = ca.vertcat(fast.unknowns, coupled)
        self.widths = self.kernel(rotation.reversals.widths)
        self.guess = self.kernel(fast.guess)
        self.guess_sweeps = 4 if ca.depends_on(fast.guess, fast.unknowns) else 1
        conditions = rotation.shortcuts.conditions
        self.corners = Corners(conditions, fast.unknowns, border.unknowns, self.kernel)
        self._terms = Memo(self._node_terms)

    def terms(self, varying: Arrays, shared: Arrays) -> NodeTerms:
        """The terms' kernels, with the shortcuts taken if they hold at all these nodes."""
        clauses = self.corners.clauses
        return self._terms[bool(clauses.size and clauses(varying, shared).all())]

    def _node_terms(self, quick: bool) -> NodeTerms:
        rotation, symbols = self.rotation, self.rotation.shortcuts.symbols
        usual, offsets = ca.vertsplit(self._input_symbols, [0, self._usual, len(self.inputs)])
        return NodeTerms(
            ca.substitute(rotation.terms, symbols, ca.SX.ones(symbols.shape) * int(quick)),
            rotation.reversals.shifts,
            self.kernel,
            unknowns=ca.vcat([self.variables] + [rotation.angle] * self.moving),
            everything=(ca.vertcat(self.variables, usual), offsets, rotation.angle),
        )

    def values(self, varying: Arrays, shared: Arrays) -> np.ndarray:
        return self.terms(varying, shared).values(varying, shared)

    def differences(self, varying: Arrays, shared: Arrays) -> np.ndarray:
        """What stands under each signed root."""
        return self.terms(varying, shared).differences(varying, shared)

    def linearise(self, profile: Profile, points: np.ndarray | None = None) -> Linearisation:
        return self.terms(*profile.arguments).lifted(profile, points)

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
        return NodeKernel(varying, self.border.arguments, expressions)

    def lines(self, border: np.ndarray, inputs: Inputs) -> np.ndarray:
        return self._lines(border, inputs.vector).reshape(2, -1)

    def events(self, border: np.ndarray, inputs: Inputs) -> tuple[Events, np.ndarray]:
        """The events in their order, and the edges of the segments between them."""
        lines = self.lines(border, inputs)
        nudged = self._lines(_nudged(border), _nudged(inputs.vector)).reshape(2, -1)
        events = Events.find(self.rotation.period, self.rotation.switch_lengths, lines, nudged)
        return events, events.edges(lines)

    def edge_rates(self, profile: Profile) -> np.ndarray:
        """The edges' derivatives by the unknowns in `coupling`, then by the `inputs`."""
        lines, rates = self._line_rates(profile.border, profile.inputs.vector)
        rates = rates.reshape(2, len(lines) // 2, rates.shape[1])
        return profile.mesh.events.edge_rates(lines.reshape(2, -1), rates)


def _nudged(values: np.ndarray) -> np.ndarray:
    """Each value moved by a little, and by a different amount."""
    return values + 1e-5 * (np.abs(values) + 0.1) * np.cos(np.arange(len(values)))
