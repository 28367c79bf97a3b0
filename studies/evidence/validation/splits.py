"""Bought machines against their published runs: with nothing fitted, and beyond a fit's runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vanecycle.solvers.errors import SolveError
from vanecycle.studies import access
from vanecycle.studies.calibrate.prediction import predict
from vanecycle.studies.calibrate.priors import Prior
from vanecycle.studies.calibrate.regression import Measurements, solve_run
from vanecycle.studies.calibrate.study import calibrate
from vanecycle.studies.evidence.validation.section import RPM, Page
from vanecycle.systems.problem import Problem

OUTPUTS = "mass_flow", "shaft_power"
MOST_RUNS = 12  # of a fit
LEMORT_KEYS = "supply_area", "leak_area", "loss_torque"
LEMORT_FOURTHS = "loss_share", "volume_ratio", "intake_volume"
SPEED, WARMTH = "shaft.speed", "supply.temperature"
_RIG = "lemort"  # any example of a rig on R245fa, whose machine is then replaced
_SHARED_KEYS = "inlet.area", "friction.mean_pressure"


class Bought(NamedTuple):
    table: str  # the name of its published runs' file
    sheet: Mapping[str, Any]  # all that its data sheet gives
    keys: Sequence[str]  # the four that are fitted
    splits: Mapping[str, float]  # a fit has runs below this value of a condition
    example: str | None = None


def _open_drive(kind: str, volume: float, ratio: float, **more: str) -> dict[str, Any]:
    sizes = {"intake_volume": volume, "volume_ratio": ratio}
    return {"type": kind, **sizes, "construction": "open-drive", **more}


MACHINES = {
    "Ghent": Bought(
        "ghent-screw.csv",
        _open_drive("screw", 137.7e-6, 5.0, rotors="single"),
        ("clearances.tip", *_SHARED_KEYS, "thermal.ambient_conductance"),
        {SPEED: 2500 * RPM},
        "ghent-screw",
    ),
    "Korea": Bought(
        "korea-scroll.csv",
        _open_drive("scroll", 13.06e-6, 3.2),
        ("clearances.flank", *_SHARED_KEYS, "intake_volume"),
        {SPEED: 2500 * RPM, WARMTH: 350.0},
        "korea-scroll",
    ),
    "Liège": Bought(
        "liege-scroll.csv",
        _open_drive("scroll", 71.2e-6, 1.7),
        ("clearances.flank", *_SHARED_KEYS, "exhaust_passage.area"),
        {SPEED: 2750 * RPM, WARMTH: 368.0},
    ),
}


def from_sheet(page: Page, machine: Bought) -> Problem:
    return page.load(_RIG, {"machine": machine.sheet})


def errors(problem: Problem, runs: Measurements) -> np.ndarray:
    """The relative error in each of `OUTPUTS`, with a row for each run."""
    found, outcome = [], None
    for run in range(len(runs.rows)):
        outcome = solve_run(problem, runs, run, {}, outcome)
        found.append(access.read(outcome, OUTPUTS))
    return np.array(found) / np.transpose([runs.readings[name] for name in OUTPUTS]) - 1


def mean_size(relative: np.ndarray) -> list[float]:
    return np.abs(relative).mean(axis=0).round(4).tolist()


def over_all_runs(page: Page, machine: Bought) -> dict[str, Any]:
    """The figures that need a machine's published table."""
    runs, problem = page.runs(_RIG, machine.table), from_sheet(page, machine)
    unfitted, splits = errors(problem, runs), []
    for condition, limit in machine.splits.items():
        is_below = np.array(runs.conditions[condition]) < limit
        below = np.flatnonzero(is_below)
        chosen = below[np.unique(np.linspace(0, below.size - 1, MOST_RUNS).round().astype(int))]
        fitted, beyond = _some(runs, chosen), _some(runs, np.flatnonzero(~is_below))
        rivals = {key: _lemort(page, machine, key, fitted, beyond) for key in LEMORT_FOURTHS}
        splits.append(
            {
                "condition": condition,
                "fitted_rows": (chosen + 1).tolist(),
                "fitted_range": _range(fitted, condition),
                "predicted_runs": len(beyond.rows),
                "predicted_range": _range(beyond, condition),
                "unfitted": mean_size(unfitted[~is_below]),
                "ours": _ours(problem, machine, fitted, beyond),
                "lemort": rivals,
            }
        )
    figures = {"runs": len(runs.rows), "unfitted": mean_size(unfitted), "splits": splits}
    return figures | {"bias": unfitted.mean(axis=0).round(4).tolist()}


