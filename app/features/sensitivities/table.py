"""The `[tolerances]` table of a case, whose keys are the paths of parameters."""

import re
from typing import Any

from vanecycle.cases.case import BaseCase
from vanecycle.features.shared.values import read_width
from vanecycle.reading.options import Option
from vanecycle.solvers.errors import InputError
from vanecycle.studies import access


def read_tolerances(case: BaseCase) -> dict[str, float]:
    """Each tolerance in SI, plus or minus. It may be written in per cent of its parameter."""
    table = case.document.written("tolerances") or {}
    stated = case.document.reader.value(table, [Option(dict[str, Any], ())], "tolerances")
    access.require_inputs(case.problem, stated)
    widths = {}
    for path, written in stated.items():
        key = f"tolerances.{path}"
        if isinstance(written, str):
            written = re.sub(r"^\s*(±|\+/?-)", "", written)
        width, relative = read_width(case, path, written, key)
        if width < 0:
            raise InputError("is negative. Give the size of the tolerance, with no sign.", key)
        widths[path] = width * abs(case.problem.parameters[path]) if relative else width
    return widths
