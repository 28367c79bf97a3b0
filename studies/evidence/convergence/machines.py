"""Random machines. A family shares one model: its type, fluid, effects and number of chambers."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from math import radians

from vanecycle.components.fluids import named
from vanecycle.studies.evidence.convergence.duties import BOILING, FLUIDS, Document, duty, spread
from vanecycle.studies.evidence.convergence.effects import Effects, draw_effects
from vanecycle.systems.description import Table
from vanecycle.systems.machines.vane.description import VanePhysics

# What some families of a type have, and the share of them that has it.
_FEATURES = {
    "vane": {"elliptic": 0.15, "sprung": 0.3, "fed under the vanes": 0.15},
    "piston": {"trapezoid": 0.3},
    "scroll": {"own ports": 0.5},
    "screw": {"own ports": 0.5},
    "spool": {"own ports": 0.5},
}


@dataclass(frozen=True)
class MachineFamily:
    kind: str
    fluid: str
    wet: bool
    effects: Effects
    count: int  # from 2 to 16: the vanes, or what a machine makes of it
    features: tuple[str, ...] = ()

    @classmethod
    def draw(cls, rng: random.Random) -> "MachineFamily":
        kind, fluid = rng.choice([*_MACHINES, *["vane"] * 3]), rng.choice(FLUIDS)
        wet = fluid in BOILING and kind != "radial" and rng.random() < 0.3
        effects, count = draw_effects(rng, kind), rng.randint(2, 16)
        features = [name for name, share in _FEATURES.get(kind, {}).items() if rng.random() < share]
        if kind == "vane":
            physics = VanePhysics(**effects.physics)
            idle = {"sprung": not physics.loads_vanes, "fed under the vanes": physics.ideal}
            features = [name for name in features if not idle.get(name)]
        return cls(kind, fluid, wet, effects, count, tuple(features))

    def __str__(self) -> str:
        words = self.effects.name, self.kind, f"({self.count})", "on", *["wet"] * self.wet
        return ", ".join([" ".join([*words, self.fluid]), *self.features])

    @property
    def leaks(self) -> bool:
        return self.effects.physics.get("leakage", True) is True

    def member(self, rng: random.Random) -> Document:
        document = duty(rng, self.fluid, self.wet)
        document["machine"] = {"type": self.kind} | _MACHINES[self.kind](rng, self, document)
        return document | self._physics()

    def usual_member(self, rng: random.Random) -> Document:
        """A machine for a cycle: with no duty, and the clearances that a case gets by default."""
        machine = {"type": self.kind} | _MACHINES[self.kind](rng, self, {})
        machine.pop("clearances", None)
        return {"machine": machine} | self._physics()

    def _physics(self) -> Document:
        return {"physics": self.effects.physics}


def window(start: float, end: float) -> Document:
    return {"start": radians(start), "end": radians(end)}


def _port_area(rng: random.Random, section: float) -> float:
    """A share of the machine's cross-section; one port in ten is tiny."""
    return section * (spread(rng, 1e-3, 1e-2) if rng.random() < 0.1 else spread(rng, 0.03, 0.4))


def _clearances(rng: random.Random, family: MachineFamily, **usual: float) -> Document:
    """One machine in ten has them all shut, and one has them up to 30 times the usual."""
    if not family.leaks:
        return {}
    scale = rng.choices([0, spread(rng, 3, 10), 1], [1, 1, 8])[0]
    return {"clearances": {name: scale * gap * spread(rng, 0.3, 3) for name, gap in usual.items()}}


def _vane(rng: random.Random, family: MachineFamily, _: Document) -> Document:
    lobes = 2 if "elliptic" in family.features else 1
    radius, pitch = spread(rng, 0.02, 0.12), 360 * lobes / family.count
    length, start = radius * rng.uniform(0.6, 2.5), rng.uniform(10, 50)
    end = start + rng.uniform(5, 60)
    release = rng.uniform(max(end + 20, 160), 250)  # with few vanes, a chamber meets both ports
    if rng.random() < 0.2:  # two edges that vanes pass at the same instant
        release = end + pitch * math.ceil((160 - end) / pitch)
    section, closing = 0.3 * radius * length, rng.uniform(max(release + 10, 290), 352)
    machine = {
        "vanes": family.count,
        "stator": "elliptic" if lobes == 2 else "circular",
        "stator_radius": radius,
        "eccentricity": radius * rng.uniform(0.08, 0.2) / lobes,
        "length": length,
        "inlet": window(start / lobes, end / lobes) | {"area": _port_area(rng, section)},
        "outlet": window(release / lobes, closing / lobes) | {"area": 3 * _port_area(rng, section)},
    }
    return machine | _vane_parts(rng, family, radius, section)


