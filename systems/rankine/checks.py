"""What is wrong with a cycle's description, as far as can be told before it is solved."""

from vanecycle.components.fluids import Fluid
from vanecycle.solvers.errors import InputError
from vanecycle.systems.fluid import check_vapour, make_fluid, make_transport, transport_caveats
from vanecycle.systems.machines.ambient import loses_heat
from vanecycle.systems.plant.checks import check_wiring
from vanecycle.systems.plant.fluids import (
    ATMOSPHERE,
    concentration_warnings,
    covers,
    stream_fluid,
)
from vanecycle.systems.rankine.keys import check_keys
from vanecycle.systems.rankine.tables import PIPES, CycleTables

_ROOM = 273.15  # K


def check(cycle: CycleTables) -> list[str]:
    fluid = make_fluid(cycle.fluid)
    check_keys(cycle)
    if cycle.machine.compresses:
        raise InputError(
            "does not suit a Rankine cycle, whose machine expands. Remove it, or write the cycle "
            "as a plant, as the example heat-pump is.",
            "machine.role",
        )
    for name in ("source", "sink"):
        if cycle.has(f"{name}.fluid"):
            _check_stream(cycle, name)
    check_wiring(cycle)
    _check_ambient(cycle)
    _check_pinches(cycle)
    warnings = _check_states(cycle, fluid) + cycle.machine.check(cycle.physics)
    for name in ("source", "sink"):
        if cycle.has(f"{name}.fluid"):
            warnings += _assumed_steam(cycle, name)
            warnings += concentration_warnings(cycle.get(f"{name}.fluid"), f"{name}.fluid")
    if cycle.transport is not None and not cycle.machine.uses_transport(cycle.physics):
        raise InputError("has no effect with this [physics]. Remove it.", "transport")
    if cycle.machine.uses_transport(cycle.physics):
        warnings += transport_caveats(fluid, cycle.transport)
    return list(dict.fromkeys(warnings + (cycle.ambient.check_gas() if cycle.ambient else [])))


def _check_ambient(cycle: CycleTables) -> None:
    if cycle.ambient is None:
        return
    users = ("combustor", *(f"{name}.conductance" for name in PIPES))
    if cycle.has("sink") and not cycle.has(*users) and not loses_heat(cycle.machine, cycle.physics):
        message = "has no effect: [sink] cools the condenser, and nothing loses heat. Remove it."
        raise InputError(message, "ambient.temperature")


def _check_pinches(cycle: CycleTables) -> None:
    boiler = cycle.boiler
    if cycle.source and boiler.outlet_temperature is not None and boiler.pinch is not None:
        gap = cycle.source.temperature - boiler.outlet_temperature
        if gap < boiler.pinch - 1e-9:
            raise InputError(
                f"cannot be kept, as the source is only {gap:.4g} K above "
                "boiler.outlet_temperature. Lower one of the two.",
                "boiler.pinch",
            )


def _check_states(cycle: CycleTables, fluid: Fluid) -> list[str]:
    high, low = (_checked_pressure(cycle, name, fluid) for name in ("boiler", "condenser"))
    if high is not None and low is not None and low >= high:
        key = "pressure" if cycle.has("condenser.pressure") else "saturation_temperature"
        raise InputError(
            f"is not below the boiler's ({high / 1e3:.5g} kPa), so nothing would expand. Lower it.",
            f"condenser.{key}",
        )
    if high is None or cycle.boiler.outlet_temperature is None or cycle.feeds_liquid:
        return []
    keys = "boiler.pressure", "boiler.outlet_temperature", "boiler.outlet_quality or subcooling"
    check_vapour(fluid, high, cycle.boiler.outlet_temperature, *keys)
    # The states themselves warn of the fluid's range.
    if not cycle.machine.uses_transport(cycle.physics):
        return []
    supply = fluid.estimate_pt(high, cycle.boiler.outlet_temperature)
    return make_transport(fluid, cycle.transport).warnings(*supply)


def _checked_pressure(cycle: CycleTables, name: str, fluid: Fluid) -> float | None:
    """If it is given, one way or the other; it must be one at which the fluid can change phase."""
    assert fluid.critical_pressure is not None and fluid.critical_temperature is not None
    pressure = cycle.get(f"{name}.pressure")
    temperature = cycle.get(f"{name}.saturation_temperature")
    coldest, critical = fluid.minimum_temperature, fluid.critical_temperature
    if temperature is not None:
        if not coldest <= temperature < critical:
            raise InputError(
                f"is outside the {coldest:.5g} to {critical:.5g} K in which {fluid.name} boils. "
                f"Change it, or give {name}.pressure.",
                f"{name}.saturation_temperature",
            )
        return float(fluid.saturation(temperature).pressure)
    if pressure is None:
        return None
    if pressure < (least := fluid.saturation(coldest).pressure):
        message = f"is below the {least:.4g} Pa under which {fluid.name} has no liquid. Raise it."
        raise InputError(message, f"{name}.pressure")
    if pressure >= fluid.critical_pressure:
        above = f"the critical pressure of {fluid.name} ({fluid.critical_pressure / 1e6:.4g} MPa)"
        if name == "condenser":
            raise InputError(
                f"is above {above}, so nothing condenses. Lower it.", f"{name}.pressure"
            )
        for key in ("boiler.superheat", "boiler.outlet_quality", "boiler.subcooling"):
            if cycle.has(key):
                raise InputError(
                    f"has no meaning above {above}. Give boiler.outlet_temperature.", key
                )
    return float(pressure)


def _check_stream(cycle: CycleTables, name: str) -> None:
    stream, sign = cycle.get(name), 1 if name == "sink" else -1
    fluid = stream_fluid(stream.fluid, f"{name}.fluid")
    for key in ("temperature", "outlet_temperature"):
        value = getattr(stream, key)
        if value is not None and not covers(fluid, value):
            raise InputError(
                f"is outside the {fluid.minimum_temperature:.5g} to "
                f"{fluid.maximum_temperature:.5g} K that the data of {fluid.name} cover. "
                "Change it, or take another fluid.",
                f"{name}.{key}",
            )
    leaving = stream.outlet_temperature
    if leaving is not None and sign * (leaving - stream.temperature) <= 0:
        raise InputError(
            f"must be {'above' if sign > 0 else 'below'} {name}.temperature "
            f"({stream.temperature:.5g} K).",
            f"{name}.outlet_temperature",
        )


def _assumed_steam(cycle: CycleTables, name: str) -> list[str]:
    """A fluid that is liquid in a room, and is given hot with no pressure, is seldom its vapour."""
    stream = cycle.get(name)
    fluid = stream_fluid(stream.fluid, f"{name}.fluid")
    if (
        stream.pressure is not None
        or not isinstance(fluid, Fluid)
        or not fluid.critical_temperature
    ):
        return []
    boiling = fluid.saturation_temperature(ATMOSPHERE)
    if not _ROOM < boiling < stream.temperature < fluid.critical_temperature:
        return []
    needed = fluid.saturation(stream.temperature).pressure
    return [
        f"{name}.pressure is left out, so {fluid.name} at {stream.temperature:.5g} K is taken as "
        f"vapour at 1 atm. For the liquid, give a {name}.pressure above {needed / 1e5:.3g} bar."
    ]
