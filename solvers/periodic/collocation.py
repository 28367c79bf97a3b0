"""The equations of all shafts on their meshes, with the border, as one nonlinear system."""

from collections.abc import Sequence

import numpy as np

from vanecycle.solvers.linear import Sparse
from vanecycle.solvers.newton import Box
from vanecycle.solvers.periodic.cyclic import Cycle, CyclicInverse
from vanecycle.solvers.periodic.mesh import Profiles
from vanecycle.solvers.periodic.model import PeriodicModel
from vanecycle.solvers.periodic.node_terms import Linearisation
from vanecycle.solvers.periodic.shaft_equations import ShaftEquations
from vanecycle.solvers.stages import Block


class Collocation:
    """The unknowns are those of each shaft's nodes, then the border's `active` ones, averages last.

    A `pull` makes each Newton step one of pseudo-transient continuation: the Jacobian holds each
    conserved quantity back, at that rate per period.
    """

    def __init__(self, model: PeriodicModel, profiles: Profiles, active: Block) -> None:
        self.model, self._profiles, self._active, self.pull = model, profiles, active, 0.0
        self._slow_rows = active.rows[active.rows < model.border.slow_count]
        self.shafts: list[ShaftEquations] = []
        self.terms: Sequence[np.ndarray] = ()  # each shaft's, at the last residual
        self._count = 0
        for shaft, profile in model.along(profiles):
            self.shafts.append(ShaftEquations(shaft, profile, active.columns, self._count))
            self._count += profile.nodes.size
        boxes = [*(shaft.box for shaft in self.shafts), model.border.box.pick(active.columns)]
        self.box = Box(*map(np.concatenate, zip(*boxes, strict=True)))
        nodes = (profile.nodes.ravel() for profile in profiles)
        self.start = np.concatenate([*nodes, profiles.border[active.columns]])

    def border_part(self, vector: np.ndarray) -> np.ndarray:
        """A view of the vector's entries for the border."""
        return vector[self._count :]

    def profiles(
        self, point: np.ndarray, roots: Sequence[np.ndarray | None] | None = None
    ) -> Profiles:
        """The profiles at `point`, with each shaft's signed `roots` if they are known."""
        border = self._profiles.border.copy()
        border[self._active.columns] = self.border_part(point)
        pairs = zip(self.shafts, roots or [None] * len(self.shafts), strict=True)
        return Profiles([shaft.profile(point, border, known) for shaft, known in pairs])

    def residual(self, point: np.ndarray) -> np.ndarray:
        profiles = self.profiles(point)
        terms = [shaft.values(*profile.arguments) for shaft, profile in self.model.along(profiles)]
        slow = self.model.border.whole.residual(profiles.border, profiles.inputs.vector)
        return self._residual(point, terms, slow)

    def _residual(
        self, point: np.ndarray, terms: Sequence[np.ndarray], slow: np.ndarray
    ) -> np.ndarray:
        self.terms = terms
        residual = point.copy()  # an average's residual is its unknown, less what the nodes give
        border = self.border_part(residual)
        border[: len(self._slow_rows)] = slow[self._slow_rows]
        for shaft, values in zip(self.shafts, terms, strict=True):
            residual[shaft.entries], averages = shaft.residual(values)
            border[shaft.averages] -= averages
        return residual

    def linearise(
        self, point: np.ndarray, known: Sequence[Linearisation] | None = None
    ) -> tuple[np.ndarray, CyclicInverse]:
        residual, cycles, slow = self._derivatives(point, known)
        scale = self.border_part(self.box.scale)
        scale = np.where(np.isfinite(scale), scale, np.abs(self.border_part(point)) + 1e-6)
        averages = np.arange(len(self._slow_rows), len(scale))
        border = Sparse.summed([slow[:3], (averages, averages, np.ones(len(averages)))], len(scale))
        return residual, CyclicInverse(cycles, border, scale)

    def _derivatives(
        self, point: np.ndarray, known: Sequence[Linearisation] | None = None
    ) -> tuple[np.ndarray, list[Cycle], Sparse]:
        """The residual, each shaft's derivatives, and those of the averaged equations."""
        profiles = self.profiles(point)
        known = known or [shaft.linearise(each) for shaft, each in self.model.along(profiles)]
        cycles = [
            shaft.cycle(profile, each, self.pull)
            for shaft, profile, each in zip(self.shafts, profiles, known, strict=True)
        ]
        kernel = self.model.border.whole.linearised
        slow, jacobian = kernel.sparse(profiles.border, profiles.inputs.vector)
        residual = self._residual(point, [each.terms for each in known], slow)
        return residual, cycles, jacobian.pick(self._slow_rows, self._active.columns)

    def by_inputs(self, columns: np.ndarray, known: Sequence[Linearisation]) -> np.ndarray:
        """The derivatives of all equations, at the start, by these entries of the inputs."""
        profiles, pushed = self._profiles, np.zeros((len(self.start), len(columns)))
        border = self.border_part(pushed)
        slow = self.model.border.by_inputs.sparse(profiles.border, profiles.inputs.vector)[1]
        border[: len(self._slow_rows)] = slow.dense(columns)[self._slow_rows]
        for shaft, each in zip(self.shafts, known, strict=True):
            felt = np.isin(columns, shaft.model.inputs)
            pushed[shaft.entries, felt], averages = shaft.by_inputs(columns[felt], each)
            border[np.ix_(shaft.averages, felt)] = -averages
        return pushed

    def scaled_residuals(self, point: np.ndarray) -> tuple[list[str], np.ndarray]:
        """Each equation's name, and its largest residual as a share of its own terms."""
        residual, cycles, slow = self._derivatives(point)
        residual, names, shares = np.abs(residual), [], []
        for shaft, cycle in zip(self.shafts, cycles, strict=True):
            sizes = np.abs(cycle.own).sum(2).reshape(-1, shaft.model.width) + 1e-300
            names += shaft.model.rotation.fast.equations
            shares.append((shaft.nodes(residual) / sizes).max(0))
        scale = self.border_part(np.nan_to_num(self.box.scale, posinf=0) + np.abs(point))
        names += [self.model.border.equation_names[row] for row in self._slow_rows]
        averaged = self.border_part(residual)[: len(self._slow_rows)]
        return names, np.concatenate([*shares, averaged / (slow.reach(scale) + 1e-300)])
