"""A calibration from end to end: fit, judge the fit, and say what not to trust."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.studies import access
from vanecycle.studies.calibrate import doubts
from vanecycle.studies.calibrate.band import FitBand, Scatter
from vanecycle.studies.calibrate.confidence import Confidence, confidence, interval
from vanecycle.studies.calibrate.fitting import Fitter
from vanecycle.studies.calibrate.priors import Prior, Priors
from vanecycle.studies.calibrate.regression import Measurements, Regression
from vanecycle.studies.calibrate.result import Calibration, Comparison
from vanecycle.systems import description
from vanecycle.systems.problem import Problem

_LEAVE_ONE_OUT_LOOSENING = 30  # its errors are wanted to two digits only


def calibrate(
    problem: Problem,
    data: Measurements,
    bounds: Mapping[str, tuple[float, float]],
    level: float = 0.95,
    on_step: Callable[[int], None] = lambda solves: None,
    *,
    priors: Mapping[str, Prior] = {},
    leave_one_out: bool = True,
    on_warning: Callable[[str], None] = lambda warning: None,
) -> Calibration:
    """Fit the parameters that have `bounds`, starting from the problem's own values.

    `on_warning` hears what is amiss before the fit begins. The result repeats it.
    """
    _check(problem, data, bounds)
    paths, runs = list(bounds), list(range(len(data.rows)))
    regression = Regression(problem, data, paths)
    initial = np.array([problem.parameters[p] for p in paths])
    before = regression.predict(initial, runs)
    fitter, start = _fitter(regression, initial, bounds, priors, on_step)
    warnings = list(doubts.unmoved_columns(fitter, start))
    for warning in warnings:
        on_warning(warning)
    # Stated uncertainties hold even if the residuals happen to be smaller; nor is the model exact.
    least = 1.0 if data.uncertainties else 0.1 * problem.tolerance
    fitter, best, obstacle = fitter.weighed_fit(start, runs, problem.tolerance, least)
    fitted, slopes = regression.predict(best, runs), regression.slopes(best, runs)
    jacobian, residuals = fitter.jacobian(best, runs) * fitter.sizes, fitter.residuals(best, runs)
    output_of = np.nonzero(regression.known)[1]
    judged = confidence(jacobian, residuals, output_of, least**2, level, fitter.priors.weight**2)
    warnings += [f"The fit may not be the best. {obstacle}"] if obstacle else []
    warnings += doubts.fit_warnings(fitter, best, judged)
    warnings += doubts.stray_readings(regression, fitted)
    warnings += doubts.model_warnings(regression)
    left_out = np.full(fitted.shape, np.nan)
    if leave_one_out:
        left_out = fitter.left_out(best, min(_LEAVE_ONE_OUT_LOOSENING * problem.tolerance, 1e-2))
        if np.isnan(left_out).any():
            warnings.append("There is no leave-one-out error, as a row has no fit without it.")
    band = _band(fitter, best, judged, level)
    widths = zip(band.values.items(), (judged.half_widths * fitter.sizes).tolist(), strict=True)
    return Calibration(
        parameters=dict(band.values),
        initial=dict(zip(paths, initial.tolist(), strict=True)),
        intervals={
            path: interval(value, width, degrees, level, _possible(problem, path, bounds[path]))
            for ((path, value), width), degrees in zip(widths, judged.degrees, strict=True)
        },
        confidence=level,
        correlation=judged.correlation,
        conditions={path: np.array(column) for path, column in data.conditions.items()},
        comparisons={
            name: Comparison(regression.measured[:, i], before[:, i], fitted[:, i], left_out[:, i])
            for i, name in enumerate(regression.outputs)
        },
        solves=regression.solves,
        units={
            name: access.unit(problem, name) for name in (*paths, *data.conditions, *data.readings)
        },
        warnings=warnings,
        priors=dict(priors),
        band=band,
        predictions={
            name: band.around(name, fitted[:, i], slopes[:, i])
            for i, name in enumerate(regression.outputs)
        },
    )


def _fitter(
    regression: Regression,
    initial: np.ndarray,
    bounds: Mapping[str, tuple[float, float]],
    priors: Mapping[str, Prior],
    on_step: Callable[[int], None],
) -> tuple[Fitter, np.ndarray]:
    """The fitter, and its start: the case's own values, or a prior's where that rules them out."""
    start, spans = initial.copy(), list(bounds.values())
    believed = Priors.of(priors, regression.paths)
    for place, prior in believed.by_place.items():
        spans[place] = prior.narrowed(*spans[place])
        if prior.relative and start[place] / prior.value <= 0:
            start[place] = prior.value
    low, high = np.array(spans).T
    start = np.clip(start, low, high)
    sizes = _sizes(regression, start, high - low)
    return Fitter(regression, low, high, sizes, on_step, believed), start


def _possible(problem: Problem, path: str, bounds: tuple[float, float]) -> tuple[float, float]:
    """The range of the key itself. One that the fit keeps from being negative is positive too."""
    ranges = (description.bounds(leaf.field) for leaf in problem.leaves if leaf.path == path)
    least, most = (round(end, 15) for end in next(ranges, (-math.inf, math.inf)))
    return max(least, 0.0) if bounds[0] >= 0 else least, most


def _band(fitter: Fitter, best: np.ndarray, judged: Confidence, level: float) -> FitBand:
    regression, widths = fitter.regression, np.sqrt(np.diag(judged.spread))
    weighing = zip(regression.weighing.items(), judged.scatter.tolist(), strict=True)
    return FitBand(
        level,
        dict(zip(regression.paths, best.tolist(), strict=True)),
        widths * fitter.sizes,
        np.clip(judged.spread / np.outer(widths, widths), -1, 1),
        {name: Scatter(half * each.share, half * each.least) for (name, each), half in weighing},
        {
            path: (min(column), max(column))
            for path, column in regression.data.conditions.items()
            if all(isinstance(value, float) for value in column)
        },
    )


def _check(problem: Problem, data: Measurements, bounds: Mapping[str, object]) -> None:
    access.require_inputs(problem, bounds)
    access.require_inputs(problem, data.conditions, structure=True)
    access.require_readable(problem, data.readings)
    for path in bounds:
        if path in data.conditions:
            raise InputError(f"{path} is a column of {data.source}, so it cannot also be fitted.")
    count = sum(int(np.isfinite(column).sum()) for column in data.readings.values())
    if count <= len(bounds):
        raise InputError(
            f"{data.source} has {count} readings, too few to fit {len(bounds)} parameters and "
            "judge the fit. Fit fewer, or measure more."
        )


def _sizes(regression: Regression, start: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Each parameter's own size or, if it starts at zero, the change that would undo the error."""
    runs = list(range(len(regression.measured)))
    slopes = np.linalg.norm(regression.jacobian(start, runs), axis=0)
    error = np.linalg.norm(regression.residuals(start, runs))
    needed = [error / slope if slope and error else 1.0 for slope in slopes]
    return np.minimum(np.where(np.abs(start) > 1e-300, np.abs(start), needed), spans)
