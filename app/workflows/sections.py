"""The tables of a case that describe studies. A value typed `Any` takes the unit of its path."""

from typing import Any

from pydantic import Field

from vanecycle import limits
from vanecycle.systems.description import Number, Section

_SHEET = "The sheets to read if that table is a workbook, by name or by number from 1"


class Bounds(Section):
    min: Any = Field(None, description="The least value")
    max: Any = Field(None, description="The greatest value")


class Variable(Bounds):
    values: tuple[Any, ...] = Field((), description="The only values allowed; each is tried")


class Point(Section):
    name: str = Field("", description="Shown in tables")
    weight: Number = Field(1.0, ge=0, description="In the objective's mean; 0 only constrains")
    set: dict[str, Any] = Field(default_factory=dict, description="Its conditions, by path")
    constraints: dict[str, Bounds] = Field(default_factory=dict, description="At this point alone")


class OptimizeSection(Section):
    maximize: tuple[str, ...] = Field((), description="An output or path; two give a Pareto front")
    minimize: tuple[str, ...] = Field((), description="An output or path")
    variables: dict[str, Variable] = Field(default_factory=dict, description="What may change")
    constraints: dict[str, Bounds] = Field(
        default_factory=dict, description="Limits on outputs and paths, at every operating point"
    )
    points: tuple[Point, ...] = Field((), description="Operating points that one design serves")
    allow: tuple[str, ...] = Field((), description="Limits that only warn, which may be crossed")
    starts: int = Field(
        1, ge=1, le=limits.OPTIMIZER_RUNS, description="The case's design, then random ones"
    )
    seed: int = Field(0, ge=0, lt=2**31, description="Of the random starts")
    front: int = Field(9, ge=2, le=limits.OPTIMIZER_RUNS, description="Designs on a Pareto front")


class Axis(Bounds):
    values: tuple[Any, ...] = Field((), description="The values, in place of min and max")
    count: int | None = Field(
        None, ge=2, le=limits.SWEEP_POINTS, description="Of even steps on a grid; 11 if left out"
    )


class SweepSection(Section):
    vary: dict[str, Axis] = Field(default_factory=dict, description="The range of each path")
    samples: int | None = Field(
        None, ge=1, le=limits.SWEEP_POINTS, description="Of a Latin hypercube, in place of a grid"
    )
    seed: int = Field(0, ge=0, lt=2**31, description="Of the Latin hypercube")
    points: str | dict[str, tuple[Any, ...]] | None = Field(
        None, description="A table with a column for each path, in place of `vary`"
    )
    sheet: tuple[str | int, ...] = Field((), description=_SHEET)
    outputs: tuple[str, ...] = Field((), description="What to keep; every output if left out")


class CalibrateSection(Section):
    data: str | dict[str, tuple[Any, ...]] | None = Field(
        None, description="The test-bench table, whose columns are paths and outputs"
    )
    sheet: tuple[str | int, ...] = Field((), description=_SHEET)
    parameters: dict[str, Bounds] = Field(default_factory=dict, description="What to fit")
    columns: dict[str, str] = Field(
        default_factory=dict, description="The table's own header for a path or an output"
    )
    ignore: tuple[str, ...] = Field((), description="Columns of the table that are not to be used")
    uncertainty: dict[str, Any] = Field(
        default_factory=dict, description="One standard deviation of an output, in % or its unit"
    )
    confidence: Number = Field(0.95, gt=0, lt=1, description="Of the intervals")
