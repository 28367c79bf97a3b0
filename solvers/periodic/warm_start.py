"""From the periodic solution for some parameters to that for others nearby."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.periodic.broyden import broyden
from vanecycle.solvers.periodic.carried_mesh import carried, stretches
from vanecycle.solvers.periodic.collocation import Collocation
from vanecycle.solvers.periodic.estimate import Estimate, origins, reach
from vanecycle.solvers.periodic.iteration import EXACT, PeriodicSolution, Stalled, converge
from vanecycle.solvers.periodic.mesh import Mesh, Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.signed_roots import SignedRoots
from vanecycle.solvers.periodic.solver import PeriodicSolver


def warm_start(
    solver: PeriodicSolver, start: PeriodicSolution, inputs: Inputs, tolerance: float
) -> PeriodicSolution:
    """The solution for `inputs`. Raises `Stalled` if `start` is too far away.

    It keeps the meshes for as long as their estimate can tell that they meet the tolerance.
    """
    model, old, estimate = solver.model, start.profiles, start.estimate
    with suppress(Stalled):
        if estimate is None and np.array_equal(inputs.vector, old.inputs.vector):
            return solver.refined(start, tolerance)
        if estimate and (found := _on_kept_meshes(model, start, estimate, inputs, tolerance)):
            old = found.profiles
            least = estimate.least_error(model, old, tolerance)
            error = max(estimate.scaled(model, old, found.terms), least)
            if error <= tolerance and model.in_order(old):
                return replace(found, error=error, estimate=estimate)
    return solver.from_rough_mesh(_with_roots(model, old), inputs, tolerance)


def _on_kept_meshes(
    model: PeriodicModel,
    start: PeriodicSolution,
    estimate: Estimate,
    inputs: Inputs,
    tolerance: float,
) -> PeriodicSolution | None:
    """None if it is foreseen that the estimate will not vouch for it."""
    if estimate.error > tolerance:
        return None
    old, moved = start.profiles, []
    for shaft, profile, then in zip(model.shafts, old, estimate.profiles, strict=True):
        events, edges = shaft.events(profile.border, inputs)
        before, kept = origins(shaft, then, events), stretches(profile, events, edges)
        furthest = reach(tolerance, carried=not kept or profile.mesh is not then.mesh)
        if not np.abs(edges - before).max() <= furthest * events.period:
            return None
        moved.append((profile.mesh if kept else carried(then, before, events, edges), edges))
    meshes = [mesh for mesh, _ in moved]
    if meshes == old.meshes:
        equations = Collocation(model, _moved(old, moved, inputs), model.border.everything)
        # This first step is the prediction that the sensitivities would make.
        correction = start.inverse(equations.residual(equations.start))
        predicted = equations.profiles(equations.start - correction)
        if estimate.least_error(model, predicted, tolerance) > tolerance:
            return None
        point = broyden(equations, equations.start, EXACT, start.inverse, correction)
        if point is not None:
            return PeriodicSolution.at(equations, point, start.inverse)
    found = converge(model, _moved(_with_roots(model, old), moved, inputs), EXACT)
    return found if found.profiles.meshes == meshes else None


def _moved(old: Profiles, places: list[tuple[Mesh, np.ndarray]], inputs: Inputs) -> Profiles:
    """Each profile on a mesh between new edges. On its own mesh, it stretches with them."""
    return Profiles(
        replace(each if mesh is each.mesh else each.on(mesh, edges), edges=edges, inputs=inputs)
        for each, (mesh, edges) in zip(old, places, strict=True)
    )


def _with_roots(model: PeriodicModel, solved: Profiles) -> Profiles:
    """With the signed roots that they have now, which change far less than their differences."""
    return Profiles(
        replace(profile, roots=SignedRoots(shaft, replace(profile, roots=None)).values)
        for shaft, profile in model.along(solved)
    )
