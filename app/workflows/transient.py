"""A case's [transient] table, the run that it describes, and how that is shown and stored."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from vanecycle import display, doubts, files, units
from vanecycle.case import Case
from vanecycle.formats import FORMAT, column_title, csv_text, json_text
from vanecycle.result import finite
from vanecycle.solvers.errors import InputError
from vanecycle.solvers.solution import listed
from vanecycle.studies.transient.result import Transient
from vanecycle.studies.transient.schedule import DEFAULT_TOLERANCE, Schedule, Step
from vanecycle.studies.transient.study import simulate
from vanecycle.systems.description import Number, Section, Time

FILE_NAMES = "transient.json", "transient.csv"


class StepSection(Section):
    time: Time = Field(ge=0, description="When the value jumps")
    path: str = Field(description="A key that the case gives, such as combustor.burn_rate")
    value: Any = Field(description="From then on, with its unit")


class TransientSection(Section):
    duration: Time | None = Field(None, gt=0, description="Left out, until the lithium is gone")
    start: Literal["steady", "rest"] = Field(
        "steady", description="Running steadily, or hot but with the shaft at rest"
    )
    step: tuple[StepSection, ...] = Field((), description="Each a jump in one value")
    tolerance: Number = Field(
        DEFAULT_TOLERANCE, ge=1e-9, le=0.1, description="Relative error allowed in each time step"
    )


@doubts.reported
def transient(
    case: Case,
    of: Iterable[str] | None = None,
    wrt: Iterable[str] = (),
    watch: Callable[[float], None] | None = None,
) -> Transient:
    """Run the case's [transient], and differentiate the end values `of` (all) by `wrt` (none).

    `watch` is called with the time after each step.
    """
    of = None if of is None else listed(of)
    wrt = list(dict.fromkeys(listed(wrt)))
    if of and not wrt:
        raise InputError("--of needs --wrt: name the parameters to differentiate by.")
    with case.document.located():
        found = simulate(case.problem, _schedule(case), of, wrt, watch)
    finite(found.outputs)
    return found


def _schedule(case: Case) -> Schedule:
    table = case.study("transient", TransientSection)
    steps = []
    for index, step in enumerate(table.step):
        value = case.quantity(step.path, step.value, f"transient.step.{index}.value")
        steps.append(Step(step.time, step.path, value))
    return Schedule(table.duration, table.start, tuple(steps), table.tolerance)


def summary(found: Transient) -> dict[str, Any]:
    """The object that `--json` prints."""
    histories = {"time": found.times} | found.histories
    return {
        "format": FORMAT,
        "outputs": found.outputs,
        "warnings": found.warnings,
        "tables_read": found.tables_read,
        "ended": found.ended,
        "sensitivities": found.sensitivities,
        "histories": {name: values.tolist() for name, values in histories.items()},
        "units": found.units,
    }


def save(case: Case, found: Transient, folder: Path) -> None:
    titles = [column_title(name, found.units[name]) for name in found.outputs]
    rows = np.column_stack([found.times, *found.histories.values()]).tolist()
    contents = json_text(summary(found)), csv_text([titles, *rows])
    for name, content in zip(FILE_NAMES, contents, strict=True):
        files.write_file(folder / name, content, case.document.files)


def text(case: Case, found: Transient, system: units.UnitSystem) -> str:
    rows = []
    for name, values in found.histories.items():
        unit = units.unit_by_name(name, found.units[name])
        (first, symbol), (last, _) = (units.shown(float(values[i]), unit, system) for i in (0, -1))
        rows.append((name, first, last, symbol))
    end = found.times[-1]
    when = f"{end / 3600:.6g} h" if end >= 7200 else f"{end:.6g} s"
    parts = [
        display.one_line(case.title),
        f"It ends after {when} and {len(found.times) - 1} steps, when {found.ended}.",
        display.table(rows, ("output", "start", "end", "unit")),
    ]
    if found.sensitivities:
        slopes = [
            (name, path, value)
            for name, row in found.sensitivities.items()
            for path, value in row.items()
        ]
        parts.append(display.table(slopes, ("end value", "by", "derivative, SI")))
    return "\n\n".join(parts)
