"""Find a case's machines, and have each describe its drawing."""

from textwrap import shorten
from typing import Any

from vanecycle.cases.case import BaseCase
from vanecycle.cases.result import solve
from vanecycle.features.draw.result import Drawings
from vanecycle.presenting.diagrams.described import described_machines
from vanecycle.reading.units import UsualSystem
from vanecycle.solvers.errors import InputError, SolveError, require_known
from vanecycle.systems.plant.description import Plant

_MOST_CAUTIONS, _LONGEST = 4, 300  # of the warnings that a sheet has room for, and their letters


def draw(case: BaseCase, machine: str | None = None, units: UsualSystem = "si") -> Drawings:
    if units not in ("si", "us"):
        raise InputError(f'units = {units!r} is unknown. Give "si" or "us".')
    machines, warnings = _machines(case)
    machines = {n: pair for n, pair in machines.items() if not case.problem.changes.replaces(n)}
    drawn = {name: each.drawing(physics) for name, (each, physics) in machines.items()}
    drawn = {name: drawing for name, drawing in drawn.items() if drawing is not None}
    with case.document.located():
        if not drawn:
            raise InputError(
                "There is nothing to draw: only a vane, piston, scroll, screw or spool machine has "
                "a shape. `vanecycle size` gives each of the first four one, for a duty."
            )
        if machine is not None:
            require_known([machine], drawn, "machine")
            drawn = {machine: drawn[machine]}
    cautions = [f"CAUTION: {shorten(text, _LONGEST)}" for text in warnings[:_MOST_CAUTIONS]]
    if len(warnings) > _MOST_CAUTIONS:
        cautions.append("CAUTION: there are more warnings. `vanecycle run` lists them all.")
    drawn = {name: each._replace(notes=[*each.notes, *cautions]) for name, each in drawn.items()}
    return Drawings(case, drawn, units, warnings)


def _machines(case: BaseCase) -> tuple[dict[str, tuple[Any, Any]], list[str]]:
    """Each machine's description and physics, as solved; and the warnings of that solve.

    A machine that does not run can still be drawn, if the case leaves none of its sizes open.
    """
    try:
        result = solve(case)
    except SolveError as error:
        system: Any = case.problem.system
        if case.problem.free or not (isinstance(system, Plant) or hasattr(system, "physics")):
            raise
        warnings = [f"This design has no solution. {error}"]
        if not isinstance(system, Plant):
            return {"machine": (system.machine, system.physics)}, warnings
        tables = system.part_tables.items()
        return {n: (t, t.physics) for n, t in tables if hasattr(t, "physics")}, warnings
    found = described_machines(result.outcome)
    return {name: pair for name, pair in found.items() if pair}, result.warnings
