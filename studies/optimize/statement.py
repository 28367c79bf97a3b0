"""What an optimisation is asked for, in SI."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from vanecycle.studies.uncertainty.tolerances import Tolerance
from vanecycle.systems.rounding import Notation

Side = Literal["min", "max"]  # of a limit
ITERATIONS = 500  # the most designs that one descent tries, by default
SAMPLES = 256  # the builds on which a robust optimum is checked, by default


class Slot(NamedTuple):
    """One value that is sought: of a path at one operating point, or at all if that is None."""

    path: str
    point: int | None


@dataclass(frozen=True)
class Objective:
    name: str
    maximize: bool

    @property
    def sign(self) -> float:
        """The factor that turns the objective into what is minimised."""
        return -1.0 if self.maximize else 1.0


@dataclass(frozen=True)
class Range:
    """The limits of a variable or of a constraint."""

    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class OperatingPoint:
    """Conditions that the one design must meet, and their weight in the objective."""

    name: str = ""
    weight: float = 1.0
    values: Mapping[str, Any] = field(default_factory=dict)
    constraints: Mapping[str, Range] = field(default_factory=dict)  # at this point alone


@dataclass(frozen=True)
class Statement:
    """An optimisation problem. Two objectives give a Pareto front of `front` designs."""

    objectives: tuple[Objective, ...]
    variables: Mapping[str, Range]
    choices: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)  # enumerated
    constraints: Mapping[str, Range] = field(default_factory=dict)  # at every point
    points: tuple[OperatingPoint, ...] = (OperatingPoint(),)
    allow: tuple[str, ...] = ()  # limits that only warn, and may be crossed
    starts: int = 1
    seed: int = 0
    front: int = 9
    iterations: int = ITERATIONS
    controls: tuple[str, ...] = ()  # the variables and choices that each point sets for itself
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)  # over which limits hold
    samples: int = SAMPLES
    # How each variable is written, which decides only the last digits of an optimum.
    notations: Mapping[str, Notation] = field(default_factory=dict, repr=False, compare=False)

    def slots(self, paths: Iterable[str]) -> list[Slot]:
        """One for each shared path, and for each control at each point that does not set it."""
        numbered = list(enumerate(self.points))
        return [
            Slot(path, point)
            for path in paths
            for point in (
                [index for index, each in numbered if path not in each.values]
                if path in self.controls
                else [None]
            )
        ]

    def facts(self) -> dict[str, str]:
        """The text of each key that is not at its default, to which a later release may add."""
        defaults = vars(Statement((), {}))
        stated = {key: value for key, value in vars(self).items() if value != defaults[key]}
        return {f"optimize.{key}": repr(value) for key, value in stated.items()}

    @property
    def names(self) -> list[str]:
        """The names of all objectives and constrained outputs."""
        at_points = (name for point in self.points for name in point.constraints)
        sought = (objective.name for objective in self.objectives)
        return list(dict.fromkeys([*sought, *self.constraints, *at_points]))
