"""A whole Rankine rig, from its seven inputs, against measurements at many charges."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vanecycle.studies.calibrate.regression import Measurements, solve_run
from vanecycle.studies.evidence.validation.section import Page, figure, table
from vanecycle.systems.problem import Problem

EXAMPLE, CHARGE = "korea-rig", "receiver.charge"
# Each output's heading, and whether its error is relative.
OUTPUTS = {
    "boiler.pressure": ("boiler's pressure", True),
    "condenser.pressure": ("condenser's pressure", True),
    "shaft_power": ("shaft power", True),
    "mass_flow": ("flow", True),
    "exhaust_temperature": ("exhaust", False),
    "condenser.subcooling": ("subcooling", False),
}
# The example's fitted values: each one's prior, and the unit that it is shown in with its SI size.
FITTED = {
    "boiler.area": (2.0, "m²", 1.0),
    "condenser.area": (2.0, "m²", 1.0),
    "receiver.volume": (4e-3, "L", 1e-3),
    "receiver.trapped_air": (1e-3, "g", 1e-3),
    "supply_pipe.pressure_drop": (15e3, "kPa", 1e3),
    "supply_pipe.conductance": (0.7, "W/K", 1.0),
    "exhaust_pipe.pressure_drop": (6e3, "kPa", 1e3),
}
_DRIFT = 0.05  # of a mean error, beyond which kept figures are no longer those of today's model


def errors(problem: Problem, runs: Measurements) -> np.ndarray:
    """A row for each run, and a column for each of `OUTPUTS`."""
    rows, outcome = [], None
    for run in range(len(runs.rows)):
        outcome = solve_run(problem, runs, run, {}, outcome)
        rows.append([outcome.outputs[name] for name in OUTPUTS])
    measured = np.transpose([runs.readings[name] for name in OUTPUTS])
    return (rows - measured) / np.where([relative for _, relative in OUTPUTS.values()], measured, 1)


def section(page: Page) -> str:
    problem, runs = page.load(EXAMPLE, {}), page.runs(EXAMPLE)
    found = errors(problem, runs)
    own = _summary("The example's own runs", found)
    record = page.recorded("rig", lambda: _over_all_runs(page, problem) | {"own": own})
    values = [
        (f"`{path}`", *(f"{v / size:.3g} {unit}" for v in (problem.parameters[path], prior)))
        for path, (prior, unit, size) in FITTED.items()
    ]
    return f"""
## A whole Rankine rig

Jinwoo Oh of Korea University ran a 1 kW rig on R245fa with 3.5 to 7 kg of charge
(doi 10.17632/8ncck9946w.1, CC BY 4.0; rounded, from the copy in
[thermox](https://github.com/zhenrong-wang/thermox), 5189d1c). The example `korea-rig` is told the
temperature and the flow of each stream of water, the speeds of the pump and the scroll, and the
charge. It finds all else, the [subcooling](plants.md#charge) too.

Its scroll is `korea-scroll`, fitted to the twelve runs that that example holds. The source gives no
other size. So {len(FITTED)} more values are fitted, to the {len(found)} runs that `korea-rig` holds
and numbers, and its coefficients, exponents and pipes' volumes are assumed. Those and the priors
were chosen with all the runs in view. The boiler's area and the supply pipe rest mostly on their
priors.

{table(("key", "fitted", "prior"), values)}

Each figure below is the mean size of an error.

{_table([own, *(record["groups"] if record else ())])}

{_charges(record, own) if record else "No figures over all the runs are kept here."}

{_plot(page, runs, found)}

The source reports no air in the rig: that is an inference. At one charge the subcooling hardly
moves while the load doubles, though it would if it came only from liquid that backs up. The
pressure above the vapour pressure grows with the charge as that of a trapped gas would. The last
runs of the table, from number 69, are several kelvin more subcooled than earlier ones like them,
as with more air; one value cannot fit both, and they have the largest errors. The data hardly fix
the drop in the exhaust pipe, which is net of any column of liquid above the pump, where the
condenser's pressure was read.
"""


def _over_all_runs(page: Page, problem: Problem) -> dict[str, Any]:
    runs = page.runs(EXAMPLE, "korea-rig.csv")
    found, charges = errors(problem, runs), np.array(runs.conditions[CHARGE])
    unseen = ~(_among(runs, page.runs(EXAMPLE)) | _among(runs, page.runs("korea-scroll")))
    return {
        "groups": [
            _summary("All runs", found),
            _summary("Those in neither example's fit", found[unseen]),
        ],
        "charges": [_summary(f"{kg:g} kg", found[charges == kg]) for kg in np.unique(charges)],
    }


def _among(runs: Measurements, some: Measurements) -> np.ndarray:
    """Which of the runs are among `some`, whose readings are rounded."""
    alike = [
        np.isclose(np.array(runs.readings[name])[:, None], some.readings[name], rtol=1e-3)
        for name in ("mass_flow", "shaft_power", "exhaust_temperature")
    ]
    return np.logical_and.reduce(alike).any(axis=1)


def _summary(label: str, found: np.ndarray) -> dict[str, Any]:
    return {"label": label, "runs": len(found), "errors": np.abs(found).mean(0).round(5).tolist()}


def _table(summaries: list[dict[str, Any]], first: str = "runs") -> str:
    def cells(sizes: list[float]) -> Iterator[str]:
        for size, (_, relative) in zip(sizes, OUTPUTS.values(), strict=True):
            yield f"{size:.1%}" if relative else f"{size:.1f} K"

    rows = [(each["label"], each["runs"], *cells(each["errors"])) for each in summaries]
    return table((first, "count", *(heading for heading, _ in OUTPUTS.values())), rows)


def _charges(record: Mapping[str, Any], own: Mapping[str, Any]) -> str:
    changed = not np.allclose(record["own"]["errors"], own["errors"], rtol=_DRIFT)
    stale = "**The model has changed since these were computed.** " if changed else ""
    return f"""Here are all the runs by their charge. The fit spans these charges. Do not trust it
beyond them, as the pressure hangs on the room that is left in the receiver: a fit to the lighter
charges alone finds too little room, and refuses a run at 6.5 kg.

{_table(record["charges"], "charge")}

{stale}The whole table is not shipped. To compute its figures again, save it as `korea-rig.csv`,
with the columns of the example's own, and run `vanecycle validate --measured FOLDER`."""


def _plot(page: Page, runs: Measurements, found: np.ndarray) -> str:
    plot, axes = figure(2)
    shown = ("condenser.pressure", 1e3, "kPa"), ("condenser.subcooling", 1.0, "K")
    for panel, (name, size, unit) in zip(axes, shown, strict=True):
        read, error = np.array(runs.readings[name]) / size, found[:, list(OUTPUTS).index(name)]
        heading, relative = OUTPUTS[name]
        panel.plot(runs.conditions[CHARGE], read, "o", fillstyle="none", label="measured")
        panel.plot(runs.conditions[CHARGE], read + error * read**relative, "x", label=EXAMPLE)
        panel.set(xlabel="charge, kg", ylabel=f"{heading}, {unit}")
    plot.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return page.plot("rig", "The condenser's pressure and subcooling on the example's runs", plot)
