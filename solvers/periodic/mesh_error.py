"""Where a mesh is too coarse, and how large the error of the watched averages still is."""

import numpy as np

from vanecycle.solvers.periodic.cyclic import CyclicInverse
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.signed_roots import SignedRoots

# Of a relative difference under a signed root: what shows its sign, and what an interval may span.
_CLEAR, _LARGEST_SWING = 1e-4, 0.03
_CANCELLED = 0.01  # a mean below this share of its integrand is judged against that share
_MOST_PIECES = 6
_ORDER = 1.5  # of the error across the corner of a square root


class Contributions:
    """A solution interval by interval, weighed by the adjoint of each watched average."""

    def __init__(self, model: NodeModel, profile: Profile, inverse: CyclicInverse) -> None:
        stored, averages = model.stored, model.rotation.averages
        scheme, lengths = profile.mesh.scheme, profile.mesh.place(profile.edges)[1]
        terms = model.values(*profile.arguments).reshape(len(profile.mesh), len(scheme.nodes), -1)
        ends = terms[:, -1, :stored]
        self._conserved = np.concatenate([ends[-1:, model.predecessors], ends])
        integrands = terms[:, :, stored + model.width :] * ~averages.least
        self._parts = lengths[:, None] * (scheme.matrix[-1] @ integrands) / model.rotation.period
        self._swings = _swings(model, profile)
        first = inverse.border_size - len(averages.watched)
        watched = np.flatnonzero(averages.watched)
        if len(watched):
            sizes = np.maximum(np.abs(self._parts.sum(0)), _CANCELLED * np.abs(self._parts).sum(0))
            shares = np.eye(inverse.border_size)[:, first + watched] / (sizes[watched] + 1e-300)
            self._costates, weights = inverse.costates(shares)
            self._weights = weights[first:]
        else:  # the conserved quantities themselves are watched
            shares = np.diag(1 / (np.abs(self._conserved).max(0) + 1e-300))
            self._costates = np.broadcast_to(shares, (len(self._conserved), stored, stored))
            self._weights = np.zeros((len(averages.watched), stored))

    def first_split(self) -> np.ndarray:
        """Halve every interval, and cut finer where a flow reverses abruptly.

        That adds little to the error of an average, but much to that of its derivatives.
        """
        return np.clip(np.ceil(self._swings / _LARGEST_SWING), 2, _MOST_PIECES).astype(int)

    def errors(
        self, coarser: "Contributions", pieces: np.ndarray, before: np.ndarray
    ) -> np.ndarray:
        """Each interval's error, from those `before` each of `coarser` was cut in `pieces`.

        An error is taken to fall as slowly as at a flow's reversal; where the solution is smooth
        it falls with the fifth power of the length. A reversal's error swings with its place among
        the nodes, so a cut that happens to change little there is not believed.
        """
        measured = self._changes(coarser, pieces) / ((2**_ORDER - 1) * pieces)
        errors = np.repeat(np.where(pieces > 1, measured, before), pieces)
        inherited = np.repeat(before / pieces**_ORDER, pieces)
        return np.where(self._swings > 0, np.maximum(errors, inherited), errors)

    def _changes(self, coarser: "Contributions", pieces: np.ndarray) -> np.ndarray:
        """The adjoint separates what cutting an interval changed from what it was handed."""
        firsts = np.append(0, np.cumsum(pieces))
        parts = np.add.reduceat(self._parts, firsts[:-1]) - coarser._parts
        handed = self._conserved[firsts] - coarser._conserved
        carried = np.einsum("iq,iqk->ik", handed, self._costates[firsts])
        return np.abs(np.diff(carried, axis=0) + parts @ self._weights).max(1, initial=0)


def _swings(model: NodeModel, profile: Profile) -> np.ndarray:
    """In each interval, the most that a difference changes while it reverses."""
    nodes = SignedRoots(model, profile).points.reshape(
        len(profile.mesh), len(profile.mesh.scheme.nodes), -1
    )
    before = np.concatenate([nodes[:1, :1], nodes[:-1, -1:]])
    spanned = np.concatenate([before, nodes], axis=1)
    highest, lowest = spanned.max(1), spanned.min(1)
    return np.where(np.minimum(highest, -lowest) > _CLEAR, highest - lowest, 0).max(1, initial=0)


def next_split(errors: np.ndarray, tolerance: float) -> np.ndarray:
    """Cut the worst intervals, until those that are left hold half the tolerance."""
    ranked = np.sort(errors)
    chosen = errors >= ranked[np.cumsum(ranked) > tolerance / 2][0]
    return np.where(chosen, np.where(errors > 4 * tolerance, 4, 2), 1)
