"""The figures of a calibration: the model against the bench."""

from functools import partial

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Figures, Plot, Tile
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.scales import Scales, rounded, words
from vanecycle.studies.calibrate.result import Calibration


def figures(fit: Calibration, scales: Scales) -> Figures:
    tiles = [_error_tile(fit, name, scales) for name in fit.comparisons]
    note = (
        f"Each bar is the {100 * fit.confidence:g}% band of a prediction, and should cross the "
        "line. A row left out is predicted by a fit to all the others."
    )
    plots = {
        f"parity.{name}": Plot(words(name), partial(_draw_parity, fit, name, scales), note)
        for name in fit.comparisons
    }
    return Figures([*tiles, Tile("Solves", str(fit.solves))], plots)


def _error_tile(fit: Calibration, name: str, scales: Scales) -> Tile:
    unit, errors = "%", [100 * error for error in fit.errors[name].values()]
    if fit.units[name] == "K":
        unit = f" {scales.unit(name)}"
        errors = [scales.change(name, error) for error in fit.absolute_errors[name].values()]
    before, fitted, left_out = (rounded(error, 3) for error in errors)
    note = f"from {before}{unit}" + (f"; leave-one-out {left_out}{unit}" if errors[2] >= 0 else "")
    return Tile(f"{words(name)}: RMS error", fitted, unit.strip(), note)


def _draw_parity(fit: Calibration, name: str, scales: Scales, chart: Chart) -> None:
    comparison, band = fit.comparisons[name], fit.predictions[name]
    measured = scales.value(name, comparison.measured)
    low, high = scales.value(name, band.low), scales.value(name, band.high)
    ends = np.column_stack([low, high, np.full(len(measured), np.nan)]).ravel()
    chart.line(np.repeat(measured, 3), ends, palette.BLUE, alpha=0.3, width=1, layer=1)
    for model, label, colour, size, face in (
        (comparison.before, "Before", palette.FAINT, 4, None),
        (comparison.fitted, "Fitted", palette.BLUE, 4, None),
        (comparison.left_out, "Left out", palette.ORANGE, 7, "none"),
    ):
        if np.isfinite(model).any():
            chart.dots(
                measured, scales.value(name, model), colour, label=label, size=size, face=face
            )
    ends = np.array([chart.limits().min(), chart.limits().max()])
    chart.line(ends, ends, palette.FAINT, width=1, layer=1)
    chart.x.start, chart.x.end = chart.y.start, chart.y.end = ends
    chart.x.label = scales.label(name, "Measured")
    chart.y.label = scales.label(name, "Model")
