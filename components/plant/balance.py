"""A whole plant's net power, and its balances of energy and exergy."""

from collections.abc import Iterable
from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, Notice, Output, parameter
from vanecycle.components.plant.combustor import Combustor
from vanecycle.components.plant.kit import Law
from vanecycle.components.plant.part import Part, Quantity
from vanecycle.components.plant.wiring import Circuit, Node, Wiring

STANDARD_AMBIENT = 298.15  # K


class Ambient(Part):
    """The `temperature` from which a plant's exergy counts; without this part, 298.15 K.

    It may also hold the plant's `net_power` at a given value.
    """

    kind, keys = "ambient", ("net_power",)

    def __init__(self, temperature: Expr = STANDARD_AMBIENT, **conditions: Expr | None) -> None:
        super().__init__(**conditions)
        self.temperature = parameter(temperature, "K")
        self._wiring: Wiring

    def quantities(self) -> dict[str, Quantity]:
        return {"net_power": Quantity(lambda: net_power(self._wiring), "")}

    def condition(self, key: str, wanted: Expr) -> Law:
        return Law(key, net_power(self._wiring), wanted, 0.1 * turnover(self._wiring), wide=True)

    def equations(self) -> Equations:
        for law in self.all_laws():
            yield law[:3]


def net_power(wiring: Wiring) -> Expr:
    """What the expanders give, less what pumps and compressors take and generators lose."""
    return sum(part.shaft_power() for part in wiring.parts)


def turnover(wiring: Wiring) -> Expr:
    """The size of all the machines' powers, whatever their signs."""
    return ca.sqrt(sum(part.shaft_power() ** 2 for part in wiring.parts) + 1e-6)


def storing(parts: Iterable[Part], ambient: Expr = 0) -> Expr:
    """The rate at which these parts store energy or, with an `ambient` temperature, exergy."""
    return sum(part.storing(ambient) for part in parts if part.stores)


def balances(wiring: Wiring) -> Equations:
    """Each part's destruction of exergy, and the sums."""
    stated = (part for part in wiring.parts if isinstance(part, Ambient))
    ambient = next((part.temperature for part in stated), STANDARD_AMBIENT)
    destroyed: dict[str, Expr] = {
        part._path: part.exergy_destroyed(ambient) for part in wiring.parts
    }
    for node in wiring.nodes:
        if node.mixes and node.upstream and not node.foreign:
            owner = node.downstream[0][0]._path
            owner = owner.rpartition(".")[0] if node.downstream[0][0].kind == "side" else owner
            earlier = 0 if destroyed[owner] is None else destroyed[owner]
            destroyed[owner] = earlier + ambient * _entropy_of_mixing(node)
    destroyed = {name: value for name, value in destroyed.items() if value is not None}
    supplied: list[Any] = [part.exergy_supplied(ambient) for part in wiring.parts]
    supplied = [value for value in supplied if value is not None]
    supplied += [_carried(circuit, ambient) for circuit in wiring.circuits]
    brought, lost = (sum(ca.fmax(sign * value, 0) for value in supplied) for sign in (1, -1))
    power, destruction = net_power(wiring), sum(destroyed.values())
    least = _least_power(wiring)
    spent, stored = destruction + power + storing(wiring.parts, ambient), storing(wiring.parts)
    unexplained = (brought - lost - spent) / (brought + ca.fmax(-power, 0) + least)
    heats = [part.heat_supplied() for part in wiring.parts]
    heats += [_carried(circuit, 0) for circuit in wiring.circuits]
    all_energy = sum(map(ca.fabs, [*heats, power, *(part.heat_passed() for part in wiring.parts)]))
    yield Output("net_power", power, "W", "What the expanders give, less what all machines take")
    yield from _performance(wiring, power)
    if any(part.stores for part in wiring.parts):
        meaning = "Rate at which metal, fluid and shafts store energy; 0 in a steady state"
        yield Output("storage_rate", stored, "W", meaning)
    yield from _own_supply(wiring)
    yield from _mission(wiring)
    for name, value in destroyed.items():
        meaning = "Exergy destroyed in the part, and by mixing at its inlet"
        yield Output(f"{name}.exergy_destruction" if name else "destruction", value, "W", meaning)
    for name, value, unit, meaning in (
        ("exergy_supplied", brought, "W", "Exergy that heat and open circuits bring"),
        ("exergy_rejected", lost, "W", "Exergy that heat and open circuits take away"),
        ("exergy_destruction", destruction, "W", "Exergy destroyed in all parts"),
        ("exergy_imbalance", unexplained, "", "Unexplained exergy over all that is supplied"),
        (
            "plant_imbalance",
            (sum(heats) - power - stored) / (all_energy + least),
            "",
            "Unexplained energy over all heat and power",
        ),
    ):
        yield Output(name, value, unit, meaning)


