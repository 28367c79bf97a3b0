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
from vanecycle.components.loop.exchanger import Exchanger
from vanecycle.components.loop.inline import DropLaw, Pipe, Valve, drop_law, expect
from vanecycle.components.loop.passes import Pass
from vanecycle.components.loop.pump import Pump
from vanecycle.components.loop.sides import Isothermal, Side
from vanecycle.components.loop.storage import Holdup, Integrator, Receiver
from vanecycle.components.phase import Phase
from vanecycle.components.state import State
from vanecycle.systems.cycle import limits, outputs, outside
from vanecycle.systems.cycle.casing import in_ambient
from vanecycle.systems.cycle.driveline import Driveline
from vanecycle.systems.cycle.guess import (
    boiler_outlet,
    given_pressure,
    guess,
    recovery,
)
from vanecycle.systems.cycle.specification import Specification
from vanecycle.systems.cycle.tables import Burner
from vanecycle.systems.description import either
from vanecycle.systems.fluid import make_fluid
from vanecycle.systems.machines.expander import Setting

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle


# What may face each pass. One that faces nothing only has a duty, and needs no zones.
_FACING = {"boiler": ("source", "combustor"), "condenser": ("sink", "ambient")}


class Plant(Component):
    """`states` are the fluid's, in the order of its flow, less the expander's own.

    `high` and `low` are the pressures at the outlets of the boiler and the condenser. `passes` are
    the working fluid's sides of the exchangers. A part is named by its attribute, as in the case.
    """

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
        feed = self._wire_feed()
        exhaust = self._wire_supply(feed)
        self._wire_exhaust(exhaust)
        self._add_source()
        self._add_sink()
        self._add_storage()
        self.shaft = Driveline(cycle, self.machine, self.guess.speed)
        self.net_power = self.shaft.delivered - self.pump.power
        self.energy = Integrator(self.net_power, self.running, "J", 1e6)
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

    def _wire_feed(self) -> FluidPort:
        """From the receiver to the boiler."""
        cycle, fluid = self.description, self.fluid
        self.condensate_temperature = (
            fluid.bubble_temperature(self.low) - cycle.condenser.subcooling
        )
        density = fluid.saturation(self.condensate_temperature).liquid_density
        liquid = self.states["pump_inlet"] = State(fluid, phase="liquid")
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
        side = self._add_pass("feed", self.pump.outlet, self._drop("recuperator"), heated=True)
        side.expect_rise(self.duty["recuperator"] / side.mass_flow)
        self.states["boiler_inlet"] = side.leaving
        return side.outlet

    def _wire_supply(self, port: FluidPort) -> FluidPort:
        """From the boiler through the expander."""
        cycle = self.description
        dry = cycle.has("boiler.outlet_temperature", "boiler.superheat")
        phase: Phase | None = "vapour" if dry else None
        side = self._add_pass("boiler", port, self._drop("boiler"), heated=True, phase=phase)
        expect(side.leaving, boiler_outlet(cycle, self.fluid, self.high, self.guess.superheat))
        self.states["boiler_outlet"] = side.leaving
        port = self._add_pipe("supply_pipe", side.outlet)
        if cycle.valve is not None:
            self.valve = Valve(port, cycle.valve.pressure_drop, cycle.valve.area)
            self.states["valve_outlet"], port = self.valve.leaving, self.valve.outlet
        setting = Setting(self.fluid, cycle.transport, closed_loop=True)
        self.machine = in_ambient(cycle).build(setting, cycle.physics)
        connect(port, self.machine.inlet)
        return self.machine.outlet

    def _wire_exhaust(self, port: FluidPort) -> None:
        """From the expander back to the receiver."""
        cycle = self.description
        port = self._add_pipe("exhaust_pipe", port)
        if cycle.recuperator is not None:
            drop = self._drop("recuperator", "exhaust_pressure_drop")
            side = self._add_pass("exhaust", port, drop, heated=False)
            side.expect_rise(-self.duty["recuperator"] / side.mass_flow)
            self.duty["recuperator"].guess = recovery(cycle, side, self.pump.leaving)
            self._add_exchanger("recuperator", side, self.passes["feed"])
            self.states["condenser_inlet"], port = side.leaving, side.outlet
        drop = self._drop("condenser")
        side = self._add_pass("condenser", port, drop, heated=False, phase="liquid")
        expect(side.leaving, self.receiver.liquid.estimate)
        connect(side.outlet, self.receiver.inlet)

    def _add_source(self) -> None:
        cycle, side, duty = self.description, self.passes["boiler"], self.duty["boiler"]
        duty.guess = side.mass_flow * (side.leaving.enthalpy - side.entering.enthalpy)
        if cycle.combustor is not None:
            source: Side = self._add_combustor(cycle.combustor)
        elif cycle.source is not None:
            source = self.source = outside.external(cycle, "source", side, duty)
        else:
            return
        self._add_exchanger("boiler", source, side, fault="is hotter than its source")

    def _add_combustor(self, burner: Burner) -> Combustor:
        bath, ambient = burner.temperature, self.description.get("ambient.temperature")
        if bath is None:
            bath = Variable("K", guess=self.guess.bath_temperature, nominal=300.0, step=100.0)
        reaction = Reaction(burner.carbonate, burner.monoxide)
        burn_rate = self.duty["boiler"] / reaction.heat(ambient, bath)
        self.lithium_flow = Variable("kg/s", guess=burn_rate, nominal=1e-4)
        self.combustor = Combustor(
            reaction,
            self.lithium_flow,
            bath,
            ambient,
            loss_conductance=burner.loss_conductance,
            heat_capacity=burner.heat_capacity,
            maximum_heat=burner.maximum_heat,
            turn_down=burner.turn_down,
        )
        self.burnt = Integrator(self.lithium_flow, self.running, "kg", 1.0)
        return self.combustor

    def _add_sink(self) -> None:
        cycle, side, duty = self.description, self.passes["condenser"], self.duty["condenser"]
        duty.guess = side.mass_flow * (side.entering.enthalpy - side.leaving.enthalpy)
        if cycle.sink is not None:
            self.sink = outside.external(cycle, "sink", side, duty)
        elif cycle.ambient is not None:
            self.sink = Isothermal(cycle.ambient.temperature)
            if cycle.ambient.fluid is not None:
                wall = self.fluid.saturation_temperature(self.low)
                self.atmosphere = outside.atmosphere(cycle, wall)
        else:
            return
        self._add_exchanger("condenser", side, self.sink, fault="is colder than its sink")

    def _add_storage(self) -> None:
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
        return None if drop is None else drop_law(drop, self.description.get(f"{table}.rated_flow"))

    def _add_pass(
        self,
        name: str,
        feed: FluidPort,
        drop: DropLaw | None,
        heated: bool,
        phase: Phase | None = None,
    ) -> Pass:
        side = self.passes[name] = Pass(feed, heated, drop, phase=phase)
        if name not in _FACING or self.description.has(*_FACING[name]):
            side.divide()
        return side

    def _add_pipe(self, name: str, port: FluidPort) -> FluidPort:
        cycle = self.description
        if not cycle.has(name):
            return port
        conductance = cycle.first(f"{name}.conductance", otherwise=ca.SX(0))
        ambient = cycle.first("ambient.temperature", otherwise=ca.SX(0))
        pipe = Pipe(port, self._drop(name) or drop_law(0), conductance, ambient)
        setattr(self, name, pipe)
        self.states[f"{name}_outlet"] = pipe.leaving
        return pipe.outlet

    def _add_exchanger(self, name: str, hot: Side, cold: Side, **keywords: Any) -> None:
        rated = self.description.has(f"{name}.conductance", f"{name}.area")
        exchanger = Exchanger(
            hot,
            cold,
            self.duty[name],
            rated=rated,
            coefficients=self._coefficients(name),
            **keywords,
        )
        setattr(self, name, exchanger)

    def _coefficients(self, name: str) -> list[Expr] | None:
        """Of an exchanger's zones, from its cold end. In a recuperator both sides have zones."""
        cycle, overall = self.description, self.description.get(f"{name}.coefficient")
        if name == "recuperator":
            return None if overall is None else [overall] * 5
        keys = "liquid_coefficient", "coefficient", "vapour_coefficient"
        inside = [cycle.first(f"{name}.{key}", otherwise=overall) for key in keys]
        if name == "condenser" and cycle.has("ambient.fluid"):  # its film is in series
            film = self.atmosphere.coefficient
            return [1 / (1 / either(own, ca.inf) + 1 / film) for own in inside]
        return None if overall is None else inside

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
