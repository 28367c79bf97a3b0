"""The `[calibrate]` table and a bench table as measurements, and the fit to them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from vanecycle.cases.case import BaseCase
from vanecycle.features.calibrate.bench_table import measurements
from vanecycle.features.calibrate.result import CalibrationResult
from vanecycle.features.calibrate.table import CalibrateSection
from vanecycle.features.shared import columns, overrides, values
from vanecycle.reading import input_warnings
from vanecycle.reading.tables.accounts import Account
from vanecycle.solvers.errors import InputError
from vanecycle.solvers.solution import listed
from vanecycle.studies.calibrate import study
from vanecycle.studies.calibrate.priors import Prior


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
    """The case, with these parameters to fit. Each keeps any bounds and prior that it had."""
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
    on_warning: Callable[[str], None] = lambda warning: None,
) -> CalibrationResult:
    """Fit the case.

    Before the fit, `on_read` is told what was read of the bench table, and `on_warning` of each
    column that cannot be used.
    """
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
        priors = _priors(case, section)
        data, unused, accounts = measurements(case, section)
        on_read(accounts)
        for warning in unused:
            on_warning(warning)
        result = study.calibrate(
            case.problem,
            data,
            bounds,
            section.confidence,
            on_step,
            priors=priors,
            leave_one_out=section.leave_one_out,
            on_warning=on_warning,
        )
    return CalibrationResult.with_input(result, case, [*noted, *unused], accounts)


def _priors(case: BaseCase, section: CalibrateSection) -> dict[str, Prior]:
    found = {}
    for path, stated in section.parameters.items():
        key = f"calibrate.parameters.{path}"
        if stated.uncertainty is None:
            if stated.prior is not None:
                advice = 'Give one standard deviation of the prior, as in uncertainty = "50 %".'
                raise InputError(f"is missing. {advice}", f"{key}.uncertainty")
            continue
        value = case.problem.parameters[path]
        if stated.prior is not None:
            value = values.setting(case, path, stated.prior, f"{key}.prior")
        size, relative = values.read_width(case, path, stated.uncertainty, f"{key}.uncertainty")
        if size <= 0:
            raise InputError("must be above zero.", f"{key}.uncertainty")
        if relative and value == 0:
            advice = "Give it in the parameter's unit, or give a prior that is not zero."
            raise InputError(f"is a share of zero. {advice}", f"{key}.uncertainty")
        low, high = values.read_span(case, path, stated, key)
        if not low - 1e-15 <= value <= high + 1e-15:
            raise InputError("lies outside the parameter's bounds. Move either.", f"{key}.prior")
        found[path] = Prior(value, size, relative)
    return found
