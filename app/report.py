"""Any result as figures, as tables, or as one HTML page that works offline.

figures(result)["pv"].savefig("pv.pdf")
write(result, "results")
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.cases.case import BaseCase
from vanecycle.cases.reportable import Reportable, UnitChoice
from vanecycle.presenting.markup import Tables
from vanecycle.reading.files import PathLike
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["figures", "tables", "write"]


def figures(result: Any, units: UnitChoice = "si") -> dict[str, "Figure"]:
    """Every figure of the result's report, by name."""
    return _checked(result, units).figures(units)


def tables(result: Any, units: UnitChoice = "si") -> Tables:
    """The result's main tables, for a notebook to show or for `print`."""
    return _checked(result, units).notebook_tables(units)


def write(
    result: Any, directory: PathLike, case: BaseCase | None = None, units: UnitChoice = "si"
) -> Path:
    """Write report.html, and its main figures as PNG files. Returns the page.

    The page has the title and the inputs of the result's own case, unless a `case` is given.
    """
    from vanecycle.cases import report_files

    found = _checked(result, units)
    return report_files.write(found, directory, case, found.unit_system(units))


def _checked(result: Any, units: UnitChoice) -> Reportable:
    if not isinstance(result, Reportable):
        raise InputError(
            f"A {type(result).__name__} has no report. Give the result of a solve or of a study."
        )
    if units not in ("si", "us", "case"):
        raise InputError(f'units = {units!r} is unknown. Give "si", "us" or "case".')
    return result
