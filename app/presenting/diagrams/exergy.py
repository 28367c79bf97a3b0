"""Where a plant's exergy comes from, and where it goes."""

from typing import NamedTuple

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import TableBlock
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.flowsheet import Flowsheet, layout_of
from vanecycle.presenting.scales import Scales
from vanecycle.systems.problem import Outcome

_MOST_BARS = 10
_NEGLIGIBLE = 1e-9  # of all that is supplied: rounding error


class Balance(NamedTuple):
    """In W. What is `supplied` is `destroyed` in the parts, or else `leaves`."""

    supplied: dict[str, float]
    destroyed: dict[str, float]
    leaves: dict[str, float]

    @property
    def whole(self) -> float:
        return sum(self.supplied.values())


def balance(outcome: Outcome, sheet: Flowsheet) -> Balance | None:
    """The parts are in the order of flow. None if no exergy is supplied."""
    solution, layout = outcome.solution, layout_of(outcome)
    assert layout is not None
    power, brought = solution["net_power"], solution["exergy_supplied"]
    if (whole := brought + max(-power, 0)) <= 0:
        return None
    parts = dict.fromkeys([*sheet.parts, *layout.kinds])
    terms = (
        {"Supplied by heat and flows": brought, "Net power taken": max(-power, 0)},
        {p: solution[name] for p in parts if (name := f"{p}.exergy_destruction") in solution},
        {"Rejected by heat and flows": solution["exergy_rejected"], "Net power": max(power, 0)},
    )
    least = _NEGLIGIBLE * whole
    return Balance(*({n: v for n, v in each.items() if abs(v) > least} for each in terms))


def table(found: Balance, scales: Scales) -> TableBlock:
    destroyed = {f"Destroyed in {part}": value for part, value in found.destroyed.items()}
    rows = [
        (name, scales.value("heat", value), 100 * value / found.whole)
        for name, value in (found.supplied | destroyed | found.leaves).items()
    ]
    header = "", scales.label("heat", "Exergy"), "Share of the supply [%]"
    note = (
        "Mixing counts to the part that it feeds, and a part that destroys none is left out. "
        "What is rejected includes the product of a heat pump or a refrigerator."
    )
    return TableBlock("Exergy balance", header, rows, note)


def draw(found: Balance, scales: Scales, chart: Chart) -> None:
    ranked = sorted(found.destroyed.items(), key=lambda term: -term[1])
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        ranked[_MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(value for _, value in rest))]
    supplied, leaves = (
        [(name.partition(" by ")[0], value) for name, value in terms.items()]
        for terms in (found.supplied, found.leaves)
    )
    names, values = zip(*supplied, *ranked, *leaves, strict=True)
    level = np.cumsum([v if row < len(supplied) else -v for row, v in enumerate(values)])
    starts = level - [v if row < len(supplied) else 0 for row, v in enumerate(values)]
    colours = [palette.FAINT] * len(supplied) + [palette.ORANGE] * len(ranked)
    colours += [palette.BLUE if name == "Net power" else palette.TEAL for name, _ in leaves]
    shares = [f"{100 * value / found.whole:.1f}%" for value in values]
    lengths, starts = (scales.value("heat", np.array(each)) for each in (values, starts))
    marks.bars(chart, names, lengths, shares, colours, starts)
    chart.x.label = scales.label("heat", "Exergy")
