"""Random Rankine cycles, each feasible by the way that it is drawn.

A member is first an operating point, whose states are drawn in an order that keeps every
temperature difference positive. In the other modes, the case states only the pinches or the
hardware of that point. So it has a solution, of which its cold start knows nothing.
"""

import math
import random
from dataclasses import dataclass

from vanecycle.components.fluids import named
from vanecycle.solvers.errors import InputError
from vanecycle.studies.evidence.convergence.duties import BOILING, Document, spread
from vanecycle.studies.evidence.convergence.effects import REAL, ideal
from vanecycle.studies.evidence.convergence.machines import MachineFamily, window
from vanecycle.systems.problem import Outcome

_DRYING = ("R245fa", "Isopentane", "MM", "D4")  # their exhaust is hot enough to recuperate
_SUPERCRITICAL = ("R245fa", "R134a", "Isopentane", "MM", "CarbonDioxide")
_MODES = "states", "states", "pinches", "hardware", "hardware", "hardware and load"
_SPEED = 300.0  # rad/s, of an expander that is known only by its efficiency


@dataclass(frozen=True)
class CycleFamily:
    fluid: str
    mode: str  # what the case gives
    outlet: str  # of the boiler: "superheated", "wet" or "supercritical"
    recuperated: bool
    streams: bool
    subcooled: bool
    machine: MachineFamily | None  # None for a fixed efficiency

    @classmethod
    def draw(cls, rng: random.Random) -> "CycleFamily":
        mode = rng.choice(_MODES)
        outlet = rng.choice(["wet", "supercritical", *["superheated"] * 3])
        fluid = rng.choice(_SUPERCRITICAL if outlet == "supercritical" else list(BOILING))
        kind, machine = rng.choice([*[None] * 5, "vane", "scroll", "screw"]), None
        if kind:
            effects = REAL if rng.random() < 0.3 else ideal(kind)
            machine = MachineFamily(kind, fluid, False, effects, rng.randint(6, 8))
        hot = fluid in _DRYING and outlet != "wet" and not (machine and machine.effects is REAL)
        streams = mode != "states" or rng.random() < 0.5
        return cls(
            fluid, mode, outlet, hot and rng.random() < 0.6, streams, rng.random() < 0.5, machine
        )

    def __str__(self) -> str:
        features = [name for name in ("recuperated", "streams", "subcooled") if getattr(self, name)]
        title = f"{self.outlet} cycle of {self.machine or self.fluid} from its {self.mode}"
        return ", ".join([title, *features])

    def member(self, rng: random.Random) -> Document:
        """An operating point, by its states."""
        boiler, hottest = self._boiler(rng)
        fluid = named(self.fluid)
        low = boiler["pressure"] / spread(rng, 4 if self.machine else 2, 30)
        if self.fluid == "CarbonDioxide":  # well above its triple point
            low = max(low, boiler["pressure"] / 5)
        subcooling = rng.uniform(0.5, 10) if self.subcooled else 0.0
        document: Document = {
            "fluid": self.fluid,
            "boiler": boiler,
            "condenser": {"pressure": low, "subcooling": subcooling},
            "pump": {"efficiency": rng.uniform(0.3, 0.9)},
        }
        document |= self._expander(rng)
        if self.recuperated:
            document["recuperator"] = _recuperator(rng, document)
        if self.streams:
            coldest = fluid.saturation_temperature(low) - subcooling
            document["source"], boiler["pinch"] = _stream(rng, hottest, 1)
            document["sink"], document["condenser"]["pinch"] = _stream(rng, coldest, -1)
        return document

    def _boiler(self, rng: random.Random) -> tuple[Document, float]:
        """The boiler's table, and the temperature at its outlet."""
        fluid = named(self.fluid)
        if self.outlet == "supercritical":
            assert fluid.critical_pressure and fluid.critical_temperature
            pressure = fluid.critical_pressure * rng.uniform(1.02, 1.5)
            hottest = fluid.critical_temperature * rng.uniform(1.08, 1.2)
            return {"pressure": pressure, "outlet_temperature": hottest}, hottest
        boiling = rng.uniform(*BOILING[self.fluid])
        table = {"pressure": fluid.saturation(boiling).pressure}
        if self.outlet == "wet":
            return table | {"outlet_quality": rng.uniform(0.7, 1)}, boiling
        superheat = spread(rng, 2, 60)
        return table | {"superheat": superheat}, boiling + superheat

    def _expander(self, rng: random.Random) -> Document:
        """A machine has ample ports, a rim no faster than 12 m/s and a volume ratio below 4, so
        that it gives power at any pressure ratio above 4.
        """
        if self.machine is None:
            machine = {"type": "efficiency", "efficiency": rng.uniform(0.3, 0.95)}
            return {"cycle": {"mass_flow": spread(rng, 0.005, 20)}, "machine": machine}
        rig = self.machine.usual_member(rng)
        machine = rig["machine"]
        if self.machine.kind == "vane":
            radius, middle = machine["stator_radius"], 180 + 180 / machine["vanes"]
            section = 0.3 * radius * machine["length"]
            machine["inlet"] = window(20, rng.uniform(55, 90)) | {"area": 0.3 * section}
            machine["outlet"] = window(middle, 345) | {"area": section}
        elif self.machine.kind == "screw":
            radius, machine["volume_ratio"] = machine["diameter"] / 2, rng.uniform(2, 4)
        else:
            radius = 10 * machine["base_radius"]
        return rig | {"shaft": {"speed": rng.uniform(4, 12) / radius}}

    def in_its_mode(self, document: Document, point: Outcome) -> Document:
        """The case that gives, of this solved point, only what the family's mode does."""
        found = point.outputs
        case = document | {
            name: document[name] | {"mass_flow": found[f"{name}.mass_flow"]}
            for name in ("source", "sink")
        }
        if self.mode == "pinches":
            case["condenser"] = _without(case["condenser"], "pressure")
            if self.machine is None:
                return _without(case, "cycle")
            return case | {"boiler": _without(case["boiler"], "pressure")}
        for name in case.keys() & {"boiler", "condenser", "recuperator"}:
            case[name] = {"conductance": found[f"{name}.conductance"]}
        case["condenser"]["subcooling"] = document["condenser"]["subcooling"]
        case["cycle"] = {"mass_flow": found["mass_flow"]}
        if self.machine is None:
            swallowed = found["mass_flow"] / point.solution["machine.suction.density"]
            case["machine"] = case["machine"] | {"intake_volume": swallowed * math.tau / _SPEED}
            case["shaft"] = {"speed": _SPEED}
        if self.mode == "hardware":
            return case
        generator = {"power": found["shaft_power"], "rated_speed": case["shaft"]["speed"]}
        return _without(case, "shaft") | {"generator": generator}


