"""From the components' guesses to an orbit of the exact equations, on a rough mesh."""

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
    TIMID,
    Converged,
    Pace,
    Stalled,
    approach,
    converge,
    remeshed,
)


class Rung(NamedTuple):
    """One set of equations on the way to the exact ones."""

    scheme: Scheme
    density: float  # of the mesh
    relaxation: float


class Plan(NamedTuple):
    pace: Pace
    rungs: tuple[Rung, ...]  # the last is Radau's, with no relaxation
    creeps: bool = False  # on Radau's rungs too, where that is dear


_FINER = (1, 1.3), (2, 1), (3, 0.7), (9, 0.2)
# Each is tried when the one before has failed.
PLANS = (
    Plan(BOLD, (Rung(EULER, 1, 1), Rung(RADAU, 1, 0))),
    Plan(CAREFUL, (Rung(EULER, 2, 1), *(Rung(RADAU, 2, left) for left in (1, 0.6, 0))), True),
    # Radau's method overshoots where a chamber floods at a stroke, unless it starts very near.
    Plan(TIMID, (*(Rung(EULER, *rung) for rung in _FINER), Rung(RADAU, 3, 0))),
    # The numerical losses of Euler's method would swamp an almost closed volume.
    Plan(CAREFUL, tuple(Rung(RADAU, 3, left) for left in (1, 0.6, 0))),
)


def guessed(model: NodeModel, point: np.ndarray, given: np.ndarray, density: float = 1) -> Orbit:
    """The components' guesses, on a mesh for the implicit Euler method."""
    events, edges = model.events(point, given)
    mesh = Mesh.graded(events, edges, EULER, density)
    orbit = Orbit(mesh, edges, np.ones((len(mesh), model.width)), point.copy(), given)
    for _ in range(model.guess_sweeps):
        orbit = replace(orbit, nodes=model.guess(*orbit.arguments))
    return orbit


class ColdStart:
    """Settle with rounded corners and the border held, let the border go, then sharpen."""

    def __init__(self, model: NodeModel, point: np.ndarray, given: np.ndarray) -> None:
        self._model, self._point, self._given = model, point, given
        self._settled: Orbit | None = None  # by an earlier plan, with Euler's method

    def by(self, plan: Plan) -> Converged:
        model, border, rungs = self._model, self._model.border, plan.rungs
        if self._settled and rungs[0].scheme is EULER:
            orbit = self._settled
        else:
            orbit, rungs = self._settle(plan), rungs[1:]
        for scheme, density, relaxation in rungs:
            orbit = remeshed(model, orbit, border.relaxed(self._given, relaxation), scheme, density)
            if relaxation:
                orbit = self._reach(orbit, border.coupled, 0.01, plan)
        if plan.creeps:
            orbit = self._reach(orbit, border.coupled, 0.01, plan)
        return converge(model, orbit, CLOSE, border.coupled, plan.pace)

    def _settle(self, plan: Plan) -> Orbit:
        model, border, first = self._model, self._model.border, plan.rungs[0]
        given = border.relaxed(self._given, first.relaxation)
        orbit = guessed(model, self._point, given, first.density)
        if first.scheme is not EULER:
            orbit = remeshed(model, orbit, given, first.scheme, first.density)
        orbit = self._reach(orbit, border.averages, 0.3, plan, pull=4)
        # The averages may explain a failure.
        self._point[border.slow_count :] = orbit.border[border.slow_count :]
        orbit = self._reach(orbit, border.coupled, 0.1, plan)
        if first.scheme is EULER:
            self._settled = orbit
        return orbit

    def _reach(
        self, orbit: Orbit, active: Block, tolerance: float, plan: Plan, pull: float = 0.0
    ) -> Orbit:
        try:
            return approach(self._model, orbit, active, tolerance, plan.pace, pull).orbit
        except Stalled:
            if orbit.mesh.scheme is not EULER and not plan.creeps:
                raise
            return creep(self._model, orbit, active, tolerance).orbit
