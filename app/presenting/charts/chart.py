"""What a plot shows: its marks and its two axes, in the units of its data. Sizes are in points."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from vanecycle.presenting import palette
from vanecycle.presenting.charts.axis import Axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, HEIGHT, TITLE_HEIGHT = 345.6, 234.0, 25.2
TYPE, SMALL_TYPE, TITLE_TYPE = 9.0, 8.5, 10.5
DASHED, DOTTED = (3.7, 1.6), (1.0, 1.65)  # on and off, in widths of the line
MOST_DOTS = 1000

Across = Literal["left", "center", "right"]
Upwards = Literal["bottom", "center", "top", "baseline"]
Direction = Literal["", "x", "y"]


@dataclass
class Line:
    """Points that are joined, marked or both. A row of NaN lifts the pen."""

    points: np.ndarray
    colour: str
    label: str = ""
    width: float = 1.8  # with none, only the markers show
    dashes: Sequence[float] = ()
    marker: str = ""  # as matplotlib spells it: one of o s D ^ v < > p x
    size: float = 5.0  # of a marker
    face: str | None = None  # inside a marker: a colour, or "none"; by default the line's
    rim: str | None = None  # round a marker, likewise
    alpha: float = 1.0
    layer: int = 2  # higher ones cover lower ones
    name: str = ""  # by which a program finds it
    shares: Direction = ""  # this coordinate is a share of the frame, from 0 to 1

    @property
    def is_cloud(self) -> bool:
        """Whether it is so many dots that a page keeps them as one image."""
        return self.marker == "o" and not self.width and len(self.points) > MOST_DOTS


@dataclass
class Area:
    """A polygon, or with no `fill` an open outline."""

    points: np.ndarray
    fill: str | None
    alpha: float = 1.0
    edge: str = "none"
    width: float = 0.0  # of the edge
    layer: int = 1
    name: str = ""


@dataclass
class Bars:
    """Bars that lie across, or stand `upright`, about their `places`."""

    places: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    colours: Sequence[str]
    label: str = ""
    thickness: float = 0.62
    upright: bool = False
    layer: int = 1

    def corners(self) -> np.ndarray:
        """The four corners of each bar."""
        along = self.starts[:, None] + np.outer(self.lengths, (0, 1, 1, 0))
        beside = self.places[:, None] + self.thickness * np.array([-0.5, -0.5, 0.5, 0.5])
        return np.stack((beside, along) if self.upright else (along, beside), axis=-1)


@dataclass
class Text:
    """Words beside a point, from which they are `offset`."""

    text: str
    at: ArrayLike
    offset: tuple[float, float] = (0, 0)
    across: Across = "left"
    upwards: Upwards = "baseline"
    colour: str = palette.MUTED
    size: float = SMALL_TYPE
    shares: Direction = ""


@dataclass
class Chart:
    """A plot's content. Each method takes the other fields of its mark as keywords."""

    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    marks: list[Line | Area | Bars] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    legend_from: int = 2  # it has a legend if so many marks have labels
    to_scale: bool = False  # a unit is as long across as upwards
    bare: bool = False  # it shows no axes
    size: tuple[float, float] | None = None  # of a bare chart that fills its own figure
    # For what only matplotlib draws, such as contours. It then draws the whole chart, and slowly.
    extras: list[Callable[["Axes"], object]] = field(default_factory=list)
    _colours: Iterator[str] = field(default_factory=lambda: cycle(palette.SERIES))

    def line(self, x: ArrayLike, y: ArrayLike, colour: str = "", **style: Any) -> Line:
        """With no `colour`, it takes the next of the series."""
        self.marks.append(line := Line(_points(x, y), colour or next(self._colours), **style))
        return line

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str = "", **style: Any) -> Line:
        return self.line(x, y, colour, **{"marker": "o", "width": 0, **style})

    def rule(self, direction: Direction, level: float, colour: str, **style: Any) -> Line:
        """A thin line through the whole frame, where x or y has this `level`."""
        style = {"width": 0.8, **style}
        if direction == "x":
            return self.line([level, level], [0, 1], colour, shares="y", **style)
        return self.line([0, 1], [level, level], colour, shares="x", **style)

    def area(self, x: ArrayLike, y: ArrayLike, fill: str | None, **style: Any) -> None:
        self.marks.append(Area(_points(x, y), fill, **style))

    def band(self, x: Any, low: Any, high: Any, fill: str, **style: Any) -> None:
        """The area between two curves."""
        self.area(np.r_[x, x[::-1]], np.r_[low, high[::-1]], fill, **style)

    def bars(
        self,
        places: ArrayLike,
        lengths: ArrayLike,
        colours: str | Sequence[str] = "",
        starts: ArrayLike = 0.0,
        **style: Any,
    ) -> None:
        places, starts, lengths = np.array(np.broadcast_arrays(places, starts, lengths), float)
        if isinstance(colours, str):
            colours = [colours or next(self._colours)] * len(places)
        self.marks.append(Bars(places, starts, lengths, colours, **style))

    def note(self, text: str, at: Any, offset: tuple[float, float] = (0, 0), **style: Any) -> None:
        self.texts.append(Text(text, at, offset, **style))

    @property
    def legend(self) -> list[Line | Bars]:
        labelled = [mark for mark in self.marks if not isinstance(mark, Area) and mark.label]
        return labelled if len(labelled) >= self.legend_from else []

    def limits(self) -> np.ndarray:
        """The ends of each axis, as rows for x and y, round all that has been drawn so far."""
        found = []
        for index, (direction, axis) in enumerate((("x", self.x), ("y", self.y))):
            values = [np.empty(0)]
            feet: list[float] = []
            for mark in self.marks:
                if isinstance(mark, Bars):
                    values.append(mark.corners()[..., index].ravel())
                    feet += mark.starts.tolist() if mark.upright == index else []
                elif isinstance(mark, Area) or mark.shares != direction:
                    values.append(mark.points[np.isfinite(mark.points).all(axis=1), index])
            found.append(axis.limits(np.concatenate(values), feet))
        return np.array(found)

    def shares(self, points: ArrayLike, limits: np.ndarray, given: Direction = "") -> np.ndarray:
        """Points as shares of the frame, which the `given` coordinate is already."""
        x, y = np.moveaxis(np.asarray(points, float), -1, 0)
        across = x if given == "x" else self.x.share(x, limits[0])
        return np.stack([across, y if given == "y" else self.y.share(y, limits[1])], axis=-1)


def _points(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    return np.column_stack([x, y]).astype(float)
