"""Where the meshes are too coarse, and how large the error of the watched averages still is.

Intervals are numbered through all shafts. Errors have a row for each interval, and a column for
each shaft: the most that the interval adds to the error of any average that the shaft watches.
"""

import numpy as np

from vanecycle.solvers.periodic.iteration import PeriodicSolution
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.signed_roots import SignedRoots

# Of a relative difference under a signed root: what shows its sign, and what an interval may span.
_CLEAR, _LARGEST_SWING = 1e-4, 0.03
_CANCELLED = 0.01  # a mean below this share of its integrand is judged against that share
_MOST_PIECES = 6
_ORDER = 1.5  # of the error across the corner of a square root


class _Intervals:
    """One shaft's conserved quantities at each mesh point, and each interval's part in a mean."""

    def __init__(self, model: NodeModel, profile: Profile) -> None:
        stored, averages, mesh = model.stored, model.rotation.averages, profile.mesh
        terms = model.values(*profile.arguments).reshape(len(mesh), len(mesh.scheme.nodes), -1)
        ends, integrands = terms[:, -1, :stored], terms[:, :, stored + model.width :]
        self.conserved = np.concatenate([ends[-1:, model.predecessors], ends])
        means = mesh.scheme.matrix[-1] @ (integrands * ~averages.least)
        self.parts = mesh.lengths(profile.edges)[:, None] * means / model.rotation.period
        sizes = np.maximum(np.abs(self.parts.sum(0)), _CANCELLED * np.abs(self.parts).sum(0))
        self.averages, self.watched = model.averages, model.averages[averages.watched]
        self.sizes, self.swings = sizes[averages.watched] + 1e-300, _swings(model, profile)


class Contributions:
    """A solution interval by interval, weighed by the whole system's adjoint of each average."""

    def __init__(self, model: PeriodicModel, found: PeriodicSolution) -> None:
        self._shafts = shafts = [_Intervals(*pair) for pair in model.along(found.profiles)]
        self._swings = np.concatenate([shaft.swings for shaft in shafts])
        self._profiles, watched = found.profiles, np.concatenate([s.watched for s in shafts])
        self._owners = np.repeat(np.arange(len(shafts)), [len(s.watched) for s in shafts])
        # The factors may leave out the equations that follow the averages, which come last.
        self._first = found.inverse.border_size - model.border.size
        gradients = np.zeros((found.inverse.border_size, len(watched)))
        sizes = np.concatenate([shaft.sizes for shaft in shafts])
        gradients[self._first + watched, np.arange(len(watched))] = 1 / sizes
        self._costates, self._weights = found.inverse.costates(gradients)

    def first_split(self) -> np.ndarray:
        """Halve every interval, and cut finer where a flow reverses abruptly.

        That adds little to the error of an average, but much to that of its derivatives.
        """
        return np.clip(np.ceil(self._swings / _LARGEST_SWING), 2, _MOST_PIECES).astype(int)

    def errors(
        self, coarser: "Contributions", pieces: np.ndarray, before: np.ndarray
    ) -> np.ndarray:
        """Each interval's errors, from those `before` each of `coarser` was cut in `pieces`.

        An error is taken to fall as slowly as at a flow's reversal; where the solution is smooth
        it falls with the fifth power of the length. A reversal's error swings with its place among
        the nodes, so a cut that happens to change little there is not believed.
        """
        cuts, counts = enumerate(coarser._profiles.by_shaft(pieces)), pieces[:, None]
        changes = np.concatenate([self._changes(k, coarser._shafts[k], cut) for k, cut in cuts])
        measured = changes / ((2**_ORDER - 1) * counts)
        errors = np.where(counts > 1, measured, before).repeat(pieces, 0)
        inherited = (before / counts**_ORDER).repeat(pieces, 0)
        return np.where(self._swings[:, None] > 0, np.maximum(errors, inherited), errors)

    def _changes(self, index: int, coarser: _Intervals, pieces: np.ndarray) -> np.ndarray:
        """The adjoint separates what cutting an interval changed from what it was handed."""
        shaft, firsts = self._shafts[index], np.append(0, np.cumsum(pieces))
        parts = np.add.reduceat(shaft.parts, firsts[:-1]) - coarser.parts
        handed = shaft.conserved[firsts] - coarser.conserved
        carried = np.einsum("iq,iqk->ik", handed, self._costates[index][firsts])
        each = np.diff(carried, axis=0) + parts @ self._weights[self._first + shaft.averages]
        changes = [each[:, self._owners == owner] for owner in range(len(self._shafts))]
        if not len(shaft.watched):  # its conserved quantities are watched instead
            changes[index] = np.diff(handed, axis=0) / (np.abs(shaft.conserved).max(0) + 1e-300)
        return np.column_stack([np.abs(change).max(1, initial=0) for change in changes])


def _swings(model: NodeModel, profile: Profile) -> np.ndarray:
    """In each interval, the most that a difference changes while it reverses."""
    shape = len(profile.mesh), len(profile.mesh.scheme.nodes), -1
    nodes = SignedRoots(model, profile).points.reshape(shape)
    before = np.concatenate([nodes[:1, :1], nodes[:-1, -1:]])
    spanned = np.concatenate([before, nodes], axis=1)
    highest, lowest = spanned.max(1), spanned.min(1)
    return np.where(np.minimum(highest, -lowest) > _CLEAR, highest - lowest, 0).max(1, initial=0)


def next_split(errors: np.ndarray, tolerance: float) -> np.ndarray:
    """Cut the worst intervals, until those that are left hold half the tolerance of each shaft."""
    pieces = np.ones(len(errors), int)
    for own in errors.T[errors.sum(0) > tolerance]:
        ranked = np.sort(own)
        chosen = own >= ranked[np.cumsum(ranked) > tolerance / 2][0]
        pieces = np.maximum(pieces, np.where(chosen, np.where(own > 4 * tolerance, 4, 2), 1))
    return pieces
