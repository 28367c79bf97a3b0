"""The `[optimize]` table as a statement in SI."""

import math
from collections.abc import Mapping
from typing import Any

from vanecycle.cases.case import BaseCase
from vanecycle.features.shared import overrides, values
from vanecycle.features.shared.digits import notations
from vanecycle.features.shared.optimizing.table import OptimizeSection
from vanecycle.features.shared.tolerances import read_tolerances
from vanecycle.features.shared.values import Bounds
from vanecycle.reading import limits
from vanecycle.solvers.errors import InputError
from vanecycle.studies import access
from vanecycle.studies.optimize.statement import Objective, OperatingPoint, Range, Statement
from vanecycle.studies.uncertainty.tolerances import Tolerance, scattering

_SOUGHT = "variables", "controls"


def with_options(case: BaseCase, table: Mapping[str, Any]) -> BaseCase:
    """The case, with keys of its `[optimize]` table replaced, and a value for each variable."""
    if table.get("maximize") or table.get("minimize"):
        case = overrides.without(case, "optimize", "maximize", "minimize")
    ranges = {key: overrides.as_bounds(table.get(key)) for key in (*_SOUGHT, "constraints")}
    case = overrides.with_table(case, "optimize", {**table, **ranges})
    section = case.study("optimize", OptimizeSection)
    for key in _SOUGHT:
        case = overrides.with_starts(case, getattr(section, key), f"optimize.{key}")
    return case


def read_statement(case: BaseCase) -> Statement:
    section = case.study("optimize", OptimizeSection)
    objectives = _objectives(section)
    variables, choices = _variables(case, section)
    for key, used, needs in (
        ("front", len(objectives) == 2, "two objectives"),
        ("starts", bool(variables), "a continuous variable"),
        ("seed", section.starts > 1 or section.robust, "more than one start"),
        ("samples", section.robust, "robust = true"),
    ):
        if key in section.model_fields_set and not used:
            raise InputError(f"has no effect without {needs}. Remove it.", f"optimize.{key}")
    statement = Statement(
        objectives,
        variables,
        choices,
        _constraints(case, section.constraints, "optimize.constraints"),
        _points(case, section),
        section.allow,
        section.starts,
        section.seed,
        section.front,
        section.iterations,
        tuple(section.controls),
        _tolerances(case) if section.robust else {},
        section.samples,
        notations(case, variables),
    )
    combinations = math.prod(len(choices[slot.path]) for slot in statement.slots(choices))
    if section.starts * combinations > limits.OPTIMIZER_RUNS:
        raise InputError(
            f"asks for more than {limits.OPTIMIZER_RUNS} runs. Use fewer starts or values.",
            "optimize",
        )
    return statement


def _tolerances(case: BaseCase) -> dict[str, Tolerance]:
    stated = read_tolerances(case)
    if not scattering(stated, case.problem.values(stated)):
        raise InputError(
            'needs a [tolerances] table with a size above zero, as in "machine.length" = "10 um".',
            "optimize.robust",
        )
    return stated


def _objectives(section: OptimizeSection) -> tuple[Objective, ...]:
    objectives = [Objective(name, True) for name in section.maximize]
    objectives += [Objective(name, False) for name in section.minimize]
    if not objectives:
        raise InputError(
            'needs an objective, such as maximize = "shaft_power", and [optimize.variables]. '
            "`vanecycle example optimize-ports` shows one.",
            "[optimize]",
        )
    if len(objectives) > 2 or len({each.name for each in objectives}) < len(objectives):
        raise InputError(
            "takes one objective, or two different ones for a Pareto front. Make the others "
            "constraints.",
            "[optimize]",
        )
    return tuple(objectives)


def _variables(
    case: BaseCase, section: OptimizeSection
) -> tuple[dict[str, Range], dict[str, tuple[Any, ...]]]:
    if not section.variables and not section.controls:
        raise InputError(
            'is empty. Give it a line such as "machine.inlet.end" = { min = "50 deg", '
            'max = "110 deg" }.',
            "[optimize.variables]",
        )
    variables, choices = {}, {}
    for path, variable in (*section.variables.items(), *section.controls.items()):
        key = f"optimize.{'controls' if path in section.controls else 'variables'}.{path}"
        if path in section.variables and path in section.controls:
            raise InputError("is in [optimize.variables] too. Keep it in one of them.", key)
        if listed := values.listed_values(case, path, variable, key):
            choices[path] = tuple(dict.fromkeys(listed))
        elif path in case.problem.parameters:
            variables[path] = Range(*values.read_span(case, path, variable, key))
        else:
            choices[path] = tuple(values.whole_numbers(case, path, variable, key))
    return variables, choices


def _constraints(case: BaseCase, stated: Mapping[str, Bounds], key: str) -> dict[str, Range]:
    access.require_readable(case.problem, stated)
    for name, bounds in stated.items():
        if bounds.min is None and bounds.max is None:
            raise InputError("needs a min, a max or both.", f"{key}.{name}")
    return {
        name: Range(*values.read_bounds(case, name, bounds, f"{key}.{name}"))
        for name, bounds in stated.items()
    }


def _points(case: BaseCase, section: OptimizeSection) -> tuple[OperatingPoint, ...]:
    points: dict[str, OperatingPoint] = {}
    for index, point in enumerate(section.points):
        key, name = f"optimize.points.{index}", point.name or f"point {index + 1}"
        if name in points:
            raise InputError("names two points. Give each its own.", f"{key}.name")
        conditions = {
            path: values.setting(case, path, written, f"{key}.set.{path}")
            for path, written in point.set.items()
        }
        constraints = _constraints(case, point.constraints, f"{key}.constraints")
        points[name] = OperatingPoint(name, point.weight, conditions, constraints)
    if points and not any(point.weight for point in points.values()):
        raise InputError("all have the weight 0. Give one a weight.", "[[optimize.points]]")
    return tuple(points.values()) or (OperatingPoint(),)
