"""A periodic solution's meshes as text, so that another model can be solved on the very same ones.

Two statements of one operating point refine their meshes differently, and so agree only to their
tolerance. On one mesh they agree to rounding.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.solvers.numerics import numerics
from vanecycle.solvers.periodic.iteration import EXACT, Stalled, converge
from vanecycle.solvers.periodic.mesh import Profiles
from vanecycle.solvers.periodic.solver import MOST_INTERVALS
from vanecycle.solvers.solution import Solution


def mesh_texts(solution: Solution) -> list[str]:
    """For each shaft, where its intervals start: a segment's number, plus a share of it."""
    meshes = solution.periodic.profiles.meshes if solution.periodic else []
    return [
        " ".join(f"{start:.8f}".rstrip("0").rstrip(".") for start in mesh.segments + mesh.starts)
        for mesh in meshes
    ]


def mesh_starts(text: str) -> np.ndarray:
    """The numbers of one shaft's text. Each segment must begin with an interval."""
    with suppress(ValueError):
        starts = np.array(text.split(), float)
        if 0 < len(starts) <= MOST_INTERVALS and (np.diff(starts) > 0).all():
            whole = np.unique(np.floor(starts))
            if np.array_equal(whole, np.arange(len(whole))) and np.isin(whole, starts).all():
                return starts
    raise InputError("is not a mesh that `vanecycle freeze` wrote. Remove it.", "solver.mesh")


def on_stored_meshes(
    found: Solution, texts: Sequence[str], tolerance: float, strict: bool
) -> Solution:
    """The solution on these meshes, if they suit it and its averages stay within the tolerance.

    Otherwise, as when the design has changed, it is `found` itself.
    """
    periodic, solver = found.periodic, found.solver
    if periodic is None or solver.periodic is None or len(texts) != len(periodic.profiles):
        return found
    moved = []
    for profile, starts in zip(periodic.profiles, map(mesh_starts, texts), strict=True):
        segments, count = starts.astype(int), len(profile.edges) - 1
        if segments[-1] != count - 1:
            return found
        shares = np.diff(starts, append=count)
        mesh = replace(profile.mesh, segments=segments, starts=starts - segments, shares=shares)
        moved.append(profile.on(mesh))
    model = solver.periodic.model
    with numerics(), suppress(Stalled, SolveError):
        again = converge(model, Profiles(moved), EXACT)
        watched = [shaft.averages[shaft.rotation.averages.watched] for shaft in model.shafts]
        old, new = (
            point[np.concatenate(watched)] for point in (found.point, again.profiles.border)
        )
        if (np.abs(new - old) <= tolerance * np.abs(old)).all():
            again = again.with_error(model, periodic.error)
            return Solution(solver, again.profiles.border, found.inputs, again, strict)
    return found