def _performance(wiring: Wiring, power: Expr) -> Equations:
    """The heaters' and the coolers' sums, and the ratio by which such a plant is judged.

    There is no such ratio where a source may bring exergy: one that is not drawn in by a pump or a
    compressor, and does more than cool.
    """
    taken, given = (
        [part.quantities()["duty"].value() for part in wiring.parts if part.kind == kind]
        for kind in ("heater", "cooler")
    )
    expands = any(part.lowers_pressure and part.links() for part in wiring.parts)
    pumps_heat = not expands and any(part.compresses for part in wiring.parts)
    if any(_brings_exergy(part) for part in wiring.parts):
        expands = pumps_heat = False
    if taken:
        yield Output("heat_input", sum(taken), "W", "Heat that all heaters give")
    if given:
        yield Output("heat_rejected", sum(given), "W", "Heat that all coolers take")
    if taken and expands:
        yield Output("thermal_efficiency", power / sum(taken), "", "Net power over heat input")
    if taken and pumps_heat:
        yield Output("cooling_cop", -sum(taken) / power, "", "Heat input over the power taken")
    if given and pumps_heat:
        yield Output("heating_cop", -sum(given) / power, "", "Heat rejected over the power taken")


def _mission(wiring: Wiring) -> Equations:
    combustors = (part for part in wiring.parts if isinstance(part, Combustor))
    fuelled = [part for part in combustors if part.lithium is not None and part._labels is None]
    if fuelled:
        hours = ca.mmin(ca.vcat([part.mission_hours for part in fuelled]))
        yield Output("mission_hours", hours, "h", "Until a combustor's lithium is gone")


def _own_supply(wiring: Wiring) -> Equations:
    """Warn if the generators make less than the pumps that no expander drives must be fed."""
    generators: list[Any] = [part for part in wiring.parts if part.kind == "generator"]
    driven = {
        part
        for bus in wiring.buses
        if any(member.lowers_pressure for member, _ in bus.members)
        for part, _ in bus.members
    }
    pumps = [part for part in wiring.parts if part.kind == "pump" and part not in driven]
    if not generators or not pumps:
        return
    made = sum(generator.delivered for generator in generators)
    taken = -sum(pump.shaft_power() for pump in pumps)
    makers = "generator makes" if len(generators) == 1 else "generators make"
    takers = "pump takes" if len(pumps) == 1 else "pumps take"
    yield Notice(
        "own_supply",
        (made - taken) / turnover(wiring),
        f"The plant cannot feed its own pump: its {makers} {{made:.4g}} W, and its {takers} "
        "{taken:.4g} W. Leave the generator more of the shaft's power, or feed the pump from "
        "outside.",
        {"made": made, "taken": taken},
    )


def _brings_exergy(part: Part) -> bool:
    if any(node.foreign for node in part._nodes.values()):
        return True
    fed = part._nodes[part.outlets()[0]].downstream if part.kind == "source" else ()
    return any(
        not (other.kind == "pump" or other.compresses or (other.kind == "side" and other.heated))
        for other, _ in fed
    )


def _least_power(wiring: Wiring) -> Expr:
    """What would warm each circuit by a kelvin: the scale of a plant in which nothing happens."""
    firsts = ((circuit.parts[0], circuit.medium) for circuit in wiring.circuits)
    rates = [part.stream(next(iter(part._nodes)))[0] * medium.capacity for part, medium in firsts]
    return sum(map(ca.fabs, rates)) + 1e-9


def _entropy_of_mixing(node: Node) -> Expr:
    streams = [part.stream(port) for part, port in node.upstream]
    return sum(flow * (node.point.entropy - point.entropy) for flow, point in streams)


def _carried(circuit: Circuit, ambient: Expr) -> Expr:
    """The exergy that flows bring into a circuit, less what they take out; at 0 K, the energy."""
    total: Any = 0
    for part in circuit.parts:
        for port, node in part._nodes.items():
            is_end = len(part._nodes) == 1
            if is_end != bool(node.foreign):
                flow, point = part.stream(port)
                sign = 1 if (port in part.outlets()) == is_end else -1
                total += sign * flow * (point.enthalpy - ambient * point.entropy)
    return total
