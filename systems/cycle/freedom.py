"""Which keys settle which of a cycle's unknowns. Design and off-design differ only in this."""

from typing import TYPE_CHECKING

from vanecycle.solvers.errors import InputError

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle

FLOW, HIGH, LOW = "the mass flow", "the boiler's pressure", "the condenser's pressure"
OUTLET, SPEED, BATH = "the boiler's outlet", "the speed", "the combustor's temperature"
SOURCE, SINK, RECOVERY = "the source's flow", "the sink's flow", "the recuperator's duty"
MACHINE, LOAD = "what the machine swallows", "the load's torque"

_SIZES = ("pinch", "conductance", "area")
_SETTLES: dict[str, tuple[str, ...]] = {
    "boiler.pressure": (HIGH,),
    "boiler.saturation_temperature": (HIGH,),
    "boiler.outlet_temperature": (OUTLET,),
    "boiler.superheat": (OUTLET,),
    "boiler.outlet_quality": (OUTLET,),
    "condenser.pressure": (LOW,),
    "condenser.saturation_temperature": (LOW,),
    "shaft.speed": (SPEED,),
    "combustor.temperature": (BATH,),
    "recuperator.cold_end_difference": (RECOVERY,),
    **{f"recuperator.{key}": (RECOVERY,) for key in (*_SIZES, "duty")},
    MACHINE: (FLOW, HIGH, SPEED),
    LOAD: (SPEED, FLOW, HIGH),
    "cycle.mass_flow": (FLOW,),
    "pump.speed": (FLOW,),
    "cycle.heat_input": (FLOW, OUTLET),
    "boiler.duty": (FLOW, OUTLET),
    "combustor.burn_rate": (FLOW, OUTLET),
    "combustor.heat": (FLOW, OUTLET),
    "cycle.net_power": (FLOW, HIGH),
    "condenser.duty": (FLOW,),
    "source.outlet_temperature": (SOURCE, FLOW),
    "sink.outlet_temperature": (SINK, FLOW),
    **{f"boiler.{key}": (SOURCE, BATH, HIGH, OUTLET, FLOW) for key in _SIZES},
    **{f"condenser.{key}": (SINK, LOW, FLOW) for key in _SIZES},
}


def unknowns(cycle: "Cycle") -> list[str]:
    sought = {
        SPEED: cycle.has_speed,
        BATH: cycle.has("combustor"),
        RECOVERY: cycle.has("recuperator"),
        SOURCE: cycle.has("source.fluid") and not cycle.has("source.mass_flow"),
        SINK: cycle.has("sink.fluid") and not cycle.has("sink.mass_flow"),
    }
    return [HIGH, OUTLET, LOW, FLOW, *(name for name in sought if sought[name])]


def conditions(cycle: "Cycle") -> list[str]:
    """The keys that are given, and the laws that hold, each of which is one equation."""
    holding = cycle.given_keys()
    if cycle.machine_sets_flow:
        holding.add(MACHINE)
    if cycle.torque_balances:
        holding.add(LOAD)
    return [name for name in _SETTLES if name in holding]


def check_freedom(cycle: "Cycle") -> None:
    """Pair each condition with an unknown, and refuse whatever is left over on either side."""
    sought = unknowns(cycle)
    paired: dict[str, str] = {}  # the condition that settles each unknown

    def pair(condition: str, tried: set[str]) -> bool:
        """Take a free unknown, or one whose own condition can move to another."""
        for unknown in _SETTLES[condition]:
            if unknown in sought and unknown not in tried:
                tried.add(unknown)
                if unknown not in paired or pair(paired[unknown], tried):
                    paired[unknown] = condition
                    return True
        return False

    for condition in conditions(cycle):
        taken: set[str] = set()
        if not pair(condition, taken):
            rivals = ", ".join(paired[unknown] for unknown in sought if unknown in taken)
            message = f"is one condition too many, beside {rivals}. Leave one of them out."
            if condition == LOAD:
                raise InputError(
                    f"The load's torque {message} A [generator] with no torque or power takes "
                    "whatever is left."
                )
            raise InputError(message, condition)
    for unknown in sought:
        if unknown not in paired:
            raise InputError(f"Nothing settles {unknown}. Give one of {_offers(cycle, unknown)}.")


def _offers(cycle: "Cycle", unknown: str) -> str:
    given, named = conditions(cycle), {LOAD: "load.torque", MACHINE: "machine.intake_volume"}
    keys = {SOURCE: ["source.mass_flow"], SINK: ["sink.mass_flow"]}.get(unknown, [])
    for condition, settled in _SETTLES.items():
        key = named.get(condition, condition)
        table = key.partition(".")[0]
        possible = cycle.has(table) or table in ("shaft", "load")
        if unknown in settled and condition not in given and possible:
            keys.append(key)
    return ", ".join(keys[:6])
