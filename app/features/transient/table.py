"""The `[transient]` table of a case."""

from typing import Any, Literal

from pydantic import Field

from vanecycle.cases.study_tables import NamesByKey, StudySection
from vanecycle.studies.transient.schedule import DEFAULT_TOLERANCE
from vanecycle.systems.description import Number, Section, Time


class StepSection(Section):
    time: Time = Field(ge=0, description="The time at which the value jumps")
    path: str = Field(description="The key that jumps, such as combustor.burn_rate")
    value: Any = Field(description="The key's value from then on, with its unit")


class TransientSection(StudySection):
    duration: Time | None = Field(
        None, gt=0, description="How long to run; if left out, until the lithium is gone"
    )
    start: Literal["steady", "rest"] = Field(
        "steady",
        description="The state at the start: running steadily, or hot but with the shaft at rest",
    )
    step: tuple[StepSection, ...] = Field((), description="Step changes, each in one value")
    tolerance: Number = Field(
        DEFAULT_TOLERANCE, ge=1e-9, le=0.1, description="Relative error allowed in each time step"
    )

    def named_paths(self) -> NamesByKey:
        return {"step": [step.path for step in self.step]}
