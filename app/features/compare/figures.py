"""The figures of a comparison."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales, signed, words

_MOST_BARS = 12
_COLOURS = {"A": palette.FAINT, "B": palette.BLUE}
_CHAMBER = "chambers.0"

Values = Mapping[str, tuple[float | None, float | None]]


def loss_shares(losses: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """Each term in per cent of its own machine's isentropic power."""
    shares = {}
    for name, pair in losses.items():
        whole = losses[name.removesuffix(name.rpartition(".")[2]) + "isentropic_power"]
        a, b = (
            None if value is None or not ideal else round(100 * value / abs(ideal), 2)
            for value, ideal in zip(pair, whole, strict=True)
        )
        shares[name] = a, b
    return shares


def figures(found: Any, scales: Scales) -> Figures:
    shared = {name: pair for name, pair in found.outputs.items() if None not in pair}
    tiles = []
    for name in headlines(shared):
        a = scales.tile(name, shared[name].a)
        tiles.append(scales.tile(name, shared[name].b, f"in B; {a.value} {a.unit} in A"))
    plots = {}
    shares = {n: v for n, v in loss_shares(found.losses).items() if not n.endswith("_power")}
    if shares:
        draw = partial(_draw_pairs, shares, "Share of the isentropic power [%]")
        plots["losses"] = Plot("The largest losses", draw)
    if found.exergy:
        shown = {
            name: tuple(value and scales.value("loss", value) for value in pair)
            for name, pair in found.exergy.items()
        }
        draw = partial(_draw_pairs, shown, scales.label("loss", "Exergy destroyed"))
        plots["exergy"] = Plot("Exergy destroyed", draw)
    changes = {name: shared[name].relative for name in headlines(shared)}
    if changes := {name: 100 * change for name, change in changes.items() if change is not None}:
        plots["changes"] = Plot("From A to B", partial(_draw_changes, changes))
    if any(_chambers(side.traces) for side in found.sides):
        plots["pv"] = Plot("Pressure against volume", partial(_draw_loops, found.sides, scales))
    return Figures(tiles, plots)


def _draw_pairs(values: Values, label: str, chart: Chart) -> None:
    names = sorted(values, key=lambda name: -max(abs(v or 0) for v in values[name]))[:_MOST_BARS]
    for index, (letter, colour) in enumerate(_COLOURS.items()):
        lengths = [values[name][index] or 0 for name in names]
        rows = np.arange(len(names)) + 0.38 * (index - 0.5)
        chart.bars(rows, lengths, colour, thickness=0.36, label=letter)
    marks.name_rows(chart, [words(name) for name in names])
    chart.rule("x", 0, palette.FAINT)
    chart.x.label = label


def _draw_changes(changes: Mapping[str, float], chart: Chart) -> None:
    values = [round(change, 3) for change in changes.values()]
    marks.bars(chart, [*map(words, changes)], values, [f"{signed(value)}%" for value in values])
    chart.x.label = "Change [%]"


def _chambers(traces: Mapping[str, Any]) -> list[str]:
    """The first chamber of each machine."""
    names = (name.removesuffix(".volume") for name in traces if name.endswith(".volume"))
    return [name for name in names if name.endswith(_CHAMBER) and f"{name}.pressure" in traces]


def _draw_loops(sides: Any, scales: Scales, chart: Chart) -> None:
    scales = Scales({"volume": "m^3", "pressure": "Pa"}, scales.system)
    for side, (letter, colour) in zip(sides, _COLOURS.items(), strict=True):
        for number, name in enumerate(_chambers(side.traces)):
            x, y = (scales.value(key, side.traces[f"{name}.{key}"]) for key in scales.symbols)
            chart.line(x, y, colour, label="" if number else letter)
    chart.x.label = scales.label("volume", "Volume of one chamber")
    chart.y.label = scales.label("pressure", "Pressure")
    chart.legend_from = 1
