"""A solved case."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vanecycle import files
from vanecycle.formats import FORMAT
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.solvers.solution import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vanecycle.case import Case
    from vanecycle.systems.problem import Outcome


class Result:
    """What a case gave. All numbers are in SI, and `units` has the unit of each by name."""

    def __init__(self, case: "Case", outcome: "Outcome") -> None:
        self.case, self.outcome = case, outcome
        self.outputs = finite(outcome.outputs)
        self.warnings = list(outcome.warnings)

    @property
    def margins(self) -> dict[str, float]:
        """How far the design is from each hard limit."""
        return self.outcome.margins

    @property
    def traces(self) -> Mapping[str, np.ndarray]:
        """Angle-resolved variables by dotted name, beside `angle`; empty if nothing turns."""
        return self.outcome.traces

    @property
    def units(self) -> Mapping[str, str]:
        return self.outcome.problem.units

    @property
    def tables_read(self) -> list[Mapping[str, Any]]:
        """What was used and skipped of each table's file."""
        return self.case.tables_read

    def sensitivities(
        self, of: Iterable[str] | None = None, wrt: Iterable[str] | None = None
    ) -> dict[str, dict[str, float]]:
        """Exact derivatives as {output: {path: value}}; by default, of all and by all."""
        problem = self.outcome.problem
        given = [path for path in problem.parameters if path not in problem.free]
        rows = listed(self.outputs if of is None else of)
        columns = list(dict.fromkeys(listed(given if wrt is None else wrt)))
        for path in columns:
            if path in self.case.inputs and path not in problem.parameters:
                raise InputError(f"{path} has no derivative, as it is not a continuous value.")
        jacobian = self.outcome.jacobian(rows, columns)
        return {
            name: finite(dict(zip(columns, row, strict=True)), f"The derivative of {name} by ")
            for name, row in zip(rows, jacobian, strict=True)
        }

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        record = {"format": FORMAT, "outputs": self.outputs, "warnings": self.warnings}
        return record | ({"tables_read": self.tables_read} if self.tables_read else {})

    def save(self, directory: files.PathLike) -> Path:
        """Write result.json, which `read_result` opens, and traces.csv. Returns the former.

        What an earlier run wrote into the folder is removed.
        """
        from vanecycle import folders
        from vanecycle.saved import save_result

        with folders.writing(directory, self, self.case.document.files):
            return save_result(self, directory)

    def __repr__(self) -> str:
        from vanecycle.display import result_text

        return "\n".join([result_text(self), *(f"warning: {text}" for text in self.warnings)])

    def figures(self) -> dict[str, "Figure"]:
        """The report's plots, by name, as matplotlib figures."""
        from vanecycle import report

        return report.figures(self)

    def _repr_html_(self) -> str:
        from vanecycle import report

        return report.tables(self)._repr_html_()


def finite(values: Mapping[str, float], what: str = "") -> dict[str, float]:
    """The values as plain floats. One that is not finite is no result."""
    for name, value in values.items():
        if not math.isfinite(value):
            raise SolveError(
                f"{what}{name} is {value}, so there is no result. Move any input that is exactly "
                "zero or at a limit slightly off it."
            )
    return {name: float(value) for name, value in values.items()}
