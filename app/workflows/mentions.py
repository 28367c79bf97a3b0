"""The paths and outputs that a case's study tables name, checked without running the studies."""

import difflib
from collections.abc import Collection, Iterator
from typing import Any

from vanecycle.case import Case
from vanecycle.reading.options import possible_leaves
from vanecycle.solvers.errors import InputError

Mention = tuple[str, str]  # the key of a study's table, and a name that it holds


def check_paths(case: Case) -> None:
    """Refuse a path that no case of this type has. One that is only left out may be meant."""
    known = [*(leaf.path for leaf in possible_leaves(case.problem.system)), *case.parameters]
    for key, path in _paths(case.studies):
        if path not in known:
            message = f"{key} names {path}, which is no key of this case.{_nearest(path, known)}"
            raise case.document.locate(InputError(message))


def unknown_outputs(case: Case) -> list[str]:
    """Warnings only, as the outputs follow from the physics, which one run may switch."""
    problem = case.problem
    known = {*problem.outputs, *problem.units, *problem.model.solver.checks.margins}
    return [
        f"{key} names {name}, which is no output of this case.{_nearest(name, problem.outputs)}"
        for key, name in _outputs(case.studies)
        if name not in known
    ]


def _paths(studies: dict[str, Any]) -> Iterator[Mention]:
    if optimize := studies.get("optimize"):
        yield from (("optimize.variables", path) for path in optimize.variables)
        yield from (("optimize.points", path) for point in optimize.points for path in point.set)
    if sweep := studies.get("sweep"):
        yield from (("sweep.vary", path) for path in sweep.vary)
    if calibrate := studies.get("calibrate"):
        yield from (("calibrate.parameters", path) for path in calibrate.parameters)
    if transient := studies.get("transient"):
        yield from (("transient.step", step.path) for step in transient.step)


def _outputs(studies: dict[str, Any]) -> Iterator[Mention]:
    if optimize := studies.get("optimize"):
        for key in ("maximize", "minimize", "constraints"):
            yield from ((f"optimize.{key}", name) for name in getattr(optimize, key))
        for point in optimize.points:
            yield from (("optimize.points", name) for name in point.constraints)
    if sweep := studies.get("sweep"):
        yield from (("sweep.outputs", name) for name in sweep.outputs)
    if calibrate := studies.get("calibrate"):
        yield from (("calibrate.uncertainty", name) for name in calibrate.uncertainty)


def _nearest(name: str, known: Collection[str]) -> str:
    nearest = difflib.get_close_matches(name.lower(), set(known), n=2, cutoff=0.6)
    return f" Did you mean {' or '.join(nearest)}?" if nearest else " Correct or remove it."
