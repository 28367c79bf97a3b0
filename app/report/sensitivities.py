"""The report of a Jacobian: what matters most, and what the tolerances add up to."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vanecycle.report import marks, palette
from vanecycle.report.content import Plot, Report, Table
from vanecycle.report.headlines import to_draw
from vanecycle.report.labels import Scales, rounded, signed, words
from vanecycle.studies.sensitivities.study import Influence, Sensitivities
from vanecycle.units import UnitSystem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 12
_NEGLIGIBLE = 1e-9  # an elasticity that is rounding


def report(found: Sensitivities, system: UnitSystem) -> Report:
    scales, names = Scales(found.units, system), to_draw(found.outputs)
    plots = {
        f"tornado.{name}": Plot(words(name), partial(_draw_tornado, found, name))
        for name in names
        if _leading(found, name)
    }
    plots |= {
        f"tolerances.{name}": Plot(
            f"{words(name)}: tolerances",
            partial(_draw_spread, found, name, scales),
            "Each bar is the change at the plus limit, with its share of the variance.",
        )
        for name in names
        if name in found.spreads and found.spreads[name].worst_case
    }
    tiles = [scales.tile(name, found.outputs[name], _spread(found, name)) for name in names]
    tables = [_ranking(found, name, scales, folded=name != names[0]) for name in found.outputs]
    return Report(
        "Sensitivities", tiles, found.warnings, plots, None, _spreads(found, scales) + tables
    )


def _spread(found: Sensitivities, name: str) -> str:
    if name not in found.spreads or not found.outputs[name]:
        return ""
    share = found.spreads[name].root_sum_square / abs(found.outputs[name])
    return f"± {rounded(100 * share, 2)}% of this"


def _spreads(found: Sensitivities, scales: Scales) -> list[Table]:
    tolerances = [
        (path, scales.change(path, width), scales.unit(path))
        for path, width in found.tolerances.items()
    ]
    spreads = [
        (
            name,
            scales.value(name, found.outputs[name]),
            scales.change(name, spread.root_sum_square),
            scales.change(name, spread.worst_case),
            scales.unit(name),
        )
        for name, spread in found.spreads.items()
    ]
    return [
        Table("Tolerances", ("Parameter", "±", "Unit"), tolerances),
        Table(
            "Their effect",
            ("Output", "Value", "± root sum square", "± worst case", "Unit"),
            spreads,
        ),
    ]


def _ranking(found: Sensitivities, name: str, scales: Scales, folded: bool) -> Table:
    rows = [
        (
            path,
            elasticity,
            scales.change(name, derivative) / scales.change(path, 1.0),
            f"{scales.unit(name)} per {scales.unit(path) or 'unit'}".strip(),
        )
        for path, derivative, elasticity in found.ranked(name)
    ]
    header = "Parameter", "Elasticity", "Derivative", "Unit"
    return Table(f"Derivatives of {name}", header, rows, folded=folded)


def _leading(found: Sensitivities, name: str) -> list[Influence]:
    ranked = found.ranked(name)[:_MOST_BARS]
    return [each for each in ranked if _NEGLIGIBLE < abs(each.elasticity) < math.inf]


def _colours(values: list[float]) -> list[str]:
    return [palette.BLUE if value > 0 else palette.ORANGE for value in values]


def _draw_tornado(found: Sensitivities, name: str, axes: "Axes") -> None:
    leading = _leading(found, name)
    values = [each.elasticity for each in leading]
    paths = [each.path.removeprefix("machine.") for each in leading]
    marks.bars(axes, paths, values, [signed(value) for value in values], _colours(values))
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel("% change for +1% of the parameter")


def _draw_spread(found: Sensitivities, name: str, scales: Scales, axes: "Axes") -> None:
    spread = found.spreads[name]
    paths = list(spread.effects)[:_MOST_BARS]
    values = scales.change(name, np.array([spread.effects[path] for path in paths])).tolist()
    shares = [f"{spread.shares[path]:.0%}" for path in paths]
    names = [path.removeprefix("machine.") for path in paths]
    marks.bars(axes, names, values, shares, _colours(values))
    axes.set_xlabel(scales.label(name, "Change"))
