"""Charts onto matplotlib figures, in one style, with no global state and no display."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Plot
from vanecycle.presenting.charts import raster
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import (
    HEIGHT,
    SMALL_TYPE,
    TITLE_HEIGHT,
    TITLE_TYPE,
    TYPE,
    WIDTH,
    Area,
    Bars,
    Chart,
    Direction,
    Line,
)

_INCH = 72  # points
_LEGEND_WIDTH = 58  # letters
_LEGEND_ROW, _LEGEND_ROWS = 12.2, 3  # the figure grows for any more rows
_STYLE: dict[Any, Any] = {
    "font.size": TYPE,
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
    "legend.frameon": False,
    "legend.fontsize": SMALL_TYPE,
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


def figure(plot: Plot) -> Figure:
    plot.draw(chart := Chart())
    return _figure(chart, plot.title)


def image(sheet: Figure, kind: str, dpi: float = raster.DPI) -> bytes:
    content = io.BytesIO()
    dpi = min(dpi, raster.MOST_PIXELS / max(sheet.get_size_inches()))
    with styled():
        sheet.savefig(content, format=kind, dpi=dpi)
    return content.getvalue()


class MatplotlibPicture:
    """A `Picture` of a chart with extras. It is laid out once, and not each time it is saved."""

    def __init__(self, chart: Chart) -> None:
        self._sheet = sheet = _figure(chart, "")
        self.width, self._canvas = _INCH * sheet.get_figwidth(), FigureCanvasAgg(sheet)
        with styled():
            if engine := sheet.get_layout_engine():
                engine.execute(sheet)
            sheet.set_layout_engine(None)

    def svg(self) -> str:
        text = image(self._sheet, "svg").decode()  # in which matplotlib has escaped the words
        text = re.sub(r"<(metadata|style)\b.*?</\1>", "", text[text.index("<svg") :], flags=re.S)
        text = re.sub(r'<g id="[^"]*"', "<g", text)
        text = re.sub(r"^<svg[^>]*( viewBox=\"[^\"]*\")[^>]*>", r"<svg\1>", text)
        return re.sub(r"\s*\n\s*", " ", text)

    def png(self, title: str) -> bytes:
        scale = raster.pixels_per_point(*_INCH * self._sheet.get_size_inches())
        self._sheet.set_dpi(_INCH * scale)
        with styled():
            self._canvas.draw()
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba()))
        return raster.png(raster.titled(pixels, title, scale))


def ramp(colours: Sequence[str]) -> Colormap:
    return LinearSegmentedColormap.from_list("ramp", colours)


def colour_bar(axes: Axes, shaded: Any, label: str) -> None:
    bar = axes.figure.colorbar(shaded, ax=axes, label=label, aspect=28, pad=0.03)
    bar.ax.spines["outline"].set_visible(False)


def _figure(chart: Chart, title: str) -> Figure:
    labels = [mark.label for mark in chart.legend]
    widths = [len(label) + 6 for label in labels]  # with the key
    columns = len(labels) if sum(widths) <= _LEGEND_WIDTH else _LEGEND_WIDTH // max(widths)
    more = max(math.ceil(len(labels) / max(columns, 1)) - _LEGEND_ROWS, 0)
    width, height = chart.size or (WIDTH, HEIGHT + _LEGEND_ROW * more)
    whole = height + TITLE_HEIGHT * bool(title)
    with styled():
        layout: Any = "none" if chart.size else "constrained"
        sheet = _Figure((width / _INCH, whole / _INCH), layout=layout)
        axes = sheet.add_axes((0, 0, 1, height / whole)) if chart.size else sheet.add_subplot()
        for extra in chart.extras:
            extra(axes)
        handles = {id(mark): _mark(axes, mark) for mark in chart.marks}
        for text in chart.texts:
            style: Any = {"ha": text.across, "va": text.upwards, "size": text.size, "zorder": 5}
            place: Any = text.at, text.offset, _transform(axes, text.shares), "offset points"
            axes.annotate(text.text, *place, color=text.colour, **style)
        _axes(axes, chart)
        if labels:
            keys = [handles[id(mark)] for mark in chart.legend]
            above: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1.02), "borderaxespad": 0}
            axes.legend(keys, labels, ncols=max(columns, 1), **above)
        if title:
            sheet.suptitle(title, x=0.015, ha="left", fontsize=TITLE_TYPE, fontweight="bold")
    return sheet


def _mark(axes: Axes, mark: Line | Area | Bars) -> Any:
    if isinstance(mark, Bars):
        sizes = mark.places, mark.lengths, mark.thickness, mark.starts
        draw: Any = axes.bar if mark.upright else axes.barh
        return draw(*sizes, color=mark.colours, label=mark.label, zorder=mark.layer)
    style: dict[str, Any] = {"alpha": mark.alpha, "zorder": mark.layer, "gid": mark.name or None}
    if isinstance(mark, Area):
        style |= {"facecolor": mark.fill or "none", "edgecolor": mark.edge}
        return axes.fill(*mark.points.T, linewidth=mark.width, closed=bool(mark.fill), **style)
    style |= {
        "color": mark.colour,
        "label": mark.label or None,
        "linewidth": mark.width,
        "linestyle": "none" if not mark.width else (0, mark.dashes) if mark.dashes else "-",
        "marker": mark.marker,
        "markersize": mark.size,
        "markerfacecolor": mark.face or "auto",
        "markeredgecolor": mark.rim or "auto",
        "clip_on": bool(mark.width),
        "rasterized": mark.is_cloud,
    }
    return axes.plot(*mark.points.T, transform=_transform(axes, mark.shares), **style)[0]


def _transform(axes: Axes, shares: Direction) -> Any:
    by_shares = {"x": axes.get_yaxis_transform(), "y": axes.get_xaxis_transform()}
    return by_shares.get(shares, axes.transData)


def _axes(axes: Axes, chart: Chart) -> None:
    """The ends are those on the page, and the ticks follow them if a user moves them."""
    ends = chart.limits()
    for name, axis, limits in zip("xy", (chart.x, chart.y), ends, strict=True):
        side = getattr(axes, f"{name}axis")
        if axis.log:
            axes.update({f"{name}scale": "log"})
        _ticks(side, axis, limits)
        side.set_label_text(axis.label)
        side.grid(axis.grid and not axis.rows)
    axes.set_xlim(ends[0], auto=chart.x.start is chart.x.end is None)
    axes.set_ylim(ends[1], auto=chart.y.start is chart.y.end is None)
    if chart.y.rows:
        axes.tick_params(axis="y", length=0, labelcolor=palette.INK)
        axes.spines["left"].set_visible(False)
    if chart.to_scale:
        axes.set_aspect("equal")
    if chart.bare:
        axes.set_axis_off()


def _ticks(side: Any, axis: Axis, limits: np.ndarray) -> None:
    if axis.ticks is not None:
        side.set_ticks(list(axis.ticks), list(axis.ticks.values()))
    elif axis.log:
        factors = (1, 2, 5) if limits[1] < 300 * limits[0] else (1,)
        side.set_major_locator(ticker.LogLocator(subs=factors))
        side.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        side.set_minor_locator(ticker.NullLocator())
    else:  # long numbers need more room across than matplotlib gives them
        is_long = side.axis_name == "x" and not 0.1 < abs(limits).max() < 1e4
        side.get_major_locator().set_params(integer=axis.whole, nbins=5 if is_long else "auto")
