"""Fits the saturation curves to samples of them, once for each fluid."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vanecycle.components.fluids.dome import Dome
from vanecycle.components.fluids.series import fit_series, nodes, onto_unit
from vanecycle.components.fluids.store import coolprop

_SAMPLES, _MOST_TERMS = 320, 128


class Samples(NamedTuple):
    temperature: np.ndarray
    liquid_density: np.ndarray
    vapour_density: np.ndarray
    bubble_pressure: np.ndarray
    dew_pressure: np.ndarray
    slope: np.ndarray  # ∂p/∂T at constant density, just inside the dew line
    sound: np.ndarray  # false where the two phases are not in equilibrium


class CriticalPoint(NamedTuple):
    temperature: float
    pressure: float
    density: float


Sampler = Callable[[np.ndarray], Samples]  # of falling temperatures


def fit_coolprop_dome(state: Any, equation: dict[str, Any]) -> Dome:
    """From a CoolProp state and the record of its equation."""
    top = CriticalPoint(state.T_critical(), state.p_critical(), state.rhomass_critical())
    # A blend's two curves do not meet at its critical point, so its series stop short of it.
    if equation["pseudo_pure"]:
        return fit_dome(top, state.Tmin(), 5e-3, partial(_sample_blend, state), blend=True)
    return fit_dome(top, state.Tmin(), 1e-7, partial(_sample_pure, state, equation))


def fit_dome(
    top: CriticalPoint, coldest: float, nearest: float, sample: Sampler, blend: bool = False
) -> Dome:
    """The shortest of a few fits, up to the share `nearest` below the critical temperature."""
    span = [nearest, 1 - coldest / top.temperature]
    domes = (_fit(top, span, sample, blend, stretch) for stretch in (0.03, 0.1, 0.4))
    return min(domes, key=lambda dome: len(dome.liquid + dome.vapour + dome.slope))


def _fit(
    top: CriticalPoint, span: list[float], sample: Sampler, blend: bool, stretch: float
) -> Dome:
    critical, pressure, density = top
    low, high = np.log(np.sqrt(span) + stretch)
    roots = np.exp(low + (high - low) * (nodes(_SAMPLES) + 1) / 2) - stretch
    data = sample(critical * (1 - roots**2))

    reduced = data.temperature / critical
    root = np.sqrt(1 - reduced)
    x = onto_unit(np.log(root + stretch), low, high)
    # No short series can follow the last fraction of a kelvin, so it is let go.
    weight = np.clip((root**2 / (2e-2 if blend else 5e-3)) ** 2, 1e-5, 1)

    trust = np.where(data.sound, 1, 1e-5)

    def fit(values: np.ndarray, scale: np.ndarray, tolerance: float) -> list[float]:
        return fit_series(x, values / scale, weight * trust * scale, tolerance, _MOST_TERMS)

    slope = data.slope * data.temperature * reduced / data.dew_pressure
    rates = (
        -np.gradient(np.log(data.dew_pressure), 1 / reduced)[[0, -1]] if blend else slope[[0, -1]]
    )
    return Dome(
        critical,
        pressure,
        density,
        span,
        stretch,
        liquid=fit(np.log(data.liquid_density / density), root, 1e-10 if blend else 1e-9),
        vapour=fit(np.log(data.vapour_density / density), root / reduced, 3e-8),
        dew=fit(np.log(data.dew_pressure / pressure), 1 / reduced, 1e-10),
        bubble=fit(np.log(data.bubble_pressure / pressure), 1 / reduced, 1e-10) if blend else [],
        slope=fit(np.ones_like(slope), 1 / slope, 1e-3 if blend else 2e-8),
        rates=rates.tolist(),
        expansion=float(-np.gradient(np.log(data.liquid_density), data.temperature)[-1]),
    )


def _sample_pure(state: Any, equation: dict[str, Any], temperature: np.ndarray) -> Samples:
    """From the superancillaries: piecewise series that solve the phase equilibrium to rounding."""

    def density(name: str) -> np.ndarray:
        pieces = equation["SUPERANCILLARY"][f"jexpansions_{name}"]
        low, high = (np.array([piece[end] for piece in pieces]) for end in ("xmin", "xmax"))
        index = np.searchsorted(high[:-1], temperature)
        series = np.array([piece["coef"] for piece in pieces])[index].T
        x = (2 * temperature - (low + high)[index]) / (high - low)[index]
        return np.polynomial.chebyshev.chebval(x, series, tensor=False) * state.molar_mass()

    def phase(density: float, temperature: float) -> tuple[float, float, float]:
        state.update(coolprop().DmassT_INPUTS, density, temperature)
        return state.p(), state.smass(), state.gibbsmolar() / (state.gas_constant() * temperature)

    # The pressure's own superancillary is noisy below a pascal, so the equation of state gives it.
    liquid, vapour = density("rhoL"), density("rhoV")
    state.specify_phase(coolprop().iphase_gas)
    _, low, liquid_gibbs = np.array(list(map(phase, liquid, temperature))).T
    pressure, high, vapour_gibbs = np.array(list(map(phase, vapour, temperature))).T
    slope = (high - low) / (1 / vapour - 1 / liquid)
    sound = abs(liquid_gibbs - vapour_gibbs) < 1e-6
    return Samples(temperature, liquid, vapour, pressure, pressure, slope, sound)


def _sample_blend(state: Any, temperatures: np.ndarray) -> Samples:
    rows = []
    for temperature in np.maximum(temperatures, state.Tmin()):
        with contextlib.suppress(ValueError):  # CoolProp misses some states near the critical
            state.update(coolprop().QT_INPUTS, 0, temperature)
            liquid, bubble = state.rhomass(), state.p()
            state.update(coolprop().QT_INPUTS, 1, temperature)
            rows.append((temperature, liquid, state.rhomass(), bubble, state.p()))
    t, liquids, vapours, bubbles, dews = np.array(rows).T
    # Warming at constant volume also dries the blend, which moves it along its glide.
    drying = np.gradient(np.log(vapours), t, edge_order=2) / (1 - vapours / liquids)
    slope = dews * np.gradient(np.log(dews), t, edge_order=2) - (bubbles - dews) * drying
    return Samples(t, liquids, vapours, bubbles, dews, slope, np.full(len(t), True))
