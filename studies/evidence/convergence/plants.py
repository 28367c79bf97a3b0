"""Random plants of many layouts, each feasible by the way that it is drawn.

A member is first a design, whose states are drawn in an order that keeps every temperature
difference positive. Each condition that hardware could replace is noted with that hardware. In the
other modes the case gives that instead, so it has a solution, of which its start knows nothing.
"""

import math
import random
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from vanecycle.components.fluids import named
from vanecycle.studies.evidence.convergence.checks import streams
from vanecycle.studies.evidence.convergence.duties import BOILING, Document, spread
from vanecycle.systems.problem import Outcome

_MODES = "design", "design", "streams", "hardware", "hardware"
_DRYING = "R245fa", "Isopentane", "MM"
_REFRIGERANTS = "R134a", "Propane", "Ammonia", "R1234yf", "Isobutane"
_GASES = "Air", "Helium", "Nitrogen", "CarbonDioxide"
_FEATURES = {
    "rankine": ("reheat", "bleed", "recuperator", "throttle", "bypass", "pipe", "preheater"),
    "binary": ("recuperator", "pipe", "preheater"),
    "heat pump": ("internal", "flash tank", "two evaporators"),
    "brayton": ("recuperator", "intercooler", "reheat", "closed", "shaft"),
}
_SPEED = 300.0  # rad/s, of compressors of a given size


@dataclass(frozen=True)
class PlantFamily:
    """What ten plants in a row share: a layout, its fluids and the mode."""

    layout: str
    fluid: str
    features: tuple[str, ...]
    mode: str  # what the case gives
    drops: bool  # its exchangers lose pressure

    @classmethod
    def draw(cls, rng: random.Random) -> "PlantFamily":
        layout = rng.choice(["rankine", "rankine", *_FEATURES])
        fluids = {"heat pump": _REFRIGERANTS, "brayton": _GASES, "binary": _DRYING}
        fluid = rng.choice(fluids.get(layout, tuple(BOILING)))
        features = {name for name in _FEATURES[layout] if rng.random() < 0.4}
        if layout != "brayton" and (fluid not in _DRYING or features & {"bypass", "bleed"}):
            features.discard("recuperator")
        return cls(layout, fluid, tuple(sorted(features)), rng.choice(_MODES), rng.random() < 0.3)

    def __str__(self) -> str:
        title = f"{self.layout} of {self.fluid} from its {self.mode}"
        return ", ".join([title, *self.features, *["drops"] * self.drops])

    def member(self, rng: random.Random) -> Document:
        """A design, with its swaps under the key "swaps", which `posed` leaves out."""
        plant = _Draft(self, rng)
        getattr(plant, self.layout.replace(" ", "_"))()
        return plant.document()

    def in_its_mode(self, document: Document, design: Outcome) -> Document:
        """The case that gives, of this solved design, only what the family's mode does."""
        case = _copied(document)
        for mode, dropped, added in case.pop("swaps"):
            if mode == "streams" or self.mode == "hardware":
                _table(case, dropped).pop(dropped.rpartition(".")[2])
                _table(case, added).update(_size(design, added))
        return case


def _copied(value: Any) -> Any:
    return {key: _copied(item) for key, item in value.items()} if isinstance(value, dict) else value


def _table(case: Document, path: str) -> Document:
    for name in path.split(".")[:-1]:
        case = case.setdefault(name, {})
    return case


def _size(design: Outcome, path: str) -> Document:
    """The keys that give this piece of hardware the size that the design found."""
    solution, (part, _, key) = design.solution, path.rpartition(".")
    if key not in ("flow_area", "intake_volume"):
        return {key: solution[path]}
    entering = next(s for _, s in streams(design) if (s.part, s.port) == (part, "inlet"))
    flow, density = solution[entering.flow], solution[f"{entering.state}.density"]
    if key == "intake_volume":
        return {key: flow / density * math.tau / _SPEED, "speed": _SPEED}
    high, low = (solution[f"{part}.{end}.pressure"] for end in ("inlet", "outlet"))
    return {key: flow / math.sqrt(density * high * (1 - (low / high) ** 2))}


