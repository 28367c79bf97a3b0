"""The blocks in which a result states itself. Their text is plain: each renderer escapes it."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TableCell = str | float | None


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


class TableBlock(NamedTuple):
    """A table, which a terminal, a page and a notebook each draw in their own way."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[TableCell]]
    note: str = ""  # how to read it, on a page
    caption: str = ""  # the line above it in a terminal, which shows no title
    remarks: Sequence[str] = ()  # lines below it
    extra_columns: int = 0  # how many of the last columns a terminal leaves out
    folded: bool = False  # for look-up: it starts closed, and a notebook leaves it out
    leading: bool = False  # the main finding: it stands above the turning machine


class Note(NamedTuple):
    """A sentence that stands between tables."""

    text: str


Block = TableBlock | Note


class Plot(NamedTuple):
    """A figure, which is drawn only when it is asked for."""

    title: str
    draw: Callable[["Axes"], None]
    note: str = ""


def filled(blocks: Iterable[Block]) -> list[Block]:
    """The blocks without any table that has no rows."""
    return [block for block in blocks if isinstance(block, Note) or block.rows]
