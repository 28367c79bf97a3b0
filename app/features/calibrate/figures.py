"""The figures of a calibration: the model against the bench."""

from functools import partial

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Axes, Figures, Plot, Tile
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


def _draw_parity(fit: Calibration, name: str, scales: Scales, axes: Axes) -> None:
    comparison, band = fit.comparisons[name], fit.predictions[name]
    measured = scales.value(name, comparison.measured)
    low, high = scales.value(name, band.low), scales.value(name, band.high)
    axes.vlines(measured, low, high, color=palette.BLUE, alpha=0.3, linewidth=1)
    for model, label, style in (
        (comparison.before, "Before", {"color": palette.FAINT, "markersize": 4}),
        (comparison.fitted, "Fitted", {"color": palette.BLUE, "markersize": 4}),
        (
            comparison.left_out,
            "Left out",
            {"color": palette.ORANGE, "fillstyle": "none", "markersize": 7},
        ),
    ):
        if np.isfinite(model).any():
            axes.plot(measured, scales.value(name, model), "o", label=label)[0].update(style)
    across, upwards = axes.get_xlim(), axes.get_ylim()
    ends = np.array([min(across[0], upwards[0]), max(across[1], upwards[1])])
    axes.plot(ends, ends, color=palette.FAINT, linewidth=1, zorder=1)
    axes.set(xlim=ends, ylim=ends)
    axes.set(xlabel=scales.label(name, "Measured"), ylabel=scales.label(name, "Model"))
    marks.legend(axes)
