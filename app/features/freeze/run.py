"""Freeze a case, and prove that the frozen one gives its design's outputs from a cold start."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from vanecycle.cases.result import C, Result, solve
from vanecycle.features.freeze.restating import restated
from vanecycle.features.freeze.result import FrozenDesign
from vanecycle.features.shared.digits import notations
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.solvers.periodic.stored_mesh import mesh_texts
from vanecycle.solvers.solution import listed
from vanecycle.studies.freeze.agreement import VANISHED, deviation
from vanecycle.studies.freeze.conditions import Exchange, exchange
from vanecycle.systems.rounding import fewest_digits

_SAME_MESH, _PROMISED, _SAME_ROOT = 1e-7, 1e-6, 2e-3
_ROUNDING = 3e-7  # by which writing fewer digits may move an output
_TITLE = ", as built"


def freeze(case: C, keep: Iterable[str] = ()) -> FrozenDesign[C]:
    design = plain = solve(case)
    found = {path: design.outputs[path] for path in case.problem.free}
    meshes = mesh_texts(design.outcome.solution)
    same_mesh = {"solver.mesh": meshes} if meshes else {}
    unfixed = dict.fromkeys(["fixed", "solver.free"] if found else []) | found
    if found or case.problem.links:  # the conditions are chosen where each is a plain number
        numbers = {path: design.outcome.solution[path] for path in case.problem.links}
        plain = solve(restated(design, unfixed | numbers | same_mesh)[0], design)
    with case.document.located():
        keys = exchange(plain.outcome, listed(keep))
    title = {} if case.title.endswith(_TITLE) else {"title": case.title + _TITLE}
    frozen, notes = restated(design, unfixed | dict.fromkeys(keys.removed) | keys.added | title)
    built = _solved(frozen, keys)
    if meshes and deviation(design.outcome, built.outcome)[1] > _SAME_MESH:
        built = _solved(frozen.set(same_mesh), keys)
    added = {key: value for key, value in found.items() if key not in keys.removed} | keys.added
    built, added = _with_fewer_digits(design, built, added)
    name, worst = deviation(design.outcome, built.outcome)
    if worst > max(_SAME_ROOT, 100 * case.problem.tolerance if meshes else 0):
        raise SolveError(
            f"{case.document.name}: as built, the plant settles at another operating point, where "
            f"{name} differs by {worst:.1%}.{_advice(keys)}"
        )
    if worst > _PROMISED:
        notes.append(f"The frozen case gives {name} only to {worst:.1e} of the design's.")
    return FrozenDesign(design, built, added, keys.removed, keys.held, worst, notes)


def _with_fewer_digits(
    design: Result[C], built: Result[C], added: dict[str, float]
) -> tuple[Result[C], dict[str, float]]:
    """The frozen case with its new keys rounded, if from cold it gives the design as closely."""
    paths = [path for path in added if path in built.case.problem.inputs]
    names = [name for name, value in built.outputs.items() if abs(value) > VANISHED]
    exact, sizes = np.array([added[p] for p in paths]), np.array([built.outputs[n] for n in names])
    with suppress(InputError, SolveError):
        if not paths:
            return built, added
        effects = built.outcome.jacobian(names, paths) / sizes[:, None]

        def serves(values: np.ndarray) -> bool:
            return bool((np.abs(effects @ (values - exact)) <= _ROUNDING).all())

        written = list(notations(built.case, paths).values())
        short = dict(zip(paths, fewest_digits(exact, written, serves, 6).tolist(), strict=True))
        rounded = solve(built.case.set(short))
        before, after = (deviation(design.outcome, each.outcome)[1] for each in (built, rounded))
        if after <= max(before, _SAME_MESH) + 2 * _ROUNDING:
            return rounded, added | short
    return built, added


def _solved(frozen: C, keys: Exchange) -> Result[C]:
    try:
        return solve(frozen)
    except SolveError as error:
        raise SolveError(f"The design solves, but not as built. {error}{_advice(keys)}") from None


def _advice(keys: Exchange) -> str:
    names = ", ".join(keys.removed)
    return f" Let a controller hold one of {names}, with --keep." if names else ""
