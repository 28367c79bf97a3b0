"""Whether a plant's conditions settle it, told from the pattern of its sketch alone."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import casadi as ca

from vanecycle.components.plant.junctions import TORQUE
from vanecycle.components.plant.part import UNITS, Part
from vanecycle.components.plant.start import Sketch
from vanecycle.components.plant.wiring import Wiring
from vanecycle.solvers.errors import ModelError
from vanecycle.solvers.structure import incidence, unmatched_parts

_MOST_NAMED = 8
# The keys that are offered first, as designs and data sheets mostly give them.
_USUAL = (
    *("efficiency", "mass_flow", "speed", "pressure", "outlet_pressure", "temperature"),
    *("outlet_temperature", "saturation_temperature", "superheat", "subcooling", "outlet_quality"),
)


def check_freedom(wiring: Wiring, sketch: Sketch) -> None:
    """Refuse a condition too many or too few. Say which, and what would do instead."""
    _refuse_short_circuits(wiring)
    if not _sketch_is_whole(wiring):
        return  # other components bring equations too, so only the whole model can tell
    # Without a size, the laws hold for any flow, which their pattern does not show. So they are
    # counted as if one flow were given.
    sizeless = list(_sizeless(wiring))
    flows = [next(p.stream(port)[0] for p in parts for port in p._nodes) for parts in sizeless]
    rows = incidence(ca.vertcat(sketch.residuals, *flows), sketch.unknowns)
    over, under = unmatched_parts(rows, sketch.unknowns.numel())
    faults, key, labels = [], None, [law.key for law in sketch.laws] + [""] * len(flows)
    if (excess := len(over.rows) - len(over.columns)) > 0:
        rivals = [labels[row] for row in over.rows if labels[row]]
        *rivals, last = sorted(dict.fromkeys(rivals), key=_rank) or ["The wiring"]
        count = "one condition too many" if excess == 1 else f"one of {excess} conditions too many"
        beside = f", beside {_listed(rivals[::-1])}" if rivals else ""
        faults.append(f"is {count}{beside}. Leave {'one' if excess == 1 else excess} of them out.")
        if sum(label.endswith("pressure_drop") for label in (*rivals, last)) > 1:
            faults[0] += " Lines in parallel lose the same pressure, so one may need a valve."
        if any(label.startswith(TORQUE) for label in rivals):
            faults[0] += " A generator with no torque or power would take what its shaft has left."
        key = last if " " not in last else None
        faults[0] = faults[0] if key else f"{last[0].upper()}{last[1:]} {faults[0]}"
    for parts in sizeless:
        whose = "" if len(_groups(wiring)) == 1 else f" through {parts[0]._path}"
        sizes = [label for label in _ranked(parts, _open_keys(parts)) if _is_size(label)]
        faults.append(f"Nothing settles the mass flow{whose}. Give one of {_listed(sizes)}.")
    if (lack := len(under.columns) - len(under.rows)) > 0:
        free = ca.vcat([sketch.unknowns[index] for index in under.columns])
        count = "one" if lack == 1 else str(lack)
        faults.append(
            f"Nothing settles {_unsettled(wiring, sketch, under.columns)}. "
            f"Give {count} of {_listed(_offers(wiring, free))}."
        )
    if faults:
        raise ModelError(" ".join(faults), key)


def _sketch_is_whole(wiring: Wiring) -> bool:
    """Whether all other components are boundaries, whose pressure or speed the sketch knows."""
    for node in (node for node in wiring.nodes if node.foreign):
        port, *others = node.foreign
        fed = bool(node.upstream) != bool(node.downstream) and (node.upstream or port._state)
        if others or port._hint is None or not fed:
            return False
    return all(
        len(b.foreign) <= 1 and all(f._hint is not None for f in b.foreign) for b in wiring.buses
    )


def _refuse_short_circuits(wiring: Wiring) -> None:
    """A part cannot lower the pressure if a path with no loss joins its two ends."""
    for part in wiring.parts:
        if part.isobaric or len({node.level for node in part._nodes.values()}) > 1:
            continue
        stated = [key for key in ("pressure_drop", "area") if vars(part).get(key) is not None]
        remedy = "a path with no loss joins its two ends. Put a valve or a pump in that path."
        if stated:
            raise ModelError(f"cannot hold in {part._path}, as {remedy}", part.name(stated[0]))
        if part.lowers_pressure and part.links():
            raise ModelError(f"{part._path} has nothing to expand, as {remedy}")


def _groups(wiring: Wiring) -> list[set[Part]]:
    """The parts that share circuits, exchangers, shafts or walls."""
    links = [set(circuit.parts) for circuit in wiring.circuits]
    links += [{part for part, _ in bus.members} for bus in wiring.buses]
    exchangers: list[Any] = [part for part in wiring.parts if part.kind == "exchanger"]
    links += [{part, *part.sides()} for part in exchangers]
    groups: list[set[Part]] = []
    for link in links:
        met = [group for group in groups if group & link]
        groups = [*(group for group in groups if not group & link), link.union(*met)]
    return groups


def _sizeless(wiring: Wiring) -> Iterator[list[Part]]:
    """Each group in which nothing that is given depends on how much flows."""
    if not any(part.kind == "ambient" and part.sets_size for part in wiring.parts):
        for group in _groups(wiring):
            if not any(part.sets_size for part in group):
                yield [part for part in wiring.parts if part in group]


def _is_size(label: str) -> bool:
    return label.endswith(("mass_flow", "duty", "power", "heat_input", "burn_rate"))


def _unsettled(wiring: Wiring, sketch: Sketch, numbers: list[int]) -> str:
    """The most telling of these unknowns: pressures, else states, else flows and speeds."""
    kit, found = sketch.kit, []
    for node in wiring.nodes:
        if kit.levels[node.level] in numbers:
            side, ends = ("after", node.upstream) if node.upstream else ("before", node.downstream)
            found.append(f"the pressure {side} {ends[0][0].title}")
    meanings = [kit.unknowns[number].meaning for number in numbers]
    found = found or [meaning for meaning in meanings if meaning.startswith("the state")]
    flows = [meaning for meaning in meanings if meaning.startswith("the flow")]
    if flows and not found:
        closed = [
            part for circuit in wiring.circuits if circuit.is_closed for part in circuit.parts
        ]
        named = {meaning.rpartition(" ")[2] for meaning in flows}
        if closed and all(part._path in named for part in closed):
            return "the mass flow"
    return _listed(found or flows or filter(None, meanings), 3)


def _offers(wiring: Wiring, free: ca.SX) -> list[str]:
    """The keys, not yet given, whose quantities depend on the `free` unknowns."""
    offered = _open_keys(wiring.parts)
    found = zip(offered, incidence(list(offered.values()), free), strict=True)
    return _ranked(wiring.parts, [label for label, uses in found if uses])


def _open_keys(parts: list[Part]) -> dict[str, ca.SX]:
    return {
        label: ca.SX(quantity.value())
        for part in parts
        for key, quantity in part.quantities().items()
        if key not in part._given and key in UNITS and (label := part.label(key))
    }


def _ranked(parts: list[Part], labels: Iterable[str]) -> list[str]:
    """An exchanger or a mixer that is given nothing comes first. Then, each key before a repeat."""
    bare = {part._path for part in parts if part.kind in ("exchanger", "mixer", "shaft")}
    bare -= {p._path.removesuffix(".hot").removesuffix(".cold") for p in parts if p._given}
    seen: Counter[str] = Counter()
    places = {}
    for label in sorted(labels, key=lambda label: label.rpartition(".")[0] not in bare):
        owner, _, key = label.rpartition(".")
        places[label] = seen[key], owner not in bare, _rank(label)
        seen[key] += 1
    return sorted(places, key=places.__getitem__)


def _rank(label: str) -> int:
    key = label.rpartition(".")[2]
    return -1 if " " in label else _USUAL.index(key) if key in _USUAL else len(_USUAL)


def _listed(names: Iterable[str], most: int = _MOST_NAMED) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
