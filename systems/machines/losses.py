"""Where a displacement machine loses its isentropic power, by the entropy that each part makes."""

from collections.abc import Mapping, Sequence

import casadi as ca

from vanecycle.components.gas_path.flow import Restriction
from vanecycle.components.gas_path.volumes import Chamber, Vessel
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    FluidPort,
    Output,
    Variable,
    mean,
)
from vanecycle.components.mechanics.friction import Friction
from vanecycle.components.state import State
from vanecycle.systems.machines.displacement import DisplacementMachine


class Losses(Component):
    """The terms of `report` and the shaft power add up to the isentropic power.

    Entropy that the gas takes to the exhaust costs work at the exhaust's temperature. All that the
    restrictions make counts at one temperature, that which accounts for the exhaust's enthalpy.
    Each port's `b` joins a chamber. `leaks` and `frictions` (mean powers) are by name.
    """

    def __init__(
        self,
        machine: DisplacementMachine,
        chambers: Sequence[Vessel],
        inlets: Sequence[Restriction],
        outlets: Sequence[Restriction],
        leaks: Mapping[str, Sequence[Restriction]],
        frictions: Mapping[str, Expr],
    ) -> None:
        self._machine, self._chambers, self._frictions = machine, chambers, frictions
        self._outlets, self._leaks = outlets, leaks
        self._paths = {"inlet": inlets, "outlet": outlets}
        self._paths |= {f"{name}_leak": gaps for name, gaps in leaks.items()}
        self.entropy = {name: Variable("W/K") for name in (*self._paths, "pumping", "heat")}
        self.flow = {name: Variable("kg/s") for name in leaks}
        self._added: list[str] = []
        self._receiving: State = machine.discharge

    def discharge_into(self, gas: State) -> None:
        """Learn that the outlets open on this gas, and not on the machine's `discharge`."""
        self._receiving = gas

    def include(self, name: str, held: Sequence[object]) -> None:
        """Count the restrictions, volumes and friction of a part that was added, under its name."""
        self._chambers = [*self._chambers, *(each for each in held if isinstance(each, Vessel))]
        while name in self.entropy or name in self._frictions:
            name = f"added_{name}"
        if paths := [each for each in held if isinstance(each, Restriction)]:
            self._paths[name], self.entropy[name] = paths, Variable("W/K")
            self._added.append(name)
        if powers := [each.power for each in held if isinstance(each, Friction)]:
            self._frictions = {**self._frictions, name: sum(powers)}

    def equations(self) -> Equations:
        rates = {
            name: sum(self._entropy_from(end) for path in paths for end in (path.a, path.b))
            for name, paths in self._paths.items()
        }
        rates["pumping"] = sum(map(self._pumping, self._outlets))
        rates["heat"] = sum(gas.wall.heat_flow / gas.temperature for gas in self._chambers)
        films = getattr(self._machine.housing, "condensate", {}).values()
        rates["heat"] += sum(patch.entropy_flow for film in films for patch in film.patches)
        for name, rate in rates.items():
            mixed = self._mixing() if name == "inlet" else 0
            yield name, self.entropy[name], mean(rate, watched=False) + mixed
        for name, gaps in self._leaks.items():
            passing = sum(ca.fabs(gap.a.mass_flow) for gap in gaps)
            yield f"{name}_flow", self.flow[name], mean(passing, watched=False)
        yield Output("temperature", self._loss_temperature(), "K")

    def _mixing(self) -> Expr:
        """Entropy made where gas that a compressor pushes back warms that which enters."""
        entering, suction = self._machine.entering, self._machine.suction
        if entering is None:
            return 0
        gain = self._machine.inlet.mass_flow * (suction.entropy - entering.entropy)
        return gain - suction.heat / suction.temperature

    def _entropy_from(self, end: FluidPort) -> Expr:
        """Entropy that the volume at this end of a restriction gains, by Gibbs's relation."""
        gas, discharge = end.arriving, self._machine.discharge
        assert gas is not None
        if gas is discharge.backflow:
            gas = discharge
        heating = (end.enthalpy_flow - end.mass_flow * gas.enthalpy) / gas.temperature
        return -heating - end.mass_flow * gas.entropy

    def _pumping(self, outlet: Restriction) -> Expr:
        """The outlet's entropy due to the gas that a shrinking chamber pushes through it."""
        gas = outlet.b.arriving
        assert isinstance(gas, Chamber)
        shrinking = gas.flange.torque * gas.flange.speed / gas.pressure
        pushed = ca.fmax(ca.fmin(shrinking, outlet.b.mass_flow / gas.density), 0)
        return pushed * (gas.pressure - self._receiving.pressure) / gas.temperature

    def _exhaust_temperature(self) -> Expr:
        return (self._machine.discharge.temperature + self._machine.isentropic.temperature) / 2

    def _loss_temperature(self) -> Expr:
        machine = self._machine
        excess = (
            machine.discharge.enthalpy_flow - machine.inlet.mass_flow * machine.isentropic.enthalpy
        )
        carried = self.entropy["heat"] - machine.heat_to_supply / machine.suction.temperature
        made = sum(self.entropy[name] for name in self._paths)
        return (excess - self._exhaust_temperature() * carried) / made

    def report(self) -> Equations:
        machine, temperature, entropy = self._machine, self._loss_temperature(), self.entropy
        cold, suction = self._exhaust_temperature(), machine.suction
        lost = {name: temperature * entropy[name] for name in entropy}
        inlet = lost["inlet"] + machine.heat_to_supply * (1 - cold / suction.temperature)
        expansion = temperature * (entropy["outlet"] - entropy["pumping"])
        process = "compression" if machine.compresses else "expansion"
        dead = "emptying" if machine.compresses else "filling"
        terms = [
            ("inlet", inlet, f"throttling in the inlet, and {dead} the dead volume"),
            ("outlet", lost["pumping"], "pushing the gas through the outlet"),
            (process, expansion, f"under- or over-{process}"),
            *((f"{name}_leak", lost[f"{name}_leak"], f"the {name} leak") for name in self._leaks),
            *((name, lost[name], f"throttling in {name}") for name in self._added),
            *((f"{name}_friction", at, f"{name} friction") for name, at in self._frictions.items()),
        ]
        if machine.housing:
            heat = machine.heat_loss - machine.friction_power + cold * entropy["heat"]
            terms.append(("heat_transfer", heat, "heat between gas and walls; negative is a gain"))
        ideal = machine.inlet.mass_flow * machine.isentropic_drop
        yield Output("isentropic_power", ideal, "W", "Shaft power plus all the losses")
        for name, power, cause in terms:
            yield Output(f"{name}_loss", power, "W", f"Power lost to {cause}")
        for name, flow in self.flow.items():
            yield Output(f"{name}_leak_flow", flow, "kg/s", f"Flow in all {name} gaps, either way")
