"""The band that a case's `[tolerances]` give its leading outputs, to first order."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vanecycle.cases.case import BaseCase
from vanecycle.presenting.blocks import Block, Note, Plot, TableBlock, Tile
from vanecycle.presenting.scales import Scales, words
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.systems.problem import Outcome

if TYPE_CHECKING:
    from vanecycle.presenting.charts.chart import Chart

_MOST_BARS = 12
_ROUNDING = 1e-9  # of an output: a band that is narrower is none


class Band(NamedTuple):
    """From `low` to `high` lies the root sum square of the `effects`, either side of the value."""

    low: float
    high: float
    worst_case: float  # plus or minus, with every input at its worse end
    matters_most: str  # the path of the input with the largest effect
    effects: dict[str, float]  # of each input at the top of its range, the largest first
    shares: dict[str, float]  # of the variance


@dataclass(frozen=True)
class Bands:
    """The band of each output that the tolerances move, or the `failure` to find them."""

    by_output: dict[str, Band] = field(default_factory=dict)
    failure: str = ""

    def record(self) -> dict[str, Any]:
        """Its key in JSON; none for a case with no tolerances."""
        found = {name: band._asdict() for name, band in self.by_output.items()}
        return {"bands": found} if found else {}

    def blocks(self, scales: Scales) -> list[Block]:
        if self.failure:
            return [Note(f"The tolerances give no band here. {self.failure}")]
        rows = [
            (
                name,
                *(scales.value(name, v) for v in ((band.low + band.high) / 2, band.low, band.high)),
                scales.unit(name),
                band.matters_most,
                f"{band.shares[band.matters_most]:.0%}",
            )
            for name, band in self.by_output.items()
        ]
        header = "output", "value", "low", "high", "unit", "matters most", "of the variance"
        title = "The band that the tolerances give"
        remark = "To first order, as a root sum square. `vanecycle uncertainty` samples them."
        return [TableBlock(title, header, rows, caption=title, remarks=[remark], leading=True)]

    def brief(self, scales: Scales) -> list[Block]:
        """The same for one screen, where the values stand above."""
        (block,) = self.blocks(scales)
        if isinstance(block, Note):
            return [block]
        rows = [(name, *cells) for name, _, *cells, _ in block.rows]
        header = "with the tolerances", "low", "high", "unit", "matters most"
        return [TableBlock(block.title, header, rows)]

    def noted(self, tile: Tile, name: str, scales: Scales) -> Tile:
        """The tile of this output, with its band."""
        if (band := self.by_output.get(name)) is None:
            return tile
        ends = [scales.tile(name, end) for end in (band.low, band.high)]
        low, high = (f"{end.value} {end.unit}".strip() for end in ends)
        text = f"band {ends[0].value if ends[0].unit == ends[1].unit else low} to {high}"
        return tile._replace(note="; ".join(filter(None, [tile.note.strip(), text])))

    def plots(self, scales: Scales) -> dict[str, Plot]:
        """Of the first two outputs that are no ratios, and of the first of the user's own."""
        note = "Each bar is the change at the plus limit, with its share of the variance."
        dimensional = [name for name in self.by_output if scales.unit(name)] or [*self.by_output]
        own = [name for name in scales.own if name in self.by_output]
        return {
            f"band.{name}": Plot(
                f"{words(name)}: what matters most",
                partial(draw_effects, self.by_output[name], name, scales),
                note,
            )
            for name in (*dimensional[:2], *own[:1])
        }


class Banded:
    """A mix-in for a result that shows the bands of one solution."""

    @cached_property
    def _bands(self) -> Bands:
        return self._find_bands()

    def _find_bands(self) -> Bands:
        raise NotImplementedError

    @property
    def bands(self) -> dict[str, Band]:
        """What the case's `[tolerances]` do to each leading output, to first order."""
        return self._bands.by_output


def bands(case: BaseCase, outcome: Outcome, outputs: Iterable[str]) -> Bands:
    """By one differentiation of the solution. An input that is solved for has no range."""
    problem = outcome.problem
    stated = {path: each for path, each in case._tolerances().items() if path not in problem.free}
    if not stated:
        return Bands()
    from vanecycle.studies.sensitivities.study import sensitivities

    try:
        given = problem.values(stated)
        widths = {path: each.width(given[path]) for path, each in stated.items()}
        found = sensitivities(outcome, list(outputs), list(widths), widths)
    except (InputError, SolveError) as error:
        return Bands(failure=str(error))
    if not np.isfinite(found.jacobian).all():
        return Bands(failure="A derivative is not finite.")
    moved = {}
    for name, spread in found.spreads.items():
        value, half = found.outputs[name], spread.root_sum_square
        if half > _ROUNDING * abs(value):
            most = next(iter(spread.effects))
            ends = value - half, value + half
            moved[name] = Band(*ends, spread.worst_case, most, spread.effects, spread.shares)
    return Bands(moved)


def draw_effects(spread: Any, name: str, scales: Scales, chart: "Chart") -> None:
    """The largest of a spread's `effects` on an output, each labelled with its part of `shares`."""
    from vanecycle.presenting import marks, palette

    paths = list(spread.effects)[:_MOST_BARS]
    values = scales.change(name, np.array([spread.effects[path] for path in paths])).tolist()
    shares = [f"{spread.shares[path]:.0%}" for path in paths]
    colours = [palette.BLUE if value > 0 else palette.ORANGE for value in values]
    marks.bars(chart, [path.removeprefix("machine.") for path in paths], values, shares, colours)
    chart.x.label = scales.label(name, "Change")
