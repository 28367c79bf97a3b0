"""The plots of a cycle: T–s with the dome, and each exchanger's T–Q with its pinch."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vanecycle.components.fluids import Fluid
from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Plot, TableBlock
from vanecycle.presenting.diagrams import isobars
from vanecycle.presenting.scales import Scales, words
from vanecycle.reading.units import UnitSystem
from vanecycle.systems.fluid import make_fluid
from vanecycle.systems.problem import Outcome
from vanecycle.systems.rankine.description import Cycle
from vanecycle.systems.rankine.diagrams import Profile, StatePoint, profiles, state_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNITS = {
    "pressure": "Pa",
    "temperature": "K",
    "enthalpy": "J/kg",
    "entropy": "J/(kg*K)",
    "quality": "",
    "heat": "W",
    "pinch": "K",
}
_STRAIGHT_INTO = "pump outlet", "valve outlet", "expander outlet"  # the path there is not known
_CROWDED = 0.06  # of the diagram: points nearer than this share one label


def plots(outcome: Outcome, system: UnitSystem, start: Outcome | None = None) -> dict[str, Plot]:
    """Nothing if it is no cycle. The loop of a `start` is drawn behind, for comparison."""
    cycle, scales = outcome.problem.system, Scales(_UNITS, system)
    if not isinstance(cycle, Cycle):
        return {}
    note = "Numbered as in the table of state points."
    if _fluid(outcome).maximum_saturation_temperature:
        note += " The dome ends where the fluid's data do."
    draw = partial(_draw_cycle, outcome, start, scales)
    found = {"ts": Plot("Temperature and entropy", draw, note)}
    for name, profile in profiles(outcome).items():
        found[f"tq.{name}"] = Plot(words(name), partial(_draw_exchanger, profile, scales))
    return found


def tables(outcome: Outcome, system: UnitSystem) -> list[TableBlock]:
    if not isinstance(outcome.problem.system, Cycle):
        return []
    scales, names = Scales(_UNITS, system), StatePoint._fields[1:]
    rows = [
        (f"{number}. {words(point.name)}", *map(scales.value, names, point[1:]))
        for number, point in enumerate(state_points(outcome), 1)
    ]
    return [TableBlock("State points", ("", *(scales.label(n, words(n)) for n in names)), rows)]


def _fluid(outcome: Outcome) -> Fluid:
    assert isinstance(outcome.problem.system, Cycle)
    return make_fluid(outcome.problem.system.fluid)


def _shown(points: np.ndarray, scales: Scales) -> np.ndarray:
    return np.array(
        [scales.value("entropy", points[:, 0]), scales.value("temperature", points[:, 1])]
    )


def _loop(outcome: Outcome) -> np.ndarray:
    points = state_points(outcome)
    legs = [
        np.array([(each.entropy, each.temperature) for each in (start, end)])
        if end.name in _STRAIGHT_INTO
        else isobars.isobar(_fluid(outcome), start, end)
        for start, end in zip(points, [*points[1:], points[0]], strict=True)
    ]
    return np.vstack(legs)


def _draw_cycle(outcome: Outcome, start: Outcome | None, scales: Scales, axes: "Axes") -> None:
    loop = _loop(outcome)
    coldest, span = loop[:, 1].min(), np.ptp(loop[:, 1])
    liquid, vapour = isobars.dome(_fluid(outcome), coldest - 0.2 * span)
    axes.fill(
        *_shown(np.vstack([liquid, vapour[::-1]]), scales), color=palette.RULE, alpha=0.5, lw=0
    )
    for edge, label in ((liquid, f"Saturated {_fluid(outcome).name}"), (vapour, None)):
        axes.plot(*_shown(edge, scales), color=palette.FAINT, linewidth=1.1, label=label)
    if start is not None:
        axes.plot(*_shown(_loop(start), scales), "--", color=palette.MUTED, lw=1, label="Start")
    axes.plot(*_shown(loop, scales), color=palette.BLUE, label="Optimum" if start else "Cycle")
    axes.fill(*_shown(loop, scales), color=palette.BLUE, alpha=0.08, linewidth=0)
    points = _shown(np.array([(p.entropy, p.temperature) for p in state_points(outcome)]), scales)
    axes.plot(*points, "o", color=palette.BLUE, markeredgecolor="white")
    axes.margins(0.08)
    axes.set_ylim(bottom=scales.value("temperature", liquid[0, 1]))
    _number(axes, points.T)
    axes.set_xlabel(scales.label("entropy", "Entropy"))
    axes.set_ylabel(scales.label("temperature", "Temperature"))
    marks.legend(axes)


def _number(axes: "Axes", points: np.ndarray) -> None:
    size = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    labels: dict[int, list[str]] = {}
    for index, point in enumerate(points):
        near = (first for first in labels if np.hypot(*(point - points[first]) / size) < _CROWDED)
        labels.setdefault(next(near, index), []).append(str(index + 1))
    for index, numbers in labels.items():
        right = points[index, 0] > points[:, 0].mean()
        side, align = (6, "left") if right else (-5, "right")
        text = ", ".join(numbers)
        marks.note(axes, text, points[index], (side, 3), ha=align, color=palette.BLUE)


def _draw_exchanger(profile: Profile, scales: Scales, axes: "Axes") -> None:
    heat = scales.value("heat", profile.heat)
    hot, cold = (scales.value("temperature", side) for side in (profile.hot, profile.cold))
    axes.plot(heat, hot, color=palette.ORANGE, label="Hot side")
    axes.plot(heat, cold, color=palette.BLUE, label="Cold side")
    axes.fill_between(heat, hot, cold, color=palette.ORANGE, alpha=0.06, linewidth=0)
    at = np.argmin(hot - cold)
    label = f"Pinch, {scales.text('pinch', profile.pinch)}"
    axes.plot(
        heat[[at, at]], [cold[at], hot[at]], "o-", color=palette.INK, lw=1, ms=3.5, label=label
    )
    axes.set_xlabel(scales.label("heat", "Heat, from the cold end"))
    axes.set_ylabel(scales.label("temperature", "Temperature"))
    marks.legend(axes)
