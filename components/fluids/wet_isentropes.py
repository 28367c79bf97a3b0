"""Where a fluid's isentropes enter its dome, and how they go on inside it, as short series.

At one pressure the volume of a wet state is linear in its entropy. So the curves of the saturated
phases fix every wet isentrope, and the series, each in one variable, need no flash.
"""

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import casadi as ca
import numpy as np

from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.series import fit_series, nodes, onto_unit, sum_series
from vanecycle.components.fluids.symbolic import clip

if TYPE_CHECKING:
    from vanecycle.components.fluids.real_fluid import RealFluid

_NEAR, _FAR = 0.15, 0.45  # falls in ln p at which an isentrope is sampled; a throat lies near them
_LIGHTEST = 0.15  # of the critical density: the dew line is followed no further
_ERROR = 1e-6  # of ln p on the bubble line, where a cold liquid's flux is very sensitive to it


@dataclass(frozen=True)
class WetIsentropes:
    """After a fall y in ln p from a wet state, p v is (1 + slope y + bend y²) times what it was."""

    critical_pressure: float
    thermal: float  # R Tc, the unit of p v
    entropies: list[float]  # of the coldest liquid, at the dome's top, and the dew line's greatest
    turning_pressure: float  # at that greatest entropy; a dry jet below it meets no dense dew
    bubble: list[float]  # ln(p/pc) by the entropy
    dew: list[float]  # ln(p/pc) by the root of the entropy's distance from the greatest
    densities: list[float]  # ln ρ on both lines, roughly, by the entropy
    margin: list[float]  # the error of `bubble` is within the first, plus the second times p/pc
    span: list[float]  # of `_abscissa`, in which the series below are
    slope: list[list[float]]  # the first series, plus the second over p v
    bend: list[list[float]]  # the same
    drying: list[list[float]]  # see `drying_out`; empty if the vapour never dries as it expands

    def fall_to_dome(self, pressure: Expr, entropy: Expr) -> Expr:
        """The fall in ln p after which an isentrope enters the dome; none if it is inside."""
        coldest, top, greatest = self.entropies
        bubble = sum_series(self.bubble, onto_unit(clip(entropy, coldest, top), coldest, top))
        root = ca.sqrt(clip((greatest - entropy) / (greatest - top), 1e-4, 1))
        entry = bubble + sum_series(self.dew, 2 * root - 1) - sum(self.dew)
        reduced = pressure / self.critical_pressure
        margin = self.margin[0] + self.margin[1] * ca.fmin(reduced, 1)
        return ca.fmax(ca.log(reduced) - entry - margin, 0)

    def thinning_to_dome(self, density: Expr, entropy: Expr) -> Expr:
        """Roughly, the fall in ln ρ after which an isentrope enters the dome."""
        coldest, _, greatest = self.entropies
        x = onto_unit(clip(entropy, coldest, greatest), coldest, greatest)
        return ca.log(density) - sum_series(self.densities, x)

    def shape(self, pressure: Expr, density: Expr) -> tuple[Expr, Expr]:
        """The slope and the bend of the isentrope from a wet state."""
        x, heavy = self._place(pressure), self.thermal * density / pressure
        slope, bend = (
            sum_series(first, x) + heavy * sum_series(second, x)
            for first, second in (self.slope, self.bend)
        )
        return slope, bend

    def drying_out(self, pressure: Expr, density: Expr) -> tuple[Expr, Expr]:
        """The fall in ln p at which a wet isentrope leaves the dome, and the slope that it loses.

        The two give the superheated vapour's volume and enthalpy at the fall `_FAR`.
        """
        x, heavy = self._place(pressure), self.thermal * density / pressure
        dew, stiffening, capacity = (sum_series(series, x) for series in self.drying)
        slope, bend = self.shape(pressure, density)
        excess = 1 + _FAR * (slope + _FAR * bend) - heavy * dew
        stiffening, capacity = ca.fmax(stiffening, 0), heavy * ca.exp(capacity)
        dry_for = excess / (ca.fmax(stiffening, 0.05) * capacity)
        lost = stiffening * ca.fmax(stiffening * capacity, excess / _FAR)
        return clip(_FAR - dry_for, 0, 1), lost

    def _place(self, pressure: Expr) -> Expr:
        depth = ca.fmax(ca.log(self.critical_pressure / pressure), 0)
        return onto_unit(clip(_abscissa(depth), *self.span), *self.span)


def _abscissa(depth: Expr) -> Expr:
    """Of ln(pc/p): about √(1 − T/Tc), which gives more of a series' terms to the dome's top."""
    return (depth / (depth + 7) + 0.01) ** 0.5


class _Phase(NamedTuple):
    temperature: np.ndarray
    density: np.ndarray
    entropy: np.ndarray
    heat_capacity: np.ndarray


def fit_wet_isentropes(fluid: "RealFluid") -> dict[str, Any]:
    """The fields of `WetIsentropes`, from the fluid's own equations."""
    critical = fluid.critical_temperature
    # A blend's two curves do not meet at its critical point, nor do mercury's.
    hottest = fluid.maximum_saturation_temperature or critical * (
        0.99 if fluid.has_glide else 1 - 1e-5
    )
    coldest = max(fluid.minimum_temperature, 0.15 * critical)
    while fluid.saturation(coldest).pressure < 1:
        coldest *= 1.02
    depths = [
        math.log(fluid.critical_pressure / fluid.saturation(t).pressure) for t in (hottest, coldest)
    ]
    depths[1] -= _FAR
    fields = _fit_entry(fluid, coldest, hottest) | _fit_inside(fluid, depths)
    return asdict(WetIsentropes(critical_pressure=fluid.critical_pressure, **fields))


