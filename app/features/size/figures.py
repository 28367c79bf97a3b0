"""The figures of a sizing study: how the machines rank, and how they fare in simulation."""

from functools import partial

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot, Tile
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.diagrams import machine
from vanecycle.presenting.scales import Scales, rounded, words
from vanecycle.reading.units import UnitSystem
from vanecycle.studies.sizing.result import Candidate, Sizing


def figures(sizing: Sizing, scales: Scales) -> Figures:
    ranked = [candidate for candidate in sizing.candidates if candidate.score]
    first = [c.machine for c in ranked if c.score and c.score.rank == 1]
    tiles = [
        Tile("Ranked first", words(", ".join(first)) or "None"),
        Tile("Pressure ratio", rounded(sizing.pressure_ratio, 3)),
        Tile("Volume ratio", rounded(sizing.volume_ratio, 3)),
        scales.tile("isentropic_drop", sizing.isentropic_drop),
    ]
    plots = {}
    if ranked:
        plots["ranking"] = Plot("Weighted ratings", partial(_draw_ratings, sizing))
        plots["efficiency"] = Plot("Isentropic efficiency", partial(_draw_efficiencies, ranked))
    if any(c.simulation and machine.chambers(c.simulation.outcome) for c in ranked):
        plots["pv"] = Plot(
            "Pressure and volume, as simulated", partial(_draw_loops, ranked, scales.system)
        )
    return Figures(tiles, plots)


def _draw_ratings(sizing: Sizing, chart: Chart) -> None:
    scores = {c.machine: c.score for c in sizing.candidates if c.score}
    rows, totals = np.arange(len(scores)), np.zeros(len(scores))
    for criterion, weight in sizing.weights.items():
        points = [weight * score.ratings[criterion] for score in scores.values()]
        chart.bars(rows, points, starts=totals, label=words(criterion))
        totals = totals + points
    for row, score in enumerate(scores.values()):
        chart.note(rounded(score.total, 3), (score.total, row), (4, 0), upwards="center")
    chart.x.label, chart.x.start, chart.x.end = "Points", 0, 1.1 * totals.max() or 1
    marks.name_rows(chart, [words(name) for name in scores])


def _draw_efficiencies(ranked: list[Candidate], chart: Chart) -> None:
    firsts = enumerate(c.first or c for c in ranked)
    estimated = {row: c.efficiency for row, c in firsts if c.efficiency is not None}
    solved = "Optimised" if any(c.optimum for c in ranked) else "Simulated"
    simulated = {row: c.simulation.efficiency for row, c in enumerate(ranked) if c.simulation}
    for values, shift, label, colour in (
        (estimated, -0.18, "Estimated", palette.FAINT),
        (simulated, 0.18, solved, palette.BLUE),
    ):
        if values:
            shares = [100 * value for value in values.values()]
            rows = np.add(list(values), shift)
            chart.bars(rows, shares, colour, thickness=0.34, label=label)
            for row, share in zip(rows, shares, strict=True):
                chart.note(f"{share:.1f}", (max(share, 0), row), (4, 0), upwards="center")
    chart.x.label = "Efficiency [%]"
    chart.x.end = 100
    marks.name_rows(chart, [words(candidate.machine) for candidate in ranked])
    chart.legend_from = 1


def _draw_loops(ranked: list[Candidate], system: UnitSystem, chart: Chart) -> None:
    outcomes = {c.machine: c.simulation.outcome for c in ranked if c.simulation}
    for name, outcome in outcomes.items():
        for chamber in machine.chambers(outcome)[:1]:
            scales = Scales(outcome.problem.units, system)
            volume, pressure = machine.loop(outcome, chamber, scales)
            chart.line(100 * volume / volume.max(), pressure, label=words(name), width=1.4)
            chart.y.label = scales.label(f"{chamber}.pressure", "Pressure")
    chart.x.label = "Share of the chamber's largest volume [%]"
    chart.legend_from = 1
