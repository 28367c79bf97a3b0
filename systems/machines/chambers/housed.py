"""A ring of chambers as it is sold: behind the passages of its casing, with oil in its gaps."""

import math
from collections.abc import Sequence

import casadi as ca

from vanecycle.components.fluids import Estimate
from vanecycle.components.gas_path.flow import FlowLaw, Restriction
from vanecycle.components.gas_path.volumes import Plenum, Vessel
from vanecycle.components.heat import Duct
from vanecycle.components.language import Component, Expr, FluidPort, connect
from vanecycle.components.mechanics.friction import MixedFriction, Sliding, SlidingFriction
from vanecycle.systems.machines.chambers.bought import BoughtDescription, PassageKeys
from vanecycle.systems.machines.chambers.casing import Casing
from vanecycle.systems.machines.chambers.description import Physics
from vanecycle.systems.machines.chambers.life import Life
from vanecycle.systems.machines.chambers.machine import ChamberMachine
from vanecycle.systems.machines.expander import Setting
from vanecycle.systems.machines.passages import oil_share

_GUESSED_DROP = 0.01  # of the logarithm of the pressure ratio, across a passage


class CasingPassage(Component):
    """A `throat` from a plenum to a well-mixed `gas`, on which the ports and the leaks open."""

    def __init__(self, plenum: Plenum, keys: PassageKeys, law: FlowLaw, denser: Expr) -> None:
        """Its gas is guessed to be `denser` than the plenum's by this factor."""
        self._keys = keys
        guess = Estimate(plenum.density * denser, plenum.temperature)
        self.throat, self.gas = (
            Restriction(law, keys.area),
            Vessel(plenum.fluid, keys.volume, guess),
        )
        connect(plenum.inner, self.throat.a)
        connect(self.throat.b, self.gas.port)

    def wet(self, casing: Casing) -> None:
        """Let its gas exchange heat with the casing, as in a pipe of the throat's area."""
        area: Expr = self._keys.area
        speed = self.throat.a.mass_flow / (self.gas.density * area)
        duct = Duct(self._keys.surface, ca.sqrt(4 * area / math.pi), speed)
        self.film = casing.film(self.gas, lambda: duct)


class HousedMachine(ChamberMachine):
    """A `ChamberMachine` that has passages and oil if its `machine` has a construction.

    A subclass joins its ports and leaks to `high_port` and `low_port`, narrows each gap by
    `unsealed`, and gives its `oiled_contacts`. The `machine` must be `completed`.
    """

    def __init__(
        self,
        machine: BoughtDescription,
        physics: Physics,
        setting: Setting,
        life: Life,
        intake: Expr,
    ) -> None:
        self._bought, self._passages = machine, dict[str, CasingPassage]()
        super().__init__(machine, physics, setting, life, intake)
        for name, passage in self._passages.items():
            self._adopt(name, [passage])
        if self._passages and self.losses:
            self.losses.discharge_into(self.exhaust_passage.gas)

    def add_passages(self) -> None:
        machine, law = self._bought, self._nozzle
        if machine.construction is None:
            return
        rise = (self.high_side.pressure / self.low_side.pressure) ** _GUESSED_DROP
        self.supply_passage = CasingPassage(self.suction, machine.supply_passage, law, 1 / rise)
        self.exhaust_passage = CasingPassage(self.discharge, machine.exhaust_passage, law, rise)
        self._passages = {name: vars(self)[name] for name in ("supply_passage", "exhaust_passage")}

    @property
    def high_port(self) -> FluidPort:
        """Where the gas at the high pressure meets the ports."""
        return self._inside(self.high_side)

    @property
    def low_port(self) -> FluidPort:
        """Where the gas at the low pressure meets the ports and the leaks."""
        return self._inside(self.low_side)

    def _inside(self, plenum: Plenum) -> FluidPort:
        if not self._passages:
            return plenum.inner
        return (self.supply_passage if plenum is self.suction else self.exhaust_passage).gas.port

    def add_films(self) -> None:
        super().add_films()
        for passage in self._passages.values():
            passage.wet(self.housing)

    def unsealed(self, gap: Expr) -> Expr:
        """The height that the oil leaves open to the gas in a gap."""
        film = self._bought.oil.film
        return gap if film is None else gap * (1 - oil_share(gap, film))

    def oiled_contacts(self) -> Sequence[tuple[Expr, Expr, Expr]]:
        """For each kind of gap: its height, its area, and how far it slides for each radian."""
        raise NotImplementedError

    def add_friction(self) -> None:
        super().add_friction()
        oil = self._bought.oil
        if oil.film is None or not self._physics.leakage:
            return
        sheared = [
            Sliding(
                speed=self.drive.speed * lever,
                lever=lever,
                area=area * oil_share(gap, oil.film),
                gap=gap,
                viscosity=oil.viscosity,
            )
            for gap, area, lever in self.oiled_contacts()
        ]
        self.rub("oil", SlidingFriction(MixedFriction(ca.SX(0)), sheared))
