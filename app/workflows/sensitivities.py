"""The sensitivities of a solved case, as JSON and as tables for the terminal."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from vanecycle import display
from vanecycle.case import Case
from vanecycle.formats import finite_or_none
from vanecycle.result import Result, finite
from vanecycle.solvers.solution import listed
from vanecycle.studies.sensitivities import study
from vanecycle.studies.sensitivities.study import Sensitivities
from vanecycle.units import UnitSystem
from vanecycle.workflows import showing
from vanecycle.workflows.values import read_tolerances

_ROWS_PRINTED = 8  # for each output, when neither outputs nor parameters were chosen


def sensitivities(
    result: Result, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
) -> Sensitivities:
    outputs, paths = listed(() if of is None else of), listed(() if wrt is None else wrt)
    with result.case.document.located():
        found = study.sensitivities(result.outcome, outputs, paths, read_tolerances(result.case))
    for name, row in _nested(found, found.jacobian).items():
        finite(row, f"The derivative of {name} by ")
    return found


def _nested(found: Sensitivities, matrix: np.ndarray) -> dict[str, dict[str, float]]:
    rows = zip(found.outputs, matrix.tolist(), strict=True)
    return {name: dict(zip(found.parameters, row, strict=True)) for name, row in rows}


def summary(result: Result, found: Sensitivities) -> dict[str, Any]:
    """The object that `--json` prints."""
    return result.summary() | {
        "outputs": result.outputs | found.outputs,
        "sensitivities": _nested(found, found.jacobian),
        "elasticities": {
            name: {path: finite_or_none(value) for path, value in row.items()}
            for name, row in _nested(found, found.elasticities).items()
        },
        "parameters": found.parameters,
        "units": found.units,
        "tolerances": found.tolerances,
        "spreads": {
            name: {
                key: getattr(spread, key)
                for key in ("worst_case", "root_sum_square", "effects", "shares")
            }
            for name, spread in found.spreads.items()
        },
    }


def text(case: Case, found: Sensitivities, system: UnitSystem, brief: bool) -> str:
    parts = [display.one_line(case.title)]
    for name, value in found.outputs.items():
        ranked = found.ranked(name)[: _ROWS_PRINTED if brief else None]
        rows = [_row(case, name, found.parameters[each.path], each, system) for each in ranked]
        table = display.table(rows, ("parameter", "value", "derivative", "unit", "elasticity"))
        parts.append(f"{name} = {showing.quantity(case, name, value, system)}\n{table}")
        if name in found.spreads:
            parts.append(_spread_text(case, found, name, system))
    if brief and len(found.parameters) > _ROWS_PRINTED:
        parts.append(
            f"These are the first {_ROWS_PRINTED} of each. --of, --json and --out give all."
        )
    return "\n\n".join(parts)


def _row(case: Case, name: str, value: float, each: study.Influence, system: UnitSystem) -> tuple:
    slope, unit, per = showing.slope(case, name, each.path, each.derivative, system)
    unit = f"{unit} per {per}".strip() if per else unit
    elasticity = finite_or_none(round(each.elasticity, 4))
    return each.path, showing.quantity(case, each.path, value, system), slope, unit, elasticity


def _spread_text(case: Case, found: Sensitivities, name: str, system: UnitSystem) -> str:
    def size(of: str, value: float) -> str:
        number, unit = showing.shown(case, of, abs(value), system, difference=True)
        return f"+/- {number:.4g} {unit}".strip()

    spread = found.spreads[name]
    rows: list[tuple[Any, ...]] = [
        (
            path,
            size(path, found.tolerances[path]),
            size(name, effect),
            round(100 * spread.shares[path], 1),
        )
        for path, effect in spread.effects.items()
    ]
    rows.append(("root sum square", None, size(name, spread.root_sum_square), None))
    rows.append(("worst case", None, size(name, spread.worst_case), None))
    return display.table(rows, ("parameter", "tolerance", f"effect on {name}", "share, %"))
