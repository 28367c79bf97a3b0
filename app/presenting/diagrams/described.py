"""The descriptions of a solved model's machines, from which their cross-sections are drawn."""

from typing import Any

from vanecycle.components.plant.layout import Named
from vanecycle.presenting.flowsheet import layout_of
from vanecycle.systems.description import map_values
from vanecycle.systems.problem import Outcome


def described_machines(outcome: Outcome) -> dict[str, tuple[Any, Any] | None]:
    """Each machine's description and physics by its name, with any freed parameter as solved."""
    problem, layout = outcome.problem, layout_of(outcome)
    if layout is None and problem.changes.replaces("machine"):
        return {"machine": None}
    if layout is None:
        system: Any = problem.set({path: outcome.outputs[path] for path in problem.free}).system
        return {"machine": (system.machine, system.physics)} if hasattr(system, "physics") else {}

    def solved(value: Any) -> Any:
        return outcome.solution[value.name] if isinstance(value, Named) else value

    return {name: map_values(pair, solved) for name, pair in layout.machines.items()}
