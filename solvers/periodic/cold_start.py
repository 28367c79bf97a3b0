"""From the components' guesses to a periodic solution of the exact equations, on a rough mesh."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.periodic.homotopy import homotopy
from vanecycle.solvers.periodic.iteration import (
    BOLD,
    CAREFUL,
    CLOSE,
    Budget,
    Pace,
    PeriodicSolution,
    Stalled,
    come_near,
    converge,
)
from vanecycle.solvers.periodic.mesh import EULER, RADAU, Mesh, Profiles, Scheme
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.pseudo_transient import pseudo_transient
from vanecycle.solvers.stages import Block

_SETTLED = 0.6  # of the longest step; the next approximation moves the profile as far again


class Approximation(NamedTuple):
    """One set of equations on the way to the exact ones."""

    scheme: Scheme
    density: float  # of the mesh
    relaxation: float


class Plan(NamedTuple):
    pace: Pace
    approximations: tuple[Approximation, ...]  # the last is exact, or a lone one starts a homotopy
    work: float | None = None  # at most, in linearisations of the roughest mesh

    def paced(self, model: PeriodicModel, point: np.ndarray, inputs: Inputs) -> Pace:
        if self.work is None:
            return self.pace
        roughest = [Mesh.graded(*shaft.events(point, inputs), EULER) for shaft in model.shafts]
        return self.pace._replace(budget=Budget(self.work * sum(map(len, roughest))))


_DIRECT = Plan(BOLD, (Approximation(EULER, 1, 1), Approximation(RADAU, 1, 0)))
# Radau's method overshoots where a chamber floods or a vane lifts, unless it starts very near.
_FINER = Approximation(EULER, 2, 1), Approximation(EULER, 3, 0.7), Approximation(EULER, 9, 0.2)
_GRADUAL = Plan(CAREFUL, (*_FINER, Approximation(RADAU, 3, 0)), 550)
# Sharpening a corner moves some profiles so far that the gradual plan's steps are too long.
_GENTLE = Plan(CAREFUL, (Approximation(EULER, 2, 1),), 600)
_EASED = Plan(CAREFUL, (Approximation(EULER, 2, 2),), 900)
# The numerical losses of Euler's method would swamp an almost closed volume.
_RADAU_ALONE = Plan(CAREFUL, (Approximation(RADAU, 2, 2),), 1500)


class ColdStart:
    """Settle with rounded corners and the border held, let the border go, then sharpen.

    Of the border's `point`, the `unset` unknowns hold only their guesses.
    """

    def __init__(
        self, model: PeriodicModel, point: np.ndarray, unset: np.ndarray, inputs: Inputs
    ) -> None:
        self._model, self._point, self._unset, self._inputs = model, point, unset, inputs
        self.settled: Profiles | None = None  # by the first plan

    def plans(self) -> Iterator[Plan]:
        """Each is tried when the one before has failed."""
        yield _DIRECT
        yield from (_GRADUAL, _EASED, _GENTLE) if self.settled else (_EASED,)
        yield _RADAU_ALONE

    def by(self, plan: Plan) -> PeriodicSolution:
        first, *later = plan.approximations
        pace = plan.paced(self._model, self._point, self._inputs)
        settled = (first.relaxation == 1 and self.settled) or self._settle(first, pace)
        if not later:
            return homotopy(self._model, settled, pace)
        return _sharpen(self._model, settled, self._inputs, later, pace)

    def _settle(self, approximation: Approximation, pace: Pace) -> Profiles:
        model, border = self._model, self._model.border
        inputs = self._inputs._replace(relaxation=approximation.relaxation)
        profiles = model.guessed(self._point, inputs, approximation.density)
        if approximation.scheme is not EULER:
            profiles = model.remeshed(profiles, inputs, approximation.scheme, approximation.density)
        profiles = _reach(model, profiles, border.averages, _SETTLED, pace, pull=4)
        if real := approximation.relaxation == 1:  # its averages may explain a failure
            self._point[border.slow_count :] = profiles.border[border.slow_count :]
        if border.guesses.use_averages:  # such as a recuperator's duty from the machine's flow
            border.guess(profiles.border, inputs, self._unset)
        profiles = _reach(model, profiles, border.stages.coupled, _SETTLED, pace)
        if real:
            self.settled = profiles
        return profiles


def restart(model: PeriodicModel, profiles: Profiles, inputs: Inputs) -> PeriodicSolution:
    """A solution from the profiles of other inputs, when plain Newton's method has failed."""
    pace = _GRADUAL.paced(model, profiles.border, inputs)
    return _sharpen(model, profiles, inputs, _GRADUAL.approximations, pace)


def _sharpen(
    model: PeriodicModel,
    profiles: Profiles,
    inputs: Inputs,
    approximations: Sequence[Approximation],
    pace: Pace,
) -> PeriodicSolution:
    border = model.border
    for scheme, density, relaxation in approximations:
        profiles = model.remeshed(profiles, inputs._replace(relaxation=relaxation), scheme, density)
        if relaxation:
            profiles = _reach(model, profiles, border.stages.coupled, 0.01, pace)
    return converge(model, profiles, CLOSE, border.stages.coupled, pace)


def _reach(
    model: PeriodicModel,
    profiles: Profiles,
    active: Block,
    tolerance: float,
    pace: Pace,
    pull: float = 0.0,
) -> Profiles:
    try:
        return come_near(model, profiles, active, tolerance, pace, pull).profiles
    except Stalled:
        if profiles[0].mesh.scheme is not EULER:  # Radau's equations may have no solution
            raise
        return pseudo_transient(model, profiles, active, tolerance, pace.budget).profiles
