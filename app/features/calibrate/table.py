"""The `[calibrate]` table of a case."""

from typing import Any

from pydantic import Field

from vanecycle.cases.study_tables import NamesByKey, StudySection
from vanecycle.features.shared.values import SHEET_MEANING, Bounds
from vanecycle.systems.description import Number


class CalibrateSection(StudySection):
    data: str | dict[str, tuple[Any, ...]] | None = Field(
        None, description="The test-bench table, whose columns are paths and outputs"
    )
    sheet: tuple[str | int, ...] = Field((), description=SHEET_MEANING)
    parameters: dict[str, Bounds] = Field(default_factory=dict, description="The parameters to fit")
    columns: dict[str, str] = Field(
        default_factory=dict, description="The table's own header for a path or an output"
    )
    ignore: tuple[str, ...] = Field((), description="Columns of the table that are not to be used")
    uncertainty: dict[str, Any] = Field(
        default_factory=dict, description="One standard deviation of an output, in % or its unit"
    )
    confidence: Number = Field(
        0.95, gt=0, lt=1, description="The confidence level of the parameters' intervals"
    )

    def named_paths(self) -> NamesByKey:
        return {"parameters": self.parameters}

    def named_outputs(self) -> NamesByKey:
        return {"uncertainty": self.uncertainty}
