"""One shaft's collocation equations and averages on one mesh, and their derivatives."""

import numpy as np

from vanecycle.solvers.newton import Box
from vanecycle.solvers.periodic.cyclic import Cycle
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.node_terms import Linearisation
from vanecycle.solvers.periodic.troughs import Trough, trough


class ShaftEquations:
    """A shaft's part in a system whose border has the unknowns `active`.

    In that system's vectors, the entries of the shaft's nodes begin at `first`.
    """

    def __init__(self, model: NodeModel, profile: Profile, active: np.ndarray, first: int) -> None:
        self.model, self._profile, self._mesh = model, profile, profile.mesh
        self._shape = len(self._mesh), len(self._mesh.scheme.nodes)
        self.entries = slice(first, first + profile.nodes.size)
        self.averages = np.searchsorted(active, model.averages)
        self._coupled = np.flatnonzero((model.coupling[:, None] == active).any(1))
        self._coupling = np.searchsorted(active, model.coupling[self._coupled])
        averages = model.rotation.averages
        self._least = np.flatnonzero(averages.least)
        self._at_nodes = np.flatnonzero(averages.least & ~averages.between)
        self._between = np.flatnonzero(averages.between).tolist()
        self._segments = self._mesh.segments.repeat(self._shape[1]).tolist()
        self.box = Box(*(each[None].repeat(len(profile.nodes), 0).ravel() for each in model.box))
        self._searched: np.ndarray | None = None  # the terms whose troughs were last found
        self._stretch(profile.edges)

    def _stretch(self, edges: np.ndarray) -> None:
        self._angles = (self._mesh.placing @ edges).tolist()
        self._lengths, self._searched = self._mesh.lengths(edges), None
        self._shares = self._quadrature(self._lengths[:, None])
        # Takes the rates at an interval's nodes to their integrals from its start to each node.
        self._integrating = self._lengths[:, None, None] * self._mesh.scheme.matrix

    def nodes(self, vector: np.ndarray) -> np.ndarray:
        """A view of the vector's entries for this shaft, with a row for each node."""
        return vector[self.entries].reshape(-1, self.model.width)

    def profile(self, point: np.ndarray, border: np.ndarray, roots: np.ndarray | None) -> Profile:
        """The profile at `point`. If its `border` moves the events, the intervals follow."""
        old, edges = self._profile, self._profile.edges
        if self.model.moving:
            edges = old.mesh.events.edges(self.model.lines(border, old.inputs))
            self._stretch(edges)
        return Profile(old.mesh, edges, self.nodes(point), border, old.inputs, roots)

    def changes(self, step: np.ndarray, border_step: np.ndarray) -> np.ndarray:
        """A step as the change in the model's variables at each node."""
        changes = np.zeros((len(self._profile.nodes), self.model.width + len(self.model.coupling)))
        changes[:, : self.model.width] = self.nodes(step)
        changes[:, self.model.width + self._coupled] = border_step[self._coupling]
        return changes

    def residual(self, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nodes' residuals, and the averages that their `terms` give."""
        integrands = self._integrands(terms)
        averages = self._shares[:, 0] @ integrands
        if len(self._at_nodes):
            averages[self._at_nodes] = integrands[:, self._at_nodes].min(0)
        for index, found in self._troughs(terms):
            averages[index] = found.value
        return self._defects(terms[..., None]).ravel(), averages

    def _integrands(self, terms: np.ndarray) -> np.ndarray:
        return terms[:, self.model.stored + self.model.width :]

    def _weights(self, terms: np.ndarray) -> np.ndarray:
        """Of each node in each average; one column if it is the same for all."""
        if not len(self._least):
            return self._shares
        integrands = self._integrands(terms)
        weights = self._shares.repeat(integrands.shape[1], 1)
        weights[:, self._least] = 0
        if len(self._at_nodes):
            weights[integrands[:, self._at_nodes].argmin(0), self._at_nodes] = 1
        for index, found in self._troughs(terms):
            weights[found.nodes, index] = found.weights
        return weights

    def _troughs(self, terms: np.ndarray) -> list[tuple[int, Trough]]:
        """Each least value that is sought between the nodes, with its place among the averages."""
        if terms is not self._searched:  # a linearisation asks several times
            curves, places = self._integrands(terms).T, (self._angles, self._segments)
            self._found = [(index, trough(curves[index], *places)) for index in self._between]
            self._searched = terms
        return self._found

    def _averaged(self, terms: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The averages of `values`, which are the `terms` or their derivatives."""
        return np.einsum("na,na...->a...", self._weights(terms), self._integrands(values))

    def _quadrature(self, lengths: np.ndarray) -> np.ndarray:
        weights = self._mesh.scheme.matrix[-1, :, None] / self.model.rotation.period
        return (lengths[:, None] * weights).reshape(-1, lengths.shape[1])

    def _defects(self, terms: np.ndarray) -> np.ndarray:
        """Each node's equations. They are linear in `terms`, whose last axis holds directions."""
        stored, width = self.model.stored, self.model.width
        staged = terms.reshape(*self._shape, *terms.shape[1:])
        defects = staged[:, :, stored : stored + width].copy()
        balances, ends = defects[:, :, :stored], staged[:, -1, :stored]
        gained = (self._integrating @ balances.reshape(*self._shape, -1)).reshape(balances.shape)
        gained[0] += ends[-1, self.model.predecessors]
        gained[1:] += ends[:-1, None]
        np.subtract(staged[:, :, :stored], gained, out=balances)
        return defects

    def _directional(
        self, terms: np.ndarray, rates: np.ndarray, moved: tuple[np.ndarray, np.ndarray] | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives of the defects and the averages, from those of the `terms`.

        `moved` holds the terms' derivatives by the angle, and the derivatives of the edges.
        """
        if moved is None:
            return self._defects(rates), self._averaged(terms, rates)
        stored, (angles, lengths) = self.model.stored, self._mesh.place(moved[1])
        rates = rates + moved[0][:, :, None] * angles.reshape(len(terms), 1, -1)
        defects, averages = self._directional(terms, rates, None)
        gained = self._mesh.scheme.matrix @ terms[:, stored : 2 * stored].reshape(*self._shape, -1)
        defects[:, :, :stored] -= gained[..., None] * lengths[:, None, None]
        means = self._integrands(terms) * ~self.model.rotation.averages.least
        for index, found in self._troughs(terms):
            averages[index] += found.by_angles @ angles.reshape(len(terms), -1)[found.nodes]
        return defects, averages + means.T @ self._quadrature(lengths)

    def cycle(self, profile: Profile, known: Linearisation, pull: float) -> Cycle:
        """The derivatives, with each conserved quantity held back at the rate `pull` per period."""
        model, (terms, jacobian, *_) = self.model, known
        stored, width, (intervals, stages) = model.stored, model.width, self._shape
        if pull:
            jacobian[:, stored : 2 * stored] -= pull / model.rotation.period * jacobian[:, :stored]
        moved = None
        if model.moving and len(self._coupled):
            moved = jacobian[:, :, -1], model.edge_rates(profile)[:, self._coupled]
        coupled, averages = self._directional(terms, jacobian[:, :, width + self._coupled], moved)
        staged = jacobian[:, :, :width].reshape(intervals, stages, -1, width)
        averaged = -self._weights(terms)[:, :, None] * self._integrands(jacobian)[:, :, :width]
        averaged = averaged.reshape(intervals, stages, -1, width).swapaxes(1, 2)
        return Cycle(
            own=self._own_blocks(staged),
            coupled=coupled.reshape(intervals, stages * width, len(self._coupled)),
            ends=staged[:, -1, :stored].copy(),
            averaged=averaged.reshape(intervals, len(self.averages), stages * width),
            direct=-averages,
            coupling=self._coupling,
            averages=self.averages,
            predecessors=model.predecessors,
        )

    def _own_blocks(self, staged: np.ndarray) -> np.ndarray:
        stored, width, (intervals, stages) = self.model.stored, self.model.width, self._shape
        own = np.empty((intervals, stages, width, stages, width))
        rates = staged[:, :, stored : 2 * stored].swapaxes(1, 2).reshape(intervals, 1, stored, -1)
        factors = -self._integrating.repeat(width, 2)[:, :, None]
        np.multiply(factors, rates, out=own.reshape(intervals, stages, width, -1)[:, :, :stored])
        own[:, :, stored:] = 0
        for stage in range(stages):
            own[:, stage, :stored, stage] += staged[:, stage, :stored]
            own[:, stage, stored:, stage] = staged[:, stage, 2 * stored : stored + width]
        return own.reshape(intervals, stages * width, stages * width)

    def by_inputs(self, inputs: np.ndarray, known: Linearisation) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives of the first profile's `residual` by these of the model's `inputs`."""
        model, (terms, jacobian, *_) = self.model, known
        if not len(inputs):
            return np.empty((self._profile.nodes.size, 0)), np.empty((len(self.averages), 0))
        columns = len(model.coupling) + (inputs[:, None] == model.inputs).argmax(1)
        moved = jacobian[:, :, -1], model.edge_rates(self._profile)[:, columns]
        defects, averages = self._directional(terms, jacobian[:, :, model.width + columns], moved)
        return defects.reshape(-1, len(inputs)), averages
