"""What a transient is asked for: its checks, and the legs that its changes cut it into."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vanecycle.solvers.errors import InputError, require_known
from vanecycle.solvers.solution import Solution
from vanecycle.solvers.transient.averaged_steps import Dwell
from vanecycle.studies import access
from vanecycle.studies.transient.timeline import Change, dwells, in_order, refuse_overlaps
from vanecycle.systems.problem import Problem
from vanecycle.systems.rig import Rig

DEFAULT_TOLERANCE = 1e-4
DURATION, TABLE, ANGLE = "transient.duration", "transient.table", "transient.angle"
_SUDDEN = 1e7  # 1/s
_NOTICEABLE = 1e-3  # of what is stored
_STORES = (
    *("heat_capacity", "volume", "exhaust_volume", "charge", "trapped_air"),
    *("lithium", "fuel_use", "inertia"),
)
_JUMP = (
    "cannot jump, as stored heat, fluid or momentum would jump with it. Step what drives it, such "
    "as a heat, a flow or a load."
)


@dataclass(frozen=True)
class Schedule:
    """With no `duration`, the transient runs until the lithium is gone."""

    duration: float | None = None
    start: Literal["steady", "rest"] = "steady"
    changes: tuple[Change, ...] = ()
    tolerance: float = DEFAULT_TOLERANCE
    resolved: bool = False  # by angle, in place of averages over a turn
    angle: float | None = None  # of a shaft that starts from rest, if resolved

    @property
    def parameters(self) -> dict[str, float]:
        """Its own values, by which end values can be differentiated too. A table has none."""
        own = {} if self.duration is None else {DURATION: self.duration}
        if self.resolved and self.start == "rest":
            own[ANGLE] = self.angle or 0.0
        for change in self.changes:
            if change.key != TABLE:
                own |= {f"{change.key}.time": change.time, f"{change.key}.value": change.value}
                own |= {f"{change.key}.duration": change.duration} if change.duration else {}
        return own


def _key(change: Change, field: str) -> str:
    return TABLE if change.key == TABLE else f"{change.key}.{field}"


def sizes_a_store(path: str) -> bool:
    """Whether a key says how much a part can store, which cannot change in time."""
    return path.rpartition(".")[2] in _STORES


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
    steps = [change for change in schedule.changes if not change.duration]
    if not steps:
        return
    held, names = steady.conserved, list(problem.model.parameters)
    instant = steady.solver.advance(
        steady.inputs.parameters, steady, 0.0, _SUDDEN, held, 0.1, False
    )
    columns = np.array([names.index(step.path) for step in steps])
    slopes = instant.total(instant.conserved_partials, columns)[held != 0]
    sizes = np.abs(steady.inputs.parameters[columns]) + np.abs([s.value for s in steps])
    for step, moved in zip(steps, np.abs(slopes * sizes / held[held != 0, None]).T, strict=True):
        if moved.max(initial=0) > _NOTICEABLE:
            raise _refusal(step, f"{_JUMP} Or let it ramp.")


def _refusal(change: Change, reason: str) -> InputError:
    subject = f"sets {change.path}, which " if change.key == TABLE else ""
    return InputError(subject + reason, _key(change, "path"))


def prepared(problem: Problem, schedule: Schedule, wrt: Sequence[str]) -> Problem:
    """The problem with each default given that changes in time, once `wrt` is seen to be known."""
    changed = [change.path for change in schedule.changes]
    problem.require_variable(path for path in changed if path in problem.links)
    own = [path for path in wrt if path not in schedule.parameters]
    timed = (path for path in own if path.startswith("transient."))
    require_known(timed, problem.parameters | schedule.parameters, "parameter")
    access.require_inputs(problem, dict.fromkeys(own))
    return problem.stating([*changed, *(p for p in own if p in problem.defaults("neutral"))])


def check_schedule(problem: Problem, schedule: Schedule) -> None:
    problem.model.require_inertia()
    if isinstance(problem.system, Rig) and not problem.model.dae.slow.conserved.numel():
        raise InputError(
            "Nothing on this rig stores anything from one turn to the next, so it has no "
            "transient. Give shaft.inertia and a [load] in place of shaft.speed."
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
    check_changes(problem, schedule)


def check_changes(problem: Problem, schedule: Schedule) -> None:
    """Refuse a change of what cannot change, or to a value that the case cannot take."""
    ramped = [change.path for change in schedule.changes if change.duration]
    problem.model.require_inertia(ramped, averaged=False)
    refuse_overlaps(schedule.changes)
    for change in sorted(in_order(schedule.changes), key=lambda change: change.end):
        require_known([change.path], access.inputs(problem), "given value")
        if sizes_a_store(change.path):
            raise _refusal(change, _JUMP)
        if change.time >= (schedule.duration or math.inf) and change.key != TABLE:
            raise InputError(
                f"is not before {DURATION}, so it has no effect.", _key(change, "time")
            )
        try:
            problem = problem.set({change.path: change.value})
            problem.check()
        except InputError as error:
            when = f" at {change.end:g} s" if change.key == TABLE else ""
            raise InputError(f"cannot be taken{when}: {error}", _key(change, "value")) from None


def overridden_steps(schedule: Schedule) -> list[str]:
    """A warning for each step that a later one, of the same key at the same time, undoes."""
    steps = [each for each in schedule.changes if not each.duration and each.key != TABLE]
    last = {(step.path, step.time): step.key for step in steps}
    return [
        f"{step.key} has no effect, as {final} also sets {step.path} at {step.time:g} s, and the "
        "last one counts. Remove one, or change its time."
        for step in steps
        if (final := last[step.path, step.time]) != step.key
    ]


def parameter_tangent(problem: Problem, wrt: Sequence[str]) -> np.ndarray:
    """Of the model's parameters by `wrt`, before any change."""
    rows = [[name == path for path in wrt] for name in problem.model.parameters]
    return np.array(rows, float).reshape(len(rows), len(wrt))


def running_parameters(problem: Problem) -> dict[str, float]:
    """Every parameter of the model, in its order, as in a transient: its integrals then run."""
    knobs = {"running": 1.0} if "running" in problem.model.knobs else {}
    return problem.model.parameters | problem.parameters | knobs


def legs_of(problem: Problem, schedule: Schedule, wrt: Sequence[str]) -> list[Dwell]:
    """The stretches in which every parameter is linear in time, with tangents along `wrt`."""
    end = Change(schedule.duration or math.inf, 0.0, "", 0.0, DURATION)
    return dwells(running_parameters(problem), schedule.changes, end, wrt)
