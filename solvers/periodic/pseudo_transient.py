"""Pseudo-transient continuation: implicit steps in a pseudo-time, each one solved or undone.

In a step, every volume exchanges with its own last state, as if stirred with it, and what is
averaged and conserved, such as a wall's heat, moves on in real time. Both are physical problems, so
a short enough step has a solution close by, and the steps end where the machine would settle.
"""

import numpy as np

from vanecycle.solvers.periodic.iteration import (
    Budget,
    Iteration,
    Pace,
    PeriodicSolution,
    Stalled,
)
from vanecycle.solvers.periodic.mesh import Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.stages import Block

_SHARE, _ITERATIONS = 0.7, 9  # the pace within one step
_SOLVED, _LOST = 0.03, 6.0  # corrections, in the unknowns' longest steps
_FIRST_PULL, _GREATEST_PULL = 2.0, 3e4
_WHOLE = 4.0  # with more pull than this, a step goes only part of the way to the border's equations
_WORK = 220  # Newton's iterations in all


def pseudo_transient(
    model: PeriodicModel, profiles: Profiles, active: Block, tolerance: float, budget: Budget | None
) -> PeriodicSolution:
    """The slow and sure way to a solution. Raises `Stalled` after too short or too many steps."""
    pull, work, last = _FIRST_PULL, 0, False
    pace = Pace(_SHARE, _ITERATIONS, budget)
    rate = _rate(model, profiles, active) / _FIRST_PULL
    while True:
        step = _PseudoTimeStep(model, profiles, active, pace, 0.0 if last else pull, rate)
        found = step.solve(min(tolerance, _SOLVED) if last else _SOLVED)
        work += step.iterations
        if found is None:
            pull, last = pull if last else 4 * pull, False
        elif not model.in_order(found.profiles):
            profiles = model.remeshed(found.profiles, profiles.inputs, profiles[0].mesh.scheme)
        elif last:
            return found
        else:
            profiles, last = found.profiles.under(profiles.inputs), pull < 0.3 and step.moved < 0.5
            pull /= 4 if step.iterations <= 3 else 2 if step.iterations <= 6 else 1.2
        if pull > _GREATEST_PULL or work > _WORK:
            raise Stalled(step.equations, step.point)


def lengthen_steps(iteration: Iteration) -> None:
    """Let a positive unknown, such as a hot wall's temperature, change by a share of itself."""
    box = iteration.equations.box
    box.step[box.lower > 0] = np.maximum(box.step, iteration.point / 4)[box.lower > 0]


def _rate(model: PeriodicModel, profiles: Profiles, active: Block) -> float:
    """One over the time in which the fastest of the border's balances moves its longest step."""
    border = model.border
    values, slopes = border.balances.sparse(profiles.border, profiles.inputs.vector)
    rates = np.split(values, 2)[1]
    rows = active.rows[active.rows < len(rates)]
    sizes = border.box.sizes(profiles.border).clip(max=1e100)
    reach = slopes.pick(rows, border.everything.columns).reach(sizes)
    return float(np.nan_to_num(np.abs(rates[rows]) / reach).max(initial=0))


class _PseudoTimeStep(Iteration):
    """A step of 1/`pull` periods for the volumes, and 1/(`pull` `rate`) s for the border."""

    def __init__(
        self,
        model: PeriodicModel,
        profiles: Profiles,
        active: Block,
        pace: Pace,
        pull: float,
        rate: float,
    ) -> None:
        border, inputs = model.border, profiles.inputs
        conserved = np.split(border.balances.sparse(profiles.border, inputs.vector)[0], 2)[0]
        if pull:
            inputs = inputs._replace(rate=pull * rate, anchor=conserved)
        super().__init__(model, profiles.under(inputs), active, pace)
        equations, self.iterations = self.equations, 0
        equations.pull = pull
        lengthen_steps(self)
        self._left = np.zeros_like(self.point)  # of each equation's first residual
        algebraic = active.rows >= len(conserved)
        equations.border_part(self._left)[algebraic] = 1 - _WHOLE / max(pull, _WHOLE)

    @property
    def moved(self) -> float:
        return self._size(self.point - self.equations.start)

    def _size(self, change: np.ndarray) -> float:
        return float(np.abs(change / self.equations.box.step).max())

    def solve(self, tolerance: float) -> PeriodicSolution | None:
        equations, shafts = self.equations, self.equations.model.shafts
        known, offset = self.linearise(), None
        anchors = [each.terms[:, : s.stored].copy() for s, each in zip(shafts, known, strict=True)]
        while True:
            self.iterations += 1
            for shaft, (terms, *_), anchor in zip(shafts, known, anchors, strict=True):
                stored, rate = shaft.stored, equations.pull / shaft.rotation.period
                terms[:, stored : 2 * stored] -= rate * (terms[:, :stored] - anchor)
            residual, inverse = equations.linearise(self.point, known)
            offset = self._left * residual if offset is None else offset
            correction = inverse(residual - offset)
            self.take(correction, known)
            if self._size(correction) < tolerance:
                return PeriodicSolution(self.profiles, inverse)
            if self.iterations == _ITERATIONS or not self._size(correction) < _LOST:
                return None
            known = self.linearise()
