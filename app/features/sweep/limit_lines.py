"""Where a sweep meets its limits: a named line for each, and marks on the points beyond."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.charts.chart import DASHED, Chart
from vanecycle.solvers.checks import exceeded
from vanecycle.studies.sweep.result import Sweep

_COLOURS = "#b3261e", palette.GOLD, palette.PURPLE, palette.INK, "#c2527f", "#4d7c0f"
_MOST_WARNING_LINES = 4


class LimitLine(NamedTuple):
    label: str
    margins: np.ndarray  # by row; NaN where it is not known on which side a point lies
    style: dict[str, Any]


def limit_lines(sweep: Sweep) -> list[LimitLine]:
    """The hard limits that some point exceeds, and then those that only warn."""
    hard = dict.fromkeys(name for names in sweep.beyond.values() for name in names)
    soft = (name for name, column in sweep.margins.items() if name not in hard and _broken(column))
    found: list[tuple] = [(name, _margins(sweep, name), ()) for name in hard]
    for name in islice(soft, _MOST_WARNING_LINES):
        found.append((f"{name} (warns)", _margins(sweep, name), DASHED))
    return [
        LimitLine(marks.short(label), margins, {"colour": colour, "dashes": dashes})
        for (label, margins, dashes), colour in zip(found, cycle(_COLOURS))
    ]


def _broken(margins: np.ndarray) -> bool:
    known = margins[np.isfinite(margins)]
    return bool(exceeded({"least": known.min(initial=0.0)}))


def _margins(sweep: Sweep, name: str) -> np.ndarray:
    """A limit's margins. If it refused a point with none, only each point's side, as 1 or -1."""
    margins = sweep.margins.get(name, np.full(len(sweep), np.nan))
    margins = np.where(np.isfinite(margins), margins, np.nan)
    beyond = [row for row, names in sweep.beyond.items() if name in names]
    if not np.isnan(margins[beyond]).any():
        return margins
    sides = np.ones(len(sweep))
    sides[[row for row in sweep.failures if row not in sweep.beyond]] = np.nan
    sides[beyond] = -1.0
    return sides


def draw_on_map(chart: Chart, sweep: Sweep, x: np.ndarray, y: np.ndarray, mesh: np.ndarray) -> None:
    """Draw each limit where its margin is zero, through the triangles of the `mesh`."""
    for label, margins, style in limit_lines(sweep):
        segments = []
        corners = margins[mesh]
        for triangle in mesh[(corners.min(axis=1) < 0) & (corners.max(axis=1) >= 0)]:
            ring = np.r_[triangle, triangle[0]]
            ends = _crossings(margins[ring], np.c_[x[ring], y[ring]])
            segments.append([tuple(end) for end in ends])
        points = _joined(segments)
        chart.line(points[:, 0], points[:, 1], label=label, width=2, **style)


def _joined(segments: list[list[Any]]) -> np.ndarray:
    """Segments put end to end, with NaN between lines, so that a dashed one shows its dashes."""
    loose, gap = list(segments), (np.nan, np.nan)
    points: list[Any] = []
    while loose:
        line = loose.pop()
        for _ in range(2):
            while ends := next((each for each in loose if line[-1] in each), None):
                loose.remove(ends)
                line.append(ends[ends[0] == line[-1]])
            line.reverse()
        points += [*line, gap]
    return np.reshape(points, (-1, 2))


def draw_on_curves(chart: Chart, sweep: Sweep, x: np.ndarray, curves: list[np.ndarray]) -> None:
    """Draw each limit across the `curves`, which are lists of rows in order."""
    for label, margins, style in limit_lines(sweep):
        places = (place for rows in curves for place in _crossings(margins[rows], x[rows]))
        for number, place in enumerate(places):
            chart.rule("x", float(place), label="" if number else label, width=1.2, **style)


def _crossings(margins: np.ndarray, points: np.ndarray) -> Iterator[np.ndarray]:
    """Where a margin is zero along a chain of points."""
    for index in range(len(margins) - 1):
        outer, inner = sorted((index, index + 1), key=lambda each: margins[each])
        if margins[outer] < 0 <= margins[inner]:
            share = margins[outer] / (margins[outer] - margins[inner])
            yield points[outer] + share * (points[inner] - points[outer])


def mark_points(chart: Chart, sweep: Sweep, x: np.ndarray, y: np.ndarray, small: bool) -> None:
    """Ring the points that are beyond a limit, and cross those that did not solve."""
    unsolved = [row for row in sweep.failures if row not in sweep.beyond]
    for rows, marker, label, colour in (
        (list(sweep.beyond), "o", "Beyond a limit", palette.INK),
        (unsolved, "x", "No solution", palette.ORANGE),
    ):
        if rows := [row for row in rows if np.isfinite(y[row])]:
            size = 2 if small else 6
            chart.dots(x[rows], y[rows], colour, marker=marker, label=label, face="none", size=size)
