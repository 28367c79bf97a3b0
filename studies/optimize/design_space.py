"""The objectives and limits of one statement, as functions of a point in the unit box."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from vanecycle.solvers.continuation import enforce_limits
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.studies import access
from vanecycle.studies.optimize.statement import Range, Side, Slot, Statement
from vanecycle.systems.problem import Outcome, Problem

ROUNDING = 1e-9  # a margin as little below zero as this is met


@dataclass(frozen=True)
class Inequality:
    """One side of a constraint or a margin. With no `point`, it limits the weighted mean."""

    name: str
    kind: Literal["constraint", "buildability"]
    side: Side
    value: float
    point: int | None
    back_off: float = 0.0  # by which the design stays inside it, so that its builds do

    @property
    def sign(self) -> float:
        return 1.0 if self.side == "min" else -1.0


@dataclass(eq=False)
class TrialDesign:
    """A design, solved at every operating point."""

    space: "DesignSpace" = field(repr=False)
    x: np.ndarray
    outcomes: list[Outcome]
    _gradients: list[dict[str, np.ndarray]] = field(default_factory=list, repr=False)

    def value(self, name: str, point: int | None = None) -> float:
        if point is not None:
            return self.outcomes[point].solution[name]
        return float(self.space.weights @ [each.solution[name] for each in self.outcomes])

    def gradient(self, name: str, point: int | None = None) -> np.ndarray:
        self.differentiate()
        flat = np.zeros(self.x.size)  # of a margin that has become infinite
        return self._mean([gradients.get(name, flat) for gradients in self._gradients], point)

    def _mean(self, values: list[Any], point: int | None) -> Any:
        return self.space.weights @ np.array(values) if point is None else values[point]

    def differentiate(self) -> None:
        """Find the gradients of all objectives and limits, once. It may raise `SolveError`."""
        if self._gradients:
            return
        found, space = [], self.space
        for point, outcome in enumerate(self.outcomes):
            names = list(dict.fromkeys([*space.names, *_margins(outcome)]))
            axes, jacobian = space.columns(point), np.zeros((len(names), self.x.size))
            paths = [space.slots[axis].path for axis in axes]
            jacobian[:, axes] = access.differentiate(outcome, names, paths)
            if not np.isfinite(jacobian).all():
                raise SolveError("A derivative is not finite at this design.")
            found.append(dict(zip(names, jacobian * space.span, strict=True)))
        self._gradients = found


class DesignSpace:
    """The continuous variables, scaled to a unit box, for one `choice` of the discrete ones."""

    def __init__(self, problem: Problem, statement: Statement, choice: Mapping[Slot, Any]) -> None:
        self.statement, self.choice, self.tolerance = statement, dict(choice), problem.tolerance
        self.problem, self.slots = problem, statement.slots(statement.variables)
        self.low = np.array([statement.variables[slot.path].low for slot in self.slots])
        self.high = np.array([statement.variables[slot.path].high for slot in self.slots])
        self.span = self.high - self.low
        points = statement.points
        weights = np.array([point.weight for point in points])
        self.weights = weights / weights.sum()
        self.names = statement.names
        self.solves = 0
        self._last: tuple[dict[Slot, float] | None, list[Problem]] = None, []
        # The point that stands best for the case's own conditions.
        self.leading = min(range(len(points)), key=lambda i: (bool(points[i].values), -weights[i]))
        self._problems = [
            access.assign(access.assign(problem, _seen(self.choice, index)), point.values)
            for index, point in enumerate(points)
        ]

    def name(self, point: int | None) -> str:
        return "" if point is None else self.statement.points[point].name

    def values(self, x: np.ndarray, point: int | None = None) -> dict[str, Any]:
        """The design, with the controls of one operating point: by default, the leading one."""
        point = self.leading if point is None else point
        held = self.statement.points[point].values
        controls = {path: held[path] for path in self.statement.controls if path in held}
        return _seen(self._numbers(x) | self.choice, point) | controls

    def controls(self, x: np.ndarray) -> dict[str, dict[str, Any]]:
        """The controls at each named operating point."""
        paths = self.statement.controls
        return {
            point.name: {path: self.values(x, index)[path] for path in paths}
            for index, point in enumerate(self.statement.points)
            if point.name and paths
        }

    def columns(self, point: int) -> list[int]:
        """The axes of the box that bear on one operating point."""
        return [axis for axis, slot in enumerate(self.slots) if slot.point in (None, point)]

    def position(self, values: Mapping[str, float]) -> np.ndarray:
        """The nearest point of the box."""
        given = np.array([values[slot.path] for slot in self.slots])
        return np.clip((given - self.low) / self.span, 0, 1)

    def refusal(self, x: np.ndarray) -> str:
        """Why the system's own check refuses this design, if it does. It costs no solve."""
        try:
            for problem in self._at(x):
                problem.check()
        except InputError as error:
            return str(error)
        return ""

    def solve(self, x: np.ndarray, near: TrialDesign | None = None) -> TrialDesign:
        outcomes: list[Outcome] = []
        for index, problem in enumerate(self._at(x)):
            self.solves += 1
            outcomes.append(problem.solve(near.outcomes[index] if near else None, strict=False))
        trial = TrialDesign(self, x.copy(), outcomes)
        for index, outcome in enumerate(outcomes):
            if not np.isfinite(access.read(outcome, self.names)).all():
                raise SolveError("An output is not finite at this design.")
            for name, margin in outcome.margins.items():
                # With no slope to lead back, a broken limit is as good as a failure.
                broken = -math.inf < margin < -ROUNDING
                if broken and np.abs(trial.gradient(name, index)).sum() < -1e-6 * margin:
                    enforce_limits(outcome.solution)
        return trial

    def limits(self, trial: TrialDesign, excused: Collection[str]) -> list[Inequality]:
        """The stated constraints, and each margin of the model that must be kept.

        The model may say of a limit that it binds always, or never, whatever is `excused`.
        """
        limits = []
        for index, point in enumerate(self.statement.points):
            for stated in (self.statement.constraints, point.constraints):
                for name, allowed in stated.items():
                    limits += _sides(name, allowed, index)
            outcome = trial.outcomes[index]
            binding = {check.name: check.binding for check in outcome.problem.model.dae.checks}
            waived = {name for name in excused if not binding.get(name)}
            waived.update(name for name in binding if binding[name] is False)
            waived.update(self.statement.allow)
            margins = (name for name in _margins(outcome) if name not in waived)
            limits += [Inequality(name, "buildability", "min", 0.0, index) for name in margins]
        return limits

    def _numbers(self, x: np.ndarray) -> dict[Slot, float]:
        within = np.clip(self.low + self.span * x, self.low, self.high)
        return dict(zip(self.slots, within.tolist(), strict=True))

    def _at(self, x: np.ndarray) -> Sequence[Problem]:
        """The problem at each operating point. The last are kept, as a solve follows a check."""
        if (numbers := self._numbers(x)) != self._last[0]:
            each = enumerate(self._problems)
            self._last = numbers, [problem.set(_seen(numbers, index)) for index, problem in each]
        return self._last[1]


def _seen(values: Mapping[Slot, Any], point: int) -> dict[str, Any]:
    """The values that hold at one operating point, by path."""
    return {slot.path: value for slot, value in values.items() if slot.point in (None, point)}


def _margins(outcome: Outcome) -> dict[str, float]:
    """The margins of the limits that refuse a design, and of those that only warn."""
    margins = outcome.margins | outcome.solution.cautions
    return {name: margin for name, margin in margins.items() if math.isfinite(margin)}


def _sides(name: str, allowed: Range, point: int) -> list[Inequality]:
    both = (
        Inequality(name, "constraint", "min", allowed.low, point),
        Inequality(name, "constraint", "max", allowed.high, point),
    )
    return [limit for limit in both if math.isfinite(limit.value)]
