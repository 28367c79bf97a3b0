"""Measured runs, and the model's weighted residuals against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.studies import access
from vanecycle.studies.calibrate.band import Scatter
from vanecycle.systems.problem import Outcome, Problem

# With no stated uncertainty errors are relative, but to no less than this share of the column's
# mean size, or a reading near zero would outweigh all the others.
_SMALLEST_SCALE = 0.1
# A share of a temperature means little, so one kelvin counts as much as 1% of any other output.
KELVIN_SCALE = 100.0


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

    def at(self, run: int) -> dict[str, Any]:
        """The conditions of one run."""
        return {path: column[run] for path, column in self.conditions.items()}


def solve_run(
    problem: Problem,
    data: Measurements,
    run: int,
    values: Mapping[str, float],
    start: Outcome | None,
) -> Outcome:
    """The problem at a run's conditions and with these `values`. A failure names the row."""
    try:
        return access.assign(problem, {**data.at(run), **values}).solve(start)
    except access.UNSOLVED as error:
        raise type(error)(f"{data.source}, row {data.rows[run]}: {error}") from None


class Regression:
    """The model against the data. Arrays have a row for each run and a column for each output."""

    def __init__(self, problem: Problem, data: Measurements, paths: Sequence[str]) -> None:
        self.data, self.paths, self.outputs = data, list(paths), list(data.readings)
        self.measured = np.array(list(data.readings.values()), dtype=float).T
        self.known = np.isfinite(self.measured)
        self.temperatures = [name for name in self.outputs if access.unit(problem, name) == "K"]
        self.weighing = {name: self._weighing(name) for name in self.outputs}
        self.scales = np.column_stack(
            [self.weighing[name].width(column) for name, column in data.readings.items()]
        )
        self.solves = 0
        self.outcomes: dict[int, Outcome] = {}
        self._slopes: dict[int, np.ndarray] = {}  # of each of those outcomes
        self._problem = problem

    def _weighing(self, name: str) -> Scatter:
        """What the errors of an output are divided by."""
        usual = (KELVIN_SCALE, False) if name in self.temperatures else (1.0, True)
        size, relative = self.data.uncertainties.get(name, usual)
        least = _SMALLEST_SCALE * np.nanmean(np.abs(self.data.readings[name])) or 1.0
        return Scatter(size, size * float(least)) if relative else Scatter(0.0, size)

    def predict(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        return np.array([access.read(self._solve(values, run), self.outputs) for run in runs])

    def residuals(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        """The weighted error of each reading of these runs."""
        errors = (self.predict(values, runs) - self.measured[runs]) / self.scales[runs]
        return errors[self.known[runs]]

    def slopes(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        """The derivatives of `predict`, with the parameters on a last axis."""
        slopes = np.array([self._differentiate(values, run) for run in runs])
        if not np.isfinite(slopes).all():
            raise SolveError("A derivative is not finite. Move any parameter off zero.")
        return slopes

    def jacobian(self, values: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        """The derivatives of `residuals`."""
        return (self.slopes(values, runs) / self.scales[runs, :, None])[self.known[runs]]

    def _differentiate(self, values: np.ndarray, run: int) -> np.ndarray:
        outcome = self._solve(values, run)
        if run not in self._slopes:
            self._slopes[run] = access.differentiate(outcome, self.outputs, self.paths)
        return self._slopes[run]

    def _solve(self, values: np.ndarray, run: int) -> Outcome:
        wanted = dict(zip(self.paths, values.tolist(), strict=True))
        start = self.outcomes.get(run)
        if start and all(start.problem.parameters[path] == wanted[path] for path in wanted):
            return start
        self.solves += 1
        start = start or self.outcomes.get(run - 1)
        self.outcomes[run] = solve_run(self._problem, self.data, run, wanted, start)
        self._slopes.pop(run, None)
        return self.outcomes[run]
