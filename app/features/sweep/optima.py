"""The optimal designs of a re-optimised sweep, as tables and as figures."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from vanecycle.features.sweep.figures import figures
from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot, TableBlock
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.scales import Scales
from vanecycle.studies.optimize.result import ActiveLimit
from vanecycle.studies.sweep.result import Sweep

_MOST_DESIGN_PLOTS = 12
_MARKERS = "os^Dv<>p"


def active_text(sweep: Sweep, row: int) -> str:
    """The limits that hold one row's optimum, the costliest first."""
    return "; ".join(map(_named, sweep.active.get(row, ())))


def _named(limit: ActiveLimit) -> str:
    return limit.label if limit.kind == "buildability" else f"{limit.label} ({limit.side})"


def limits_table(sweep: Sweep, scales: Scales) -> TableBlock:
    """How many optima each limit holds, and the range of what it costs them."""
    (goal,) = sweep.objectives
    costs = defaultdict(list)
    for limits in sweep.active.values():
        for limit in limits:
            costs[_named(limit), limit.name].append(scales.slope(goal, limit.name, limit.cost))
    rows = [
        (
            label,
            str(len(each)),
            " to ".join(dict.fromkeys(f"{end:.3g}" for end in (min(each), max(each)))),
            f"{scales.unit(goal)} per {scales.unit(name) or 'unit'}".strip(),
        )
        for (label, name), each in sorted(costs.items(), key=lambda pair: -len(pair[1]))
    ]
    header = "active limit", "points", f"its cost in {goal}", "unit"
    return TableBlock("Active limits", header, rows, leading=True)


def with_designs(sweep: Sweep, scales: Scales) -> Figures:
    """A sweep's figures, led by those of the objective, the active limits and each variable.

    A variable that is the same at every point is not drawn.
    """
    floats = {path: column for path, column in sweep.design.items() if column.dtype == float}
    numbers = [p for p, at in floats.items() if np.nanstd(at) > 1e-9 * np.nanmax(np.abs(at))]
    columns = sweep.objectives | {path: sweep.design[path] for path in numbers[:_MOST_DESIGN_PLOTS]}
    plots: dict[str, Plot] = {}
    for name, column in columns.items():
        drawn = figures(replace(sweep, outputs={name: column}, margins={}), scales).plots
        plots |= {key: plot._replace(title=f"Optimal {name}") for key, plot in drawn.items()}
        if name in sweep.objectives and any(sweep.active.values()):
            plots["active"] = Plot("Active limits", partial(_draw_active, sweep, scales))
    usual = figures(replace(sweep, margins={}), scales)
    others = {key: plot for key, plot in usual.plots.items() if key not in plots}
    return usual._replace(plots=plots | others)


def _draw_active(sweep: Sweep, scales: Scales, chart: Chart) -> None:
    """Where each limit is active: on the plane of two paths, or else along one, or the rows."""
    rows = defaultdict(list)
    for row, limits in sweep.active.items():
        for limit in limits:
            rows[_named(limit).removeprefix("machine.")].append(row)
    names = sorted(rows, key=lambda name: -len(rows[name]))
    paths = [path for path, column in sweep.inputs.items() if len(set(column.tolist())) > 1]
    if len(paths) > 2 or not paths or any(sweep[path].dtype.kind not in "fi" for path in paths):
        places, labels = [np.arange(1, len(sweep) + 1)], ["Row"]
    else:
        places = [scales.value(path, sweep[path]) for path in paths]
        labels = [scales.label(path) for path in paths]
    chart.x.label = labels[0]
    if len(places) == 1:
        for level, name in enumerate(names):
            chart.dots(places[0], np.full(len(sweep), level), palette.RULE, size=2.5)
            chart.dots(places[0][rows[name]], [level] * len(rows[name]), palette.BLUE)
        marks.name_rows(chart, names)
        return
    x, y = places
    chart.dots(x, y, palette.FAINT, size=1)
    for index, (name, colour) in enumerate(zip(names, palette.SERIES, strict=False)):
        style = {"marker": _MARKERS[index], "size": 5 + 3 * index, "face": "none"}
        chart.dots(x[rows[name]], y[rows[name]], colour, label=name, **style)
    chart.y.label = labels[1]
    chart.x.margin = chart.y.margin = 0.08
    chart.x.grid = chart.y.grid = False
    chart.legend_from = 1
