"""The limits of a plant's parts, in the names that its user knows."""

from collections.abc import Iterator, Mapping
from typing import Any

from vanecycle.components.language.component import Wording
from vanecycle.components.plant.wiring import Wiring


class Namer:
    """Calls a state after the part that it leaves or enters, and a machine's keys by its name."""

    def __init__(self, wiring: Wiring, paths: Mapping[Any, str]) -> None:
        self._parts = {part._path: part for part in wiring.parts}
        self._states = {paths[point]: name for point, name in _states(wiring, paths)}

    def __call__(self, limit: str, message: str) -> Wording:
        owner = holder = limit.rpartition(".")[0]
        if owner in self._states:
            return Wording(message, self._states[owner])
        while holder and holder not in self._parts:
            holder = holder.rpartition(".")[0]
        if (part := self._parts.get(holder)) is None:
            return Wording(message)
        return Wording(part.reworded(message), part.title if owner == holder else "", holder)


def _states(wiring: Wiring, paths: Mapping[Any, str]) -> Iterator[tuple[Any, str]]:
    for node in wiring.nodes:
        if node.mixes:
            yield node.point, f"the flow into {node.downstream[0][0].title}"
        for part, port in node.upstream:
            name = part.title if len(part.outlets()) == 1 else paths[port]
            yield part.stream(port)[1], f"the flow from {name}"
    for part in wiring.parts:
        if (point := vars(part).get("isentropic")) is not None:
            yield point, f"the isentropic outlet of {part.title}"
