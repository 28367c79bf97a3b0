"""Each exchanger's T–Q diagram, with its pinch."""

from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.flowsheet import layout_of
from vanecycle.presenting.scales import Scales
from vanecycle.systems.problem import Outcome


class Profile(NamedTuple):
    """Both sides' temperatures against the heat passed, from the exchanger's cold end."""

    heat: np.ndarray
    hot: np.ndarray
    cold: np.ndarray


def profiles(outcome: Outcome) -> dict[str, Profile]:
    """Of each part whose other side the case describes. The zones' ends are points."""
    solution, layout, found = outcome.solution, layout_of(outcome), {}
    for name in layout.profiles if layout else ():
        paths = (f"{name}.profile.{index}" for index in count())
        points = list(takewhile(lambda path: f"{path}.heat" in solution, paths))
        rows = [[solution[f"{point}.{field}"] for field in Profile._fields] for point in points]
        if distinct := list(dict.fromkeys(map(tuple, rows))):
            found[name] = Profile(*np.transpose(distinct))
    return found


def draw(profile: Profile, scales: Scales, chart: Chart) -> None:
    heat = scales.value("heat", profile.heat)
    hot, cold = (scales.value("temperature", side) for side in (profile.hot, profile.cold))
    chart.line(heat, hot, palette.ORANGE, label="Hot side")
    chart.line(heat, cold, palette.BLUE, label="Cold side")
    chart.band(heat, hot, cold, palette.ORANGE, alpha=0.06)
    at = np.argmin(hot - cold)
    label = f"Pinch, {scales.text('pinch', profile.hot[at] - profile.cold[at])}"
    ends = heat[[at, at]], [cold[at], hot[at]]
    chart.line(*ends, palette.INK, label=label, width=1, marker="o", size=3.5)
    chart.x.label = scales.label("heat", "Heat, from the cold end")
    chart.y.label = scales.label("temperature", "Temperature")
