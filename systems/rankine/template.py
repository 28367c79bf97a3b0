"""A Rankine cycle's tables as the parts of a plant, wired as on its schematic."""

from itertools import pairwise
from typing import Any

from vanecycle.components.language import Component, Equations, connect
from vanecycle.components.plant.balance import STANDARD_AMBIENT, Ambient
from vanecycle.components.plant.combustor import Combustor
from vanecycle.components.plant.ends import Drain, Source
from vanecycle.components.plant.fittings import Valve
from vanecycle.components.plant.heat import Cooler, Exchanger, Heater, Pipe
from vanecycle.components.plant.pumps import Pump
from vanecycle.components.plant.receiver import Receiver
from vanecycle.systems.defaults import given_or, neutral
from vanecycle.systems.fluid import make_fluid
from vanecycle.systems.machines.ambient import in_ambient
from vanecycle.systems.plant.ambient import local_gravity
from vanecycle.systems.plant.checks import EXPONENTS
from vanecycle.systems.plant.fluids import ATMOSPHERE, stream_fluid
from vanecycle.systems.plant.machine import MachinePart
from vanecycle.systems.plant.tables import driveline, keys_of, note_zones
from vanecycle.systems.rankine import limits, outputs
from vanecycle.systems.rankine.tables import PIPES, CycleTables, Recuperator

_SIZES = "duty", "pinch", "conductance", "area"
_OUTLETS = (
    "saturation_temperature",
    "outlet_temperature",
    "superheat",
    "outlet_quality",
    "subcooling",
)
_PASSAGE = "pressure_drop", "rated_flow", "heat_capacity", "volume", "void_fraction", *EXPONENTS
_ZONES = "liquid_coefficient", "vapour_coefficient"
# The working fluid's passages in the order of flow, and the name of the state that leaves each.
_STATES = {
    "pump": "pump_outlet",
    "feed_pipe": "feed_pipe_outlet",
    "feed": "boiler_inlet",
    "boiler": "boiler_outlet",
    "supply_pipe": "supply_pipe_outlet",
    "valve": "valve_outlet",
    "machine": None,
    "exhaust_pipe": "exhaust_pipe_outlet",
    "exhaust": "condenser_inlet",
    "condenser": "pump_inlet",
    "receiver": None,
}


