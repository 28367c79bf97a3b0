"""Slow transients: implicit steps of the averaged quantities, with events and sensitivities.

Each stage is one `Solver.advance`, so whatever is angle-resolved stays periodic. The method is
Alexander's three-stage diagonally implicit Runge-Kutta: third order, L-stable and stiffly accurate.
It needs no rates at the start of a step, so parameters may jump between steps.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vanecycle.solvers.continuation import approach, enforce_limits
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.solution import Solution

_GAMMA = 0.43586652150845899942
_NODES = (_GAMMA, (1 + _GAMMA) / 2, 1.0)
_WEIGHTS = (-(6 * _GAMMA**2 - 16 * _GAMMA + 1) / 4, (6 * _GAMMA**2 - 20 * _GAMMA + 5) / 4, _GAMMA)
_TABLEAU = ((), ((1 - _GAMMA) / 2,), _WEIGHTS[:2])
_SECOND_ORDER = (_GAMMA / (1 - _GAMMA), (1 - 2 * _GAMMA) / (1 - _GAMMA), 0.0)
_LEAST_STEP = 1e-6  # of the time since the parameters last jumped
_MOST_STEPS = 5000
_LEAST_STRIDE = 0.1  # of the way to a stage, before a shorter step is tried instead


class Leg(NamedTuple):
    """A stretch of time with constant parameters. Each tangent has a column for each direction."""

    end: float
    parameters: np.ndarray
    end_tangent: np.ndarray
    parameter_tangent: np.ndarray


@dataclass(frozen=True)
class Instant:
    """The state at one time, with its derivatives along some directions."""

    time: float
    solution: Solution
    conserved: np.ndarray
    time_tangent: np.ndarray
    conserved_tangent: np.ndarray
    given_tangent: np.ndarray  # of all that the solution was given
    event: str | None = None  # that ends the transient here

    @classmethod
    def steady(cls, solution: Solution, parameter_tangent: np.ndarray) -> "Instant":
        given = np.zeros((len(solution.given), parameter_tangent.shape[1]))
        given[: len(parameter_tangent)] = parameter_tangent
        tangent = _conserved_tangent(solution, given)
        return cls(0.0, solution, solution.conserved, np.zeros(given.shape[1]), tangent, given)

    def tangents(self, names: Sequence[str]) -> np.ndarray:
        """Of readings, with a row for each."""
        solution = self.solution
        partials = solution.solver.readings.gradients(names)(solution.point, solution.given)[1]
        return _along(solution, partials, self.given_tangent)


@dataclass(frozen=True)
class Stepper:
    """The transient ends where a reading in `events` falls through its level."""

    tolerance: float  # of each step, relative to the greatest size that a quantity has had
    mesh_tolerance: float
    first_step: float
    longest_step: float
    events: Mapping[str, float]

    def run(self, now: Instant, legs: Sequence[Leg], sizes: np.ndarray) -> Iterator[Instant]:
        """The end of every step. `sizes` are the conserved quantities' usual ones."""
        sizes = np.abs(sizes)
        for leg in legs:
            span = leg.end - now.time
            # All steps of a leg stretch with it, so that its end stays on a step's.
            stretch = (leg.end_tangent - now.time_tangent) / (span or math.inf)
            began, step = now.time, self.first_step
            for _ in range(_MOST_STEPS):
                if now.time >= leg.end:
                    break
                least = _LEAST_STEP * (now.time - began + self.first_step)
                then, step = self._accepted(now, leg, step, least, stretch, sizes)
                now = self._at_event(now, then, leg, stretch)
                sizes = np.maximum(sizes, np.abs(now.conserved))
                yield now
                if now.event:
                    return
            else:
                raise SolveError(
                    f"The transient has taken {_MOST_STEPS} steps to reach {now.time:.6g} s. "
                    "Shorten it, or raise its tolerance."
                )

    def _accepted(
        self,
        now: Instant,
        leg: Leg,
        step: float,
        least: float,
        stretch: np.ndarray,
        sizes: np.ndarray,
    ) -> tuple[Instant, float]:
        """One step that meets the tolerance, and the length for the next."""
        growth = 8.0
        while True:
            step, left = min(step, self.longest_step), leg.end - now.time
            end = leg.end if left < 1.05 * step else now.time + step
            step = end - now.time
            try:
                then, error = self._step(now, leg, end, stretch)
                enforce_limits(then.solution)
            except SolveError as failure:
                if step <= least:
                    raise SolveError(f"At {now.time:.6g} s, {failure}") from None
                step, growth = step / 4, 1.0
                continue
            allowed = self.tolerance * np.maximum(sizes, np.abs(then.conserved)) + 1e-300
            excess = float(np.max(np.abs(error) / allowed, initial=1e-9))
            factor = float(np.clip(0.85 * excess ** (-1 / 3), 0.1, growth))
            if excess <= 1 or step <= least:
                return then, step * factor
            step, growth = step * factor, 1.0

    def _step(
        self, now: Instant, leg: Leg, end: float, stretch: np.ndarray
    ) -> tuple[Instant, np.ndarray]:
        """The state at `end`, and the error of the embedded second-order formula.

        `stretch` is the tangent of the step's length, over that length.
        """
        step, solution, count = end - now.time, now.solution, len(now.conserved)
        gains: list[np.ndarray] = []  # each stage's rates times the step
        gain_tangents: list[np.ndarray] = []
        for node, row in zip(_NODES, _TABLEAU, strict=True):
            anchor = now.conserved + _combined(row, gains)
            anchor_tangent = now.conserved_tangent + _combined(row, gain_tangents)
            time, rate = now.time + node * step, 1 / (_GAMMA * step)
            solution = approach(
                solution, leg.parameters, self.mesh_tolerance, _LEAST_STRIDE, time, rate, anchor
            )
            time_tangent = now.time_tangent + node * step * stretch
            # In the order of `Border.given`: parameters, time, relaxation, rate and anchor.
            given = np.vstack(
                [leg.parameter_tangent, time_tangent, 0 * stretch, -rate * stretch, anchor_tangent]
            )
            tangent = _conserved_tangent(solution, given) if stretch.size else np.zeros((count, 0))
            gains.append((solution.conserved - anchor) / _GAMMA)
            gain_tangents.append((tangent - anchor_tangent) / _GAMMA)
        then = Instant(end, solution, solution.conserved, time_tangent, tangent, given)
        return then, _combined(np.subtract(_WEIGHTS, _SECOND_ORDER), gains)

    def _at_event(self, now: Instant, then: Instant, leg: Leg, stretch: np.ndarray) -> Instant:
        """`then`, or the first event on the way to it."""
        for name, level in self.events.items():
            if now.solution[name] > level >= then.solution[name]:
                then = replace(self._located(now, then, leg, stretch, name), event=name)
        return then

    def _located(
        self, now: Instant, then: Instant, leg: Leg, stretch: np.ndarray, name: str
    ) -> Instant:
        """Shorten the step by the secant method, and let its end move with the event."""
        level, earlier = self.events[name], now
        close = 1e-9 * (now.solution[name] - then.solution[name])
        for _ in range(20):
            miss = then.solution[name] - level
            if abs(miss) <= close:
                break
            slope = (then.solution[name] - earlier.solution[name]) / (then.time - earlier.time)
            end = max(then.time - miss / slope, now.time + (then.time - now.time) / 1000)
            earlier, then = then, self._step(now, leg, end, stretch)[0]
        if not stretch.size:
            return then
        longer = self._step(now, leg, then.time, stretch + 1)[0]  # tangents are linear in it
        held, moved = then.tangents([name])[0], longer.tangents([name])[0]
        return self._step(now, leg, then.time, stretch - held / (moved - held))[0]


def _combined(weights: Sequence[float] | np.ndarray, terms: Sequence[np.ndarray]) -> np.ndarray:
    return sum((weight * term for weight, term in zip(weights, terms, strict=True)), np.zeros(()))


def _conserved_tangent(solution: Solution, given_tangent: np.ndarray) -> np.ndarray:
    return _along(solution, solution.balances[1][: len(solution.conserved)], given_tangent)


def _along(solution: Solution, partials: np.ndarray, given_tangent: np.ndarray) -> np.ndarray:
    """The tangents of the functions that have these partial derivatives."""
    columns = np.flatnonzero(given_tangent.any(axis=1))
    return solution.total(partials, columns) @ given_tangent[columns]
