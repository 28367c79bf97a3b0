"""A scene as an `svg` element for a page. Its text stays text, and is escaped here."""

import base64
from collections.abc import Iterable
from html import escape

import numpy as np

from vanecycle.presenting.charts import raster
from vanecycle.presenting.charts.chart import MOST_DOTS
from vanecycle.presenting.charts.scene import GRAIN, Dots, Path, Scene, Words

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def element(scene: Scene) -> str:
    left, top, right, bottom = scene.frame
    box = [f"{value:.1f}" for value in (left, top, right - left, bottom - top)]
    # An inner `svg` cuts off what it holds, and needs no id that might clash with another's.
    frame = 'x="{}" y="{}" width="{}" height="{}" viewBox="{}"'.format(*box, " ".join(box))
    clouds = [each for each in scene.inside if _is_cloud(each)]
    inside = _shapes(each for each in scene.inside if not _is_cloud(each))
    inside += _image(Scene(scene.width, scene.height, scene.frame, clouds)) if clouds else ""
    return (
        f'<svg viewBox="0 0 {scene.width:.1f} {scene.height:.1f}">'
        f"<svg {frame}>{inside}</svg>{_shapes(scene.outside)}"
        f"{''.join(map(_words, scene.words))}</svg>"
    )


def steps(points: np.ndarray) -> str:
    """The data of a path through whole-numbered points: the first, and the step to each other."""
    whole = np.rint(points).astype(int).ravel()
    moves = " ".join(map(str, (whole[2:] - whole[:-2]).tolist()))
    return f"M{whole[0]} {whole[1]}l{moves}".removesuffix("l")


def _is_cloud(shape: Path | Dots) -> bool:
    return isinstance(shape, Dots) and len(shape.centres) > MOST_DOTS


def _image(scene: Scene) -> str:
    """As pixels, through whose white the rest shows."""
    data = base64.b64encode(raster.png(raster.painted(scene).quantize(64))).decode()
    size = f'width="{scene.width:.1f}" height="{scene.height:.1f}"'
    return f'<image {size} style="mix-blend-mode:multiply" href="data:image/png;base64,{data}"/>'


def _shapes(shapes: Iterable[Path | Dots]) -> str:
    """They are drawn in grains, so that their numbers are whole and short."""
    return f'<g transform="scale({GRAIN})">{"".join(map(_shape, shapes))}</g>'


def _shape(shape: Path | Dots) -> str:
    fill = shape.fill or "none"
    style = f'fill="{fill}"'
    if shape.width:
        style += f' stroke="{shape.stroke}" stroke-width="{shape.width / GRAIN:.3g}"'
    if shape.alpha < 1:
        style += f' fill-opacity="{shape.alpha}" stroke-opacity="{shape.alpha}"'
    if isinstance(shape, Dots):
        centres, radius = np.rint(shape.centres / GRAIN).astype(int), shape.radius / GRAIN
        circles = (f'<circle cx="{x}" cy="{y}" r="{radius:.3g}"/>' for x, y in centres.tolist())
        return f"<g {style}>{''.join(circles)}</g>"
    if shape.dashes:
        dashes = " ".join(f"{dash / GRAIN:.0f}" for dash in shape.dashes)
        style += f' stroke-dasharray="{dashes}"'
    data = "".join(steps(run / GRAIN) + "z" * bool(shape.fill) for run in shape.runs)
    return f'<path d="{data}" {style}/>'


def _words(words: Words) -> str:
    place = f'x="{words.x:.1f}" y="{words.y:.1f}"'
    if words.turned:
        place = f'transform="translate({words.x:.1f} {words.y:.1f})rotate(-90)"'
    style = f'font-size="{words.size:.3g}" fill="{words.colour}"'
    style += f' text-anchor="{_ANCHORS[words.across]}"'
    return f"<text {place} {style}>{escape(words.text)}</text>"
