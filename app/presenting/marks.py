"""Small pieces of drawing that several plots share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Axes
from vanecycle.presenting.terminal import one_line

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

_LONGEST_LABEL = 40
_LEGEND_WIDTH = 58


def short(text: object) -> str:
    """A label that leaves room for its plot."""
    line = one_line(str(text))
    return line if len(line) <= _LONGEST_LABEL else f"…{line[1 - _LONGEST_LABEL :]}"


def legend(axes: Axes, least: int = 2) -> None:
    """Put a legend above the plot, where it hides nothing, if it has `least` entries."""
    labels = axes.get_legend_handles_labels()[1]
    if len(labels) >= least:
        widths = [len(label) + 6 for label in labels]  # in letters, with the key
        columns = len(labels) if sum(widths) <= _LEGEND_WIDTH else _LEGEND_WIDTH // max(widths)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1.02), ncols=columns, borderaxespad=0)


def bars(
    axes: Axes,
    names: Sequence[str],
    values: Sequence[float],
    texts: Sequence[str],
    colours: str | Sequence[str] = palette.BLUE,
    starts: Any = 0.0,
) -> None:
    """Horizontal bars from the top down, each with its text at its right."""
    rows = np.arange(len(names))
    axes.barh(rows, values, 0.62, starts, color=colours)
    ends = np.maximum(starts, np.add(starts, values))
    for row, end, text in zip(rows, ends, texts, strict=True):
        note(axes, text, (end, row), (4, 0), va="center")
    low, high = min(0, np.min(np.add(starts, values))), max(0, np.max(ends))
    span = high - low or 1
    axes.set_xlim(low - 0.03 * span * (low < 0), high + 0.3 * span)
    axes.axvline(0, color=palette.FAINT, linewidth=0.8)
    name_rows(axes, names)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    spare = max(0, 5 - len(names)) / 2  # a few bars should not swell to fill the plot
    axes.set_ylim(len(names) - 0.4 + spare, -0.6 - spare)
    axes.tick_params(axis="y", length=0, labelcolor=palette.INK)
    axes.grid(False, axis="y")
    axes.spines["left"].set_visible(False)


def note(axes: Axes, text: str, at: Any, offset: tuple[float, float], **style: Any) -> None:
    style.setdefault("color", palette.MUTED)
    axes.annotate(text, at, offset, textcoords="offset points", fontsize=8.5, **style)


def ramp(colours: Sequence[str]) -> "Colormap":
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("ramp", colours)


def colour_bar(axes: Axes, shaded: Any, label: str) -> None:
    bar = axes.figure.colorbar(shaded, ax=axes, label=label, aspect=28, pad=0.03)
    bar.ax.spines["outline"].set_visible(False)
