"""A cold start off design: solve a design point nearby, then take on the conditions by degrees."""

import contextlib
from typing import TYPE_CHECKING

from vanecycle.solvers.continuation import Unreached, approach, enforce_limits
from vanecycle.solvers.errors import LimitError, SolveError
from vanecycle.solvers.solution import Solution
from vanecycle.systems.cycle.guess import Guess, guess
from vanecycle.systems.fluid import make_fluid
from vanecycle.systems.problem import Problem

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle

_OFFSET, _ANCHOR = "conditions.offset.", "conditions.anchor."
_LOAD = "load.torque"
_ROUGH = 1e-2  # the mesh's tolerance on the way
_LEAST_STRIDE = 1 / 300
_STALLED = 0.03  # of the speed at the start


def find_start(cycle: "Cycle", problem: Problem) -> Solution | None:
    """A pinch need not fall as the boiler's pressure rises, so the way from one design point may
    lead to a root that cannot be. A hotter one is then tried. If neither will do, the first stands.
    """
    names = problem.model.parameters
    keys = [name.removeprefix(_OFFSET) for name in names if name.startswith(_OFFSET)]
    if not keys:
        return None
    fluid = make_fluid(cycle.fluid)
    if _ANCHOR + "boiler_pressure" not in names:
        return _from_design(guess(cycle, fluid), problem, keys)

    def hotter() -> Solution | None:
        with contextlib.suppress(SolveError):
            found = _from_design(guess(cycle, fluid, hot=True), problem, keys)
            return found if _possible(found) else None
        return None

    try:
        first = _from_design(guess(cycle, fluid), problem, keys)
    except SolveError:
        if (second := hotter()) is None:
            raise
        return second
    return first if _possible(first) else hotter() or first


def _possible(solution: Solution) -> bool:
    try:
        enforce_limits(solution)
    except LimitError:
        return False
    return True


def _from_design(rough: Guess, problem: Problem, keys: list[str]) -> Solution:
    model = problem.model
    anchors = {_ANCHOR + name: float(value) for name, value in rough._asdict().items()}
    held = {name: value for name, value in anchors.items() if name in model.parameters}
    tolerance = max(problem.tolerance, _ROUGH)
    values = problem.parameters | held | {"conditions.holding": 1.0}
    design = model.solve(values, tolerance=tolerance, strict=False)
    offsets = {_OFFSET + key: design[f"conditions.misfit.{key}"] for key in keys}
    try:
        # With these offsets the design point meets the conditions as it stands.
        design = approach(design, model.vector(problem.parameters | offsets), tolerance, 1)
        return approach(design, model.vector(problem.parameters), tolerance, _LEAST_STRIDE)
    except Unreached as failure:
        raise _unreachable(keys, design, failure.nearest) from None


def _unreachable(keys: list[str], design: Solution, reached: Solution) -> SolveError:
    """Name what gave way as the conditions were approached."""
    given = [key for key in keys if not key.endswith("estimate")]
    overloaded = _LOAD in keys and design[f"conditions.misfit.{_LOAD}"] < 0
    slowed = reached["shaft.speed"] < _STALLED * design["shaft.speed"]
    if overloaded and (slowed or given == [_LOAD]):
        return SolveError(
            "shaft stalls: at no speed was the expander found to turn its load. At "
            f"{design['shaft.speed']:.4g} rad/s it gives {design['shaft_power']:.4g} W. Lighten "
            "the load, or raise the boiler's pressure or heat."
        )
    message = f"No operating point was found that meets {', '.join(given)}."
    try:
        enforce_limits(reached)
    except SolveError as error:
        return SolveError(f"{message} On the way to it, {error}")
    if overloaded:
        message += " The load may be so heavy that the shaft stalls."
    return SolveError(
        f"{message} The nearest has the boiler at {reached['boiler.pressure']:.5g} Pa and the "
        f"condenser at {reached['condenser.pressure']:.5g} Pa. Check that the parts suit one "
        "another in size, by solving a design point first."
    )
