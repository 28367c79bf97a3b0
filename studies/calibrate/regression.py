"""Measured runs, and the model's weighted residuals against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.studies import access
from vanecycle.systems.problem import Outcome, Problem

# With no stated uncertainty errors are relative, but to no less than this share of the column's
# mean size, or a reading near zero would outweigh all the others.
_SMALLEST_SCALE = 0.1


class Uncertainty(NamedTuple):
    """One standard deviation of a reading."""

    size: float
    relative: bool


@dataclass(frozen=True)
class Measurements:
    """Columns of a test-bench table, in SI."""

    source: str
    rows: tuple[int | str, ...]  # how each row is known in its source
    conditions: Mapping[str, Sequence[Any]]
    readings: Mapping[str, Sequence[float]]  # NaN where there is none
    uncertainties: Mapping[str, Uncertainty] = field(default_factory=dict)


class Regression:
    """The model against the data. Arrays have a row for each run and a column for each output."""

    def __init__(self, problem: Problem, data: Measurements, paths: Sequence[str]) -> None:
        self.data, self.paths, self.outputs = data, list(paths), list(data.readings)
        self.measured = np.array(list(data.readings.values()), dtype=float).T
        self.known = np.isfinite(self.measured)
        self.scales = np.column_stack([self._scale(name) for name in self.outputs])
        self.solves = 0
        self.outcomes: dict[int, Outcome] = {}
        self._problem = problem

    def _scale(self, name: str) -> np.ndarray:
        sizes = np.abs(self.data.readings[name])
        sizes = np.fmax(sizes, _SMALLEST_SCALE * np.nanmean(sizes) or 1.0)
        stated = self.data.uncertainties.get(name, Uncertainty(1.0, relative=True))
        return stated.size * (sizes if stated.relative else np.ones_like(sizes))

    def predict(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        return np.array([access.read(self._solve(values, run), self.outputs) for run in runs])

    def residuals(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        """The weighted error of each reading of these runs."""
        errors = (self.predict(values, runs) - self.measured[runs]) / self.scales[runs]
        return errors[self.known[runs]]

    def jacobian(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        outcomes = (self._solve(values, run) for run in runs)
        slopes = np.array([access.differentiate(at, self.outputs, self.paths) for at in outcomes])
        if not np.isfinite(slopes).all():
            raise SolveError("A derivative is not finite. Move any parameter off zero.")
        return (slopes / self.scales[runs, :, None])[self.known[runs]]

    def _solve(self, values: np.ndarray, run: int) -> Outcome:
        wanted = dict(zip(self.paths, values.tolist(), strict=True))
        start = self.outcomes.get(run)
        if start and all(start.problem.parameters[path] == wanted[path] for path in wanted):
            return start
        conditions = {path: column[run] for path, column in self.data.conditions.items()}
        self.solves += 1
        try:
            problem = access.assign(self._problem, conditions | wanted)
            self.outcomes[run] = problem.solve(start or self.outcomes.get(run - 1))
        except access.UNSOLVED as error:
            raise type(error)(f"{self.data.source}, row {self.data.rows[run]}: {error}") from None
        return self.outcomes[run]
