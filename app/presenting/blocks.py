"""The blocks in which a result states itself. Their text is plain: each renderer escapes it."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from vanecycle.presenting.charts.chart import Chart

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
    foremost: str = ""  # if its rows are paths in order of rank: a page's title for the first few


class Note(NamedTuple):
    """A sentence that stands between tables."""

    text: str


Block = TableBlock | Note


class Panel(NamedTuple):
    """A few figures under a title, for a terminal. Two stand side by side."""

    title: str
    rows: Sequence[tuple[str, str, str]]  # each a name, its digits and its unit


class Brief(NamedTuple):
    """What a result shows on one screen, the most wanted first. The last blocks may give way."""

    blocks: Sequence[Block | Panel]
    rest: str = ""  # what it leaves to `--all`, if anything, such as "all 64 outputs"
    asked: bool = False  # the user chose these blocks, so each is shown though the screen scrolls


class Plot(NamedTuple):
    """A figure, which is drawn only when it is asked for."""

    title: str
    draw: Callable[["Chart"], None]
    note: str = ""
    wide: bool = False  # it sets its figure's size, and has a row of a page to itself


class Figures(NamedTuple):
    """The pictures of a result's report: headline tiles, and plots by name."""

    tiles: list[Tile]
    plots: dict[str, Plot]
    turnings: Sequence[Any] = ()  # each a `diagrams.turning.Turning`, which a page's slider turns

    def all_plots(self) -> dict[str, Plot]:
        return self.plots | {k: plot for each in self.turnings for k, plot in each.stills().items()}


def filled(blocks: Iterable[Block]) -> list[Block]:
    """The blocks without any table that has no rows."""
    return [block for block in blocks if isinstance(block, Note) or block.rows]
