"""A rough operating point from a cycle's description, whose values may be numbers or symbols."""

import math
from typing import TYPE_CHECKING, NamedTuple

import casadi as ca

from vanecycle.components.fluids import Estimate, Fluid, Incompressible
from vanecycle.components.language import Expr
from vanecycle.components.loop.passes import Pass
from vanecycle.components.loop.saturation import boiling_point, wet_state
from vanecycle.components.state import State
from vanecycle.systems.cycle.fluids import ATMOSPHERE, stream_fluid

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle

_LITHIUM_HEAT = 27e6  # J/kg
_EFFICIENCY, _EFFECTIVENESS = 0.08, 2 / 3


class Guess(NamedTuple):
    boiler_pressure: Expr
    condenser_pressure: Expr
    superheat: Expr
    mass_flow: Expr
    speed: Expr
    bath_temperature: Expr


def given_pressure(cycle: "Cycle", name: str, fluid: Fluid) -> Expr | None:
    temperature = cycle.get(f"{name}.saturation_temperature")
    if temperature is None:
        return cycle.get(f"{name}.pressure")
    return fluid.saturation(temperature).pressure


def guess(cycle: "Cycle", fluid: Fluid, hot: bool = False) -> Guess:
    """With `hot`, a boiler's unknown pressure is about as high as its temperature allows."""
    assert fluid.critical_temperature and fluid.critical_pressure
    critical = fluid.critical_temperature
    high, low = (given_pressure(cycle, name, fluid) for name in ("boiler", "condenser"))
    top = fluid.maximum_saturation_temperature or 0.95 * critical
    hottest = cycle.first(
        "boiler.outlet_temperature", "source.temperature", "combustor.temperature"
    )
    if high is not None:
        top = boiling_point(fluid, high, vapour=True)[1]
    elif hottest is not None:
        top = ca.fmin(top, hottest - cycle.first("boiler.superheat", otherwise=0))
    if low is None:
        sink = cycle.first("sink.temperature", "ambient.temperature", otherwise=0.6 * critical)
        sink += cycle.condenser.subcooling
        sink += cycle.first("condenser.pinch", otherwise=0)
        sink = ca.fmax(sink, 1.05 * fluid.minimum_temperature)
        condensing = ca.fmin(sink + 0.12 * ca.fmax(top - sink, 20), 0.98 * critical)
        low = fluid.saturation(condensing).pressure
    else:
        condensing = fluid.saturation_temperature(low)
    boiling = top
    if high is None:
        boiling = condensing + (0.97 if hot else 0.7) * ca.fmax(top - condensing, 3)
        high = fluid.saturation(boiling).pressure
        if hot and cycle.first("boiler.outlet_temperature", otherwise=0) > 1.05 * critical:
            boiling, high = critical, 1.2 * fluid.critical_pressure
    superheat = 20.0 if hottest is None else ca.fmax(0.5 * (hottest - boiling), 2)
    speed = cycle.first("shaft.speed", "generator.rated_speed", "load.rated_speed", otherwise=200.0)
    superheat = cycle.first("boiler.superheat", otherwise=superheat)
    outlet = fluid.single_phase(*fluid.estimate_pt(high, boiling + superheat + 1e-3)).enthalpy
    liquid = boiling_point(fluid, low, vapour=False)
    rise = outlet - fluid.single_phase(*liquid).enthalpy
    flow = _stated_flow(cycle, rise, liquid[0])
    if flow is None and cycle.has("source.mass_flow") and cycle.has(*_sizes("boiler")):
        boil = outlet - fluid.single_phase(*boiling_point(fluid, high, vapour=False)).enthalpy
        flow = _heat(cycle, "source", "boiler", cycle.get("source.temperature") - boiling) / boil
    if flow is None and cycle.has("sink.mass_flow") and cycle.has(*_sizes("condenser")):
        dew = fluid.single_phase(*boiling_point(fluid, low, vapour=True)).enthalpy
        heat = _heat(cycle, "sink", "condenser", condensing - cycle.get("sink.temperature"))
        flow = heat / (dew - outlet + rise)
    if flow is None:
        flow = 20 * cycle.first("boiler.conductance", "condenser.conductance", otherwise=1e3) / rise
    return Guess(high, low, superheat, flow, speed, boiling + superheat + 50)


