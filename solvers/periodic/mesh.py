"""A mesh over one period, with a point on every event. Points keep their share of the way between
two events, so the mesh moves with the parameters, as the true solution's corners do.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.dae import Inputs
from vanecycle.solvers.periodic.events import COINCIDENT, Events

_LONGEST_INTERVAL = math.radians(16)
_LEAST_INTERVALS = 4
_GRADING = 1.6  # a switch starts a transient, so the intervals after it are the shortest


class Scheme(NamedTuple):
    """A Radau IIA method; its last node ends the interval and its last row is the quadrature."""

    nodes: np.ndarray
    matrix: np.ndarray
    fitting: np.ndarray  # takes values at the nodes to their polynomial's coefficients


def radau(stages: int) -> Scheme:
    nodes = {1: [1.0], 3: [(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1.0]}[stages]
    powers, column = np.arange(stages), np.array(nodes)[:, None]
    integrals = column ** (powers + 1) / (powers + 1)
    fitting = np.linalg.inv(column**powers)
    return Scheme(column[:, 0], integrals @ fitting, fitting)


EULER, RADAU = radau(1), radau(3)


@dataclass(frozen=True, eq=False)
class Mesh:
    events: Events
    scheme: Scheme
    segments: np.ndarray  # the segment that each interval lies in
    starts: np.ndarray  # of each interval, as a share of its segment
    shares: np.ndarray  # each interval's length, as a share of its segment

    @classmethod
    def graded(
        cls, events: Events, edges: np.ndarray, scheme: Scheme, density: float = 1
    ) -> "Mesh":
        longest = min(_LONGEST_INTERVAL, events.period / _LEAST_INTERVALS)
        lengths = np.diff(edges) / longest
        # The root gives a short segment a few intervals too; the shift keeps round port angles
        # away from a change in their number.
        counts = np.ceil(density * np.maximum(lengths, 2 * np.sqrt(np.abs(lengths))) + 0.013)
        points = [(np.arange(count + 1) / count) ** _GRADING for count in counts]
        return cls.through(events, scheme, points)

    @classmethod
    def through(cls, events: Events, scheme: Scheme, points: Sequence[np.ndarray]) -> "Mesh":
        """The mesh with these `points` in each segment, as shares of it from 0 to 1."""
        segments = np.repeat(np.arange(len(points)), [len(shares) - 1 for shares in points])
        starts = np.concatenate([shares[:-1] for shares in points])
        return cls(events, scheme, segments, starts, np.concatenate([*map(np.diff, points)]))

    def __len__(self) -> int:
        return len(self.segments)

    def split(self, pieces: np.ndarray) -> "Mesh":
        """The mesh with each interval cut in so many pieces."""
        parents = np.repeat(np.arange(len(self)), pieces)
        shares = (self.shares / pieces)[parents]
        places = np.arange(len(parents)) - (np.cumsum(pieces) - pieces)[parents]
        starts = self.starts[parents] + shares * places
        return replace(self, segments=self.segments[parents], starts=starts, shares=shares)

    @cached_property
    def settings(self) -> np.ndarray:
        """The switches' values at each node."""
        return np.repeat(self.events.settings[self.segments], len(self.scheme.nodes), axis=0)

    @cached_property
    def _node_shares(self) -> np.ndarray:
        return self.starts[:, None] + self.shares[:, None] * self.scheme.nodes

    @cached_property
    def placing(self) -> np.ndarray:
        """The matrix that takes the edges to the nodes' angles."""
        count = len(self.events.switches) + 2
        return self.place(np.eye(count))[0].reshape(-1, count)

    def lengths(self, edges: np.ndarray) -> np.ndarray:
        """The intervals' lengths, in radians."""
        return (edges[1:] - edges[:-1])[self.segments] * self.shares

    def place(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each node's angle, by interval, and each interval's length.

        Both are linear in `edges`, which may have a column for each of several directions.
        """
        first = edges[self.segments].T
        lengths = edges[self.segments + 1].T - first
        angles = first[..., None, :] + lengths[..., None, :] * self._node_shares.T
        return angles.T, (lengths * self.shares).T


@dataclass(frozen=True, eq=False)
class Profile:
    """One shaft's unknowns on a mesh over its period, with the border's; solved or not."""

    mesh: Mesh
    edges: np.ndarray
    nodes: np.ndarray  # the angle-resolved unknowns, one row for each node
    border: np.ndarray
    inputs: Inputs
    roots: np.ndarray | None = None  # the signed roots at each node, where they are known better

    @cached_property
    def angles(self) -> np.ndarray:
        return self.mesh.placing @ self.edges

    def on(self, mesh: Mesh, edges: np.ndarray | None = None) -> "Profile":
        """The profile, interpolated to another mesh."""
        edges = self.edges if edges is None else edges
        values = self.nodes if self.roots is None else np.hstack([self.nodes, self.roots])
        values = _interpolate(self.mesh, self.edges, values, mesh.place(edges)[0].ravel())
        nodes, roots = np.split(values, [self.nodes.shape[1]], axis=1)
        known = None if self.roots is None else roots
        return Profile(mesh, edges, nodes.copy(), self.border, self.inputs, known)

    @cached_property
    def arguments(self) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
        """The arguments of a node kernel: those that vary, and those that all nodes share."""
        return (self.nodes, self.angles, self.mesh.settings), (self.border, self.inputs.vector)


class Profiles(tuple[Profile, ...]):
    """A profile for each shaft. All hold the very same `border` and `inputs`."""

    @property
    def border(self) -> np.ndarray:
        return self[0].border

    @property
    def inputs(self) -> Inputs:
        return self[0].inputs

    @property
    def meshes(self) -> list[Mesh]:
        return [profile.mesh for profile in self]

    @property
    def roots(self) -> Sequence[np.ndarray | None]:
        return [profile.roots for profile in self]

    def under(self, inputs: Inputs) -> "Profiles":
        """The same values, with other inputs."""
        return Profiles(replace(profile, inputs=inputs) for profile in self)

    def by_shaft(self, values: np.ndarray) -> list[np.ndarray]:
        """Each shaft's share of `values`, which has one for every interval of all the meshes."""
        return np.split(values, np.cumsum([len(profile.mesh) for profile in self[:-1]], dtype=int))

    def split(self, pieces: np.ndarray) -> "Profiles":
        """The profiles with each interval cut in so many pieces."""
        cuts = zip(self, self.by_shaft(pieces), strict=True)
        return Profiles(profile.on(profile.mesh.split(own)) for profile, own in cuts)


def _interpolate(
    mesh: Mesh, edges: np.ndarray, values: np.ndarray, angles: np.ndarray
) -> np.ndarray:
    """`values` at the nodes of `mesh`, one row each, taken to other angles."""
    nodes, lengths = mesh.place(edges)
    if mesh.scheme is EULER:
        return np.array([np.interp(angles, nodes[:, 0], row) for row in values.T]).T.reshape(
            len(angles), -1
        )
    ends = np.maximum.accumulate(nodes[:, -1])
    intervals = np.minimum(np.searchsorted(ends, angles - 1e-12), len(mesh) - 1)
    local = 1 - (ends[intervals] - angles) / np.maximum(lengths[intervals], COINCIDENT)
    powers = np.arange(len(mesh.scheme.nodes))
    basis = np.clip(local, 0, 1)[:, None] ** powers
    weights = basis @ mesh.scheme.fitting
    return (weights[:, None] @ values.reshape(len(mesh), len(powers), -1)[intervals])[:, 0]
