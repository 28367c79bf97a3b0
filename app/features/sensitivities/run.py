"""The sensitivities of a solved case, with the effect of its tolerances."""

from collections.abc import Iterable

from vanecycle.cases.result import Result, finite
from vanecycle.features.sensitivities.result import SensitivityResult
from vanecycle.features.shared.tolerances import read_tolerances
from vanecycle.solvers.solution import listed
from vanecycle.studies.sensitivities import study


def sensitivities(
    result: Result, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
) -> SensitivityResult:
    outputs, paths = listed(() if of is None else of), listed(() if wrt is None else wrt)
    with result.document.located():
        stated = read_tolerances(result.case)
        given = result.case.problem.values(stated)
        widths = {path: each.width(given[path]) for path, each in stated.items()}
        slopes = study.sensitivities(result.outcome, outputs, paths, widths)
    point = result._operating_point()
    found = SensitivityResult.of(slopes, result.case, operating_point=point, chosen=bool(outputs))
    for name, row in found.by_name(found.jacobian).items():
        finite(row, f"The derivative of {name} by ")
    return found
