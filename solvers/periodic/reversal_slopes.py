"""The derivatives of each node's terms at a solution, from which sensitivities are made.

Where a flow reverses, its slope spikes as one over the root of the angle. Quadrature of such a
spike converges only as the root of the mesh's size, and would leave errors of 1% in a gradient. At
the nodes beside a reversal, the slope is therefore its mean over the cell that the node stands for.
"""

import numpy as np

from vanecycle.solvers.periodic.mesh import Profile, Scheme
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.node_terms import Linearisation
from vanecycle.solvers.periodic.signed_roots import root_slope, signed_root

_REACH = 0.3  # of an interval: a reversal this far outside it still bends its slopes


def slopes(model: NodeModel, profile: Profile, by_offsets: bool = False) -> Linearisation:
    """The terms' derivatives by the model's variables, then its inputs, and last the angle.

    Of the inputs, the offsets are left out unless `by_offsets`.
    """
    terms = model.terms(*profile.arguments)
    differences = terms.differences(*profile.arguments)
    gains = slope_gains(profile.mesh.scheme, differences, model.widths(*profile.arguments))
    return terms.steepened(profile, gains, differences, by_offsets)


def slope_gains(scheme: Scheme, differences: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """For each node and root, by how much its cell's mean slope exceeds its own."""
    stages = len(scheme.nodes)
    intervals = len(differences) // stages
    powers, borders = np.arange(stages), np.append(0, np.cumsum(scheme.matrix[-1]))
    to_borders = borders[:, None] ** powers @ scheme.fitting
    at_nodes = differences.reshape(intervals, stages, -1)
    width = widths.reshape(at_nodes.shape)
    at_borders = to_borders @ at_nodes
    at_borders[1:, 0] = at_nodes[:-1, -1]
    roots = signed_root(at_borders, width[:, :1])
    mean = np.diff(roots, axis=1) / np.diff(at_borders, axis=1)
    own = root_slope(at_nodes, width)
    reach = _REACH * np.abs(at_borders[:, :1] - at_borders[:, -1:])
    near = (at_borders.min(1, keepdims=True) < reach) & (at_borders.max(1, keepdims=True) > -reach)
    gains = np.where(near & np.isfinite(mean), mean / own - 1, 0)
    return gains.reshape(differences.shape)
