"""A fitted model at new points, with its band, and its errors wherever they were measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vanecycle.studies import access
from vanecycle.studies.calibrate.band import FitBand, Prediction
from vanecycle.studies.calibrate.regression import Measurements, solve_run
from vanecycle.systems.problem import Problem


@dataclass(frozen=True)
class Predictions:
    """Each output's `Prediction` by its name, as arrays in SI. NaN marks a row that failed."""

    by_output: dict[str, Prediction]
    measured: dict[str, np.ndarray] = field(repr=False)  # whatever readings the points came with
    outside: list[list[str]] = field(repr=False)  # each row's conditions beyond the fitted runs'
    warnings: list[str]

    def __getitem__(self, name: str) -> Prediction:
        return self.by_output[name]


def predict(
    problem: Problem, band: FitBand, points: Measurements, outputs: Sequence[str]
) -> Predictions:
    """Solve the fitted `problem` at each of the points, warm from the one before."""
    access.require_inputs(problem, points.conditions, structure=True)
    access.require_readable(problem, outputs)
    table = np.full((len(outputs), len(Prediction._fields), len(points.rows)), np.nan)
    outcome, warnings = None, []
    for run in range(len(points.rows)):
        try:
            outcome = solve_run(problem, points, run, {}, outcome)
            table[:, :, run] = list(band.predict(outcome, outputs).values())
        except access.UNSOLVED as error:
            warnings.append(str(error))
    outside = [band.outside(problem.parameters | points.at(run)) for run in range(len(points.rows))]
    if beyond := dict.fromkeys(path for paths in outside for path in paths):
        warnings.append(
            f"{sum(map(bool, outside))} of {len(outside)} points lie outside the fitted runs, in "
            f"{', '.join(beyond)}. The band does not cover what the model may lack there."
        )
    return Predictions(
        {name: Prediction(*rows) for name, rows in zip(outputs, table, strict=True)},
        {name: np.array(column) for name, column in points.readings.items()},
        outside,
        warnings,
    )
