"""Any of our machines as a part of a plant."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.language import Coupling, Equations, Expr, FluidPort, Output, connect
from vanecycle.components.plant.kit import Kit, Law
from vanecycle.components.plant.part import Laws
from vanecycle.components.plant.passage import PASSAGE_KEYS
from vanecycle.components.plant.turbomachines import ShaftPassage
from vanecycle.solvers.errors import ModelError
from vanecycle.systems.description import Section, map_values
from vanecycle.systems.fluid import TransportSection
from vanecycle.systems.machines.displacement import DisplacementMachine
from vanecycle.systems.machines.expander import Expander, Machine, Setting
from vanecycle.systems.plant.checks import renamed


@dataclass(frozen=True)
class OwnMachine:
    """What a plant asks of a description, for a displacement machine that has only its class."""

    make: Callable[[Setting], Expander]
    compresses: bool = False
    type = "machine"
    turns = needs_speed = sets_flow = True
    rough_efficiency = 0.65

    def build(self, setting: Setting, physics: Section) -> Expander:
        body = self.make(setting)
        if not isinstance(body, DisplacementMachine):
            raise ModelError(f"A PlantMachine needs a DisplacementMachine, not {body!r}.")
        return body


class MachinePart(ShaftPassage):
    """A machine's own model, its `body`, between the steady states on its two sides.

    The initialiser knows it only by a rough flow and efficiency. The plant is solved on those
    first, and the body then takes over by degrees.
    """

    keys = (*PASSAGE_KEYS, "power", "speed")
    _wraps_body = True

    def __init__(
        self,
        machine: Machine | OwnMachine,
        physics: Section,
        transport: TransportSection | None = None,
        fluid: Any = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        self._physics, self._transport = physics, transport
        self._describe(machine)
        self.body: Expander | None = None

    def _describe(self, machine: Machine | OwnMachine) -> None:
        self._machine, self.kind = machine, machine.type  # type: ignore[misc, union-attr]
        self.is_resolved, self.needs_speed = machine.turns, machine.needs_speed
        self.compresses, self.lowers_pressure = machine.compresses, not machine.compresses
        self.sense = 1 if machine.compresses else -1

    def stand_for(self, new: Expander, old: Expander) -> None:
        """Learn that a `new` body has replaced the `old`, whose description may not suit it."""
        if not isinstance(new, type(old)):
            self._describe(OwnMachine(lambda _: new, new.compresses))

    @property
    def sets_size(self) -> bool:
        return super().sets_size or self._machine.sets_flow

    def reworded(self, message: str) -> str:
        return renamed(message, self._path) if self._labels is None else message

    @property
    def described(self) -> tuple[Machine, Section] | None:
        """The machine and its physics, from which a report draws its cross-section."""
        return None if isinstance(self._machine, OwnMachine) else (self._machine, self._physics)

    def described_by(self, names: Mapping[int, Any]) -> tuple[Machine, Section]:
        """The same, with what `names` has for each symbol's identity in its place.

        Any other expression is left out, as it could not be stored with the model.
        """
        return map_values(self.described, lambda v: names.get(id(v)) if isinstance(v, ca.SX) else v)

    def prepare(self) -> None:
        if self.body is not None:  # it was built early, to be changed
            return
        if not isinstance(fluid := self.medium.fluid, Fluid):
            raise ModelError(f"{self._path} cannot work on {fluid.name}, which is only a liquid.")
        setting = Setting(fluid, self._transport, closed_loop=True, compresses=self.compresses)
        self.body = body = self._machine.build(setting, self._physics)
        self.feed, self.drain, self.hub = FluidPort(), FluidPort(), Coupling()
        connect(self.feed, body.inlet)
        connect(self.drain, body.outlet)
        connect(self.hub, body.drive)

    def complete(self, kit: Kit) -> None:
        if not kit.exact:  # the body has an isentropic state of its own
            self._ideal = kit.spare_point(self.leaving.level)

    def boundary(self) -> list[Expr]:
        ends = [end.level.log_pressure for end in (self.entering, self.leaving)]
        return [*ends, self.entering.enthalpy, self.shaft_speed] if self.is_resolved else []

    def _blend(self, rough: Expr, name: str) -> Expr:
        """Of the rough law and of the body's quantity of this name."""
        if not self._kit.exact:
            return rough
        own, share = getattr(self.body, name), self._kit.resolution if self.is_resolved else 1
        return share * own + (1 - share) * rough

    def shaft_power(self) -> Expr:
        return self._blend(super().shaft_power(), "shaft_power")

    def laws(self) -> Laws:
        entering, leaving, body = self.entering, self.leaving, self.body
        ideal = self._ideal if body is None or not self._kit.exact else body.isentropic
        if not self._kit.exact:
            yield self.isentropic_law(self._ideal)
        share = self._machine.rough_efficiency
        drop = (1 / share if self.compresses else share) * (entering.enthalpy - ideal.enthalpy)
        exhaust = self._blend(entering.enthalpy - drop, "exhaust_enthalpy")
        yield Law("exhaust", leaving.enthalpy, exhaust, 0.1 * self.medium.span)
        if not self._machine.sets_flow:
            return
        state = entering.density, entering.pressure, leaving.pressure, self.shaft_speed
        if body is None:  # only the pattern of the law is asked for
            yield self.swallowing_law(ca.sum1(ca.vcat(state)))
        else:
            rough = body.rough_flow(*state) * (self._kit.filling if self.is_resolved else 1)
            yield self.swallowing_law(self._blend(rough, "mass_flow"))

    def heat_supplied(self) -> Expr:
        assert self.body is not None
        return -self.body.heat_loss

    def exergy_destroyed(self, ambient: Expr) -> Expr:
        """The heat that it loses counts as destroyed."""
        stored = self.storing(0) - self.storing(ambient)
        return ambient * self.entropy_gain - self.heat_supplied() + stored

    @property
    def stores(self) -> bool:
        return self.body is not None and bool(self.body._walls)

    def storing(self, ambient: Expr) -> Expr:
        assert self.body is not None
        rates = (wall.heat_gain * (1 - ambient / wall.temperature) for wall in self.body._walls)
        return self._kit.running * sum(rates)

    def limits(self) -> Equations:
        assert self.body is not None
        for name, port, point in (
            ("feed", self.feed, self.entering),
            ("drain", self.drain, self.leaving),
        ):
            yield f"{name}_pressure", port.pressure, point.pressure
            yield f"{name}_enthalpy", port.outflow, point.enthalpy
        yield "hub", self.hub.speed, self.shaft_speed
        if not self._machine.sets_flow:
            yield "feed_flow", self.feed.mass_flow, -self.flow
        yield from super().limits()
        for item in self.body.report() if self._labels is None else ():
            if not isinstance(item, Output):
                yield item
            elif item.name not in self.keys:
                yield replace(item, shown=True)


