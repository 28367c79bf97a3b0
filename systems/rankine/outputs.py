"""What a solved Rankine cycle reports. A key that its case leaves out is an output of that name.

Each function takes the `Rankine` template, once its parts are assembled.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, Output
from vanecycle.components.plant.balance import storing
from vanecycle.components.plant.wet_supply import inlet_quality
from vanecycle.systems.rankine.tables import PIPES

Outputs = Iterator[Output]
# The keys that, left out, are outputs of another name.
OUTPUT_OF = {
    **{f"cycle.{name}": name for name in ("mass_flow", "heat_input", "net_power")},
    "boiler.duty": "heat_input",
    "condenser.duty": "heat_rejected",
    "generator.power": "electric_power",
}
# The output of what each passage holds, if that is not under the passage's own name.
_HOLDUPS = {"feed": "recuperator.holdup", "exhaust": "recuperator.exhaust_holdup"}


def net_power(plant: Any) -> Expr:
    return plant.shaft.delivered + plant.pump.shaft_power()


def report(plant: Any) -> Equations:
    cycle = plant.description
    yield from _totals(plant)
    if cycle.combustor is not None:
        yield from plant.combustor.mission()
        overall = net_power(plant) / plant.combustor.release
        yield Output("overall_efficiency", overall, "", "Net power over the heat released")
    for item in plant.machine.body.report():
        if plant.shaft.has_speed or not (
            isinstance(item, Output) and item.name.endswith("_torque")
        ):
            yield item
    for output in (*_states(plant), *_exchangers(plant), *_surroundings(plant), *_fittings(plant)):
        if output.name.endswith(".pinch") or not cycle.has(output.name):
            yield output
    yield Output("cycle_imbalance", _imbalance(plant), "", "Unexplained energy over heat input")


def _of(name: str, part: Any, key: str) -> Outputs:
    """The part's quantity, under this table's name, if it has it."""
    if key in part.quantities():
        yield part.output(key, f"{name}.{key}")


def _totals(plant: Any) -> Outputs:
    heat, shaft, power = plant.boiler.passed, plant.shaft, net_power(plant)
    yield Output("net_power", power, "W", "Electric and shaft power delivered, less the pump's")
    yield Output("thermal_efficiency", power / heat, "", "Net power over heat input")
    meaning = "Carnot's efficiency between the hottest and the coldest fluid"
    yield Output("carnot_efficiency", _carnot(plant), "", meaning)
    yield Output("heat_input", heat, "W", "Heat that the boiler gives to the working fluid")
    yield Output("heat_rejected", plant.condenser.passed, "W", "Heat that the condenser rejects")
    yield Output("pump_power", -plant.pump.shaft_power(), "W", "Power that the feed pump takes")
    if shaft.generator is not None:
        yield Output("electric_power", shaft.generator.delivered, "W", "Power from the generator")
    if shaft.load is not None:
        yield Output("load_power", shaft.load.delivered, "W", "Shaft power that the load takes")
    yield inlet_quality(plant.machine)
    quality = plant.machine.output("outlet_quality", "exhaust_quality")
    yield replace(quality, meaning="Vapour's share of the exhaust; 1 when it is dry")


def boiling_temperature(plant: Any, pressure: Expr) -> Expr:
    return plant.fluid.saturation_temperature(ca.fmin(pressure, plant.fluid.critical_pressure))


def _carnot(plant: Any) -> Expr:
    """A boiler that loses much pressure is hottest where it begins to boil."""
    boiler, machine = plant.passes["boiler"], plant.machine.body
    ends = [plant.pump.entering, boiler.leaving, machine.suction, machine.discharge]
    highest = ca.fmin(boiler.entering.pressure, 0.99 * plant.fluid.critical_pressure)
    found = ca.vcat([end.temperature for end in ends])
    boiling = ca.if_else(boiler.leaving.quality > 0, boiling_temperature(plant, highest), 0)
    return 1 - ca.mmin(found) / ca.fmax(ca.mmax(found), boiling)


def _states(plant: Any) -> Outputs:
    yield from _of("shaft", plant.shaft, "speed")
    for name in ("boiler", "condenser"):
        outlet = plant.passes[name].leaving
        boiling = boiling_temperature(plant, outlet.pressure)
        yield Output(f"{name}.pressure", outlet.pressure, "Pa", "Pressure at the outlet")
        meaning = "Dew point at the outlet; at most the critical temperature"
        yield Output(f"{name}.saturation_temperature", boiling, "K", meaning)
        if name == "boiler":
            yield from _of(name, plant.passes[name], "outlet_temperature")
            yield Output(
                "boiler.superheat", outlet.temperature - boiling, "K", "Outlet above dew point"
            )
            if not plant.description.has("boiler.outlet_temperature", "boiler.superheat"):
                yield from _of(name, plant.passes[name], "outlet_quality")
        else:
            yield from _of(name, plant.passes[name], "subcooling")


def _exchangers(plant: Any) -> Outputs:
    if plant.description.recuperator is not None:
        yield from _of("recuperator", plant.recuperator, "duty")
    for name in ("recuperator", "boiler", "condenser"):
        for key in ("pinch", "conductance", "area") if hasattr(plant, name) else ():
            yield from _of(name, getattr(plant, name), key)
        if name == "recuperator" and hasattr(plant, name):
            yield from _of(name, plant.recuperator, "cold_end_difference")
    for key in ("speed", "efficiency"):
        yield from _of("pump", plant.pump, key)
    yield from (replace(o, name=f"pump.{o.name}") for o in plant.pump.operating_point())
    yield Output("pump.npsh_available", plant.pump.suction_head, "m", "Suction head above boiling")


def _surroundings(plant: Any) -> Outputs:
    cycle = plant.description
    for name in ("source", "sink"):
        if cycle.has(f"{name}.fluid"):
            yield from _of(name, getattr(plant, name), "mass_flow")
            leaving = getattr(plant, f"{name}_drain").point.temperature
            yield Output(f"{name}.outlet_temperature", leaving, "K", "Temperature at the outlet")
    for name in PIPES:
        if cycle.has(f"{name}.conductance"):
            lost = plant.passes[name].passed
            yield Output(f"{name}.heat_loss", lost, "W", "Heat lost to the ambient")
    if cycle.combustor is not None:
        for key in ("burn_rate", "heat", "temperature"):
            yield from _of("combustor", plant.combustor, key)
        yield from (replace(o, name=f"combustor.{o.name}") for o in plant.combustor.flows())


def _fittings(plant: Any) -> Outputs:
    cycle = plant.description
    for key in ("pressure_drop", "area") if cycle.valve is not None else ():
        yield from _of("valve", plant.valve, key)
    if cycle.has("ambient.fluid"):
        meaning = "Film coefficient of free convection on the condenser"
        yield Output("ambient.film_coefficient", plant.atmosphere.coefficient, "W/(m^2*K)", meaning)
    if cycle.receiver is not None:
        yield Output("receiver.level", plant.receiver.level, "", "The liquid's share of its volume")
        yield from _charge(plant)


def _charge(plant: Any) -> Outputs:
    if plant.receiver.sets_subcooling:
        yield Output("receiver.mass", plant.receiver.mass, "kg", "Working fluid in the receiver")
    for name, part in plant.passes.items():
        if part in plant.receiver.holders:
            output = _HOLDUPS.get(name, f"{name}.holdup")
            place = f"recuperator's {name} side" if name in _HOLDUPS else name.replace("_", " ")
            yield Output(output, part.contents().mass, "kg", f"Working fluid in the {place}")


def _imbalance(plant: Any) -> Expr:
    machine, heat = plant.machine.body, plant.boiler.passed
    lost = sum(plant.passes[name].passed for name in PIPES if name in plant.passes)
    spent = plant.condenser.passed + machine.shaft_power + machine.heat_loss + lost
    return (heat - plant.pump.shaft_power() - spent - storing(plant.passes.values())) / heat
