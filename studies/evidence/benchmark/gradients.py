"""What exact gradients cost, and what they save an optimiser."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from CoolProp.CoolProp import PropsSI
from scipy.optimize import minimize

from vanecycle.studies.evidence.benchmark import baseline
from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import Bench, compiled, interleaved, medians, timed
from vanecycle.studies.optimize.statement import Statement
from vanecycle.systems.problem import Problem

_PARAMETERS = 20
_GOAL = "isentropic_efficiency"
_STEP = 1e-3  # of a variable's range: well above the tight baseline's noise


def gradients(bench: Bench) -> Iterator[Metric]:
    for name in ("vane-air-1500", "dexpand"):
        yield _gradient(name, bench.problem(name), bench.repeats)
    yield _optimisation(bench)


def _gradient(name: str, problem: Problem, repeats: int) -> Metric:
    paths = list(problem.parameters)[:_PARAMETERS]
    problem.solve().jacobian([_GOAL], paths)
    solves, slopes, outcomes = [], [], []
    note = compiled([problem])
    for _ in range(repeats):  # on a new solution each time, as one keeps its factors
        solves.append(timed(lambda: outcomes.append(problem.solve())))
        slopes.append(timed(partial(outcomes.pop().jacobian, [_GOAL], paths)))
    return Metric(
        f"the gradient of {name} by {len(paths)} parameters: time over a cold solve's",
        Target(high=0.25),
        list(np.divide(slopes, solves)),
        medians({"gradient": slopes, "solve": solves}),
        note=note,
    )


def _optimisation(bench: Bench) -> Metric:
    """The baseline takes a minute, so it runs once, between two sets of ours."""
    case, found = bench.load("optimize-ports", {}), []
    optimum = case.optimize()
    note = compiled([case.problem])
    before = interleaved({"ours": case.optimize}, bench.repeats - bench.repeats // 2)["ours"]
    theirs = timed(lambda: found.append(by_differences(case.problem, optimum.statement)))
    ours = [*before, *(timed(case.optimize) for _ in range(bench.repeats // 2))]
    efficiency, solves = found[0]
    return Metric(
        "optimize-ports: speed over SLSQP's with finite differences on the tight baseline",
        Target(low=50),
        [theirs / seconds for seconds in ours],
        medians({"ours": ours, "baseline": theirs}),
        error=abs(optimum.outputs[_GOAL] - efficiency),
        note=f"{optimum.solves} solves against {solves}; the error is between the optima; {note}",
    )


def by_differences(problem: Problem, statement: Statement) -> tuple[float, int]:
    """The baseline's best efficiency at the least power allowed, and the solves that it took."""
    paths = list(statement.variables)
    low, high = np.array([(span.low, span.high) for span in statement.variables.values()]).T
    least, drop = statement.constraints["indicated_power"].low, _drop(baseline.case_of(problem))

    @cache
    def solved(*shares: float) -> dict[str, float]:
        design = dict(zip(paths, low + (high - low) * shares, strict=True))
        return baseline.solve(baseline.case_of(problem.set(design)), tight=True)

    found = minimize(
        lambda x: -solved(*x)["indicated_power"] / (solved(*x)["mass_flow"] * drop),
        (np.array([problem.parameters[path] for path in paths]) - low) / (high - low),
        method="SLSQP",
        bounds=[(0, 1)] * len(paths),
        constraints={"type": "ineq", "fun": lambda x: solved(*x)["indicated_power"] / least - 1},
        options={"eps": _STEP, "ftol": 1e-5, "maxiter": 30},
    )
    return -float(found.fun), solved.cache_info().misses


def _drop(case: baseline.Case) -> float:
    """The isentropic drop in enthalpy."""
    supply = "P", case.supply_pressure, "T", case.supply_temperature, case.fluid
    enthalpy, entropy = PropsSI("H", *supply), PropsSI("S", *supply)
    return enthalpy - PropsSI("H", "P", case.exhaust_pressure, "S", entropy, case.fluid)
