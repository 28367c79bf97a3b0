"""What a section of the validation page works with."""

import io
import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.solvers.errors import InputError
from vanecycle.studies.calibrate.regression import Measurements
from vanecycle.systems.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RPM = math.pi / 30  # in rad/s


@dataclass
class Page:
    """`load(name, changes)` gives a shipped example, with keys changed as by `Case.set`.

    `read(name, file)` gives the runs of a bench table as that example takes them; with no file,
    those of its own `[calibrate.data]`.
    """

    load: Callable[[str, Mapping[str, Any]], Problem]
    plots: dict[str, bytes] = field(default_factory=dict)  # and records, by path from the page
    read: Callable[[str, Path | None], Measurements] | None = None
    folder: Path | None = None  # where the page is written, and an earlier one may lie
    measured: Path | None = None  # the folder of the published tables, which we may not ship

    def runs(self, example: str, table: str | None = None) -> Measurements:
        """The runs that an example holds or, by its file's name, those of a published `table`."""
        assert self.read is not None and (table is None or self.measured is not None)
        return self.read(example, self.measured / table if self.measured and table else None)

    def recorded(self, name: str, compute: Callable[[], Any]) -> Any:
        """Figures that need the published tables, which are kept as JSON beside the plots.

        Without the tables, they are those that an earlier page kept, or else None.
        """
        path = f"validation/{name}.json"
        if self.measured is not None:
            self.plots[path] = (json.dumps(compute(), indent=1) + "\n").encode()
        elif self.folder is not None and (self.folder / path).is_file():
            self.plots[path] = (self.folder / path).read_bytes()
        try:
            return json.loads(self.plots.get(path, "null"))
        except ValueError:
            raise InputError(f"{path} is damaged. Delete it, or give --measured.") from None

    def plot(self, name: str, caption: str, drawn: "Figure") -> str:
        """Keep a figure, and return the Markdown that shows it."""
        path, content = f"validation/{name}.png", io.BytesIO()
        drawn.savefig(content, format="png", dpi=100, metadata={"Software": None})
        self.plots[path] = content.getvalue()
        return f"![{caption}]({path})"


def figure(panels: int = 1) -> tuple["Figure", list[Any]]:
    """A figure and its axes, side by side."""
    from matplotlib.figure import Figure

    drawn = Figure(figsize=(1.5 + 4 * panels, 3.6), layout="constrained")
    axes = list(drawn.subplots(1, panels, squeeze=False)[0])
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    return drawn, axes


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
