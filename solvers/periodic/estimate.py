"""An estimate of the meshes' error, and what becomes of it as the solution moves on.

To estimate it anew takes solutions on two meshes. Until the solution has moved far, it is instead
scaled by how much rougher the rates have become within their intervals.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vanecycle.solvers.periodic.events import Events
from vanecycle.solvers.periodic.mesh import RADAU, Profile, Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.node_model import NodeModel

_REACH = 0.1  # of an unknown's scale, averaged over the period; and of the period, for an event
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


def origins(
    shaft: NodeModel, then: Profile, events: Events, edges: np.ndarray
) -> np.ndarray | None:
    """Where the `edges` of some `events` were `then`; None if any has moved beyond reach."""
    found = events.edges(shaft.lines(then.border, then.inputs))
    return found if np.abs(edges - found).max() <= _REACH * events.period else None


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

    def reaches(self, model: PeriodicModel, later: Profiles) -> bool:
        """Whether `later` profiles are near enough for it to tell their error."""
        for shaft, then, now in zip(model.shafts, self.profiles, later, strict=True):
            if shaft.moving and origins(shaft, then, now.mesh.events, now.edges) is None:
                return False
            nodes = then.nodes if then.mesh is now.mesh else then.on(now.mesh, now.edges).nodes
            weights = np.outer(now.mesh.lengths(now.edges), RADAU.matrix[-1]).ravel()
            moved = weights @ np.abs(now.nodes - nodes) / shaft.box.scale
            if not moved.max() <= _REACH * now.mesh.events.period:
                return False
        return True

    def error_of(self, model: PeriodicModel, later: Profiles, terms: Sequence[np.ndarray]) -> float:
        """The error of a `later` solution, which has these `terms`; infinite if it cannot tell."""
        if not self.reaches(model, later):
            return np.inf
        growth = max(np.divide([*map(roughness, model.shafts, later, terms)], self.roughnesses))
        return self.error * (1.0 if growth <= _UNNOTICED else float(growth) ** _EXPONENT)
