"""The `[calibrate]` table of a case."""

from typing import Any

from pydantic import Field

from vanecycle.cases.study_tables import NamesByKey, StudySection
from vanecycle.features.shared.values import SHEET_MEANING, Bounds
from vanecycle.systems.description import Number, Section


class FittedParameter(Bounds):
    """A parameter to fit: its range, and what is known of it beforehand."""

    prior: Any = Field(None, description="The value that is expected; left out, the case's own")
    uncertainty: Any = Field(
        None,
        description="One standard deviation of the prior, in the parameter's unit or in %; 100 % "
        "is a factor of two either way",
    )


class FittedValue(Section):
    value: Any = Field(description="The value that was fitted")
    width: Any = Field(description="The half-width of its uncertainty")


class OutputScatter(Section):
    share: Number = Field(0.0, ge=0, description="The half-width, as a share of the output")
    least: Any = Field(description="The least half-width, in the output's unit")


class BandSection(Section):
    """What `vanecycle calibrate` writes into a fitted case, so that its results carry a band."""

    confidence: Number = Field(gt=0, lt=1, description="The confidence level of every width here")
    correlation: tuple[tuple[Number, ...], ...] = Field(
        description="The correlation of the parameters, row by row"
    )
    parameters: dict[str, FittedValue] = Field(description="The parameters that were fitted")
    scatter: dict[str, OutputScatter] = Field(
        default_factory=dict, description="The scatter of each measured output about the fit"
    )
    ranges: dict[str, Bounds] = Field(
        default_factory=dict, description="The conditions that the fitted runs covered"
    )


class CalibrateSection(StudySection):
    data: str | dict[str, tuple[Any, ...]] | None = Field(
        None, description="The test-bench table, whose columns are paths and outputs"
    )
    sheet: tuple[str | int, ...] = Field((), description=SHEET_MEANING)
    parameters: dict[str, FittedParameter] = Field(
        default_factory=dict, description="The parameters to fit"
    )
    columns: dict[str, str] = Field(
        default_factory=dict, description="The table's own header for a path or an output"
    )
    ignore: tuple[str, ...] = Field((), description="Columns of the table that are not to be used")
    uncertainty: dict[str, Any] = Field(
        default_factory=dict, description="One standard deviation of an output, in % or its unit"
    )
    confidence: Number = Field(
        0.95, gt=0, lt=1, description="The confidence level of intervals and of bands"
    )
    leave_one_out: bool = Field(
        True, description="Whether each run is also predicted by a fit to all the others"
    )
    band: BandSection | None = Field(
        None, description="The uncertainty of the last fit, which `vanecycle calibrate` writes"
    )

    def named_paths(self) -> NamesByKey:
        return {"parameters": self.parameters}

    def named_outputs(self) -> NamesByKey:
        return {"uncertainty": self.uncertainty}
