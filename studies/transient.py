"""A cycle in time: start-up from rest, steps in its inputs, and a whole mission."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from vanecycle.solvers.continuation import Unreached, approach
from vanecycle.solvers.errors import InputError, SolveError, require_known
from vanecycle.solvers.solution import Solution
from vanecycle.solvers.stepping import Instant, Leg, Stepper
from vanecycle.systems.cycle import Cycle
from vanecycle.systems.problem import Problem

DEFAULT_TOLERANCE = 1e-4
DURATION = "transient.duration"
_HOUR = 3600
_LEAST_POINTS = 12
_CRAWL, _STALLED = 3e-3, 2e-2  # of the steady speed
_ROUGH = 1e-2  # the mesh's tolerance on the way to rest
_MOMENTUM = "shaft.flywheel.torque"  # the balance that holds the shaft's momentum
_BOILING, _CONDENSING = (
    (f"{name}.pressure", f"{name}.saturation_temperature") for name in ("boiler", "condenser")
)
_STORES = {  # and the keys that say how full each is
    "boiler.heat_capacity": _BOILING,
    "boiler.volume": (*_BOILING, "boiler.outlet_temperature", "boiler.superheat"),
    "condenser.heat_capacity": (*_CONDENSING, "condenser.subcooling"),
    "receiver.volume": (*_CONDENSING, "condenser.subcooling", "receiver.charge"),
    "combustor.heat_capacity": ("combustor.temperature",),
    "combustor.lithium": ("combustor.fuel_use",),
    "shaft.inertia": ("shaft.speed",),
}
_SHOWN = (
    "net_power",
    "shaft.speed",
    "mass_flow",
    "heat_input",
    "boiler.pressure",
    "condenser.pressure",
    "boiler.outlet_temperature",
    "combustor.temperature",
    "receiver.level",
    "lithium_left",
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


@dataclass(frozen=True)
class Transient:
    """Every output at the end of every time step, in SI."""

    times: np.ndarray
    histories: dict[str, np.ndarray]
    units: dict[str, str]
    ended: str
    sensitivities: dict[str, dict[str, float]]  # of end values, as {output: {path: value}}
    warnings: list[str]

    @property
    def outputs(self) -> dict[str, float]:
        """The end values."""
        ends = {name: float(values[-1]) for name, values in self.histories.items()}
        return {"time": float(self.times[-1])} | ends

    @property
    def shown(self) -> list[str]:
        """The histories that tell the most."""
        return [name for name in _SHOWN if name in self.histories]


def simulate(
    problem: Problem,
    schedule: Schedule,
    of: Sequence[str] | None = None,
    wrt: Sequence[str] = (),
    watch: Callable[[float], None] | None = None,
) -> Transient:
    """Run from the problem's steady state, and differentiate the end values `of` by `wrt`."""
    _check(problem, schedule)
    require_known(wrt, problem.parameters | schedule.parameters, "parameter")
    readings = {name: name for name in (*problem.outputs, *problem.free)}
    readings["net_energy"] = "energy.total"
    require_known(of or (), ["time", *readings], "output")
    outcome = problem.solve()
    steady, legs = outcome.solution, _legs(problem, schedule, wrt)
    now = Instant.steady(steady, _tangent(problem, {}, wrt))
    stepper = _stepper(problem, schedule, steady)
    if schedule.start == "rest":
        now = _at_rest(now, legs[0], stepper)
    times, rows = [0.0], [[now.solution[reading] for reading in readings.values()]]
    warnings = {_kind(text): text for text in outcome.warnings}
    for now in stepper.run(now, legs, _sizes(schedule, steady)):  # noqa: B020
        times.append(now.time)
        rows.append([now.solution[reading] for reading in readings.values()])
        for text in now.solution.warnings:
            warnings.setdefault(_kind(text), f"At {now.time:.4g} s, {text}")
        if watch is not None:
            watch(now.time)
    if now.event == "shaft.speed":
        raise SolveError(
            f"At {now.time:.4g} s, shaft stalls: the expander cannot turn its load. Lighten the "
            "load, or raise the boiler's pressure or heat."
        )
    histories = dict(zip(readings, np.transpose(rows), strict=True))
    if "mission_hours" in histories:  # the model's are those that are left
        histories["mission_hours"] = histories["mission_hours"] + np.array(times) / _HOUR
    return Transient(
        np.array(times),
        histories,
        {"time": "s"} | {name: problem.units[reading] for name, reading in readings.items()},
        "the lithium is gone" if now.event else "its duration is over",
        _sensitivities(now, readings, ["time", *readings] if of is None else of, wrt),
        list(warnings.values()),
    )


def _key(index: int, field: str) -> str:
    return f"transient.step.{index}.{field}"


def _kind(warning: str) -> str:
    """The same for warnings that differ only in their numbers."""
    return "".join(filter(str.isalpha, warning))


