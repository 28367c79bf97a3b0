"""A passage that takes or gives heat, with what it stores of heat and fluid in a transient."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, Output, der, parameter
from vanecycle.components.plant.curves import SideCurve, ZonedSide
from vanecycle.components.plant.holdup import (
    SLIP_EXPONENTS,
    Chords,
    Contents,
    VoidFraction,
    evenly_heated,
    held,
)
from vanecycle.components.plant.kit import Curve, Expectation, Kit, Law, Point, Stated
from vanecycle.components.plant.part import Expectations, Laws
from vanecycle.components.plant.passage import LossyPassage
from vanecycle.components.plant.profile import HeatProfile
from vanecycle.solvers.errors import ModelError


class HeatPassage(LossyPassage):
    """One side of an exchanger. `heat_flow` is what its fluid takes up.

    Its metal has a `heat_capacity`, at the temperature of boiling if it boils its fluid, and
    otherwise at that of its outlet. Its `volume` lies along its area, and the wet part of it holds
    what the `void_fraction` says, "homogeneous" or "zivi". `liquid_coefficient` and
    `vapour_coefficient` replace the overall coefficient where its fluid is in that phase.

    Coefficients hold at the `rated_flow`, and go as the flow to the `flow_exponent`, or to the
    `liquid_exponent` or `vapour_exponent` in those zones.
    """

    kind, heated, reversible = "side", True, False

    def __init__(
        self,
        fluid: Any = None,
        *,
        heat_capacity: Expr | None = None,
        volume: Expr | None = None,
        liquid_coefficient: Expr | None = None,
        vapour_coefficient: Expr | None = None,
        void_fraction: VoidFraction | None = None,
        flow_exponent: Expr | None = None,
        liquid_exponent: Expr | None = None,
        vapour_exponent: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        self.flow_exponent = parameter(flow_exponent)
        self.liquid_exponent = parameter(liquid_exponent)
        self.vapour_exponent = parameter(vapour_exponent)
        super().__init__(fluid, **conditions)
        if self.follows_flow and self.rated_flow is None:
            raise ModelError("An exponent needs a rated_flow, at which the coefficients hold.")
        if void_fraction not in (None, *SLIP_EXPONENTS):
            raise ModelError(f'A void_fraction is "homogeneous" or "zivi", not {void_fraction!r}.')
        self.heat_capacity, self.volume = parameter(heat_capacity, "J/K"), parameter(volume, "m^3")
        self.liquid_coefficient = parameter(liquid_coefficient, "W/(m^2*K)")
        self.vapour_coefficient = parameter(vapour_coefficient, "W/(m^2*K)")
        self._void_fraction = void_fraction

    @property
    def follows_flow(self) -> bool:
        exponents = self.flow_exponent, self.liquid_exponent, self.vapour_exponent
        return any(exponent is not None for exponent in exponents)

    @property
    def finds_subcooling(self) -> bool:
        """Whether it is a pipe that loses no heat, on the way to a receiver that does."""
        return self.kind == "pipe" and "conductance" not in self._given and self._feeds_receiver

    @property
    def _feeds_receiver(self) -> bool:
        node = self._nodes[self.outlet]
        return not node.mixes and any(part.finds_subcooling for part, _ in node.downstream)

    def stated_phase(self) -> Stated:
        return super().stated_phase() or ("liquid" if self._feeds_receiver else None)

    def furnish(self, kit: Kit) -> None:
        super().furnish(kit)
        self._receiver: Any = None
        self._faced: tuple[HeatProfile, bool, Callable[[], Expr]] | None = None
        self._contents: Contents | None = None
        self.side: Curve | None = None
        if self.volume is not None:
            circuit = self._nodes[self.inlet].circuit
            if circuit.is_closed and not (circuit.closer and circuit.closer.holds_charge):
                raise ModelError(
                    "needs a receiver with a volume in its circuit, for the rest of the charge.",
                    self.name("volume"),
                )
            self.outflow = self._outflow = kit.derived(self.flow, "kg/s")

    def complete(self, kit: Kit) -> None:
        self.heat_flow = kit.derived(self.flow * self.enthalpy_rise, "W")

    @property
    def _ends(self) -> tuple[Point, Point]:
        """The cold one, then the hot one."""
        return (self.entering, self.leaving) if self.heated else (self.leaving, self.entering)

    def curve(self, kit: Kit) -> Curve:
        self.side = kit.curve(*self._ends)
        return self.side

    def given_ends(self) -> tuple[bool, bool]:
        """Whether its inlet's temperature is given, and its outlet's."""
        inlet, outlet = self._nodes[self.inlet], self._nodes[self.outlet]
        return inlet.has_temperature, outlet.fixes_temperature(self)

    def faces(self, profile: HeatProfile, is_hot: bool, coefficients: Callable[[], Expr]) -> None:
        """Learn how its heat is spread over its area."""
        self._faced = profile, is_hot, coefficients

    def by_phase(self, phases: tuple[Expr, Expr], overall: Expr) -> Expr:
        """The `overall` coefficient in each panel of a profile, but its own where it has one."""
        return _by_zone(phases, (self.liquid_coefficient, self.vapour_coefficient), overall)

    def by_flow(self, phases: tuple[Expr, Expr]) -> Expr:
        """What its flow multiplies the coefficient by, in each panel of a profile."""
        log_ratio = ca.log((self.flow / self.rated_flow) ** 2 + 1e-12) / 2
        exponents = self.flow_exponent, self.liquid_exponent, self.vapour_exponent
        overall, *own = (None if n is None else ca.exp(n * log_ratio) for n in exponents)
        return _by_zone(phases, own, 1 if overall is None else overall)

    @property
    def coldness(self) -> Expr:
        """The entropy that it gains with each joule: one over its mean temperature."""
        exact = (self.leaving.entropy - self.entering.entropy) / self.enthalpy_rise
        return ca.if_else(ca.fabs(self.enthalpy_rise) > 1, exact, 1 / self.entering.temperature)

    def contents(self) -> Contents:
        """The mass and the internal energy of the fluid in its volume."""
        if self._contents is None:
            closer = self._nodes[self.inlet].circuit.closer
            law = self._void_fraction or ("zivi" if closer and closer.sets_subcooling else None)
            mean = self._by_zones() if law is None else self._along_area(law)
            self._contents = Contents(*(self.volume * each for each in mean))
        return self._contents

    def _along_area(self, void_fraction: VoidFraction) -> Contents:
        side, cells = self.side, None
        if self._faced is not None:
            profile, is_hot, coefficients = self._faced
            cells = profile.cells(is_hot, coefficients())
        along = side if isinstance(side, SideCurve) else Chords(self._kit, *self._ends)
        return held(self._kit, self._ends, along, cells, void_fraction)

    def _by_zones(self) -> Contents:
        """Each zone has its share of the area, and is heated evenly. Both phases move alike."""
        if not isinstance(self.side, ZonedSide) or self._faced is None:
            return evenly_heated(self.entering, self.leaving)
        profile, is_hot, coefficients = self._faced
        areas = profile.areas(coefficients())
        liquid, vapour = (ca.sum1(areas * at) / ca.sum1(areas) for at in profile.phases(is_hot))
        zones = zip((liquid, 1 - liquid - vapour, vapour), pairwise(self.side.bounds), strict=True)
        return Contents(*ca.vertsplit(sum(n * ca.vcat(evenly_heated(*ends)) for n, ends in zones)))

    @property
    def stores(self) -> bool:
        return any(each is not None for each in (self.heat_capacity, self.volume, self._receiver))

    @property
    def _metal_temperature(self) -> Expr:
        if self.heated and self.leaving.level.boils:
            return self._kit.edges(self.leaving.level).vapour.temperature
        return self.leaving.temperature

    @property
    def _passed_on(self) -> Expr:
        """The flow that leaves it, or the receiver that it feeds."""
        return self._outflow if self._receiver is None else -self._receiver.outlet.mass_flow

    @property
    def heat_kept(self) -> Expr:
        """The heat that it takes up in a transient, and that its flow does not carry off."""
        if not (self.stores and self._kit.exact):
            return 0.0
        return self._kit.running * (self.heat_flow - self.flow * self.enthalpy_rise)

    @property
    def entropy_gain(self) -> Expr:
        """Of the flow and of what it stores, in W/K."""
        return super().entropy_gain + self.heat_kept / self._metal_temperature

    def storing(self, ambient: Expr) -> Expr:
        leaving, gathered = self.leaving, self._kit.running * (self.flow - self._passed_on)
        heat = self.heat_kept * (1 - ambient / self._metal_temperature)
        return heat + gathered * (leaving.enthalpy - ambient * leaving.entropy)

    def laws(self) -> Laws:
        yield from super().laws()
        if not self._kit.exact:
            return
        stores, outflow = [], self._passed_on
        if self.heat_capacity is not None:
            stores.append(self.heat_capacity * self._metal_temperature)
        if self.volume is not None:
            mass, energy = self.contents()
            stores.append(energy)
            yield Law("mass", der(mass), self.flow - self._outflow)
        if self._receiver is not None:
            stores.append(self._receiver.energy)
        carried = outflow * self.leaving.enthalpy - self.flow * self.entering.enthalpy
        if outflow is self.flow:
            carried = self.flow * self.enthalpy_rise
        yield Law("energy", self.heat_flow, carried + (der(sum(stores)) if stores else 0))

    def expectations(self) -> Expectations:
        medium, rise = self.medium, self.enthalpy_rise if self.heated else -self.enthalpy_rise
        usual = 0.3 * medium.span if self.leaving.level.boils else 20 * medium.capacity
        if self.reversible:
            yield Expectation(3 * ca.asinh(rise / usual))
        else:
            yield Expectation(0.3 * ca.asinh(rise / usual - 1))
            yield Expectation(ca.asinh(rise / (20 * medium.capacity)), firm=True)

    def exergy_destroyed(self, ambient: Expr) -> Expr | None:
        return None  # its exchanger accounts for both sides

    def limits(self) -> Equations:
        yield from super().limits()
        if self.volume is not None:
            shown = self._labels is None
            yield Output("holdup", self.contents().mass, "kg", "Fluid in its volume", shown)


def _by_zone(phases: Sequence[Expr], own: Sequence[Expr | None], overall: Expr) -> Expr:
    """The `overall` value in each panel, but the liquid's or the vapour's `own`, if any."""
    for at, value in zip(phases, own, strict=True):
        overall = overall if value is None else ca.if_else(at, value, overall)
    return overall
