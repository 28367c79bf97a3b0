"""What a solved Rankine cycle must meet as a whole, beyond the limits of its parts.

Each function takes the `Rankine` template, once its parts are assembled.
"""

from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Limit
from vanecycle.components.plant.media import boiling_point
from vanecycle.components.plant.points import MELTING
from vanecycle.systems.rankine.outputs import boiling_temperature, net_power


def limits(plant: Any) -> Equations:
    fluid, cycle = plant.fluid, plant.description
    low, high = (plant.passes[name].leaving.pressure for name in ("condenser", "boiler"))
    if cycle.receiver is not None:
        yield from plant.receiver.overcharge()
    yield Limit(
        "condenser.critical_pressure",
        1 - low / fluid.critical_pressure,
        f"would be at {{pressure:.5g}} Pa, above the critical pressure of {fluid.name}, so nothing "
        "condenses. Cool it more.",
        {"pressure": low},
    )
    yield from _boiler_outlet(plant)
    for name in ("source", "sink"):
        if cycle.has(f"{name}.fluid"):
            yield from _stream(name, getattr(plant, f"{name}_drain").point)
    if (most := fluid.maximum_saturation_temperature) is not None:
        boiling = fluid.saturation_temperature(high)
        yield Limit(
            "boiler.saturation_range",
            1 - boiling / most,
            f"boils {fluid.name} at {{value:.1f}} K, above {most:g} K, where its data end, so "
            "saturation is extrapolated.",
            {"value": boiling},
            fatal=False,
        )
    yield Limit(
        "cycle.surplus",
        net_power(plant) / ca.fabs(plant.boiler.passed),
        "delivers less than its pump takes: the net power is {power:.4g} W.",
        {"power": net_power(plant)},
        fatal=False,
    )
    yield from _stall(plant)
    # The state's own limit speaks if it freezes; programs read the margin under this name too.
    frost = plant.states["pump_inlet"].temperature / fluid.minimum_temperature - 1
    yield Limit("passes.condenser.leaving.lowest_temperature", ca.fmax(frost, 0), "")


def _stall(plant: Any) -> Equations:
    shaft, machine = plant.shaft, plant.machine.body
    for part in (shaft, shaft.generator):
        if part is not None and part.takes_the_rest:
            yield Limit(
                "shaft.stall",
                part.taken / (machine.mass_flow * machine.isentropic_drop),
                "stalls: the expander gives {gives:.4g} W after friction, and its load takes "
                "{takes:.4g} W. Raise the pressure ratio, or lower the speed or the load.",
                {"gives": machine.shaft_power, "takes": shaft.load.taken if shaft.load else 0},
            )


def _stream(name: str, leaving: Any) -> Equations:
    fluid = leaving.level.medium.fluid
    end = fluid.minimum_temperature - MELTING if name == "source" else fluid.maximum_temperature
    yield Limit(
        f"{name}.range",
        (leaving.temperature / end - 1) * (1 if name == "source" else -1),
        f"would pass {end:.1f} K, where {fluid.name}'s data end. Raise its mass flow, or pass "
        "less heat.",
    )
    yield Limit(f"{name}.phase", 1.0, "")  # a stream may boil or condense; programs read this name


def _boiler_outlet(plant: Any) -> Equations:
    cycle, fluid, outlet = plant.description, plant.fluid, plant.states["boiler_outlet"]
    if cycle.has("boiler.superheat", "boiler.outlet_quality", "boiler.subcooling"):
        yield Limit(
            "boiler.critical_pressure",
            0.99 - outlet.pressure / fluid.critical_pressure,
            f"would be at {{pressure:.5g}} Pa, too near or above the critical pressure of "
            f"{fluid.name} for a superheat or a quality. Give boiler.outlet_temperature.",
            {"pressure": outlet.pressure},
        )
    elif cycle.has("boiler.outlet_temperature"):
        dew = boiling_temperature(plant, outlet.pressure)
        yield Limit(
            "boiler.dry_outlet",
            outlet.temperature / dew - 1,
            "delivers liquid: at {pressure:.5g} Pa the boiling point is {dew:.1f} K, above its "
            "outlet temperature. For vapour, raise that, or give boiler.superheat.",
            {"pressure": outlet.pressure, "dew": dew},
            fatal=not cycle.feeds_liquid,
        )
    else:
        liquid = boiling_point(fluid, outlet.pressure, vapour=False).density
        yield Limit(
            "boiler.boiling",
            0.99 - outlet.density / liquid,
            "would deliver liquid, at {temperature:.1f} K. Give it more heat, or pump less; or, "
            "if liquid is meant, give boiler.subcooling.",
            {"temperature": outlet.temperature},
        )
