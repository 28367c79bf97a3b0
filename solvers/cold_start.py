"""From the components' guesses to an orbit of the exact equations, on a rough mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.border import Block
from vanecycle.solvers.creep import creep
from vanecycle.solvers.mesh import EULER, RADAU, Mesh, Orbit, Scheme
from vanecycle.solvers.node_model import NodeModel
from vanecycle.solvers.orbits import (
    BOLD,
    CAREFUL,
    CLOSE,
    Allowance,
    Converged,
    Pace,
    Stalled,
    approach,
    converge,
    remeshed,
)

_SETTLED = 0.6  # of the longest step; the next rung moves the orbit as far again


class Rung(NamedTuple):
    """One set of equations on the way to the exact ones."""

    scheme: Scheme
    density: float  # of the mesh
    relaxation: float


class Plan(NamedTuple):
    pace: Pace
    rungs: tuple[Rung, ...]  # the last is Radau's, with no relaxation
    work: float | None = None  # at most, in linearisations of the roughest mesh

    def paced(self, model: NodeModel, point: np.ndarray, given: np.ndarray) -> Pace:
        if self.work is None:
            return self.pace
        roughest = Mesh.graded(*model.events(point, given), EULER)
        return self.pace._replace(allowance=Allowance(self.work * len(roughest)))


_FINER = Rung(EULER, 2, 1), Rung(EULER, 3, 0.7), Rung(EULER, 9, 0.2)
# Each is tried when the one before has failed.
_PLANS = (
    Plan(BOLD, (Rung(EULER, 1, 1), Rung(RADAU, 1, 0))),
    # Radau's method overshoots where a chamber floods or a vane lifts, unless it starts very near.
    _GRADUAL := Plan(CAREFUL, (*_FINER, Rung(RADAU, 3, 0)), 550),
    # The numerical losses of Euler's method would swamp an almost closed volume.
    Plan(CAREFUL, tuple(Rung(RADAU, 3, left) for left in (1, 0.6, 0.3, 0.1, 0)), 450),
)
# Sharpening a corner moves some orbits so far that the gradual plan's steps are too long.
_SHORT_STEPS = [Rung(EULER, 9, left) for left in (0.8, 0.6, 0.4, 0.25, 0.1)]
_GENTLE = Plan(CAREFUL, (_FINER[0], Rung(EULER, 4, 1), *_SHORT_STEPS, Rung(RADAU, 6, 0)), 1300)


def guessed(model: NodeModel, point: np.ndarray, given: np.ndarray, density: float = 1) -> Orbit:
    """The components' guesses, on a mesh for the implicit Euler method."""
    events, edges = model.events(point, given)
    mesh = Mesh.graded(events, edges, EULER, density)
    orbit = Orbit(mesh, edges, np.ones((len(mesh), model.width)), point.copy(), given)
    for _ in range(model.guess_sweeps):
        orbit = replace(orbit, nodes=model.guess(*orbit.arguments))
    return orbit


class ColdStart:
    """Settle with rounded corners and the border held, let the border go, then sharpen.

    Of the border's `point`, the `unset` unknowns hold only their guesses.
    """

    def __init__(
        self, model: NodeModel, point: np.ndarray, unset: np.ndarray, given: np.ndarray
    ) -> None:
        self._model, self._point, self._unset, self._given = model, point, unset, given
        self.settled: Orbit | None = None  # by an earlier plan, with Euler's method

    def plans(self) -> Iterator[Plan]:
        yield from _PLANS
        if self.settled:  # or it would only fail to settle as the gradual plan did
            yield _GENTLE

    def by(self, plan: Plan) -> Converged:
        (first, *later), pace = plan.rungs, plan.paced(self._model, self._point, self._given)
        orbit = self.settled if first.scheme is EULER else None
        return _climb(self._model, orbit or self._settle(first, pace), self._given, later, pace)

    def _settle(self, rung: Rung, pace: Pace) -> Orbit:
        model, border = self._model, self._model.border
        given = border.relaxed(self._given, rung.relaxation)
        orbit = guessed(model, self._point, given, rung.density)
        if rung.scheme is not EULER:
            orbit = remeshed(model, orbit, given, rung.scheme, rung.density)
        orbit = _reach(model, orbit, border.averages, _SETTLED, pace, pull=4)
        # The averages may explain a failure.
        self._point[border.slow_count :] = orbit.border[border.slow_count :]
        if border.guesses_from_averages:  # such as a recuperator's duty from the machine's flow
            border.guess(orbit.border, given, self._unset)
        orbit = _reach(model, orbit, border.coupled, _SETTLED, pace)
        if rung.scheme is EULER:
            self.settled = orbit
        return orbit


def restart(model: NodeModel, orbit: Orbit, given: np.ndarray) -> Converged:
    """From the orbit for something else, when Newton's method on the exact equations has failed."""
    return _climb(model, orbit, given, _GRADUAL.rungs, _GRADUAL.paced(model, orbit.border, given))


def _climb(
    model: NodeModel, orbit: Orbit, given: np.ndarray, rungs: Sequence[Rung], pace: Pace
) -> Converged:
    border = model.border
    for scheme, density, relaxation in rungs:
        orbit = remeshed(model, orbit, border.relaxed(given, relaxation), scheme, density)
        if relaxation:
            orbit = _reach(model, orbit, border.coupled, 0.01, pace)
    return converge(model, orbit, CLOSE, border.coupled, pace)


def _reach(
    model: NodeModel, orbit: Orbit, active: Block, tolerance: float, pace: Pace, pull: float = 0.0
) -> Orbit:
    try:
        return approach(model, orbit, active, tolerance, pace, pull).orbit
    except Stalled:
        if orbit.mesh.scheme is not EULER:  # Radau's equations may have no solution to creep to
            raise
        return creep(model, orbit, active, tolerance, pace.allowance).orbit
