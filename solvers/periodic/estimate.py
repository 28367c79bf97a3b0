"""An estimate of the meshes' error, and what becomes of it as the solution moves on.

To estimate it anew takes solutions on two meshes. Nearby, it is instead scaled by how much rougher
the rates have become within their intervals. An error far below the tolerance is partly the luck of
where the corners fall among the nodes, so further off, or on a carried mesh, no less than the
tolerance is claimed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vanecycle.solvers.periodic.events import Events
from vanecycle.solvers.periodic.mesh import RADAU, Profile, Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.node_model import NodeModel

# Distances: of an event as a share of the period, and of an unknown as a mean share of its scale.
_NEARBY, _FURTHEST = 0.05, 0.1
_EVEN = 2e-4  # for a tolerance below this, a mesh is fine mainly round the solution's corners
_EXPONENT = 5 / 2  # the error grows with an interval's fifth power, and the roughness its square
_UNNOTICED = 1.03  # so that a small change does not tip an error that is just within tolerance
_BEND = RADAU.fitting[2]  # of a parabola through the nodes


def roughness(shaft: NodeModel, profile: Profile, terms: np.ndarray) -> float:
    """How much the rates and the watched integrands bend in an interval, beside their own size."""
    watched = shaft.stored + shaft.width + np.flatnonzero(shaft.rotation.averages.watched)
    curves = np.hstack([terms[:, shaft.stored : 2 * shaft.stored], terms[:, watched]])
    lengths = np.abs(profile.mesh.lengths(profile.edges))
    curves = curves.reshape(len(lengths), len(_BEND), -1)
    sizes = lengths @ np.abs(curves).sum(1) + 1e-300
    return float((lengths @ np.abs(_BEND @ curves) / sizes).sum()) + 1e-9  # less is rounding


def reach(tolerance: float, carried: bool) -> float:
    """The distance over which a mesh may be kept.

    A corner must stay among the intervals that were cut for it, whose error grows with their
    length to the power of 1.5.
    """
    return max(_FURTHEST * min(1, tolerance / _EVEN) ** (2 / 3), 0 if carried else _NEARBY)


def origins(shaft: NodeModel, then: Profile, events: Events) -> np.ndarray:
    """Where the edges of some `events` were `then`."""
    return events.edges(shaft.lines(then.border, then.inputs))


def distance(shaft: NodeModel, then: Profile, now: Profile) -> float:
    """The furthest that any event or any unknown has moved."""
    mesh, own = now.mesh, now.mesh is then.mesh
    nodes, edges = then.nodes, then.edges
    if not own:
        nodes, edges = then.on(mesh, now.edges).nodes, origins(shaft, then, mesh.events)
    weights = np.outer(mesh.lengths(now.edges), RADAU.matrix[-1]).ravel()
    moves = np.append(weights @ np.abs(now.nodes - nodes) / shaft.box.scale, now.edges - edges)
    return float(np.abs(moves).max()) / mesh.events.period


@dataclass(frozen=True, eq=False)
class Estimate:
    """The relative `error` of the watched averages of some `profiles`, and each one's roughness."""

    error: float
    profiles: Profiles
    roughnesses: Sequence[float]

    @classmethod
    def of(
        cls, model: PeriodicModel, profiles: Profiles, terms: Sequence[np.ndarray], error: float
    ) -> "Estimate":
        return cls(error, profiles, [*map(roughness, model.shafts, profiles, terms)])

    def least_error(self, model: PeriodicModel, later: Profiles, tolerance: float) -> float:
        """The least that may be claimed so far off: nothing, the `tolerance`, or infinity."""
        moved = np.max([*map(distance, model.shafts, self.profiles, later)])
        carried = later.meshes != self.profiles.meshes
        if not moved <= reach(tolerance, carried):
            return np.inf
        return tolerance if carried or moved > _NEARBY else 0.0

    def scaled(self, model: PeriodicModel, later: Profiles, terms: Sequence[np.ndarray]) -> float:
        """The error, grown with the roughness of a `later` solution that has these `terms`."""
        growth = max(np.divide([*map(roughness, model.shafts, later, terms)], self.roughnesses))
        return self.error * (1.0 if growth <= _UNNOTICED else float(growth) ** _EXPONENT)
