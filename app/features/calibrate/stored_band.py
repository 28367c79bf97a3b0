"""The `[calibrate.band]` table, in which a fitted case keeps the uncertainty of its fit."""

import math
from typing import Any

import numpy as np

from vanecycle.cases.case import BaseCase
from vanecycle.features.calibrate.table import BandSection
from vanecycle.features.shared import values
from vanecycle.solvers.errors import InputError
from vanecycle.studies.calibrate.band import FitBand, Scatter

_KEY = "calibrate.band"
_AGAIN = f"Calibrate again, or remove [{_KEY}]."
_SAVED = 1e-3  # of a value, by which writing it into a case may have rounded it


def band_table(band: FitBand, case: BaseCase) -> dict[str, Any]:
    """The table, with each figure as text in SI."""
    # The effects of correlated parameters nearly cancel, and the digits must survive that.
    weakest = max(np.linalg.eigvalsh(band.correlation)[0], 1e-12)
    digits = 4 - math.floor(math.log10(weakest))

    def written(name: str, value: float, digits: int = 6) -> str | float:
        number, unit = f"{value:.{digits}g}", values.unit_of(case, name).symbol
        return f"{number} {unit}" if unit else float(number)

    return {
        "confidence": band.confidence,
        "correlation": band.correlation.round(digits).tolist(),
        "parameters": {
            path: {"value": written(path, value), "width": written(path, width, digits)}
            for (path, value), width in zip(band.values.items(), band.widths, strict=True)
        },
        "scatter": {
            name: {"share": float(f"{each.share:.4g}"), "least": written(name, each.least, 4)}
            for name, each in band.scatter.items()
        },
        "ranges": {
            path: {"min": written(path, low), "max": written(path, high)}
            for path, (low, high) in band.ranges.items()
        },
    }


def read_band(case: BaseCase) -> FitBand:
    """Refuse a band that is no longer this case's. What the case now lacks is passed over."""
    section = case.document.study(_KEY, BandSection)
    problem, quantity = case.problem, case.document.reader.quantity
    fitted, widths = {}, []
    with case.document.located():
        for path, stated in section.parameters.items():
            if path not in problem.parameters or path in (*problem.free, *problem.links):
                raise InputError(f"{path} was fitted, but is no longer given. {_AGAIN}")
            key = f"{_KEY}.parameters.{path}"
            fitted[path] = value = quantity(stated.value, case.unit(path), f"{key}.value")
            widths.append(_width(case, path, stated.width, f"{key}.width"))
            if abs(problem.parameters[path] - value) > max(widths[-1], _SAVED * abs(value)):
                raise InputError(f"{path} is no longer near its fitted value. {_AGAIN}")
        if [len(row) for row in section.correlation] != [len(fitted)] * len(fitted):
            message = f"needs a row and a column for each parameter. {_AGAIN}"
            raise InputError(message, f"{_KEY}.correlation")
        scatter = {
            name: Scatter(
                each.share, _width(case, name, each.least, f"{_KEY}.scatter.{name}.least")
            )
            for name, each in section.scatter.items()
            if name in problem.units
        }
        ranges = {
            path: values.read_bounds(case, path, stated, f"{_KEY}.ranges.{path}")
            for path, stated in section.ranges.items()
            if path in problem.units
        }
    correlation = np.array(section.correlation)
    return FitBand(section.confidence, fitted, np.array(widths), correlation, scatter, ranges)


def _width(case: BaseCase, name: str, written: Any, key: str) -> float:
    return case.document.reader.quantity(written, values.unit_of(case, name, difference=True), key)
