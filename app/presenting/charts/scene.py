"""A figure as paths and words on paper, in points from its top left corner."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vanecycle.presenting.charts.chart import Across, Line

GRAIN = 0.1  # pt, to which places are rounded: enlarged to fill a screen, it is under a pixel
_RIM = 1.0  # the width of a marker's edge


class Path(NamedTuple):
    """Runs of points in one style. Those that have a `fill`, even "none", are closed."""

    runs: Sequence[np.ndarray]
    stroke: str = "none"
    width: float = 0.0
    fill: str | None = None
    alpha: float = 1.0
    dashes: Sequence[float] = ()


class Dots(NamedTuple):
    """Circles of one size and style."""

    centres: np.ndarray
    radius: float
    stroke: str
    width: float
    fill: str
    alpha: float = 1.0


class Words(NamedTuple):
    """One line of text, with a point on its baseline."""

    text: str
    x: float
    y: float
    size: float
    colour: str
    across: Across = "left"
    turned: bool = False  # it reads upwards
    bold: bool = False


@dataclass
class Scene:
    width: float
    height: float
    frame: tuple[float, float, float, float]  # left, top, right and bottom
    inside: list[Path | Dots] = field(default_factory=list)  # cut off at the frame
    outside: list[Path | Dots] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)


def stroked(line: Line, points: np.ndarray, marked: np.ndarray) -> Iterator[Path | Dots]:
    """A line through these `points`, with its markers at those that are `marked`."""
    if line.width:
        dashes = [line.width * dash for dash in line.dashes]
        yield Path(_runs(points), line.colour, line.width, None, line.alpha, dashes)
    if not line.marker:
        return
    centres = marked[np.isfinite(marked).all(axis=1)]
    rim, face = line.rim or line.colour, line.face or line.colour
    if line.marker == "o":
        yield Dots(centres, line.size / 2, rim, _RIM, face, line.alpha)
        return
    runs = [centre + line.size / 2 * shape for centre in centres for shape in _MARKERS[line.marker]]
    yield Path(runs, rim, _RIM, None if line.marker == "x" else face, line.alpha)


def _runs(points: np.ndarray) -> list[np.ndarray]:
    """The stretches between gaps, less the points that would not show."""
    drawn = np.isfinite(points).all(axis=1)
    edges = np.flatnonzero(np.diff(drawn, prepend=False, append=False)).reshape(-1, 2)
    return [_thinned(points[first:last]) for first, last in edges if last - first > 1]


def _thinned(points: np.ndarray) -> np.ndarray:
    """Of successive points in one narrow column, only the ends, the highest and the lowest."""
    moves = np.diff(np.floor(points[:, 0] / (2 * GRAIN)), prepend=np.inf) != 0
    firsts = np.flatnonzero(moves)
    lasts = np.append(firsts[1:], len(points)) - 1
    by_height = np.lexsort((points[:, 1], np.cumsum(moves)))
    kept = np.zeros(len(points), bool)
    kept[np.concatenate([firsts, lasts, by_height[firsts], by_height[lasts]])] = True
    return points[kept]


def _polygon(corners: int, first: float, radius: float = 1.0) -> list[np.ndarray]:
    angles = math.radians(first) + np.arange(corners) * math.tau / corners
    return [radius * np.column_stack([np.cos(angles), -np.sin(angles)])]


_MARKERS = {
    "s": _polygon(4, 45, math.sqrt(2)),
    "D": _polygon(4, 0, math.sqrt(2)),
    "p": _polygon(5, 90),
    "x": [np.array([[-1, -1], [1, 1]]), np.array([[-1, 1], [1, -1]])],
    **{name: _polygon(3, 90 * turns, 1.2) for turns, name in enumerate(">^<v")},
}
