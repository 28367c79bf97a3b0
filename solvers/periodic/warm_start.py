"""From the periodic solution for some parameters to that for others nearby."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.newton import Diverged, newton
from vanecycle.solvers.periodic.collocation import Collocation
from vanecycle.solvers.periodic.iteration import EXACT, PeriodicSolution, converge
from vanecycle.solvers.periodic.mesh import Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.solver import PeriodicSolver

_MESH_HOLDS = 0.05  # how far the unknowns may move before the error is estimated again


def warm_start(
    solver: PeriodicSolver, start: PeriodicSolution, inputs: Inputs, tolerance: float
) -> PeriodicSolution:
    """The solution for `inputs`. Raises `Stalled` if `start` is too far away.

    The old factorisation's first step is the prediction that the sensitivities would make.
    """
    model, old, then = solver.model, start.profiles, start.estimated_on
    if then and start.error <= tolerance and (moved := _stretched(model, old, inputs)):
        equations = Collocation(model, moved, model.border.everything)
        correction = start.inverse(equations.residual(equations.start))
        if _meshes_hold(model, then, equations.profiles(equations.start - correction)):
            found = _on_same_meshes(equations, start, correction)
            if found.profiles.meshes == old.meshes and _meshes_hold(model, then, found.profiles):
                return replace(start, profiles=found.profiles, inverse=found.inverse)
            old = found.profiles
    return solver.from_rough_mesh(old, inputs, tolerance)


def _stretched(model: PeriodicModel, old: Profiles, inputs: Inputs) -> Profiles | None:
    """The old profiles between the new events; None if those have changed their order."""
    moved = []
    for shaft, profile in model.along(old):
        events, edges = shaft.events(profile.border, inputs)
        if not events.matches(profile.mesh.events):
            return None
        moved.append(replace(profile, edges=edges, inputs=inputs))
    return Profiles(moved)


def _on_same_meshes(
    equations: Collocation, start: PeriodicSolution, correction: np.ndarray
) -> PeriodicSolution:
    roots = start.profiles.roots
    try:
        point = newton(equations, equations.start, EXACT, 0, start.inverse, correction).point
    except Diverged:
        return converge(equations.model, equations.profiles(equations.start, roots), EXACT)
    return PeriodicSolution(equations.profiles(point, roots), start.inverse)


def _meshes_hold(model: PeriodicModel, earlier: Profiles, later: Profiles) -> bool:
    for shaft, then, now in zip(model.shafts, earlier, later, strict=True):
        moved = (np.abs(now.nodes - then.nodes).mean(0) / shaft.box.scale).max()
        stretched = np.abs(np.diff(now.edges - then.edges)).max() / now.mesh.events.period
        if not (moved <= _MESH_HOLDS and stretched <= _MESH_HOLDS):
            return False
    return model.in_order(later)
