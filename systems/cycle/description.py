"""A whole cycle as a case describes it."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from vanecycle.components.language import Component
from vanecycle.solvers.solution import Solution
from vanecycle.systems.cycle import tables
from vanecycle.systems.cycle.efficiency import EfficiencyMachine
from vanecycle.systems.description import Section
from vanecycle.systems.fluid import TransportSection
from vanecycle.systems.machines.expander import Machine
from vanecycle.systems.problem import Problem, System


class Cycle(System):
    """`catalogue` narrows `machine` and `physics` to one type of machine."""

    fluid: str = Field(description="The working fluid's name")
    cycle: tables.Loop = Field(default_factory=tables.Loop, description="The size of the cycle")
    pump: tables.FeedPump = Field(description="The feed pump")
    boiler: tables.Boiler = Field(description="Preheats, boils and superheats")
    machine: Machine = Field(description="The expander")
    physics: Section = Field(description="Which of its effects are modelled, and by which laws")
    condenser: tables.Condenser = Field(description="Desuperheats, condenses and subcools")
    recuperator: tables.Recuperator | None = Field(None, description="Exhaust heats the feed")
    supply_pipe: tables.Line | None = Field(None, description="From the boiler to the expander")
    valve: tables.Throttle | None = Field(None, description="A throttle ahead of the expander")
    exhaust_pipe: tables.Line | None = Field(None, description="Behind the expander")
    receiver: tables.Tank | None = Field(None, description="Holds the condensate")
    source: tables.External | None = Field(None, description="What heats the boiler")
    combustor: tables.Burner | None = Field(None, description="Burns lithium in CO₂, as the source")
    sink: tables.External | None = Field(None, description="What cools the condenser")
    ambient: tables.Ambient | None = Field(None, description="The surroundings")
    shaft: tables.Driveline | None = Field(None, description="The shaft")
    load: tables.ShaftLoad | None = Field(
        None, description="Takes shaft work, as a compressor does"
    )
    generator: tables.Generator | None = Field(
        None, description="With no torque or power, it takes all that the load leaves"
    )
    transport: TransportSection | None = Field(
        None, description="Constant viscosity and conductivity, in place of the fluid's own"
    )

    def get(self, path: str) -> Any:
        """The value of a key, or None if it or its table is left out."""
        value: Any = self
        for key in path.split("."):
            value = getattr(value, key, None)
        return value

    def has(self, *paths: str) -> bool:
        """Whether any of these keys or tables has a value."""
        return any(self.get(path) is not None for path in paths)

    def given_keys(self) -> set[str]:
        """Every table that it `has`, and every key directly in one: quicker, for many questions."""
        given = set()
        for name, table in vars(self).items():
            if isinstance(table, Section):
                given.add(name)
                given.update(
                    f"{name}.{key}" for key, value in vars(table).items() if value is not None
                )
        return given

    def first(self, *paths: str, otherwise: Any = None) -> Any:
        """The value of the first of these keys that has one."""
        return next((self.get(path) for path in paths if self.has(path)), otherwise)

    @property
    def machine_sets_flow(self) -> bool:
        return not isinstance(self.machine, EfficiencyMachine) or self.machine.sets_flow

    @property
    def has_speed(self) -> bool:
        """An expander of fixed efficiency needs none, unless something else asks for it."""
        loads = "load.torque", "load.rated_speed", "generator.torque", "generator.rated_speed"
        return self.machine.turns or self.has("shaft", "machine.intake_volume", *loads)

    @property
    def torque_balances(self) -> bool:
        """False if something takes whatever torque is left."""
        last = self.generator or self.load
        return last is not None and last.has_law

    @property
    def has_fixed_hot_end(self) -> bool:
        """If so, a given pinch of the boiler lies elsewhere, or else would settle nothing."""
        return self.has("source") and self.has("boiler.outlet_temperature")

    def check(self) -> list[str]:
        from vanecycle.systems.cycle.checks import check

        return check(self)

    def build(self) -> Component:
        from vanecycle.systems.cycle.plant import Plant

        return Plant(self)

    def start(self, problem: Problem) -> Solution | Mapping[str, float] | None:
        from vanecycle.systems.cycle.start import find_start

        return find_start(self, problem)
