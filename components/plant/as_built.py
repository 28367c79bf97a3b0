"""Which conditions describe a solved plant as hardware, from the most to the least like it.

A design gives states and pinches, and hardware gives sizes. `offers` lists every condition that
could stand in the case as built, in order of preference. There are more than the plant can take:
whoever freezes it takes each that is independent of those before it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum, auto
from typing import Any, NamedTuple

from vanecycle.components.plant.wiring import Wiring

# Of a shaft whose speed the design does not tell. Only its product with the volume counts.
_NOMINAL_SPEED = 50 * math.pi  # rad/s: 1500 rpm
_PRESSURES = "outlet_pressure", "saturation_temperature", "inlet_pressure"
_OUTLET_STATES = "outlet_temperature", "superheat", "subcooling", "outlet_quality"
_ALL_LIQUID = 0.02  # an expander's inlet quality below which no size of boiler would hold it


class Rank(IntEnum):
    BOUNDARY = auto()  # an efficiency, a given size, or what the surroundings impose
    LIQUID_LEVEL = auto()  # the state of a pump's feed, which the charge or a level control holds
    EXCHANGER = auto()
    CONTROL = auto()  # the outlet of a heater or cooler that faces nothing, and so has no size
    EXPANDER = auto()
    BURNER = auto()
    THROTTLE = auto()
    PUMP = auto()
    CHARGE = auto()
    LEVEL = auto()  # the pressure in a heater or cooler that faces nothing
    ORIFICE = auto()  # a valve that otherwise holds a state, as an expansion valve does
    DESIGN = auto()
    SPARE = auto()


class Size(NamedTuple):
    """A key that sizes a machine: its `value`, and the slopes of its logarithm by readings."""

    value: float
    slopes: Mapping[str, float]
    needs: Mapping[str, float]  # other keys that must be given with it


class Offer(NamedTuple):
    key: str  # as the case calls it
    rank: Rank
    is_given: bool
    size: Size | None = None  # if it is no output


Read = Callable[[str], float]


def offers(wiring: Wiring, paths: Mapping[Any, str], read: Read) -> list[Offer]:
    """`read` gives any value of the solved design, by its name."""
    found = []
    for part in wiring.parts:
        known = part.quantities()
        for key in (key for key in part.keys if key in known and part.label(key)):
            if (rank := _rank(part, key, paths, read)) is not None:
                found.append(Offer(part.label(key) or "", rank, key in part._given))
    found += _set_loads(wiring)
    machines: list[Any] = [part for part in wiring.parts if hasattr(part, "log_ratio")]
    machines.sort(key=lambda part: -read(f"{paths[part.leaving]}.pressure"))  # feed pumps first
    found += [offer for part in machines for offer in _size(part, paths, read)]
    return sorted(found, key=lambda offer: (offer.rank, not offer.is_given))


def rated_flows(wiring: Wiring, paths: Mapping[Any, str], read: Read) -> dict[str, float]:
    """The flow through each passage whose pressure drop is given as a constant, by its name."""
    parts: list[Any] = [part for part in wiring.parts if hasattr(part, "rated_flow")]
    return {
        part._path: read(f"{paths[part.inlet]}.mass_flow")
        for part in parts
        if part.pressure_drop is not None and part.rated_flow is None
    }


def _rank(part: Any, key: str, paths: Mapping[Any, str], read: Read) -> Rank | None:
    """None for a quantity that the design does not give, and that hardware would not either."""
    given = key in part._given
    otherwise = Rank.DESIGN if given else None
    if key == "efficiency":
        return None if key in getattr(part, "_curves", ()) else Rank.BOUNDARY
    if key == "subcooling" and getattr(part, "_feeds_receiver", False):
        return None  # the charge settles it
    if key == "speed":
        return _of_speed(part, given)
    if key == "wall_temperature":
        return Rank.BOUNDARY if given or part.faces_outside else None
    if key in ("conductance", "area") and given:
        return Rank.BOUNDARY
    if part.kind == "valve" and key == "area":
        return Rank.THROTTLE if "pressure_drop" in part._given else Rank.ORIFICE
    if key in ("conductance", "area"):
        return Rank.EXCHANGER if key == "area" or "area" not in part.quantities() else None
    if part.kind in ("source", "sink"):
        return _of_end(part, key, given)
    if part.kind == "combustor":
        burns = key == "burn_rate" and "heat" not in part._given or key == "heat" and given
        return Rank.BURNER if burns else otherwise
    if part.kind == "shaft":  # a power of zero says that its machines only drive one another
        return Rank.BOUNDARY if given and read(part.label(key)) == 0 else otherwise
    return (hasattr(part, "inlet") and _of_state(part, key, paths, read)) or otherwise


def _of_speed(part: Any, given: bool) -> Rank | None:
    bus = part._buses[part.drive]
    if bus.is_internal and not any(map(_is_set_point, (member for member, _ in bus.members))):
        return Rank.DESIGN if given else None  # the torques settle it
    leads = part.kind == "shaft" or all(member.kind != "shaft" for member, _ in bus.members)
    return Rank.BOUNDARY if given or leads else None


def _is_set_point(part: Any) -> bool:
    """Whether it is a generator whose power or torque is a design's demand, and no law of its own.

    It is a law if it is what settles the speed.
    """
    if part.kind != "generator" or part.takes_the_rest or part.rated_speed is not None:
        return False
    bus = part._buses[part.drive]
    held = any("speed" in member._given for member, _ in bus.members)
    return bus.is_internal and (held or not bus.has_potential)


def _set_loads(wiring: Wiring) -> Iterator[Offer]:
    generator: Any
    for generator in filter(_is_set_point, wiring.parts):
        table = generator._path if generator._labels is None else "generator"
        yield Offer(
            f"{table}.{'torque' if generator.power is None else 'power'}", Rank.DESIGN, True
        )


def _of_end(part: Any, key: str, given: bool) -> Rank | None:
    """An open circuit's flow is a boundary, unless a machine in it swallows what it will."""
    circuit = next(iter(part._nodes.values())).circuit
    if key == "mass_flow":
        if any(hasattr(other, "log_ratio") for other in circuit.parts):
            return Rank.DESIGN if given else Rank.SPARE
        return Rank.BOUNDARY if part.kind == "source" else Rank.DESIGN if given else None
    if part.kind == "sink":
        return (
            (Rank.BOUNDARY if given else Rank.CHARGE)
            if key == "pressure"
            else (Rank.DESIGN if given else None)
        )
    if key == "temperature" and "quality" not in part._given:
        return Rank.BOUNDARY
    return Rank.BOUNDARY if given else Rank.CHARGE if key == "pressure" else None


