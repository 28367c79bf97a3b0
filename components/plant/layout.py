"""A plant's wiring by names alone, from which its schematic and its diagrams are drawn."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.plant.wiring import Circuit, Wiring
from vanecycle.solvers.storing import Storable


class Stream(NamedTuple):
    """A flow through one port. `state` and `flow` are names that a solution can be asked for.

    The state has `.pressure`, `.temperature`, `.enthalpy`, `.entropy` and `.density`, and
    `.quality` if its fluid condenses. `flow` is positive into the part.
    """

    part: str  # a passage of an exchanger is "link.hot"
    port: str  # "inlet", "outlet", "liquid" or "vapour"
    state: str
    flow: str


class Junction(NamedTuple):
    """Where the `upstream` flows mix, and from where the `downstream` ones divide."""

    upstream: list[Stream]
    downstream: list[Stream]


@dataclass(frozen=True)
class Loop(Storable):
    """One circuit, closed or open."""

    fluid: Fluid | Incompressible
    is_closed: bool
    junctions: list[Junction]


@dataclass(frozen=True)
class Layout(Storable):
    kinds: dict[str, str]  # each part's type, by its name; an exchanger's passages are "side"
    circuits: list[Loop]
    shafts: list[list[str]]  # the parts on each that has several
    walls: list[list[str]]  # likewise, such as a combustor and its boiler
    profiles: list[str]  # the parts that have `.pinch` and `.profile.N.heat`, `.hot` and `.cold`
    machines: dict[str, Any]  # of each that has a model: its description and physics, or None


class Named(NamedTuple):
    """In a machine's description, a number that a solution can be asked for by this name."""

    name: str


def layout_of(wiring: Wiring, paths: Mapping[Any, str], symbols: Mapping[str, Any]) -> Layout:
    def streams(ends: list[Any]) -> list[Stream]:
        return [
            Stream(
                part._path,
                paths[port].rpartition(".")[2],
                paths[part.stream(port)[1]],
                f"{paths[port]}.mass_flow",
            )
            for part, port in ends
        ]

    def loop(circuit: Circuit) -> Loop:
        nodes = [node for node in wiring.nodes if node.circuit is circuit]
        junctions = [Junction(streams(node.upstream), streams(node.downstream)) for node in nodes]
        return Loop(circuit.medium.fluid, circuit.is_closed, junctions)

    def described(part: Any) -> Any:
        return part.described_by(names) if getattr(part, "described", None) else None

    names = {id(symbol): Named(name) for name, symbol in symbols.items()}
    shared = [bus for bus in wiring.buses if len(bus.members) > 1]
    shafts, walls = (
        [[part._path for part, _ in bus.members] for bus in shared if bus.is_shaft == is_shaft]
        for is_shaft in (True, False)
    )
    return Layout(
        {part._path: "compressor" if part.compresses else part.kind for part in wiring.parts},
        [loop(circuit) for circuit in wiring.circuits],
        shafts,
        walls,
        [part._path for part in wiring.parts if getattr(part, "_profile", None) is not None],
        {part._path: described(part) for part in wiring.parts if part._wraps_body},
    )