def _vane_parts(
    rng: random.Random, family: MachineFamily, radius: float, section: float
) -> Document:
    """The parts of a vane machine that the family's physics reads."""
    physics = VanePhysics(**family.effects.physics)
    gap = 1.6e-3 * radius
    parts = _clearances(rng, family, rotor_face=gap, vane_end=gap, seal=gap)
    while physics.expands and parts and not parts["clearances"]["seal"]:  # warmth would seize it
        parts = _clearances(rng, family, rotor_face=gap, vane_end=gap, seal=gap)
    if physics.leakage == "lumped":
        parts["leak_area"] = 0.0 if rng.random() < 0.25 else section * spread(rng, 1e-4, 3e-2)
    if physics.ideal:
        return parts | {"vane_thickness": 0.0}
    if "fed under the vanes" in family.features:
        parts["under_vane"] = "supply"
    if "sprung" in family.features:
        spring = {"stiffness": section * spread(rng, 1e5, 3e6), "free_length": 0.6 * radius}
        parts |= {"spring": spring, "slot_root_radius": 0.15 * radius}
    return parts


def _piston(rng: random.Random, family: MachineFamily, _: Document) -> Document:
    swept = spread(rng, 1e-5, 1e-3)
    inlet = window(rng.uniform(-20, 5), rng.uniform(30, 160))
    outlet = window(rng.uniform(140, 190), rng.uniform(290, 360))
    if rng.random() < 0.2:  # each valve opens as the other closes, or at a dead centre
        inlet["start"], outlet["end"] = 0.0, 2 * math.pi
        outlet["start"] = rng.choice([math.pi, max(inlet["end"], radians(120))])
    profile = {"profile": "trapezoid" if "trapezoid" in family.features else "cosine"}
    return _clearances(rng, family, rings=5e-6, valves=2e-6) | {
        "displacement": swept,
        "dead_volume": swept * spread(rng, 0.02, 0.3),
        "cylinders": 1 + family.count % 3,
        "rod_length": swept ** (1 / 3) * rng.uniform(1.5, 3),
        "inlet": inlet | profile | {"area": _port_area(rng, swept ** (2 / 3) / 2)},
        "outlet": outlet | profile | {"area": _port_area(rng, swept ** (2 / 3))},
    }


def _scroll(rng: random.Random, family: MachineFamily, _: Document) -> Document:
    base = spread(rng, 2e-3, 6e-3)
    machine = _clearances(rng, family, flank=20e-6, radial=10e-6)
    if "own ports" in family.features:
        machine["inlet"] = {"area": _port_area(rng, 30 * base**2)}
    return machine | {
        "base_radius": base,
        "thickness": base * rng.uniform(1.0, 1.6),
        "height": base * rng.uniform(6, 14),
        "volume_ratio": 1.8 + 0.2 * family.count + rng.uniform(0, 0.1),
    }


def _screw(rng: random.Random, family: MachineFamily, _: Document) -> Document:
    diameter = spread(rng, 0.05, 0.3)
    machine = _clearances(rng, family, tip=50e-6, interlobe=50e-6, blow_hole=3e-4 * diameter**2)
    if "own ports" in family.features:
        machine["inlet"] = {"area": _port_area(rng, 0.3 * diameter**2)}
        machine["outlet"] = {"area": _port_area(rng, diameter**2)}
    return machine | {
        "male_lobes": 3 + family.count % 3,
        "diameter": diameter,
        "length": diameter * rng.uniform(1, 2),
        "wrap_angle": radians(rng.uniform(280, 310)),
        "volume_ratio": rng.uniform(1.5, 7),
    }