def _stated_flow(cycle: "Cycle", rise: Expr, density: Expr) -> Expr | None:
    """From whatever tells the cycle's size, with the enthalpy's `rise` in the boiler."""
    if cycle.has("cycle.mass_flow"):
        return cycle.cycle.mass_flow
    if cycle.has("pump.speed"):
        return density * cycle.get("pump.displacement") * cycle.pump.speed / (2 * math.pi)
    for paths, watts in (
        (("cycle.heat_input", "boiler.duty", "combustor.heat", "condenser.duty"), 1),
        (("combustor.burn_rate",), _LITHIUM_HEAT),
        (("cycle.net_power", "generator.power"), 1 / _EFFICIENCY),
    ):
        if cycle.has(*paths):
            return cycle.first(*paths) * watts / rise
    return None


def _sizes(exchanger: str) -> list[str]:
    return [f"{exchanger}.{key}" for key in ("pinch", "conductance", "area")]


def _heat(cycle: "Cycle", name: str, exchanger: str, span: Expr) -> Expr:
    """That a stream exchanges as it nears a saturation temperature `span` from its own."""
    stream = cycle.get(name)
    fluid = stream_fluid(stream.fluid, f"{name}.fluid")
    if isinstance(fluid, Incompressible):
        capacity = fluid.heat_capacity(stream.temperature)
    else:
        pressure = cycle.first(f"{name}.pressure", otherwise=ATMOSPHERE)
        capacity = fluid.single_phase(
            *fluid.estimate_pt(pressure, stream.temperature)
        ).heat_capacity
    change = span - cycle.first(f"{exchanger}.pinch", otherwise=span / 2)
    return stream.mass_flow * capacity * ca.fmax(change, 0.5)


def boiler_outlet(cycle: "Cycle", fluid: Fluid, pressure: Expr, superheat: Expr) -> Estimate:
    if (quality := cycle.boiler.outlet_quality) is not None:
        return wet_state(fluid, pressure, quality)
    dew = boiling_point(fluid, pressure, vapour=True).temperature
    temperature = cycle.first("boiler.outlet_temperature", otherwise=dew + superheat)
    return fluid.estimate_pt(pressure, ca.fmax(temperature, dew + 1e-3))


def recovery(cycle: "Cycle", exhaust: Pass, liquid: State) -> Expr:
    """The recuperator's duty: from its cold end, or else that of a vapour cooled most of the way.

    A temperature would not do for the second, as it settles nothing once the exhaust condenses.
    """
    hot, fluid = exhaust.entering, exhaust.fluid
    if (difference := cycle.get("recuperator.cold_end_difference")) is None:
        cooling = _EFFECTIVENESS * (hot.temperature - liquid.temperature)
        return exhaust.mass_flow * hot.ideal_heat_capacity * cooling
    leaving = fluid.estimate_pt(exhaust.outlet.pressure, liquid.temperature + difference)
    return exhaust.mass_flow * (hot.enthalpy - fluid.single_phase(*leaving).enthalpy)


def stream_outlet(cycle: "Cycle", name: str, facing: Pass) -> Expr:
    """Where a stream of unknown flow leaves: as given, or as a pinch at saturation implies."""
    table = cycle.get(name)
    if table.outlet_temperature is not None:
        return table.outlet_temperature
    exchanger, inlet = "boiler" if name == "source" else "condenser", table.temperature
    low, bubble, dew, _ = facing.points
    span = inlet - (bubble if name == "source" else dew).temperature
    pinch = cycle.first(f"{exchanger}.pinch", otherwise=ca.fabs(span) / 3)
    if name == "sink":
        return inlet + ca.fmax(-span - pinch, 0.1) / ca.fmax(dew.share, 0.05)
    at_bubble = inlet - ca.fmax(span - pinch, 0.1) / ca.fmax(1 - bubble.share, 0.05)
    return ca.fmax(at_bubble, low.temperature + pinch)
