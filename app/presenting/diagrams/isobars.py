"""The curves of a T–s diagram, as rows of entropy and temperature."""

from itertools import pairwise

import numpy as np

from vanecycle.components.fluids import Fluid
from vanecycle.systems.rankine.diagrams import StatePoint

_DOME_POINTS = 60
_ZONE_POINTS = 24


def dome(fluid: Fluid, coldest: float) -> tuple[np.ndarray, np.ndarray]:
    """The liquid's and the vapour's edge, upwards, as far as the fluid's data go."""
    assert fluid.critical_temperature is not None
    top = fluid.maximum_saturation_temperature or fluid.critical_temperature
    depth = top - min(max(coldest, fluid.minimum_temperature), 0.95 * top)
    edges = []
    for temperature in top - depth * np.linspace(1, 0.02, _DOME_POINTS) ** 3:  # it is flat on top
        densities = fluid.saturation(temperature)[1:]
        edges.append([(fluid.single_phase(d, temperature).entropy, temperature) for d in densities])
    liquid, vapour = np.swapaxes(edges, 0, 1)
    if fluid.maximum_saturation_temperature is None:
        summit = (liquid[-1] + vapour[-1]) / 2
        return np.vstack([liquid, summit]), np.vstack([vapour, summit])
    return liquid, vapour


def isobar(fluid: Fluid, start: StatePoint, end: StatePoint) -> np.ndarray:
    """Heating or cooling, with any drop in pressure in proportion to the heat, as in the model."""
    low, high = sorted((start, end), key=lambda point: point.enthalpy)
    edges = (_edge(fluid, low, high, vapour) for vapour in (False, True))
    knots = [low, *filter(None, edges), high]
    points = np.vstack([_zone(fluid, first, last) for first, last in pairwise(knots)])
    return points if low is start else points[::-1]


def _zone(fluid: Fluid, first: StatePoint, last: StatePoint) -> np.ndarray:
    """Halves its widest step in entropy again and again, as near the critical point one leaps."""
    shares, entropies = [0.0, 1.0], [first.entropy, last.entropy]
    rise = last.temperature - first.temperature
    for _ in range(0 if _is_wet(fluid, first, last) else _ZONE_POINTS):
        at = int(np.argmax(np.diff(entropies))) + 1
        share = (shares[at - 1] + shares[at]) / 2
        pressure = first.pressure + share * (last.pressure - first.pressure)
        state = fluid.single_phase(*fluid.estimate_pt(pressure, first.temperature + share * rise))
        shares.insert(at, share)
        entropies.insert(at, min(max(state.entropy, entropies[at - 1]), entropies[at]))
    return np.column_stack([entropies, first.temperature + rise * np.array(shares)])


def _boils(fluid: Fluid, pressure: float) -> bool:
    return fluid.critical_pressure is not None and pressure < fluid.critical_pressure


def _is_wet(fluid: Fluid, first: StatePoint, last: StatePoint) -> bool:
    return _boils(fluid, first.pressure) and 1e-6 < (first.quality + last.quality) / 2 < 1 - 1e-6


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
