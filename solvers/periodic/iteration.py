"""Newton's method on profiles: from afar with limited steps, then to full precision."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.newton import Diverged, Inverse, newton
from vanecycle.solvers.periodic.broyden import broyden
from vanecycle.solvers.periodic.collocation import Collocation
from vanecycle.solvers.periodic.cyclic import CyclicInverse
from vanecycle.solvers.periodic.estimate import Estimate
from vanecycle.solvers.periodic.mesh import Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.node_terms import Linearisation
from vanecycle.solvers.periodic.signed_roots import SignedRoots
from vanecycle.solvers.sections import not_closing
from vanecycle.solvers.stages import Block

EXACT, CLOSE = 1e-9, 1e-4  # Newton's tolerances: for a result, and for a step on the way to one
_NEAR, _NEARER = 0.05, (1e-3, 1e-6)  # of the longest step: from there on the factors may serve
_STRONGEST_PULL = 256.0
_RUNAWAY = 8  # of its longest steps: an unknown that has gone so far is worth telling of


@dataclass(frozen=True, eq=False)
class PeriodicSolution:
    profiles: Profiles
    inverse: CyclicInverse  # from near the profiles
    error: float = np.inf  # estimated, of the watched averages
    estimate: Estimate | None = None  # made here, or where the meshes came from
    terms: Sequence[np.ndarray] = ()  # of the exact equations, within Newton's tolerance of here

    @classmethod
    def at(
        cls,
        equations: Collocation,
        point: np.ndarray,
        inverse: CyclicInverse,
        roots: Sequence[np.ndarray | None] | None = None,
    ) -> "PeriodicSolution":
        """The solution at a `point` that has just been found."""
        return cls(equations.profiles(point, roots), inverse, terms=equations.terms)

    def with_error(self, model: PeriodicModel, error: float) -> "PeriodicSolution":
        estimate = Estimate.of(model, self.profiles, self.terms, error)
        return replace(self, error=error, estimate=estimate)


class Stalled(Exception):
    """Newton's method failed on these equations."""

    def __init__(self, equations: Collocation, point: np.ndarray) -> None:
        self.equations, self.point = equations, point

    def explained(self, began: np.ndarray | None = None) -> SolveError:
        """`began` is the border's first guess, if that came before these equations' own start."""
        equations, error = self.equations, not_closing(*self.equations.scaled_residuals(self.point))
        border, ended = equations.model.border, equations.profiles(self.point).border
        began = equations.profiles(equations.start).border if began is None else began
        steps = np.nan_to_num(np.abs(ended - began) / border.box.step)
        if steps.max(initial=0) < _RUNAWAY:
            return error
        far = steps.argmax()
        return SolveError(
            f"{error} Meanwhile {border.names[far]} ran from {began[far]:.4g} to {ended[far]:.4g}."
        )


@dataclass
class Budget:
    """How many more nodes may be linearised, so that a hopeless start gives up in good time."""

    nodes: float


class Pace(NamedTuple):
    share: float  # of each unknown's longest step
    steps: int
    budget: Budget | None = None


BOLD, CAREFUL = Pace(1.0, 25), Pace(0.4, 45)


class Iteration:
    """Newton's steps from afar, with the signed roots as unknowns of their own (`signed_roots`)."""

    def __init__(self, model: PeriodicModel, profiles: Profiles, active: Block, pace: Pace) -> None:
        self.equations = Collocation(model, profiles, active)
        self._roots = [SignedRoots(*pair) for pair in model.along(profiles)]
        self.profiles, self._pace = profiles, pace
        self.point = self._before = self.equations.start
        self._step = np.zeros_like(self.point)

    def linearise(self) -> list[Linearisation]:
        if budget := self._pace.budget:
            budget.nodes -= sum(len(profile.nodes) for profile in self.profiles)
            if budget.nodes < 0:
                raise Stalled(self.equations, self.point)
        each = zip(self.equations.model.shafts, self.profiles, self._roots, strict=True)
        return [shaft.linearise(profile, roots.points) for shaft, profile, roots in each]

    def take(self, correction: np.ndarray, known: list[Linearisation]) -> tuple[float, float]:
        """Take a step. Return what the nodes asked for, in longest steps, and the error before."""
        equations, box, pace = self.equations, self.equations.box, self._pace
        # A long step of the border shortens all alike; the size is that of what is left.
        asked = np.abs(correction / box.step) / pace.share
        border = equations.border_part(asked)
        size = asked[: len(asked) - len(border)].max() / np.maximum(1, border.max(initial=0))
        if np.isfinite(size):
            shares, step = _shares(equations, correction, self._step, pace), -correction
            for shaft, roots, each in zip(equations.shafts, self._roots, known, strict=True):
                changes = shaft.changes(step, equations.border_part(step))
                roots.advance(each, changes, shaft.nodes(shares)[:, :1])
            self._before, self._step = self.point, shares * correction
            self.point = np.clip(self.point - self._step, box.lower, box.upper)
        else:
            self.point = (self.point + self._before) / 2
        self.profiles = equations.profiles(self.point, [roots.values for roots in self._roots])
        if np.isfinite(size):
            for shaft, profile in zip(equations.shafts, self.profiles, strict=True):
                shaft.model.corners.stop(shaft.nodes(self._before), profile)  # a view of the point
        return size, np.abs(correction / box.sizes(self.point)).max()


