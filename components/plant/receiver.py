"""The vessel that holds the rest of a closed circuit's charge, and so may set its subcooling."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, Limit, Notice, Output, parameter
from vanecycle.components.plant.fittings import adiabatic
from vanecycle.components.plant.heat_passage import HeatPassage
from vanecycle.components.plant.kit import Kit, Law
from vanecycle.components.plant.part import Laws
from vanecycle.components.plant.passage import FlowPassage
from vanecycle.components.plant.turbomachines import ShaftPassage
from vanecycle.solvers.errors import ModelError

_AIR = 287.05  # J/(kg K)
_STATING = {"subcooling", "outlet_quality"}
_EMPTY = 1e-4  # a level that counts as none
_BACKED_UP = 0.5  # an excess pressure for which the charge is blamed, if the circuit fails


class Receiver(FlowPassage):
    """Collects the condensate of a closed circuit, and holds whatever is not elsewhere.

    With a `volume` and the circuit's whole `charge`, it has a `level`: liquid in the state that
    enters, under its vapour. The part that cools its feed takes the heat that it gives up.

    If it `sets_subcooling`, and none is stated ahead of it, its liquid is saturated until it is
    full, and then backs up. A mass of `trapped_air` above the liquid adds to the pressure, the
    more the higher the level.
    """

    kind = "receiver"

    def __init__(
        self,
        fluid: Any = None,
        *,
        volume: Expr | None = None,
        charge: Expr | None = None,
        sets_subcooling: bool = False,
        trapped_air: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        if (volume is None) != (charge is None):
            raise ModelError("A Receiver takes both a volume and a charge, or neither.")
        if sets_subcooling and charge is None:
            raise ModelError("A Receiver needs a volume and a charge to set the subcooling.")
        if trapped_air is not None and not sets_subcooling:
            raise ModelError("A Receiver's trapped_air needs sets_subcooling=True.")
        self.volume, self.charge = parameter(volume, "m^3"), parameter(charge, "kg")
        self.trapped_air = parameter(trapped_air, "kg")
        self.holds_charge, self.sets_subcooling = volume is not None, sets_subcooling

    @property
    def finds_subcooling(self) -> bool:
        """Whether the charge is a condition, as no subcooling or quality is stated on its line."""
        line: list[Any] = [self]
        while len(feeders := line[-1]._nodes[line[-1].inlet].upstream) == 1:
            line.append(feeders[0][0])
            if line[-1].kind != "pipe":
                break
        return self.sets_subcooling and all(_STATING.isdisjoint(part._given) for part in line)

    def furnish(self, kit: Kit) -> None:
        self.stated = self._nodes[self.inlet].stated
        vars(self).pop("mass", None)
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
    def holders(self) -> list[HeatPassage]:
        """The other parts of its circuit that hold fluid."""
        parts = self._nodes[self.inlet].circuit.parts
        return [p for p in parts if isinstance(p, HeatPassage) and p.volume is not None]

    @cached_property
    def mass(self) -> Expr:
        return self.charge - sum(part.contents().mass for part in self.holders)

    @property
    def _vapour_density(self) -> Expr:
        if self.trapped_air is None:
            return self._kit.edges(self.entering.level).vapour.density
        fluid: Any = self.medium.fluid
        return fluid.saturation(self.entering.temperature).vapour_density

    @property
    def level(self) -> Expr:
        """The liquid's share of the volume."""
        liquid, vapour = self.entering.density, self._vapour_density
        if not self._kit.exact:  # a trace of vapour would hide the level
            liquid = ca.fmax(liquid, self._kit.edges(self.entering.level).liquid.density)
        return (self.mass / self.volume - vapour) / (liquid - vapour)

    @property
    def energy(self) -> Expr:
        liquid, vapour = self.entering, self._kit.edges(self.entering.level).vapour
        above, below = self._vapour_density * vapour.enthalpy, liquid.density * liquid.enthalpy
        return self.volume * (above + self.level * (below - above) - liquid.pressure)

    @property
    def excess_pressure(self) -> Expr:
        """The share of the pressure that lies above the liquid's own vapour pressure."""
        ratio = self.vapour_pressure_ratio(self.entering)
        return ca.if_else(ratio < 1, 1 - ratio, -ca.log(ratio))

    def laws(self) -> Laws:
        yield adiabatic(self)
        if self.finds_subcooling:
            yield Law("charge", self._undercharge(), 0, 0.3, key=self.name("charge"))

    def _undercharge(self) -> Expr:
        """Zero where the level and the subcooling suit each other; negative if it is too full.

        The room above the liquid, times the excess pressure, is the air's pV: with no air, one of
        the two is zero. Once it is empty, the subcooling falls to nothing. With still less charge
        the level is negative, so that there is a solution for the limit to refuse.
        """
        liquid, level, excess = self.entering, self.level, self.excess_pressure
        share = self.volume * self._kit.edges(liquid.level).liquid.density / self.charge
        room = share * (1 - level)
        if self.trapped_air is None:
            return ca.fmin(room, excess)
        air = share * self.trapped_air * _AIR * liquid.temperature / (liquid.pressure * self.volume)
        cushioned = (room + excess - ca.sqrt((room - excess) ** 2 + 4 * air + 1e-20)) / 2
        return ca.fmin(ca.fmax(cushioned, -share * level), excess)

    def overcharge(self) -> Iterator[Limit]:
        """Blame the charge where liquid has backed up so far that the circuit cannot work.

        Other limits are then broken too, so the whole plant states this one before them.
        """
        if not self.finds_subcooling:
            return
        liquid, parts = self.entering, self._nodes[self.inlet].circuit.parts
        fluid: Any = self.medium.fluid
        machines = [part for part in parts if isinstance(part, ShaftPassage)]
        signs = [fluid.critical_pressure - liquid.pressure, *(m.log_ratio for m in machines)]
        signs += [machine.shaft_power() for machine in machines if machine.sense < 0]
        fails = ca.logic_and(self.excess_pressure > _BACKED_UP, ca.mmin(ca.vcat(signs)) < 0)
        yield Limit(
            self.name("overcharged"),
            ca.if_else(fails, -1, 1),
            "has too much charge: with {charge:.4g} kg, liquid backs up until the pressure is "
            "{pressure:.4g} Pa, at which the circuit cannot work. Charge less, or enlarge "
            "the receiver.",
            {"charge": self.charge, "pressure": liquid.pressure},
        )

    def limits(self) -> Equations:
        yield from super().limits()
        if not self.holds_charge:
            return
        mass, level, shown = self.mass, self.level, self._labels is None
        yield Output("mass", mass, "kg", "Fluid that it holds", shown and self.sets_subcooling)
        yield Output("level", level, "", "The liquid's share of its volume", shown)
        quoted = {"mass": mass, "level": level}
        holds = "{mass:.4g} kg of the charge is left for it, a level of {level:.0%}."
        margin = level + self.excess_pressure if self.finds_subcooling else level
        yield Limit("empty", margin, f"runs dry: {holds} Add to the charge.", quoted)
        if self.finds_subcooling:
            yield from self._limits_of_charge()
        else:
            yield Limit(
                "full", 1 - level, f"overflows: {holds} Enlarge it, or charge less.", quoted
            )

    def _limits_of_charge(self) -> Equations:
        fluid: Any = self.medium.fluid
        volume = self.volume + sum(part.volume for part in self.holders)
        yield Limit(
            "full",
            1 - self.charge / (volume * fluid.saturation(fluid.minimum_temperature).liquid_density),
            "has a charge of {charge:.4g} kg, which would not fit into the circuit's {litres:.4g} "
            "L even as liquid. Charge less, or give each exchanger and pipe its volume.",
            {"charge": self.charge, "litres": 1e3 * volume},
        )
        if self.trapped_air is not None:
            yield Notice(
                "liquid_seal",
                ca.fabs(self.level) - _EMPTY,
                "is empty, so its air may be drawn on with the liquid. Add to the charge.",
            )
