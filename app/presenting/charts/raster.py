"""A scene as a PNG picture, painted by Pillow."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from vanecycle.presenting import palette
from vanecycle.presenting.charts.chart import TITLE_HEIGHT, TITLE_TYPE
from vanecycle.presenting.charts.fonts import font, text_width
from vanecycle.presenting.charts.scene import Dots, Path, Scene, Words

DPI, MOST_PIXELS = 180, 5000  # the latter along a side
_FINER = 2  # Pillow does not smooth edges, so shapes are painted larger and then shrunk
_ANCHORS = {"left": "ls", "center": "ms", "right": "rs"}
_INSET = 5.0  # of the title


def pixels_per_point(width: float, height: float) -> float:
    return min(DPI / 72, MOST_PIXELS / max(width, height + TITLE_HEIGHT))


def painted(scene: Scene) -> Image.Image:
    scale = pixels_per_point(scene.width, scene.height)
    width, height = (_FINER * round(scale * side) for side in (scene.width, scene.height))
    image, fine = Image.new("RGB", (width, height), "white"), _FINER * scale
    for shape in scene.inside:
        _paint(image, shape, fine)
    left, top, right, bottom = (round(fine * edge) for edge in scene.frame)
    for margin in (
        (0, 0, left, height),
        (right, 0, width, height),
        (0, 0, width, top),
        (0, bottom, width, height),
    ):
        image.paste("white", margin)
    for shape in scene.outside:
        _paint(image, shape, fine)
    image = image.reduce(_FINER)
    for words in scene.words:
        _write(image, words, scale)
    return image


def titled(image: Image.Image, title: str, scale: float) -> Image.Image:
    """A picture that has `scale` pixels to a point, with a title above it."""
    band = round(scale * TITLE_HEIGHT)
    sheet = Image.new("RGB", (image.width, image.height + band), "white")
    sheet.paste(image, (0, band))
    size = min(TITLE_TYPE, (image.width / scale - 2 * _INSET) / text_width(title or " ", 1, True))
    _write(sheet, Words(title, _INSET, _INSET + TITLE_TYPE, size, palette.INK, bold=True), scale)
    return sheet


def png(image: Image.Image) -> bytes:
    content = io.BytesIO()
    image.save(content, "png", compress_level=3, dpi=(DPI, DPI))
    return content.getvalue()


def _paint(image: Image.Image, shape: Path | Dots, scale: float) -> None:
    pen = ImageDraw.Draw(image, "RGBA" if shape.alpha < 1 else "RGB")  # blending is slow
    fill, stroke = (
        None if colour in (None, "none") else (*ImageColor.getrgb(colour), round(255 * shape.alpha))
        for colour in (shape.fill, shape.stroke)
    )
    width = max(round(scale * shape.width), 1)
    if isinstance(shape, Dots):
        reach = scale * (shape.radius + shape.width / 2 * bool(stroke))
        for x, y in (scale * shape.centres - 0.5).tolist():
            pen.ellipse((x - reach, y - reach, x + reach, y + reach), fill, stroke, width)
        return
    for run in shape.runs:
        if fill:
            pen.polygon((scale * run).ravel().tolist(), fill)
        if stroke and shape.width:
            whole = np.vstack([run, run[:1]]) if shape.fill else run
            for dash in _dashed(whole, shape.dashes):
                _stroke(pen, scale * dash, stroke, scale * shape.width)


def _stroke(pen: ImageDraw.ImageDraw, points: np.ndarray, ink: tuple, width: float) -> None:
    """A line as a strip of quadrilaterals with round joints. Pillow's own varies in width."""
    half = max(width - 1, 0) / 2  # a polygon is painted half a pixel beyond its edges
    along = np.diff(points, axis=0)
    lengths = np.hypot(*along.T)
    moves = lengths > 0
    beside = half * along[moves, ::-1] * (1, -1) / lengths[moves, None]
    starts, ends = points[:-1][moves], points[1:][moves]
    for corners in np.hstack([starts + beside, ends + beside, ends - beside, starts - beside]):
        pen.polygon(corners.tolist(), ink)
    for x, y in ends[:-1][np.hypot(*np.diff(beside, axis=0).T) > 0.5].tolist():
        pen.ellipse((x - half, y - half, x + half, y + half), ink)


def _dashed(points: np.ndarray, dashes: Sequence[float]) -> Iterator[np.ndarray]:
    if not dashes:
        yield points
        return
    gone = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    for start in np.arange(0, gone[-1], sum(dashes)):
        end = start + dashes[0]
        stops = np.concatenate([[start], gone[(start < gone) & (gone < end)], [end]])
        yield np.column_stack([np.interp(stops, gone, column) for column in points.T])


def _write(image: Image.Image, words: Words, scale: float) -> None:
    face, anchor = font(scale * words.size, words.bold), _ANCHORS[words.across]
    x, y, text = scale * words.x, scale * words.y, " ".join(words.text.splitlines())
    if not words.turned:
        ImageDraw.Draw(image).text((x, y), text, words.colour, face, anchor)
        return
    left, top, right, bottom = map(round, face.getbbox(text, anchor=anchor))
    mask = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(mask).text((-left, -top), text, 255, face, anchor)
    corner = round(x) + top, round(y) - right
    image.paste(words.colour, corner, mask.transpose(Image.Transpose.ROTATE_90))
