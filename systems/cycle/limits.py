"""What a solved cycle must meet as a whole, beyond the limits of its components."""

from typing import TYPE_CHECKING

import casadi as ca

from vanecycle.components.language import Equations, Limit
from vanecycle.components.loop.saturation import boiling_point

if TYPE_CHECKING:
    from vanecycle.systems.cycle.plant import Plant


def limits(plant: "Plant") -> Equations:
    fluid, machine = plant.fluid, plant.machine
    high, low = machine.inlet.pressure, machine.outlet.pressure
    yield Limit(
        "machine.pressure_ratio",
        high / low - 1,
        "has {high:.5g} Pa at its inlet and {low:.5g} Pa at its outlet, so nothing expands. Raise "
        "the boiler's pressure, cool the condenser more, or lose less pressure on the way.",
        {"high": high, "low": low},
    )
    yield Limit(
        "condenser.critical_pressure",
        1 - plant.low / fluid.critical_pressure,
        f"would be at {{pressure:.5g}} Pa, above the critical pressure of {fluid.name}, so nothing "
        "condenses. Cool it more.",
        {"pressure": plant.low},
    )
    yield from _vapour(plant)
    if fluid.maximum_saturation_temperature is not None:
        boiling = fluid.saturation_temperature(plant.high)
        most = fluid.maximum_saturation_temperature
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
        plant.net_power / ca.fabs(plant.duty["boiler"]),
        "delivers less than its pump takes: the net power is {power:.4g} W.",
        {"power": plant.net_power},
        fatal=False,
    )


def _vapour(plant: "Plant") -> Equations:
    cycle, fluid, outlet = plant.description, plant.fluid, plant.states["boiler_outlet"]
    if cycle.has("boiler.superheat", "boiler.outlet_quality"):
        yield Limit(
            "boiler.critical_pressure",
            0.99 - plant.high / fluid.critical_pressure,
            f"would be at {{pressure:.5g}} Pa, too near or above the critical pressure of "
            f"{fluid.name} for a superheat or a quality. Give boiler.outlet_temperature.",
            {"pressure": plant.high},
        )
    elif cycle.has("boiler.outlet_temperature"):
        dew = fluid.saturation_temperature(ca.fmin(plant.high, fluid.critical_pressure))
        yield Limit(
            "boiler.dry_outlet",
            outlet.temperature / dew - 1,
            "would deliver liquid: at {pressure:.5g} Pa it boils at {dew:.1f} K, above its outlet "
            "temperature. Raise that, or give boiler.superheat.",
            {"pressure": plant.high, "dew": dew},
        )
    else:
        liquid = boiling_point(fluid, plant.high, vapour=False).density
        yield Limit(
            "boiler.boiling",
            0.99 - outlet.density / liquid,
            "would deliver liquid, at {temperature:.1f} K. Give it more heat, or pump less.",
            {"temperature": outlet.temperature},
        )
