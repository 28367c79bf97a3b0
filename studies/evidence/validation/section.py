"""What a section of the validation page works with."""

import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from vanecycle.systems.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RPM = math.pi / 30  # in rad/s


@dataclass
class Page:
    """`load(name, changes)` gives a shipped example, with keys changed as by `Case.set`."""

    load: Callable[[str, Mapping[str, Any]], Problem]
    plots: dict[str, bytes] = field(default_factory=dict)  # PNG files, by path from the page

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
