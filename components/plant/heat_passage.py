"""A passage that takes or gives heat, with what it stores of heat and fluid in a transient."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, Limit, Output, der, parameter
from vanecycle.components.plant.curves import ZonedSide
from vanecycle.components.plant.fittings import adiabatic
from vanecycle.components.plant.kit import Curve, Expectation, Kit, Law
from vanecycle.components.plant.part import Expectations, Laws
from vanecycle.components.plant.passage import FlowPassage, LossyPassage
from vanecycle.components.plant.profile import HeatProfile
from vanecycle.solvers.errors import ModelError


class HeatPassage(LossyPassage):
    """One side of an exchanger. `heat_flow` is what its fluid takes up.

    Its metal has a `heat_capacity`, at the temperature of boiling if it boils its fluid, and
    otherwise at that of its outlet. In a `volume`, each zone fills the share that it needs of the
    area, and both phases move alike. `liquid_coefficient` and `vapour_coefficient` replace the
    overall coefficient where its fluid is in that phase.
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
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        self.heat_capacity, self.volume = parameter(heat_capacity, "J/K"), parameter(volume, "m^3")
        self.liquid_coefficient = parameter(liquid_coefficient, "W/(m^2*K)")
        self.vapour_coefficient = parameter(vapour_coefficient, "W/(m^2*K)")

    def furnish(self, kit: Kit) -> None:
        super().furnish(kit)
        self._receiver: Receiver | None = None
        self._zones: Callable[[], list[Expr]] | None = None
        self.side: Curve | None = None
        if self.volume is not None:
            circuit = self._nodes[self.inlet].circuit
            if circuit.is_closed and not isinstance(circuit.closer, Receiver):
                raise ModelError(
                    "needs a receiver with a volume in its circuit, for the rest of the charge.",
                    self.name("volume"),
                )
            self.outflow = self._outflow = kit.derived(self.flow, "kg/s")

    def complete(self, kit: Kit) -> None:
        self.heat_flow = kit.derived(self.flow * self.enthalpy_rise, "W")

    def curve(self, kit: Kit) -> Curve:
        ends = self.entering, self.leaving
        self.side = kit.curve(*(ends if self.heated else ends[::-1]))
        return self.side

    def given_ends(self) -> tuple[bool, bool]:
        """Whether its inlet's temperature is given, and its outlet's."""
        inlet, outlet = self._nodes[self.inlet], self._nodes[self.outlet]
        return inlet.has_temperature, outlet.fixes_temperature(self)

    def faces(self, profile: HeatProfile, is_hot: bool, coefficients: Callable[[], Expr]) -> None:
        """Learn the share of the area that each of its own three zones needs."""

        def zones() -> list[Expr]:
            areas = profile.areas(coefficients())
            liquid, vapour = (ca.sum1(areas * at) / ca.sum1(areas) for at in profile.phases(is_hot))
            return [liquid, 1 - liquid - vapour, vapour]

        self._zones = zones

    def by_phase(self, phases: tuple[Expr, Expr], overall: Expr) -> Expr:
        """The `overall` coefficient in each panel of a profile, but its own where it has one."""
        for at, own in zip(phases, (self.liquid_coefficient, self.vapour_coefficient), strict=True):
            overall = overall if own is None else ca.if_else(at, own, overall)
        return overall

    @property
    def coldness(self) -> Expr:
        """The entropy that it gains with each joule: one over its mean temperature."""
        exact = (self.leaving.entropy - self.entering.entropy) / self.enthalpy_rise
        return ca.if_else(ca.fabs(self.enthalpy_rise) > 1, exact, 1 / self.entering.temperature)

    def contents(self) -> tuple[Expr, Expr]:
        """The mass and the internal energy of the fluid in its volume."""
        zones: Any = [(1, (self.entering, self.leaving))]
        if isinstance(self.side, ZonedSide) and self._zones is not None:
            zones = zip(self._zones(), pairwise(self.side.bounds), strict=True)
        held = [self.volume * share * ca.vcat(_mean_contents(*ends)) for share, ends in zones]
        mass, energy = ca.vertsplit(sum(held))
        return mass, energy

    def laws(self) -> Laws:
        yield from super().laws()
        if not self._kit.exact:
            return
        stores, outflow = [], self._outflow
        if self.heat_capacity is not None:
            metal = self.leaving.temperature
            if self.heated and self.leaving.level.boils:
                metal = self._kit.edges(self.leaving.level).vapour.temperature
            stores.append(self.heat_capacity * metal)
        if self.volume is not None:
            mass, energy = self.contents()
            stores.append(energy)
            yield Law("mass", der(mass), self.flow - outflow)
        if self._receiver is not None:
            stores.append(self._receiver.energy)
            outflow = -self._receiver.outlet.mass_flow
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
            yield Output("holdup", self.contents()[0], "kg", "Fluid in its volume", shown)


