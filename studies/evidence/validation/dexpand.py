"""The DEXPAND air expander: predictions with nothing fitted, and with two parameters fitted."""

import numpy as np

from vanecycle.studies.evidence.validation.section import RPM, Page, figure, table
from vanecycle.systems.problem import Problem

# Supply pressure in kPa, speed in rpm, mass flow in kg/s and shaft power in W: the mean of each
# steady run in experimental_data/air_PDLT of github.com/janspale/DEXPAND (Jan Špale, MIT licence).
RUNS = np.array(
    [
        (902, 3079, 0.01767, 1065.9),
        (902, 2983, 0.01720, 1048.1),
        (902, 2800, 0.01647, 1010.1),
        (902, 2594, 0.01612, 954.9),
        (998, 3078, 0.01977, 1201.2),
        (998, 3035, 0.01927, 1206.9),
        (998, 2810, 0.01882, 1144.0),
        (998, 2604, 0.01893, 1101.4),
    ]
)
DESIGN = {"machine.clearances.rotor_face": 0.05e-3, "machine.friction_coefficient": 0.06}


def predict(problem: Problem, runs: np.ndarray) -> np.ndarray:
    """Mass flow and shaft power, a row for each run."""
    rows, outcome = [], None
    for pressure, speed in runs[:, :2]:
        point = {"supply.pressure": 1e3 * pressure, "shaft.speed": speed * RPM}
        outcome = problem.set(point).solve(outcome)
        rows.append([outcome.outputs["mass_flow"], outcome.outputs["shaft_power"]])
    return np.array(rows)


def section(page: Page) -> str:
    fitted = page.load("dexpand", {})
    drawn, tuned = predict(fitted.set(DESIGN), RUNS), predict(fitted, RUNS)
    before, after = drawn / RUNS[:, 2:] - 1, tuned / RUNS[:, 2:] - 1
    rows = [
        (f"{pressure:.0f}", f"{speed:.0f}", f"{1e3 * flow:.2f}", f"{power:.0f}")
        + tuple(f"{error:+.1%}" for error in (*raw, *fit))
        for (pressure, speed, flow, power), raw, fit in zip(RUNS, before, after, strict=True)
    ]
    header = ["kPa", "rpm", "measured flow, g/s", "measured power, W"]
    header += [f"{what}, {how}" for how in ("as drawn", "fitted") for what in ("flow", "power")]
    raw, unseen = np.abs(before).mean(0), np.abs(after[RUNS[:, 0] == 998])
    face, friction = (fitted.parameters[path] for path in DESIGN)
    return f"""
## A real air expander: DEXPAND

The DEXPAND project published the drawings and test runs of a six-vane, 1 kW air expander
(Jan Špale, [github.com/janspale/DEXPAND](https://github.com/janspale/DEXPAND), MIT licence).
Its flow is about twice what its chambers hold. Flow readings scatter by about 4% within a run.

**As drawn**, with the design's clearances and coefficients and nothing fitted, the mean error is
{raw[0]:.1%} in mass flow and {raw[1]:.1%} in shaft power.

**Fitted**, the example `dexpand` has two values found by least squares on the 902 kPa runs: the gap
at each rotor face, {1e3 * face:.3f} mm for a design value of 0.05, and the friction coefficient,
{friction:.3f} for 0.06. It predicts the 998 kPa runs within {unseen[:, 0].mean():.1%} in mass flow
on average ({unseen[:, 0].max():.1%} at worst) and {unseen[:, 1].mean():.1%} in shaft power
({unseen[:, 1].max():.1%} at worst). These runs cannot tell one leak from another, so the fitted gap
stands for them all.

{table(header, rows)}

The predicted power rises faster with speed than the measured one does.

{_plot(page, drawn, tuned)}

{_losses(fitted)}
"""


def _plot(page: Page, drawn: np.ndarray, tuned: np.ndarray) -> str:
    plot, axes = figure(2)
    for column, (panel, scale) in enumerate(zip(axes, (1e3, 1), strict=True)):
        for pressure, colour in ((902, "C0"), (998, "C1")):
            rows = RUNS[:, 0] == pressure
            speed, measured = RUNS[rows, 1], scale * RUNS[rows, 2 + column]
            panel.plot(speed, measured, "o", color=colour, label=f"{pressure} kPa, measured")
            panel.plot(speed, scale * tuned[rows, column], color=colour, label="fitted")
            panel.plot(speed, scale * drawn[rows, column], ":", color=colour, label="as drawn")
    axes[0].set(xlabel="speed, rpm", ylabel="mass flow, g/s")
    axes[1].set(xlabel="speed, rpm", ylabel="shaft power, W")
    plot.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return page.plot("dexpand", "Measured and predicted flow and power against speed", plot)


def _losses(problem: Problem) -> str:
    outputs = problem.solve().outputs
    ideal = outputs["isentropic_power"]
    parts = {name: power for name, power in outputs.items() if name.endswith("_loss")}
    parts["shaft_power"] = outputs["shaft_power"]
    ranked = sorted(parts.items(), key=lambda part: -part[1])
    rows = [(f"`{name}`", f"{power:.1f}", f"{power / ideal:.1%}") for name, power in ranked]
    return f"""Where its {ideal:.0f} W of isentropic power go, at 902 kPa and 2983 rpm:

{table(("output", "W", "share"), rows)}"""