def _of_state(part: Any, key: str, paths: Mapping[Any, str], read: Read) -> Rank | None:
    """The rank of a state that goes on holding in the plant as built, if this is one."""
    given = part._given.keys()
    stated = next((k for k in ("subcooling", "outlet_quality") if k in given), None)
    if hasattr(part, "outlet") and _feeds(part, lambda other: other.kind == "pump"):
        if key == stated or (stated is None and key == "subcooling" and _condenses(part)):
            return Rank.LIQUID_LEVEL
        stated = stated or ("subcooling" if _condenses(part) else None)
    else:
        if key in _OUTLET_STATES and key in given and _feeds_liquid(part, paths, read):
            return Rank.LIQUID_LEVEL
        if key == stated and part.kind == "side" and not part.heated:
            return Rank.CHARGE
        stated = None
    if part.kind not in ("heater", "cooler") or part._buses:
        return Rank.CHARGE if key == stated and part.kind == "cooler" else None
    # With no wall it has no size, so one of its conditions stands in for that.
    usual = _PRESSURES if stated else _OUTLET_STATES
    if key == next((k for k in (*usual, "duty") if k in given), None):
        return Rank.CONTROL
    return Rank.LEVEL if key in _PRESSURES and key in given else None


def _condenses(part: Any) -> bool:
    """Whether it is cooled, in a closed circuit that boils below its critical pressure."""
    cooled = part.kind == "cooler" or (part.kind == "side" and not part.heated)
    circuit = part._nodes[part.inlet].circuit
    return cooled and circuit.is_closed and circuit.boils


def _feeds(part: Any, wanted: Callable[[Any], bool]) -> bool:
    """Whether its outlet leads to a wanted part, through nothing but fittings."""
    return any(
        wanted(other) or (other.kind in ("receiver", "pipe", "valve") and _feeds(other, wanted))
        for other, _ in part._nodes[part.outlet].downstream
        if not part._nodes[part.outlet].mixes
    )


def _feeds_liquid(part: Any, paths: Mapping[Any, str], read: Read) -> bool:
    """Whether it feeds an expander with liquid, as in a trilateral cycle."""
    if not hasattr(part, "outlet") or not part.medium.condenses:
        return False
    state = paths[part.leaving]
    below = read(f"{state}.pressure") < part.medium.fluid.critical_pressure
    liquid = part.stated_phase() == "liquid" or read(f"{state}.quality") < _ALL_LIQUID
    return below and liquid and _feeds(part, lambda other: getattr(other, "sense", 0) < 0)


def _size(part: Any, paths: Mapping[Any, str], read: Read) -> Iterator[Offer]:
    """The key that makes a machine of no size swallow what it does in the design."""
    described = getattr(part, "described", None)
    if described[0].sets_flow if described else part.has_size:
        return
    bus, flow = part._buses[part.drive], f"{paths[part.inlet]}.mass_flow"
    density, high = (f"{paths[part.entering]}.{name}" for name in ("density", "pressure"))
    slopes = {flow: 1 / read(flow), density: -1 / read(density)}
    if part.sense < 0 and not bus.has_potential:  # Stodola's law
        low = f"{paths[part.leaving]}.pressure"
        term = read(high) - read(low) ** 2 / read(high)
        slopes[density] /= 2
        slopes[high] = -(1 + (read(low) / read(high)) ** 2) / (2 * term)
        slopes[low] = read(low) / (read(high) * term)
        size = Size(read(flow) / math.sqrt(read(density) * term), slopes, {})
        yield Offer(part.name("flow_area"), Rank.EXPANDER, False, size)
        return
    if bus.has_potential:
        name = f"{paths[part.drive]}.speed"
        speed, needs = read(name), {}
        slopes[name] = -1 / speed
    else:
        lead = next((member for member, _ in bus.members if member.kind == "shaft"), part)
        speed, needs = _NOMINAL_SPEED, {lead.name("speed"): _NOMINAL_SPEED}
    volume = 2 * math.pi * read(flow) / (read(density) * speed)
    key = "displacement" if part.kind == "pump" else "intake_volume"
    rank = Rank.EXPANDER if part.sense < 0 else Rank.PUMP
    yield Offer(part.name(key), rank, False, Size(volume, slopes, needs))
