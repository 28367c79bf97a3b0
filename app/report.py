"""Any result as figures, as tables, or as one HTML page that works offline.

figures(result)["pv"].savefig("pv.pdf")
write(result, "results")
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from vanecycle.cases.case import BaseCase
from vanecycle.cases.reportable import Reportable
from vanecycle.presenting.markup import Tables
from vanecycle.reading.files import PathLike
from vanecycle.reading.units import UnitSystem
from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["figures", "tables", "write"]


def figures(result: Any, units: UnitSystem = "si") -> dict[str, "Figure"]:
    """Every figure of the result's report, by name."""
    return _checked(result, units).figures(units)


def tables(result: Any, units: UnitSystem = "si") -> Tables:
    """The result's main tables, for a notebook to show or for `print`."""
    return _checked(result, units).notebook_tables(units)


def write(
    result: Any, directory: PathLike, case: BaseCase | None = None, units: UnitSystem = "si"
) -> Path:
    """Write report.html, and its main figures as PNG files. Returns the page.

    The page has the title and the inputs of the result's own case, unless a `case` is given.
    """
    from vanecycle.cases import report_files

    return report_files.write(_checked(result, units), directory, case, units)


def _checked(result: Any, units: UnitSystem) -> Reportable:
    if not isinstance(result, Reportable):
        raise InputError(
            f"A {type(result).__name__} has no report. Give the result of a solve or of a study."
        )
    if units not in ("si", "us"):
        raise InputError(f'units = {units!r} is unknown. Give "si" or "us".')
    return result
