"""The equations of a periodic solution on one mesh, with the border, as one system."""

import numpy as np

from vanecycle.solvers.border import Block
from vanecycle.solvers.newton import Box
from vanecycle.solvers.periodic.cyclic import CyclicInverse, CyclicMatrix
from vanecycle.solvers.periodic.mesh import Profile
from vanecycle.solvers.periodic.node_model import NodeModel
from vanecycle.solvers.periodic.node_terms import Linearisation


class Collocation:
    """The unknowns are those of each node, then the border's `active` ones, averages last.

    A `pull` makes each Newton step one of pseudo-transient continuation: the Jacobian holds each
    conserved quantity back, at that rate per radian.
    """

    def __init__(self, model: NodeModel, profile: Profile, active: Block) -> None:
        self.model, self._profile, self._active, self._mesh = model, profile, active, profile.mesh
        self._count, self._shape = (
            profile.nodes.size,
            (len(profile.mesh), len(profile.mesh.scheme.nodes)),
        )
        self._slow_rows = active.rows[active.rows < model.border.slow_count]
        self._averages = active.columns[len(self._slow_rows) :]
        self._coupled = np.flatnonzero((model.border.coupling[:, None] == active.columns).any(1))
        self._coupling = np.searchsorted(active.columns, model.border.coupling[self._coupled])
        self._least = np.flatnonzero(model.rotation.averages.least)
        self._stretch(profile.edges)
        self.pull = 0.0
        self.box = Box(
            *(
                np.concatenate(
                    [fast[None].repeat(len(profile.nodes), 0).ravel(), slow[active.columns]]
                )
                for fast, slow in zip(model.box, model.border.box, strict=True)
            )
        )
        self.start = np.concatenate([profile.nodes.ravel(), profile.border[active.columns]])

    def _stretch(self, edges: np.ndarray) -> None:
        self._lengths = self._mesh.lengths(edges)
        self._shares = self._quadrature(self._lengths[:, None])
        # Takes the rates at an interval's nodes to their integrals from its start to each node.
        self._integrating = self._lengths[:, None, None] * self._mesh.scheme.matrix

    def profile(self, point: np.ndarray, roots: np.ndarray | None = None) -> Profile:
        """The profile at `point`. If that moves the events, the intervals' lengths follow."""
        old = self._profile
        border, edges = old.border.copy(), old.edges
        border[self._active.columns] = point[self._count :]
        if self.model.moving:
            edges = old.mesh.events.edges(self.model.lines(border, old.inputs))
            self._stretch(edges)
        return Profile(old.mesh, edges, self.parts(point)[0], border, old.inputs, roots)

    def parts(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views of its entries for the nodes, one row each, and of those for the border."""
        return vector[: self._count].reshape(-1, self.model.width), vector[self._count :]

    def changes(self, step: np.ndarray) -> np.ndarray:
        """A step as the change in the model's variables at each node."""
        nodes, border = self.parts(step)
        changes = np.zeros((len(nodes), self.model.variables.numel()))
        changes[:, : self.model.width] = nodes
        changes[:, self.model.width + self._coupled] = border[self._coupling]
        return changes

    def residual(self, point: np.ndarray) -> np.ndarray:
        profile = self.profile(point)
        terms = self.model.values(*profile.arguments)
        return self._residual(
            profile, terms, self.model.border.residual(profile.border, profile.inputs.vector)
        )

    def _residual(self, profile: Profile, terms: np.ndarray, slow: np.ndarray) -> np.ndarray:
        averages = self._averaged(terms, terms)
        defects = self._defects(terms[..., None]).ravel()
        return np.concatenate(
            [defects, slow[self._slow_rows], profile.border[self._averages] - averages]
        )

    def _integrands(self, terms: np.ndarray) -> np.ndarray:
        return terms[:, self.model.stored + self.model.width :]

    def _weights(self, terms: np.ndarray) -> np.ndarray:
        """Of each node in each average; one column if it is the same for all."""
        if not len(self._least):
            return self._shares
        integrands = self._integrands(terms)
        weights = self._shares.repeat(integrands.shape[1], 1)
        weights[:, self._least] = 0
        weights[integrands[:, self._least].argmin(0), self._least] = 1
        return weights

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
        return defects, averages + means.T @ self._quadrature(lengths)

    def linearise(
        self, point: np.ndarray, known: Linearisation | None = None
    ) -> tuple[np.ndarray, CyclicInverse]:
        residual, matrix = self.matrix(point, known)
        scale = self.box.scale[self._count :]
        scale = np.where(np.isfinite(scale), scale, np.abs(point[self._count :]) + 1e-6)
        return residual, CyclicInverse(matrix, scale)

    def matrix(
        self, point: np.ndarray, known: Linearisation | None = None
    ) -> tuple[np.ndarray, CyclicMatrix]:
        model, profile = self.model, self.profile(point)
        stored, width, (intervals, stages) = model.stored, model.width, self._shape
        terms, jacobian, *_ = known or model.linearise(profile)
        if self.pull:
            jacobian[:, stored : 2 * stored] -= self.pull * jacobian[:, :stored]
        moved = None
        if model.moving and len(self._coupled):
            columns = model.border.coupling[self._coupled]
            moved = jacobian[:, :, -1], model.edge_rates(profile)[:, columns]
        coupled, averages = self._directional(terms, jacobian[:, :, width + self._coupled], moved)

        slow, slow_jacobian = model.border.linearised(profile.border, profile.inputs.vector)
        border = np.eye(len(self._active.columns))
        border[: len(self._slow_rows)] = slow_jacobian[
            self._slow_rows[:, None], self._active.columns
        ]
        border[len(self._slow_rows) :, self._coupling] -= averages

        staged = jacobian[:, :, :width].reshape(intervals, stages, -1, width)
        averaged = -self._weights(terms)[:, :, None] * self._integrands(jacobian)[:, :, :width]
        averaged = averaged.reshape(intervals, stages, -1, width).swapaxes(1, 2)
        return self._residual(profile, terms, slow), CyclicMatrix(
            own=self._own_blocks(staged),
            coupled=coupled.reshape(intervals, stages * width, len(self._coupled)),
            ends=staged[:, -1, :stored].copy(),
            averaged=averaged.reshape(intervals, len(self._averages), stages * width),
            border=border,
            coupling=self._coupling,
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

    def by_inputs(self, columns: np.ndarray, known: Linearisation) -> np.ndarray:
        """The derivatives of all equations, at the start, by these entries of the inputs."""
        model, profile = self.model, self._profile
        terms, jacobian, *_ = known
        moved = jacobian[:, :, -1], model.edge_rates(profile)[:, model.border.size + columns]
        defects, averages = self._directional(
            terms, jacobian[:, :, model.variables.numel() + columns], moved
        )
        slow = model.border.by_inputs(profile.border, profile.inputs.vector)[1][
            self._slow_rows[:, None], columns
        ]
        return np.concatenate([defects.reshape(self._count, len(columns)), slow, -averages])

    def scaled_residuals(self, point: np.ndarray) -> tuple[list[str], np.ndarray]:
        """Each equation's name, and its largest residual as a share of its own terms."""
        residual, matrix = self.matrix(point)
        scale = np.nan_to_num(self.box.scale[self._count :], posinf=0) + np.abs(
            point[self._count :]
        )
        sizes = np.concatenate([np.abs(matrix.own).sum(2).ravel(), np.abs(matrix.border) @ scale])
        scaled_residuals = np.abs(residual) / (sizes + 1e-300)
        fast = scaled_residuals[: self._count].reshape(-1, self.model.width).max(0)
        slow = [self.model.border.equation_names[row] for row in self._slow_rows]
        names = self.model.rotation.fast.equations + slow
        return names, np.concatenate([fast, scaled_residuals[self._count :][: len(slow)]])
