"""The averaged equations: all of a steady model, and the border of a periodic one.

Their unknowns are the variables that are constant over a turn, then the averages themselves.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.dae import Dae, Inputs
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.guesses import Guesser, Guesses
from vanecycle.solvers.kernel import JacobianKernel, Kernel
from vanecycle.solvers.linear import DenseInverse
from vanecycle.solvers.newton import Box, Diverged, Inverse, newton
from vanecycle.solvers.structure import blocks, column, diagnose, incidence

TOLERANCE = 1e-11
_LEAST_HOMOTOPY_STEP = 1 / 256


class Block(NamedTuple):
    """Equations and as many unknowns, by index."""

    rows: np.ndarray
    columns: np.ndarray

    @classmethod
    def of(cls, parts: "list[Block]") -> "Block":
        return cls(*(np.array(sorted(i for p in parts for i in p[k]), int) for k in (0, 1)))


class Stages(NamedTuple):
    """Levels of blocks: those that need no average, those in a loop with one, and the rest."""

    before: list[list[Block]]
    coupled: list[list[Block]]
    after: list[list[Block]]


def _by_depth(ordered: list[Block], depths: np.ndarray) -> list[list[Block]]:
    """Blocks of one depth need nothing from each other."""
    levels = sorted({depths[block.columns[0]] for block in ordered})
    return [[block for block in ordered if depths[block.columns[0]] == level] for level in levels]


class Border:
    def __init__(self, dae: Dae) -> None:
        self.dae, slow, rotation = dae, dae.slow, dae.rotation
        averages = rotation.averages.symbols if rotation else ca.SX(0, 1)
        self.slow_count, self.size = len(slow.names), len(slow.names) + averages.numel()
        self.names = slow.names + (rotation.averages.names if rotation else [])
        self.equation_names = slow.equations + self.names[self.slow_count :]
        rate, anchor = ca.SX.sym("rate"), ca.SX.sym("anchor", slow.conserved.numel())
        self.unknowns = ca.vertcat(slow.unknowns, averages)
        self.input_symbols = ca.vertcat(
            *Inputs(dae.parameters, dae.time, dae.relaxation, rate, anchor)
        )
        self.arguments = [self.unknowns, self.input_symbols]
        self.residuals = ca.vertcat(slow.rates - rate * (slow.conserved - anchor), slow.residuals)
        self.residual = Kernel(self.arguments, self.residuals)
        self.linearised = JacobianKernel(self.arguments, self.residuals, self.unknowns)
        own = Box(slow.scale, slow.lower, slow.upper, slow.step)
        self.box = Box(
            *(
                np.append(values, np.full(averages.numel(), fill))
                for values, fill in zip(own, (np.inf, -np.inf, np.inf, np.inf), strict=True)
            )
        )
        self.everything = Block(np.arange(self.size), np.arange(self.size))
        self.averages = Block(*(indices[self.slow_count :] for indices in self.everything))
        self.coupling = np.array(sorted(self._felt_by_rotation()), int)

    def _felt_by_rotation(self) -> set[int]:
        if (rotation := self.dae.rotation) is None:
            return set()
        fast = rotation.fast
        parts = [fast.conserved, fast.rates, fast.residuals, rotation.averages.integrands]
        parts += [rotation.speed, rotation.switch_offsets, rotation.switch_slopes]
        return set().union(*incidence(ca.vcat(parts), self.unknowns))

    def inputs(self, parameters: np.ndarray, time: float = 0.0) -> Inputs:
        """The inputs of a steady state of the exact equations."""
        return Inputs(parameters, time, 0.0, 0.0, np.zeros(self.dae.slow.conserved.numel()))

    @cached_property
    def by_inputs(self) -> JacobianKernel:
        return JacobianKernel(self.arguments, self.residuals, self.input_symbols)

    @cached_property
    def balances(self) -> JacobianKernel:
        """The conserved quantities, then their rates, by the unknowns and then the inputs."""
        both = ca.vertcat(self.dae.slow.conserved, self.dae.slow.rates)
        return JacobianKernel(self.arguments, both, ca.vcat(self.arguments))

    @cached_property
    def stages(self) -> Stages:
        slow, coupling = self.dae.slow, set(self.coupling.tolist())
        averages = set(range(self.slow_count, self.size))
        rows = incidence(column([slow.rates, slow.residuals]), self.unknowns)
        rows += [{index} | coupling for index in sorted(averages)]
        remedy = "It has no one steady state: fix an inventory, or march it in time."
        diagnose(rows, self.equation_names, self.names, remedy)
        ordered = [Block(np.array(r), np.array(c)) for r, c in blocks(rows)]
        uses = [set().union(*(rows[row] for row in block.rows)) for block in ordered]
        late, needed = set(averages), coupling | averages
        for block, used in zip(ordered, uses, strict=True):
            if used & late:
                late.update(block.columns)
        for block, used in zip(ordered[::-1], uses[::-1], strict=True):
            if needed.intersection(block.columns):
                needed |= used
        stages: tuple[list[Block], ...] = [], [], []
        depths = np.zeros(self.size, int)
        for block, used in zip(ordered, uses, strict=True):
            first = block.columns[0]
            depths[block.columns] = 1 + depths[list(used | self._guessed_from(block))].max()
            stages[0 if first not in late else 1 if first in needed else 2].append(block)
        return Stages(*(_by_depth(stage, depths) for stage in stages))

    @cached_property
    def coupled(self) -> Block:
        return Block.of([block for level in self.stages.coupled for block in level])

    def _guessed_from(self, block: Block) -> set[int]:
        return set().union(*(self.guesses.uses[i] for i in block.columns if i < self.slow_count))

    @cached_property
    def guesses(self) -> Guesses:
        return Guesses(self.dae.slow, self.arguments)

    @cached_property
    def _guess(self) -> Guesser:
        return self.guesses.guesser(range(self.slow_count))

    def started(self, values: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Unknowns holding these values, and a mask of those that are still to be guessed."""
        point = np.append(self.dae.slow.scale, np.zeros(self.size - self.slow_count))
        unset = np.arange(self.size) < self.slow_count
        for index, name in enumerate(self.dae.slow.names):
            if name in values:
                point[index], unset[index] = values[name], False
        return point, unset

    def guess(self, point: np.ndarray, inputs: Inputs, unset: np.ndarray) -> None:
        """Give the unset unknowns their guesses, which may depend on one another."""
        if unset.any():
            self._guess(point, inputs, unset)

    def settle(
        self, levels: list[list[Block]], point: np.ndarray, inputs: Inputs, unset: np.ndarray
    ) -> None:
        """Solve level after level, in place, each from guesses that know all solved so far."""
        for level in levels:
            together = Block.of(level)
            if unset[together.columns].any():
                self.guess(point, inputs, unset)
            try:
                equations = _BlockEquations(self, together, point, inputs)
                point[together.columns] = newton(
                    equations, point[together.columns], TOLERANCE, 8
                ).point
            except Diverged:
                for block in level:
                    point[block.columns] = _BlockEquations(self, block, point, inputs).solve()
                    unset[block.columns] = False
            unset[together.columns] = False


