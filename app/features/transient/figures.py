"""The figures of a transient: its end values and its histories."""

from functools import partial

from vanecycle.presenting.blocks import Figures, Plot
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales, clock, words
from vanecycle.studies.transient.result import MEAN, Transient


def figures(found: Transient, scales: Scales) -> Figures:
    ends = found.outputs
    tiles = [scales.tile("time", ends["time"], f"until {found.ended}")]
    if found.steps is None:
        shown = headlines(found.histories)[:4]
        tiles += [scales.tile(name, ends[name], "at the end") for name in shown]
    else:
        speeds = [name for name in found.histories if name.endswith("shaft.speed")]
        tiles += [scales.tile(name, ends[name], "at the end") for name in speeds]
        means = [name for name in found.periods if name not in ("time", *speeds)]
        for name in headlines(means)[:3]:
            tiles.append(scales.tile(name, ends[MEAN + name], "over the last period"))
    plots = {
        f"history.{name}": Plot(words(name), partial(_draw_history, found, name, scales))
        for name in found.shown or headlines(found.histories, scales.own)
    }
    return Figures(tiles, plots)


def _draw_history(found: Transient, name: str, scales: Scales, chart: Chart) -> None:
    unit, seconds = clock(found.times[-1])
    chart.line(found.times / seconds, scales.value(name, found.histories[name]), label="instant")
    if name in found.periods:
        times = found.periods["time"] / seconds
        means = scales.value(name, found.periods[name])
        chart.dots(times, means, size=2.5, label="mean of the period just ended")
    chart.x.margin = 0.01
    chart.x.label = f"Time [{unit}]"
    chart.y.label = scales.label(name, words(name))
