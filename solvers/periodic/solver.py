"""Find the periodic solution: start on a rough mesh, then refine to a tolerance."""

from contextlib import suppress

import numpy as np

from vanecycle.solvers.border import Border
from vanecycle.solvers.dae import Inputs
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
    polish,
)
from vanecycle.solvers.periodic.mesh import RADAU, Profiles
from vanecycle.solvers.periodic.mesh_error import Contributions, next_split
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.sections import settle
from vanecycle.solvers.storing import Storable

MOST_INTERVALS = 4000
UNREFINED = np.inf  # the tolerance that a rough mesh meets, with no estimate of its error
_MOST_PASSES = 30


class Unresolved(SolveError):
    """Refining the mesh did not bring the error down."""


class PeriodicSolver(Storable):
    """Solves all shafts of a model and their border as one system."""

    def __init__(self, border: Border) -> None:
        self.border, self.model = border, PeriodicModel(border)

    def cold(
        self, point: np.ndarray, unset: np.ndarray, inputs: Inputs, tolerance: float
    ) -> PeriodicSolution:
        """Solve from the border's `point`, in which all that needs no average is solved.

        The `unset` unknowns take their guesses.
        """
        border = self.border
        border.guess(point, inputs, unset)
        later = unset.copy()
        later[border.stages.coupled.columns] = False
        failures: list[Stalled | Unresolved] = []
        start = ColdStart(self.model, point, unset, inputs)
        for plan in start.plans():
            try:
                found = start.by(plan)
                settle(border.stages.after, found.profiles.border, inputs, later.copy())
                return self.refined(found, tolerance)
            except (Stalled, Unresolved) as failure:
                failures.append(failure)
        first = failures[0]
        error = first.explained(point) if isinstance(first, Stalled) else first
        if start.settled:  # a limit that this rough solution breaks may be the cause
            point[:], unset[:] = start.settled.border, later
        raise error

    def from_rough_mesh(
        self, profiles: Profiles, inputs: Inputs, tolerance: float
    ) -> PeriodicSolution:
        for density in (1, 2):  # a mesh this rough may have no solution, even once it is split
            with suppress(Stalled):
                rough = self.model.remeshed(profiles, inputs, RADAU, density)
                return self.refined(converge(self.model, rough, CLOSE), tolerance)
        found = restart(self.model, profiles, inputs)
        after, unset = self.border.stages.after, np.zeros(self.border.size, bool)
        settle(after, found.profiles.border, inputs, unset)
        return self.refined(found, tolerance)

    def refined(self, found: PeriodicSolution, tolerance: float) -> PeriodicSolution:
        """Split every interval, then those that still hold too much of the error."""
        if tolerance == UNREFINED:
            return found
        before = Contributions(self.model, found)
        pieces = before.first_split()
        errors, error, least = np.zeros((len(pieces), len(found.profiles))), 0.0, np.inf
        for _ in range(_MOST_PASSES):
            finer = found.profiles.split(pieces)
            if max(map(len, finer.meshes)) > MOST_INTERVALS or error > 30 * least:
                break
            found = self._on_finer_mesh(finer, min(CLOSE, tolerance / 2))
            if found.profiles.meshes != finer.meshes:  # the border has moved the events
                return self.refined(found, tolerance)
            after = Contributions(self.model, found)
            errors = after.errors(before, pieces, errors)
            if (error := float(errors.sum(0).max())) <= tolerance:
                return self._finished(found, error, tolerance)
            pieces, before, least = next_split(errors, tolerance), after, min(least, error)
        raise Unresolved(
            f"The estimated error would not fall below {least:.1e}, and the tolerance is "
            f"{tolerance:g}. Raise solver.tolerance, or look for a chamber that traps liquid."
        )

    def closer_look(
        self, found: PeriodicSolution, intervals: np.ndarray, tolerance: float
    ) -> PeriodicSolution:
        """The same solution, with the marked `intervals` cut finer."""
        profiles = found.profiles.split(np.where(intervals, 4, 1))
        return self.refined(self._on_finer_mesh(profiles, CLOSE), tolerance)

    def _finished(
        self, found: PeriodicSolution, error: float, tolerance: float
    ) -> PeriodicSolution:
        model = self.model
        found = polish(model, found, EXACT)
        if not model.in_order(found.profiles):
            return self.from_rough_mesh(found.profiles, found.profiles.inputs, tolerance)
        return found.with_error(model, error)

    def _on_finer_mesh(self, profiles: Profiles, tolerance: float) -> PeriodicSolution:
        model, border = self.model, self.border
        try:
            return converge(model, profiles, tolerance)
        except Stalled:
            for relaxation in (0.9, 0.5):
                rounded = profiles.under(profiles.inputs._replace(relaxation=relaxation))
                profiles = come_near(model, rounded, border.averages, 0.01, CAREFUL).profiles
            exact = profiles.under(profiles.inputs._replace(relaxation=0))
            return converge(model, exact, tolerance, pace=CAREFUL)
