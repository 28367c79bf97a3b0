"""Find the periodic solution: start on a rough mesh, then refine to a tolerance."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Inputs, Rotation
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.periodic.cold_start import ColdStart, restart
from vanecycle.solvers.periodic.iteration import (
    CAREFUL,
    CLOSE,
    EXACT,
    PeriodicSolution,
    Stalled,
    come_near,
    converge,
    in_order,
    polish,
    remeshed,
)
from vanecycle.solvers.periodic.mesh import RADAU, Profile
from vanecycle.solvers.periodic.mesh_error import Contributions, next_split
from vanecycle.solvers.periodic.node_model import NodeModel

MOST_INTERVALS = 4000
_MOST_PASSES = 30


class Unresolved(SolveError):
    """Refining the mesh did not bring the error down."""


class PeriodicSolver:
    def __init__(self, border: Border, rotation: Rotation) -> None:
        self.border, self.model = border, NodeModel(border, rotation)

    def cold(
        self, point: np.ndarray, unset: np.ndarray, inputs: Inputs, tolerance: float
    ) -> PeriodicSolution:
        """Solve from the border's `point`, of which the `unset` unknowns take their guesses."""
        border = self.border
        border.settle(border.stages.before, point, inputs, unset)
        border.guess(point, inputs, unset)
        later = unset.copy()
        later[border.coupled.columns] = False
        failures: list[Stalled | Unresolved] = []
        start = ColdStart(self.model, point, unset, inputs)
        for plan in start.plans():
            try:
                found = start.by(plan)
                border.settle(border.stages.after, found.profile.border, inputs, later.copy())
                return self.refined(found, tolerance)
            except (Stalled, Unresolved) as failure:
                failures.append(failure)
        first = failures[0]
        error = first.explained(point) if isinstance(first, Stalled) else first
        if start.settled:  # a limit that this rough solution breaks may be the cause
            point[:], unset[:] = start.settled.border, later
        raise error

    def from_rough_mesh(
        self, profile: Profile, inputs: Inputs, tolerance: float
    ) -> PeriodicSolution:
        try:
            found = converge(self.model, remeshed(self.model, profile, inputs, RADAU), CLOSE)
            return self.refined(found, tolerance)
        except Stalled:  # a mesh this rough may have no solution, even once it is split
            found = restart(self.model, profile, inputs)
            after, unset = self.border.stages.after, np.zeros(self.border.size, bool)
            self.border.settle(after, found.profile.border, inputs, unset)
            return self.refined(found, tolerance)

    def refined(self, found: PeriodicSolution, tolerance: float) -> PeriodicSolution:
        """Split every interval, then those that still hold too much of the error."""
        model = self.model
        before = Contributions(model, found.profile, found.inverse)
        pieces, errors = before.first_split(), np.zeros(len(found.profile.mesh))
        least = np.inf
        for _ in range(_MOST_PASSES):
            mesh = found.profile.mesh.split(pieces)
            if len(mesh) > MOST_INTERVALS or errors.sum() > 30 * least:
                break
            found = self._on_finer_mesh(found.profile.on(mesh), min(CLOSE, tolerance / 2))
            if found.profile.mesh is not mesh:  # the border has moved the events
                return self.refined(found, tolerance)
            after = Contributions(model, found.profile, found.inverse)
            errors = after.errors(before, pieces, errors)
            if errors.sum() <= tolerance:
                return self._finished(found, float(errors.sum()), tolerance)
            pieces, before, least = next_split(errors, tolerance), after, min(least, errors.sum())
        raise Unresolved(
            f"The estimated error would not fall below {least:.1e}, and the tolerance is "
            f"{tolerance:g}. Raise solver.tolerance, or look for a chamber that traps liquid."
        )

    def closer_look(
        self, found: PeriodicSolution, intervals: np.ndarray, tolerance: float
    ) -> PeriodicSolution:
        """The same solution, with the marked `intervals` cut finer."""
        profile = found.profile.on(found.profile.mesh.split(np.where(intervals, 4, 1)))
        return self.refined(self._on_finer_mesh(profile, CLOSE), tolerance)

    def _finished(
        self, found: PeriodicSolution, error: float, tolerance: float
    ) -> PeriodicSolution:
        model = self.model
        found = polish(model, found, EXACT)
        if not in_order(model, found.profile):
            return self.from_rough_mesh(found.profile, found.profile.inputs, tolerance)
        return replace(found, error=error, estimated_on=found.profile)

    def _on_finer_mesh(self, profile: Profile, tolerance: float) -> PeriodicSolution:
        model, border = self.model, self.border
        try:
            return converge(model, profile, tolerance)
        except Stalled:
            for relaxation in (0.9, 0.5):
                rounded = replace(profile, inputs=profile.inputs._replace(relaxation=relaxation))
                profile = come_near(model, rounded, border.averages, 0.01, CAREFUL).profile
            exact = replace(profile, inputs=profile.inputs._replace(relaxation=0))
            return converge(model, exact, tolerance, pace=CAREFUL)
