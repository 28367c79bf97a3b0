"""Whether a plant's conditions settle it, told from the pattern of its sketch alone."""

from collections.abc import Iterable

import casadi as ca

from vanecycle.components.plant.part import UNITS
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
    if any(link.foreign for link in (*wiring.nodes, *wiring.buses)):
        return  # other components bring equations too, so only the whole model can tell
    over, under = unmatched_parts(
        incidence(sketch.residuals, sketch.unknowns), sketch.unknowns.numel()
    )
    faults, key = [], None
    if (excess := len(over.rows) - len(over.columns)) > 0:
        rivals = [sketch.laws[row].key for row in over.rows if sketch.laws[row].key]
        *rivals, last = sorted(dict.fromkeys(rivals), key=_rank) or ["The wiring"]
        count = "one condition too many" if excess == 1 else f"one of {excess} conditions too many"
        beside = f", beside {_listed(rivals[::-1])}" if rivals else ""
        faults.append(f"is {count}{beside}. Leave {'one' if excess == 1 else excess} of them out.")
        key = last if " " not in last else None
        faults[0] = faults[0] if key else f"{last[0].upper()}{last[1:]} {faults[0]}"
    if (lack := len(under.columns) - len(under.rows)) > 0:
        free = ca.vcat([sketch.unknowns[index] for index in under.columns])
        count = "one" if lack == 1 else str(lack)
        faults.append(
            f"Nothing settles {_unsettled(wiring, sketch, under.columns)}. "
            f"Give {count} of {_listed(_offers(wiring, free))}."
        )
    if faults:
        raise ModelError(" ".join(faults), key)


def _unsettled(wiring: Wiring, sketch: Sketch, numbers: list[int]) -> str:
    """The most telling of these unknowns: pressures, else states, else flows and speeds."""
    kit, found = sketch.kit, []
    for node in wiring.nodes:
        if kit.levels[node.level] in numbers:
            found.append(f"the pressure in {(node.upstream or node.downstream)[0][0]._path}")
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
    offered = {
        label: ca.SX(quantity.value())
        for part in wiring.parts
        for key, quantity in part.quantities().items()
        if key not in part._given and key in UNITS and (label := part.label(key))
    }
    found = zip(offered, incidence(list(offered.values()), free), strict=True)
    return sorted((label for label, uses in found if uses), key=_rank)


def _rank(label: str) -> int:
    key = label.rpartition(".")[2]
    return -1 if " " in label else _USUAL.index(key) if key in _USUAL else len(_USUAL)


def _listed(names: Iterable[str], most: int = _MOST_NAMED) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
