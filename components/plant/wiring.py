"""What the connections between a plant's parts amount to: junctions, pressures and circuits."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import casadi as ca

from vanecycle.components.fluids import Fluid, Incompressible, incompressible, named
from vanecycle.components.language import Coupling, Expr, FluidPort, HeatPort
from vanecycle.components.plant.kit import Point, PressureLevel, Stated
from vanecycle.components.plant.media import Medium, medium_of
from vanecycle.components.plant.part import Part
from vanecycle.solvers.errors import ModelError

End = tuple[Part, FluidPort]
SATURATION_KEYS = {
    "saturation_temperature",
    "superheat",
    "subcooling",
    "outlet_quality",
    "quality",
}


@dataclass(eq=False)
class Circuit:
    """Parts that one fluid flows through.

    The mass balances of a closed circuit imply one another, so the outlet of its `closer` has none.
    """

    parts: list[Part]
    medium: Medium
    is_closed: bool
    boils: bool
    closer: Part | None = None
    usual_flow: Expr = 1.0


@dataclass(eq=False)
class Node:
    """Ports that are connected. All that leaves it has one `point`, that of the mixture."""

    upstream: list[End]
    downstream: list[End]
    foreign: list[FluidPort]  # of components that are not parts of a plant
    circuit: Circuit = field(init=False)
    level: PressureLevel = field(init=False)
    point: Point = field(init=False)

    @property
    def mixes(self) -> bool:
        return bool(self.downstream) and (len(self.upstream) != 1 or bool(self.foreign))

    @property
    def stated(self) -> Stated:
        """What is known of the phase of its flow."""
        return None if self.mixes else self.upstream[0][0].stated_phase()

    @property
    def has_temperature(self) -> bool:
        """Whether conditions give the temperature of what leaves it."""
        if any("inlet_temperature" in part._given for part, _ in self.downstream):
            return True
        return not self.mixes and self.fixes_temperature(self.upstream[0][0])

    def given_pressures(self) -> list[Expr]:
        """What conditions, or other components, say that its pressure is."""
        found = [port._hint for port in self.foreign if port._hint is not None]
        for ends, side in ((self.upstream, "outlet"), (self.downstream, "inlet")):
            for given in (part._given for part, _ in ends):
                found += [given[key] for key in ("pressure", f"{side}_pressure") if key in given]
                fluid: Any = self.level.medium.fluid
                if (
                    side == "outlet"
                    and "saturation_temperature" in given
                    and self.level.medium.condenses
                ):
                    found.append(fluid.saturation(given["saturation_temperature"]).pressure)
        return found

    def fixes_temperature(self, feeder: Part) -> bool:
        """Whether conditions give the temperature at which this part feeds it."""
        keys = {"outlet_temperature", "temperature"}
        if self.level.given is not None:
            keys |= SATURATION_KEYS - {"saturation_temperature"}
        return not keys.isdisjoint(feeder._given)


@dataclass(eq=False)
class Bus:
    """A shaft or a wall: parts that share one `potential`, its speed or its temperature."""

    members: list[tuple[Part, Coupling | HeatPort]]
    foreign: list[Coupling | HeatPort]
    potential: Expr = None

    @property
    def is_shaft(self) -> bool:
        return isinstance(self.members[0][1], Coupling)

    @property
    def has_potential(self) -> bool:
        """A shaft needs no speed unless something depends on it."""
        asked = (part.needs_speed or "speed" in part._given for part, _ in self.members)
        return not self.is_shaft or bool(self.foreign) or any(asked)

    @property
    def is_internal(self) -> bool:
        """Whether all the power that enters it stays with parts of the plant."""
        takes = any(part.takes_the_rest for part, _ in self.members)
        return len(self.members) > 1 and not self.foreign and not takes

    @property
    def powers(self) -> list[Expr]:
        return [given for part, _ in self.members if (given := part.gives()) is not None]

    @property
    def surplus(self) -> Expr:
        return sum(self.powers)

    @property
    def turnover(self) -> Expr:
        """The size of the powers that meet in it."""
        return ca.sqrt(sum(power**2 for power in self.powers) + 1e-6)


class Wiring:
    """Refuses open ends, parts on no path, and fluids that meet. All is in the order of names."""

    def __init__(self, paths: Mapping[Any, str]) -> None:
        self._paths = paths
        self.parts = sorted((p for p in paths if isinstance(p, Part)), key=paths.__getitem__)
        for part in self.parts:
            part._path, part._nodes, part._buses = paths[part], {}, {}
        self.nodes, self.buses = self._find_nodes(), self._find_buses()
        flowing = [part for part in self.parts if part._nodes]
        self._passages = self._foreign_passages()
        groups = _joined(self.nodes, [*(p._nodes.values() for p in flowing), *self._passages])
        self.circuits = [self._circuit(nodes) for nodes in groups]
        self.levels = []
        for nodes in _joined(self.nodes, [p._nodes.values() for p in flowing if p.isobaric]):
            self.levels.append(PressureLevel(nodes[0].circuit.medium, nodes[0].circuit.boils))
            for node in nodes:
                node.level = self.levels[-1]
            self.levels[-1].given = next((p for n in nodes for p in n.given_pressures()), None)

    def _find_nodes(self) -> list[Node]:
        nodes: dict[int, Node] = {}
        for part in self.parts:
            ports = [*part.inlets(), *part.outlets()]
            if ports and all(len(port._junction) == 1 for port in ports):
                raise ModelError(f"{part._path} is on no path. Connect it, or remove it.")
            for port in ports:
                node = nodes.setdefault(id(port._junction), Node([], [], list(port._junction)))
                (node.upstream if port in part.outlets() else node.downstream).append((part, port))
                node.foreign.remove(port)
                part._nodes[port] = node
        for node in nodes.values():
            for part in {part for part, _ in node.upstream} & {part for part, _ in node.downstream}:
                raise ModelError(
                    f"{part._path} feeds its own inlet, as connected ports are one junction. Put "
                    "a Pipe or a Valve in any bypass round it."
                )
            if not node.foreign and not (node.upstream and node.downstream):
                ends = " and ".join(
                    self._paths[port] for _, port in node.upstream + node.downstream
                )
                fault = "leads nowhere" if node.upstream else "is fed by nothing"
                end = "end it in a sink" if node.upstream else "begin it at a source"
                raise ModelError(f"{ends} {fault}: an open end. Close the loop, or {end}.")
        return list(nodes.values())

    def _foreign_passages(self) -> list[list[Node]]:
        """The two nodes of each other component that only passes a flow from one to the other."""
        nodes = {port: node for node in self.nodes for port in node.foreign}
        held: dict[str, list[FluidPort]] = {}
        for port, path in self._paths.items() if nodes else ():
            if isinstance(port, FluidPort):
                held.setdefault(path.rpartition(".")[0], []).append(port)
        return [
            [nodes[port] for port in ports]
            for ports in held.values()
            if len(ports) == 2 and all(port in nodes and not port._storage for port in ports)
        ]

    def _find_buses(self) -> list[Bus]:
        buses: dict[int, Bus] = {}
        for part in self.parts:
            for link in part.links():
                bus = buses.setdefault(id(link._junction), Bus([], list(link._junction)))
                bus.members.append((part, link))
                bus.foreign.remove(link)
                part._buses[link] = bus
        for bus in buses.values():
            names = [part._path for part, _ in bus.members]
            if not bus.foreign and not any(part._nodes for part, _ in bus.members):
                fault = "is on a shaft with no machine" if bus.is_shaft else "heats nothing"
                fault = "turns no machine" if bus.members[0][0].kind == "shaft" else fault
                raise ModelError(f"{names[0]} {fault}. Connect it, or remove it.")
            if len(takers := [p._path for p, _ in bus.members if p.takes_the_rest]) > 1:
                raise ModelError(
                    f"{' and '.join(takers)} would each take whatever power is left on their "
                    "shaft. Give all but one a torque or a power."
                )
        return list(buses.values())

    def _circuit(self, nodes: list[Node]) -> Circuit:
        touching = {part for node in nodes for part, _ in node.upstream + node.downstream}
        parts = [part for part in self.parts if part in touching]
        medium = medium_of(self._fluid(parts, nodes))
        passing = [node for ends in self._passages for node in ends]
        is_closed = all(len(node.foreign) == passing.count(node) for node in nodes)
        is_closed &= all(part.inlets() and part.outlets() for part in parts)
        kinds = {part.kind for part in parts}
        lowers = any(not part.isobaric and part.lowers_pressure for part in parts)
        boils = "separator" in kinds or any(SATURATION_KEYS & part._given.keys() for part in parts)
        boils |= any(part.sets_subcooling for part in parts)
        boils |= "pump" in kinds and lowers
        boils |= "valve" in kinds and any(part.compresses for part in parts)
        circuit = Circuit(parts, medium, is_closed, boils and medium.condenses)
        if is_closed:
            single = (part for part in parts if len(part.outlets()) == 1)
            circuit.closer = max(single, key=lambda part: part.holds_charge)
        for node in nodes:
            node.circuit = circuit
        return circuit

    def _fluid(self, parts: list[Part], nodes: list[Node]) -> Fluid | Incompressible:
        stated = [(part._path, _fluid(part._fluid)) for part in parts if part._fluid is not None]
        others = (port for node in nodes for port in node.foreign if port._offered)
        stated += [(self._paths.get(port, "a port"), port._offered.fluid) for port in others]  # type: ignore[union-attr]
        if not stated:
            names = ", ".join(part._path for part in parts[:4])
            raise ModelError(f'The circuit of {names} has no fluid. Give one part fluid="Water".')
        (place, first), *rest = stated
        for elsewhere, fluid in rest:
            if fluid is not first and not fluid.same_as(first):
                raise ModelError(
                    f"{first.name} in {place} and {fluid.name} in {elsewhere} would meet, but a "
                    "circuit has one fluid. Keep them apart with an exchanger."
                )
        return first


def _fluid(choice: Any) -> Fluid | Incompressible:
    if isinstance(choice, str):
        return incompressible(choice) or named(choice)
    if not isinstance(choice, Fluid | Incompressible):
        raise ModelError(f"{choice!r} is not a fluid. Give a part's numbers by their keywords.")
    return choice


def _joined(nodes: Sequence[Node], links: Iterable[Collection[Node]]) -> list[list[Node]]:
    """The groups of nodes that these links join."""
    group = {node: [node] for node in nodes}
    for link in links:
        for node in link:
            small, large = sorted((group[node], group[next(iter(link))]), key=len)
            if small is not large:
                large += small
                group.update(dict.fromkeys(small, large))
    return list({id(members): members for members in group.values()}.values())
