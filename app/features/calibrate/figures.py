"""The figures of a calibration: the model against the bench."""

from functools import partial

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Axes, Figures, Plot, Tile
from vanecycle.presenting.scales import Scales, rounded, words
from vanecycle.studies.calibrate.result import Calibration, Comparison

_BAND = 0.05


def figures(fit: Calibration, scales: Scales) -> Figures:
    tiles = [
        Tile(
            f"{words(name)}: RMS error",
            rounded(100 * errors["fitted"], 3),
            "%",
            f"from {rounded(100 * errors['before'], 3)}%; "
            f"leave-one-out {rounded(100 * errors['leave_one_out'], 3)}%",
        )
        for name, errors in fit.errors.items()
    ]
    plots = {
        f"parity.{name}": Plot(
            words(name),
            partial(_draw_parity, comparison, name, scales),
            f"The band is ±{_BAND:.0%}. A row left out is predicted by a fit to all the others.",
        )
        for name, comparison in fit.comparisons.items()
    }
    return Figures([*tiles, Tile("Solves", str(fit.solves))], plots)


def _draw_parity(comparison: Comparison, name: str, scales: Scales, axes: Axes) -> None:
    measured = scales.value(name, comparison.measured)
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
    # The band is a share of the SI value, as the errors are: °F has a zero of its own.
    band = _BAND * (ends - scales.value(name, 0.0))
    axes.fill_between(ends, ends - band, ends + band, color=palette.BLUE, alpha=0.07, linewidth=0)
    axes.plot(ends, ends, color=palette.FAINT, linewidth=1, zorder=1)
    axes.set(xlim=ends, ylim=ends)
    axes.set(xlabel=scales.label(name, "Measured"), ylabel=scales.label(name, "Model"))
    marks.legend(axes)
