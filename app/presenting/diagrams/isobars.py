"""The curves of the T–s and p–h diagrams, as rows of the `COLUMNS`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from vanecycle.components.fluids import Fluid
from vanecycle.presenting.flowsheet import StatePoint

COLUMNS = "entropy", "temperature", "enthalpy", "pressure"
_STRAIGHT = 0.1  # K: a zone that spans less needs no points inside
_DOME_POINTS = 60
_ZONE_POINTS = 24


def dome(fluid: Fluid, coldest: float) -> tuple[np.ndarray, np.ndarray]:
    """The liquid's and the vapour's edge, upwards, as far as the fluid's data go."""
    assert fluid.critical_temperature is not None
    top = fluid.maximum_saturation_temperature or fluid.critical_temperature
    depth = top - min(max(coldest, fluid.minimum_temperature), 0.95 * top)
    edges = []
    for temperature in top - depth * np.linspace(1, 0.02, _DOME_POINTS) ** 3:  # it is flat on top
        dew, *densities = fluid.saturation(temperature)
        states = [fluid.single_phase(density, temperature) for density in densities]
        pressures = states[0].pressure if fluid.has_glide else dew, dew
        pairs = zip(states, pressures, strict=True)
        edges.append([(state.entropy, temperature, state.enthalpy, p) for state, p in pairs])
    liquid, vapour = np.swapaxes(edges, 0, 1)
    if fluid.maximum_saturation_temperature is None:
        summit = (liquid[-1] + vapour[-1]) / 2
        return np.vstack([liquid, summit]), np.vstack([vapour, summit])
    return liquid, vapour


def is_near_dome(fluid: Any, points: Sequence[StatePoint]) -> bool:
    """Whether the dome would help to read these states, and not squeeze them into a corner."""
    if getattr(fluid, "critical_pressure", None) is None:
        return False
    temperatures = [point.temperature for point in points]
    lowest = fluid.saturation(fluid.minimum_temperature).pressure
    held = np.clip([point.pressure for point in points], lowest, 0.999 * fluid.critical_pressure)
    boiling = [fluid.saturation_temperature(float(p)) for p in (held.min(), held.max())]
    gap = max(min(temperatures) - boiling[1], boiling[0] - max(temperatures))
    return bool(gap < max(0.5 * np.ptp(temperatures), 0.05 * boiling[0]))


def is_wet(fluid: Any, point: StatePoint) -> bool:
    return _boils(fluid, point.pressure) and 1e-6 < point.quality < 1 - 1e-6


def row(point: StatePoint) -> tuple[float, ...]:
    return tuple(getattr(point, column) for column in COLUMNS)


def isobar(fluid: Any, start: StatePoint, end: StatePoint) -> np.ndarray:
    """Heating or cooling, with any drop in pressure in proportion to the heat, as in the model."""
    if getattr(fluid, "critical_pressure", None) is None:  # its heat capacity hardly varies
        points = np.linspace(row(start), row(end), _ZONE_POINTS)
        points[:, 1] = np.geomspace(start.temperature, end.temperature, _ZONE_POINTS)
        return points
    low, high = sorted((start, end), key=lambda point: point.enthalpy)
    edges = (_edge(fluid, low, high, vapour) for vapour in (False, True))
    knots = [low, *filter(None, edges), high]
    points = np.vstack([_zone(fluid, first, last) for first, last in pairwise(knots)])
    return points if low is start else points[::-1]


def _zone(fluid: Fluid, first: StatePoint, last: StatePoint) -> np.ndarray:
    """Halves its widest step in entropy again and again, as near the critical point one leaps."""
    shares, entropies = [0.0, 1.0], [first.entropy, last.entropy]
    rise = last.temperature - first.temperature
    middle = first._replace(quality=(first.quality + last.quality) / 2)
    for _ in range(0 if is_wet(fluid, middle) or abs(rise) < _STRAIGHT else _ZONE_POINTS):
        at = int(np.argmax(np.diff(entropies))) + 1
        share = (shares[at - 1] + shares[at]) / 2
        pressure = first.pressure + share * (last.pressure - first.pressure)
        state = fluid.single_phase(*fluid.estimate_pt(pressure, first.temperature + share * rise))
        shares.insert(at, share)
        entropies.insert(at, min(max(state.entropy, entropies[at - 1]), entropies[at]))
    points = row(first) + np.outer(shares, np.subtract(row(last), row(first)))
    points[:, 0] = entropies
    return points


def _boils(fluid: Any, pressure: float) -> bool:
    return pressure < (getattr(fluid, "critical_pressure", None) or 0)


def _edge(fluid: Fluid, low: StatePoint, high: StatePoint, vapour: bool) -> StatePoint | None:
    """The bubble or the dew point, if it lies between the two."""
    share, rise = float(vapour), high.enthalpy - low.enthalpy
    for _ in range(3):  # its pressure and its share of the heat depend a little on each other
        pressure = low.pressure + np.clip(share, 0, 1) * (high.pressure - low.pressure)
        if rise <= 0 or not _boils(fluid, pressure):
            return None
        boiling_point = fluid.saturation_temperature if vapour else fluid.bubble_temperature
        temperature = boiling_point(pressure)
        _, liquid_density, vapour_density = fluid.saturation(temperature)
        state = fluid.single_phase(vapour_density if vapour else liquid_density, temperature)
        share = (state.enthalpy - low.enthalpy) / rise
    point = StatePoint("", pressure, temperature, state.entropy, state.enthalpy, float(vapour))
    return point if 0 < share < 1 else None
