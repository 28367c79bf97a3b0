"""Steady models beyond the size of one section, and the ways to start them."""

import math
import pickle

import casadi as ca
import pytest

from vanecycle import modelling as vm
from vanecycle.solvers import border, linear
from vanecycle.solvers.errors import SolveError

COUNT = 150


class Chain(vm.Component):
    """Each square exceeds the last by `gain`. Only the guesses choose the negative roots.

    As a `loop`, the gain follows from the sum of the squares, so all is one block.
    """

    def __init__(self, loop):
        self.total, self.loop = vm.Parameter(COUNT * (COUNT + 1) / 2), loop
        self.gain = vm.Variable(guess=1.2)
        self.x = [vm.Variable(guess=-1.0)]
        while len(self.x) < COUNT:
            self.x.append(vm.Variable(guess=self.x[-1] - 0.05))

    def equations(self):
        for index, (before, x) in enumerate(zip([0, *self.x], self.x, strict=False)):
            yield f"square_{index}", x**2, before**2 + self.gain
        squares = sum(x**2 for x in self.x) if self.loop else self.gain * COUNT * (COUNT + 1) / 2
        yield "total", squares, self.total


@pytest.fixture(scope="module", params=[False, True], ids=["open", "loop"])
def chain(request):
    model = vm.Model(Chain(request.param))
    return model, model.solve()


def test_cold_start_and_gradients_have_the_closed_form(chain):
    model, solution = chain
    assert solution.point[1:] == pytest.approx([-math.sqrt(n + 1) for n in range(COUNT)])
    last, slope = f"x.{COUNT - 1}", -math.sqrt(COUNT) / 2 / model.parameters["total"]
    for mode in ("forward", "adjoint"):
        found = pickle.loads(pickle.dumps(solution)).jacobian([last], ["total", "total"], mode)
        assert found[0] == pytest.approx([slope, slope])


def test_a_small_change_needs_no_new_factors(chain, monkeypatch):
    model, solution = chain
    total = model.parameters["total"]
    warm = model.solve({"total": 1.01 * total}, start=solution)
    monkeypatch.delattr(linear.SparseInverse, "__init__")
    for start in (solution, warm):
        assert model.solve({"total": 0.99 * total}, start=start)["x.0"] == pytest.approx(
            -math.sqrt(0.99), rel=1e-10
        )


def test_start_values_near_the_solution_are_solved_at_once(chain, monkeypatch):
    model, _ = chain
    monkeypatch.delattr("vanecycle.solvers.solver.settle")
    start = {f"x.{n}": -1.01 * math.sqrt(n + 1) for n in range(0, COUNT, 2)}
    assert model.solve(start=start)["x.3"] == pytest.approx(-2)


def test_a_large_model_with_no_solution_names_an_equation(chain):
    model, solution = chain
    with pytest.raises(SolveError, match="would not close: (square|total)"):
        model.solve({"total": -1.0}, start=solution)


def test_old_factors_are_not_fooled_by_an_equation_that_has_shrunk():
    class Scaled(vm.Component):
        def __init__(self):
            self.size, self.target = vm.Parameter(1.0), vm.Parameter(1.0)
            self.x = vm.Variable(guess=0.0)

        def equations(self):
            yield "x", self.size * ca.sinh(self.x - self.target), 0

    model = vm.Model(Scaled())
    assert model.solve({"size": 1e-14, "target": 1.2}, start=model.solve())["x"] == pytest.approx(
        1.2
    )


def test_a_shaft_may_sit_in_the_middle_of_a_large_model():
    class Turning(Chain):
        def __init__(self):
            super().__init__(loop=False)
            self.shaft, self.load = vm.Shaft(), vm.Dynamometer(1.0)
            self.lag = vm.Variable(guess=0.0)
            self.after = [vm.Variable(guess=1.0, averaged=True) for _ in range(border._SECTION + 9)]
            self.last = vm.Variable(averaged=True)
            vm.connect(self.shaft.drive, self.load.drive)

        def equations(self):
            yield from super().equations()
            yield "last", self.last, self.x[-1]
            signal = self.last * (1 + ca.sin(self.shaft.flange.angle))
            yield "lag", vm.der(self.lag), signal - self.lag
            average = vm.mean(self.lag)
            for index, each in enumerate(self.after):
                yield f"after_{index}", each**2, index - average

    model = vm.Model(Turning())
    solution, expected = model.solve(), math.sqrt(130 + math.sqrt(COUNT))
    assert solution["after.130"] == pytest.approx(expected)
    slope = math.sqrt(COUNT) / 4 / model.parameters["total"] / expected
    assert solution.jacobian(["after.130"], ["total"]).item() == pytest.approx(slope)
