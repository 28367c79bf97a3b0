"""A calibration from end to end: fit, judge the fit, and say what not to trust."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from vanecycle.solvers.errors import InputError
from vanecycle.studies import access
from vanecycle.studies.calibrate.confidence import Confidence, confidence
from vanecycle.studies.calibrate.fitting import Fitter
from vanecycle.studies.calibrate.regression import Measurements, Regression
from vanecycle.studies.calibrate.result import Calibration, Comparison
from vanecycle.systems.problem import Problem

_AT_BOUND = 1e-3  # of a parameter's size
_STRAY_SHARE, _STRAY_RATIO = 0.5, 5  # of the median reading, and of the median error
_LEAVE_ONE_OUT_LOOSENING = 30  # its errors are wanted to two digits only


def calibrate(
    problem: Problem,
    data: Measurements,
    bounds: Mapping[str, tuple[float, float]],
    level: float = 0.95,
    on_step: Callable[[int], None] = lambda solves: None,
) -> Calibration:
    """Fit the parameters that have `bounds`, starting from the problem's own values."""
    _check(problem, data, bounds)
    paths, runs = list(bounds), list(range(len(data.rows)))
    regression = Regression(problem, data, paths)
    initial = np.array([problem.parameters[p] for p in paths])
    low, high = np.array(list(bounds.values())).T
    start, before = np.clip(initial, low, high), regression.predict(initial, runs)
    fitter = Fitter(regression, low, high, _sizes(regression, start, high - low), on_step)
    best, obstacle = fitter.fit(start, runs, problem.tolerance)
    fitted = regression.predict(best, runs)
    jacobian, residuals = (
        regression.jacobian(best, runs) * fitter.sizes,
        regression.residuals(best, runs),
    )
    # Stated uncertainties hold even if the residuals happen to be smaller; nor is the model exact.
    floor = 1.0 if data.uncertainties else (0.1 * problem.tolerance) ** 2
    judged = confidence(jacobian, residuals, np.nonzero(regression.known)[1], floor, level)
    half = judged.half_widths * fitter.sizes
    warnings = [f"The fit may not be the best. {obstacle}"] if obstacle else []
    warnings += _fit_warnings(fitter, best, judged)
    warnings += _stray_readings(regression, fitted)
    warnings += _model_warnings(regression)
    left_out = fitter.left_out(best, min(_LEAVE_ONE_OUT_LOOSENING * problem.tolerance, 1e-2))
    if np.isnan(left_out).any():
        warnings.append("There is no leave-one-out error, as a row has no fit without it.")
    return Calibration(
        parameters=dict(zip(paths, best.tolist(), strict=True)),
        initial=dict(zip(paths, initial.tolist(), strict=True)),
        intervals={
            path: (float(value - width), float(value + width))
            for path, value, width in zip(paths, best, half, strict=True)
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


def _fit_warnings(fitter: Fitter, best: np.ndarray, judged: Confidence) -> Iterator[str]:
    paths = fitter.regression.paths
    for index in judged.idle:
        yield f"{paths[index]} has no effect on what was measured, so it is not fitted."
    for group in judged.confounded:
        yield (
            f"The data cannot tell {' and '.join(paths[index] for index in group)} apart: a change "
            "in one is made up by the rest. Fit fewer of them, or measure at other conditions."
        )
    explained = {*judged.idle, *(index for group in judged.confounded for index in group)}
    for index, path in enumerate(paths):
        room = min(best[index] - fitter.low[index], fitter.high[index] - best[index])
        width = judged.half_widths[index] * fitter.sizes[index]
        if index not in judged.idle and room < _AT_BOUND * fitter.sizes[index]:
            yield (
                f"{path} ended on a bound, so the intervals are only a guide. The model may lack "
                "an effect that this parameter stands in for."
            )
        elif index not in explained and width > abs(best[index]):
            yield f"The data hardly fix {path}: its interval is wider than its value."


def _stray_readings(regression: Regression, fitted: np.ndarray) -> Iterator[str]:
    """A reading far from the fit, where the rest are near, is more likely a slip than a run."""
    for index, name in enumerate(regression.outputs):
        runs = np.flatnonzero(regression.known[:, index])
        model, measured = fitted[runs, index], regression.measured[runs, index]
        errors = np.abs(measured - model) / (np.median(np.abs(measured)) or 1.0)
        strays = runs[errors > max(_STRAY_SHARE, _STRAY_RATIO * float(np.median(errors)))]
        if strays.size:
            more = f" (and {strays.size - 1} more)" if strays.size > 1 else ""
            yield (
                f"Row {regression.data.rows[strays[0]]}{more}: {name} is far further from the fit "
                "than in the other rows. Check that it is a true reading, in the column's unit."
            )


def _model_warnings(regression: Regression) -> list[str]:
    """The solves' warnings. Those that differ only in their numbers are told once."""
    kinds: dict[str, list[tuple[int | str, str]]] = {}
    for run, outcome in regression.outcomes.items():
        for warning in outcome.warnings:
            alike = kinds.setdefault(access.warning_kind(warning), [])
            alike.append((regression.data.rows[run], warning))
    return [
        f"Row {row}{f' (and {len(more)} more)' if more else ''}: {warning}"
        for (row, warning), *more in kinds.values()
    ]