class PlantMachine(MachinePart):
    """A `DisplacementMachine` of your own as a part of a plant, with `inlet`, `outlet` and `drive`.

    Give its class, which is called as `machine(setting, **keys)` once the plant knows its fluid.
    Keys that any machine in a plant has, such as `speed` or `power`, are conditions instead.
    With `role="compressor"` it raises the pressure.
    """

    def __init__(self, machine: Callable[..., Expander], fluid: Any = None, **keys: Any) -> None:
        if isinstance(machine, Expander) or not callable(machine):
            raise ModelError(
                "A PlantMachine takes a machine's class, which it calls once it knows the fluid, "
                f"not a {type(machine).__name__}."
            )
        conditions = {key: keys.pop(key, None) for key in self.keys}
        if (role := keys.pop("role", "expander")) not in ("expander", "compressor"):
            raise ModelError(f'A machine\'s role is "expander" or "compressor", not {role!r}.')
        try:
            inspect.signature(machine).bind("setting", **keys)
        except TypeError as error:
            raise ModelError(
                f"A PlantMachine calls its class with a setting and any keys but "
                f"{', '.join(self.keys)} and role. That fails here: {error}."
            ) from None
        own = OwnMachine(partial(machine, **keys), role == "compressor")
        super().__init__(own, Section(), None, fluid, **conditions)