def _spool(rng: random.Random, family: MachineFamily, _: Document) -> Document:
    radius = spread(rng, 0.04, 0.15)
    inlet = window(rng.uniform(8, 15), rng.uniform(30, 45))
    outlet = window(rng.uniform(260, 300), rng.uniform(335, 350))
    valve = window(rng.uniform(15, 35), rng.uniform(130, 180)) | {"stroke": radians(35)}
    if rng.random() < 0.2:  # the valve opens as the vane leaves the port
        valve["start"] = inlet["end"]
    if "own ports" in family.features:
        inlet["area"], outlet["area"] = (_port_area(rng, share * radius**2) for share in (0.5, 1))
    gaps = dict.fromkeys(("top_dead_centre", "vane", "valve"), 50e-6)
    return _clearances(rng, family, tip=10e-6, **gaps) | {
        "stator_radius": radius,
        "eccentricity": radius * rng.uniform(0.1, 0.2),
        "length": radius * rng.uniform(0.7, 1.5),
        "vane_thickness": radius * rng.uniform(0.08, 0.18),
        "valve": valve,
        "inlet": inlet,
        "outlet": outlet,
    }


def _tabulated(rng: random.Random, family: MachineFamily, _: Document) -> Document:
    angles = tuple(radians(angle) for angle in range(0, 361, 10))

    def lift(start: int, end: int) -> tuple[float, ...]:
        shares = [(angle - start) / (end - start) for angle in range(0, 361, 10)]
        return tuple(1e-4 * math.sin(math.pi * x) ** 2 * (0 < x < 1) for x in shares)

    columns = {
        "angle": angles,
        "volume": tuple(5e-6 + 5e-5 * (1 - math.cos(angle)) for angle in angles),
        "inlet_area": lift(0, 10 * (4 + family.count)),
        "outlet_area": lift(170, 340),
    }
    chambers, shift = 1 + family.count % 3, radians(15) * (rng.random() > 0.2)
    gaps = {"to_exhaust": 2e-7} | ({"to_next": 2e-7} if chambers > 1 else {})
    return _clearances(rng, family, **gaps) | {
        "table": Table("a crank", tuple(range(1, len(angles) + 1)), tuple(columns.items())),
        "chambers": chambers,
        "volume_scale": spread(rng, 0.3, 3),
        "inlet": {"scale": _port_area(rng, 10), "shift": rng.uniform(-shift, shift)},
        "outlet": {"scale": _port_area(rng, 20), "shift": rng.uniform(-shift, shift)},
    }


def _radial(rng: random.Random, family: MachineFamily, document: Document) -> Document:
    """A turbine's speed follows from its duty: at its tip, 0.3 to 0.75 of the spouting speed."""
    fluid, supply, diameter = named(family.fluid), document["supply"], spread(rng, 0.05, 0.3)
    ratio = min(supply["pressure"] / document["exhaust"]["pressure"], rng.uniform(4, 8))
    document["exhaust"]["pressure"] = supply["pressure"] / ratio
    inlet = fluid.properties(*fluid.estimate_pt(supply["pressure"], supply["temperature"]))
    outlet = fluid.properties(*fluid.estimate_ps(supply["pressure"] / ratio, inlet.entropy))
    spouting = math.sqrt(2 * (inlet.enthalpy - outlet.enthalpy))
    document["shaft"]["speed"] = rng.uniform(0.3, 0.75) * spouting * 2 / diameter
    return {
        "rotor_diameter": diameter,
        "blade_height": diameter * rng.uniform(0.025, 0.08),
        "shroud_diameter": diameter * rng.uniform(0.6, 0.72),
        "hub_diameter": diameter * rng.uniform(0.22, 0.34),
        "exit_angle": radians(rng.uniform(24, 38)),
        "nozzle_angle": radians(rng.uniform(12, 22)),
        "blades": 14,
        "nozzle_vanes": 12,
        "tip_clearance": diameter * spread(rng, 1e-3, 4e-3),
    }


_MACHINES: dict[str, Callable[[random.Random, MachineFamily, Document], Document]] = {
    "vane": _vane,
    "piston": _piston,
    "scroll": _scroll,
    "screw": _screw,
    "spool": _spool,
    "tabulated": _tabulated,
    "radial": _radial,
}
