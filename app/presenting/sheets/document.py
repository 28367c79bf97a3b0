"""Drawings as one DXF document, a sheet for each, with a frame, a table and a title block."""

import io
import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import ezdxf
import numpy as np
from ezdxf import zoom

from vanecycle.presenting.scales import words
from vanecycle.presenting.sheets.layout import BORDER, HEIGHT, TABLE_WIDTH, WIDTH, arranged
from vanecycle.presenting.sheets.pen import APPLICATION, FONT, Pen
from vanecycle.reading.units import UsualSystem
from vanecycle.systems.machines.drafting.drawing import Datum, Drawing
from vanecycle.systems.machines.drafting.features import box

# Each layer's colour in AutoCAD's index, its line's width in hundredths of a mm, and its dashes.
LAYERS: dict[str, tuple[int, int, tuple[float, ...]]] = {
    **dict.fromkeys(("HOUSING", "ROTOR", "FRAME"), (7, 50, ())),
    "DETAIL": (7, 35, ()),
    "INLET": (1, 50, ()),
    "OUTLET": (5, 50, ()),
    "CENTRE": (8, 18, (8, 1.2, 1, 1.2)),
    "CONSTRUCTION": (8, 18, (2, 1)),
    "HATCH": (8, 13, ()),
    **dict.fromkeys(("DIMENSIONS", "TEXT", "TABLE"), (7, 18, ())),
}
_UNITS = {"si": ("mm", 1e-3, ezdxf.units.MM, 3), "us": ("in", 0.0254, ezdxf.units.IN, 4)}
_ROW, _SMALL, _TITLE_BLOCK = 5.0, 2.2, 44.0
_NOTE_LETTERS, _TITLE_LETTERS = 165, 44


class Sheet(NamedTuple):
    """Where one drawing lies in the model space."""

    scale: float
    corner: np.ndarray  # its lower left
    size: float  # a millimetre of its paper, in the document's unit
    entities: list[Any]


class Heading(NamedTuple):
    title: str
    source: str  # the case's file
    part: str  # the machine's name in its plant


def drafted(
    drawings: Sequence[tuple[Heading, Drawing]], system: UsualSystem
) -> tuple[Any, list[Sheet]]:
    """The ezdxf document, with the sheets side by side."""
    document = ezdxf.new("R2010", units=_UNITS[system][2])
    document.appids.add(APPLICATION)
    document.styles.add(FONT, font="arial.ttf")
    document.header["$LWDISPLAY"] = 1
    for name, (colour, width, dashes) in LAYERS.items():
        if dashes:
            pattern = [length * (-1) ** place for place, length in enumerate(dashes)]
            document.linetypes.add(name, [sum(dashes), *pattern])
        kind = name if dashes else "Continuous"
        document.layers.add(name, color=colour, lineweight=width, linetype=kind)
    space, sheets, corner = document.modelspace(), [], np.zeros(2)
    for heading, drawing in drawings:
        notes, before = _note_lines(drawing), len(space)
        scale, views = arranged(drawing.views, BORDER + 2 + 0.8 * _ROW * len(notes))
        pen = Pen(document, scale, _UNITS[system][1], corner)
        for frame, origin in views:
            pen.view(frame, origin)
            under = (frame.low[0] + frame.high[0]) / 2, frame.bounds()[0][1] + 1
            pen.text(frame.view.title, origin + under, 3.0, "CENTER")
        for number, note in enumerate(reversed(notes)):
            pen.text(note, (BORDER + 3, BORDER + 2.5 + 0.8 * _ROW * number), _SMALL)
        _table(pen, drawing.table(), system)
        _title_block(pen, heading, drawing.subject, scale, system)
        sheets.append(Sheet(scale, corner, pen.size, list(space)[before:]))
        corner = corner + (pen.size * WIDTH, 0)
    zoom.window(space, (0, 0), (corner[0], HEIGHT * max(sheet.size for sheet in sheets)))
    return document, sheets


def dxf_bytes(document: Any) -> bytes:
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def ratio(scale: float) -> str:
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"


def written(datum: Datum, system: UsualSystem) -> str:
    """A datum's value with its unit, to the figures that the dimensions have."""
    name, length, _, decimals = _UNITS[system]
    if not isinstance(datum.value, float):
        return str(datum.value)
    symbol, size, places = {
        "m": (f" {name}", length, decimals),
        "m^2": (f" {name}²", length**2, decimals - 1),
        "m^3": (" cm³", 1e-6, 3) if system == "si" else (" in³", length**3, 4),
        "rad": ("°", math.pi / 180, 2),
        "N/m": (" N/mm", 1e3, 4) if system == "si" else (" lbf/in", 4.4482216152605 / length, 3),
    }.get(datum.unit, (f" {datum.unit}".rstrip(), 1, 4))
    return f"{datum.value / size:.{places}f}".rstrip("0").rstrip(".") + symbol


def _note_lines(drawing: Drawing) -> list[str]:
    return [
        line
        for number, note in enumerate(drawing.notes, 1)
        for line in textwrap.wrap(f"{number}. {note}", _NOTE_LETTERS, subsequent_indent="    ")
    ]


def _table(pen: Pen, rows: list[Datum], system: UsualSystem) -> None:
    left, right, top = WIDTH - BORDER - TABLE_WIDTH, WIDTH - BORDER, HEIGHT - BORDER
    step = min(_ROW, (top - BORDER - _TITLE_BLOCK) / len(rows))
    for number, row in enumerate(rows, 1):
        line, height = top - number * step, _SMALL * step / _ROW
        name = words(row.name.replace("clearances.", "clearance,_"))
        pen.text(name, (left + 2, line + 0.28 * step), height)
        pen.text(written(row, system), (right - 2, line + 0.28 * step), height, "RIGHT")
        pen.line("table", [(left, line), (right, line)])


def _title_block(
    pen: Pen, heading: Heading, subject: str, scale: float, system: UsualSystem
) -> None:
    left, right, top = WIDTH - BORDER - TABLE_WIDTH, WIDTH - BORDER, BORDER + _TITLE_BLOCK
    pen.line("frame", box(BORDER, BORDER, right, HEIGHT - BORDER), closed=True)
    pen.line("frame", [(left, BORDER), (left, HEIGHT - BORDER)])
    pen.line("frame", [(left, top), (right, top)])
    pen.text(subject, (left + 2, top - 7), 4.0)
    title = textwrap.wrap(heading.title, _TITLE_LETTERS, max_lines=3, placeholder="…")
    for number, text in enumerate(title):
        pen.text(text, (left + 2, top - 13 - 4.2 * number), _SMALL)
    facts = (
        f"Case: {heading.source}",
        f"Part: {heading.part}",
        f"Scale {ratio(scale)} on A3. Sizes in {_UNITS[system][0]}.",
    )
    for number, fact in enumerate(reversed(facts)):
        line = BORDER + 6 * number
        pen.text(fact[:_TITLE_LETTERS], (left + 2, line + 1.9), _SMALL)
        pen.line("table", [(left, line + 6), (right, line + 6)])
