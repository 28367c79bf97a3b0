"""The figures of an optimisation: before and after, and how it converged."""

import math
from functools import partial

import numpy as np

from vanecycle.cases.bands import Bands
from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot, Tile
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.diagrams import machine, plant
from vanecycle.presenting.diagrams.turning import under_name
from vanecycle.presenting.scales import Scales, words
from vanecycle.studies.optimize.result import Optimum

_FEASIBLE = 1e-4  # relative: a breach too small to see in any table


def figures(optimum: Optimum, scales: Scales, leading: list[str], bands: Bands) -> Figures:
    best = optimum.best.outcome
    plots = bands.plots(scales)
    if optimum.front:
        plots["pareto"] = Plot("Pareto front", partial(_draw_front, optimum, scales))
    turnings, others = machine.drawn(best, scales)
    for turning in turnings:
        draw = partial(_draw_loops, optimum, turning.name and f"{turning.name}.", scales)
        plots |= under_name({"before_after": Plot("Before and after", draw)}, turning.name)
    if _spans(optimum):
        plots["variables"] = Plot(
            "Variables in their ranges", partial(_draw_moves, optimum, scales)
        )
    if optimum.history:
        plots["convergence"] = Plot("Convergence", partial(_draw_history, optimum, scales))
    plots |= plant.plots(best, scales.system, optimum.start.outcome) | others
    return Figures(_tiles(optimum, scales, leading, bands), plots, turnings)


def _tiles(optimum: Optimum, scales: Scales, leading: list[str], bands: Bands) -> list[Tile]:
    before = optimum.start.outputs | optimum.start.objectives
    after = optimum.best.outputs | optimum.best.objectives
    tiles = []
    for name in dict.fromkeys([*leading[:4], *(name for name in leading if name in scales.own)]):
        start = scales.tile(name, before.get(name, math.nan))
        mean = name in optimum.best.objectives and len(optimum.statement.points) > 1
        note = f"{'weighted mean, ' if mean else ''}from {start.value} {start.unit}"
        tiles.append(bands.noted(scales.tile(name, after[name], note), name, scales))
    return [*tiles, Tile("Solves", str(optimum.solves))]


def _draw_loops(optimum: Optimum, within: str, scales: Scales, chart: Chart) -> None:
    for design, label, colour in (
        (optimum.start, "Start", palette.FAINT),
        (optimum.best, "Optimum", palette.BLUE),
    ):
        chamber = machine.chambers(design.outcome, within=within)[0]
        volume, pressure = machine.loop(design.outcome, chamber, scales)
        chart.line(volume, pressure, colour, label=label)
        chart.area(volume, pressure, colour, alpha=0.1)
    machine.label_loop(chart, chamber, scales)


def _spans(optimum: Optimum) -> dict[str, tuple[float, float]]:
    """The variables that have both bounds."""
    ranges = optimum.statement.variables.items()
    return {path: (r.low, r.high) for path, r in ranges if 0 < r.high - r.low < math.inf}


def _draw_moves(optimum: Optimum, scales: Scales, chart: Chart) -> None:
    spans = _spans(optimum)
    low, high = np.transpose(list(spans.values()))
    start, best = (
        (np.array([design.values[path] for path in spans]) - low) / (high - low)
        for design in (optimum.start, optimum.best)
    )
    rows = np.arange(len(spans))
    for row, path in enumerate(spans):
        chart.line([0, 1], [row, row], palette.RULE, width=6, layer=1)
        chart.line([start[row], best[row]], [row, row], palette.BLUE, width=1.5)
        text = scales.text(path, optimum.best.values[path])
        chart.note(text, (best[row], row), (0, 7), across="center", colour=palette.BLUE)
    chart.dots(start, rows, palette.FAINT, size=7, label="Start")
    chart.dots(best, rows, palette.BLUE, size=7, label="Optimum")
    chart.x.ticks, chart.x.margin = {0: "lower bound", 1: "upper bound"}, 0.12
    marks.name_rows(chart, [path.removeprefix("machine.") for path in spans])


def _draw_history(optimum: Optimum, scales: Scales, chart: Chart) -> None:
    goal = optimum.statement.objectives[0].name
    solves, objective, violation = np.transpose(
        [
            (step.solves, scales.value(goal, step.objective), step.violation)
            for step in optimum.history
        ]
    )
    solved, holds = np.isfinite(objective), violation <= _FEASIBLE
    chart.line(solves[solved], objective[solved], palette.FAINT, width=1)
    for chosen, label, colour, face in (
        (solved & holds, "Feasible", palette.BLUE, None),
        (solved & ~holds, "Beyond a limit", palette.ORANGE, "white"),
    ):
        if chosen.any():
            chart.dots(solves[chosen], objective[chosen], colour, face=face, label=label)
    if not solved.all():
        failed = solves[~solved], np.full((~solved).sum(), 0.03)
        chart.dots(*failed, palette.MUTED, marker="x", shares="y", label="No solution")
    chart.x.whole = True
    chart.x.label = "Solves"
    chart.y.label = scales.label(goal, words(goal))


def _draw_front(optimum: Optimum, scales: Scales, chart: Chart) -> None:
    names = [objective.name for objective in optimum.statement.objectives]
    for designs, width, marker, label, colour in (
        (optimum.front, 1.8, "o", "Front", palette.BLUE),
        ([optimum.best], 0, "D", "Chosen", palette.ORANGE),
        ([optimum.start], 0, "o", "Start", palette.FAINT),
    ):
        points = ([scales.value(n, design.objectives[n]) for n in names] for design in designs)
        x, y = np.transpose(sorted(points))
        chart.line(x, y, colour, width=width, marker=marker, label=label)
    chart.x.label = scales.label(names[0], words(names[0]))
    chart.y.label = scales.label(names[1], words(names[1]))
