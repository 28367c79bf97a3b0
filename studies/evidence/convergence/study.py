"""The convergence study: draw random designs, solve each from cold, and verify it."""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import repeat
from multiprocessing import get_context
from typing import Literal, NamedTuple

from vanecycle.solvers.errors import InputError, LimitError, SolveError
from vanecycle.solvers.native.toolchain import no_compiler
from vanecycle.studies.evidence.convergence import checks
from vanecycle.studies.evidence.convergence.cycles import CycleFamily
from vanecycle.studies.evidence.convergence.duties import Document
from vanecycle.studies.evidence.convergence.machines import MachineFamily
from vanecycle.studies.evidence.convergence.plants import PlantFamily
from vanecycle.systems.catalogue import system_type
from vanecycle.systems.problem import Outcome, Problem

FAMILY_SIZE = 10
_REDRAWS = 50

Family = MachineFamily | CycleFamily | PlantFamily
Kind = Literal["machines", "cycles", "plants"]
_FAMILIES: dict[Kind, tuple[type[Family], object]] = {  # each with its word in the seed
    "machines": (MachineFamily, False),
    "cycles": (CycleFamily, True),
    "plants": (PlantFamily, "plant"),
}
Verdict = Literal["solved", "beyond a limit", "failed", "wrong"]


@dataclass(frozen=True)
class Trial:
    """One draw's result. One "beyond a limit" converged, and its solution was then refused."""

    number: int
    family: str
    verdict: Verdict
    seconds: float
    redraws: int = 0  # of designs that were refused as input
    reason: str = ""
    estimate: float | None = None  # of the error
    error: float | None = None  # against a much finer solution
    marched: float | None = None  # the difference from marching in time
    cautions: tuple[str, ...] = ()  # the kinds of limit that it was warned of
    warm: tuple[float, ...] = ()  # the differences of solves that start from other draws
    boundary: float | None = None  # the energy imbalance, by CoolProp


class Draw(NamedTuple):
    family: Family
    document: Document
    redraws: int


def draw(seed: int, number: int, kind: Kind = "machines") -> Draw:
    """A seeded random design. One that is refused as input, before any solve, is redrawn."""
    family_type, word = _FAMILIES[kind]
    family = family_type.draw(random.Random(f"{seed} {word} family {number // FAMILY_SIZE}"))
    rng = random.Random(f"{seed} {word} member {number}")
    for redraws in range(_REDRAWS):
        try:
            document = family.member(rng)
            _require_buildable(posed(document))
        except InputError as error:
            refusal = error
        else:
            return Draw(family, document, redraws)
    raise InputError(f"No buildable {family} was drawn: {refusal}")


def posed(document: Document) -> Problem:
    document = {key: table for key, table in document.items() if key != "swaps"}
    return Problem(system_type(document).model_validate(document))


def _require_buildable(problem: Problem) -> None:
    problem.system.check()
    solver, parameters = problem.model.solver, problem.model.vector(problem.parameters)
    solver.checks.refuse_parameters(solver.border.inputs(parameters))


def trials(
    seed: int,
    count: int,
    kind: Kind,
    refine_every: int,
    march_every: int,
    warm_every: int,
    workers: int = 1,
) -> Iterator[Trial]:
    """Run the trials. Every so many are also refined, marched, or solved warm; 0 is none."""
    numbers = range(count)
    refined, marched = (
        [every > 0 and number % every == 0 for number in numbers]
        for every in (refine_every, march_every)
    )
    arguments = repeat(seed), numbers, repeat(kind), refined, marched, repeat(warm_every)
    if workers == 1:
        yield from map(trial, *arguments)
        return
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        yield from pool.map(trial, *arguments, chunksize=FAMILY_SIZE)


@no_compiler()  # a family is done with before its kernels would be ready
def trial(
    seed: int,
    number: int,
    kind: Kind,
    refine: bool = False,
    march: bool = False,
    warm_every: int = 0,
) -> Trial:
    """Solve a draw from cold and check it; if asked, also much finer, by marching, and warm."""
    found, outcome = _from_cold(seed, number, kind)
    if outcome is None:
        return found
    faults = list(checks.faults(outcome))
    for other in _warm_starts(number, outcome, warm_every):
        if start := _from_cold(seed, other, kind)[1]:
            found = replace(found, warm=(*found.warm, checks.warm_difference(outcome, start)))
            if not found.warm[-1] <= checks.same_root(outcome):
                faults.append(f"from number {other}, a warm solve ends {found.warm[-1]:.2g} away")
    found = replace(found, boundary=checks.boundary_imbalance(outcome))
    if not (found.boundary or 0) <= checks.BOUNDARY:
        faults.append(f"by CoolProp, energy is out by {found.boundary:.1e}")
    if faults:
        return replace(found, verdict="wrong", reason="; ".join(faults))
    if outcome.solution.periodic is None:
        return found
    if refine:
        found = replace(found, estimate=outcome.solution.error, error=checks.true_error(outcome))
    if march:
        found = replace(found, marched=checks.marched_difference(outcome))
    return found


def _warm_starts(number: int, outcome: Outcome, every: int) -> list[int]:
    """Draws to start from: all others of the family or, as a resolved machine is slow, one."""
    first = number - number % FAMILY_SIZE
    if every and outcome.solution.periodic is None:
        return [other for other in range(first, first + FAMILY_SIZE) if other != number]
    return [number - 1] if every and number % every == 0 and number > first else []


@lru_cache(maxsize=FAMILY_SIZE)  # each answer is a warm start for the rest of its family
def _from_cold(seed: int, number: int, kind: Kind) -> tuple[Trial, Outcome | None]:
    family, document, redraws = draw(seed, number, kind)
    problem, began = posed(document), time.process_time()
    try:
        if not isinstance(family, MachineFamily) and family.mode not in ("states", "design"):
            problem = posed(family.in_its_mode(document, problem.solve()))
            _require_buildable(problem)
            began = time.process_time()
        outcome = problem.solve()
    except SolveError as error:
        verdict: Verdict = "beyond a limit" if isinstance(error, LimitError) else "failed"
        seconds = time.process_time() - began
        return Trial(number, str(family), verdict, seconds, redraws, str(error)), None
    found = Trial(number, str(family), "solved", time.process_time() - began, redraws)
    broken = (name for name, margin in outcome.solution.cautions.items() if margin < 0)
    cautions = tuple(sorted({name.rpartition(".")[2] for name in broken}))
    return replace(found, cautions=cautions), outcome
