"""The report of an optimisation: before and after, how it converged, and what holds it back."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vanecycle.report import cycle, losses, machine, marks, palette
from vanecycle.report.content import Cell, Plot, Report, Table, Tile
from vanecycle.report.headlines import headlines
from vanecycle.report.labels import Scales, rounded, signed, words
from vanecycle.studies.optimize.result import Optimum
from vanecycle.units import UnitSystem
from vanecycle.workflows.optimum import limit_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEASIBLE = 1e-4  # relative: a breach too small to see in any table


def report(optimum: Optimum, system: UnitSystem) -> Report:
    best = optimum.best.outcome
    scales = Scales({**best.problem.units, **optimum.units}, system)
    plots = {}
    if optimum.front:
        plots["pareto"] = Plot("Pareto front", partial(_draw_front, optimum, scales))
    if machine.chambers(best):
        plots["before_after"] = Plot("Before and after", partial(_draw_loops, optimum, scales))
    if _spans(optimum):
        plots["variables"] = Plot(
            "Variables in their ranges", partial(_draw_moves, optimum, scales)
        )
    if optimum.history:
        plots["convergence"] = Plot("Convergence", partial(_draw_history, optimum, scales))
    return Report(
        "Optimisation",
        _tiles(optimum, scales),
        optimum.warnings,
        plots | cycle.plots(best, system, optimum.start.outcome),
        machine.turning(best, scales, losses.plots(best.outputs, scales)),
        _tables(optimum, scales) + cycle.tables(best, system),
    )


def _tiles(optimum: Optimum, scales: Scales) -> list[Tile]:
    before = optimum.start.outputs | optimum.start.objectives
    after = optimum.best.outputs | optimum.best.objectives
    tiles = []
    for name in list(dict.fromkeys([*optimum.best.objectives, *headlines(after)]))[:4]:
        start = scales.tile(name, before.get(name, math.nan))
        mean = name in optimum.best.objectives and len(optimum.statement.points) > 1
        note = f"{'weighted mean, ' if mean else ''}from {start.value} {start.unit}"
        tiles.append(scales.tile(name, after[name], note))
    return [*tiles, Tile("Solves", str(optimum.solves))]


def _tables(optimum: Optimum, scales: Scales) -> list[Table]:
    start, best, ranges = optimum.start, optimum.best, optimum.statement.variables
    design: list[tuple[Cell, ...]] = [
        (
            path,
            scales.cell(path, start.values[path]) if path in start.values else None,
            scales.cell(path, value),
            scales.unit(path),
            _range(path, optimum, scales) if path in ranges else "enumerated",
        )
        for path, value in best.values.items()
    ]
    outputs = [
        (
            name,
            scales.value(name, start.outputs.get(name, math.nan)),
            scales.value(name, value),
            scales.unit(name),
            _change(name, start.outputs.get(name), value),
        )
        for name, value in best.outputs.items()
    ]
    return [
        Table("Design", ("Variable", "Start", "Optimum", "Unit", "Range"), design, leading=True),
        _active(optimum, scales),
        Table("Outputs", ("Output", "Start", "Optimum", "Unit", "Change"), outputs),
        _points(optimum, scales),
        _front(optimum, scales),
        _runs(optimum, scales),
    ]


def _range(path: str, optimum: Optimum, scales: Scales) -> str:
    limits = optimum.statement.variables[path]
    return " to ".join(rounded(scales.value(path, end)) for end in (limits.low, limits.high))


def _change(name: str, before: float | None, after: float) -> str:
    if not before or name.endswith("imbalance") or not math.isfinite(before):
        return ""
    return f"{signed(round(100 * (after - before) / abs(before), 2))}%"


def _active(optimum: Optimum, scales: Scales) -> Table:
    goal = optimum.statement.objectives[0].name
    rows = []
    for limit in optimum.active:
        gain = scales.change(goal, limit.cost) / scales.change(limit.name, 1.0)
        rows.append(
            (
                limit_name(limit),
                limit.kind,
                f"{'≥' if limit.side == 'min' else '≤'} {scales.text(limit.name, limit.limit)}",
                f"{rounded(gain, 3)} {scales.unit(goal)} per {scales.unit(limit.name) or 'unit'}",
            )
        )
    note = f"The cost is what {goal} would gain if the limit gave way."
    return Table("Active limits", ("Limit", "Kind", "Value", "Cost"), rows, note, leading=True)


def _points(optimum: Optimum, scales: Scales) -> Table:
    points = optimum.best.points
    names = next(iter(points.values()), {})
    rows = [
        (
            name,
            *(scales.value(name, at.get(name, math.nan)) for at in points.values()),
            scales.unit(name),
        )
        for name in names
    ]
    return Table("The optimum at each operating point", ("Output", *points, "Unit"), rows)


def _front(optimum: Optimum, scales: Scales) -> Table:
    names = [*optimum.best.objectives, *optimum.best.values]
    rows = [
        [scales.cell(name, (design.objectives | design.values)[name]) for name in names]
        for design in optimum.front
    ]
    return Table("Designs on the front", [scales.label(name) for name in names], rows, leading=True)


def _runs(optimum: Optimum, scales: Scales) -> Table:
    goal, choices = optimum.statement.objectives[0].name, optimum.statement.choices
    rows = [
        (
            f"Descent {number}",
            *(scales.cell(path, run.start.get(path, "")) for path in choices),
            scales.value(goal, run.objective),
            float(run.solves),
            run.failure,
        )
        for number, run in enumerate(optimum.runs, 1)
    ]
    header = "", *choices, scales.label(goal), "Solves", "Failure"
    return Table("All descents", header, rows if len(rows) > 1 else [], folded=True)


def _draw_loops(optimum: Optimum, scales: Scales, axes: "Axes") -> None:
    for design, label, colour in (
        (optimum.start, "Start", palette.FAINT),
        (optimum.best, "Optimum", palette.BLUE),
    ):
        chamber = machine.chambers(design.outcome)[0]
        loop = machine.loop(design.outcome, chamber, scales)
        axes.plot(*loop, color=colour, label=label)
        axes.fill(*loop, color=colour, alpha=0.1, linewidth=0)
    machine.label_loop(axes, chamber, scales)


def _spans(optimum: Optimum) -> dict[str, tuple[float, float]]:
    """The variables that have both bounds."""
    ranges = optimum.statement.variables.items()
    return {path: (r.low, r.high) for path, r in ranges if 0 < r.high - r.low < math.inf}


def _draw_moves(optimum: Optimum, scales: Scales, axes: "Axes") -> None:
    spans = _spans(optimum)
    low, high = np.transpose(list(spans.values()))
    start, best = (
        (np.array([design.values[path] for path in spans]) - low) / (high - low)
        for design in (optimum.start, optimum.best)
    )
    rows = np.arange(len(spans))
    axes.hlines(rows, 0, 1, color=palette.RULE, linewidth=6, capstyle="round")
    axes.hlines(rows, start, best, color=palette.BLUE, linewidth=1.5)
    axes.plot(start, rows, "o", color=palette.FAINT, markersize=7, label="Start")
    axes.plot(best, rows, "o", color=palette.BLUE, markersize=7, label="Optimum")
    for row, path in enumerate(spans):
        text = scales.text(path, optimum.best.values[path])
        marks.note(axes, text, (best[row], row), (0, 7), ha="center", color=palette.BLUE)
    axes.set_xticks([0, 1], ["lower bound", "upper bound"])
    axes.margins(x=0.12)
    marks.name_rows(axes, [path.removeprefix("machine.") for path in spans])
    marks.legend(axes)


def _draw_history(optimum: Optimum, scales: Scales, axes: "Axes") -> None:
    goal = optimum.statement.objectives[0].name
    solves, objective, violation = np.transpose(
        [
            (step.solves, scales.value(goal, step.objective), step.violation)
            for step in optimum.history
        ]
    )
    solved, holds = np.isfinite(objective), violation <= _FEASIBLE
    axes.plot(solves[solved], objective[solved], color=palette.FAINT, linewidth=1)
    for chosen, label, style in (
        (solved & holds, "Feasible", {"color": palette.BLUE}),
        (solved & ~holds, "Beyond a limit", {"color": palette.ORANGE, "markerfacecolor": "white"}),
    ):
        if chosen.any():
            axes.plot(solves[chosen], objective[chosen], "o", label=label)[0].update(style)
    if not solved.all():
        floor = np.full((~solved).sum(), 0.03)
        place = axes.get_xaxis_transform()
        axes.plot(
            solves[~solved], floor, "x", color=palette.MUTED, transform=place, label="No solution"
        )
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="Solves", ylabel=scales.label(goal, words(goal)))
    marks.legend(axes)


def _draw_front(optimum: Optimum, scales: Scales, axes: "Axes") -> None:
    names = [objective.name for objective in optimum.statement.objectives]
    for designs, line, label, colour in (
        (optimum.front, "o-", "Front", palette.BLUE),
        ([optimum.best], "D", "Chosen", palette.ORANGE),
        ([optimum.start], "o", "Start", palette.FAINT),
    ):
        points = sorted(
            [scales.value(n, design.objectives[n]) for n in names] for design in designs
        )
        axes.plot(*np.transpose(points), line, color=colour, label=label)
    axes.set_xlabel(scales.label(names[0], words(names[0])))
    axes.set_ylabel(scales.label(names[1], words(names[1])))
    marks.legend(axes)
