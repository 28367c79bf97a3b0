"""A linear model as JSON, as files, as tables and as step responses."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle.cases.reportable import StudyResult
from vanecycle.features.shared.exports import packed
from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Block, Figures, Plot, TableBlock, Tile
from vanecycle.presenting.charts.chart import DASHED, Chart
from vanecycle.presenting.formats import FORMAT, finite_or_none, json_text
from vanecycle.presenting.scales import Scales, clock, rounded, words
from vanecycle.reading import files
from vanecycle.reading.files import PathLike
from vanecycle.solvers.errors import InputError
from vanecycle.studies.linearize.result import LinearModel

SUFFIXES = ".json", ".npz", ".mat"
_NAMES, _MATRICES = ("states", "inputs", "outputs"), ("A", "B", "C", "D", "E", "gain")
_STEP = 0.01  # of an input, or of its SI unit if it is zero
_MOST_PLOTS = 12


@dataclass(frozen=True, repr=False)
class LinearResult(LinearModel, StudyResult):
    """A case's linear state-space model about its steady state, in SI."""

    kind, report_kind = "LinearModel", "Linear model"

    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **{name: getattr(self, name) for name in _NAMES},
            **{name: getattr(self, name).tolist() for name in _MATRICES},
            "time_constants": self.time_constants,
            "modes": [
                mode._asdict() | {"time_constant": finite_or_none(mode.time_constant)}
                for mode in self.modes
            ],
            "operating_point": self.operating_point,
            "drift": self.drift,
            "units": self.units,
            "warnings": self.warnings,
        }

    def save(self, path: PathLike) -> Path:
        """Write the model as a .json, .npz or .mat file."""
        suffix = Path(path).suffix.lower()
        if suffix not in SUFFIXES:
            raise InputError(f"{path} must end in one of {', '.join(SUFFIXES)}.")
        content = json_text(self.summary()) if suffix == ".json" else packed(self._arrays(), suffix)
        return files.write_file(path, content, self.document.files)

    def write_file(self, path: Path) -> None:
        self.save(path)

    def write_files(self, folder: Path) -> None:
        for suffix in SUFFIXES:
            self.save(folder / f"linear{suffix}")

    def _arrays(self) -> dict[str, np.ndarray]:
        arrays = {name: getattr(self, name) for name in _MATRICES} | {"format": np.array(FORMAT)}
        for kind, symbol in zip(_NAMES, ("x0", "u0", "y0"), strict=True):
            arrays[kind] = np.array(getattr(self, kind), dtype=str)
            arrays[symbol] = np.array([*self.operating_point[kind].values()])
        arrays["time_constants"] = np.array(self.time_constants)
        return arrays | {"warnings": np.array(self.warnings, dtype=str)}

    def main_blocks(self, scales: Scales) -> list[Block]:
        gain = self.gain
        gains = [
            (
                name,
                path,
                scales.slope(name, path, gain[row, column]),
                scales.slope(name, path, self.D[row, column]),
                scales.slope_unit(name, path),
            )
            for row, name in enumerate(self.outputs)
            for column, path in enumerate(self.inputs)
        ]
        modes = [
            (finite_or_none(lag) or "integral", frequency or None, state)
            for lag, frequency, state in self.modes
        ]
        return [
            TableBlock("Gains", ("output", "input", "settled", "at once", "unit"), gains),
            TableBlock("Modes", ("time constant, s", "frequency, Hz", "mostly in"), modes),
        ]

    def further_blocks(self, scales: Scales) -> list[Block]:
        sides = {"A": ("states",) * 2, "B": _NAMES[:2], "C": _NAMES[::-2], "D": _NAMES[:0:-1]}
        return [
            TableBlock(
                f"{name}, in SI",
                ("", *getattr(self, columns)),
                [
                    (n, *row)
                    for n, row in zip(getattr(self, rows), getattr(self, name), strict=True)
                ],
                folded=True,
            )
            for name, (rows, columns) in sides.items()
        ]

    def figure_blocks(self, scales: Scales) -> Figures:
        times, changes = self.step_response()
        plots = {
            f"response.{name}.{path}": Plot(
                f"{words(name)} after a step in {path}",
                partial(self._draw_step, scales, times, changes, row, column),
                "The dashed line is the gain: the level at which it settles.",
            )
            for row, name in enumerate(self.outputs)
            for column, path in enumerate(self.inputs)
        }
        tiles, lags = [Tile("States", str(len(self.states)))], self.time_constants
        if lags:
            tiles.append(Tile("Longest time constant", rounded(lags[0]), "s"))
            tiles.append(Tile("Shortest time constant", rounded(lags[-1]), "s"))
        return Figures(tiles, dict(list(plots.items())[:_MOST_PLOTS]))

    def _draw_step(
        self,
        scales: Scales,
        times: np.ndarray,
        changes: np.ndarray,
        row: int,
        column: int,
        chart: Chart,
    ) -> None:
        name, path, (unit, seconds) = self.outputs[row], self.inputs[column], clock(times[-1])
        size = _STEP * (abs(self.operating_point["inputs"][path]) or 1.0)
        stepped = f"+{rounded(scales.change(path, size), 3)} {scales.unit(path)}".strip()
        response = scales.change(name, size * np.r_[0, changes[row, column]])
        chart.line(np.r_[0, times] / seconds, response)
        settled = scales.change(name, size * self.gain[row, column])
        chart.rule("y", settled, palette.MUTED, dashes=DASHED)
        chart.x.label = f"Time after {stepped} [{unit}]"
        chart.y.label = scales.label(name, "Change")
