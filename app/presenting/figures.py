"""The pictures of a result's report."""

from dataclasses import dataclass

from vanecycle.presenting.blocks import Plot, Tile
from vanecycle.presenting.diagrams.turning import Turning


@dataclass
class Figures:
    """Headline tiles, plots by name, and the machine that a page's slider turns."""

    tiles: list[Tile]
    plots: dict[str, Plot]
    turning: Turning | None = None

    def all_plots(self) -> dict[str, Plot]:
        return self.plots | (self.turning.stills() if self.turning else {})
