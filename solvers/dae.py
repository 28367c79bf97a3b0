"""The form of every model: d conserved/dt = rates and 0 = residuals, on two time scales."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import casadi as ca
import numpy as np

from vanecycle.solvers import pickling
from vanecycle.solvers.storing import Storable

Role = Literal["limit", "assumption", "notice"]


class Inputs(NamedTuple):
    """All that a solve is given. The same parts also hold symbols, or rows of derivatives.

    An implicit time step replaces each averaged d conserved/dt by `rate` (conserved - `anchor`).
    A rate of zero is the steady state.
    """

    parameters: np.ndarray
    time: Any
    relaxation: Any
    rate: Any
    anchor: np.ndarray

    @property
    def vector(self) -> np.ndarray:
        """The parts end to end, as kernels take them and as derivatives are ordered."""
        scalars = self.time, self.relaxation, self.rate
        return np.concatenate([self.parameters, scalars, self.anchor])


@dataclass(frozen=True)
class Level(Storable):
    """The unknowns and equations of one time scale."""

    unknowns: ca.SX
    names: list[str]
    guess: ca.SX
    scale: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    step: np.ndarray  # the longest that Newton's method may take
    conserved: ca.SX
    rates: ca.SX
    residuals: ca.SX
    equations: list[str]  # the names of the conserved quantities' balances, then the residuals'


@dataclass(frozen=True)
class Averages(Storable):
    """Symbols that stand for an integrand's mean over a period or, where `least`, its minimum."""

    symbols: ca.SX
    names: list[str]
    integrands: ca.SX
    least: np.ndarray
    watched: np.ndarray  # held to the tolerance
    between: np.ndarray  # a minimum that is sought between the nodes too


@dataclass(frozen=True)
class Reversals(Storable):
    """Differences d that the equations hold under a signed square root, d/(d² + width²)^¼."""

    shifts: ca.SX  # symbols that are added to them there
    widths: ca.SX


@dataclass(frozen=True)
class Shortcuts(Storable):
    """While all conditions hold, the terms are the same with each symbol 1 as with each 0."""

    symbols: ca.SX
    conditions: ca.SX


class Rings:
    """The rings on one shaft, in which each component ends a period as its successor began."""

    successors: Mapping[str, str]

    def successor(self, name: str) -> str:
        """The name of the same quantity in the next member of its ring."""
        owner = name
        while owner and owner not in self.successors:
            owner = owner.rpartition(".")[0]
        return self.successors[owner] + name[len(owner) :] if owner else name

    def ring(self, name: str) -> list[str]:
        """The same quantity in every member of its ring, from this one on."""
        members = [name]
        while (following := self.successor(members[-1])) != name:
            members.append(following)
        return members

    @cached_property
    def longest_ring(self) -> int:
        return max((len(self.ring(name)) for name in self.successors), default=1)


@dataclass(frozen=True)
class Rotation(Rings, Storable):
    """What varies with one shaft's angle. Switch i is floor((offset + slope angle)/length)."""

    name: str  # of the angle's trace
    angle: ca.SX
    speed: ca.SX
    period: float
    fast: Level
    switches: ca.SX
    switch_offsets: ca.SX
    switch_slopes: ca.SX
    switch_lengths: np.ndarray
    averages: Averages
    reversals: Reversals
    shortcuts: Shortcuts
    # Speed times the conserved quantities; their rates; the residuals; the integrands; and the
    # reversals' differences. Only these hold the shifts and the shortcuts' symbols.
    terms: ca.SX
    successors: Mapping[str, str]  # each component ends a period as its successor began
    readings: list[str]  # the names of those that vary with this angle


@dataclass(frozen=True, eq=False)
class Check(Storable):
    """A margin that must not be negative. `values` holds it, then what the message quotes.

    A limit bounds the design, an assumption tells a true root from a false one, and a notice only
    words a warning.
    """

    name: str
    values: ca.SX
    message: str
    fields: tuple[str, ...]
    fatal: bool
    shaft: int | None  # the rotation with which it varies
    role: Role
    subject: str = ""  # of the message, if it is not the name of the check's component
    scope: str = ""  # of the checks that share this and their message, one speaks for all
    binding: bool | None = None  # whether an optimiser keeps it; None, if its start does

    @property
    def complaint(self) -> tuple[str, str]:
        return self.scope, self.message


@dataclass(frozen=True)
class Dae(Storable):
    """A flattened model: its equations, its named readings and its checks."""

    parameters: ca.SX
    parameter_names: list[str]
    time: ca.SX
    relaxation: ca.SX  # 0 in a result; in a cold start 1 rounds corners, and 2 eases the problem
    slow: Level
    rotations: list[Rotation]
    readings: ca.SX  # every named variable and output
    reading_names: list[str]
    plumbing: set[str]  # readings that only join components
    checks: list[Check]
    offsets: Sequence[int] = ()  # parameters by which a kernel differentiates only on demand

    @cached_property
    def parameter_indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.parameter_names)}

    def __reduce__(self) -> tuple:
        return pickling.reduced(self)
