"""Any result as figures, as tables, or as one HTML page that works offline.

figures(result)["pv"].savefig("pv.pdf")
write(result, "results")
"""

from collections.abc import Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vanecycle import files, folders
from vanecycle.report.content import Report
from vanecycle.report.markup import Tables
from vanecycle.solvers.errors import InputError
from vanecycle.units import UnitSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vanecycle.case import Case

__all__ = ["figures", "tables", "write"]

Found = TypeVar("Found")

# The module that reports on each type of result, by the type's name: none is imported unasked.
_REPORTERS = {
    "Result": "run",
    "Optimum": "optimum",
    "Sensitivities": "sensitivities",
    "Sweep": "sweep",
    "Calibration": "calibration",
    "Selection": "size",
    "Transient": "transient",
}
# The figures that are also written beside the page, as PNG files.
_PICTURES = (
    "pv",
    "ts",
    "before_after",
    "pareto",
    "tornado",
    "map",
    "curve",
    "parity",
    "ranking",
    "history",
)


def figures(result: Any, units: UnitSystem = "si") -> dict[str, "Figure"]:
    """Every figure of the result's report, by name."""
    from vanecycle.report import canvas

    return {name: canvas.figure(plot) for name, plot in _report(result, units).all_plots().items()}


def tables(result: Any, units: UnitSystem = "si") -> Tables:
    """The result's main tables, for a notebook to show or for `print`."""
    report = _report(result, units)
    return Tables(
        [each for each in report.tables if each.rows and not each.folded], report.warnings
    )


def write(
    result: Any, directory: files.PathLike, case: "Case | None" = None, units: UnitSystem = "si"
) -> Path:
    """Write report.html, and its main figures as PNG files. Returns the page.

    A study's result does not hold its `case`, which gives the page its title and its inputs.
    """
    from vanecycle.report import canvas, inputs, page

    report, folder = _report(result, units), files.make_folder(directory)
    case = case or getattr(result, "case", None)
    if case is not None:
        report.inputs = inputs.of_case(case, units)
    if read := getattr(result, "tables_read", None) or getattr(case, "tables_read", None):
        report.inputs.insert(0, inputs.of_tables(read))
    document = getattr(case or result, "document", None)
    sources = document.files if document else []
    title = getattr(case or result, "title", report.kind)
    with folders.writing(folder, result, sources, report_only=True):
        for name, plot in report.all_plots().items():
            if name.partition(".")[0] in _PICTURES:
                picture = canvas.image(canvas.figure(plot), "png")
                files.write_file(folder / f"{name}.png", picture, sources)
        return files.write_file(folder / "report.html", page.page(report, title, document), sources)


def write_tornado(found: Any, path: files.PathLike, sources: Iterable[files.PathLike] = ()) -> Path:
    """The leading output's tornado alone, in the format that the file's name ends in."""
    from vanecycle.report import canvas

    plots = _report(found, "si").plots
    plot = next((plots[name] for name in plots if name.startswith("tornado")), None)
    if plot is None:
        raise InputError(f"{path} would be empty, as no elasticity differs from zero. Use .csv.")
    picture = canvas.image(canvas.figure(plot), Path(path).suffix[1:].lower())
    return files.write_file(path, picture, sources)


def for_notebooks(result: Found) -> Found:
    """A study's result, able to show its tables. Its class cannot, as studies know no reports."""
    object.__setattr__(result, "_repr_html_", partial(_html, result))
    return result


def _html(result: Any) -> str:
    return tables(result)._repr_html_()


def _report(result: Any, units: UnitSystem) -> Report:
    if type(result).__name__ not in _REPORTERS:
        raise InputError(
            f"A {type(result).__name__} has no report. Give the result of a solve or of a study."
        )
    if units not in ("si", "us"):
        raise InputError(f'units = {units!r} is unknown. Give "si" or "us".')
    return import_module(f"{__name__}.{_REPORTERS[type(result).__name__]}").report(result, units)