def _check(problem: Problem, schedule: Schedule) -> None:
    cycle = problem.system
    if not isinstance(cycle, Cycle):
        raise InputError(
            "A transient needs a cycle, and this is a machine on its rig. Put [boiler], "
            "[condenser] and [pump] in place of [supply] and [exhaust]."
        )
    if schedule.duration is None and cycle.combustor is None:
        raise InputError("is missing. Only a [combustor] ends a transient by itself.", DURATION)
    if schedule.start == "rest" and (cycle.has("shaft.speed") or not cycle.has("shaft.inertia")):
        raise InputError(
            "needs a free shaft: give shaft.inertia and a load's torque, and no shaft.speed.",
            "transient.start",
        )
    for index, step in _in_order(schedule):
        if step.path not in problem.parameters or step.path in problem.free:
            given = [path for path in problem.parameters if path not in problem.free]
            require_known([step.path], given, "given value")
        if any(step.path in (store, *tied) and cycle.has(store) for store, tied in _STORES.items()):
            raise InputError(
                "cannot jump, as stored heat, fluid or momentum would jump with it. Step what "
                "drives it, such as a heat, a flow or a load.",
                _key(index, "path"),
            )
        if schedule.duration is not None and step.time >= schedule.duration:
            raise InputError(f"is not before {DURATION}, so it has no effect.", _key(index, "time"))
        try:
            problem = problem.set({step.path: step.value})
            problem.system.check()
        except InputError as error:
            raise InputError(f"cannot be taken: {error}", _key(index, "value")) from None


def _in_order(schedule: Schedule) -> list[tuple[int, Step]]:
    return sorted(enumerate(schedule.steps), key=lambda item: item[1].time)


def _tangent(problem: Problem, stepped: dict[str, str], wrt: Sequence[str]) -> np.ndarray:
    """Of the model's parameters by `wrt`. Those that have `stepped` follow their step's value."""
    rows = [[stepped.get(name, name) == path for path in wrt] for name in problem.model.parameters]
    return np.array(rows, float).reshape(len(rows), len(wrt))


def _legs(problem: Problem, schedule: Schedule, wrt: Sequence[str]) -> list[Leg]:
    values, stepped, legs = problem.parameters | {"running": 1.0}, dict[str, str](), []

    def close(end: float, key: str) -> None:
        moves = np.array([path == key for path in wrt], float)
        legs.append(Leg(end, problem.model.vector(values), moves, _tangent(problem, stepped, wrt)))

    for index, step in _in_order(schedule):
        key = _key(index, "time")
        if key in wrt and [0, *(other.time for other in schedule.steps)].count(step.time) > 1:
            raise InputError("has no derivative at the start, or at another step's time.", key)
        close(step.time, key)
        values[step.path], stepped[step.path] = step.value, _key(index, "value")
    close(math.inf if schedule.duration is None else schedule.duration, DURATION)
    return legs


def _span(schedule: Schedule, steady: Solution) -> float:
    """About how long the transient lasts."""
    mission = steady["mission_hours"] * _HOUR if "mission_hours" in steady else math.inf
    return min(schedule.duration or math.inf, mission)


def _sizes(schedule: Schedule, steady: Solution) -> np.ndarray:
    """Of what is stored. A tally starts at zero, so it is judged by what it will come to."""
    sizes, balances = steady.conserved.copy(), steady.solver.dae.slow.equations
    for tally, rate in (("energy.total", "shaft_power"), ("burnt.total", "lithium_flow")):
        if tally in balances:
            sizes[balances.index(tally)] = steady[rate] * _span(schedule, steady)
    return sizes


def _stepper(problem: Problem, schedule: Schedule, steady: Solution) -> Stepper:
    span, events = _span(schedule, steady), {}
    first = span / 1e3
    if "lithium_left" in steady:
        events["lithium_left"] = 0.0
    if "shaft.flywheel.momentum" in steady and "shaft.speed" in problem.outputs:
        events["shaft.speed"] = _STALLED * steady["shaft.speed"]
    if schedule.start == "rest":
        run_up = steady["shaft.flywheel.momentum"] / abs(steady["shaft_torque"])
        first = min(span, run_up) / 50
    return Stepper(schedule.tolerance, problem.tolerance, first, span / _LEAST_POINTS, events)


def _at_rest(now: Instant, leg: Leg, stepper: Stepper) -> Instant:
    """All else is as in steady running, but the shaft has no momentum.

    The outputs there are those of a shaft that crawls, since some have no value at no speed.
    """
    solution, conserved, tangent = now.solution, now.conserved.copy(), now.conserved_tangent.copy()
    row, rate = solution.solver.dae.slow.equations.index(_MOMENTUM), 10 / stepper.first_step
    for momentum in conserved[row] * np.geomspace(1, _CRAWL, 12)[1:]:
        conserved[row] = momentum
        try:
            solution = approach(solution, leg.parameters, _ROUGH, 0.02, 0.0, rate, conserved)
        except Unreached as failure:
            raise SolveError(
                f"No state at rest was found, only down to {failure.nearest['shaft.speed']:.3g} "
                "rad/s. A machine that does not leak stops the vapour, and a recuperator then "
                "condenses all that is left. Give the machine a leak, such as machine.flow_area."
            ) from None
    if solution.rates[row] <= 0:
        raise SolveError(
            f"shaft stalls: at rest the expander gives {solution['shaft_torque']:.4g} N m, which "
            "is less than its load takes, so it cannot start. Lighten the load, or give it a "
            "rated_speed, so that its torque grows with the speed."
        )
    conserved[row] = tangent[row] = 0
    return Instant(0.0, solution, conserved, now.time_tangent, tangent, now.given_tangent)


def _sensitivities(
    end: Instant, readings: dict[str, str], of: Sequence[str], wrt: Sequence[str]
) -> dict[str, dict[str, float]]:
    if not wrt:
        return {}
    rows = dict(zip(readings, end.tangents(list(readings.values())), strict=True))
    rows["time"] = end.time_tangent
    if "mission_hours" in rows:
        rows["mission_hours"] = rows["mission_hours"] + end.time_tangent / _HOUR
    return {name: dict(zip(wrt, rows[name].tolist(), strict=True)) for name in of}
