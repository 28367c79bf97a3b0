"""The `[calibrate]` table and a bench table as a fit, and the fit as JSON, text and files."""

import difflib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle import display, files
from vanecycle.case import Case
from vanecycle.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.studies import access
from vanecycle.studies.calibrate import study
from vanecycle.studies.calibrate.bench import Measurements, Uncertainty
from vanecycle.studies.calibrate.result import Calibration
from vanecycle.systems.description import Unit
from vanecycle.units import UnitSystem
from vanecycle.workflows import columns, common
from vanecycle.workflows.sections import CalibrateSection

FILES = "fitted.toml", "calibration.json", "calibration.csv"


def restated(
    case: Case, data: Any, parameters: Iterable[str] | None, table: Mapping[str, Any]
) -> Case:
    """The case, with keys of its `[calibrate]` table replaced. A bare path keeps its bounds."""
    if parameters is not None and not isinstance(parameters, Mapping):
        stated = case.study("calibrate", CalibrateSection).parameters
        paths = [parameters] if isinstance(parameters, str) else parameters
        parameters = {
            path: case.document.written(f"calibrate.parameters.{path}") if path in stated else {}
            for path in paths
        }
        case = Case(case.document.rewrite({"calibrate.parameters": parameters}))
        parameters = None
    given = {"data": columns.source(data), "parameters": common.as_bounds(parameters)}
    case = common.with_table(case, "calibrate", {**table, **given})
    with case.document.located():
        stated = case.study("calibrate", CalibrateSection).parameters
        case = common.with_starts(case, stated, "calibrate.parameters")
    return case


def calibrate(case: Case, on_step: Callable[[int], None] = lambda solves: None) -> Calibration:
    section = case.study("calibrate", CalibrateSection)
    with case.document.located():
        if not section.parameters:
            raise InputError(
                "There is nothing to fit. Name parameters with --fit PATH,... or in a "
                "[calibrate.parameters] table."
            )
        bounds = {
            path: common.read_span(case, path, stated, f"calibrate.parameters.{path}")
            for path, stated in section.parameters.items()
        }
        data, unused = _measurements(case, section)
        result = study.calibrate(case.problem, data, bounds, section.confidence, on_step)
    return replace(result, warnings=[*unused, *result.warnings])


def _measurements(case: Case, section: CalibrateSection) -> tuple[Measurements, list[str]]:
    if section.data is None:
        raise InputError(
            "is missing. Give the test-bench table there, or as DATA.", "calibrate.data"
        )
    table = columns.read_columns(case, "calibrate.data", section.data, _headers(case, section))
    unknown = [name for name in table.unknown if name not in section.ignore]
    for name in unknown:
        if nearest := difflib.get_close_matches(name.lower(), table.known, cutoff=0.8):
            raise InputError(
                f"{table.source} has the column {name!r}, which is no path or output. The nearest: "
                f"{', '.join(nearest)}. Map it in [calibrate.columns], or list it in "
                "calibrate.ignore."
            )
    readings = {
        name: np.array(column)
        for name, column in table.readings.items()
        if name not in section.ignore and np.isfinite(column).any()
    }
    if not readings:
        raise InputError(
            f"{table.source} has no readings of an output, such as 'mass_flow [kg/s]'. Map its "
            'headers in [calibrate.columns], as in mass_flow = "Flow".'
        )
    kept = np.flatnonzero(np.isfinite(list(readings.values())).any(axis=0))
    conditions = {path: v for path, v in table.conditions.items() if path not in section.ignore}
    data = Measurements(
        table.source,
        tuple(table.rows[row] for row in kept),
        {path: [column[row] for row in kept] for path, column in conditions.items()},
        {name: column[kept].tolist() for name, column in readings.items()},
        _uncertainties(case, section.uncertainty, list(readings)),
    )
    unused = f"These columns of {table.source} are no path or output, and were not used: "
    return data, [f"{unused}{', '.join(unknown)}."] if unknown else []


def _headers(case: Case, section: CalibrateSection) -> dict[str, str]:
    """The header for each name, whichever way round the case has them."""
    known = {*access.keys(case.problem), *case.problem.units}
    pairs = section.columns.items()
    return dict((b, a) if a not in known and b in known else (a, b) for a, b in pairs)


def _uncertainties(
    case: Case, stated: Mapping[str, Any], outputs: list[str]
) -> dict[str, Uncertainty]:
    require_known(stated, outputs, "measured output")
    found = {}
    for name in outputs if stated else ():
        key = f"calibrate.uncertainty.{name}"
        if name not in stated:
            raise InputError("is missing. State it for every measured output, or for none.", key)
        relative = common.is_relative(stated[name])
        unit = Unit("") if relative else common.unit(case, name, difference=True)
        found[name] = Uncertainty(case.document.reader.quantity(stated[name], unit, key), relative)
        if found[name].size <= 0:
            raise InputError("must be above zero.", key)
    return found


def summary(result: Calibration) -> dict[str, Any]:
    """The object that `--json` prints. What is unknown or unbounded is null."""
    plain = finite_or_none
    return {
        "format": FORMAT,
        "parameters": result.parameters,
        "initial": result.initial,
        "confidence": result.confidence,
        "intervals": {path: list(map(plain, ends)) for path, ends in result.intervals.items()},
        "correlation": [list(map(plain, row)) for row in result.correlation],
        "errors": {
            name: {kind: plain(error) for kind, error in errors.items()}
            for name, errors in result.errors.items()
        },
        "solves": result.solves,
        "warnings": result.warnings,
    }


def save(case: Case, result: Calibration, folder: Path) -> Path:
    """Returns the fitted case file."""
    fitted, record, table = (folder / name for name in FILES)
    files.write_file(record, json_text(summary(result)), case.document.files)
    titles, cells = zip(*_columns(result), strict=True)
    rows = zip(*cells, strict=True)
    files.write_file(table, csv_text([titles, *rows]), case.document.files)
    return case.set(result.parameters).save(fitted)


def _columns(result: Calibration) -> Iterator[tuple[str, list[Any]]]:
    for path, column in result.conditions.items():
        yield column_title(path, result.units[path]), column.tolist()
    for name, comparison in result.comparisons.items():
        for kind, column in vars(comparison).items():
            title = column_title(f"{name} {kind}", result.units[name])
            yield title, list(map(finite_or_none, column))


def text(case: Case, result: Calibration, system: UnitSystem = "si") -> str:
    def row(path: str, value: float) -> tuple[Any, ...]:
        numbers = result.initial[path], value, *result.intervals[path]
        cells = [common.shown(case, path, number, system) for number in numbers]
        return path, *(cell for cell, _ in cells), cells[0][1]

    header = "parameter", "start", "fitted", f"{result.confidence:.0%} from", "to", "unit"
    errors = [
        (name, *(None if math.isnan(e) else float(f"{100 * e:.3g}") for e in errors.values()))
        for name, errors in result.errors.items()
    ]
    runs = len(next(iter(result.comparisons.values())).measured)
    return "\n\n".join(
        [
            f"{display.one_line(case.title)}\n{runs} runs, {result.solves} solves",
            display.table((row(*item) for item in result.parameters.items()), header),
            display.table(errors, ("rms error, %", "start", "fitted", "leave-one-out")),
        ]
    )
