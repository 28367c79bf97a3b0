"""Where a machine's power and flow go."""

import math
import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Plot
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.scales import Scales, rounded, words

_GAS = "gas_losses"
_MOST_BARS = 11


def plots(outputs: Mapping[str, float], scales: Scales) -> dict[str, Plot]:
    found = {}
    if outputs.get("isentropic_efficiency") and "shaft_power" in outputs:
        note = "Gas losses are throttling, leaks, wall heat, and an unmatched volume ratio."
        found["losses"] = Plot(
            "From isentropic to shaft power",
            partial(_draw_losses, outputs, scales),
            note if words(_GAS) in breakdown(outputs, scales) else "",
        )
    leaks = _named(outputs, scales, "leak", "kg/s")
    if leaks and outputs.get("mass_flow"):
        found["leaks"] = Plot("Leaks", partial(_draw_leaks, leaks, outputs["mass_flow"], scales))
    return found


def _named(
    outputs: Mapping[str, float], scales: Scales, pattern: str, unit: str
) -> dict[str, float]:
    """The largest first. A dotted name belongs to another part of a cycle."""
    own = (name for name in outputs if "." not in name)
    names = [
        name for name in own if re.search(pattern, name) and scales.si_unit(name).symbol == unit
    ]
    return {name: outputs[name] for name in sorted(names, key=lambda name: -abs(outputs[name]))}


def breakdown(
    outputs: Mapping[str, float], scales: Scales, most: int = _MOST_BARS
) -> dict[str, float]:
    """The losses, in W, which add up to the isentropic less the shaft power.

    A machine's own terms are used wherever they account for the whole of their kind.
    """
    shaft, friction = outputs["shaft_power"], outputs.get("friction_power", 0.0)
    efficiency = outputs["isentropic_efficiency"]
    # An expander that has to be driven has a negative efficiency, and a compressor a positive one.
    whole = (shaft * efficiency if shaft < 0 < efficiency else shaft / efficiency) - shaft
    terms = _named(outputs, scales, "_loss$", "W")
    if not _add_up(terms, whole):
        rubbing = _named(outputs, scales, "_friction$", "W")
        terms = terms if _add_up(terms, whole - friction) else {_GAS: whole - friction}
        terms |= rubbing if _add_up(rubbing, friction) else {"friction": friction}
    losses = {words(name.removesuffix("_loss")): loss for name, loss in terms.items() if loss}
    if len(losses) <= most:
        return losses
    largest = dict(sorted(losses.items(), key=lambda term: -abs(term[1]))[: most - 1])
    return largest | {f"{len(losses) - len(largest)} others": whole - sum(largest.values())}


def _add_up(terms: Mapping[str, float], whole: float) -> bool:
    return math.isclose(sum(terms.values()), whole, rel_tol=1e-4)


def _draw_losses(outputs: Mapping[str, float], scales: Scales, chart: Chart) -> None:
    shaft, losses = outputs["shaft_power"], breakdown(outputs, scales)
    ideal = shaft + sum(losses.values())
    powers = np.array([ideal, *losses.values(), shaft])
    starts = np.array([0, *(ideal - np.cumsum(powers[1:-1])), 0])
    shares = powers / ideal
    if ideal < 0:  # a compressor's losses add to the power that it takes
        powers, starts = np.array([-ideal, *losses.values(), -shaft]), -starts
        starts[1:-1] -= powers[1:-1]
        shares = powers / -shaft
    marks.bars(
        chart,
        ["Isentropic", *losses, "Shaft"],
        scales.value("shaft_power", powers),
        [f"{share:.1%}" for share in shares],
        [palette.FAINT, *[palette.ORANGE] * len(losses), palette.BLUE],
        scales.value("shaft_power", starts),
    )
    chart.x.label = scales.label("shaft_power", "Power taken" if ideal < 0 else "Power")


def _draw_leaks(leaks: Mapping[str, float], flow: float, scales: Scales, chart: Chart) -> None:
    marks.bars(
        chart,
        [words(re.sub("_leak.*", "", name)) for name in leaks],
        [100 * leak / flow for leak in leaks.values()],
        [
            f"{rounded(scales.value(name, leak), 3)} {scales.unit(name)}"
            for name, leak in leaks.items()
        ],
        palette.TEAL,
    )
    chart.x.label = "Share of the mass flow [%]"
