"""The optimiser on a tin can, whose optima have closed forms."""

import itertools
import math
from typing import Literal

import casadi as ca
import numpy as np
import pytest
from scipy.optimize import lsq_linear

from vanecycle.components.language import Component, Limit, Output, Variable
from vanecycle.solvers.errors import InputError, SolveError
from vanecycle.studies.optimize.multipliers import Infeasible
from vanecycle.studies.optimize.nonnegative import nonnegative_fit
from vanecycle.studies.optimize.statement import Objective, OperatingPoint, Range, Statement
from vanecycle.studies.optimize.study import optimize
from vanecycle.systems.description import Length, Number
from vanecycle.systems.problem import Problem, System


class Can(System):
    radius: Length = 0.4
    height: Length = 2.5
    lid_price: Number = 1.0
    walls: int = 1
    squatness: Literal["free", "margin", "warned", "refused"] = "free"  # whether height >= 3 radius
    widest: Length = 100.0  # beyond it the equations have no solution

    def check(self):
        if self.squatness == "refused" and self.height < 3 * self.radius:
            raise InputError("is under three radii.", "height")
        return []

    def build(self):
        return Tin(self)


class Tin(Component):
    def __init__(self, can):
        self._can = can
        self.room = Variable(guess=1.0)

    def equations(self):
        can, r, h = self._can, self._can.radius, self._can.height
        area = 2 * math.pi * r * (r * can.lid_price + h)
        yield "room", self.room**2, can.widest - r
        yield Output("area", area, "m^2")
        yield Output("volume", math.pi * r**2 * h, "m^3")
        yield Output("cost", area + (can.walls - 3.2) ** 2)
        yield Output("ripple", ca.cos(8 * r) - 0.3 * r)
        if can.squatness in ("margin", "warned"):
            yield Limit("slender", h / r - 3, "is too squat.", fatal=can.squatness == "margin")


BOX = {"radius": Range(0.1, 2.0), "height": Range(0.1, 4.0)}
RADIUS = (2 * math.pi) ** (-1 / 3)  # of the least area for unit volume, with height twice it


def least(name="area", can=None, **more):
    stated = {"variables": BOX, "constraints": {"volume": Range(low=1.0)}} | more
    return optimize(Problem(can or Can()), Statement((Objective(name, False),), **stated))


def test_least_can_is_as_high_as_it_is_wide():
    optimum = least()
    assert optimum.design == pytest.approx({"radius": RADIUS, "height": 2 * RADIUS}, rel=3e-3)
    assert optimum.outputs["volume"] >= 1
    assert optimum.start.values == pytest.approx({"radius": 0.4, "height": 2.5})
    assert not optimum.warnings


def test_cost_of_a_constraint_is_the_slope_of_the_optimum():
    (limit,) = least().active
    assert (limit.name, limit.side, limit.limit) == ("volume", "min", 1.0)
    assert limit.cost == pytest.approx(2 / RADIUS, rel=2e-3)


def test_cost_of_a_bound_is_the_slope_of_the_optimum():
    optimum = least(variables=BOX | {"radius": Range(0.1, 0.45)})
    costs = {limit.name: limit.cost for limit in optimum.active}
    assert costs["radius"] == pytest.approx(2 / 0.45**2 - 4 * math.pi * 0.45, rel=1e-3)


def test_equal_limits_hold_an_output_at_one_value():
    optimum = least(constraints={"volume": Range(1.0, 1.0)})
    assert optimum.outputs["volume"] == pytest.approx(1, rel=1e-5)
    assert optimum.design["radius"] == pytest.approx(RADIUS, rel=3e-3)


def test_variable_with_a_slight_effect_still_reaches_its_best():
    optimum = least("cost", variables=BOX | {"lid_price": Range(0.998, 1.002)})
    assert optimum.design["lid_price"] == pytest.approx(0.998)


def test_a_parameter_can_be_the_objective():
    assert least("height").design["height"] == pytest.approx(0.1)


@pytest.mark.parametrize("squatness", ["margin", "warned", "refused"])
def test_optimum_slides_along_the_limit_of_what_can_be_built(squatness):
    optimum = least(can=Can(squatness=squatness))
    radius, height = optimum.design.values()
    assert radius == pytest.approx((3 * math.pi) ** (-1 / 3), rel=1e-3)
    assert height >= 3 * radius
    assert "slender" in repr(optimum.active) or "three radii" in optimum.warnings[0]


def test_limit_that_only_warns_is_crossed_if_allowed_or_already_broken():
    allowed = least(can=Can(squatness="warned"), allow=("slender",))
    broken = least(can=Can(squatness="warned", height=1.0))
    for optimum in (allowed, broken):
        assert optimum.design["radius"] == pytest.approx(RADIUS, rel=3e-3)
        assert "too squat" in optimum.warnings[0]