class Rankine(Component):
    """Each part is named as its table is, and offers the user only that table's keys.

    `passes` are the working fluid's passages, and `states` the states between them.
    """

    def __init__(self, cycle: CycleTables) -> None:
        self.description, self.fluid = cycle, make_fluid(cycle.fluid)
        self._passes: dict[str, Any] = {}
        self._add_machines()
        self._add_exchanger("boiler", "source", Heater)
        self._add_exchanger("condenser", "sink", Cooler)
        self._add_fittings()
        loop = [self._passes[name] for name in _STATES if name in self._passes]
        for before, after in pairwise([*loop, loop[0]]):
            connect(before.outlet, after.inlet)
        ambient = cycle.first("ambient.temperature", otherwise=STANDARD_AMBIENT)
        self.surroundings = Ambient(ambient, net_power=cycle.cycle.net_power)
        self.surroundings.called(net_power="cycle.net_power")

    @property
    def passes(self) -> dict[str, Any]:
        return self._passes

    def _keys(self, table: str, *keys: str) -> dict[str, Any]:
        return {key: self.description.get(f"{table}.{key}") for key in keys}

    def _labels(self, table: str, *keys: str) -> dict[str, str]:
        known = type(self.description.get(table)).model_fields
        return {key: f"{table}.{key}" for key in keys if key in known}

    def _add(self, name: str, part: Any, **labels: str) -> Any:
        vars(self)[name] = self._passes[name] = part.called(**labels)
        return part

    def _add_machines(self) -> None:
        cycle = self.description
        speed = (
            {"speed": "pump.speed"} if cycle.has("pump.displacement", "pump.rated_speed") else {}
        )
        pump = Pump(self.fluid, gravity=local_gravity(cycle.ambient), **keys_of(cycle.pump))
        self.pump = self._add("pump", pump, **speed)
        machine, flow = in_ambient(cycle.machine, cycle.ambient), cycle.cycle.mass_flow
        part = MachinePart(machine, cycle.physics, cycle.transport, mass_flow=flow)
        self.machine = self._add("machine", part, mass_flow="cycle.mass_flow")
        keys = keys_of(cycle.shaft) if cycle.shaft else {}
        self.shaft = driveline(cycle.load, cycle.generator, **keys).called(speed="shaft.speed")
        for load in filter(None, (self.shaft.load, self.shaft.generator)):
            load.called()
        connect(self.machine.drive, self.shaft.drive)

    def _add_exchanger(self, name: str, outside: str, alone: type[Heater | Cooler]) -> None:
        """The boiler or the condenser: against a stream, against one temperature, or alone."""
        cycle, heated = self.description, name == "boiler"
        neutral(cycle.get(name), "pressure_drop", 0.0)
        note_zones(cycle.get(name), cycle.get(f"{name}.coefficient"))
        side = self._keys(name, *_OUTLETS, *_PASSAGE, *_ZONES)
        side["outlet_pressure"] = cycle.get(f"{name}.pressure")
        labels = {"outlet_pressure": f"{name}.pressure"} | self._labels(name, *_OUTLETS)
        sizes, size_labels = self._keys(name, *_SIZES, "coefficient"), self._labels(name, *_SIZES)
        if heated and not cycle.has("boiler.duty"):
            sizes["duty"], size_labels["duty"] = cycle.cycle.heat_input, "cycle.heat_input"
        if cycle.has(f"{outside}.fluid"):
            stream = self._keys(outside, "outlet_temperature", "rated_flow", "flow_exponent")
            part: Any = Exchanger(*((stream, side) if heated else (side, stream)), **sizes)
            vars(self)[name] = part.called(**size_labels)
            own, other = (part.cold, part.hot) if heated else (part.hot, part.cold)
            self._passes[name] = own.called(**labels)
            self._add_stream(outside, other)
            part.fault, part.named_side = alone.fault, "cold" if heated else "hot"
        else:
            walls = (f"{outside}.temperature", *(() if heated else ("ambient.temperature",)))
            part = alone(wall_temperature=cycle.first(*walls), **side, **sizes)
            self._add(name, part, **labels, **size_labels)
        if heated and cycle.has("boiler.outlet_temperature"):
            self._passes[name].stated = "liquid" if cycle.feeds_liquid else "vapour"
        if heated and cycle.combustor is not None:
            burner = Combustor(cycle.get("ambient.temperature"), **keys_of(cycle.combustor))
            self.combustor = burner.called(**self._labels("combustor", *burner.keys))
            connect(burner.port, part.wall)
        if not heated and cycle.has("ambient.fluid"):
            part.film = cycle.get("ambient").film(self, cycle.condenser.tube_diameter)

    def _add_stream(self, name: str, side: Any) -> None:
        cycle = self.description
        fluid = stream_fluid(cycle.get(f"{name}.fluid"), f"{name}.fluid")
        pressure = given_or(cycle.get(name), "pressure", ATMOSPHERE)
        source = Source(fluid, pressure=pressure, **self._keys(name, "temperature", "mass_flow"))
        drain = Drain().called()
        vars(self).update(
            {name: source.called(**self._labels(name, "mass_flow")), f"{name}_drain": drain}
        )
        side.called(**self._labels(name, "outlet_temperature"))
        connect(source.outlet, side.inlet)
        connect(side.outlet, drain.inlet)

    def _add_fittings(self) -> None:
        cycle = self.description
        for name in PIPES:
            if cycle.has(name):
                ambient = cycle.get("ambient.temperature")
                if ambient is not None:
                    neutral(cycle.get(name), "conductance", 0.0)
                self._add(name, Pipe(ambient_temperature=ambient, **keys_of(cycle.get(name))))
        if cycle.valve is not None:
            self._add("valve", Valve(**keys_of(cycle.valve)), **self._labels("valve", *Valve.keys))
        if cycle.receiver is not None:
            self._add("receiver", Receiver(**keys_of(cycle.receiver)))
        if cycle.recuperator is not None:
            self._add_recuperator(cycle.recuperator)

    def _add_recuperator(self, table: Recuperator) -> None:
        """The keys of the exhaust's side begin with "exhaust_". Both sides have one flow."""
        sides = []
        for prefix, exponent in (("exhaust_", None), ("", table.flow_exponent)):
            neutral(table, f"{prefix}pressure_drop", 0.0)
            side = {key: getattr(table, prefix + key) for key in ("pressure_drop", "volume")}
            if side["pressure_drop"] is not None or exponent is not None:
                side |= {"rated_flow": table.rated_flow, "flow_exponent": exponent}
            sides.append(side | {"void_fraction": table.void_fraction})
        keys = *_SIZES, "cold_end_difference"
        self.recuperator = Exchanger(*sides, **self._keys("recuperator", *keys, "coefficient"))
        self.recuperator.called(**self._labels("recuperator", *keys))
        self._passes["exhaust"] = self.recuperator.hot.called()
        self._passes["feed"] = self.recuperator.cold.called()

    def _assembled(self) -> None:
        """The `Network` calls this once the parts have their states."""
        self.states = {
            state: self._passes[name].leaving
            for name, state in _STATES.items()
            if state and name in self._passes
        }

    def equations(self) -> Equations:
        yield from outputs.report(self)
        yield from limits.limits(self)
