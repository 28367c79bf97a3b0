"""The designs that a result shows: solved afresh, and at the case's own conditions."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vanecycle.studies import access
from vanecycle.studies.optimize.descent import Descent
from vanecycle.studies.optimize.design_space import TrialDesign
from vanecycle.studies.optimize.result import Design
from vanecycle.studies.optimize.search import Search
from vanecycle.studies.optimize.statement import OperatingPoint
from vanecycle.systems.problem import Outcome
from vanecycle.systems.rounding import fewest_digits, usual_notation

_CORRECTIONS = 3
_LARGEST_CORRECTION, _ON_BOUND = 1e-2, 1e-7  # of the unit box
_LARGEST_ROUNDING, _AT_AN_EDGE = 1e-4, 1e-6  # likewise
_ROUNDING = 0.02  # of the solver's tolerance: what rounding may cost the objective, or a limit
_LEAST_DIGITS = 4


def starting_design(trial: TrialDesign, warnings: list[str]) -> Design:
    space = trial.space
    given, values = access.keys(space.problem), space.values(trial.x)
    held = space.statement.points[space.leading].values
    values |= {path: given[path] for path in values if path in held}
    if paths := [path for path, value in values.items() if not _same(value, given[path])]:
        warnings.append(
            f"The start differs from the case in {', '.join(paths)}, as the case's own design is "
            "outside the variables' bounds or does not solve."
        )
    if held:
        with suppress(*access.UNSOLVED):
            return _design(trial, values, _solve_case(trial, values, strict=False))
    return _design(trial, values, trial.outcomes[space.leading])


def _same(value: object, given: object) -> bool:
    if isinstance(value, float) and isinstance(given, float):
        return bool(np.isclose(value, given, rtol=1e-9, atol=1e-14))
    return value == given


def final_design(descent: Descent, warnings: list[str], cold: bool = True) -> Design:
    """A descent's best design. Solved `cold`, it has the figures that its written case gives."""
    trial, space = descent.best, descent.space
    values, held = space.values(trial.x), space.statement.points[space.leading].values
    try:
        trial = _solve_cold(descent) if cold else trial
        values, outcome = space.values(trial.x), trial.outcomes[space.leading]
        if held and space.statement.controls:
            values = _with_own_controls(descent, values)
        if held or outcome.beyond:
            outcome = _solve_case(trial, values, strict=True)
    except access.UNSOLVED as error:
        values, outcome = space.values(trial.x), trial.outcomes[space.leading]
        name = space.name(space.leading)
        source = f"the point {name!r}" if name else "the search's last solve"
        warnings.append(
            f"The outputs are those of {source}, as the case with this design does not solve "
            f"afresh: {error}"
        )
    warnings += outcome.warnings
    told = set(map(access.warning_kind, outcome.warnings))
    for at_point, point in zip(trial.outcomes, space.statement.points, strict=True):
        new = (text for text in at_point.warnings if access.warning_kind(text) not in told)
        warnings += [f"At {point.name}: {text}" for text in new if point.name]
    return _design(trial, values, outcome)


def _with_own_controls(descent: Descent, values: dict[str, Any]) -> dict[str, Any]:
    """The design, with the controls that are best at the case's own conditions."""
    space, whole = descent.space, descent.space.statement
    statement = replace(
        whole,
        variables={path: at for path, at in whole.variables.items() if path in whole.controls},
        choices={path: at for path, at in whole.choices.items() if path in whole.controls},
        points=(OperatingPoint(),),
        starts=1,
    )
    search = Search(access.assign(space.problem, values), statement)
    found = _solve_cold(search.best(descent.merit.objective))
    space.solves += search.solves
    return values | found.space.values(found.x)


def _solve_cold(descent: Descent) -> TrialDesign:
    """The best design solved cold, as its case file will be.

    That has its own mesh, so it may miss a limit by a hair. Newton's method then puts it back.
    """
    trial, merit = descent.space.solve(_rounded(descent, descent.best.x)), descent.merit
    for _ in range(_CORRECTIONS):
        slacks, free = merit.slacks(trial), np.minimum(trial.x, 1 - trial.x) > _ON_BOUND
        if not (slacks < np.minimum(merit.aim, -1e-12)).any() or not free.any():
            break
        near, x = slacks < 3 * descent.tolerance, trial.x.copy()
        rows = [*merit.tangent(trial).jacobian[near], *(cut.normal for cut in descent.cuts_met())]
        wanted = np.zeros(len(rows))
        wanted[: near.sum()] = np.maximum(0.2 * merit.aim - slacks, 0)[near]
        x[free] += np.linalg.lstsq(np.array(rows)[:, free], wanted, rcond=1e-6)[0]
        corrected = trial
        if np.abs(x - trial.x).max() < _LARGEST_CORRECTION:
            with suppress(*access.UNSOLVED):
                corrected = descent.space.solve(_rounded(descent, np.clip(x, 0, 1)))
        if merit.slacks(corrected).min() <= slacks.min():
            break
        trial = corrected
        if not merit.broken(trial).any():
            break
    return trial


def _rounded(descent: Descent, x: np.ndarray) -> np.ndarray:
    """The design near `x` with the fewest digits that, by the slopes, is as good and as safe.

    It is rounded before it is solved, so its written case is the very design that is reported.
    """
    space, tangent = descent.space, descent.merit.tangent(descent.best)
    allowed = _ROUNDING * descent.merit.tolerance
    spare = np.maximum(tangent.slacks + tangent.jacobian @ (x - tangent.x), 0) / 2 + allowed
    reach = np.where(np.minimum(x, 1 - x) > _ON_BOUND, _LARGEST_ROUNDING, _ON_BOUND)
    reach = np.minimum(reach, _AT_AN_EDGE if descent.cuts_met() else 1.0)

    def place(values: np.ndarray) -> np.ndarray:
        return (values - space.low) / space.span

    def serves(values: np.ndarray) -> bool:
        step, inside = place(values) - x, np.abs(place(values) - 0.5) <= 0.5 + 1e-14
        # Each limit may lose a little room. One that holds the optimum may gain only as little.
        slacks = tangent.jacobian @ step
        is_safe = (np.abs(slacks) <= spare).all() and inside.all()
        return bool(
            is_safe and (np.abs(step) <= reach).all() and tangent.gradient @ step <= allowed
        )

    stated, units = space.statement.notations, space.problem.units
    written = [stated.get(s.path) or usual_notation(units.get(s.path, "")) for s in space.slots]
    values = fewest_digits(space.low + space.span * x, written, serves, _LEAST_DIGITS)
    rounded = np.clip(place(values), 0, 1)
    return x if space.refusal(rounded) else rounded


def _solve_case(trial: TrialDesign, values: dict[str, Any], strict: bool) -> Outcome:
    trial.space.solves += 1
    return access.assign(trial.space.problem, values).solve(strict=strict)


def _design(trial: TrialDesign, values: dict[str, Any], outcome: Outcome) -> Design:
    statement = trial.space.statement

    def readings(outcome: Outcome) -> dict[str, float]:
        names = statement.names
        return outcome.outputs | dict(zip(names, access.read(outcome, names).tolist(), strict=True))

    at_points = zip(statement.points, trial.outcomes, strict=True)
    outputs = readings(outcome)
    points = {point.name: readings(at) for point, at in at_points if point.name}
    objectives = {
        each.name: trial.value(each.name) if points else outputs[each.name]
        for each in statement.objectives
    }
    return Design(values, objectives, outputs, points, outcome, trial.space.controls(trial.x))
