"""A guess may call a CasADi function that is not inlined; an equation may not."""

import math
import pickle

import casadi as ca
import pytest

from vanecycle.components.language import Component, Parameter, Variable, der, mean, rotation
from vanecycle.components.language.model import Model
from vanecycle.solvers.errors import ModelError

X = ca.SX.sym("x")
ESTIMATE = ca.Function("estimate", [X], [-X / 2, X + 1], {"never_inline": True})


class Roots(Component):
    """Only the guesses choose the negative root, and then the positive one."""

    def __init__(self):
        self.square = Parameter(9.0)
        self.first = Variable(guess=ESTIMATE(self.square)[0])
        self.second = Variable(guess=ESTIMATE(self.first)[0])

    def equations(self):
        yield "first", self.first**2, self.square
        yield "second", self.second**2, -self.first


class Turning(Roots):
    def __init__(self):
        super().__init__()
        self.lag = Variable(guess=ESTIMATE(self.first)[1])
        self.follower = Variable(guess=ESTIMATE(self.lag)[0])
        self.average = Variable(averaged=True)

    def equations(self):
        yield from super().equations()
        yield "lag", der(self.lag), self.second + ca.sin(rotation(1.0, 2 * math.pi)) - self.lag
        yield "follower", self.follower**3 + self.follower, self.lag
        yield "average", self.average, mean(self.lag)


def test_a_called_guess_chooses_the_root():
    solution = pickle.loads(pickle.dumps(Model(Roots()).solver)).solve([9.0])
    assert (solution["first"], solution["second"]) == pytest.approx((-3, math.sqrt(3)))


def test_an_angle_resolved_guess_may_call_too():
    assert Model(Turning()).solve()["average"] == pytest.approx(math.sqrt(3), rel=1e-4)


def test_an_equation_may_not_call():
    class Calling(Roots):
        def equations(self):
            yield "first", self.first, ESTIMATE(self.square)[0]
            yield "second", self.second, 1

    with pytest.raises(ModelError, match="calls 'estimate'"):
        Model(Calling())
