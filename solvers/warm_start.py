"""From the orbit for some parameters to that for others nearby."""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.mesh import Orbit
from vanecycle.solvers.node_model import NodeModel
from vanecycle.solvers.orbits import EXACT, Converged, Stalled, converge, in_order, polish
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
        found = _on_same_mesh(model, replace(old, edges=edges, given=given), start)
        if found.orbit.mesh is old.mesh and _mesh_holds(model, start.estimated_on, found.orbit):
            return replace(start, orbit=found.orbit, inverse=found.inverse)
        old = found.orbit
    return solver.from_rough_mesh(old, given, tolerance)


def _on_same_mesh(model: NodeModel, orbit: Orbit, start: Converged) -> Converged:
    try:
        return polish(model, replace(start, orbit=orbit), EXACT, iterations=0)
    except Stalled:
        return converge(model, orbit, EXACT)


def _mesh_holds(model: NodeModel, then: Orbit, now: Orbit) -> bool:
    moved = np.abs(now.nodes - then.nodes) / model.box.scale
    stretched = np.abs(np.diff(now.edges) - np.diff(then.edges)) / now.mesh.events.period
    near = max(moved.mean(0).max(), stretched.max()) <= _MESH_HOLDS
    return near and in_order(model, now)
