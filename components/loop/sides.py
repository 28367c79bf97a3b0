"""One side of a heat exchanger: its temperature against the share of the heat passed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Component, Equations, Expr, Variable, parameter
from vanecycle.components.phase import phase_proof

_NARROWEST = 1e-9  # of the duty: a piece that has vanished


class Knot(NamedTuple):
    """A point of a side. The `share` of the duty counts from the exchanger's cold end."""

    share: Expr
    temperature: Expr
    slope: Expr  # of the temperature by the share


class Piece(NamedTuple):
    """A cubic between two knots, or a line where it is not `curved`."""

    start: Knot
    end: Knot
    curved: Expr = 1

    def rise(self, shares: Expr) -> Expr:
        """Above the start: nothing before the piece, and its whole rise after it."""
        start, end = self.start, self.end
        width, rise = end.share - start.share, end.temperature - start.temperature
        along = clip((shares - start.share) / ca.fmax(width, _NARROWEST), 0, 1)
        first, last = (
            self.curved * (ca.fmin(width * knot.slope, 3 * rise) - rise) for knot in (start, end)
        )
        return along * (rise + (1 - along) * (first - along * (first + last)))


def pieces(knots: Sequence[Knot]) -> list[Piece]:
    return [Piece(*pair) for pair in pairwise(knots)]


def along(curve: Sequence[Piece], shares: Expr) -> Expr:
    return sum((piece.rise(shares) for piece in curve), curve[0].start.temperature)


class Side(Component):
    """Takes `heat` from an exchanger; a hot side's is negative."""

    heat: Variable
    phase_changes: Sequence[Expr] = ()  # the shares of the bubble and the dew point

    def temperatures(self, shares: Expr) -> Expr:
        raise NotImplementedError

    @property
    def coldness(self) -> Expr:
        """The entropy that it gains with each joule: one over its mean temperature."""
        raise NotImplementedError


def coldness_between(entering: Any, leaving: Any) -> Expr:
    """The `coldness` of a side with these two states at its ends."""
    gain = leaving.enthalpy - entering.enthalpy
    exact = (leaving.entropy - entering.entropy) / gain
    return ca.if_else(ca.fabs(gain) > 1, exact, 1 / entering.temperature)


class Isothermal(Side):
    """So large, or so well stirred, that it has one temperature: an ambient, or a bath."""

    def __init__(self, temperature: Expr) -> None:
        self.temperature, self.heat = parameter(temperature, "K"), Variable("W")

    def temperatures(self, shares: Expr) -> Expr:
        return self.temperature * ca.DM.ones(shares.numel())

    @property
    def coldness(self) -> Expr:
        return 1 / self.temperature


class OnIsobar(Component):
    """One phase at a pressure and a temperature. Only its density is sought.

    It must prove to be in the phase of equilibrium. A knot of a zone is told instead whether it
    `is_liquid`, as it may be a little metastable, and counts only while its zone `exists`.
    """

    def __init__(
        self,
        fluid: Fluid,
        pressure: Expr,
        temperature: Expr,
        density: Expr,
        is_liquid: bool | None = None,
        exists: Expr = 1,
    ) -> None:
        self.log_density = Variable(guess=ca.log(density), step=0.5)
        self._fluid, self._pressure, self._temperature = fluid, pressure, temperature
        self._is_liquid, self._exists = is_liquid, exists
        self.found = fluid.single_phase(ca.exp(self.log_density), temperature)

    def equations(self) -> Equations:
        yield "pressure", self.found.pressure, self._pressure
        fluid, temperature, is_liquid = self._fluid, self._temperature, self._is_liquid
        if fluid.critical_temperature is None:
            return
        if is_liquid is None:
            is_liquid = self._pressure > fluid.saturation(temperature).pressure
        branch, *_ = phase_proof(
            fluid, ca.exp(self.log_density), temperature, self.found, is_liquid
        )
        yield replace(branch, margin=ca.if_else(self._exists, branch.margin, 1))
