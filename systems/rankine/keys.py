"""Which of a cycle's keys exclude each other, and which need another, whatever their values."""

from collections.abc import Iterator

from vanecycle.solvers.errors import InputError
from vanecycle.systems.plant.checks import EXPONENTS
from vanecycle.systems.rankine.tables import PIPES, CycleTables

Keys = tuple[str, ...]

_PHASE_CHANGERS = "boiler", "condenser"
_LOADS = "load", "generator"


def _alternatives() -> Iterator[Keys]:
    """At most one of each may be given."""
    yield (
        "boiler.outlet_temperature",
        "boiler.superheat",
        "boiler.outlet_quality",
        "boiler.subcooling",
    )
    yield "cycle.heat_input", "boiler.duty"
    yield "combustor.burn_rate", "combustor.heat"
    yield "source", "combustor"
    yield "sink", "ambient.fluid"
    yield "valve.pressure_drop", "valve.area"
    for name in _PHASE_CHANGERS:
        yield f"{name}.pressure", f"{name}.saturation_temperature"
    for name in (*_PHASE_CHANGERS, "recuperator"):
        yield f"{name}.conductance", f"{name}.area"
    for name in _LOADS:
        yield f"{name}.torque", f"{name}.power"


def _needs() -> Iterator[Keys]:
    """The first of each needs one of the others."""
    yield "combustor", "ambient.temperature"
    yield "combustor.turn_down", "combustor.maximum_heat"
    yield "pump.speed", "pump.displacement", "pump.rated_speed"
    yield "pump.volumetric_efficiency", "pump.displacement"
    yield from _charges_needs()
    yield "valve", "valve.pressure_drop", "valve.area"
    yield "load", "load.torque", "load.power"
    yield "shaft", "shaft.speed", "shaft.inertia"
    yield from _exchangers_needs()
    for name in PIPES:
        yield f"{name}.rated_flow", f"{name}.pressure_drop"
        yield f"{name}.conductance", "ambient"
        yield name, f"{name}.conductance", f"{name}.pressure_drop", f"{name}.volume"
    for name in ("source", "sink"):
        for key in ("mass_flow", "pressure", "outlet_temperature", "flow_exponent"):
            yield f"{name}.{key}", f"{name}.fluid"
        yield f"{name}.rated_flow", f"{name}.flow_exponent"
        yield f"{name}.flow_exponent", f"{name}.rated_flow"
    for name in _LOADS:
        yield f"{name}.exponent", f"{name}.rated_speed"
        yield f"{name}.rated_speed", f"{name}.torque", f"{name}.power"


def _charges_needs() -> Iterator[Keys]:
    for name in (*_PHASE_CHANGERS, *PIPES):
        yield f"{name}.volume", "receiver"
        yield f"{name}.void_fraction", f"{name}.volume"
    volumes = "recuperator.volume", "recuperator.exhaust_volume"
    yield from ((volume, "receiver") for volume in volumes)
    yield "recuperator.void_fraction", *volumes
    yield "receiver.trapped_air", "receiver.sets_subcooling"


def _exchangers_needs() -> Iterator[Keys]:
    for key in ("pinch", "conductance", "area", "coefficient", "volume", *EXPONENTS):
        yield f"boiler.{key}", "source", "combustor"
        yield f"condenser.{key}", "sink", "ambient"
    rated = "pressure_drop", "exhaust_pressure_drop", "flow_exponent"
    yield "recuperator.rated_flow", *(f"recuperator.{key}" for key in rated)
    yield "recuperator.flow_exponent", "recuperator.rated_flow"
    yield "boiler.area", "boiler.coefficient"
    yield "recuperator.area", "recuperator.coefficient"
    yield "condenser.area", "condenser.coefficient", "condenser.tube_diameter"
    yield "condenser.tube_diameter", "ambient.fluid"
    yield "ambient.fluid", "condenser.tube_diameter"
    yield "ambient.pressure", "ambient.fluid"
    yield "ambient.gravity", "ambient.fluid", "pump.inlet_height"
    for name in _PHASE_CHANGERS:
        yield f"{name}.rated_flow", *(f"{name}.{key}" for key in ("pressure_drop", *EXPONENTS))
        yield from ((f"{name}.{key}", f"{name}.rated_flow") for key in EXPONENTS)
        yield f"{name}.liquid_coefficient", f"{name}.coefficient"
        yield f"{name}.vapour_coefficient", f"{name}.coefficient"


_ALTERNATIVES, _NEEDS = list(_alternatives()), list(_needs())


def check_keys(cycle: CycleTables) -> None:
    given = cycle.given_keys()
    if given.isdisjoint(("pump.efficiency", "pump.efficiency_curve")):
        fault = "is missing. Give the isentropic efficiency, or pump.efficiency_curve."
        raise InputError(fault, "pump.efficiency")
    cycle.pump.check_pump("pump")
    for keys in _ALTERNATIVES:
        rivals = [key for key in keys if key in given]
        if len(rivals) > 1:
            raise InputError(f"cannot be given with {rivals[0]}. Leave one out.", rivals[1])
    for key, *needed in _NEEDS:
        if key in given and given.isdisjoint(needed):
            wanted = " or ".join(name if "." in name else f"a [{name}]" for name in needed)
            raise InputError(f"needs {wanted}. Give that, or leave this out.", key)
