"""Krishna, Bradshaw and Groll 2014: the three p–V shapes of a spool expander, and its leaks."""

import math
from typing import TYPE_CHECKING

import numpy as np

from vanecycle.studies.evidence.validation.section import Page, figure, table
from vanecycle.systems.problem import Outcome, Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DESIGN, OVER, UNDER = 2.4, 2.0, 3.0  # the paper's pressure ratios


def at_ratio(problem: Problem, ratio: float, start: Outcome | None = None) -> Outcome:
    exhaust = problem.parameters["supply.pressure"] / ratio
    return problem.set({"exhaust.pressure": exhaust}).solve(start)


def release_pressure(outcome: Outcome) -> float:
    """The chamber's pressure as the vane reaches the outlet, over the exhaust's."""
    traces, given = outcome.traces, outcome.problem.parameters
    pressure = traces["machine.chambers.0.pressure"]
    reached = np.interp(given["machine.outlet.start"], traces["angle"], pressure)
    return float(reached / given["exhaust.pressure"])


def leak_flows(outcome: Outcome) -> dict[str, float]:
    """The leak flows by part, largest first. The valve's three paths count as one."""
    flows: dict[str, float] = {}
    for name, flow in outcome.outputs.items():
        if name.endswith("_leak_flow"):
            part = "valve" if name.startswith("valve") else name.removesuffix("_leak_flow")
            flows[part] = flows.get(part, 0.0) + flow
    return dict(sorted(flows.items(), key=lambda item: -item[1]))


def section(page: Page) -> str:
    problem = page.load("spool", {})
    design = at_ratio(problem, DESIGN)
    ratios = (DESIGN**2 / UNDER, OVER, DESIGN, UNDER)
    runs = {ratio: at_ratio(problem, ratio, design) for ratio in ratios}
    header = ["Pressure ratio", "Shaft power, kW", "Release over exhaust pressure"]
    header += ["Isentropic efficiency", "Expansion loss, of isentropic power"]
    return f"""
## Spool expander (Krishna, Bradshaw and Groll 2014)

The paper gives 50 kW and an expansion ratio of 2.4, but no fluid, state, speed, dimension or
clearance. The example `spool` assumes them all, so only shapes and rankings can be compared. It
passes {design.outputs["mass_flow"]:.1f} kg/s, where the paper has 4.2. Its cam's pressure angle
reaches {math.degrees(design.outputs["pressure_angle"]):.1f}°, against a limit of 30°.

{page.plot("spool", "The spool expander's p–V diagrams at three pressure ratios", _plot(runs))}

{table(header, [_row(ratio, run) for ratio, run in runs.items()])}

The paper finds that over-expansion costs more efficiency than under-expansion. Here it falls by
{_fall(design, runs[OVER])} points at 2.0 and by {_fall(design, runs[UNDER])} at 3.0.
Part of the fall at 2.0 is friction, throttling and leaks, which weigh more on a smaller drop. The
last column leaves them out, and does not bear the finding out by itself. The first row is as far
below 2.4 as 3.0 is above.

The paper finds that the leaks at the valve, the vane and the top dead centre lead. The ranking
follows from the clearances: here 50 µm where metal faces metal, and 5 to 10 µm under a seal.

{table(["Leak", "Mean flow, g/s", "Of the machine's flow"], _leaks(design))}
"""


def _fall(design: Outcome, run: Outcome) -> str:
    fall = design.outputs["isentropic_efficiency"] - run.outputs["isentropic_efficiency"]
    return f"{100 * fall:.1f}"


def _row(ratio: float, run: Outcome) -> list[str]:
    outputs = run.outputs
    return [
        f"{ratio:.3g}",
        f"{outputs['shaft_power'] / 1e3:.1f}",
        f"{release_pressure(run):.2f}",
        f"{outputs['isentropic_efficiency']:.3f}",
        f"{outputs['expansion_loss'] / outputs['isentropic_power']:.1%}",
    ]


def _leaks(run: Outcome) -> list[list[str]]:
    return [
        [part.replace("_", " "), f"{flow * 1e3:.1f}", f"{flow / run.outputs['mass_flow']:.2%}"]
        for part, flow in leak_flows(run).items()
    ]


def _plot(runs: dict[float, Outcome]) -> "Figure":
    drawn, panels = figure(3)
    titles = {OVER: "over-expanded", DESIGN: "as designed", UNDER: "under-expanded"}
    for panel, (ratio, title) in zip(panels, titles.items(), strict=True):
        traces = runs[ratio].traces
        volume, pressure = (traces[f"machine.chambers.0.{name}"] for name in ("volume", "pressure"))
        panel.plot(volume * 1e3, pressure / 1e6)
        panel.set(title=f"{ratio:.1f}: {title}", xlabel="Volume, L", ylabel="Pressure, MPa")
        panel.sharey(panels[0])
    panels[0].set_ylim(bottom=0)
    return drawn