class _Draft:
    """A plant as it is drawn, part by part."""

    def __init__(self, family: PlantFamily, rng: random.Random) -> None:
        self._family, self._rng, self._fluid = family, rng, named(family.fluid)
        self._parts: Document = {}
        self._paths: dict[str, list[str]] = defaultdict(list)
        self._fluids = {"main": family.fluid}
        self._swaps: list[tuple[str, str, str]] = []

    def document(self) -> Document:
        circuits = {
            name: {"fluid": self._fluids[name], "path": paths}
            for name, paths in self._paths.items()
        }
        return {"circuits": circuits, **self._parts, "swaps": self._swaps}

    def _has(self, feature: str) -> bool:
        return feature in self._family.features

    def _path(self, *names: str | None, circuit: str = "main") -> None:
        self._paths[circuit].append(" > ".join(filter(None, names)))

    def _part(self, name: str, kind: str, **keys: Any) -> str:
        self._parts[name] = {"type": kind, **keys}
        return name

    def _machine(self, name: str, kind: str, **keys: Any) -> str:
        return self._part(name, kind, efficiency=self._rng.uniform(0.6, 0.9), **keys)

    def _swap(self, dropped: str, added: str, mode: str = "hardware") -> None:
        self._swaps.append((mode, dropped, added))

    def _drop(self, pressure: float) -> Document:
        return (
            {"pressure_drop": pressure * self._rng.uniform(0.002, 0.04)}
            if self._family.drops
            else {}
        )

    def _against_air(self, name: str, side: str, end: float, outlet: str, **keys: Any) -> str:
        """An exchanger with air that enters beyond the temperature at that `end`.

        Its pinch sets the air's flow or, once that is given, a saturation temperature. As
        hardware, its size takes the place of the key `outlet`.
        """
        lead, other = spread(self._rng, 8, 80), "cold" if side == "hot" else "hot"
        self._part(name, "exchanger", pinch=lead * spread(self._rng, 0.1, 0.8), **{side: keys})
        entering = end + (lead if side == "cold" else -lead)
        feed = self._part(f"{name}_air", "source", pressure=1e5, temperature=entering)
        self._fluids[feed] = "Air"
        self._path(feed, f"{name}.{other}", self._part(f"{name}_stack", "sink"), circuit=feed)
        state = f"{name}.{side}.{outlet}"
        sets_pressure = self._family.mode == "streams" and outlet == "saturation_temperature"
        self._swap(state if sets_pressure else f"{name}.pinch", f"{feed}.mass_flow", "streams")
        self._swap(state, f"{name}.conductance")
        return f"{name}.{side}"

    def _condenser(self, temperature: float, **keys: Any) -> str:
        keys |= self._drop(self._fluid.saturation(temperature).pressure)
        keys |= {"saturation_temperature": temperature, "subcooling": self._rng.uniform(0, 5)}
        coldest = temperature - keys["subcooling"]
        return self._against_air("condenser", "hot", coldest, "saturation_temperature", **keys)

    def rankine(self) -> None:
        rng, fluid = self._rng, self._fluid
        boiling, superheat = rng.uniform(*BOILING[fluid.name]), spread(rng, 12, 50)
        high = fluid.saturation(boiling).pressure
        low = high / spread(rng, 4, 30)
        between = math.sqrt(high * low) * spread(rng, 0.8, 1.2)
        keys = {"outlet_pressure": high, "superheat": superheat, **self._drop(high)}
        boiler = self._against_air("boiler", "cold", boiling + superheat, "superheat", **keys)
        feed = [self._machine("pump", "pump", mass_flow=spread(rng, 0.02, 20))]
        exhaust = [self._condenser(fluid.saturation_temperature(low))]
        supply, stages = self._supply(high), [self._machine("hp", "expander")]
        self._swap("boiler.cold.outlet_pressure", "hp.flow_area")
        if self._has("reheat") or self._has("bleed"):
            self._parts["hp"]["outlet_pressure"] = between
            self._swap("hp.outlet_pressure", "lp.flow_area")
            if self._has("reheat"):
                stages.append(
                    self._part("reheater", "heater", outlet_temperature=boiling + superheat)
                )
                self._swap("reheater.outlet_temperature", "reheater.duty")
            stages.append(self._machine("lp", "expander"))
        lifted: list[str] = []
        if self._has("recuperator"):
            exhaust.insert(0, f"{self._recuperator()}.hot")
        if self._has("bleed"):
            lifted = [self._machine("condensate_pump", "pump")]
            lifted += ["recuperator.cold"] * self._has("recuperator")
            lifted.append(self._part("deaerator", "mixer", outlet_quality=0.0))
            self._path("hp", "deaerator")
        elif self._has("recuperator"):
            feed.append("recuperator.cold")
        if self._has("preheater"):
            feed.append(self._part("preheater", "heater", subcooling=rng.uniform(0.5, 4)))
            self._swap("preheater.subcooling", "preheater.duty")
        if self._has("bypass"):
            flow = self._parts["pump"]["mass_flow"] * rng.uniform(0.03, 0.4)
            self._path(boiler, self._part("bypass", "valve", mass_flow=flow), exhaust[0])
            self._swap("bypass.mass_flow", "bypass.area")
        self._path(*feed, boiler, *supply, *stages, *exhaust, *lifted, "pump")

    def _supply(self, high: float) -> list[str]:
        found = []
        if self._has("pipe"):
            loss = self._parts["pump"]["mass_flow"] * spread(self._rng, 0.1, 5)
            found.append(self._part("line", "pipe", conductance=loss, pressure_drop=0.01 * high))
            self._parts["ambient"] = {"temperature": 290.0}
        if self._has("throttle"):
            found.append(
                self._part("throttle", "valve", pressure_drop=high * spread(self._rng, 0.02, 0.2))
            )
            self._swap("throttle.pressure_drop", "throttle.area")
        return found

    def _recuperator(self) -> str:
        """It cools the exhaust to a little above the feed, and so stays short of condensing."""
        self._parts["condenser"]["hot"]["subcooling"] = 0.0
        self._swap("recuperator.cold_end_difference", "recuperator.conductance")
        return self._part("recuperator", "exchanger", cold_end_difference=self._rng.uniform(2, 7))

    def binary(self) -> None:
        """A steam cycle condenses on the boiler of an organic one."""
        self.rankine()
        rng, water, boiler = self._rng, named("Water"), self._parts["boiler"]
        keys, gap = boiler["cold"], spread(rng, 3, 20)
        hottest = self._fluid.saturation_temperature(keys["outlet_pressure"]) + keys["superheat"]
        for name in ("boiler_air", "boiler_stack"):
            del self._parts[name]
        del self._paths["boiler_air"], boiler["pinch"], self._swaps[0]
        boiler["hot"] = {"saturation_temperature": hottest + gap, "outlet_quality": 0.0}
        high = min(water.saturation(hottest + gap).pressure * spread(rng, 2.5, 6), 20e6)
        top = self._part(
            "top_boiler", "heater", outlet_pressure=high, superheat=spread(rng, 20, 150)
        )
        self._fluids["top"] = "Water"
        ring = self._machine("top_pump", "pump"), top, self._machine("top_expander", "expander")
        self._path(*ring, "boiler.hot", "top_pump", circuit="top")
        self._swaps[0] = "hardware", "boiler.hot.saturation_temperature", "boiler.conductance"
        self._swap("top_boiler.outlet_pressure", "top_expander.flow_area")

    def heat_pump(self) -> None:
        rng, fluid = self._rng, self._fluid
        cold, hot = rng.uniform(250, 280), rng.uniform(305, 335)
        low, high = (fluid.saturation(temperature).pressure for temperature in (cold, hot))
        flow, superheat = spread(rng, 0.01, 3), rng.uniform(2, 8)
        keys = {"saturation_temperature": cold, "superheat": superheat, **self._drop(low)}
        warmest = cold + superheat + 1
        evaporator = self._against_air(
            "evaporator", "cold", warmest, "saturation_temperature", **keys
        )
        rising = [self._machine("compressor", "compressor", mass_flow=flow)]
        self._swap("compressor.mass_flow", "compressor.intake_volume")
        falling, suction = [self._condenser(hot)], [evaporator]
        if self._has("internal"):
            self._part("internal", "exchanger", effectiveness=rng.uniform(0.2, 0.7))
            self._swap("internal.effectiveness", "internal.conductance")
            falling.append("internal.hot")
            suction.append("internal.cold")
        if self._has("flash tank"):
            self._parts["compressor"]["outlet_pressure"] = math.sqrt(low * high) * 0.85
            rising.append(self._machine("booster", "compressor"))
            self._swap("compressor.outlet_pressure", "booster.intake_volume")
            self._path(
                *rising,
                *falling,
                self._part("first_valve", "valve"),
                self._part("tank", "separator"),
            )
            self._path("tank.vapour", "booster")
            rising, falling = [], ["tank.liquid"]
        self._path(*rising, *falling, self._part("valve", "valve"), *suction, "compressor")
        if self._has("two evaporators"):
            duty = flow * 1e5 * rng.uniform(0.1, 0.4)
            shelf = self._part("shelf", "heater", duty=duty, superheat=rng.uniform(2, 8))
            self._path(falling[-1], self._part("shelf_valve", "valve"), shelf, "compressor")

    def brayton(self) -> None:
        rng, monatomic = self._rng, self._family.fluid == "Helium"
        low, cold = spread(rng, 1e5, 1e6), rng.uniform(290, 320)
        ratio, hottest = (
            rng.uniform(1.5, 2.2) if monatomic else rng.uniform(2, 4),
            rng.uniform(900, 1100),
        )
        flow = spread(rng, 0.05, 20)
        rising = [self._machine("compressor", "compressor", mass_flow=flow)]
        if self._has("intercooler"):
            self._parts["compressor"]["outlet_pressure"] = low * ratio**0.5
            rising.append(
                self._against_air(
                    "intercooler", "hot", cold, "outlet_temperature", outlet_temperature=cold
                )
            )
            rising.append(self._machine("booster", "compressor"))
            self._swap("compressor.outlet_pressure", "booster.intake_volume")
        keys = {"outlet_pressure": low * ratio, "outlet_temperature": hottest, **self._drop(low)}
        falling = [self._part("heater", "heater", **keys), self._machine("turbine", "expander")]
        self._swap("heater.outlet_pressure", "turbine.flow_area")
        self._swap("heater.outlet_temperature", "heater.duty")
        if self._has("reheat"):
            self._parts["turbine"]["outlet_pressure"] = low * ratio**0.5
            self._swap("turbine.outlet_pressure", "last.flow_area")
            falling.append(self._part("reheater", "heater", outlet_temperature=hottest))
            falling.append(self._machine("last", "expander"))
        if self._has("recuperator"):
            self._part("recuperator", "exchanger", effectiveness=rng.uniform(0.5, 0.95))
            self._swap("recuperator.effectiveness", "recuperator.conductance")
            rising, falling = [*rising, "recuperator.cold"], [*falling, "recuperator.hot"]
        if self._has("closed"):
            keys = {"outlet_pressure": low, "outlet_temperature": cold}
            cooler = self._against_air("cooler", "hot", cold, "outlet_temperature", **keys)
            self._path(*rising, *falling, cooler, "compressor")
        else:
            intake = self._part("intake", "source", pressure=low, temperature=cold)
            self._path(intake, *rising, *falling, self._part("stack", "sink", pressure=low))
        if self._has("shaft"):
            self._parts["shafts"] = {"main": {"parts": ["compressor", "turbine"]}}