def come_near(
    model: PeriodicModel,
    profiles: Profiles,
    active: Block,
    tolerance: float,
    pace: Pace,
    pull: float = 0.0,
) -> PeriodicSolution:
    """Come near a solution from afar.

    This is pseudo-transient continuation: a `pull`, per period, holds the profile back while
    its steps are long. Where the border moves the events out of their order, the mesh is made anew.
    """
    iteration = Iteration(model, profiles, active, pace)
    for _ in range(pace.steps):
        iteration.equations.pull, known = pull, iteration.linearise()
        residual, inverse = iteration.equations.linearise(iteration.point, known)
        size, error = iteration.take(inverse(residual), known)
        profiles = iteration.profiles
        if not model.in_order(profiles):
            profiles = model.remeshed(profiles, profiles.inputs, profiles[0].mesh.scheme)
            iteration = Iteration(model, profiles, active, pace)
        elif pull < 0.5 and error < tolerance:
            return PeriodicSolution(profiles, inverse)
        if not size < 3:
            pull = min(max(2 * pull, 0.5), _STRONGEST_PULL)
        elif size < 1:
            pull = pull / 4 if pull > 0.3 else 0.0
    raise Stalled(iteration.equations, iteration.point)


def _shares(
    equations: Collocation, correction: np.ndarray, previous: np.ndarray, pace: Pace
) -> np.ndarray:
    """How much of its correction each node takes, and the border.

    None goes beyond its longest step. One that turns back goes no further than half the way that
    it came, or Newton's method could hop for ever across a corner, such as the dew line.
    """
    shares = np.empty_like(correction)
    scaled, scaled_before = correction / equations.box.step, previous / equations.box.step
    for part in (*(shaft.nodes for shaft in equations.shafts), equations.border_part):
        now, then = part(scaled), part(scaled_before)
        length, came = (np.abs(v).max(-1, keepdims=True, initial=0) for v in (now, then))
        turned = (now * then).sum(-1, keepdims=True) < 0
        longest = np.where(turned & (came > came.max() / 10), came / 2, pace.share)
        part(shares)[:] = np.minimum(1, longest / (length + 1e-300))
    return np.minimum(
        shares, pace.share / np.abs(equations.border_part(scaled)).max(initial=1e-300)
    )


def converge(
    model: PeriodicModel,
    profiles: Profiles,
    tolerance: float,
    active: Block | None = None,
    pace: Pace = BOLD,
) -> PeriodicSolution:
    """Come near, then finish on the same factors; all of the border unless only some is `active`.

    Where the pressure drops are small, the factors serve only from nearer still.
    """
    active = model.border.everything if active is None else active
    near = come_near(model, profiles, active, _NEAR, pace)
    for nearer in _NEARER:
        equations = Collocation(model, near.profiles, active)
        point = broyden(equations, equations.start, tolerance, near.inverse)
        if point is not None:
            return PeriodicSolution.at(equations, point, near.inverse, near.profiles.roots)
        try:
            near = come_near(model, near.profiles, active, nearer, pace)
        except Stalled:  # it may hop across a corner, which damping gets past
            return polish(model, near, tolerance, active, iterations=1)
    return polish(model, near, tolerance, active)


def polish(
    model: PeriodicModel,
    near: PeriodicSolution,
    tolerance: float,
    active: Block | None = None,
    iterations: int = 15,
) -> PeriodicSolution:
    """Solve the exact equations on this very mesh: with the old factors, or by damped steps."""
    equations = Collocation(model, near.profiles, active or model.border.everything)
    inverse: Inverse = near.inverse
    point = broyden(equations, equations.start, tolerance, inverse)
    if point is None:
        try:
            point, inverse = newton(equations, equations.start, tolerance, iterations)
        except Diverged as failure:
            raise Stalled(equations, failure.point) from None
    assert isinstance(inverse, CyclicInverse)
    return PeriodicSolution.at(equations, point, inverse, near.profiles.roots)
