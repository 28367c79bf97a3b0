"""The `[calibrate]` table and a bench table as measurements, and the fit to them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from vanecycle.cases.case import BaseCase
from vanecycle.features.calibrate.result import CalibrationResult
from vanecycle.features.calibrate.table import CalibrateSection
from vanecycle.features.shared import columns, overrides, values
from vanecycle.reading import input_warnings
from vanecycle.reading.tables.accounts import Account
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.solution import listed
from vanecycle.studies import access
from vanecycle.studies.calibrate import study
from vanecycle.studies.calibrate.regression import Measurements, Uncertainty


def with_options(
    case: BaseCase, data: Any, parameters: Iterable[str] | None, table: Mapping[str, Any]
) -> BaseCase:
    """The case, with keys of its `[calibrate]` table replaced."""
    changes = {**table, "data": columns.source(data)}
    if isinstance(parameters, Mapping):
        changes["parameters"] = overrides.as_bounds(parameters)
    elif parameters is not None:
        case = _fitting(case, listed(parameters))
    if data is not None:  # the case's sheet is one of its own file
        case = overrides.without(case, "calibrate", "sheet")
    case = overrides.with_table(case, "calibrate", changes)
    stated = case.study("calibrate", CalibrateSection).parameters
    return overrides.with_starts(case, stated, "calibrate.parameters")


def _fitting(case: BaseCase, paths: Iterable[str]) -> BaseCase:
    """The case, with these parameters to fit. Each keeps any bounds that it had."""
    stated = case.study("calibrate", CalibrateSection).parameters
    parameters: dict[str, Any] = {
        path: case.document.written(f"calibrate.parameters.{path}") if path in stated else {}
        for path in paths
    }
    return type(case)(case.document.rewrite({"calibrate.parameters": parameters}))


def calibrate(
    case: BaseCase,
    on_step: Callable[[int], None] = lambda solves: None,
    on_read: Callable[[list[Account]], None] = lambda accounts: None,
) -> CalibrationResult:
    """Fit the case. `on_read` is told what was read of the bench table, before any solve."""
    with input_warnings.gathered(case.warnings) as noted, case.document.located():
        section = case.study("calibrate", CalibrateSection)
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
    return CalibrationResult.with_input(result, case, [*noted, *unused], accounts)


def _measurements(
    case: BaseCase, section: CalibrateSection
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
            f"{columns.account_text(table)}".strip()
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


def _headers(case: BaseCase, section: CalibrateSection) -> dict[str, str]:
    """The header for each name, whichever way round the case has them."""
    known = {*access.keys(case.problem), *case.problem.units}
    headers = {}
    for name, header in section.columns.items():
        if name not in known and header in known:
            name, header = header, name
        headers[name] = header
    return headers


def _uncertainties(
    case: BaseCase, stated: Mapping[str, Any], outputs: list[str]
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
