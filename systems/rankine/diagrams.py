"""The numbers behind a solved cycle's diagrams: its state points and its exchangers' profiles."""

from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from vanecycle.systems.problem import Outcome

_POINTS = {
    "pump inlet": "states.pump_inlet",
    "pump outlet": "states.pump_outlet",
    "boiler inlet": "states.boiler_inlet",
    "boiler outlet": "states.boiler_outlet",
    "supply pipe outlet": "states.supply_pipe_outlet",
    "valve outlet": "states.valve_outlet",
    "expander outlet": "machine.discharge",
    "exhaust pipe outlet": "states.exhaust_pipe_outlet",
    "condenser inlet": "states.condenser_inlet",
}


class StatePoint(NamedTuple):
    name: str
    pressure: float
    temperature: float
    entropy: float
    enthalpy: float
    quality: float


class Profile(NamedTuple):
    """Both sides' temperatures against the heat passed, from the exchanger's cold end."""

    heat: np.ndarray
    hot: np.ndarray
    cold: np.ndarray
    pinch: float


def state_points(outcome: Outcome) -> list[StatePoint]:
    """Of the working fluid, in the order of its flow. The last leads back to the first."""
    solution = outcome.solution
    return [
        StatePoint(name, *(solution[f"{path}.{field}"] for field in StatePoint._fields[1:]))
        for name, path in _POINTS.items()
        if f"{path}.pressure" in solution
    ]


def profiles(outcome: Outcome) -> dict[str, Profile]:
    """Of each exchanger whose other side the case describes. The zones' ends are points."""
    solution, found = outcome.solution, {}
    for name in ("boiler", "recuperator", "condenser"):
        paths = (f"{name}.profile.{index}" for index in count())
        points = list(takewhile(lambda path: f"{path}.heat" in solution, paths))
        if points:
            heat, hot, cold = (
                np.array([solution[f"{point}.{field}"] for point in points])
                for field in Profile._fields[:3]
            )
            distinct = np.diff(heat, prepend=-np.inf) > 0
            found[name] = Profile(
                heat[distinct], hot[distinct], cold[distinct], solution[f"{name}.pinch"]
            )
    return found
