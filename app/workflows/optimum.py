"""An optimum as JSON, as files and as tables for the terminal."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from vanecycle import display, files
from vanecycle.case import Case
from vanecycle.formats import FORMAT, column_title, csv_text, finite_or_none, json_text
from vanecycle.studies.optimize.result import ActiveLimit, Design, Optimum
from vanecycle.studies.optimize.statement import Statement
from vanecycle.units import UnitSystem
from vanecycle.workflows.showing import listing, quantity, shown, slope


def summary(optimum: Optimum) -> dict[str, Any]:
    """The object that `--json` prints."""
    return {
        "format": FORMAT,
        **_record(optimum.best),
        "warnings": optimum.warnings,
        "tables_read": optimum.tables_read,
        "start": _record(optimum.start),
        "active": [asdict(limit) for limit in optimum.active],
        "front": [_record(design) for design in optimum.front],
        "runs": [
            asdict(run) | {"objective": finite_or_none(run.objective)} for run in optimum.runs
        ],
        "solves": optimum.solves,
    }


def _record(design: Design) -> dict[str, Any]:
    return {
        "outputs": design.outputs,
        "design": design.values,
        "objectives": design.objectives,
        "points": design.points,
    }


def file_names(statement: Statement) -> list[str]:
    """All that `save` may write."""
    count = statement.front if len(statement.objectives) == 2 else 0
    cases = [f"front-{number}.toml" for number in range(1, count + 1)]
    return ["optimum.toml", "optimum.json", *(["front.csv"] if count else []), *cases]


def save(case: Case, optimum: Optimum, folder: Path) -> Path:
    """Returns the optimum's case file."""
    inputs = case.document.files
    files.write_file(folder / "optimum.json", json_text(summary(optimum)), inputs)
    rows = []
    for number, design in enumerate(optimum.front, 1):
        name = case.set(design.values).save(folder / f"front-{number}.toml").name
        rows.append({**design.values, **design.objectives, "case": name})
    if rows:
        known = optimum.units
        header = [column_title(name, known[name]) if name in known else name for name in rows[0]]
        text = csv_text([header, *(list(row.values()) for row in rows)])
        files.write_file(folder / "front.csv", text, inputs)
    return case.set(optimum.design).save(folder / "optimum.toml")


def text(case: Case, optimum: Optimum, system: UnitSystem = "si") -> str:
    start, best, statement = optimum.start, optimum.best, optimum.statement
    aims = " and ".join(
        f"{'maximize' if each.maximize else 'minimize'} {each.name}"
        for each in statement.objectives
    )

    def compare(title: str, names: Iterable[str], before: Mapping, after: Mapping) -> str:
        rows = [
            (
                name,
                shown(case, name, before.get(name), system)[0],
                *shown(case, name, after[name], system),
            )
            for name in names
        ]
        return display.table(
            rows, (title, "start", "compromise" if optimum.front else "optimum", "unit")
        )

    parts = [
        f"{display.one_line(case.title)}\n{aims}: {optimum.solves} solves",
        compare("variable", best.values, start.values, best.values),
        compare("output", best.outputs, start.outputs, best.outputs),
    ]
    for point, outputs in best.points.items():
        parts.append(compare(f"at {point}", statement.names, start.points[point], outputs))
    if best.points:
        parts.append(compare("weighted mean", best.objectives, start.objectives, best.objectives))
    parts.append(_limits(case, optimum, system))
    if optimum.front:
        rows = [design.objectives | design.values for design in optimum.front]
        parts.append(f"Pareto front\n{listing(case, rows, system)}")
    elif len(optimum.runs) > 1:
        parts.append(_runs(case, optimum, system))
    return "\n\n".join(parts)


def limit_name(limit: ActiveLimit) -> str:
    """With its operating point, if the design serves several."""
    return f"{limit.name} at {limit.point}" if limit.point else limit.name


def _limits(case: Case, optimum: Optimum, system: UnitSystem) -> str:
    objective = optimum.statement.objectives[0]

    def row(limit: ActiveLimit) -> tuple[str, str, str]:
        gain, unit, per = slope(case, objective.name, limit.name, limit.cost, system)
        return (
            limit_name(limit),
            f"{limit.side} {quantity(case, limit.name, limit.limit, system)} ({limit.kind})",
            " ".join(f"{-objective.sign * gain:+.3g} {unit} per {per or 'unit'}".split()),
        )

    if not optimum.active:
        return "No limit is active."
    header = "active limit", "at", f"{objective.name} if it is relaxed"
    return display.table(map(row, optimum.active), header)


def _runs(case: Case, optimum: Optimum, system: UnitSystem) -> str:
    name = optimum.statement.objectives[0].name
    ended = [run for run in optimum.runs if not math.isnan(run.objective)]
    rows = [{name: run.objective} | run.design for run in ended]
    lines = [f"Where {len(ended)} of {len(optimum.runs)} runs ended", listing(case, rows, system)]
    for run in optimum.runs:
        if run.failure:
            choice = "".join(f"{path} = {run.start[path]}: " for path in optimum.statement.choices)
            lines.append(display.one_line(choice + run.failure))
    return "\n".join(dict.fromkeys(lines))
