"""The integral of a rate over a transient."""

from vanecycle.components.language import Component, Equations, Expr, Output, Variable, der


class Integrator(Component):
    """The integral of a `rate` while `running` is 1. At 0 it is zero, for a steady state.

    A time step's error in it is judged by what the `usual` rate would sum to.
    """

    def __init__(self, rate: Expr, usual: Expr, running: Expr, unit: str, nominal: float) -> None:
        self._rate, self._usual, self._running = rate, usual, running
        self.total = Variable(unit, guess=0.0, nominal=nominal, averaged=True)

    def equations(self) -> Equations:
        rate = self._running * self._rate - (1 - self._running) * self.total
        yield "total", der(self.total), rate
        yield Output("usual_rate", self._usual)
