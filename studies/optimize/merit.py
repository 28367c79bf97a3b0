"""How good a design is: its cost and its slacks, scaled so that one tolerance serves them all."""

from collections.abc import Sequence

import numpy as np

from vanecycle.studies.optimize.design_space import ROUNDING, Inequality, TrialDesign
from vanecycle.studies.optimize.statement import Objective

_PENALTY = 10  # on the cost, for each unit by which a limit is overstepped within its allowance


class Merit:
    """A merit function. The objective is scaled by `size` and the slacks by `sizes`, at `start`.

    A search aims for the slacks `aim`, not for zero.
    """

    def __init__(
        self, start: TrialDesign, objective: Objective, limits: Sequence[Inequality]
    ) -> None:
        self.objective, self.limits = objective, limits
        self.tolerance = tolerance = max(start.space.tolerance, 1e-7)
        slope = float(np.linalg.norm(start.gradient(objective.name)))
        self.size = max(abs(start.value(objective.name)), 0.1 * slope) or 1.0
        slopes = np.array(
            [np.linalg.norm(start.gradient(each.name, each.point)) for each in limits]
        )
        levels = np.abs([each.value or start.value(each.name, each.point) for each in limits])
        hard = np.array([each.kind == "buildability" for each in limits], dtype=bool)
        self.sizes = np.max([levels, 0.1 * slopes, 0.01 * hard], axis=0)  # margins are of order one
        self.sizes[self.sizes == 0] = 1.0
        self._allowance = np.where(hard, ROUNDING / self.sizes, tolerance)
        # Aim just inside, so that a fresh solve on another mesh keeps the limit too.
        self.aim = np.where(hard, 1.0, 0.2) * tolerance * (slopes > 0)
        # The two sides of an equality have no inside, so they are set a little apart.
        places = [(each.name, each.point, each.value) for each in limits]
        self.aim[[places.count(place) > 1 for place in places]] = -0.01 * tolerance

    def cost(self, trial: TrialDesign) -> float:
        return self.objective.sign * trial.value(self.objective.name) / self.size

    def cost_gradient(self, trial: TrialDesign) -> np.ndarray:
        return self.objective.sign * trial.gradient(self.objective.name) / self.size

    def slacks(self, trial: TrialDesign) -> np.ndarray:
        room = [
            each.sign * (trial.value(each.name, each.point) - each.value) for each in self.limits
        ]
        return np.array(room) / self.sizes

    def slack_gradients(self, trial: TrialDesign) -> np.ndarray:
        rows = [each.sign * trial.gradient(each.name, each.point) for each in self.limits]
        return np.reshape(rows, (len(rows), trial.x.size)) / self.sizes[:, None]

    def beyond_aim(self, trial: TrialDesign) -> np.ndarray:
        return self.slacks(trial) - self.aim

    def broken(self, trial: TrialDesign) -> np.ndarray:
        return self.slacks(trial) < -self._allowance

    def violation(self, trial: TrialDesign) -> float:
        return float(np.linalg.norm(self._shortfalls(trial))) if self.broken(trial).any() else 0.0

    def violation_gradient(self, trial: TrialDesign) -> np.ndarray:
        shortfalls = self._shortfalls(trial)
        return shortfalls @ self.slack_gradients(trial) / (np.linalg.norm(shortfalls) or 1.0)

    def rank(self, trial: TrialDesign) -> tuple[float, float]:
        """A design's rank, in which lower is better: first by the violation, then by the cost."""
        overstep = -np.minimum(self.slacks(trial), 0).sum()
        return self.violation(trial), self.cost(trial) + _PENALTY * overstep

    def _shortfalls(self, trial: TrialDesign) -> np.ndarray:
        return np.minimum(self.beyond_aim(trial), 0)
