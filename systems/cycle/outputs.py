"""What a solved cycle reports. A key that its case leaves out is an output of the same name."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import casadi as ca

from vanecycle.components.language import Equations, Expr, Output
from vanecycle.components.loop.inline import Pipe
from vanecycle.components.loop.saturation import boiling_point
from vanecycle.components.loop.streams import Stream

if TYPE_CHECKING:
    from vanecycle.systems.cycle.plant import Plant

Quantities = Iterator[tuple[str, Expr, str, str]]  # name, value, unit and meaning
_HOUR = 3600
_UNDER_OTHER_NAMES = ("cycle.", "boiler.duty", "condenser.duty")


def report(plant: "Plant") -> Equations:
    cycle = plant.description
    shown = [*_totals(plant), *(_mission(plant) if cycle.combustor else ())]
    yield from (Output(*quantity) for quantity in shown)
    for item in plant.machine.report():
        if cycle.has_speed or not (isinstance(item, Output) and item.name.endswith("_torque")):
            yield item
    for name, *rest in (*quantities(plant), *_fittings(plant)):
        if name.endswith(".pinch") or not (cycle.has(name) or name.startswith(_UNDER_OTHER_NAMES)):
            yield Output(name, *rest)
    yield Output("cycle_imbalance", _imbalance(plant), "", "Unexplained energy over heat input")


def _totals(plant: "Plant") -> Quantities:
    cycle, heat, shaft = plant.description, plant.duty["boiler"], plant.shaft
    yield "net_power", plant.net_power, "W", "Electric and shaft power delivered, less the pump's"
    yield "thermal_efficiency", plant.net_power / heat, "", "Net power over heat input"
    yield "carnot_efficiency", _carnot(plant), "", "Between the hottest and coldest fluid"
    yield "heat_input", heat, "W", "To the working fluid, in the boiler"
    yield "heat_rejected", plant.duty["condenser"], "W", "By the condenser"
    yield "pump_power", plant.pump.power, "W", "Taken by the feed pump"
    if cycle.generator is not None:
        yield "electric_power", shaft.generator_power, "W", "From the generator"
    if cycle.load is not None:
        yield "load_power", shaft.load_power, "W", "Shaft work taken by the load"
    quality = plant.machine.discharge.quality
    yield "exhaust_quality", quality, "", "Vapour's share of the exhaust; 1 when it is dry"


def _carnot(plant: "Plant") -> Expr:
    """A boiler that loses much pressure is hottest where it begins to boil."""
    ends = [plant.states[name].temperature for name in ("pump_inlet", "boiler_outlet")]
    ends += [plant.machine.suction.temperature, plant.machine.discharge.temperature]
    highest = plant.passes["boiler"].inlet.pressure
    ends.append(boiling_point(plant.fluid, highest, vapour=True).temperature)
    return 1 - ca.mmin(ca.vcat(ends)) / ca.mmax(ca.vcat(ends))


def _mission(plant: "Plant") -> Quantities:
    burner, rate = plant.description.combustor, plant.lithium_flow
    assert burner is not None
    left = burner.fuel_use * burner.lithium - plant.burnt.total
    yield "lithium_per_hour", rate * _HOUR, "kg/h", "Burnt"
    yield "mission_hours", left / rate / _HOUR, "h", "Until the lithium is gone, at this burn rate"
    yield "lithium_left", left, "kg", "That can still be burnt"
    yield "overall_efficiency", plant.net_power / plant.combustor.release, "", "Over heat released"


def quantities(plant: "Plant") -> Quantities:
    """All that a condition may hold, and what else those parts have to tell."""
    cycle, fluid, outlet = plant.description, plant.fluid, plant.states["boiler_outlet"]
    yield "cycle.mass_flow", plant.flow, "kg/s", ""
    yield "cycle.heat_input", plant.duty["boiler"], "W", ""
    yield "cycle.net_power", plant.net_power, "W", ""
    if cycle.has_speed:
        yield "shaft.speed", plant.shaft.speed, "rad/s", "Of the expander"
    for name, pressure in (("boiler", plant.high), ("condenser", plant.low)):
        boiling = fluid.saturation_temperature(ca.fmin(pressure, fluid.critical_pressure))
        yield f"{name}.pressure", pressure, "Pa", "At its outlet"
        yield f"{name}.saturation_temperature", boiling, "K", "At most the critical temperature"
        if name == "boiler":
            yield "boiler.outlet_temperature", outlet.temperature, "K", "Of the vapour"
            yield "boiler.superheat", outlet.temperature - boiling, "K", "Above saturation"
            if not cycle.has("boiler.outlet_temperature", "boiler.superheat"):
                yield "boiler.outlet_quality", outlet.quality, "", "1 when it is dry"
    yield from _exchangers(plant)
    yield from _pump(plant)
    yield from _surroundings(plant)


def _fittings(plant: "Plant") -> Quantities:
    cycle = plant.description
    if cycle.valve is not None:
        yield "valve.pressure_drop", plant.valve.pressure_drop, "Pa", "Across the valve"
        yield "valve.area", plant.valve.needed_area, "m^2", "Effective"
    if cycle.has("ambient.fluid"):
        film = plant.atmosphere.coefficient
        yield "ambient.film_coefficient", film, "W/(m^2*K)", "Of free convection on the condenser"
    if cycle.receiver is not None:
        yield "receiver.level", plant.receiver.level, "", "The liquid's share of its volume"
    if cycle.has("boiler.volume"):
        yield "boiler.holdup", plant.holdup.mass, "kg", "Working fluid in the boiler"


def _exchangers(plant: "Plant") -> Quantities:
    for name, duty in plant.duty.items():
        yield f"{name}.duty", duty, "W", "Heat passed"
    for name, exchanger in plant.exchangers.items():
        yield f"{name}.pinch", exchanger.pinch, "K", "Least temperature difference"
        yield f"{name}.conductance", exchanger.conductance, "W/K", "UA, summed over the zones"
        if plant.description.has(f"{name}.coefficient", f"{name}.tube_diameter"):
            yield f"{name}.area", exchanger.area, "m^2", "Of heat transfer"
        if name == "recuperator":
            difference = exchanger.cold_end_difference
            yield f"{name}.cold_end_difference", difference, "K", "Exhaust out above liquid in"


def _pump(plant: "Plant") -> Quantities:
    cycle, pump = plant.description, plant.pump
    if cycle.pump.displacement is not None:
        delivered = cycle.pump.displacement * cycle.first("pump.volumetric_efficiency", otherwise=1)
        yield "pump.speed", pump.speed(delivered), "rad/s", "Of the feed pump"
    yield "pump.npsh_available", pump.suction_head, "m", "Suction head above boiling"


def _surroundings(plant: "Plant") -> Quantities:
    for name in ("source", "sink"):
        if isinstance(stream := getattr(plant, name, None), Stream):
            yield f"{name}.mass_flow", stream.mass_flow, "kg/s", "Of the stream"
            yield f"{name}.outlet_temperature", stream.outlet_temperature, "K", "Of the stream"
    for name, pipe in _pipes(plant).items():
        if plant.description.has(f"{name}.conductance"):
            yield f"{name}.heat_loss", pipe.heat_loss, "W", "To the ambient"
    if plant.description.combustor is not None:
        burner = plant.combustor
        yield "combustor.burn_rate", burner.burn_rate, "kg/s", "Of lithium"
        yield "combustor.heat", burner.release, "W", "Released by the reaction"
        yield "combustor.temperature", burner.temperature, "K", "Of the bath"
        yield "combustor.heat_loss", burner.loss, "W", "To the ambient"
        yield "combustor.co2_intake", burner.intake, "kg/s", "From the atmosphere"
        yield "combustor.products", burner.retained, "kg/s", "Solids and melt that stay aboard"
        yield "combustor.co_vented", burner.vented, "kg/s", "Carbon monoxide"


def _pipes(plant: "Plant") -> dict[str, Pipe]:
    return {name: item for name, item in vars(plant).items() if isinstance(item, Pipe)}


def _imbalance(plant: "Plant") -> Expr:
    """Zero in a steady state; in a transient, what is being stored."""
    machine, lost = plant.machine, sum(pipe.heat_loss for pipe in _pipes(plant).values())
    gained = plant.duty["boiler"] + plant.pump.power
    spent = plant.duty["condenser"] + machine.shaft_power + machine.heat_loss + lost
    return (gained - spent) / plant.duty["boiler"]
