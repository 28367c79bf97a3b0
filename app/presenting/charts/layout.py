"""Sets a chart on paper, in one pass: the legend, the frame, the ticks, and then the marks."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import (
    HEIGHT,
    SMALL_TYPE,
    TYPE,
    WIDTH,
    Area,
    Bars,
    Chart,
    Direction,
    Line,
    Text,
)
from vanecycle.presenting.charts.fonts import text_width
from vanecycle.presenting.charts.scene import Dots, Path, Scene, Words, stroked

_EDGE, _TICK, _GAP, _HAIRLINE = 3.0, 3.5, 3.5, 0.8
_KEY, _LEGEND_ROW, _LEGEND_ROWS = 12.0, 13.0, 2  # the figure grows for any more rows
_CAPITAL, _DESCENT, _LEADING = 0.76, 0.22, 1.2  # as shares of the type's size
_HINTED = 1.03  # letters that are fitted to pixels may run so much wider
_NARROWEST = 0.25  # of the figure, for the frame
_FAR = 100.0  # frames: a point that lies further off is brought in to here


class Layout:
    """The `scene` of a chart, and where its data lie on it."""

    def __init__(self, chart: Chart) -> None:
        self._chart, self._limits = chart, chart.limits()
        if chart.size:
            self.scene = Scene(*chart.size, (0, 0, *chart.size))
        else:
            self._frame()
        for mark in sorted(chart.marks, key=lambda mark: mark.layer):
            self.scene.inside += self._paths(mark)
        for text in chart.texts:
            self.scene.words += self._words(text)

    def place(self, points: np.ndarray, given: Direction = "") -> np.ndarray:
        """Points of the data, on the paper."""
        left, top, right, bottom = self.scene.frame
        shares = self._chart.shares(points, self._limits, given)
        shares = np.where(np.isfinite(shares), shares, np.nan).clip(-_FAR, _FAR)
        return (left, bottom) + shares * (right - left, top - bottom)

    def _frame(self) -> None:
        """Fit the frame between the labels round it, and draw those."""
        chart = self._chart
        ups = _ticks(chart.y, self._limits[1], HEIGHT - 60, upright=True)
        widest = _HINTED * max(map(_width, ups.values()), default=0)
        left = _EDGE + bool(chart.y.label) * (TYPE + 4) + widest + _GAP + _TICK * (not chart.y.rows)
        left = min(left, (1 - _NARROWEST) * WIDTH)
        keys = _legend(chart, left)
        rows = keys[-1][1] + 1 if keys else 0
        top = _EDGE + 4 + rows * _LEGEND_ROW
        overs = _ticks(chart.x, self._limits[0], WIDTH - left - 15, upright=False)
        right = self._right(left, overs)
        lines = _stagger(overs, right - left)
        height = HEIGHT + _LEGEND_ROW * (max(rows - _LEGEND_ROWS, 0) + lines - 1)
        below = _TICK + _GAP + lines * _LEADING * TYPE + bool(chart.x.label) * (TYPE + 4)
        bottom = height - _EDGE - below
        if chart.to_scale:
            across, upwards = abs(np.diff(self._limits)).ravel()
            unit = min((right - left) / across, (bottom - top) / upwards)
            spare = (right - left - unit * across) / 2
            left, right, top = left + spare, right - spare, bottom - unit * upwards
        self.scene = Scene(WIDTH, height, (left, top, right, bottom))
        if not chart.bare:
            self._across(overs, lines)
            self._upwards(ups, widest)
        for x, row, mark in keys:
            self._key(mark, x, _EDGE + (row + 0.5) * _LEGEND_ROW)

    def _right(self, left: float, ticks: dict[float, str]) -> float:
        """The frame's right edge, which leaves room for the words that reach beyond it."""
        reaches = [(share, text_width(text, TYPE) / 2) for share, text in ticks.items()]
        for text in self._chart.texts:
            part = {"left": 1.0, "center": 0.5, "right": 0.0}[text.across]
            share = self._chart.shares(text.at, self._limits, text.shares)[0]
            reaches.append((share, text.offset[0] + part * text_width(text.text, text.size)))
        room = WIDTH - _EDGE - left
        widths = [(room - reach) / share for share, reach in reaches if 0 < share < 1.01]
        return left + max(min([room - 2, *widths]), room / 2)

    def _across(self, ticks: dict[float, str], lines: int) -> None:
        axis, scene = self._chart.x, self.scene
        left, top, right, bottom = scene.frame
        places = [left + share * (right - left) for share in ticks]
        self._rules(axis, [[(x, top), (x, bottom)] for x in places])
        ends = [[(x, bottom), (x, bottom + _TICK)] for x in places]
        self._spine([[(left, bottom), (right, bottom)], *ends])
        for number, (x, text) in enumerate(zip(places, ticks.values(), strict=True)):
            y = bottom + _TICK + _GAP + TYPE * (_CAPITAL + _LEADING * (number % lines))
            scene.words.append(Words(text, x, y, TYPE, palette.MUTED, "center"))
        if axis.label:
            x, size = _fitted(axis.label, (left + right) / 2, WIDTH)
            y = scene.height - _EDGE - _DESCENT * TYPE
            scene.words.append(Words(axis.label, x, y, size, palette.MUTED, "center"))

    def _upwards(self, ticks: dict[float, str], widest: float) -> None:
        axis, scene = self._chart.y, self.scene
        left, top, right, bottom = scene.frame
        places = [bottom - share * (bottom - top) for share in ticks]
        x, colour, size = left - _GAP, palette.INK, TYPE
        if axis.rows:
            size = min(TYPE, (bottom - top) / max(len(ticks), 1))
        else:
            self._rules(axis, [[(left, y), (right, y)] for y in places])
            ends = [[(left - _TICK, y), (left, y)] for y in places]
            self._spine([[(left, top), (left, bottom)], *ends])
            x, colour = x - _TICK, palette.MUTED
        for y, text in zip(places, ticks.values(), strict=True):
            scene.words.append(Words(text, x, y + _CAPITAL * size / 2, size, colour, "right"))
        if axis.label:
            y, size = _fitted(axis.label, (top + bottom) / 2, scene.height)
            x -= widest + 4 + _DESCENT * TYPE
            scene.words.append(Words(axis.label, x, y, size, palette.MUTED, "center", turned=True))

    def _rules(self, axis: Axis, ends: list) -> None:
        if axis.grid:
            self.scene.inside.append(Path(list(np.array(ends)), palette.RULE, _HAIRLINE))

    def _spine(self, ends: list) -> None:
        self.scene.outside.append(Path(list(np.array(ends)), palette.FAINT, _HAIRLINE))

    def _key(self, mark: Line | Bars, x: float, y: float) -> None:
        if isinstance(mark, Line):
            ends = np.array([(x, y), (x + _KEY, y)])
            self.scene.outside += stroked(mark, ends, ends.mean(axis=0, keepdims=True))
        else:
            corners = np.array([(x, y - 3), (x + _KEY, y - 3), (x + _KEY, y + 3), (x, y + 3)])
            self.scene.outside.append(Path([corners], fill=mark.colours[0]))
        baseline = y + _CAPITAL * SMALL_TYPE / 2
        self.scene.words.append(Words(mark.label, x + _KEY + 6, baseline, SMALL_TYPE, palette.INK))

    def _paths(self, mark: Line | Area | Bars) -> Iterator[Path | Dots]:
        if isinstance(mark, Line):
            points = self.place(mark.points, mark.shares)
            yield from stroked(mark, points, points)
        elif isinstance(mark, Area):
            points = self.place(mark.points)
            if len(points := points[np.isfinite(points).all(axis=1)]) > 1:
                yield Path([points], mark.edge, mark.width, mark.fill, mark.alpha)
        else:
            for corners, colour in zip(self.place(mark.corners()), mark.colours, strict=True):
                if np.isfinite(corners).all() and np.ptp(corners, axis=0).all():
                    yield Path([corners], fill=colour)

    def _words(self, text: Text) -> Iterator[Words]:
        x, y = (self.place(np.asarray(text.at), text.shares) + np.multiply(text.offset, (1, -1))).T
        lines = text.text.split("\n")
        above_last = _LEADING * (len(lines) - 1)  # the first line's baseline, in sizes of type
        first = {
            "top": _CAPITAL,
            "center": (_CAPITAL - _DESCENT - above_last) / 2,
            "baseline": -above_last,
            "bottom": -above_last - _DESCENT,
        }[text.upwards]
        for number, line in enumerate(lines if np.isfinite(x + y) else ()):
            baseline = y + text.size * (first + _LEADING * number)
            yield Words(line, x, baseline, text.size, text.colour, text.across)


