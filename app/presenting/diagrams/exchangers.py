"""Each exchanger's T–Q diagram, with its pinch."""

from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Axes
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


def draw(profile: Profile, scales: Scales, axes: Axes) -> None:
    heat = scales.value("heat", profile.heat)
    hot, cold = (scales.value("temperature", side) for side in (profile.hot, profile.cold))
    axes.plot(heat, hot, color=palette.ORANGE, label="Hot side")
    axes.plot(heat, cold, color=palette.BLUE, label="Cold side")
    axes.fill_between(heat, hot, cold, color=palette.ORANGE, alpha=0.06, linewidth=0)
    at = np.argmin(hot - cold)
    label = f"Pinch, {scales.text('pinch', profile.hot[at] - profile.cold[at])}"
    axes.plot(
        heat[[at, at]], [cold[at], hot[at]], "o-", color=palette.INK, lw=1, ms=3.5, label=label
    )
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel(scales.label("heat", "Heat, from the cold end"))
    axes.set_ylabel(scales.label("temperature", "Temperature"))
    marks.legend(axes)
