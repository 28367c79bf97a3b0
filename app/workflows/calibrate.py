"""The `[calibrate]` table and a bench table as measurements, and the fit to them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from vanecycle import doubts
from vanecycle.case import Case
from vanecycle.reading.accounts import Account
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.solution import listed
from vanecycle.studies import access
from vanecycle.studies.calibrate import study
from vanecycle.studies.calibrate.bench import Measurements, Uncertainty
from vanecycle.studies.calibrate.result import Calibration
from vanecycle.workflows import columns, restating, values
from vanecycle.workflows.sections import CalibrateSection


def restated(
    case: Case, data: Any, parameters: Iterable[str] | None, table: Mapping[str, Any]
) -> Case:
    """The case, with keys of its `[calibrate]` table replaced."""
    changes = {**table, "data": columns.source(data)}
    if isinstance(parameters, Mapping):
        changes["parameters"] = restating.as_bounds(parameters)
    elif parameters is not None:
        case = _fitting(case, listed(parameters))
    if data is not None:  # the case's sheet is one of its own file
        case = restating.without(case, "calibrate", "sheet")
    case = restating.with_table(case, "calibrate", changes)
    with case.document.located():
        stated = case.study("calibrate", CalibrateSection).parameters
        return restating.with_starts(case, stated, "calibrate.parameters")


def _fitting(case: Case, paths: Iterable[str]) -> Case:
    """The case, with these parameters to fit. Each keeps any bounds that it had."""
    stated = case.study("calibrate", CalibrateSection).parameters
    parameters: dict[str, Any] = {
        path: case.document.written(f"calibrate.parameters.{path}") if path in stated else {}
        for path in paths
    }
    return Case(case.document.rewrite({"calibrate.parameters": parameters}))


@doubts.reported
def calibrate(
    case: Case,
    on_step: Callable[[int], None] = lambda solves: None,
    on_read: Callable[[list[Account]], None] = lambda accounts: None,
) -> Calibration:
    """`on_read` is told what was read of the bench table, before anything is solved."""
    section = case.study("calibrate", CalibrateSection)
    with case.document.located():
        if not section.parameters:
            raise InputError(
                "There is nothing to fit. Name parameters with --fit PATH,... or in a "
                "[calibrate.parameters] table."
            )
        bounds = {
            path: values.read_span(case, path, stated, f"calibrate.parameters.{path}")
            for path, stated in section.parameters.items()
        }
        data, unused, accounts = _measurements(case, section)
        on_read(accounts)
        result = study.calibrate(case.problem, data, bounds, section.confidence, on_step)
    warnings = [*unused, *result.warnings]
    return replace(result, warnings=warnings, tables_read=accounts)


def _measurements(
    case: Case, section: CalibrateSection
) -> tuple[Measurements, list[str], list[Account]]:
    if section.data is None:
        raise InputError(
            "is missing. Give the test-bench table there, or as DATA.", "calibrate.data"
        )
    table = columns.read_columns(
        case,
        "calibrate.data",
        section.data,
        _headers(case, section),
        section.sheet,
        section.ignore,
        measured=True,
    )
    warnings = table.pass_over(
        [name for name in table.unknown if name not in section.ignore],
        "Map it in [calibrate.columns], or list it in calibrate.ignore.",
    )
    readings = {
        name: np.array(column)
        for name, column in table.readings.items()
        if name not in section.ignore and np.isfinite(column).any()
    }
    if not readings:
        raise InputError(
            f"{table.source} has no readings of an output, such as 'mass_flow [kg/s]'. Map its "
            'headers in [calibrate.columns], as in mass_flow = "Flow". '
            f"{columns.told(table)}".strip()
        )
    kept = np.flatnonzero(np.isfinite(list(readings.values())).any(axis=0))
    conditions = {
        path: column for path, column in table.conditions.items() if path not in section.ignore
    }
    data = Measurements(
        table.source,
        tuple(table.rows[row] for row in kept),
        {path: [column[row] for row in kept] for path, column in conditions.items()},
        {name: column[kept].tolist() for name, column in readings.items()},
        _uncertainties(case, section.uncertainty, list(readings)),
    )
    return data, warnings, table.accounts


def _headers(case: Case, section: CalibrateSection) -> dict[str, str]:
    """The header for each name, whichever way round the case has them."""
    known = {*access.keys(case.problem), *case.problem.units}
    headers = {}
    for name, header in section.columns.items():
        if name not in known and header in known:
            name, header = header, name
        headers[name] = header
    return headers


def _uncertainties(
    case: Case, stated: Mapping[str, Any], outputs: list[str]
) -> dict[str, Uncertainty]:
    require_known(stated, outputs, "measured output")
    if not stated:
        return {}
    found = {}
    for name in outputs:
        key = f"calibrate.uncertainty.{name}"
        if name not in stated:
            raise InputError("is missing. State it for every measured output, or for none.", key)
        found[name] = Uncertainty(*values.read_width(case, name, stated[name], key))
        if found[name].size <= 0:
            raise InputError("must be above zero.", key)
    return found
