"""What a plant's machines drive: loads, generators, and the inertia of all that turns."""

from typing import Any

import casadi as ca

from vanecycle.components.language import (
    Coupling,
    Equations,
    Expr,
    HeatPort,
    Limit,
    Output,
    connect,
)
from vanecycle.components.mechanics.loads import LoadLaw, Spinning
from vanecycle.components.plant.kit import Law
from vanecycle.components.plant.part import Part, Quantity


class OnShaft(Part):
    """A part that has a `drive`, which `connect` joins to those of others."""

    def __init__(self, fluid: Any = None, **conditions: Expr | None) -> None:
        super().__init__(fluid, **conditions)
        self.drive = Coupling()

    def links(self) -> list[Coupling | HeatPort]:
        return [self.drive]

    @property
    def shaft_speed(self) -> Expr:
        return self._buses[self.drive].potential

    @property
    def has_speed(self) -> bool:
        return self._buses[self.drive].has_potential

    @property
    def taken(self) -> Expr:
        """The power that it takes from the shaft."""
        if (given := self.gives()) is not None:
            return -given
        if self._kit.exact:
            return self.drive.torque * self.shaft_speed
        return self._buses[self.drive].surplus

    @property
    def _driving_power(self) -> Expr:
        """The power of all the machines that drive its shaft."""
        return sum(ca.fmax(power, 0) for power in self._buses[self.drive].powers)


class Load(OnShaft, LoadLaw):
    """Takes a `torque` or a `power` from a shaft; with neither, it takes whatever is left.

    With a `rated_speed`, that holds there, and the torque goes as the speed to the `exponent`:
    0 for a compressor, 1 (the default) for a generator on a resistor, 2 for a fan.
    """

    kind = "load"

    def __init__(
        self,
        *,
        torque: Expr | None = None,
        power: Expr | None = None,
        rated_speed: Expr | None = None,
        exponent: Expr | None = None,
    ) -> None:
        super().__init__()
        self.set_law(torque, power, rated_speed, exponent)
        self.needs_speed = torque is not None or rated_speed is not None
        self.drive._hint = self.rated_speed

    @property
    def sets_size(self) -> bool:
        return not self.takes_the_rest

    def gives(self) -> Expr | None:
        if self.takes_the_rest:
            return None
        if not self.needs_speed:
            return -self.power / self.efficiency
        return -self.torque_at(self.shaft_speed) * self.shaft_speed

    @property
    def delivered(self) -> Expr:
        return self.efficiency * self.taken

    def shaft_power(self) -> Expr:
        return self.delivered - self.taken

    def heat_supplied(self) -> Expr:
        return self.shaft_power()  # what it loses leaves as heat

    def limits(self) -> Equations:
        if self._labels is not None:
            return
        if self.power is None:
            yield Output("power", self.delivered, "W", "Power that it delivers", shown=True)
        if self.takes_the_rest:
            yield Limit(
                "stall",
                self.taken / (self._driving_power + 1),
                "would have to drive its shaft, with {power:.4g} W, so the shaft stalls. Lighten "
                "the other loads, or raise the expanders' pressure ratio.",
                {"power": -self.taken},
            )


class Generator(Load):
    """A load that delivers electric power with an `efficiency`. Its `power` is the electric.

    What it loses may follow its speed and its torque too, by either of these:

    - `losses`, a dictionary of `rated_power`, `rated_speed`, and the `constant`, `friction`, `iron`
      and `copper` losses there, in W;
    - `map`, the columns `speed`, `torque` and `efficiency` by name.
    """

    kind = "generator"

    def __init__(
        self, *, efficiency: Expr = 1.0, losses: Any = None, map: Any = None, **law: Expr | None
    ) -> None:
        super().__init__(**law)
        self.set_losses(efficiency, losses, map)
        self.needs_speed |= self.losses is not None

    @property
    def delivered(self) -> Expr:
        if self.losses is None:
            return super().delivered
        return self.power_at(self.taken / self.shaft_speed, self.shaft_speed)

    def limits(self) -> Equations:
        yield from super().limits()
        if self.losses is not None:
            yield from self.loss_limits(self.taken / self.shaft_speed, self.shaft_speed)

    def exergy_destroyed(self, ambient: Expr) -> Expr:
        return self.taken - self.delivered


class Flywheel(OnShaft, Spinning):
    """The moment of `inertia` of a whole shaft."""

    kind, needs_speed, states_its_flow = "flywheel", True, True

    def __init__(self, inertia: Expr) -> None:
        super().__init__()
        self.set_inertia(inertia)

    def gives(self) -> Expr:
        return -self.drive.torque * self.shaft_speed if self._kit.exact else 0.0

    def shaft_power(self) -> Expr:
        return self.gives()

    @property
    def stores(self) -> bool:
        return True

    def storing(self, ambient: Expr) -> Expr:
        return -self._kit.running * self.gives()

    def limits(self) -> Equations:
        yield from self.spin(self.shaft_speed, self._driving_power / self.shaft_speed)


class Driveline(OnShaft):
    """A shaft, to whose `drive` machines connect, with its `inertia`, `load` and `generator`.

    Its keys are `speed` and `power`. With neither load nor generator, it gives that power to the
    outside; give `power=0` where an expander only drives a compressor.
    """

    kind, keys = "shaft", ("speed", "power")

    def __init__(
        self,
        *,
        inertia: Expr | None = None,
        load: Load | None = None,
        generator: Generator | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(**conditions)
        self.load, self.generator = load, generator
        self.flywheel = None if inertia is None else Flywheel(inertia)
        if self.flywheel is not None:
            self.inertia = self.flywheel.inertia
        self.takes_the_rest = load is None and generator is None
        connect(self.drive, *(part.drive for part in (load, generator, self.flywheel) if part))

    def gives(self) -> Expr | None:
        return None if self.takes_the_rest else 0.0

    @property
    def delivered(self) -> Expr:
        loads = [part.delivered for part in (self.load, self.generator) if part]
        return sum(loads) if loads else self.taken

    def quantities(self) -> dict[str, Quantity]:
        found = {"power": Quantity(lambda: self.delivered, "Power that the shaft delivers")}
        if self.has_speed:
            found["speed"] = Quantity(lambda: self.shaft_speed, "Speed of the shaft")
        return found

    def condition(self, key: str, wanted: Expr) -> Law:
        if key != "power":
            return super().condition(key, wanted)
        return Law(key, self.delivered, wanted, 0.1 * self._buses[self.drive].turnover, wide=True)
