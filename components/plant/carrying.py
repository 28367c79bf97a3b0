"""The initialiser's first enthalpies, carried along the flow from the states that are given.

So a train of feed heaters starts full of liquid, however long it is.
"""

from typing import Any

import casadi as ca

from vanecycle.components.language import Expr
from vanecycle.components.plant.part import Part
from vanecycle.components.plant.passage import FlowPassage
from vanecycle.components.plant.sketch import SketchKit
from vanecycle.components.plant.turbomachines import ShaftPassage, Turbomachine
from vanecycle.components.plant.wiring import Wiring

_TELLING = {"outlet_temperature", "outlet_quality", "superheat", "subcooling"}


def carry(wiring: Wiring, kit: SketchKit, first: dict[int, Expr]) -> None:
    """Amend the `first` values of the kit's unknowns, which hold each point's usual enthalpy."""
    usual: dict[Any, Expr] = {point: first[number] for point, number in kit.points.items()}
    for part in wiring.parts:
        if (
            isinstance(part, FlowPassage)
            and "outlet_quality" in part._given
            and part.medium.condenses
        ):
            usual[part.leaving] = _by_quality(part, ca.exp(first[kit.levels[part.leaving.level]]))
    sources, found = _sources(wiring), dict[Any, Expr]()
    for start in usual:
        pending = [start]
        while pending:  # depth first; a point that closes a loop has its usual value meanwhile
            point = pending[-1]
            found.setdefault(point, usual[point])
            if unseen := [source for source in sources.get(point, ()) if source not in found]:
                pending.append(unseen[0])
            elif own := sources.pop(pending.pop(), None):
                found[point] = sum(found[source] for source in own) / len(own)
    first.update({number: found[point] for point, number in kit.points.items()})


def _sources(wiring: Wiring) -> dict[Any, list[Any]]:
    """The points whose mean each takes. What feeds a machine for gas stays as it is."""
    sources: dict[Any, list[Any]] = {}
    for node in wiring.nodes:
        if any(_takes_gas(part) for part, _ in node.downstream):
            continue
        if node.mixes and node.upstream:
            sources[node.point] = [part.stream(port)[1] for part, port in node.upstream]
        for part, _ in node.upstream:
            if isinstance(part, FlowPassage) and _carries(part):
                sources[part.leaving] = [part.entering]
    for part in wiring.parts:
        if isinstance(part, Turbomachine):
            sources[part.isentropic] = [part.leaving]
    return sources


def _takes_gas(part: Part) -> bool:
    return isinstance(part, ShaftPassage) and part.stated != "liquid"


def _carries(part: FlowPassage) -> bool:
    """Whether nothing tells what leaves it, and it is not there to change the phase."""
    is_told = not _TELLING.isdisjoint(part._given)
    is_told |= part.kind == "side" and part.stated_phase() == "liquid"
    return not (is_told or _takes_gas(part) or part.kind in ("heater", "cooler"))


def _by_quality(part: FlowPassage, pressure: Expr) -> Expr:
    medium = part.medium
    liquid, vapour = ca.vertsplit(medium.edges_function(pressure, 0)[[0, 4]])
    return (liquid + part._given["outlet_quality"] * (vapour - liquid)) / medium.span
