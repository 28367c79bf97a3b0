"""The band that a calibration gives the outputs of its fitted case."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from vanecycle.cases.case import BaseCase
from vanecycle.presenting.blocks import Block, Note, TableBlock
from vanecycle.presenting.headlines import headlines
from vanecycle.presenting.scales import Scales
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.systems.problem import Outcome

if TYPE_CHECKING:
    from vanecycle.studies.calibrate.band import Prediction

_ROUNDING = 1e-9  # of an output: a band that is narrower is none


@dataclass(frozen=True)
class Predicted:
    """The prediction of each output that the fit bears on, or the `failure` to find them."""

    by_output: "dict[str, Prediction]" = field(default_factory=dict)
    confidence: float = math.nan
    outside: list[str] = field(default_factory=list)  # conditions beyond the fitted runs'
    failure: str = ""

    def record(self) -> dict[str, Any]:
        """Its keys in JSON; none for a case that was not fitted."""
        if not self.by_output:
            return {}
        found = {name: each._asdict() for name, each in self.by_output.items()}
        return {"predictions": found, "confidence": self.confidence, "outside_fit": self.outside}

    def blocks(self, scales: Scales) -> list[Block]:
        if self.failure:
            return [Note(f"The fit gives no band here. {self.failure}")]
        if not self.by_output:
            return []
        rows = [
            (
                name,
                *(scales.value(name, value) for value in (each.value, each.low, each.high)),
                scales.unit(name),
                "parameters and scatter" if each.from_scatter else "parameters only",
            )
            for name, each in self.by_output.items()
        ]
        remark = (
            f"This point lies outside the fitted runs in {', '.join(self.outside)}. The band does "
            "not cover what the model may lack here."
        )
        title = f"The {100 * self.confidence:g}% band of the fit"
        header, remarks = ("output", "value", "low", "high", "unit", "from"), [remark]
        return [
            TableBlock(
                title, header, rows, caption=title, remarks=self.outside and remarks, leading=True
            )
        ]


def predicted(case: BaseCase, outcome: Outcome) -> Predicted:
    """By one differentiation of the solution."""
    problem = outcome.problem
    try:
        if (band := case._fit_band()) is None:
            return Predicted()
        names = [*band.scatter, *headlines(outcome.outputs, tuple(problem.own_outputs))]
        found = band.predict(outcome, list(dict.fromkeys(names)))
    except (InputError, SolveError) as error:
        return Predicted(failure=str(error))
    if not all(math.isfinite(each.high) for each in found.values()):
        return Predicted(failure="A derivative is not finite.")
    return Predicted(
        {name: p for name, p in found.items() if p.high - p.value > _ROUNDING * abs(p.value)},
        band.confidence,
        band.outside(problem.parameters | outcome.outputs),
    )
