"""What holds at each node of a periodic orbit, as kernels."""

from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Rotation
from vanecycle.solvers.errors import ModelError
from vanecycle.solvers.kernel import JacobianKernel, Kernel, NodeKernel, Pattern
from vanecycle.solvers.mesh import Events, Orbit
from vanecycle.solvers.newton import Box


class Linearisation(NamedTuple):
    """Each has one row for each node."""

    terms: np.ndarray
    jacobian: np.ndarray  # by the model's `variables` first, and by the angle last
    differences: np.ndarray  # under the signed roots
    gradients: np.ndarray  # of those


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
        reversals = rotation.reversals
        self._height = self.stored + reversals.terms.numel()
        # The terms with a shift under each signed root, and then what stands under the roots.
        self.shifted = ca.cse(
            ca.vertcat(rotation.speed * fast.conserved, reversals.terms, reversals.differences)
        )
        unshifted = ca.substitute(
            self.shifted, reversals.shifts, ca.SX.zeros(reversals.shifts.shape)
        )
        self.values = self.kernel(unshifted[: self._height])
        self.differences = self.kernel(unshifted[self._height :, 0])
        self.widths = self.kernel(reversals.widths)
        self._pattern, self.linearised = self._lifted()
        self.guess = self.kernel(fast.guess)
        self.guess_sweeps = 4 if ca.depends_on(fast.guess, fast.unknowns) else 1

    def _lifted(self) -> tuple[Pattern, NodeKernel]:
        """Terms and Jacobian, with each signed root replaced by its tangent at a chosen point."""
        shifts, angle = self.rotation.reversals.shifts, self.rotation.angle
        pattern = Pattern(self.shifted, ca.vcat([self.variables] + [angle] * self.moving))
        points, lifted = ca.SX.sym("point", shifts.numel()), ca.SX.sym("lifted")
        expressions = pattern.expressions
        if shifts.numel():
            expressions[: self.shifted.numel()] -= ca.jtimes(self.shifted, shifts, shifts)
            chosen = lifted * (points - self.shifted[self._height :])
            expressions = ca.substitute(expressions, shifts, chosen)
        return pattern, self.kernel(expressions, points, lifted)

    def linearise(self, orbit: Orbit, points: np.ndarray | None = None) -> Linearisation:
        """With `points`, the signed roots are linearised there, not where the orbit has them."""
        (varying, shared), count = orbit.arguments, len(orbit.nodes)
        lifted = np.full(count, points is not None, float)
        if points is None:
            points = np.zeros((count, self.rotation.reversals.shifts.numel()))
        return self.split(*self._pattern.split(self.linearised((*varying, points, lifted), shared)))

    def split(self, values: np.ndarray, jacobian: np.ndarray) -> Linearisation:
        """From `shifted` and its Jacobian."""
        end = self._height
        return Linearisation(values[:, :end], jacobian[:, :end], values[:, end:], jacobian[:, end:])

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
