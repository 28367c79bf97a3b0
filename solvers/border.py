"""The averaged equations: all of a steady model, and the border of a periodic one.

Their unknowns are the variables that are constant over a turn, then each shaft's averages.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers.dae import Dae, Inputs, Rotation
from vanecycle.solvers.guesses import Guesses
from vanecycle.solvers.kernel import JacobianKernel
from vanecycle.solvers.newton import Box, Diverged, Inverse, newton
from vanecycle.solvers.sections import TOLERANCE, Batch, BlockEquations, Section
from vanecycle.solvers.stages import Block, Levels, cut, ordered
from vanecycle.solvers.storing import Storable
from vanecycle.solvers.structure import column, diagnose, incidence, used

_SECTION = 128  # unknowns; in a smaller model, more kernels would cost more than they save
_JACOBIANS_AT_ONCE = 8


class Interface(NamedTuple):
    """Where a shaft meets the border, by the indices of the border's unknowns."""

    coupling: np.ndarray  # those that its equations use
    averages: np.ndarray  # those that it gives


class Stages(NamedTuple):
    """The equations that need no average, those in a loop with one, and the rest."""

    before: list[Batch]
    coupled: Block
    after: list[Batch]


class Border(Storable):
    """The symbols and kernels of a DAE's averaged equations, and the order to solve them in."""

    def __init__(self, dae: Dae) -> None:
        self.dae, slow = dae, dae.slow
        averages = [rotation.averages for rotation in dae.rotations]
        self.names = slow.names + [name for each in averages for name in each.names]
        self.slow_count, self.size = len(slow.names), len(self.names)
        self.equation_names = slow.equations + self.names[self.slow_count :]
        rate, anchor = ca.SX.sym("rate"), ca.SX.sym("anchor", slow.conserved.numel())
        self.unknowns = ca.vertcat(slow.unknowns, *(each.symbols for each in averages))
        self.stored = slow.conserved.numel()
        self.input_symbols = ca.vcat(Inputs(dae.parameters, dae.time, dae.relaxation, rate, anchor))
        self.arguments = [self.unknowns, self.input_symbols]
        self.residuals = column([slow.rates - rate * (slow.conserved - anchor), slow.residuals])
        own, free = (slow.scale, slow.lower, slow.upper, slow.step), np.inf
        fills = np.outer([free, -free, free, free], np.ones(self.size - self.slow_count))
        self.box = Box(*map(np.append, own, fills))  # an average has no scale and no bounds
        every = np.arange(self.size)
        self.everything = Block(every, every)
        self.averages = Block(every[self.slow_count :], every[self.slow_count :])
        shares = np.split(
            self.averages.columns, np.cumsum([len(a.names) for a in averages], 0, int)
        )
        self.interfaces = list(map(Interface, map(self._coupling, dae.rotations), shares))
        self.whole = Section(
            self.arguments,
            self.residuals,
            self.equation_names,
            self.box,
            Block(every[: self.slow_count], every),
            lambda: self.guesses.guesser(range(self.slow_count)),
        )

    def _coupling(self, rotation: Rotation) -> np.ndarray:
        fast = rotation.fast
        parts = [fast.conserved, fast.rates, fast.residuals, rotation.averages.integrands]
        parts += [rotation.speed, rotation.switch_offsets, rotation.switch_slopes]
        return used(parts, self.unknowns)

    def inputs(self, parameters: np.ndarray, time: float = 0.0) -> Inputs:
        """The inputs of a steady state of the exact equations."""
        return Inputs(np.array(parameters, float), time, 0.0, 0.0, np.zeros(self.stored))

    @cached_property
    def by_inputs(self) -> JacobianKernel:
        return JacobianKernel(self.arguments, self.residuals, self.input_symbols)

    @cached_property
    def balances(self) -> JacobianKernel:
        """The conserved quantities, then their rates, by the unknowns and then the inputs."""
        both = ca.vertcat(self.dae.slow.conserved, self.dae.slow.rates)
        return JacobianKernel(self.arguments, both, ca.vcat(self.arguments))

    @cached_property
    def guesses(self) -> Guesses:
        return Guesses(self.dae.slow, self.arguments)

    @cached_property
    def stages(self) -> Stages:
        slow = self.dae.slow
        rows = incidence([slow.rates, slow.residuals], self.unknowns)
        for coupling, averages in self.interfaces:
            rows += [{index, *coupling.tolist()} for index in averages.tolist()]
        remedy = "It has no one steady state: fix an inventory, or march it in time."
        diagnose(rows, self.equation_names, self.names, remedy)
        before, coupled, after = ordered(rows, set(self.averages.rows.tolist()), self.guesses.uses)
        together, solved = _together(coupled), np.zeros(self.size, bool)
        first = self._batches(before, solved)
        solved[together.columns] = True
        return Stages(first, together, self._batches(after, solved))

    def _batches(self, levels: Levels, solved: np.ndarray) -> list[Batch]:
        """The levels, each with its section. Their unknowns are then marked as `solved`."""
        if self.size <= _SECTION:
            return [Batch(self.whole, level) for level in levels]
        batches = []
        for run in cut(levels, _SECTION):
            part = _together(run)
            guesser = partial(self.guesses.guesser, part.columns.tolist(), solved.copy())
            section = replace(self.whole, part=part, guesser=guesser)
            batches += [Batch(section, level) for level in run]
            solved[part.columns] = True
        return batches

    @cached_property
    def before_averages(self) -> Block:
        return _together([batch.blocks for batch in self.stages.before])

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
            self.whole.guess(point, inputs, unset)

    def settle_at_once(
        self, point: np.ndarray, inputs: Inputs, unset: np.ndarray, old: Inverse | None = None
    ) -> Inverse | None:
        """Newton's method on all that needs no average, in place, from near the solution.

        It tries the `old` factors first, and returns the last ones; or None, if it fails, and then
        it changes nothing.
        """
        block, start = self.before_averages, point.copy()
        self.guess(start, inputs, unset)
        equations = BlockEquations(self.whole, block, start, inputs)
        try:
            root = newton(
                equations, equations.start, TOLERANCE, _JACOBIANS_AT_ONCE, old, foresee=True
            )
        except Diverged:
            return None
        point[block.columns], unset[block.columns] = root.point, False
        return root.inverse


def _together(levels: Levels) -> Block:
    return Block.of([block for level in levels for block in level])