def test_optimiser_steps_back_from_points_that_do_not_solve():
    optimum = least(can=Can(widest=0.56))
    assert any(math.isnan(step.objective) for step in optimum.history)
    assert optimum.design["radius"] == pytest.approx(RADIUS, rel=3e-3)
    assert not optimum.warnings


def test_optimum_among_points_that_do_not_solve_is_approached_with_a_warning():
    optimum = least(can=Can(widest=0.45))
    assert 0.44 < optimum.design["radius"] <= 0.45
    assert "edge of what can be built and solved" in optimum.warnings[0]


def test_start_that_does_not_solve_is_replaced():
    optimum = least(can=Can(radius=1.9, widest=1.0))
    assert optimum.design["radius"] == pytest.approx(RADIUS, rel=3e-3)
    assert "start differs" in optimum.warnings[0]
    with pytest.raises(SolveError, match="nowhere to start"):
        least(can=Can(widest=0.01))


def test_infeasible_problem_names_only_the_limits_in_conflict():
    constraints = {"volume": Range(low=1.0), "area": Range(high=5.0), "cost": Range(high=99.0)}
    with pytest.raises(Infeasible) as caught:
        least(constraints=constraints)
    assert [missed.limit.name for missed in caught.value.missed] == ["volume", "area"]


def test_whole_numbers_are_enumerated():
    optimum = least("cost", choices={"walls": (1, 2, 3, 4, 5)})
    assert optimum.design["walls"] == 3
    assert optimum.start.values["walls"] == 1
    assert len(optimum.runs) == 5


def test_weighted_points_give_the_optimum_of_the_mean_price():
    points = (
        OperatingPoint("cheap", 3.0, {"lid_price": 1.0}),
        OperatingPoint("dear", 1.0, {"lid_price": 5.0}),
    )
    optimum = least(points=points)
    assert optimum.design["height"] / optimum.design["radius"] == pytest.approx(4, rel=1e-2)
    cheap, dear = (optimum.best.points[name]["area"] for name in ("cheap", "dear"))
    assert optimum.best.objectives["area"] == pytest.approx(0.75 * cheap + 0.25 * dear)


def test_several_starts_find_the_deepest_of_several_minima():
    stated = {"variables": {"radius": Range(0.1, 2.2)}, "constraints": {}}
    shift = math.asin(0.3 / 8)
    optimum = least("ripple", starts=6, **stated)
    assert optimum.design["radius"] == pytest.approx((5 * math.pi + shift) / 8, rel=1e-3)
    assert len({round(run.design["radius"], 1) for run in optimum.runs}) > 1


def test_pareto_front_is_the_least_area_for_each_volume():
    objectives = Objective("area", False), Objective("volume", True)
    box = {"radius": Range(0.2, 1.0), "height": Range(0.4, 2.0)}
    front = optimize(Problem(Can()), Statement(objectives, box, front=6)).front
    area, volume = np.array([list(design.objectives.values()) for design in front]).T
    assert volume == pytest.approx(np.linspace(0.016 * math.pi, 2 * math.pi, 6), rel=1e-3)
    assert area == pytest.approx(3 * (2 * math.pi * volume**2) ** (1 / 3), rel=2e-4)


def test_multipliers_of_dependent_limits_meet_the_conditions_of_a_least_distance():
    normals = np.array([[1.0, 1, 1, 2, 1, 0], [-1, -2, -1, -3, 0, 1], [-2, 0, -2, -2, 0, 0]])
    for gradient in ([954.3404605583289, -753.6196585120645, -708.9503471536186], [-1, 2, 3]):
        weights = nonnegative_fit(normals, np.array(gradient, float))
        left = normals @ weights - gradient
        assert weights.min() >= 0 and (normals.T @ left).min() > -1e-9
        assert weights @ normals.T @ left == pytest.approx(0, abs=1e-6)


def test_a_nonnegative_fit_comes_as_near_as_scipys_with_columns_that_are_nearly_alike():
    rng = np.random.default_rng(0)
    for rows, count, spread in itertools.product((2, 5, 12), (1, 4, 60), (1, 1e-3, 1e-7)):
        columns = rng.normal(size=(rows, 3))[:, rng.integers(3, size=count)]
        columns = (columns + spread * rng.normal(size=columns.shape)) * 10 ** rng.normal(size=count)
        target = rng.normal(size=rows)
        weights = nonnegative_fit(columns, target)
        theirs = lsq_linear(columns, target, (0, np.inf), method="bvls").x.clip(0)
        ours, least = (np.linalg.norm(columns @ each - target) for each in (weights, theirs))
        assert weights.min() >= 0 and ours <= least + 1e-7
