"""The cycle's components, wired as on its schematic."""

from typing import TYPE_CHECKING, Any

import casadi as ca

from vanecycle.components.fluids import Estimate
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    FluidPort,
    Parameter,
    Variable,
    connect,
)
from vanecycle.components.loop.combustor import Combustor, Reaction
from vanecycle.components.loop.convection import FreeConvection
from vanecycle.components.loop.exchanger import Exchanger
from vanecycle.components.loop.inline import DropLaw, Pipe, Valve, expect, friction
from vanecycle.components.loop.passes import Pass
from vanecycle.components.loop.pump import GRAVITY, Pump
from vanecycle.components.loop.sides import Isothermal, Side
from vanecycle.components.loop.storage import Holdup, Receiver, Tally
from vanecycle.components.loop.streams import Stream
from vanecycle.components.state import State
from vanecycle.systems.cycle import limits, outputs
from vanecycle.systems.cycle.casing import in_ambient
from vanecycle.systems.cycle.driveline import Driveline
from vanecycle.systems.cycle.fluids import ATMOSPHERE, ambient_fluid, stream_fluid
from vanecycle.systems.cycle.guess import (
    boiler_outlet,
    given_pressure,
    guess,
    recovery,
    stream_outlet,
)
from vanecycle.systems.cycle.specification import Specification
from vanecycle.systems.expander import Setting
from vanecycle.systems.fluid import make_fluid

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle


_FACING = {"boiler": ("source", "combustor"), "condenser": ("sink", "ambient")}


