"""What a step of the optimiser costs on a real machine in its cycle."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from vanecycle.studies.evidence.benchmark.rows import Metric, Target
from vanecycle.studies.evidence.benchmark.timing import Bench, compiled, medians, timed
from vanecycle.studies.optimize.result import Optimum
from vanecycle.studies.optimize.statement import Statement
from vanecycle.studies.optimize.study import optimize
from vanecycle.systems.problem import Problem


def steps(bench: Bench, name: str = "venus") -> Iterator[Metric]:
    """The error is between the last step's objective and a cold solve's of the optimum."""
    case = bench.load(name, {})
    problem, statement = case.problem, case.optimize().statement
    note, stepping, cold = compiled([problem]), [], []
    for _ in range(bench.repeats):
        optimum, seconds = _mean_step(problem, statement)
        stepping.append(seconds)
        cold.append(timed(problem.solve))
    yield Metric(
        f"a step of the optimiser on {name}, with its gradient: time over a cold solve's",
        Target(high=1 / 3),
        list(np.divide(stepping, cold)),
        medians({"step": stepping, "cold solve": cold}),
        error=abs(optimum.history[-1].objective / optimum.outputs[statement.names[0]] - 1),
        note=f"the mean of {len(optimum.history) - 1} steps; {note}",
    )


def _mean_step(problem: Problem, statement: Statement) -> tuple[Optimum, float]:
    """From one solved and differentiated design to the next, so with the choice of the step."""
    moments: list[float] = []
    optimum = optimize(problem, statement, lambda _: moments.append(perf_counter()))
    return optimum, float(np.diff(moments).mean())
