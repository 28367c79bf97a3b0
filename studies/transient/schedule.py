"""What a transient is asked for: its checks, and the legs of constant parameters in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.solution import Solution
from vanecycle.solvers.transient.averaged_steps import Dwell
from vanecycle.studies import access
from vanecycle.systems.problem import Problem
from vanecycle.systems.rig import Rig

DEFAULT_TOLERANCE = 1e-4
DURATION = "transient.duration"
_SUDDEN = 1e7  # 1/s
_NOTICEABLE = 1e-3  # of what is stored
_STORES = "heat_capacity", "volume", "charge", "lithium", "fuel_use", "inertia"
_JUMP = (
    "cannot jump, as stored heat, fluid or momentum would jump with it. Step what drives it, such "
    "as a heat, a flow or a load."
)


class Step(NamedTuple):
    """From `time` on, the parameter at `path` has this `value`."""

    time: float
    path: str
    value: float


@dataclass(frozen=True)
class Schedule:
    """With no `duration`, the transient runs until the lithium is gone."""

    duration: float | None = None
    start: Literal["steady", "rest"] = "steady"
    steps: tuple[Step, ...] = ()
    tolerance: float = DEFAULT_TOLERANCE

    @property
    def parameters(self) -> dict[str, float]:
        """Its own values, by which end values can be differentiated too."""
        own = {} if self.duration is None else {DURATION: self.duration}
        for index, step in enumerate(self.steps):
            own |= {_key(index, "time"): step.time, _key(index, "value"): step.value}
        return own


def fuels(problem: Problem) -> list[str]:
    """The outputs that tell how much lithium each combustor has left."""
    return [name for name in problem.outputs if name.rpartition(".")[2] == "lithium_left"]


def free_shafts(problem: Problem) -> list[str]:
    """The flywheels whose speed is not held."""
    balances = (name.removesuffix(".torque") for name in problem.model.dae.slow.equations)
    found = [name for name in balances if f"{name}.momentum" in problem.units]
    given = access.inputs(problem)
    return [name for name in found if f"{name.removesuffix('.flywheel')}.speed" not in given]


def refuse_jumps(problem: Problem, schedule: Schedule, steady: Solution) -> None:
    """Refuse a step of a value that says how full a store is, such as a boiler's pressure.

    In a time step of almost no length, only such a value moves what is stored.
    """
    if not schedule.steps:
        return
    held, names = steady.conserved, list(problem.model.parameters)
    instant = steady.solver.advance(
        steady.inputs.parameters, steady, 0.0, _SUDDEN, held, 0.1, False
    )
    columns = np.array([names.index(step.path) for step in schedule.steps])
    slopes = instant.total(instant.conserved_partials, columns)[held != 0]
    sizes = np.abs(steady.inputs.parameters[columns]) + np.abs([s.value for s in schedule.steps])
    for index, moved in enumerate(np.abs(slopes * sizes / held[held != 0, None]).T):
        if moved.max(initial=0) > _NOTICEABLE:
            raise InputError(_JUMP, _key(index, "path"))


def check_schedule(problem: Problem, schedule: Schedule) -> None:
    if isinstance(problem.system, Rig):
        raise InputError(
            "A transient needs a cycle, and this is a machine on its rig. Put [boiler], "
            "[condenser] and [pump] in place of [supply] and [exhaust], or write it as a plant."
        )
    if not problem.model.dae.slow.conserved.numel():
        raise InputError("Nothing in this model stores anything, so it has no transient.")
    if schedule.duration is None and not fuels(problem):
        raise InputError("is missing. Only a combustor's lithium ends a transient.", DURATION)
    if schedule.start == "rest" and not free_shafts(problem):
        raise InputError(
            "needs a free shaft: give its inertia and a load's torque, and no speed.",
            "transient.start",
        )
    for index, step in _in_order(schedule):
        require_known([step.path], access.inputs(problem), "given value")
        if step.path.rpartition(".")[2] in _STORES:
            raise InputError(_JUMP, _key(index, "path"))
        if schedule.duration is not None and step.time >= schedule.duration:
            raise InputError(f"is not before {DURATION}, so it has no effect.", _key(index, "time"))
        try:
            problem = problem.set({step.path: step.value})
            problem.check()
        except InputError as error:
            raise InputError(f"cannot be taken: {error}", _key(index, "value")) from None


def overridden_steps(schedule: Schedule) -> list[str]:
    """A warning for each step that a later one, of the same key at the same time, undoes."""
    last = {(step.path, step.time): index for index, step in enumerate(schedule.steps)}
    return [
        f"transient.step.{index} has no effect, as transient.step.{final} also sets {step.path} "
        f"at {step.time:g} s, and the last one counts. Remove one, or change its time."
        for index, step in enumerate(schedule.steps)
        if (final := last[step.path, step.time]) != index
    ]


def _in_order(schedule: Schedule) -> list[tuple[int, Step]]:
    return sorted(enumerate(schedule.steps), key=lambda item: item[1].time)


def parameter_tangent(problem: Problem, stepped: dict[str, str], wrt: Sequence[str]) -> np.ndarray:
    """Of the model's parameters by `wrt`. Those that have `stepped` follow their step's value."""
    rows = [[stepped.get(name, name) == path for path in wrt] for name in problem.model.parameters]
    return np.array(rows, float).reshape(len(rows), len(wrt))


def legs_of(problem: Problem, schedule: Schedule, wrt: Sequence[str]) -> list[Dwell]:
    """One up to each step, and one to the end, with their tangents along each of `wrt`."""
    values = problem.parameters | (
        {"running": 1.0} if "running" in problem.model.parameters else {}
    )
    stepped: dict[str, str] = {}

    def leg_until(end: float, key: str) -> Dwell:
        moves = np.array([path == key for path in wrt], float)
        tangent = parameter_tangent(problem, stepped, wrt)
        return Dwell(end, problem.model.vector(values), moves, tangent)

    found, times = [], [0.0, *(step.time for step in schedule.steps)]
    for index, step in _in_order(schedule):
        key = _key(index, "time")
        if key in wrt and times.count(step.time) > 1:
            raise InputError("has no derivative at the start, or at another step's time.", key)
        found.append(leg_until(step.time, key))
        values[step.path], stepped[step.path] = step.value, _key(index, "value")
    end = math.inf if schedule.duration is None else schedule.duration
    return [*found, leg_until(end, DURATION)]


def _key(index: int, field: str) -> str:
    return f"transient.step.{index}.{field}"
