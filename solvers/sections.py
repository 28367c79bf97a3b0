"""Solve averaged equations block by block, each with the kernels of its own section.

A large model is cut into sections so that no block has to evaluate all of it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.guesses import Guesser
from vanecycle.solvers.kernel import JacobianKernel, Kernel
from vanecycle.solvers.linear import Sparse, inverted
from vanecycle.solvers.newton import Box, Diverged, Inverse, newton
from vanecycle.solvers.stages import Block
from vanecycle.solvers.storing import Storable

TOLERANCE = 1e-11
_LEAST_HOMOTOPY_STEP = 1 / 256


@dataclass(frozen=True, eq=False)
class Section(Storable):
    """The `part` of all the averaged equations, as kernels that are made at first need."""

    arguments: Sequence[ca.SX]  # all unknowns, and the inputs
    residuals: ca.SX
    names: Sequence[str]  # of the equations
    box: Box
    part: Block
    guesser: Callable[[], Guesser]

    @cached_property
    def residual(self) -> Kernel:
        return Kernel(self.arguments, self.residuals[self.part.rows.tolist(), 0])

    @cached_property
    def linearised(self) -> JacobianKernel:
        rows, columns = (indices.tolist() for indices in self.part)
        return JacobianKernel(
            self.arguments, self.residuals[rows, 0], self.arguments[0][columns, 0]
        )

    @cached_property
    def guess(self) -> Guesser:
        return self.guesser()


class Batch(NamedTuple):
    """Blocks of one section that need nothing from each other."""

    section: Section
    blocks: list[Block]


def settle(batches: Sequence[Batch], point: np.ndarray, inputs: Inputs, unset: np.ndarray) -> None:
    """Solve batch after batch, in place, each from guesses that know all solved so far."""
    for section, blocks in batches:
        together = Block.of(blocks)
        if unset[together.columns].any():
            section.guess(point, inputs, unset)
        try:
            equations = BlockEquations(section, together, point, inputs)
            point[together.columns] = newton(equations, equations.start, TOLERANCE, 8).point
        except Diverged:
            for block in blocks:
                point[block.columns] = BlockEquations(section, block, point, inputs).solve()
                unset[block.columns] = False
        unset[together.columns] = False


class BlockEquations:
    """The equations of one `block` of a section, with all other unknowns held at `point`."""

    def __init__(self, section: Section, block: Block, point: np.ndarray, inputs: Inputs) -> None:
        self._section, self._block, self._inputs = section, block, inputs.vector
        self._rows, self._columns = map(np.searchsorted, section.part, block)
        self._point, self._offset = point.copy(), np.zeros(len(block.rows))
        self.box, self.start = section.box.pick(block.columns), point[block.columns]

    def residual(self, point: np.ndarray) -> np.ndarray:
        self._point[self._block.columns] = point
        return self._section.residual(self._point, self._inputs)[self._rows] - self._offset

    def _jacobian(self, point: np.ndarray) -> tuple[np.ndarray, Sparse]:
        self._point[self._block.columns] = point
        residual, jacobian = self._section.linearised.sparse(self._point, self._inputs)
        return residual[self._rows] - self._offset, jacobian.pick(self._rows, self._columns)

    def linearise(self, point: np.ndarray) -> tuple[np.ndarray, Inverse]:
        residual, jacobian = self._jacobian(point)
        return residual, inverted(jacobian, self.box.scale)

    def solve(self) -> np.ndarray:
        try:
            return newton(self, self.start, TOLERANCE, iterations=60).point
        except Diverged as failure:
            return self._by_homotopy(self.start, failure.point)

    def _by_homotopy(self, point: np.ndarray, failed_at: np.ndarray) -> np.ndarray:
        """Take the start's residual away a little at a time."""
        residual, done, step = self.residual(point), 0.0, 0.25
        while step >= _LEAST_HOMOTOPY_STEP:
            target = min(1.0, done + step)
            self._offset = (1 - target) * residual
            try:
                point = newton(self, point, TOLERANCE if target == 1 else 1e-5, 12).point
            except Diverged:
                step /= 4
                continue
            if target == 1:
                return point
            done, step = target, step * 1.5
        self._offset = np.zeros_like(residual)
        residual, jacobian = self._jacobian(failed_at)
        names = [self._section.names[row] for row in self._block.rows]
        raise not_closing(names, np.abs(residual) / jacobian.reach(self.box.scale))


def not_closing(names: list[str], scaled_residuals: np.ndarray) -> SolveError:
    """The error for a failed solve, which names the equations whose residuals are the largest."""
    sizes = np.nan_to_num(scaled_residuals, nan=np.inf)
    worst = dict.fromkeys(names[row] for row in np.argsort(-sizes, kind="stable")[:3])
    return SolveError(
        f"No solution was found. These equations would not close: {', '.join(worst)}. Check that "
        "what is fixed can be reached and that no port or passage is shut; or solve a milder case "
        "nearby, and start from its result."
    )