def _ticks(axis: Axis, limits: np.ndarray, length: float, upright: bool) -> dict[float, str]:
    """The finest ticks whose labels stand well apart, by their shares of the axis."""
    ticks: dict[float, str] = {}
    for choice in axis.tick_choices(limits):
        shares = axis.share(np.array(list(choice), float), limits).tolist()
        ticks = dict(zip(shares, choice.values(), strict=True))
        widest = TYPE if upright else max(map(_width, ticks.values()), default=0)
        if all(abs(b - a) * length > widest + 1.3 * TYPE for a, b in pairwise(shares)):
            break
    return ticks


def _stagger(ticks: dict[float, str], length: float) -> int:
    """Over how many lines long labels must be spread so that none touches the next."""
    spans = [(share * length, _width(text) / 2 + 2) for share, text in ticks.items()]
    for lines in range(1, 4):
        pairs = zip(spans, spans[lines:], strict=False)
        if all(abs(second - first) >= one + other for (first, one), (second, other) in pairs):
            return lines
    return 4


def _legend(chart: Chart, left: float) -> list[tuple[float, int, Line | Bars]]:
    """Each key's place across and its row: all in one row if they fit, and else in columns."""
    marks = chart.legend
    widths = [_KEY + 6 + text_width(mark.label, SMALL_TYPE) + 10 for mark in marks]
    columns = len(marks)
    if sum(widths) - 10 > WIDTH - 2 * _EDGE:
        columns = max(int((WIDTH - 2 * _EDGE + 10) // max(widths)), 1)
        widths = [max(widths)] * columns
    start = max(min(left, WIDTH - _EDGE - sum(widths) + 10), _EDGE)
    return [(start + sum(widths[: k % columns]), k // columns, m) for k, m in enumerate(marks)]


def _fitted(label: str, middle: float, room: float) -> tuple[float, float]:
    """The middle and the size of type at which an axis's label stays on the paper."""
    size = min(TYPE, (room - 2 * _EDGE) / text_width(label, 1.0))
    half = text_width(label, size) / 2 + _EDGE
    return min(max(middle, half), room - half), size


def _width(text: str) -> float:
    return text_width(text, TYPE)
