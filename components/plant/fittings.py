"""Parts that pass neither heat nor work: the valve, the mixer and the separator."""

from typing import Any

import casadi as ca

from vanecycle.components.language import Equations, Expr, FluidPort, Limit, Output
from vanecycle.components.plant.kit import Expectation, Kit, Law, Point, Stated
from vanecycle.components.plant.part import Expectations, Laws, Part, Quantity
from vanecycle.components.plant.passage import (
    PASSAGE_KEYS,
    FlowPassage,
    LossyPassage,
    forward,
    quality_law,
    subcritical,
)
from vanecycle.solvers.errors import ModelError


def adiabatic(passage: FlowPassage) -> Law:
    scale = 0.1 * passage.medium.span
    return Law("energy", passage.leaving.enthalpy, passage.entering.enthalpy, scale)


class Valve(FlowPassage):
    """An isenthalpic throttle. Its `pressure_drop` is an unknown, unless that or `area` is given.

    With an effective `area` it is a real-fluid nozzle, which may choke.
    """

    kind, keys, isobaric = "valve", (*PASSAGE_KEYS, "pressure_drop", "area"), False
    lowers_pressure = True

    @property
    def drop(self) -> Expr:
        return self.entering.pressure - self.leaving.pressure

    @property
    def flux(self) -> Expr:
        return self._kit.nozzle_flux(self.entering, self.leaving)

    def laws(self) -> Laws:
        yield adiabatic(self)

    def quantities(self) -> dict[str, Quantity]:
        return super().quantities() | {
            "pressure_drop": Quantity(lambda: self.drop, "Loss of pressure across the valve"),
            "area": Quantity(lambda: self.flow / (self.flux + 1e-12), "Effective area of flow"),
        }

    def condition(self, key: str, wanted: Expr) -> Law:
        if key == "pressure_drop":
            upstream = ca.log(self.leaving.pressure + wanted)
            return Law(key, self.entering.level.log_pressure, upstream, 0.1)
        if key == "area":
            return Law(key, self.flow, wanted * self.flux, 0.3 * self.flow, wide=True, is_size=True)
        return super().condition(key, wanted)

    def expectations(self) -> Expectations:
        fall = ca.log(self.entering.pressure / self.leaving.pressure)
        yield Expectation(0.3 * (fall - 0.5))
        yield Expectation(fall, firm=True)

    def limits(self) -> Equations:
        yield Limit(
            "direction",
            self.drop / self.entering.pressure,
            "would have to raise the pressure. Let more flow through it.",
        )
        yield from super().limits()
        yield self.second_law()


class Mixer(LossyPassage):
    """An adiabatic vessel. Flows mix wherever they meet; this one is there to carry a condition."""

    kind = "mixer"

    def laws(self) -> Laws:
        yield from super().laws()
        yield adiabatic(self)


class Branch(Mixer):
    """A line from a junction that splits to one that mixes, such as a bleed or a bypass."""

    kind = "branch"

    def __init__(self, line: str) -> None:
        """`line` is as a path has it, such as "turbine > deaerator"."""
        super().__init__()
        self._line = line
        self.called()

    @property
    def title(self) -> str:
        return f"the line {self._line}"

    def exergy_destroyed(self, ambient: Expr) -> None:
        return None

    def limits(self) -> Equations:
        yield from super().limits()
        yield Output("mass_flow", self.flow, "kg/s", "Mass flow along this line", shown=True)


class Separator(Part):
    """Parts the wet flow at its `inlet` into saturated `liquid` and saturated `vapour`.

    It may be given `mass_flow`, `inlet_pressure`, `inlet_temperature`, `outlet_pressure`,
    `saturation_temperature`, or the `quality` of what enters.
    """

    kind = "separator"
    keys = (
        "mass_flow",
        "inlet_pressure",
        "inlet_temperature",
        "outlet_pressure",
        "saturation_temperature",
        "quality",
    )

    def __init__(self, fluid: Any = None, **conditions: Expr | None) -> None:
        super().__init__(fluid, **conditions)
        self.inlet, self.liquid, self.vapour = (FluidPort(averaged=True) for _ in range(3))

    def inlets(self) -> list[FluidPort]:
        return [self.inlet]

    def outlets(self) -> list[FluidPort]:
        return [self.liquid, self.vapour]

    @property
    def entering(self) -> Point:
        return self._nodes[self.inlet].point

    def furnish(self, kit: Kit) -> None:
        node = self._nodes[self.inlet]
        if not node.level.medium.condenses:
            raise ModelError(f"{self._path} has nothing to part, as its fluid never boils.")
        usual, phases = node.circuit.usual_flow, ("liquid", "vapour")
        self.flow = kit.positive(f"the flow through {self._path}", "kg/s", usual)
        self.flows = {p: kit.positive(f"the flow of {self.name(p)}", "kg/s", usual) for p in phases}
        self.leaving = {
            p: kit.point(node.level, f"the state of {self.name(p)}", "saturated") for p in phases
        }

    def stream(self, port: FluidPort) -> tuple[Expr, Point]:
        if port is self.inlet:
            return self.flow, self.entering
        phase = "liquid" if port is self.liquid else "vapour"
        return self.flows[phase], self.leaving[phase]

    def stated_phase(self) -> Stated:
        return "saturated"

    @property
    def dryness(self) -> Expr:
        """The quality of what enters, by the lever rule even beyond the dome."""
        return self._kit.edges(self.entering.level).quality(self.entering.enthalpy)

    def laws(self) -> Laws:
        yield quality_law(self._kit, "liquid", self.leaving["liquid"], 0)
        yield quality_law(self._kit, "vapour", self.leaving["vapour"], 1)
        yield Law("mass", self.flow, sum(self.flows.values()), 0.2 * self.flow)
        yield Law("energy", self.flows["vapour"], self.dryness * self.flow, 0.2 * self.flow)

    def quantities(self) -> dict[str, Quantity]:
        entering, dew = self.entering, self._kit.edges(self.entering.level).vapour
        return {
            "mass_flow": Quantity(lambda: self.flow, "Mass flow that enters"),
            "inlet_pressure": Quantity(lambda: entering.pressure, "Pressure at the inlet"),
            "inlet_temperature": Quantity(lambda: entering.temperature, "Temperature at the inlet"),
            "outlet_pressure": Quantity(lambda: entering.pressure, "Pressure at both outlets"),
            "saturation_temperature": Quantity(lambda: dew.temperature, "Dew point in the vessel"),
            "quality": Quantity(lambda: self.dryness, "Vapour's share of what enters"),
        }

    def expectations(self) -> Expectations:
        yield Expectation(self.dryness - 0.3)
        yield Expectation(ca.fmin(self.dryness, 1 - self.dryness), firm=True)

    def exergy_destroyed(self, ambient: Expr) -> Expr | None:
        carried = sum(self.flows[phase] * point.entropy for phase, point in self.leaving.items())
        return ambient * (carried - self.flow * self.entering.entropy)

    def limits(self) -> Equations:
        yield subcritical(self.entering, "parting two phases", "Lower its pressure.")
        yield Limit(
            "wet_feed",
            ca.fmin(self.dryness, 1 - self.dryness),
            "is fed with one phase only, at a quality of {quality:.3g} by the lever rule, so it "
            "has nothing to part. Change its pressure, or the heat ahead of it.",
            {"quality": self.dryness},
        )
        yield forward(self.flow)
        for phase, flow in self.flows.items():
            meaning = f"Mass flow of saturated {phase}"
            yield Output(f"{phase}.mass_flow", flow, "kg/s", meaning, shown=True)
