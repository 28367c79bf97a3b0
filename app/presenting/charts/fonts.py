"""The type of every figure: DejaVu Sans, which comes with matplotlib."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

_MEASURED = 200  # the size at which text is measured, so large that hinting does not count


@cache
def font(size: float, bold: bool = False) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(_file(bold), size, layout_engine=ImageFont.Layout.BASIC)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """The width of one line, in the unit of its `size`."""
    return size * sum(_advance(letter, bold) for letter in text)


@lru_cache(maxsize=4096)
def _advance(letter: str, bold: bool) -> float:
    return font(_MEASURED, bold).getlength(letter) / _MEASURED


@cache
def _file(bold: bool) -> str:
    """It is looked for without importing matplotlib, which takes half a second."""
    package = find_spec("matplotlib")
    name = f"DejaVuSans{'-Bold' * bold}.ttf"
    path = Path(package and package.origin or "").parent / "mpl-data" / "fonts" / "ttf" / name
    if path.is_file():
        return str(path)
    from matplotlib.font_manager import findfont  # a distribution may keep the fonts elsewhere

    return str(findfont(f"DejaVu Sans:weight={'bold' if bold else 'normal'}"))
