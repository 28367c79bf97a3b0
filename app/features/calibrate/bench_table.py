"""A test-bench table as measurements in SI, with a warning of each column that is not used."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vanecycle.cases.case import BaseCase
from vanecycle.features.calibrate.table import CalibrateSection
from vanecycle.features.shared import columns, values
from vanecycle.reading.tables.accounts import Account, lines
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.studies import access
from vanecycle.studies.calibrate.regression import Measurements, Uncertainty

# Outputs that a case has only with a further table.
_NEEDED_TABLES = {"electric_power": "generator", "load_power": "load"}


def measurements(
    case: BaseCase, section: CalibrateSection
) -> tuple[Measurements, list[str], list[Account]]:
    """The runs that have a reading, the warnings, and what was read of each file."""
    table, warnings, accounts = points(case, section)
    readings = {name: np.array(column) for name, column in table.readings.items()}
    if not readings:
        raise InputError(
            f"{table.source} has no readings of an output, such as 'mass_flow [kg/s]'. Map its "
            'headers in [calibrate.columns], as in mass_flow = "Flow". '
            + "\n".join([*(f"{'; '.join(lines(each))}." for each in accounts), *warnings])
        )
    kept = np.flatnonzero(np.isfinite(list(readings.values())).any(axis=0)).tolist()
    data = Measurements(
        table.source,
        tuple(table.rows[row] for row in kept),
        {path: [column[row] for row in kept] for path, column in table.conditions.items()},
        {name: column[kept].tolist() for name, column in readings.items()},
        _uncertainties(case, section.uncertainty, list(readings)),
    )
    return data, warnings, accounts


def points(
    case: BaseCase, section: CalibrateSection
) -> tuple[Measurements, list[str], list[Account]]:
    """As `measurements`, but every row, and there need be no readings."""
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
    unknown = [name for name in table.unknown if name not in section.ignore]
    warnings = table.pass_over(
        [name for name in unknown if name not in _NEEDED_TABLES],
        "Map it in [calibrate.columns], or list it in calibrate.ignore.",
    )
    warnings += [
        f"The column {name} of {table.source} is not used, as this case has no such output. "
        f"A rig has it with a [{_NEEDED_TABLES[name]}] table."
        for name in unknown
        if name in _NEEDED_TABLES
    ]
    readings = {name: cells for name, cells in table.readings.items() if name not in section.ignore}
    for name in [name for name, cells in readings.items() if not np.isfinite(cells).any()]:
        warnings.append(f"The column {name} of {table.source} is not used, as it has no reading.")
        del readings[name]
    conditions = {
        path: column for path, column in table.conditions.items() if path not in section.ignore
    }
    return Measurements(table.source, table.rows, conditions, readings), warnings, table.accounts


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
