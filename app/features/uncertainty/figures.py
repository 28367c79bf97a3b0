"""The figures of a study of uncertainty: how each output scatters, and what causes that."""

import math
from functools import partial

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot, Tile
from vanecycle.presenting.charts.chart import DOTTED, Chart
from vanecycle.presenting.headlines import to_draw
from vanecycle.presenting.scales import Scales, rounded, words
from vanecycle.studies.uncertainty.result import Uncertainty
from vanecycle.studies.uncertainty.sobol_indices import SobolIndices

_MOST_BARS, _MOST_BINS = 12, 40


def figures(found: Uncertainty, scales: Scales) -> Figures:
    error = f"± {rounded(100 * found.feasible_share_error, 2)}%, of {found.samples} builds"
    tiles = [Tile("Keep every limit", rounded(100 * found.feasible_share, 3), "%", error)]
    plots = {}
    for name in to_draw(found.statistics, scales.own):
        each = found.statistics[name]
        spread = f"σ = {rounded(100 * each.std / abs(each.mean), 2)}% of this" if each.mean else ""
        tile = scales.tile(name, each.mean, spread)
        tiles.append(tile._replace(label=f"{tile.label}, mean"))
        if each.std > 1e-12 * abs(each.mean):
            plots[f"histogram.{name}"] = Plot(words(name), partial(_histogram, found, name, scales))
        if each.sobol:
            plots[f"sobol.{name}"] = Plot(
                f"{words(name)}: Sobol indices", partial(_indices, each.sobol)
            )
    return Figures(tiles[:6], plots)


def _histogram(found: Uncertainty, name: str, scales: Scales, chart: Chart) -> None:
    each, values = found.statistics[name], scales.value(name, found.builds[name])
    solved = np.isfinite(values)
    solved[list(found.failures)] = False
    edges = np.histogram_bin_edges(values[solved], min(_MOST_BINS, math.isqrt(solved.sum()) + 1))
    kinds = [
        (values[solved & found.feasible], palette.BLUE, "Feasible"),
        (values[solved & ~found.feasible], palette.ORANGE, "Beyond a limit"),
    ]
    middles, below = (edges[:-1] + edges[1:]) / 2, np.zeros(len(edges) - 1)
    for part, colour, label in (kind for kind in kinds if kind[0].size):
        counts, thickness = np.histogram(part, edges)[0], 0.92 * (edges[1] - edges[0])
        chart.bars(middles, counts, colour, below, label=label, thickness=thickness, upright=True)
        below = below + counts
    nominal = scales.value(name, each.nominal)
    chart.rule("x", nominal, palette.INK, width=1, dashes=DOTTED, label="Nominal")
    chart.y.whole = True
    # A first-order spread that is far too small would tower above the bars.
    if each.first_order and each.first_order.std > each.std / 3:
        std, x = scales.change(name, each.first_order.std), np.linspace(edges[0], edges[-1], 200)
        density = np.exp(-(((x - nominal) / std) ** 2) / 2) / (std * math.sqrt(math.tau))
        expected = density * solved.sum() * (edges[1] - edges[0])
        chart.line(x, expected, palette.INK, width=1, label="First order")
    chart.x.label = scales.label(name, words(name))
    chart.y.label = "Builds"


def _indices(indices: SobolIndices, chart: Chart) -> None:
    paths = sorted(indices.total, key=lambda path: -indices.total[path].value)[:_MOST_BARS]
    total = [indices.total[path].value for path in paths]
    names = [path.removeprefix("machine.") for path in paths]
    shares = [f"{value:.0%}" for value in total]
    marks.bars(chart, names, total, shares, palette.SERIES[-1], label="With interactions")
    first = [indices.first[path].value for path in paths]
    chart.bars(range(len(paths)), first, palette.BLUE, label="Alone")
    ticks = next(chart.x.tick_choices(chart.limits()[0]))
    chart.x.ticks = {share: text for share, text in ticks.items() if 0 <= share <= 1}
    chart.x.label = "Share of the variance"
