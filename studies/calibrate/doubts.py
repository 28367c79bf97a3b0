"""The warnings of a calibration: what in the table or in the fit is not to be trusted."""

from collections.abc import Iterator

import numpy as np

from vanecycle.studies import access
from vanecycle.studies.calibrate.confidence import Confidence
from vanecycle.studies.calibrate.fitting import Fitter
from vanecycle.studies.calibrate.regression import KELVIN_SCALE, Regression

_AT_BOUND = 1e-3  # of a parameter's size
_STRAY_SHARE, _STRAY_RATIO = 0.5, 5  # of the median reading, and of the median error
_UNMOVED = 1e-9  # of an output, for a change of each parameter by its own size
_FAR_FROM_PRIOR = 3.0  # standard deviations


def unmoved_columns(fitter: Fitter, start: np.ndarray) -> Iterator[str]:
    """A measured output that no fitted parameter changes can be compared, but not fitted."""
    regression = fitter.regression
    runs = list(range(len(regression.measured)))
    effects = np.abs(regression.slopes(start, runs) * fitter.sizes).max(axis=(0, 2))
    sizes = np.abs(regression.predict(start, runs)).max(axis=0)
    for index in np.flatnonzero(effects <= _UNMOVED * sizes):
        yield (
            f"No fitted parameter changes {regression.outputs[index]}, so that column of "
            f"{regression.data.source} is only compared. To use it, fit a parameter that does."
        )


def fit_warnings(fitter: Fitter, best: np.ndarray, judged: Confidence) -> Iterator[str]:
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
    for index, prior in fitter.priors.by_place.items():
        if (distance := abs(prior.distance(best[index]))) > _FAR_FROM_PRIOR:
            yield (
                f"{paths[index]} ended {distance:.1f} standard deviations from its prior. Check "
                "the prior, or look for an effect that this parameter stands in for."
            )


def stray_readings(regression: Regression, fitted: np.ndarray) -> Iterator[str]:
    """A reading far from the fit, where the rest are near, is more likely a slip than a run."""
    for index, name in enumerate(regression.outputs):
        runs = np.flatnonzero(regression.known[:, index])
        model, measured = fitted[runs, index], regression.measured[runs, index]
        usual = KELVIN_SCALE if name in regression.temperatures else np.median(np.abs(measured))
        errors = np.abs(measured - model) / (usual or 1.0)
        strays = runs[errors > max(_STRAY_SHARE, _STRAY_RATIO * float(np.median(errors)))]
        if strays.size:
            more = f" (and {strays.size - 1} more)" if strays.size > 1 else ""
            yield (
                f"Row {regression.data.rows[strays[0]]}{more}: {name} is far further from the fit "
                "than in the other rows. Check that it is a true reading, in the column's unit."
            )


def model_warnings(regression: Regression) -> list[str]:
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