def _without(table: Document, key: str) -> Document:
    return {name: value for name, value in table.items() if name != key}


def _stream(rng: random.Random, end: float, sign: int) -> tuple[Document, float]:
    """A stream that enters beyond the fluid's temperature at that `end`, and a feasible pinch."""
    lead = spread(rng, 5, 80)
    table = {"fluid": "Air", "pressure": 1e5, "temperature": end + sign * lead}
    return table, lead * spread(rng, 0.05, 0.9)


def _recuperator(rng: random.Random, document: Document) -> Document:
    """A recuperator that takes part of the superheat of a perfect expander's exhaust."""
    fluid, boiler, condenser = named(document["fluid"]), document["boiler"], document["condenser"]
    high, low = boiler["pressure"], condenser["pressure"]
    hottest = boiler.get("outlet_temperature")
    hottest = hottest or fluid.saturation_temperature(high) + boiler["superheat"]
    entropy = fluid.properties(*fluid.estimate_pt(high, hottest)).entropy
    exhaust, dew = fluid.estimate_ps(low, entropy).temperature, fluid.saturation_temperature(low)
    density = fluid.saturation(dew).liquid_density
    capacity = fluid.single_phase(density, dew).heat_capacity
    pumping = (high - low) / (density * capacity * document["pump"]["efficiency"])  # at most, in K
    room = exhaust - dew - 2 * pumping
    if room < 2:
        raise InputError("The exhaust is too cool to recuperate.")
    return {"cold_end_difference": condenser["subcooling"] + room * rng.uniform(0.1, 0.9)}
