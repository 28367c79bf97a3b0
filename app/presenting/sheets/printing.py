"""The sheets of a DXF document as matplotlib draws them, so that every format shows the same."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from ezdxf import path
from ezdxf.render import hatching
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from vanecycle.presenting.charts import canvas
from vanecycle.presenting.sheets.document import LAYERS, Sheet
from vanecycle.presenting.sheets.layout import HEIGHT, WIDTH

_POINT, _INCH = 25.4 / 72, 25.4  # mm
_CAPITAL = 0.76  # a capital's height over the size of its font
_INKS = {1: "#b3261e", 5: "#1f4e9c", 7: "#000000", 8: "#555555"}


def printed(sheets: Sequence[Sheet], kind: str) -> bytes:
    """A PDF has a page for each sheet. Other formats have the sheets one below the other."""
    with canvas.styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # of a title in another script
        if kind != "pdf":
            return canvas.image(_figure(sheets), kind, dpi=150)
        from matplotlib.backends.backend_pdf import PdfPages

        content = io.BytesIO()
        with PdfPages(content, metadata={"CreationDate": None}) as pages:
            for sheet in sheets:
                pages.savefig(_figure([sheet]))
        return content.getvalue()


def _figure(sheets: Sequence[Sheet]) -> Figure:
    count = len(sheets)
    figure = Figure((WIDTH / _INCH, count * HEIGHT / _INCH))
    for number, sheet in enumerate(sheets, 1):
        draw(sheet, figure.add_axes((0, 1 - number / count, 1, 1 / count)))
    return figure


def draw(sheet: Sheet, axes: Axes, zoom: float = 1.0) -> None:
    """On axes that are `zoom` times as large as the sheet."""

    def paper(points: Iterable[Any]) -> np.ndarray:
        return (np.array([(p[0], p[1]) for p in points]) - sheet.corner) / sheet.size

    strokes: dict[str, list[np.ndarray]] = defaultdict(list)
    for layer, entity in _exploded(sheet.entities):
        kind = entity.dxftype()
        if kind in ("TEXT", "MTEXT"):
            _write(entity, sheet, paper, axes, zoom)
        elif kind == "HATCH":
            strokes[layer] += map(paper, hatching.hatch_entity(entity, jiggle_origin=False))
        elif kind == "SOLID":
            axes.fill(*paper(entity.vertices()).T, color=_INKS[7], linewidth=0)
        elif kind != "POINT":
            strokes[layer].append(paper(path.make_path(entity).flattening(0.01 * sheet.size)))
    for layer, (colour, width, dashes) in reversed(LAYERS.items()):
        style = (0, [100 * dash / width for dash in dashes]) if dashes else "solid"
        lines = LineCollection(
            strokes[layer],
            colors=_INKS[colour],
            linewidths=zoom * width / 100 / _POINT,
            linestyles=style,
        )
        lines.set(gid=layer.lower(), joinstyle="round", capstyle="butt" if dashes else "round")
        axes.add_collection(lines)
    axes.set(xlim=(0, WIDTH), ylim=(0, HEIGHT))
    axes.set_axis_off()


def _exploded(entities: Iterable[Any], layer: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain entity, with the layer of the dimension or the block that holds it."""
    for entity in entities:
        if entity.dxftype() in ("DIMENSION", "INSERT"):
            yield from _exploded(entity.virtual_entities(), layer or entity.dxf.layer)
        else:
            yield layer or entity.dxf.layer, entity


def _write(entity: Any, sheet: Sheet, paper: Any, axes: Axes, zoom: float) -> None:
    if entity.dxftype() == "MTEXT":  # a dimension's figures, about their middle
        place, height, turn = entity.dxf.insert, entity.dxf.char_height, entity.get_rotation()
        across, is_middle = "center", True
    else:
        align, place, _ = entity.get_placement()
        height, turn = entity.dxf.height, entity.dxf.rotation
        across, is_middle = align.name.rpartition("_")[2].lower(), "MIDDLE" in align.name
    height, angle = height / sheet.size, math.radians(turn)
    base = paper([place])[0] + is_middle * height / 2 * np.array(
        [math.sin(angle), -math.cos(angle)]
    )
    axes.text(
        base[0],
        base[1],
        entity.plain_text().replace("%%c", "Ø"),
        size=zoom * height / _CAPITAL / _POINT,
        color=_INKS[7],
        rotation=turn,
        rotation_mode="anchor",
        ha=across,
        va="baseline",
    )
