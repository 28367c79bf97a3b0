"""What must be true of an answer, and how far it is from better ones."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from vanecycle.components.fluids.store import coolprop
from vanecycle.solvers.errors import SolveError
from vanecycle.systems.fluid import make_fluid
from vanecycle.systems.problem import Outcome

_BALANCES = {
    **dict.fromkeys(("mass_imbalance", "energy_imbalance", "cycle_imbalance"), 1e-8),
    "plant_imbalance": 1e-8,
    "exergy_imbalance": 1e-6,
}
_STATE = 1e-5  # of a temperature, against CoolProp's at the same pressure and enthalpy
BOUNDARY = 1e-6  # of the energy balance, when CoolProp gives the enthalpies
_FINER = 100  # times tighter a tolerance for the solution that errors are measured against
# A peak is read at one node of the mesh, and the tolerance bounds only averages.
_PEAKS = "peak_pressure", "tip_hertz_pressure"
_OF_A_CYCLE = (
    "pump_power",
    "heat_input",
    "pressure",
    ".mass_flow",
    ".conductance",
    ".outlet_temperature",
)
_WIDEST_MARCHED = 12  # angle-resolved unknowns; more take minutes to march


def faults(outcome: Outcome) -> Iterator[str]:
    outputs = outcome.outputs
    for name, most in _BALANCES.items():
        if not abs(outputs.get(name, 0)) <= most:
            yield f"{name} is {outputs[name]:.1e}"
    if hasattr(outcome.problem.model.assembly, "layout"):
        yield from _plant_faults(outcome)
    if "mass_flow" not in outputs:  # it has no one machine
        return
    if not outputs.get("thermal_efficiency", 0) <= outputs.get("carnot_efficiency", 0):
        yield "it beats Carnot's efficiency"
    made = _entropy_made(outcome)
    slack = 10 * outcome.problem.tolerance * _isentropic_power(outcome)
    if not made * outcome.solution["machine.discharge.temperature"] >= -slack:
        yield f"entropy falls by {-made:.3g} W/K"


def streams(outcome: Outcome) -> Iterator[tuple[Any, Any]]:
    """The flow through each port of a plant, with its fluid."""
    assembly: Any = outcome.problem.model.assembly
    for circuit in assembly.layout.circuits:
        for junction in circuit.junctions:
            yield from ((circuit.fluid, s) for s in (*junction.upstream, *junction.downstream))


def _plant_faults(outcome: Outcome) -> Iterator[str]:
    """No part makes exergy, and every state is the one that CoolProp finds."""
    solution, outputs = outcome.solution, outcome.outputs
    slack = 1e-6 * (outputs["exergy_supplied"] + abs(outputs["net_power"]))
    for name, value in outputs.items():
        if name.endswith(".exergy_destruction") and not value >= -slack:
            yield f"{name} is {value:.3g} W"
    for state, fluid in {s.state: fluid.name for fluid, s in streams(outcome)}.items():
        given = "P", solution[f"{state}.pressure"], "H", solution[f"{state}.enthalpy"]
        with contextlib.suppress(ValueError):  # it lacks the fluid, or will not extrapolate
            if (
                abs(coolprop().PropsSI("T", *given, fluid) / solution[f"{state}.temperature"] - 1)
                > _STATE
            ):
                yield f"{state} is not at CoolProp's temperature"


def _entropy_made(outcome: Outcome) -> float:
    """The entropy that the machine makes: what its supply, exhaust and surroundings gain."""
    solution, parameters = outcome.solution, outcome.problem.parameters
    ambient = parameters.get("machine.thermal.ambient_temperature", 293.15)
    made, through = outcome.outputs.get("heat_to_ambient", 0) / ambient, solution["mass_flow"]
    for end, flow in (("machine.suction", -through), ("machine.discharge", through)):
        made += flow * solution[f"{end}.entropy"]
        if f"{end}.enthalpy_flow" in solution:  # what pulses bring beyond the steady flow is heat
            heat = solution[f"{end}.enthalpy_flow"] - flow * solution[f"{end}.enthalpy"]
            made += heat / solution[f"{end}.temperature"]
    return made


def _isentropic_power(outcome: Outcome) -> float:
    solution = outcome.solution
    drop = solution["machine.suction.enthalpy"] - solution["machine.isentropic.enthalpy"]
    return abs(drop * solution["mass_flow"])


def _difference(outcome: Outcome, other: Mapping[str, float]) -> float:
    """The relative difference in flow or power, the power taken as a tenth of ideal at least."""
    solution = outcome.solution
    floors = {"mass_flow": 0.0, "indicated_power": 0.1 * _isentropic_power(outcome)}
    return max(
        abs(other[name] - solution[name]) / max(abs(solution[name]), floor)
        for name, floor in floors.items()
    )


def boundary_imbalance(outcome: Outcome) -> float | None:
    """A rig's flow times its fall in enthalpy, less its shaft power and heats, as a share.

    CoolProp gives the enthalpies, from the reported states. None for a cycle and for mercury.
    """
    solution, outputs = outcome.solution, outcome.outputs
    rig: Any = outcome.problem.system
    if "heat_to_supply" not in outputs or (fluid := make_fluid(rig.fluid).name) == "Mercury":
        return None
    supply, exhaust = (
        coolprop().PropsSI(
            "H", "D", solution[f"{end}.density"], "T", solution[f"{end}.temperature"], fluid
        )
        for end in ("supply.state", "machine.discharge")
    )
    heats = solution["machine.heat_loss"] + outputs["heat_to_supply"] + outputs["heat_to_exhaust"]
    unexplained = outputs["mass_flow"] * (supply - exhaust) - outputs["shaft_power"] - heats
    return abs(unexplained) / max(_isentropic_power(outcome), abs(outputs["shaft_power"]))


def warm_difference(cold: Outcome, start: Outcome) -> float:
    """How far from the `cold` answer a solve ends that begins at another problem's solution."""
    try:
        warm = cold.problem.solve(start)
    except SolveError:
        return math.inf
    names = [n for n in cold.outputs if n.endswith(_OF_A_CYCLE) and not n.endswith(_PEAKS)]
    apart = [abs(warm.outputs[name] / cold.outputs[name] - 1) for name in names]
    if "mass_flow" in cold.outputs:
        apart.append(_difference(cold, warm.outputs))
    return max(apart)


def same_root(outcome: Outcome) -> float:
    """The difference that two solves of one root may show, each on its own mesh."""
    return 1e-6 if outcome.solution.periodic is None else 10 * outcome.problem.tolerance


def true_error(outcome: Outcome) -> float | None:
    """The error against a much finer solution, if one is found."""
    finer = replace(outcome.problem, tolerance=outcome.solution.error / _FINER + 1e-9)
    try:
        return _difference(outcome, finer.solve(start=outcome).outputs)
    except SolveError:
        return None


def marched_difference(outcome: Outcome) -> float | None:
    """The difference from marching in time, if the machine is small enough and that succeeds."""
    problem, periodic = outcome.problem, outcome.solution.periodic
    if periodic is None or max(p.nodes.shape[1] for p in periodic.profiles) > _WIDEST_MARCHED:
        return None
    try:
        marched = problem.model.march(problem.parameters, hold=outcome.solution, tolerance=1e-6)
    except SolveError:
        return None
    return _difference(outcome, marched)
