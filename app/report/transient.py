"""The report of a transient: its histories, and the derivatives of their end values."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vanecycle.report.content import Plot, Report, Table
from vanecycle.report.headlines import headlines
from vanecycle.report.labels import Scales, words
from vanecycle.studies.transient.result import Transient
from vanecycle.units import UnitSystem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def report(found: Transient, system: UnitSystem) -> Report:
    scales, ends = Scales(found.units, system), found.outputs
    tiles = [scales.tile("time", ends["time"], f"until {found.ended}")]
    tiles += [scales.tile(name, ends[name], "at the end") for name in headlines(ends)[:4]]
    plots = {
        f"history.{name}": Plot(words(name), partial(_draw_history, found, name, scales))
        for name in found.shown
    }
    rows = [
        (
            name,
            *scales.value(name, np.r_[values[[0, -1]], values.min(), values.max()]),
            scales.unit(name),
        )
        for name, values in found.histories.items()
    ]
    slopes = [
        (name, path, slope)
        for name, row in found.sensitivities.items()
        for path, slope in row.items()
    ]
    tables = [
        Table("Derivatives of end values", ("End value", "By", "Derivative, in SI"), slopes),
        Table("Outputs", ("Output", "Start", "End", "Least", "Greatest", "Unit"), rows),
    ]
    return Report("Transient", tiles, found.warnings, plots, None, tables)


def _clock(duration: float) -> tuple[str, int]:
    """The unit of time that suits a run, and its seconds."""
    if duration >= 7200:
        return "h", 3600
    return ("min", 60) if duration >= 600 else ("s", 1)


def _draw_history(found: Transient, name: str, scales: Scales, axes: "Axes") -> None:
    unit, seconds = _clock(found.times[-1])
    axes.plot(found.times / seconds, scales.value(name, found.histories[name]))
    axes.margins(x=0.01)
    axes.set(xlabel=f"Time [{unit}]", ylabel=scales.label(name, words(name)))
