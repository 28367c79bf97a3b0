"""Random fluids, and states for them to work between."""

import math
import random
from typing import Any

from vanecycle.components.fluids import named

Document = dict[str, Any]  # a case as read, in SI

# For each fluid that boils, the least and the greatest temperature at which it does, in K.
BOILING = {
    "Water": (400, 560),
    "R245fa": (330, 405),
    "R134a": (310, 360),
    "Isopentane": (350, 440),
    "Ammonia": (300, 380),
    "MM": (400, 500),
    "D4": (480, 570),
    "Mercury": (800, 1030),
}
FLUIDS = ("Air", "Air", "CarbonDioxide", *BOILING)


def spread(rng: random.Random, low: float, high: float) -> float:
    """A random number whose logarithm is uniform."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def duty(rng: random.Random, fluid: str, wet: bool) -> Document:
    """A supply, an exhaust and a speed."""
    ratio = spread(rng, 1.2, 30)
    if fluid == "Air":
        supply = {"pressure": spread(rng, 3e5, 3e6), "temperature": rng.uniform(300, 600)}
    elif fluid == "CarbonDioxide":  # its triple point, at 0.52 MPa, bounds the ratio
        supply = {"pressure": rng.uniform(7.5e6, 10e6), "temperature": rng.uniform(310, 350)}
        ratio = spread(rng, 1.2, 4)
    else:
        boiling = rng.uniform(*BOILING[fluid])
        supply = {"pressure": named(fluid).saturation(boiling).pressure}
        if wet:
            supply["quality"] = rng.uniform(0.8, 1.0)
        else:
            supply["temperature"] = boiling + spread(rng, 1, 60)
    return {
        "fluid": fluid,
        "supply": supply,
        "exhaust": {"pressure": supply["pressure"] / ratio},
        "shaft": {"speed": spread(rng, 100, 10_000) * math.pi / 30},
    }
