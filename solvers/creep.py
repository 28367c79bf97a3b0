"""The slow and sure way to an orbit: implicit steps in a pseudo-time, each one solved or undone.

In a step, every volume exchanges with its own last state, as if stirred with it, and what is
averaged and conserved, such as a wall's heat, moves on in real time. Both are physical problems, so
a short enough step has a solution close by, and the steps end where the machine would settle.
"""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.border import Block
from vanecycle.solvers.mesh import Orbit
from vanecycle.solvers.node_model import NodeModel
from vanecycle.solvers.orbits import (
    Allowance,
    Converged,
    Iteration,
    Pace,
    Stalled,
    in_order,
    remeshed,
)

_SHARE, _ITERATIONS = 0.7, 9  # the pace within one step
_SOLVED, _LOST = 0.03, 6.0  # corrections, in the unknowns' longest steps
_FIRST_DRAG, _GREATEST_DRAG = 2.0, 3e4
_WHOLE = 4.0  # with more drag than this, a step goes only part of the way to the border's equations
_WORK = 220  # Newton's iterations in all


def creep(
    model: NodeModel, orbit: Orbit, active: Block, tolerance: float, allowance: Allowance | None
) -> Converged:
    """Raises `Stalled` if the steps grow too short, or too many."""
    drag, work, last = _FIRST_DRAG, 0, False
    pace = Pace(_SHARE, _ITERATIONS, allowance)
    rate = _rate(model, orbit, active) / _FIRST_DRAG
    while True:
        step = _Step(model, orbit, active, pace, 0.0 if last else drag, rate)
        found = step.solve(min(tolerance, _SOLVED) if last else _SOLVED)
        work += step.iterations
        if found is None:
            drag, last = drag if last else 4 * drag, False
        elif not in_order(model, found.orbit):
            orbit = remeshed(model, found.orbit, orbit.given, orbit.mesh.scheme)
        elif last:
            return found
        else:
            orbit, last = replace(found.orbit, given=orbit.given), drag < 0.3 and step.moved < 0.5
            drag /= 4 if step.iterations <= 3 else 2 if step.iterations <= 6 else 1.2
        if drag > _GREATEST_DRAG or work > _WORK:
            raise Stalled(step.equations, step.point)


def _rate(model: NodeModel, orbit: Orbit, active: Block) -> float:
    """One over the time in which the fastest of the border's balances moves its longest step."""
    border = model.border
    values, slopes = border.balances(orbit.border, orbit.given)
    rates = np.split(values, 2)[1]
    rows = active.rows[active.rows < len(rates)]
    reach = np.abs(slopes[rows, : border.size]) @ border.box.sizes(orbit.border).clip(max=1e100)
    return float(np.nan_to_num(np.abs(rates[rows]) / reach).max(initial=0))


class _Step(Iteration):
    """It lasts 1/`drag` periods for the volumes, and 1/(`drag` `rate`) seconds for the border."""

    def __init__(
        self, model: NodeModel, orbit: Orbit, active: Block, pace: Pace, drag: float, rate: float
    ) -> None:
        border, given = model.border, orbit.given
        conserved = np.split(border.balances(orbit.border, given)[0], 2)[0]
        if drag:
            given = border.held_back(given, drag * rate, conserved)
        super().__init__(model, replace(orbit, given=given), active, pace)
        equations, self.iterations = self.equations, 0
        equations.pull = drag / orbit.mesh.events.period
        positive = equations.box.lower > 0  # these may also change by a share of themselves
        equations.box.step[positive] = np.maximum(equations.box.step, self.point / 4)[positive]
        self._left = np.zeros_like(self.point)  # of each equation's first residual
        equations.parts(self._left)[1][active.rows >= len(conserved)] = 1 - _WHOLE / max(
            drag, _WHOLE
        )

    @property
    def moved(self) -> float:
        return self._size(self.point - self.equations.start)

    def _size(self, change: np.ndarray) -> float:
        return float(np.abs(change / self.equations.box.step).max())

    def solve(self, tolerance: float) -> Converged | None:
        equations, stored = self.equations, self.equations.model.stored
        known = self.linearise()
        anchor, offset = known.terms[:, :stored].copy(), None
        while True:
            self.iterations += 1
            known.terms[:, stored : 2 * stored] -= equations.pull * (
                known.terms[:, :stored] - anchor
            )
            residual, inverse = equations.linearise(self.point, known)
            offset = self._left * residual if offset is None else offset
            correction = inverse(residual - offset)
            self.take(correction, known)
            if self._size(correction) < tolerance:
                return Converged(self.orbit, inverse)
            if self.iterations == _ITERATIONS or not self._size(correction) < _LOST:
                return None
            known = self.linearise()