class _BlockEquations:
    def __init__(self, border: Border, block: Block, point: np.ndarray, inputs: Inputs) -> None:
        self._border, self._block, self._inputs = border, block, inputs
        self._point, self._offset = point.copy(), np.zeros(len(block.rows))
        self.box = border.box.pick(block.columns)

    def residual(self, point: np.ndarray) -> np.ndarray:
        self._point[self._block.columns] = point
        return (
            self._border.residual(self._point, self._inputs.vector)[self._block.rows] - self._offset
        )

    def _jacobian(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = self._block
        self._point[columns] = point
        residual, jacobian = self._border.linearised(self._point, self._inputs.vector)
        return residual[rows] - self._offset, jacobian[rows[:, None], columns]

    def linearise(self, point: np.ndarray) -> tuple[np.ndarray, Inverse]:
        residual, jacobian = self._jacobian(point)
        return residual, DenseInverse(jacobian, self.box.scale)

    def solve(self) -> np.ndarray:
        start = self._point[self._block.columns]
        try:
            return newton(self, start, TOLERANCE, iterations=60).point
        except Diverged as failure:
            return self._by_homotopy(start, failure.point)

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
        names = [self._border.equation_names[row] for row in self._block.rows]
        raise not_closing(names, np.abs(residual) / (np.abs(jacobian) @ self.box.scale))


def not_closing(names: list[str], scaled_residuals: np.ndarray) -> SolveError:
    """The error for a failed solve, which names the equations whose residuals are the largest."""
    scaled_residuals = np.nan_to_num(scaled_residuals, nan=np.inf)
    worst = dict.fromkeys(names[row] for row in np.argsort(-scaled_residuals, kind="stable")[:3])
    return SolveError(
        f"No solution was found. These equations would not close: {', '.join(worst)}. Check that "
        "what is fixed can be reached and that no port or passage is shut; or solve a milder case "
        "nearby, and start from its result."
    )
