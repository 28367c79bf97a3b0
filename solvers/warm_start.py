"""From the orbit for some parameters to that for others nearby."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.collocation import Collocation
from vanecycle.solvers.mesh import Orbit
from vanecycle.solvers.newton import Diverged, newton
from vanecycle.solvers.node_model import NodeModel
from vanecycle.solvers.orbits import EXACT, Converged, converge, in_order
from vanecycle.solvers.periodic import PeriodicSolver

_MESH_HOLDS = 0.05  # how far the unknowns may move before the error is estimated again


def warm_start(
    solver: PeriodicSolver, start: Converged, given: np.ndarray, tolerance: float
) -> Converged:
    """Raises `Stalled` if `start` is too far away.

    The old factorisation's first step is the prediction that the sensitivities would make.
    """
    model, old = solver.model, start.orbit
    events, edges = model.events(old.border, given)
    if events.matches(old.mesh.events) and start.estimated_on and start.error <= tolerance:
        moved = replace(old, edges=edges, given=given)
        equations = Collocation(model, moved, model.border.everything)
        correction = start.inverse(equations.residual(equations.start))
        if _mesh_holds(model, start.estimated_on, equations.orbit(equations.start - correction)):
            found = _on_same_mesh(equations, start, correction)
            if found.orbit.mesh is old.mesh and _mesh_holds(model, start.estimated_on, found.orbit):
                return replace(start, orbit=found.orbit, inverse=found.inverse)
            old = found.orbit
    return solver.from_rough_mesh(old, given, tolerance)


def _on_same_mesh(equations: Collocation, start: Converged, correction: np.ndarray) -> Converged:
    roots = start.orbit.roots
    try:
        point = newton(equations, equations.start, EXACT, 0, start.inverse, correction).point
    except Diverged:
        return converge(equations.model, equations.orbit(equations.start, roots), EXACT)
    return Converged(equations.orbit(point, roots), start.inverse)


def _mesh_holds(model: NodeModel, then: Orbit, now: Orbit) -> bool:
    moved = (np.abs(now.nodes - then.nodes).mean(0) / model.box.scale).max()
    stretched = np.abs(np.diff(now.edges - then.edges)).max() / now.mesh.events.period
    return moved <= _MESH_HOLDS and stretched <= _MESH_HOLDS and in_order(model, now)
