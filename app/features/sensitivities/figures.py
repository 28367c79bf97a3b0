"""The figures of a Jacobian: what matters most, and what the tolerances add up to."""

import math
from functools import partial

from vanecycle.cases.bands import draw_effects
from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.headlines import to_draw
from vanecycle.presenting.scales import Scales, rounded, signed, words
from vanecycle.studies.sensitivities.study import Influence, Sensitivities

_MOST_BARS = 12
NEGLIGIBLE = 1e-9  # an elasticity that is rounding


def tornadoes(found: Sensitivities) -> dict[str, Plot]:
    return {
        f"tornado.{name}": Plot(words(name), partial(_draw_tornado, found, name))
        for name in to_draw(found.outputs)
        if _leading(found, name)
    }


def figures(found: Sensitivities, scales: Scales) -> Figures:
    names = to_draw(found.outputs)
    plots = tornadoes(found) | {
        f"tolerances.{name}": Plot(
            f"{words(name)}: tolerances",
            partial(draw_effects, found.spreads[name], name, scales),
            "Each bar is the change at the plus limit, with its share of the variance.",
        )
        for name in names
        if name in found.spreads and found.spreads[name].worst_case
    }
    tiles = [scales.tile(name, found.outputs[name], _spread(found, name)) for name in names]
    return Figures(tiles, plots)


def _spread(found: Sensitivities, name: str) -> str:
    if name not in found.spreads or not found.outputs[name]:
        return ""
    share = found.spreads[name].root_sum_square / abs(found.outputs[name])
    return f"± {rounded(100 * share, 2)}% of this"


def _leading(found: Sensitivities, name: str) -> list[Influence]:
    ranked = found.ranked(name)[:_MOST_BARS]
    return [each for each in ranked if NEGLIGIBLE < abs(each.elasticity) < math.inf]


def _colours(values: list[float]) -> list[str]:
    return [palette.BLUE if value > 0 else palette.ORANGE for value in values]


def _draw_tornado(found: Sensitivities, name: str, chart: Chart) -> None:
    leading = _leading(found, name)
    values = [each.elasticity for each in leading]
    paths = [each.path.removeprefix("machine.") for each in leading]
    marks.bars(chart, paths, values, [signed(value) for value in values], _colours(values))
    chart.x.label = "% change for +1% of the parameter"
