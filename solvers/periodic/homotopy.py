"""Follow a solution while its relaxation falls to zero, in strides that adapt.

From 2 to 1 the components take back what eased the problem, and from 1 to 0 they sharpen their
corners. Each stride is predicted from the one before, and the mesh is fitted anew after it: on a
fixed one, the numerical losses of a hard compression can leave the equations with no solution.
"""

from dataclasses import replace

import numpy as np

from vanecycle.solvers.periodic.fitted_mesh import on_fitted_meshes
from vanecycle.solvers.periodic.iteration import (
    CLOSE,
    Iteration,
    Pace,
    PeriodicSolution,
    Stalled,
    converge,
)
from vanecycle.solvers.periodic.mesh import RADAU, Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.pseudo_transient import lengthen_steps, pseudo_transient

_FIRST_STRIDE, _LEAST_STRIDE = 0.2, 0.03
_SHARE, _ITERATIONS, _SETBACKS = 0.7, 12, 2  # the pace within one stride
_NEAR, _LOST = 0.1, 30.0  # corrections, in the unknowns' longest steps


def homotopy(model: PeriodicModel, profiles: Profiles, pace: Pace) -> PeriodicSolution:
    """From relaxed `profiles` to a solution of the exact equations. Raises `Stalled`."""
    scheme, active = profiles[0].mesh.scheme, model.border.stages.coupled
    before, stride = None, _FIRST_STRIDE
    while left := profiles.inputs.relaxation:
        fitted = on_fitted_meshes(model, profiles, scheme)
        profiles = _corrected(model, fitted, pace)[0] or profiles
        found = None
        while found is None:
            goal = max(left - stride, 1.0 if left > 1 else 0.0)
            found, steps = _corrected(model, _predicted(model, before, profiles, goal), pace)
            growth = 0.4 if found is None else 2 if steps <= 3 else 1.4 if steps <= 6 else 1
            stride, before = growth * (left - goal), before if found is None else profiles
            if found is None and stride < _LEAST_STRIDE:  # a corner, or a fold to jump from
                start = _predicted(model, None, profiles, goal)
                found = pseudo_transient(model, start, active, _NEAR, pace.budget).profiles
                before, stride = None, 3 * _LEAST_STRIDE
        if goal == 1:  # the way turns here
            before, stride = None, 2 * _FIRST_STRIDE
        profiles = found
    fitted = on_fitted_meshes(model, profiles, RADAU)
    fitted = _corrected(model, fitted, pace)[0] or fitted
    try:
        return converge(model, fitted, CLOSE, active, pace._replace(steps=_ITERATIONS))
    except Stalled:
        near = pseudo_transient(model, fitted, active, 0.01, pace.budget)
        return converge(model, near.profiles, CLOSE, active, pace)


def _predicted(
    model: PeriodicModel, before: Profiles | None, now: Profiles, relaxation: float
) -> Profiles:
    """The profiles at this `relaxation`, on the line through the last two solutions."""
    inputs, last, box = now.inputs._replace(relaxation=relaxation), now.inputs, model.border.box
    if before is None:
        return now.under(inputs)
    share = (relaxation - last.relaxation) / (last.relaxation - before.inputs.relaxation)
    border = (now.border + share * (now.border - before.border)).clip(box.lower, box.upper)
    moved = []
    for shaft, then, each in zip(model.shafts, before, now, strict=True):
        nodes = each.nodes + share * (each.nodes - then.on(each.mesh, each.edges).nodes)
        nodes = nodes.clip(shaft.box.lower, shaft.box.upper)
        moved.append(replace(each, nodes=nodes, border=border, inputs=inputs, roots=None))
    return Profiles(moved)


def _corrected(model: PeriodicModel, profiles: Profiles, pace: Pace) -> tuple[Profiles | None, int]:
    """The solution nearby, or None as soon as it seems to be out of reach; and the steps taken."""
    active, pace = model.border.stages.coupled, pace._replace(share=_SHARE)
    iteration, least, setbacks = Iteration(model, profiles, active, pace), np.inf, 0
    for step in range(1, _ITERATIONS + 1):
        lengthen_steps(iteration)
        known = iteration.linearise()
        residual, inverse = iteration.equations.linearise(iteration.point, known)
        error = iteration.take(inverse(residual), known)[1]
        setbacks, least = setbacks + (not error < least), min(least, error)
        if setbacks > _SETBACKS or not error < _LOST:
            break
        if not model.in_order(profiles := iteration.profiles):
            profiles = model.remeshed(profiles, profiles.inputs, profiles[0].mesh.scheme, 3)
            iteration = Iteration(model, profiles, active, pace)
        elif error < _NEAR:
            return profiles, step
    return None, step
