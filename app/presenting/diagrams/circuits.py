"""A circuit on the T–s and the p–h diagram, with the dome if it is near."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.charts.chart import DASHED, DOTTED, Chart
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
    curves: Curves, start: Curves | None, names: tuple[str, str], scales: Scales, chart: Chart
) -> None:
    """The quantities of these `names`, across and up. A `start` is drawn behind, to compare."""

    def shown(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = (scales.value(name, rows[:, isobars.COLUMNS.index(name)]) for name in names)
        return x, y

    circuit, (through, mixing) = curves.circuit, curves.paths
    if edges := curves.dome if curves.has_dome else ():
        liquid, vapour = edges
        chart.area(*shown(np.vstack([liquid, vapour[::-1]])), palette.RULE, alpha=0.5)
        for edge, label in (liquid, f"Saturated {marks.short(circuit.fluid.name)}"), (vapour, ""):
            chart.line(*shown(edge), palette.FAINT, width=1.1, label=label)
    if start is not None:
        chart.line(*shown(start.paths[0]), palette.MUTED, width=1, dashes=DASHED, label="Start")
    label = "Optimum" if start else "Cycle" if circuit.is_closed else "Flow"
    chart.line(*shown(through), palette.BLUE, label=label)
    if len(mixing):
        label = "Mixing or parting"
        chart.line(*shown(mixing), palette.BLUE, width=1.3, dashes=DOTTED, label=label)
    elif circuit.is_closed and np.isfinite(through).all():
        chart.area(*shown(through), palette.BLUE, alpha=0.08)
    points = shown(curves.points)
    chart.dots(*points, palette.BLUE, rim="white", name="states")
    chart.x.margin = chart.y.margin = 0.09
    if names[1] == "pressure":  # less than a factor of three reads better as it is
        pressures = np.concatenate([points[1], *(shown(edge)[1] for edge in edges)])
        chart.y.log = pressures.max() > 3 * pressures.min()
    if edges and (floor := shown(edges[0])[1][0]) < points[1].min():
        chart.y.start = floor
    _number(
        chart,
        np.transpose(points),
        np.transpose(shown(through)),
        [line.number for line in circuit.numbered],
    )
    chart.x.label = scales.label(names[0], words(names[0]))
    chart.y.label = scales.label(names[1], words(names[1]))


def _number(chart: Chart, points: np.ndarray, path: np.ndarray, numbers: list[int]) -> None:
    """Each number at a free corner of its point: off the path, and outwards, if it can be."""
    shares, path = (chart.shares(each, chart.limits()) for each in (points, path))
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
                style = {"across": "left" if side[0] > 0 else "right", "colour": palette.BLUE}
                style["upwards"] = "bottom" if side[1] > 0 else "top"
                chart.note(text, points[index], (4 * side[0], 2 * side[1]), **style)
                break


def _ranges(numbers: list[int]) -> str:
    """Such as "1, 2, 5–8"."""
    runs = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    texts = ([str(number) for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in texts)
