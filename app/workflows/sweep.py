"""The `[sweep]` table as a plan, and a sweep as JSON and as files."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vanecycle import files, limits
from vanecycle.case import Case
from vanecycle.formats import FORMAT, column_title, csv_text, finite_or_none
from vanecycle.solvers.errors import InputError
from vanecycle.studies import access
from vanecycle.studies.sweep import study
from vanecycle.studies.sweep.plan import Plan
from vanecycle.studies.sweep.result import Sweep
from vanecycle.workflows import columns, common
from vanecycle.workflows.sections import Axis, SweepSection

STORE, TABLE = "sweep.sqlite", "sweep.csv"
_DEFAULT_COUNT = 11
_OWN_COLUMNS = "failure", "warnings"


def restated(case: Case, table: dict[str, Any]) -> Case:
    """The case, with keys of its `[sweep]` table replaced. New points displace the old."""
    if table.get("vary") is not None or table.get("points") is not None:
        case = common.without(case, "sweep", "vary", "points", "samples", "seed")
    given = {
        "vary": common.as_bounds(table.get("vary")),
        "points": columns.source(table.get("points")),
    }
    return common.with_table(case, "sweep", table | given)


def sweep(
    case: Case,
    plan: Plan,
    folder: Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], None] = lambda done, failed: None,
) -> Sweep:
    outputs = case.study("sweep", SweepSection).outputs
    access.require_readable(case.problem, outputs)
    if folder is not None:
        files.make_folder(folder)
        for name in (STORE, TABLE):
            files.refuse_overwrite(folder / name, case.document.files)
    file = folder / STORE if folder else None
    result = study.sweep(case.problem, plan, outputs, file, workers, cluster, on_progress)
    if folder is not None:
        files.write_file(folder / TABLE, csv_text(_lines(result)), case.document.files)
    return result


def read_plan(case: Case) -> Plan:
    section = case.study("sweep", SweepSection)
    with case.document.located():
        if "seed" in section.model_fields_set and section.samples is None:
            raise InputError("has no effect without samples. Remove it.", "sweep.seed")
        if section.points is not None:
            if section.vary or section.samples:
                raise InputError("cannot go with vary or samples. Keep one.", "sweep.points")
            return _listed(case, section)
        if not section.vary:
            raise InputError(
                'There is nothing to sweep. Give --vary "shaft.speed=1000 rpm:3000 rpm:11", '
                "--points FILE or a [sweep.vary] table."
            )
        return _spanned(case, section)


def _spanned(case: Case, section: SweepSection) -> Plan:
    axes: dict[str, Any] = {}
    for path, axis in section.vary.items():
        axes[path] = _axis(case, path, axis)
        if axis.count is not None and (section.samples or isinstance(axes[path], list)):
            raise InputError(
                "has no effect with samples, listed values or whole numbers. Remove it.",
                f"sweep.vary.{path}.count",
            )
        if isinstance(axes[path], tuple) and not section.samples:
            low, high = axes[path]
            axes[path] = np.linspace(low, high, axis.count or _DEFAULT_COUNT).tolist()
    if section.samples:
        return Plan.hypercube(axes, section.samples, section.seed)
    if (count := math.prod(map(len, axes.values()))) > limits.SWEEP_POINTS:
        raise InputError(
            f"The grid has {count:,} points, over the limit of {limits.SWEEP_POINTS:,}. Take "
            "fewer steps, or a Latin hypercube with --samples."
        )
    return Plan.grid(axes)


def _axis(case: Case, path: str, axis: Axis) -> Any:
    """A pair of bounds, or a list of values."""
    key = f"sweep.vary.{path}"
    if values := common.listed_values(case, path, axis, key):
        return list(dict.fromkeys(values))
    if common.continuous_unit(case, path) is None:
        return list(common.whole_numbers(case, path, axis, key))
    ends = [
        common.setting(case, path, getattr(axis, end), f"{key}.{end}") for end in ("min", "max")
    ]
    if ends[0] == ends[1]:
        raise InputError("equals max, so nothing varies. Give it as the one value.", f"{key}.min")
    return tuple(ends)


def _listed(case: Case, section: SweepSection) -> Plan:
    """The table of an earlier sweep will do: its columns of results are passed over."""
    table = columns.read_columns(case, "sweep.points", section.points, {})
    table.refuse_unknown(_OWN_COLUMNS)
    if not table.conditions:
        raise InputError(f"{table.source} has no column of a path, such as 'shaft.speed [rpm]'.")
    return Plan.table(table.conditions)


def _lines(result: Sweep) -> Iterator[list[Any]]:
    named = result.inputs | result.outputs
    titles = [
        column_title(name, result.units[name]) if column.dtype == float else name
        for name, column in named.items()
    ]
    yield [*titles, *_OWN_COLUMNS]
    for row in range(len(result)):
        cells = [_cell(column.item(row)) for column in named.values()]
        yield [*cells, result.failures.get(row), result.warnings.get(row)]


def _cell(value: Any) -> Any:
    return finite_or_none(value) if isinstance(value, float) else value


def summary(result: Sweep) -> dict[str, Any]:
    """The object that `--json` prints."""

    def cells(named: dict[str, np.ndarray], row: int) -> dict[str, Any]:
        return {name: _cell(column.item(row)) for name, column in named.items()}

    points = [
        {
            "inputs": cells(result.inputs, row),
            "outputs": None if row in result.failures else cells(result.outputs, row),
            "failure": result.failures.get(row),
            "warnings": [result.warnings[row]] if row in result.warnings else [],
        }
        for row in range(len(result))
    ]
    return {"format": FORMAT, "points": points, "shape": result.shape, "warnings": notices(result)}


def notices(result: Sweep) -> list[str]:
    return [
        f"{len(rows)} of {len(result)} points {what}. The first, in row {min(rows) + 1}: "
        f"{rows[min(rows)]}"
        for rows, what in ((result.failures, "failed"), (result.warnings, "have warnings"))
        if rows
    ]
