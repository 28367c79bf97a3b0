"""A plot that is drawn once, for the page and for its own file."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from vanecycle.presenting.charts import raster, svg
from vanecycle.presenting.charts.chart import Chart, Line
from vanecycle.presenting.charts.layout import Layout


class Picture(Protocol):
    width: float  # in points

    def svg(self) -> str:
        """An element that can stand beside others in a page."""

    def png(self, title: str) -> bytes: ...


def picture(draw: Callable[[Chart], None]) -> Picture:
    draw(chart := Chart())
    if not chart.extras:
        return OwnPicture(chart)
    from vanecycle.presenting.charts.canvas import MatplotlibPicture

    return MatplotlibPicture(chart)


class OwnPicture:
    """A chart that is drawn without matplotlib, which would take many times as long."""

    def __init__(self, chart: Chart) -> None:
        self._chart, self._layout = chart, Layout(chart)
        self.width = self._layout.scene.width

    def svg(self) -> str:
        return svg.element(self._layout.scene)

    def png(self, title: str) -> bytes:
        scene = self._layout.scene
        scale = raster.pixels_per_point(scene.width, scene.height)
        return raster.png(raster.titled(raster.painted(scene), title, scale))

    def tracks(self, angles: np.ndarray, frames: np.ndarray) -> list[dict[str, Any]]:
        """Where each line that is named "followed" is on the `svg`, at the frames' angles."""
        found = []
        for line in self._chart.marks:
            if isinstance(line, Line) and line.name == "followed":
                points = np.column_stack([np.interp(frames, angles, v) for v in line.points.T])
                places = np.nan_to_num(self._layout.place(points)).round(1).tolist()
                found.append({"colour": line.colour, "points": places})
        return found