class Plant(Component):
    """`states` are the fluid's, in the order of its flow, less the expander's own."""

    def __init__(self, cycle: "Cycle") -> None:
        self.description, self.fluid = cycle, make_fluid(cycle.fluid)
        self.guess = guess(cycle, self.fluid)
        self.running = Parameter(0.0)  # 1 in a transient
        self.states: dict[str, State] = {}
        self.high, self.low = self._pressure("boiler"), self._pressure("condenser")
        self.flow = _flow(self.guess.mass_flow)
        self.exhaust_flow = _flow(self.flow)
        self.feed_flow = _flow(self.flow) if cycle.has("boiler.volume") else None
        self.duty = {name: Variable("W", nominal=1e3) for name in ("boiler", "condenser")}
        self.passes: dict[str, Pass] = {}
        self._fall(self._rise(self._feed()))
        self._heat()
        self._cool()
        self._store()
        self.shaft = Driveline(cycle, self.machine, self.guess.speed)
        self.net_power = self.shaft.delivered - self.pump.power
        self.energy = Tally(self.net_power, self.running, "J", 1e6)
        self.conditions = Specification(self)

    @property
    def exchangers(self) -> dict[str, Exchanger]:
        """Those whose other side is described."""
        return {name: item for name, item in vars(self).items() if isinstance(item, Exchanger)}

    def _pressure(self, name: str) -> Expr:
        given = given_pressure(self.description, name, self.fluid)
        if given is not None:
            return given
        logarithm = Variable(guess=ca.log(getattr(self.guess, f"{name}_pressure")), step=0.4)
        setattr(self, f"log_{name}_pressure", logarithm)
        return ca.exp(logarithm)

    def _feed(self) -> FluidPort:
        """From the receiver to the boiler."""
        cycle, fluid = self.description, self.fluid
        self.condensate_temperature = (
            fluid.bubble_temperature(self.low) - cycle.condenser.subcooling
        )
        density = fluid.saturation(self.condensate_temperature).liquid_density
        liquid = self.states["pump_inlet"] = State(fluid, single_phase=True)
        expect(liquid, Estimate(density, self.condensate_temperature))
        self.receiver = Receiver(liquid)
        height = cycle.first("pump.inlet_height", otherwise=ca.SX(0))
        self.pump = Pump(
            self.receiver.outlet, cycle.pump.efficiency, cycle.pump.npsh_required, height
        )
        self.states["pump_outlet"] = self.pump.leaving
        if cycle.recuperator is None:
            return self.pump.outlet
        self.duty["recuperator"] = Variable("W", nominal=1e3)
        side = self._pass("feed", self.pump.outlet, True, self._drop("recuperator"))
        side.expect_rise(self.duty["recuperator"] / side.mass_flow)
        self.states["boiler_inlet"] = side.leaving
        return side.outlet

    def _rise(self, port: FluidPort) -> FluidPort:
        """From the boiler through the expander."""
        cycle = self.description
        dry = cycle.has("boiler.outlet_temperature", "boiler.superheat")
        side = self._pass("boiler", port, True, self._drop("boiler"), single_phase=dry)
        expect(side.leaving, boiler_outlet(cycle, self.fluid, self.high, self.guess.superheat))
        self.states["boiler_outlet"] = side.leaving
        port = self._pipe("supply_pipe", side.outlet)
        if cycle.valve is not None:
            self.valve = Valve(port, cycle.valve.pressure_drop, cycle.valve.area)
            self.states["valve_outlet"], port = self.valve.leaving, self.valve.outlet
        setting = Setting(self.fluid, cycle.transport, closed_loop=True)
        self.machine = in_ambient(cycle).build(setting, cycle.physics)
        connect(port, self.machine.inlet)
        return self.machine.outlet

    def _fall(self, port: FluidPort) -> None:
        """From the expander back to the receiver."""
        cycle = self.description
        port = self._pipe("exhaust_pipe", port)
        if cycle.recuperator is not None:
            drop = self._drop("recuperator", "exhaust_pressure_drop")
            side = self._pass("exhaust", port, False, drop)
            side.expect_rise(-self.duty["recuperator"] / side.mass_flow)
            self.duty["recuperator"].guess = recovery(cycle, side, self.pump.leaving)
            self._exchanger("recuperator", side, self.passes["feed"])
            self.states["condenser_inlet"], port = side.leaving, side.outlet
        side = self._pass("condenser", port, False, self._drop("condenser"), single_phase=True)
        expect(side.leaving, self.receiver.liquid.estimate)
        connect(side.outlet, self.receiver.inlet)

    def _heat(self) -> None:
        cycle, burner = self.description, self.description.combustor
        source: Side | None = None
        if burner is not None:
            bath = burner.temperature
            if bath is None:
                bath = Variable("K", guess=self.guess.bath_temperature, nominal=300.0, step=100.0)
            self.reaction = Reaction(burner.carbonate, burner.monoxide)
            ambient = cycle.get("ambient.temperature")
            burn_rate = self.duty["boiler"] / self.reaction.heat(ambient, bath)
            self.lithium_flow = Variable("kg/s", guess=burn_rate, nominal=1e-4)
            source = self.combustor = Combustor(
                self.reaction,
                self.lithium_flow,
                bath,
                ambient,
                loss_conductance=burner.loss_conductance,
                heat_capacity=burner.heat_capacity,
                maximum_heat=burner.maximum_heat,
                turn_down=burner.turn_down,
            )
            self.burnt = Tally(self.lithium_flow, self.running, "kg", 1.0)
        elif cycle.source is not None:
            source = self.source = self._external("source", "boiler")
        side = self.passes["boiler"]
        self.duty["boiler"].guess = side.mass_flow * (
            side.leaving.enthalpy - side.entering.enthalpy
        )
        if source is not None:
            self._exchanger("boiler", source, side, fault="is hotter than its source")

    def _cool(self) -> None:
        cycle, side = self.description, self.passes["condenser"]
        drop = side.entering.enthalpy - side.leaving.enthalpy
        self.duty["condenser"].guess = side.mass_flow * drop
        if cycle.sink is not None:
            self.sink = self._external("sink", "condenser")
        elif cycle.ambient is not None:
            self.sink = Isothermal(cycle.ambient.temperature)
            if cycle.ambient.fluid is not None:
                self.atmosphere = FreeConvection(
                    ambient_fluid(cycle.ambient.fluid),
                    cycle.first("ambient.pressure", otherwise=ca.SX(ATMOSPHERE)),
                    cycle.ambient.temperature,
                    self.fluid.saturation_temperature(self.low),
                    cycle.condenser.tube_diameter,
                    cycle.first("ambient.gravity", otherwise=GRAVITY),
                )
        else:
            return
        self._exchanger("condenser", side, self.sink, fault="is colder than its sink")

    def _external(self, name: str, exchanger: str) -> Side:
        table = self.description.get(name)
        if table.fluid is None:
            return Isothermal(table.temperature)
        fluid, flow = stream_fluid(table.fluid, f"{name}.fluid"), table.mass_flow
        pressure = ca.SX(ATMOSPHERE) if table.pressure is None else table.pressure
        if flow is None:
            flow = _flow(None)
        stream = Stream(fluid, flow, pressure, table.temperature, heated=name == "sink")
        if table.mass_flow is None:
            leaving = stream_outlet(self.description, name, self.passes[exchanger])
            change = ca.fabs(leaving - table.temperature) + 0.1
            flow.guess = self.duty[exchanger] / (stream.entering.heat_capacity * change)
        return stream

    def _store(self) -> None:
        cycle, nothing = self.description, ca.SX(0)
        elsewhere = 0
        if cycle.has("boiler.heat_capacity", "boiler.volume"):
            capacity = cycle.first("boiler.heat_capacity", otherwise=nothing)
            self.holdup = Holdup(
                self.passes["boiler"], self.exchangers.get("boiler"), cycle.boiler.volume, capacity
            )
            elsewhere = self.holdup.mass
        if cycle.has("condenser.heat_capacity", "receiver"):
            self.receiver.hold(
                self.passes["condenser"],
                cycle.first("condenser.heat_capacity", otherwise=nothing),
                cycle.get("receiver.volume"),
                cycle.first("receiver.charge", otherwise=nothing) - elsewhere,
            )

    def _drop(self, table: str, key: str = "pressure_drop") -> DropLaw | None:
        drop = self.description.get(f"{table}.{key}")
        return None if drop is None else friction(drop, self.description.get(f"{table}.rated_flow"))

    def _pass(self, name: str, *arguments: Any, **keywords: Any) -> Pass:
        side = self.passes[name] = Pass(*arguments, **keywords)
        if name not in _FACING or self.description.has(*_FACING[name]):
            side.divide()
        return side

    def _pipe(self, name: str, port: FluidPort) -> FluidPort:
        cycle = self.description
        if not cycle.has(name):
            return port
        conductance = cycle.first(f"{name}.conductance", otherwise=ca.SX(0))
        ambient = cycle.first("ambient.temperature", otherwise=ca.SX(0))
        pipe = Pipe(port, self._drop(name) or friction(0), conductance, ambient)
        setattr(self, name, pipe)
        self.states[f"{name}_outlet"] = pipe.leaving
        return pipe.outlet

    def _exchanger(self, name: str, hot: Side, cold: Side, **keywords: Any) -> None:
        cycle, coefficients = self.description, None
        if cycle.has(f"{name}.coefficient"):
            zones = ("",) * 5 if name == "recuperator" else ("liquid_", "", "vapour_")
            coefficients = [
                cycle.first(f"{name}.{zone}coefficient", f"{name}.coefficient") for zone in zones
            ]
        if name == "condenser" and cycle.has("ambient.fluid"):  # its film is in series
            film = self.atmosphere.coefficient
            coefficients = [1 / (1 / own + 1 / film) for own in coefficients or [ca.inf] * 3]
        rated = cycle.has(f"{name}.conductance", f"{name}.area")
        exchanger = Exchanger(
            hot, cold, self.duty[name], rated=rated, coefficients=coefficients, **keywords
        )
        setattr(self, name, exchanger)

    def equations(self) -> Equations:
        # These come first, so that ports take their flows and pressures from them, not from states.
        boiler, condenser = self.passes["boiler"], self.passes["condenser"]
        yield "flow", boiler.outlet.mass_flow, -self.flow
        yield "exhaust_flow", self.machine.outlet.mass_flow, -self.exhaust_flow
        if self.feed_flow is not None:
            yield "feed_flow", boiler.inlet.mass_flow, self.feed_flow
        yield "boiler_pressure", boiler.outlet.pressure, self.high
        yield "condenser_pressure", condenser.outlet.pressure, self.low
        yield "subcooling", self.receiver.liquid.temperature, self.condensate_temperature
        for name, sign in (("boiler", 1), ("condenser", -1)):
            if name not in self.exchangers:
                yield f"{name}_duty", self.passes[name].heat, sign * self.duty[name]
        yield from outputs.report(self)
        yield from limits.limits(self)


def _flow(guess: Expr) -> Variable:
    return Variable("kg/s", guess=guess, nominal=0.01)
