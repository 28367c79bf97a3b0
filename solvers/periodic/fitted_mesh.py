"""Meshes that follow a solution: their intervals are short where its unknowns change fast."""

import numpy as np

from vanecycle.solvers.periodic.mesh import EULER, Mesh, Profile, Profiles, Scheme
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.node_model import NodeModel

_EULER_CHANGE, _RADAU_CHANGE = 0.15, 0.3  # of an unknown's longest step, in one interval


def on_fitted_meshes(model: PeriodicModel, profiles: Profiles, scheme: Scheme) -> Profiles:
    return Profiles(each.on(_fitted(shaft, each, scheme)) for shaft, each in model.along(profiles))


def _fitted(shaft: NodeModel, profile: Profile, scheme: Scheme) -> Mesh:
    """The rough mesh's intervals, and one more for each so much change, spread evenly by both."""
    mesh, nodes = profile.mesh, profile.nodes
    changes = np.abs(np.diff(nodes, axis=0) / shaft.box.sizes(nodes[1:])).max(1)
    changes = np.append(changes[0], changes).reshape(len(mesh), -1).sum(1)
    demands = changes / (_EULER_CHANGE if scheme is EULER else _RADAU_CHANGE)
    rough, points = Mesh.graded(mesh.events, profile.edges, scheme), []
    for segment in range(rough.segments[-1] + 1):
        own = mesh.segments == segment
        old, usual = (np.append(m.starts[m.segments == segment], 1) for m in (mesh, rough))
        needed = np.append(0, np.cumsum(demands[own])) + np.interp(old, usual, range(len(usual)))
        count = int(np.ceil(needed[-1] - 0.01))
        points.append(np.interp(np.linspace(0, needed[-1], count + 1), needed, old))
    return Mesh.through(mesh.events, scheme, points)
