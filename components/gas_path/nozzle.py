"""Isentropic flow of a real fluid through a throat, explicit in the upstream state.

The isentrope is taken as p v^k = constant, with the fluid's own k = ρc²/p: that is exact for an
ideal gas and for any small pressure drop, and it holds for dense and wet states, where k may be
far from cp/cv and even below one.
"""

import math
from weakref import WeakKeyDictionary

import casadi as ca

from vanecycle.components.gas_path.flow import Passage, drop
from vanecycle.components.language import Expr
from vanecycle.components.state import State

_HALFWAY = 0.8  # of the upstream density: about midway to a choked throat's
_ONSET = 0.01  # wetness over which a supersaturated jet gives way to one in equilibrium
# A jet flashes if it is too dense to be supersaturated vapour halfway, unless it is still above the
# critical temperature there. These ranges, in shares of the critical values, blend the two cases.
_DENSE, _HOT = (0.45, 0.65), (1.0, 1.08)
_LIQUID_HEAT = 6.0  # gas constants by which a boiling liquid's heat capacity exceeds the gas's
_STIFFENING = 5.0  # rise of k with ln(p/p_boiling), so that a liquid's flux is about Bernoulli's
_LEAST = 0.05  # of the exponent

_exponents: WeakKeyDictionary[State, Expr] = WeakKeyDictionary()


def real_nozzle(a: State, b: State, passage: Passage) -> Expr:
    """Isentropic flow from the side of higher pressure, up to choking; dense and wet states too."""
    across = drop(a, b)
    squared = flux_squared(
        across.upstream(a.pressure * a.density, b.pressure * b.density),
        across.upstream(isentropic_exponent(a), isentropic_exponent(b)),
        -ca.log1p(-across.size),
    )
    return passage.area * across.sign * ca.sqrt(squared)


def flux_squared(pressure_times_density: Expr, exponent: Expr, log_ratio: Expr) -> Expr:
    """The square of the mass flux, for the logarithm of the upstream over the downstream pressure.

    Both quotients that are 0/0 at k = 1 stand as their Padé approximants.
    """
    choking = exponent * (11 + exponent) / (16 + 8 * exponent)  # k/(k-1) ln((k+1)/2)
    fall = ca.fmin(log_ratio, choking)
    cooling = fall - fall / exponent
    work = fall / (1 + cooling * (0.5 + cooling / 12))  # (1 - exp(-cooling)) k/(k-1)
    return 2 * pressure_times_density * ca.exp(-2 * fall / exponent) * work


def isentropic_exponent(state: State) -> Expr:
    """The mean k on the way from `state` to a throat, continuous across the dome."""
    if state not in _exponents:
        _exponents[state] = _exponent(state)
    return _exponents[state]


def _exponent(state: State) -> Expr:
    fluid = state.fluid
    local = state.density * state.sound_speed**2 / state.pressure
    if fluid.critical_temperature is None:
        return local
    cooling = fluid.gas_constant / (state.ideal_heat_capacity - fluid.gas_constant)
    temperature = state.temperature * _HALFWAY**cooling
    reduced = state.density / float(fluid.saturation(fluid.critical_temperature).vapour_density)
    flashes = _rise(reduced, *_DENSE) * (1 - _rise(temperature / fluid.critical_temperature, *_HOT))
    light, dense = _of_vapour(state, local, temperature), _of_flashing(state, local, reduced)
    return ca.fmax(dense + ca.if_else(flashes < 1, (1 - flashes) * (light - dense), 0), _LEAST)


def _rise(value: Expr, start: float, end: float) -> Expr:
    share = ca.fmin(ca.fmax((value - start) / (end - start), 0), 1)
    return share**2 * (3 - 2 * share)


def _of_vapour(state: State, local: Expr, temperature: Expr) -> Expr:
    """A dry jet has no time to condense, so it follows the vapour's own equation of state."""
    density = _HALFWAY * state.density * ca.fmax(state.quality, 1e-3)
    halfway = state.fluid.single_phase(density, temperature)
    dry = density * halfway.sound_speed**2 / halfway.pressure
    return local + ca.exp((state.quality - 1) / _ONSET) * (dry - local)


def _of_flashing(state: State, local: Expr, reduced: Expr) -> Expr:
    """A dense jet is stiff only until its pressure has fallen to that at which it flashes.

    From there on, 1/k is the void plus what Clapeyron's equation lets boil off as it cools.
    """
    fluid = state.fluid
    critical, highest = fluid.critical_temperature, fluid.critical_pressure
    assert critical and highest
    temperature = ca.fmin(state.temperature, critical)
    boiling = ca.fmin(fluid.saturation(state.temperature).pressure, highest)
    # d ln p/d ln T, if ln p is straight in 1/T
    steepness = (
        9 * math.log(highest / fluid.saturation(0.9 * critical).pressure) * critical / temperature
    )
    heat = state.density * (state.ideal_heat_capacity + _LIQUID_HEAT * fluid.gas_constant)
    wet = 1 / (ca.fmax(1 - reduced / 2.5, 0) + heat * temperature / (boiling * steepness**2))
    stiff = _STIFFENING * ca.fmax(ca.log(state.pressure / boiling), 0)
    return local + (wet - local) * ca.exp(-stiff / (local + 1e-9))