def _mean_contents(start: Any, end: Any) -> tuple[Expr, Expr]:
    """Mean mass and internal energy in a cubic metre, with volume and enthalpy linear along it."""
    growth = start.density / end.density - 1
    even = ca.fabs(growth) < 1e-4
    safe = ca.if_else(even, 1, growth)
    # The means of ρ/ρ₀ and of x ρ/ρ₀, as x goes from 0 to 1.
    moment = ca.if_else(even, 1 / 2 - growth / 3, (1 - ca.log1p(safe) / safe) / safe)
    mean = 1 - growth * moment
    enthalpy = start.density * (mean * start.enthalpy + moment * (end.enthalpy - start.enthalpy))
    return start.density * mean, enthalpy - (start.pressure + end.pressure) / 2


class Receiver(FlowPassage):
    """Collects the condensate of a closed circuit, and holds whatever is not elsewhere.

    With a `volume` and the circuit's whole `charge`, it has a `level`: liquid in the state that
    enters, under its vapour. The part that cools its feed takes the heat that it gives up.
    """

    kind = "receiver"

    def __init__(
        self,
        fluid: Any = None,
        *,
        volume: Expr | None = None,
        charge: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        if (volume is None) != (charge is None):
            raise ModelError("A Receiver takes both a volume and a charge, or neither.")
        self.volume, self.charge = parameter(volume, "m^3"), parameter(charge, "kg")
        self.holds_charge = volume is not None

    def furnish(self, kit: Kit) -> None:
        self.stated = self._nodes[self.inlet].stated
        super().furnish(kit)

    def complete(self, kit: Kit) -> None:
        if not self.holds_charge:
            return
        node = self._nodes[self.inlet]
        cooler = node.upstream[0][0] if len(node.upstream) == len(node.downstream) == 1 else None
        if node.circuit.closer is not self or not self.medium.condenses:
            fault = "needs a closed circuit of a fluid that condenses, with no other such receiver."
            raise ModelError(fault, self.name("volume"))
        if not isinstance(cooler, HeatPassage):
            fault = "needs a cooler, or an exchanger's hot side, directly ahead of the receiver."
            raise ModelError(fault, self.name("volume"))
        cooler._receiver = self

    @property
    def mass(self) -> Expr:
        parts = self._nodes[self.inlet].circuit.parts
        holders = [p for p in parts if isinstance(p, HeatPassage) and p.volume is not None]
        return self.charge - sum(part.contents()[0] for part in holders)

    @property
    def level(self) -> Expr:
        """The liquid's share of the volume."""
        vapour = self._kit.edges(self.entering.level).vapour.density
        return (self.mass / self.volume - vapour) / (self.entering.density - vapour)

    @property
    def energy(self) -> Expr:
        liquid, vapour = self.entering, self._kit.edges(self.entering.level).vapour
        above, below = (phase.density * phase.enthalpy for phase in (vapour, liquid))
        return self.volume * (above + self.level * (below - above) - liquid.pressure)

    def laws(self) -> Laws:
        yield adiabatic(self)

    def limits(self) -> Equations:
        yield from super().limits()
        if not self.holds_charge:
            return
        mass, level = self.mass, self.level
        yield Output("mass", mass, "kg")
        yield Output("level", level, "", "The liquid's share of its volume", self._labels is None)
        quoted = {"mass": mass, "level": level}
        holds = "{mass:.4g} kg of the charge is left for it, a level of {level:.0%}."
        yield Limit("empty", level, f"runs dry: {holds} Add to the charge.", quoted)
        yield Limit("full", 1 - level, f"overflows: {holds} Enlarge it, or charge less.", quoted)
