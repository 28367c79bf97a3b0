"""Small pieces of drawing that several plots share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.terminal import one_line

_LONGEST_LABEL = 40


def short(text: object) -> str:
    """A label that leaves room for its plot."""
    line = one_line(str(text))
    return line if len(line) <= _LONGEST_LABEL else f"…{line[1 - _LONGEST_LABEL :]}"


def bars(
    chart: Chart,
    names: Sequence[str],
    values: Sequence[float],
    texts: Sequence[str],
    colours: str | Sequence[str] = palette.BLUE,
    starts: Any = 0.0,
    label: str = "",
) -> None:
    """Horizontal bars from the top down, each with its text at its right."""
    chart.bars(range(len(names)), values, colours, starts, label=label)
    ends = np.maximum(starts, np.add(starts, values))
    for row, (end, text) in enumerate(zip(ends, texts, strict=True)):
        chart.note(text, (end, row), (4, 0), upwards="center")
    low, high = min(0, np.min(np.add(starts, values))), max(0, np.max(ends))
    span = high - low or 1
    chart.x.start, chart.x.end = low - 0.03 * span * (low < 0), high + 0.3 * span
    chart.rule("x", 0, palette.FAINT)
    name_rows(chart, names)


def name_rows(chart: Chart, names: Sequence[str]) -> None:
    spare = max(0, 5 - len(names)) / 2  # a few bars should not swell to fill the plot
    ticks: dict[float, str] = {row: short(name) for row, name in enumerate(names)}
    chart.y = Axis(start=len(names) - 0.4 + spare, end=-0.6 - spare, ticks=ticks, rows=True)
