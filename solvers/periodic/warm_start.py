"""From the periodic solution for some parameters to that for others nearby."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.newton import Diverged, newton
from vanecycle.solvers.periodic.collocation import Collocation
from vanecycle.solvers.periodic.iteration import EXACT, PeriodicSolution, converge, in_order
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.solver import PeriodicSolver

_MESH_HOLDS = 0.05  # how far the unknowns may move before the error is estimated again


def warm_start(
    solver: PeriodicSolver, start: PeriodicSolution, inputs: Inputs, tolerance: float
) -> PeriodicSolution:
    """The solution for `inputs`. Raises `Stalled` if `start` is too far away.

    The old factorisation's first step is the prediction that the sensitivities would make.
    """
    model, old = solver.model, start.profile
    events, edges = model.events(old.border, inputs)
    if events.matches(old.mesh.events) and start.estimated_on and start.error <= tolerance:
        moved = replace(old, edges=edges, inputs=inputs)
        equations = Collocation(model, moved, model.border.everything)
        correction = start.inverse(equations.residual(equations.start))
        if _mesh_holds(model, start.estimated_on, equations.profile(equations.start - correction)):
            found = _on_same_mesh(equations, start, correction)
            if found.profile.mesh is old.mesh and _mesh_holds(
                model, start.estimated_on, found.profile
            ):
                return replace(start, profile=found.profile, inverse=found.inverse)
            old = found.profile
    return solver.from_rough_mesh(old, inputs, tolerance)


def _on_same_mesh(
    equations: Collocation, start: PeriodicSolution, correction: np.ndarray
) -> PeriodicSolution:
    roots = start.profile.roots
    try:
        point = newton(equations, equations.start, EXACT, 0, start.inverse, correction).point
    except Diverged:
        return converge(equations.model, equations.profile(equations.start, roots), EXACT)
    return PeriodicSolution(equations.profile(point, roots), start.inverse)


def _mesh_holds(model: NodeModel, then: Profile, now: Profile) -> bool:
    moved = (np.abs(now.nodes - then.nodes).mean(0) / model.box.scale).max()
    stretched = np.abs(np.diff(now.edges - then.edges)).max() / now.mesh.events.period
    return moved <= _MESH_HOLDS and stretched <= _MESH_HOLDS and in_order(model, now)
