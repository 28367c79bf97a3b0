"""What a part builds its laws from, and the laws themselves."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from vanecycle.components.language import Expr
from vanecycle.components.plant.media import Edges, Medium

Stated = Literal["liquid", "vapour", "saturated"] | None  # what is known of a point's phase


class Law(NamedTuple):
    """One equation of a plant, `left` = `right`.

    The initialiser judges their difference in multiples of `scale` or, if the law is `wide`,
    their ratio wherever both are well above it. `key` is the input that states a condition.
    """

    name: str
    left: Expr
    right: Expr
    scale: Expr = 1.0
    wide: bool = False
    key: str = ""
    is_size: bool = False  # it ties a flow or a duty to a part's hardware


class Expectation(NamedTuple):
    """What is usual: a `departure`, of the order of one, is near zero.

    It guides the initialiser, ever more weakly. One that is `firm` only says that the departure
    is not negative, and a start that breaks it is not the first choice.
    """

    departure: Expr
    firm: bool = False


@dataclass(eq=False)
class PressureLevel:
    """Junctions that have one pressure, as no part between them changes it."""

    medium: Medium
    boils: bool = False  # its circuit is expected to change phase
    given: Expr = None  # the pressure, if a condition states it
    log_pressure: Expr = None
    pressure: Expr = None


class Point(Protocol):
    """The state of a flow somewhere in a plant."""

    level: PressureLevel
    pressure: Expr
    enthalpy: Expr
    temperature: Expr
    entropy: Expr
    density: Expr
    quality: Expr


class Curve(Protocol):
    """One side's temperature against the share of the heat, which counts from its cold end."""

    phase_changes: Sequence[Expr]  # the shares of its bubble and dew points, if it may have them

    def temperatures(self, shares: Expr) -> Expr: ...


class Kit(ABC):
    """Makes a plant's unknowns. Both kits are asked for the same ones, in the same order."""

    exact: bool
    softness: Expr  # K, by which corners in temperature are rounded
    panels: int  # into which an exchanger's duty is cut
    filling: Expr  # multiplies the flow that each resolved machine's rough law gives
    resolution: Expr  # from 0, where such a machine follows its rough law, to 1
    running: Expr  # 1 in a transient

    @abstractmethod
    def pressurise(self, level: PressureLevel) -> None:
        """Give a level its pressure."""

    @abstractmethod
    def positive(self, meaning: str, unit: str, usual: Expr, lower: float = -float("inf")) -> Expr:
        """An unknown that is positive in any sound solution, and of about the `usual` size."""

    @abstractmethod
    def derived(self, value: Expr, unit: str) -> Expr:
        """An unknown that in a steady state has this `value`. Only the exact kit needs its law."""

    @abstractmethod
    def point(
        self, level: PressureLevel, meaning: str, stated: Stated = None, hint: Expr = None
    ) -> Point:
        """A state of unknown enthalpy. `hint` is about what its temperature will be."""

    def spare_point(self, level: PressureLevel) -> Point:
        """A state that only the sketch has."""
        raise NotImplementedError

    @abstractmethod
    def edges(self, level: PressureLevel) -> Edges: ...

    @abstractmethod
    def curve(self, cold_end: Point, hot_end: Point) -> Curve:
        """Between the two, pressure changes in proportion to the heat."""

    @abstractmethod
    def nozzle_flux(self, upstream: Point, downstream: Point) -> Expr:
        """The mass flow through a square metre of throat."""
