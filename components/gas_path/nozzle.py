"""Isentropic flow of a real fluid through a throat, explicit in the upstream state."""

from typing import Any
from weakref import WeakKeyDictionary

import casadi as ca

from vanecycle.components.fluids.isentrope import LIGHT, Isentrope, OnePhase, gas_exponent
from vanecycle.components.fluids.real_fluid import RealFluid
from vanecycle.components.gas_path.flow import Passage, drop
from vanecycle.components.language import Expr
from vanecycle.components.state import State


def real_nozzle(a: State, b: State, passage: Passage) -> Expr:
    """Isentropic flow from the side of higher pressure, up to choking; dense and wet states too."""
    across = drop(a, b)
    squared = flux_squared(a, b, across.sign, -ca.log1p(-across.size))
    return passage.area * across.sign * ca.sqrt(squared)


def flux_squared(a: State, b: State, sign: Expr, log_ratio: Expr) -> Expr:
    """The square of the mass flux, for the logarithm of the upstream over the downstream pressure.

    `sign` passes from 1, where `a` is upstream, to −1, where `b` is. At a small ratio the square
    is in proportion to p ρ on any isentrope, so blending that alone makes the flow turn smoothly.
    To blend the isentropes themselves would count a wet jet's first and later legs twice over.
    """
    from_a, from_b = _jet(a), _jet(b)

    def upstream(ours: Any, theirs: Any) -> Any:
        pairs = zip(ours, theirs, strict=True)
        return type(ours)(*(ca.if_else(sign > 0, *pair) for pair in pairs))

    gas = upstream(from_a.gas, from_b.gas)
    scale = from_b.gas.scale + (from_a.gas.scale - from_b.gas.scale) * (0.5 + 0.5 * sign)
    as_gas = gas._replace(scale=scale).flux_squared(log_ratio)
    if not isinstance(a.fluid, RealFluid):
        return as_gas
    ours, theirs = from_a.isentrope, from_b.isentrope
    general = (scale / gas.scale) * Isentrope(
        upstream(ours.first, theirs.first),
        upstream(ours.wet, theirs.wet),
        ours.dried and upstream(ours.dried, theirs.dried),
    ).flux_squared(log_ratio)
    shortcut = a.dry or b.dry
    if shortcut is None:
        return general
    shortcut.require(from_a.is_gas, from_b.is_gas)
    return shortcut.choose(as_gas, general)


class _Jet:
    """The expansion from one state, which all the restrictions that it feeds share."""

    def __init__(self, state: State) -> None:
        fluid, pressure, density = state.fluid, state.pressure, state.density
        if isinstance(fluid, RealFluid):
            exponent = gas_exponent(fluid, density, state.temperature, state.ideal_heat_capacity)
            self.isentrope = fluid.isentrope(density, state.temperature)
            dry = state.dry.condition if state.dry else fluid.is_vapour(density, state.temperature)
            self.is_gas = ca.logic_and(dry, density <= LIGHT * fluid.critical_density)
        else:
            exponent = density * state.sound_speed**2 / pressure
        self.gas = OnePhase.of_gas(pressure, density, exponent)


_jets: WeakKeyDictionary[State, _Jet] = WeakKeyDictionary()


def _jet(state: State) -> _Jet:
    if state not in _jets:
        _jets[state] = _Jet(state)
    return _jets[state]
