"""Find the orbit that repeats: start on a rough mesh, then refine to a tolerance."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.cold_start import ColdStart, restart
from vanecycle.solvers.dae import Rotation
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.mesh import RADAU, Orbit
from vanecycle.solvers.node_model import NodeModel
from vanecycle.solvers.orbits import (
    CAREFUL,
    CLOSE,
    EXACT,
    Converged,
    Stalled,
    approach,
    converge,
    in_order,
    polish,
    remeshed,
)
from vanecycle.solvers.refinement import Tally, next_split

MOST_INTERVALS = 4000
_MOST_PASSES = 30


class Unresolved(SolveError):
    """Refining the mesh did not bring the error down."""


class PeriodicSolver:
    def __init__(self, border: Border, rotation: Rotation) -> None:
        self.border, self.model = border, NodeModel(border, rotation)

    def cold(
        self, point: np.ndarray, unset: np.ndarray, given: np.ndarray, tolerance: float
    ) -> Converged:
        """From the border's `point`, of which the `unset` unknowns take their guesses."""
        border = self.border
        border.settle(border.stages.before, point, given, unset)
        border.guess(point, given, unset)
        later = unset.copy()
        later[border.coupled.columns] = False
        failures: list[Stalled | Unresolved] = []
        start = ColdStart(self.model, point, unset, given)
        for plan in start.plans():
            try:
                found = start.by(plan)
                border.settle(border.stages.after, found.orbit.border, given, later.copy())
                return self.refined(found, tolerance)
            except (Stalled, Unresolved) as failure:
                failures.append(failure)
        first = failures[0]
        error = first.explained(point) if isinstance(first, Stalled) else first
        if start.settled:  # a limit that this rough solution breaks may be the cause
            point[:], unset[:] = start.settled.border, later
        raise error

    def from_rough_mesh(self, orbit: Orbit, given: np.ndarray, tolerance: float) -> Converged:
        try:
            found = converge(self.model, remeshed(self.model, orbit, given, RADAU), CLOSE)
            return self.refined(found, tolerance)
        except Stalled:  # a mesh this rough may have no solution, even once it is split
            found = restart(self.model, orbit, given)
            after, unset = self.border.stages.after, np.zeros(self.border.size, bool)
            self.border.settle(after, found.orbit.border, given, unset)
            return self.refined(found, tolerance)

    def refined(self, found: Converged, tolerance: float) -> Converged:
        """Split every interval, then those that still hold too much of the error."""
        model = self.model
        before = Tally(model, found.orbit, found.inverse)
        pieces, errors = before.first_split(), np.zeros(len(found.orbit.mesh))
        least = np.inf
        for _ in range(_MOST_PASSES):
            mesh = found.orbit.mesh.split(pieces)
            if len(mesh) > MOST_INTERVALS or errors.sum() > 30 * least:
                break
            found = self._on_finer_mesh(found.orbit.on(mesh), min(CLOSE, tolerance / 2))
            if found.orbit.mesh is not mesh:  # the border has moved the events
                return self.refined(found, tolerance)
            after = Tally(model, found.orbit, found.inverse)
            errors = after.errors(before, pieces, errors)
            if errors.sum() <= tolerance:
                return self._finished(found, float(errors.sum()), tolerance)
            pieces, before, least = next_split(errors, tolerance), after, min(least, errors.sum())
        raise Unresolved(
            f"The estimated error would not fall below {least:.1e}, and the tolerance is "
            f"{tolerance:g}. Raise solver.tolerance, or look for a chamber that traps liquid."
        )

    def closer_look(self, found: Converged, intervals: np.ndarray, tolerance: float) -> Converged:
        """The same orbit, with the marked `intervals` cut finer."""
        orbit = found.orbit.on(found.orbit.mesh.split(np.where(intervals, 4, 1)))
        return self.refined(self._on_finer_mesh(orbit, CLOSE), tolerance)

    def _finished(self, found: Converged, error: float, tolerance: float) -> Converged:
        model = self.model
        found = polish(model, found, EXACT)
        if not in_order(model, found.orbit):
            return self.from_rough_mesh(found.orbit, found.orbit.given, tolerance)
        return replace(found, error=error, estimated_on=found.orbit)

    def _on_finer_mesh(self, orbit: Orbit, tolerance: float) -> Converged:
        model, border = self.model, self.border
        try:
            return converge(model, orbit, tolerance)
        except Stalled:
            for relaxation in (0.9, 0.5):
                rounded = replace(orbit, given=border.relaxed(orbit.given, relaxation))
                orbit = approach(model, rounded, border.averages, 0.01, CAREFUL).orbit
            exact = replace(orbit, given=border.relaxed(orbit.given, 0))
            return converge(model, exact, tolerance, pace=CAREFUL)
