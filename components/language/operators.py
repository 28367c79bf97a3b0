"""Operators of time and angle. Each stands in as a symbol until flattening gives it its meaning."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

import casadi as ca

from vanecycle.components.language.symbols import Expr, Variable, symbol
from vanecycle.solvers.errors import ModelError

_NEVER_AGAIN = 1e6  # rad: a step is a sawtooth too long to come round


class Derivative(NamedTuple):
    symbol: ca.SX
    argument: ca.SX


class Average(NamedTuple):
    symbol: ca.SX
    argument: ca.SX
    least: bool
    watched: bool
    between: bool = False


Operator = Derivative | Average


class Switch(NamedTuple):
    """Its symbol is floor(argument / length), held constant between two events."""

    symbol: ca.SX
    argument: ca.SX
    length: float


class Reversal(NamedTuple):
    symbol: ca.SX
    argument: ca.SX
    width: ca.SX


class Lag(NamedTuple):
    """A `state` whose derivative, `rate`, makes it follow `argument` at the pace of `speed`."""

    state: Variable
    rate: ca.SX
    argument: ca.SX
    speed: Expr


@dataclass
class Turning:
    """One shaft's angle. Its `owner` is the dotted name of the component that asked for it."""

    angle: ca.SX
    speed: Expr
    period: float
    owner: str = ""


@dataclass
class Record:
    """The operators that one model's equations have used."""

    time: ca.SX = field(default_factory=lambda: symbol("time"))
    relaxation: ca.SX = field(default_factory=lambda: symbol("relaxation"))
    rotations: list[Turning] = field(default_factory=list)
    derivatives: dict[int, Derivative] = field(default_factory=dict)
    averages: list[Average] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)
    reversals: list[Reversal] = field(default_factory=list)
    lags: list[Lag] = field(default_factory=list)
    # Each derivative's name and argument, where flattening took it by the angle or the time alone.
    motions: list[tuple[str, ca.SX]] = field(default_factory=list)
    resolved: bool = False  # the equations are stated for time that is resolved by angle

    def operators(self, derivatives: int = 0, averages: int = 0) -> list[Operator]:
        """The derivatives and the averages, but for so many of the first."""
        return [*list(self.derivatives.values())[derivatives:], *self.averages[averages:]]


RECORD: ContextVar[Record] = ContextVar("record")
_FALLING = ContextVar("falling", default=False)


def _record(operator: str) -> Record:
    record = RECORD.get(None)
    if record is None:
        raise ModelError(f"{operator}() can be used only while a component's equations() runs.")
    return record


def der(quantity: Expr) -> Expr:
    """The rate of change in time. Give it the conserved quantity: `der(mass * energy)`."""
    quantity = ca.SX(quantity)
    known = _record("der").derivatives
    return known.setdefault(quantity.element_hash(), Derivative(symbol("der"), quantity)).symbol


def mean(quantity: Expr, watched: bool = True) -> Expr:
    """The average over one period of the shaft that `quantity` turns with.

    Sum over a ring first, to get that of a whole turn. The mesh is refined until every `watched`
    mean meets the tolerance. In time that is resolved by angle, it is `quantity` at that instant.
    """
    average = Average(symbol("mean"), ca.SX(quantity), False, watched)
    _record("mean").averages.append(average)
    return average.symbol


def least(quantity: Expr) -> Expr:
    """The lowest value at any node of one period; in resolved time, `quantity` at that instant."""
    average = Average(symbol("least"), ca.SX(quantity), True, False)
    _record("least").averages.append(average)
    return average.symbol


def greatest(quantity: Expr) -> Expr:
    """The highest value in one period, between the nodes too, of what jumps only at events."""
    average = Average(symbol("least"), -ca.SX(quantity), True, False, True)
    _record("greatest").averages.append(average)
    return -average.symbol


def resolved_in_time() -> bool:
    """Whether the equations are being stated for a march through the shaft's turns in time.

    A `mean` evens out no pulse there, so a component that relies on it must store the pulses.
    """
    return _record("resolved_in_time").resolved


def lagged(average: Expr, speed: Expr) -> Expr:
    """`average` itself; in resolved time, a slow state that follows it with a lag of one turn.

    Use it where a law takes the size or a power of a mean, which its pulses would inflate.
    """
    record = _record("lagged")
    if not record.resolved:
        return average
    state = Variable(getattr(average, "unit", ""), nominal=getattr(average, "nominal", 1.0))
    record.lags.append(Lag(state, der(state), ca.SX(average), speed))
    return state


def turns(angle: Expr, length: float = 2 * math.pi) -> Expr:
    """floor(`angle` / `length`), with a mesh point on the jump that moves with the parameters.

    The argument must rise in proportion to the shaft's angle, by at most `length` in a period.
    """
    switch = Switch(symbol("turns"), ca.SX(-angle if _FALLING.get() else angle), length)
    _record("turns").switches.append(switch)
    return -1 - switch.symbol if _FALLING.get() else switch.symbol


@contextmanager
def falling() -> Iterator[None]:
    """Within this, the arguments of `turns`, `wrap` and `step` fall as the shaft's angle rises."""
    token = _FALLING.set(True)
    try:
        yield
    finally:
        _FALLING.reset(token)


def wrap(angle: Expr, length: float = 2 * math.pi) -> Expr:
    """`angle` modulo `length`, with a mesh point on the jump, as for `turns`."""
    return angle - length * turns(angle, length)


def step(angle: Expr) -> Expr:
    """0 while `angle` is negative, then 1, with a mesh point on the jump, as for `turns`."""
    return 1 + turns(angle, _NEVER_AGAIN)


def smoothing(final: Expr, relaxed: Expr) -> Expr:
    """A positive width that is `final` in every result, and about `relaxed` in a cold start."""
    return final * ca.exp(ca.fmin(_record("smoothing").relaxation, 1) * ca.log(relaxed / final))


def easing(most: float) -> Expr:
    """A factor that is 1 in every result, and up to `most` where a hard cold start sets out."""
    return ca.exp(ca.fmax(_record("easing").relaxation - 1, 0) * ca.log(most))


def reversing(difference: Expr, width: Expr) -> Expr:
    """`difference` itself, marked as the d of a law that goes as d/(d² + `width`²)^¼.

    Derivatives are then integrated accurately across the spike in that law's slope at d = 0.
    """
    reversal = Reversal(symbol("shift"), ca.SX(difference), ca.SX(width))
    _record("reversing").reversals.append(reversal)
    return difference + reversal.symbol


def time() -> Expr:
    """The time of a transient; 0 in a steady or periodic solution."""
    return _record("time").time


def rotation(speed: Expr, period: float) -> Expr:
    """A new angle, from 0 to `period`, that turns at `speed` and is resolved on its own mesh."""
    turning = Turning(symbol("angle"), speed, period)
    _record("rotation").rotations.append(turning)
    return turning.angle