def _fit_entry(fluid: "RealFluid", coldest: float, hottest: float) -> dict[str, Any]:
    critical = fluid.critical_temperature
    roots = np.linspace(math.sqrt(1 - hottest / critical), math.sqrt(1 - coldest / critical), 200)
    temperature = critical * (1 - roots**2)
    pressure, liquid, vapour = _each(fluid.saturation, temperature)
    boiling = fluid.properties(ca.DM(liquid).T, ca.DM(temperature).T)
    entropy, log = boiling.entropy.full()[0], np.log(boiling.pressure.full()[0])
    log -= math.log(fluid.critical_pressure)
    dry = _each(fluid.single_phase, vapour, temperature)[3]
    top = entropy[0] if fluid.maximum_saturation_temperature else (entropy[0] + dry[0]) / 2

    # The hotter the liquid, the less its flux depends on just where it flashes.
    x, weight = onto_unit(entropy, entropy[-1], top), np.clip(liquid / vapour / 3e3, 0, 1)
    bubble = fit_series(x, log, np.fmax(weight, 3e-3), _ERROR, 24)
    error = 1.5 * abs(log - sum_series(bubble, x))
    least = max(error[log < -7].max(initial=0), _ERROR)
    margin = [least, max(((error - least) * np.exp(-log)).max(), 0)]

    ends = (np.diff(dry) <= 0) | (vapour[1:] < _LIGHTEST * fluid.critical_density)
    last = max(int(np.argmax(ends)) if ends.any() else len(ends), 1)
    greatest = max(dry[last], top + 1e-3 * fluid.gas_constant)
    root = np.sqrt(np.clip((greatest - dry[: last + 1]) / (greatest - top), 0, 1))
    log = np.log(pressure[: last + 1] / fluid.critical_pressure)
    dew = fit_series(2 * root - 1, log, root + 0.1, 5e-4, min(10, last))
    x = onto_unit(np.append(entropy, dry[: last + 1]), entropy[-1], greatest)
    log = np.log(np.append(liquid, vapour[: last + 1]))
    return {
        "densities": fit_series(x, log, np.append(np.ones_like(liquid), root / 3), 0.01, 10),
        "entropies": [entropy[-1], top, greatest],
        "turning_pressure": pressure[last],
        "bubble": bubble,
        "dew": dew,
        "margin": margin,
    }


def _fit_inside(fluid: "RealFluid", depths: list[float]) -> dict[str, Any]:
    x, span = nodes(40), [_abscissa(depth) for depth in depths]
    share = np.interp(x, (-1, 1), span) ** 2 - 0.01
    start = fluid.critical_pressure * np.exp(-7 * share / (1 - share))
    thermal = fluid.gas_constant * fluid.critical_temperature

    # On each isobar, p v = swelling (s − origin).
    swelling, origin = [], []
    for pressure in (start, start * math.exp(-_NEAR), start * math.exp(-_FAR)):
        liquid, vapour = _saturated(fluid, pressure)
        volume = 1 / vapour.density - 1 / liquid.density
        swelling.append(pressure * volume / (vapour.entropy - liquid.entropy))
        origin.append(liquid.entropy - pressure / (liquid.density * swelling[-1]))
    kept = [swelling[n] / swelling[0] - 1 for n in (1, 2)]
    boiled = [swelling[n] * (origin[0] - origin[n]) / thermal for n in (1, 2)]
    powers = np.array([[_NEAR, _NEAR**2], [_FAR, _FAR**2]])
    slope, bend = np.stack([np.linalg.solve(powers, rise) for rise in (kept, boiled)], axis=1)

    def fit(values: np.ndarray, scale: Any = 1.0) -> list[float]:
        return fit_series(x, values, np.ones_like(x) / scale, 3e-3, 10)

    # Dry vapour swells by p ∂v/∂s at constant pressure, which is p ∂T/∂p at constant entropy.
    cooling = _each(fluid.isochore, vapour.density, vapour.temperature)[0]
    sound = _each(fluid.single_phase, vapour.density, vapour.temperature)[5]
    dry = pressure * cooling * vapour.temperature / (vapour.density * sound**2)
    stiffening, dew = 1 - dry / swelling[2], pressure / (vapour.density * thermal)
    capacity = np.log(vapour.heat_capacity * swelling[2] ** 2 / (vapour.temperature * thermal))
    drying = [fit(dew, dew), fit(stiffening, 3), fit(capacity, 5)]
    return {
        "thermal": thermal,
        "span": span,
        "slope": [fit(slope[0]), fit(slope[1], slope[1])],
        "bend": [fit(bend[0], 3), fit(bend[1], 3 * slope[1])],
        "drying": drying if stiffening.max() > 0.05 else [],
    }


def _saturated(fluid: "RealFluid", pressure: np.ndarray) -> tuple[_Phase, _Phase]:
    def phase(temperature: np.ndarray, side: int) -> _Phase:
        density = _each(fluid.saturation, temperature)[side]
        state = _each(fluid.single_phase, density, temperature)
        return _Phase(temperature, density, state[3], state[6])

    bubble, dew = (
        _each(fluid.bubble_temperature, pressure),
        _each(fluid.saturation_temperature, pressure),
    )
    return phase(bubble, 1), phase(dew, 2)


def _each(method: Any, *arguments: np.ndarray) -> np.ndarray:
    """A traced method at many points, with a row for each of its results."""
    found = method(*(ca.DM(argument).T for argument in arguments))
    return np.array(ca.vertcat(*found) if isinstance(found, tuple) else found).squeeze()
