"""A circuit on the T–s and the p–h diagram, with the dome if it is near."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Axes
from vanecycle.presenting.diagrams import isobars
from vanecycle.presenting.flowsheet import JUNCTION, Circuit
from vanecycle.presenting.scales import Scales, words

_PARTING = JUNCTION, "separator"  # where flows meet or part, at one pressure
_HEATED = "side", "heater", "cooler", "pipe", *_PARTING  # through all others the path is not known
_CROWDED = 0.05  # of the diagram: points nearer than this share one label
_LETTER = np.array([0.021, 0.062])  # about the size of a figure, as shares of the diagram
_GAP = np.full((1, len(isobars.COLUMNS)), np.nan)


@dataclass
class Curves:
    """What both diagrams of a circuit show, as rows of `isobars.COLUMNS`."""

    circuit: Circuit
    kinds: dict[str, str]

    @cached_property
    def points(self) -> np.ndarray:
        return np.array([isobars.row(line.state) for line in self.circuit.numbered])

    @cached_property
    def paths(self) -> tuple[np.ndarray, np.ndarray]:
        """Through the parts; and where flows mix or part. A row of NaN lifts the pen."""
        entering, leaving = defaultdict(list), defaultdict(list)
        for line in self.circuit.lines:
            entering[line.end].append(line.state)
            leaving[line.start].append(line.state)
        through, mixing = [_GAP], [_GAP]
        for stop in self.circuit.stops:
            kind = self.kinds[stop]
            ends = leaving[stop][:1] if kind == JUNCTION else leaving[stop]
            for start, end in ((start, end) for start in entering[stop] for end in ends):
                leg = np.array([isobars.row(start), isobars.row(end)])
                if np.allclose(leg[0], leg[1], rtol=1e-9):
                    continue
                if kind in _HEATED:
                    leg = isobars.isobar(self.circuit.fluid, start, end)
                path = mixing if kind in _PARTING else through
                path += [leg] if np.allclose(path[-1][-1], leg[0]) else [_GAP, leg]
        return np.vstack(through)[2:], np.vstack(mixing)[2:]

    @cached_property
    def has_dome(self) -> bool:
        return isobars.is_near_dome(self.circuit.fluid, [line.state for line in self.circuit.lines])

    @cached_property
    def dome(self) -> tuple[np.ndarray, np.ndarray]:
        fluid: Any = self.circuit.fluid
        temperatures = self.points[:, 1]
        return isobars.dome(fluid, temperatures.min() - max(0.2 * np.ptp(temperatures), 5))


def draw(
    curves: Curves, start: Curves | None, names: tuple[str, str], scales: Scales, axes: Axes
) -> None:
    """The quantities of these `names`, across and up. A `start` is drawn behind, to compare."""

    def shown(rows: np.ndarray) -> np.ndarray:
        return np.array([scales.value(n, rows[:, isobars.COLUMNS.index(n)]) for n in names])

    circuit, (through, mixing) = curves.circuit, curves.paths
    if curves.has_dome:
        liquid, vapour = curves.dome
        axes.fill(*shown(np.vstack([liquid, vapour[::-1]])), color=palette.RULE, alpha=0.5, lw=0)
        for edge, label in (
            (liquid, f"Saturated {marks.short(circuit.fluid.name)}"),
            (vapour, None),
        ):
            axes.plot(*shown(edge), color=palette.FAINT, linewidth=1.1, label=label)
    if start is not None:
        axes.plot(*shown(start.paths[0]), "--", color=palette.MUTED, lw=1, label="Start")
    label = "Optimum" if start else "Cycle" if circuit.is_closed else "Flow"
    axes.plot(*shown(through), color=palette.BLUE, label=label)
    if len(mixing):
        axes.plot(*shown(mixing), ":", color=palette.BLUE, lw=1.3, label="Mixing or parting")
    elif circuit.is_closed and np.isfinite(through).all():
        axes.fill(*shown(through), color=palette.BLUE, alpha=0.08, linewidth=0)
    points = shown(curves.points)
    axes.plot(*points, "o", color=palette.BLUE, markeredgecolor="white", gid="states")
    if names[1] == "pressure":
        _logarithmic(axes)
    axes.margins(0.09)
    if curves.has_dome and (floor := shown(curves.dome[0])[1, 0]) < points[1].min():
        axes.set_ylim(bottom=floor)
    _number(axes, points.T, shown(through).T, [line.number for line in circuit.numbered])
    axes.set_xlabel(scales.label(names[0], words(names[0])))
    axes.set_ylabel(scales.label(names[1], words(names[1])))
    marks.legend(axes)


def _logarithmic(axes: Axes) -> None:
    """With plain numbers at the ticks. Less than a factor of three reads better as it is."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    low, high = axes.dataLim.intervaly
    if high > 3 * low:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_locator(NullLocator())


def _number(axes: Axes, points: np.ndarray, path: np.ndarray, numbers: list[int]) -> None:
    """Each number at a free corner of its point: off the path, and outwards, if it can be."""
    axes.get_xlim(), axes.get_ylim()  # reading the limits settles them
    shares, path = map((axes.transScale + axes.transLimits).transform, (points, path))
    inked = np.linspace(path[:-1], path[1:], 40).reshape(-1, 2)
    groups: dict[int, list[int]] = {}
    for index, share in enumerate(shares):
        near = (first for first in groups if np.hypot(*(share - shares[first])) < _CROWDED)
        groups.setdefault(next(near, index), []).append(numbers[index])
    taken: list[tuple[np.ndarray, np.ndarray]] = []
    for index, own in groups.items():
        text, outwards = _ranges(own), 1 if shares[index, 0] > shares[:, 0].mean() else -1
        half = _LETTER * (len(text), 1) / 2
        sides = np.array([(outwards, 1), (outwards, -1), (-outwards, 1), (-outwards, -1)])
        middles = shares[index] + sides * (half + 0.012)
        crossed = [np.all(abs(inked - middle) < half, axis=1).any() for middle in middles]
        order = np.argsort(crossed, kind="stable")
        for side, middle in zip(sides[order], middles[order], strict=True):
            inside = half[0] - 0.01 < middle[0] < 1.04 - half[0]
            if inside and not any(np.all(abs(middle - at) < half + size) for at, size in taken):
                taken.append((middle, half))
                style = {"ha": "left" if side[0] > 0 else "right", "color": palette.BLUE}
                style["va"] = "bottom" if side[1] > 0 else "top"
                marks.note(axes, text, points[index], (4 * side[0], 2 * side[1]), **style)
                break


def _ranges(numbers: list[int]) -> str:
    """Such as "1, 2, 5–8"."""
    runs = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    texts = ([str(number) for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in texts)
