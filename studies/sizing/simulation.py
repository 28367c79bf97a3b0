"""A sized machine in the full model, resized until it meets the duty."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.studies.sizing.duty import Duty
from vanecycle.studies.sizing.procedure import CannotServe, DisplacementProcedure, Procedure
from vanecycle.studies.sizing.result import Candidate, Design, Simulation

_MATCH, _MOST_PASSES = 1e-3, 12
_GREATEST_RESIZE = math.log(2)  # in one pass
_FAR_BELOW = 0.6  # of the estimated efficiency


def simulated(
    candidate: Candidate, procedure: Procedure, duty: Duty, known: list[str]
) -> Candidate:
    """The candidate with its simulation, or a warning. Warnings already `known` are left out."""
    warnings = list(candidate.warnings)
    try:
        simulation = _with_most_effects(candidate, procedure, duty, warnings)
    except (InputError, SolveError) as error:
        return replace(candidate, warnings=[*warnings, f"It could not be simulated: {error}"])
    warnings += [text for text in simulation.outcome.warnings if text not in known]
    if candidate.efficiency and simulation.efficiency < _FAR_BELOW * candidate.efficiency:
        warnings.append(
            f"Its simulated efficiency is only {simulation.efficiency:.2f}, far below the "
            "estimate. Run its case to see the losses, or raise size.weights.efficiency."
        )
    try:
        procedure.require_buildable(simulation.design)
    except CannotServe as error:
        warnings.append(f"As resized to meet the duty, it is beyond its limits. {error}")
    problem = simulation.outcome.problem
    return replace(candidate, problem=problem, simulation=simulation, warnings=warnings)


def _with_most_effects(
    candidate: Candidate, procedure: Procedure, duty: Duty, warnings: list[str]
) -> Simulation:
    """Simulate with all effects or, failing that, with adiabatic walls and a warning."""
    assert candidate.design and candidate.mass_flow and candidate.efficiency
    design = partial(
        procedure.design, duty, efficiency=candidate.efficiency, speed=candidate.design.speed
    )
    try:
        return _matched(design, candidate.mass_flow, duty)
    except SolveError as error:
        if not isinstance(procedure, DisplacementProcedure):
            raise
        found = _matched(lambda flow: procedure.adiabatic(design(flow)), candidate.mass_flow, duty)
        warnings.append(
            "It was simulated without heat transfer, which may flatter it. With that, it failed: "
            f"{error}"
        )
        return found


def _matched(design_for: Callable[[float], Design], flow: float, duty: Duty) -> Simulation:
    """Leaks and throttling change what a machine swallows, so find the flow to size it for.

    It is the secant method on logarithms, in which the relation is nearly straight.
    """
    output, target = ("shaft_power", duty.power) if duty.power else ("mass_flow", flow)
    slope, outcome = 1.0, None
    last: tuple[float, float] | None = None  # the miss before, and the step taken from it
    for _ in range(_MOST_PASSES):
        design = design_for(flow)
        outcome = duty.problem(design).solve(outcome)
        if outcome.outputs[output] <= 0:
            raise SolveError("Its losses take all the work.")
        miss = math.log(outcome.outputs[output] / target)
        if abs(miss) < _MATCH:
            return Simulation(design, outcome)
        if last is not None:
            slope = min(max((miss - last[0]) / last[1], 0.2), 3)
        step = min(max(-miss / slope, -_GREATEST_RESIZE), _GREATEST_RESIZE)
        flow, last = flow * math.exp(step), (miss, step)
    raise SolveError(f"No size of it gives the {output.replace('_', ' ')} that is asked for.")
