"""Plots onto matplotlib figures, in one style, with no global state and no display."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Plot

_POINTS_PER_INCH = 72
_MOST_PIXELS = 5000  # along a side
_FLAT = 1e-4  # a line that varies by a smaller share is drawn level, not as magnified noise
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": palette.INK,
    "text.parse_math": False,  # a user's "$" is a dollar sign
    "text.usetex": False,
    "axes.prop_cycle": f"cycler(color={palette.SERIES})",
    "axes.edgecolor": palette.FAINT,
    "axes.labelcolor": palette.MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.limits": (-5, 7),
    "axes.titlelocation": "left",
    "grid.color": palette.RULE,
    "xtick.color": palette.FAINT,
    "ytick.color": palette.FAINT,
    "xtick.labelcolor": palette.MUTED,
    "ytick.labelcolor": palette.MUTED,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.handlelength": 1.4,
    "legend.columnspacing": 1.2,
    "svg.fonttype": "none",
    "svg.hashsalt": "vanecycle",
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """The picture that a notebook shows, whether or not pyplot is in use."""
        return image(self, "png", dpi=110)


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE):
        yield


def figure(plot: Plot, titled: bool = True) -> Figure:
    with styled():
        height = 3.6 if titled else 3.25
        sheet = _Figure((4.8, height), layout="constrained")
        axes = sheet.add_subplot()
        plot.draw(axes)
        low, high = axes.get_ylim()
        if abs(high - low) < _FLAT * abs(high):
            axes.set_ylim(low - 0.01 * abs(low), high + 0.01 * abs(high))
        if titled:
            sheet.suptitle(plot.title, x=0.015, ha="left", fontsize=10.5, fontweight="bold")
    return sheet


def image(sheet: Figure, kind: str, dpi: int = 180) -> bytes:
    content = io.BytesIO()
    with styled():
        sheet.savefig(
            content, format=kind, dpi=min(dpi, _MOST_PIXELS / max(sheet.get_size_inches()))
        )
    return content.getvalue()


def inline(sheet: Figure) -> str:
    """An `svg` element that can stand beside others in a page. Matplotlib escapes its text."""
    text = image(sheet, "svg").decode()
    text = re.sub(r"<(metadata|style)\b.*?</\1>", "", text[text.index("<svg") :], flags=re.S)
    text = re.sub(r'<g id="[^"]*"', "<g", text)
    text = re.sub(r"^<svg[^>]*( viewBox=\"[^\"]*\")[^>]*>", r"<svg\1>", text)
    return re.sub(r"\s*\n\s*", " ", text)


def tracks(sheet: Figure, angles: np.ndarray, frames: np.ndarray) -> list[dict[str, Any]]:
    """Where each followed line is at each frame, in the coordinates of the last `inline`."""
    found = []
    for axes in sheet.axes:
        for line in axes.lines:
            if line.get_gid() == "followed":
                points = [
                    np.interp(frames, angles, values) for values in np.transpose(line.get_xydata())
                ]
                inches = axes.transData.transform(np.column_stack(points)) / sheet.dpi
                inches[:, 1] = sheet.get_figheight() - inches[:, 1]
                places = np.round(np.nan_to_num(inches) * _POINTS_PER_INCH, 1).tolist()
                found.append({"colour": mpl.colors.to_hex(line.get_color()), "points": places})
    return found
