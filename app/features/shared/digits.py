"""The values that a study found, with no more digits than a saved case needs."""

from collections.abc import Iterable, Mapping
from typing import Any

from vanecycle.cases.case import BaseCase
from vanecycle.solvers.errors import InputError
from vanecycle.systems.rounding import Notation

_DIGITS = 7  # a value then moves by at most 5e-7 of itself, far less than a solve's own error


def notations(case: BaseCase, paths: Iterable[str]) -> dict[str, Notation]:
    """How each of these keys is written when the case is saved."""
    return {path: case.document.notation(path, case.unit(path)) for path in paths}


def shortened(case: BaseCase, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, rounded as they are written, unless that takes one beyond what is allowed."""
    numbers = {path: value for path, value in values.items() if isinstance(value, float)}
    short = {p: each.rounded(numbers[p], _DIGITS) for p, each in notations(case, numbers).items()}
    try:
        case.set({**values, **short})
    except InputError:
        return dict(values)
    return {**values, **short}
