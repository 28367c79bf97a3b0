"""A warm start keeps its mesh only while the reported error still bounds the true one."""

from dataclasses import replace

import numpy as np
import pytest

import vanecycle
from vanecycle.solvers.newton import Box, DenseSystem
from vanecycle.solvers.periodic.broyden import broyden

PORTS = [f"machine.{port}.{edge}" for port in ("inlet", "outlet") for edge in ("start", "end")]
WATCHED = "mass_flow", "indicated_power"


def scaled(problem, factors):
    return problem.set({path: by * problem.parameters[path] for path, by in factors.items()})


def distance(outcome, other):
    return max(abs(outcome.outputs[name] / other.outputs[name] - 1) for name in WATCHED)


def true_error(outcome):
    return distance(
        outcome, replace(outcome.problem, tolerance=outcome.problem.tolerance / 100).solve()
    )


def keeps_estimate(outcome, start):
    return outcome.solution.periodic.estimate is start.solution.periodic.estimate


@pytest.fixture(scope="module")
def start():
    return vanecycle.load("vane-air-1500").problem.solve()


@pytest.mark.parametrize("path", PORTS)
def test_a_mesh_follows_a_port_that_moves_by_one_per_cent_and_its_error_holds(start, path):
    warm = scaled(start.problem, {path: 1.01}).solve(start)
    assert keeps_estimate(warm, start)
    assert true_error(warm) <= warm.solution.error <= warm.problem.tolerance


def test_many_small_steps_do_not_carry_an_estimate_further_than_one_long_step_would(start):
    outcome = start
    for _ in range(12):
        outcome = scaled(outcome.problem, {"machine.outlet.start": 0.995}).solve(outcome)
    assert not keeps_estimate(outcome, start)
    assert true_error(outcome) <= outcome.solution.error


def test_a_tighter_tolerance_is_met_from_a_looser_start(start):
    tight = replace(start.problem, tolerance=1e-5).solve(start)
    assert true_error(tight) <= tight.solution.error <= 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(("name", "tolerance"), [("vane-air-1500", 2e-4), ("vane-r245fa", 2e-5)])
def test_along_a_random_walk_the_reported_error_bounds_the_true_one(name, tolerance):
    rng = np.random.default_rng(7)
    outcome = replace(vanecycle.load(name).problem, tolerance=tolerance).solve()
    spreads = dict.fromkeys(PORTS, 0.006) | {"shaft.speed": 0.04, "exhaust.pressure": 0.04}
    kept = []
    for _ in range(12):
        factors = {path: np.exp(spread * rng.normal()) for path, spread in spreads.items()}
        before, outcome = outcome, scaled(outcome.problem, factors).solve(outcome)
        kept.append(keeps_estimate(outcome, before))
        assert true_error(outcome) <= outcome.solution.error <= outcome.problem.tolerance
    assert any(kept) or tolerance < 2e-4


def cubic_system():
    def function(x):
        return x + x**3 - [2, 10], np.diag(1 + 3 * x**2)

    return DenseSystem(function, Box(*np.outer([1, -np.inf, np.inf, 1], [1, 1])))


def test_broydens_method_finds_a_root_with_the_jacobian_of_another_point():
    system = cubic_system()
    inverse = system.linearise(np.array([1.3, 1.9]))[1]
    assert broyden(system, np.array([1.1, 2.1]), 1e-9, inverse) == pytest.approx([1, 2], abs=1e-9)


def test_broydens_method_gives_up_with_a_jacobian_that_leads_away():
    assert broyden(cubic_system(), np.array([1.1, 2.1]), 1e-9, lambda left: -left / 10) is None
