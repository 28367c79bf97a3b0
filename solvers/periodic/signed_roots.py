"""Signed square roots as unknowns of their own, at no cost to the linear algebra.

On flow = √difference, Newton's method hops from one side of zero to the other, and the slightest
error in a pressure is a large one in the flow. On difference = flow |flow| it is Heron's method,
which converges from anywhere. Linearising each root at the difference that its last predicted value
stands for gives just that iteration, with the roots already eliminated.
"""

import numpy as np

from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.node_terms import Linearisation

_OVERSHOOT = 2.0  # how far a root may run ahead of that of its predicted difference
_LARGEST = 0.97  # a difference is relative, so it lies between -1 and 1


def signed_root(difference: np.ndarray, width: np.ndarray) -> np.ndarray:
    return difference / np.sqrt(np.hypot(difference, width))


def root_slope(difference: np.ndarray, width: np.ndarray) -> np.ndarray:
    size = np.hypot(difference, width)
    return (difference**2 / 2 + width**2) / (size**2 * np.sqrt(size))


class SignedRoots:
    """The `values` of the roots at each node, and the `points`: the differences that have them."""

    def __init__(self, model: NodeModel, profile: Profile) -> None:
        self._widths = model.widths(*profile.arguments)
        if profile.roots is None:
            self._take(signed_root(model.differences(*profile.arguments), self._widths))
        else:
            self._take(profile.roots)

    def _take(self, values: np.ndarray) -> None:
        half = values**2 / 2
        differences = values * np.sqrt(half + np.hypot(half, self._widths))
        self.values, self.points = values, differences.clip(-_LARGEST, _LARGEST)

    def advance(self, known: Linearisation, changes: np.ndarray, shares: np.ndarray) -> None:
        """Take each node's share of the step in which its variables change by so much."""
        gradients, points = known.gradients[:, :, : changes.shape[1]], self.points
        predicted = known.differences + (gradients @ changes[:, :, None])[:, :, 0]
        roots = self.values + root_slope(points, self._widths) * (predicted - points)
        limit = np.maximum(
            _OVERSHOOT * np.abs(signed_root(predicted, self._widths)), np.abs(self.values)
        )
        self._take((self.values + shares * (roots.clip(-limit, limit) - self.values)).clip(-1, 1))
