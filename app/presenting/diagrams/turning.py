"""A machine through one chamber's life, frame by frame: what the slider moves."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Plot
from vanecycle.presenting.charts import svg
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.scales import Scales, rounded, words
from vanecycle.systems.machines.outline import Shape
from vanecycle.systems.problem import Outcome

_FRAMES_PER_TURN = 120
_MOST_FRAMES = 360
_GRID = 4000  # steps across the drawing, to which its points are rounded


@dataclass
class Turning:
    """A solved machine at evenly spaced shaft angles, with one chamber that the plots follow."""

    outcome: Outcome
    chamber: str  # the one that is followed
    scales: Scales
    plots: dict[str, Plot]  # each line that is named "followed" gets a marker
    machine: str  # the name that its chambers' names begin with
    described: tuple[Any, Any] | None  # its description and physics, which give its outline
    name: str  # for its figures; a case's only machine needs none

    @property
    def angle(self) -> str:
        """The name of the trace of its shaft's angle."""
        return self.outcome.solution.traces.angle_of(self.pressure)

    @property
    def angles(self) -> np.ndarray:
        return self.outcome.traces[self.angle]

    @property
    def pressure(self) -> str:
        return f"{self.chamber}.pressure"

    @property
    def _rotation(self) -> Any:
        return next(r for r in self.outcome.problem.model.dae.rotations if r.name == self.angle)

    @property
    def _periods(self) -> int:
        return max(1, round(np.ptp(self.angles) / self._rotation.period))

    @cached_property
    def frames(self) -> np.ndarray:
        """The frames' angles: as many in each period, so that shapes recur and are stored once."""
        count = min(_FRAMES_PER_TURN * np.ptp(self.angles) / math.tau, _MOST_FRAMES)
        each = max(1, round(count / self._periods))
        return np.linspace(self.angles[0], self.angles[-1], self._periods * each + 1)

    @property
    def opening_frame(self) -> int:
        """The frame at which the chamber is half grown, which shows a machine best."""
        volume = self._sampled(f"{self.chamber}.volume")
        growing = np.gradient(volume) > 0
        return int(np.argmin(np.where(growing, abs(volume - volume.max() / 2), np.inf)))

    @cached_property
    def outlines(self) -> list[list[Shape]]:
        """The cross-section's shapes in each frame, or none at all."""
        if not (first := self._outline(0)):
            return []
        each = (len(self.frames) - 1) // self._periods
        outlines = [first, *map(self._outline, range(1, each + 1))]
        # Most machines look the same a period later, and then only one needs to be worked out.
        middle = (each + 1) // 2
        recurs = self._periods > 1 and _alike(
            self._moved_on(outlines[middle]), self._outline(each + middle)
        )
        for frame in range(each + 1, len(self.frames)):
            outlines.append(self._moved_on(outlines[-each]) if recurs else self._outline(frame))
        return outlines

    def _outline(self, frame: int) -> list[Shape]:
        if self.described is None:
            return []
        machine, physics = self.described
        return machine.outline(physics, float(self.frames[frame])) or []

    def _moved_on(self, outline: list[Shape]) -> list[Shape]:
        """The same shapes a period later, when each chamber has taken its successor's place."""
        return [
            Shape(shape.role, shape.points, self._predecessors.get(shape.chamber, shape.chamber))
            for shape in outline
        ]

    @cached_property
    def _predecessors(self) -> dict[str, str]:
        """Of each chamber in a ring, by their names within the machine."""
        within = f"{self.machine}."
        return {
            after.removeprefix(within): before.removeprefix(within)
            for before, after in self._rotation.successors.items()
        }

    @cached_property
    def _pressures(self) -> dict[str, np.ndarray]:
        names = {shape.chamber for outline in self.outlines for shape in outline if shape.chamber}
        return {name: self._sampled(f"{self.machine}.{name}.pressure") for name in names}

    @cached_property
    def pressure_range(self) -> tuple[float, float]:
        pressures = np.array([self._sampled(self.pressure), *self._pressures.values()])
        return float(pressures.min()), float(pressures.max())

    def _sampled(self, name: str) -> np.ndarray:
        return np.interp(self.frames, self.angles, self.outcome.traces[name])

    @cached_property
    def _fills(self) -> dict[str, list[str]]:
        low, high = self.pressure_range
        return {
            name: palette.shades(palette.PRESSURE, (pressures - low) / (high - low or 1))
            for name, pressures in self._pressures.items()
        }

    def _painted(self, frame: int) -> list[tuple[np.ndarray, str, str]]:
        """The points, the fill and the kind of each shape. The followed chamber gets an edge."""
        painted: list[tuple[np.ndarray, str, str]] = []
        edges, above_chambers = [], 0
        for shape in self.outlines[frame]:
            if not shape.chamber:
                painted.append((shape.points, palette.PARTS[shape.role], shape.role))
                continue
            painted.append((shape.points, self._fills[shape.chamber][frame], shape.role))
            above_chambers = len(painted)
            if f"{self.machine}.{shape.chamber}" == self.chamber:
                edges.append((shape.points, "none", "followed"))
        return [*painted[:above_chambers], *edges, *painted[above_chambers:]]

    def film(self) -> dict[str, Any]:
        """What the page's script plays."""
        names = self.angle, self.pressure, f"{self.chamber}.volume"
        columns = map(self._readouts, names)
        film = {
            "readouts": [" · ".join(row) for row in zip(*columns, strict=True)],
            "framesPerTurn": math.tau / (self.frames[1] - self.frames[0]),
        }
        return film | self._drawings() if self.outlines else film

    def _readouts(self, name: str) -> list[str]:
        unit = f" {self.scales.unit(name)}".replace(" °", "°")
        return [rounded(value) + unit for value in self.scales.value(name, self._sampled(name))]

    def _drawings(self) -> dict[str, Any]:
        # A shape that recurs is the same array, and one that stands still has the same path.
        shapes = {id(each.points): each.points for outline in self.outlines for each in outline}
        points = np.vstack(list(shapes.values()))
        step = np.ptp(points, axis=0).max() / _GRID * np.array([1, -1])  # a page's y is downwards
        corner, size = (points / step).min(axis=0), np.ptp(points / step, axis=0)
        paths: dict[str, int] = {}
        numbers = {
            key: paths.setdefault(f"{svg.steps(points / step)}z", len(paths))
            for key, points in shapes.items()
        }
        frames = [
            [(numbers[id(points)], fill, kind) for points, fill, kind in self._painted(frame)]
            for frame in range(len(self.frames))
        ]
        margin = _GRID / 100
        box = " ".join(f"{value:.0f}" for value in (*(corner - margin), *(size + 2 * margin)))
        return {"viewBox": box, "paths": list(paths), "frames": frames}

    def stills(self) -> dict[str, Plot]:
        section = {"section": Plot("Cross-section", self._draw_section)} if self.outlines else {}
        return under_name(section | self.plots, self.name)

    def _draw_section(self, chart: Chart) -> None:
        for points, fill, kind in self._painted(self.opening_frame):
            edge, width = (palette.BLUE, 1.6) if kind == "followed" else (palette.MUTED, 0.4)
            chart.area(points[:, 0], points[:, 1], fill, edge=edge, width=width)
        chart.to_scale = chart.bare = True
        chart.extras.append(self._draw_colour_bar)

    def _draw_colour_bar(self, axes: Any) -> None:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        from vanecycle.presenting.charts import canvas

        share = Normalize(*(self.scales.value(self.pressure, end) for end in self.pressure_range))
        shaded = ScalarMappable(share, canvas.ramp(palette.PRESSURE))
        canvas.colour_bar(axes, shaded, self.scales.label(self.pressure, "Pressure"))


def _alike(one: list[Shape], other: list[Shape]) -> bool:
    """Whether two outlines have the same shapes, in any order."""
    close = 1e-6 * max(abs(shape.points).max() for shape in one)
    return len(one) == len(other) and all(
        any(
            (a.role, a.chamber, a.points.shape) == (b.role, b.chamber, b.points.shape)
            and abs(a.points - b.points).max() < close
            for b in other
        )
        for a in one
    )


def under_name(plots: dict[str, Plot], name: str) -> dict[str, Plot]:
    """The plots with a machine's name, if it has one, in their keys and their titles."""
    if not name:
        return plots
    return {
        f"{key}.{name}": plot._replace(title=f"{words(name)}: {plot.title}")
        for key, plot in plots.items()
    }
