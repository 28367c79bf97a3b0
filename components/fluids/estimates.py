"""Explicit start values: a guess from the saturation line, then a few limited Newton steps."""

from typing import TYPE_CHECKING

import casadi as ca

from vanecycle.components.fluids.fluid import Estimate, Expr
from vanecycle.components.fluids.symbolic import clip

if TYPE_CHECKING:
    from vanecycle.components.fluids.real_fluid import RealFluid

_MARGIN = 1e-9  # keeps a start off the saturation line, where the slopes jump


def from_temperature(fluid: "RealFluid", pressure: Expr, temperature: Expr) -> Estimate:
    boiling, liquid, vapour = fluid.saturation(temperature)
    below = temperature < fluid.critical_temperature
    is_liquid = ca.logic_and(below, pressure > boiling)
    dense = fluid.saturation(0.7 * fluid.critical_temperature).liquid_density
    low = ca.if_else(is_liquid, liquid * (1 + _MARGIN), 0)
    high = ca.if_else(below * (1 - is_liquid), vapour * (1 - _MARGIN), 2 * ca.fmax(dense, liquid))
    gas = ca.fmin(pressure / (fluid.gas_constant * temperature), ca.fmin(dense, high))
    density = ca.if_else(is_liquid, ca.fmax(low, dense), gas)

    symbol = ca.SX.sym("density")
    error = fluid.single_phase(symbol, temperature).pressure - pressure
    arguments = [symbol, pressure, temperature]
    line = ca.Function("line", arguments, [error, ca.jacobian(error, symbol)])
    for _ in range(6):
        error, slope = line(density, pressure, temperature)
        low, high = ca.if_else(error < 0, density, low), ca.if_else(error > 0, density, high)
        step = clip(-error / ca.fmax(slope, 1e-9), -0.4 * density, 0.5 * density)
        inside = ca.logic_and(density + step >= low, density + step <= high)
        density = ca.if_else(inside, density + step, (low + high) / 2)
    return Estimate(density, temperature)


def from_caloric(fluid: "RealFluid", pressure: Expr, name: str, value: Expr) -> Estimate:
    """From the pressure and the "enthalpy" or the "entropy"."""
    anchor = ca.fmin(pressure, 0.995 * fluid.critical_pressure)
    bubble, dew = fluid.bubble_temperature(anchor), fluid.saturation_temperature(anchor)
    liquid, vapour = fluid.saturation(bubble).liquid_density, fluid.saturation(dew).vapour_density
    low = getattr(fluid.single_phase(liquid, bubble), name)
    high = getattr(fluid.single_phase(vapour, dew), name)
    quality = (value - low) / (high - low)
    wet = Estimate(
        1 / (quality / vapour + (1 - quality) / liquid), bubble + quality * (dew - bubble)
    )

    cold = _cooled(fluid, name, value, Estimate(liquid, bubble), low)
    hot = _heated(fluid, name, value - high, Estimate(vapour, dew), anchor, pressure)
    start = _choose(quality < 0, cold, _choose(quality > 1, hot, wet))
    is_liquid = ca.logic_or(quality < 0, pressure > fluid.critical_pressure)
    step = _newton_step(fluid, name)
    for _ in range(5):  # near the critical point, three leave the density 20% out
        density, temperature = step(*start, pressure, value)
        _, least, most = fluid.saturation(temperature)
        least, most = least * (1 + _MARGIN), most * (1 - _MARGIN)
        sided = ca.if_else(is_liquid, ca.fmax(density, least), ca.fmin(density, most))
        below = temperature < fluid.critical_temperature
        start = Estimate(ca.if_else(below, sided, density), temperature)
    is_wet = (quality >= 0) * (quality <= 1) * (pressure < fluid.critical_pressure)
    return _choose(is_wet, wet, start)


def _cooled(fluid: "RealFluid", name: str, value: Expr, boiling: Estimate, top: Expr) -> Estimate:
    """Saturated liquid, on straight lines in temperature through two colder states and boiling."""
    coldest = ca.fmin(fluid.minimum_temperature, 0.98 * boiling.temperature)
    middle = (coldest + boiling.temperature) / 2
    bottom, between = (
        getattr(fluid.single_phase(fluid.saturation(t).liquid_density, t), name)
        for t in (coldest, middle)
    )
    share = (value - between) / ca.if_else(value < between, between - bottom, top - between)
    temperature = clip(middle + share * (middle - coldest), 0.9 * coldest, boiling.temperature)
    return Estimate(fluid.saturation(temperature).liquid_density, temperature)


def _heated(
    fluid: "RealFluid", name: str, rise: Expr, dew: Estimate, anchor: Expr, pressure: Expr
) -> Estimate:
    """Vapour that has the ideal gas's heat capacity, and grows more ideal as it is heated."""
    if name == "entropy":
        rise += fluid.gas_constant * ca.log(pressure / anchor)
    rise, temperature = ca.fmax(rise, 0), dew.temperature
    for _ in range(3):
        mean = ca.sqrt(temperature * dew.temperature)
        gain = rise / fluid.single_phase(dew.density, mean).ideal_heat_capacity
        temperature = dew.temperature + gain
        if name == "entropy":
            temperature = dew.temperature * ca.exp(ca.fmin(gain, 6))
        temperature = ca.fmin(temperature, 2 * fluid.maximum_temperature)
    shortfall = 1 - anchor / (dew.density * fluid.gas_constant * dew.temperature)
    compressibility = 1 - shortfall * (dew.temperature / temperature) ** 4
    volume = compressibility * fluid.gas_constant * temperature / pressure
    dense = fluid.saturation(0.7 * fluid.critical_temperature).liquid_density
    return Estimate(1 / (volume + (1 - anchor / pressure) * 0.7 / dense), temperature)


def _newton_step(fluid: "RealFluid", name: str) -> ca.Function:
    unknowns, targets = ca.SX.sym("unknowns", 2), ca.SX.sym("targets", 2)
    state = fluid.single_phase(unknowns[0], unknowns[1])
    error = ca.vertcat(state.pressure, getattr(state, name)) - targets
    step = -ca.solve(ca.jacobian(error, unknowns), error) / unknowns
    moved = unknowns * (
        1 + step / ca.fmax(1, ca.fmax(ca.fabs(step[0]) / 0.5, ca.fabs(step[1]) / 0.3))
    )
    return ca.Function("step", ca.vertsplit(ca.vertcat(unknowns, targets)), ca.vertsplit(moved))


def _choose(condition: Expr, chosen: Estimate, other: Estimate) -> Estimate:
    return Estimate(*(ca.if_else(condition, a, b) for a, b in zip(chosen, other, strict=True)))
