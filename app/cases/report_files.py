"""A result's report as files: report.html, and its main figures as pictures."""

import re
from pathlib import Path

from vanecycle.cases import folders, inputs
from vanecycle.cases.case import BaseCase
from vanecycle.cases.reportable import Reportable
from vanecycle.presenting import page
from vanecycle.reading import files
from vanecycle.reading.units import UnitSystem

# The figures that are also written beside the page, as PNG files.
_PICTURES = (
    "pv|ts|schematic|before_after|pareto|tornado|map|curve|parity|ranking|history|histogram|"
    "response|band"
)


def write(
    result: Reportable, directory: files.PathLike, case: BaseCase | None, system: UnitSystem
) -> Path:
    """Write the report, and return its page. A `case` takes the place of the result's own."""
    folder, document = files.make_folder(directory), (case or result).document
    scales = result.tidy_scales(system)
    figures, sources = result.figure_blocks(scales), document.files
    read = getattr(result, "tables_read", None) or document.reader.accounts.values()
    blocks = [*result.main_blocks(scales), *result.further_blocks(scales), inputs.of_tables(read)]
    blocks += inputs.of_case(case, system) if case else result.input_blocks(system)
    text = document.listing()
    listings = (
        {f"The case, {Path(document.name).name}, with any changes made": text} if text else {}
    )
    warnings = result.report_warnings()
    report = page.Report(
        result.report_kind, document.title, figures, blocks, warnings, listings, scales
    )
    with folders.writing(folder, result, sources, report_only=True):
        for name, plot in figures.all_plots().items():
            if re.fullmatch(_PICTURES, name.partition(".")[0]):
                picture = report.picture(plot).png(plot.title)
                plain = re.sub(r"[^\w.-]", "_", name)  # a part's name in Python may be any text
                files.write_file(folder / f"{plain}.png", picture, sources)
        return files.write_file(folder / "report.html", page.page(report), sources)