def _some(runs: Measurements, places: np.ndarray) -> Measurements:
    def taken(column: Sequence[Any]) -> list[Any]:
        return [column[place] for place in places.tolist()]

    return replace(
        runs,
        rows=tuple(taken(runs.rows)),
        conditions={path: taken(column) for path, column in runs.conditions.items()},
        readings={name: taken(column) for name, column in runs.readings.items()},
    )


def _range(runs: Measurements, condition: str) -> list[float]:
    return [round(end(runs.conditions[condition]), 2) for end in (min, max)]


def _ours(
    problem: Problem, machine: Bought, fitted: Measurements, beyond: Measurements
) -> dict[str, Any]:
    """Each value has a log-normal prior about its rule, or about the data sheet's figure."""
    paths = [f"machine.{key}" for key in machine.keys]
    problem = problem.stating(paths)
    deviations = dict.fromkeys(paths, 1.0) | {"machine.intake_volume": 0.25}
    priors = {path: Prior(problem.parameters[path], deviations[path], True) for path in paths}
    return _extrapolated(problem, dict.fromkeys(paths, (0.0, math.inf)), priors, fitted, beyond)


def _lemort(
    page: Page, machine: Bought, fourth: str, fitted: Measurements, beyond: Measurements
) -> dict[str, Any]:
    """With no wall and no priors, from starts that are scaled to the machine's size."""
    fitted = replace(fitted, readings={name: fitted.readings[name] for name in OUTPUTS})
    volume = machine.sheet["intake_volume"]
    face = volume ** (2 / 3)
    keys = {
        "type": "lemort",
        "intake_volume": volume,
        "volume_ratio": machine.sheet["volume_ratio"],
    }
    keys |= {"supply_area": 0.05 * face, "leak_area": 0.004 * face, "loss_torque": 5e3 * volume}
    spans = {"supply_area": (1e-3 * face, face), "loss_share": (0.0, 0.9), "volume_ratio": (1, 20)}
    spans["intake_volume"] = volume / 3, 3 * volume
    bounds = {f"machine.{key}": spans.get(key, (0.0, math.inf)) for key in (*LEMORT_KEYS, fourth)}
    return _extrapolated(page.load(_RIG, {"machine": keys}), bounds, {}, fitted, beyond)


def _extrapolated(
    problem: Problem,
    bounds: Mapping[str, tuple[float, float]],
    priors: Mapping[str, Prior],
    fitted: Measurements,
    beyond: Measurements,
) -> dict[str, Any]:
    """Fit to some runs, and predict those `beyond` them."""
    fit = calibrate(problem, fitted, bounds, priors=priors, leave_one_out=False)
    found = predict(problem.set(fit.parameters), fit.band, beyond, OUTPUTS)
    value, low, high = (np.array([found[name][part] for name in OUTPUTS]).T for part in range(3))
    if np.isnan(value).any():
        raise SolveError(found.warnings[0])
    measured = np.transpose([beyond.readings[name] for name in OUTPUTS])
    return {
        "errors": mean_size(value / measured - 1),
        "in_band": ((low <= measured) & (measured <= high)).mean(axis=0).round(3).tolist(),
        "values": {path: float(f"{each:.3g}") for path, each in fit.parameters.items()},
        "starts": {path: float(f"{each:.3g}") for path, each in fit.initial.items()},
    }
