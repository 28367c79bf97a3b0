"""The isentrope on which a fluid speeds up from rest, and the mass flux along it, in closed form.

It has up to three legs: in one phase, then wet and in equilibrium, then dry again. The flux on
each stops rising where the stream is sonic, and a throat passes the greatest that it reaches.
"""

import math
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import casadi as ca

from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.symbolic import clip, rise

if TYPE_CHECKING:
    from vanecycle.components.fluids.real_fluid import RealFluid

LIGHT, _DENSE = 0.3, 0.42  # of the critical density: a dry jet is supersaturated, or condenses
_HALFWAY = 0.8  # of the upstream density: about midway to a choked throat's
_ONSET = 0.003  # wetness over which a supersaturated jet gives way to one in equilibrium
_EXPONENTS = 0.05, 15.0  # the least and the greatest


class OnePhase(NamedTuple):
    """Murnaghan's isentrope: p + B is in proportion to ρ to the `exponent`. A gas has no B."""

    scale: Expr  # (p + B) ρ at rest
    exponent: Expr
    end: Expr  # the fall in ln(p + B) at which the jet chokes or flashes
    softness: Expr = 1.0  # p/(p + B) at rest

    @classmethod
    def of_gas(cls, pressure: Expr, density: Expr, exponent: Expr) -> "OnePhase":
        return cls(pressure * density, exponent, _choking(exponent))

    def fall(self, log_ratio: Expr) -> Expr:
        """The fall in ln(p + B), for one in ln p."""
        return -ca.log1p(ca.fmax(self.softness * ca.expm1(-log_ratio), -0.999))

    def flux_squared(self, fall: Expr) -> Expr:
        fall = ca.fmin(fall, self.end)
        thinning = fall / self.exponent
        cooling = fall - thinning
        # Padé's approximant of (1 − exp(−cooling)) k/(k − 1), which is 0/0 at k = 1.
        work = fall / (1 + cooling * (0.5 + cooling / 12))
        return 2 * self.scale * ca.exp(-2 * thinning) * work


class Leg(NamedTuple):
    """A later stretch. After a fall y in ln p along it, p v has grown by slope y + bend y²."""

    start: Expr  # the fall in ln p before it
    length: Expr  # the fall along it at which it chokes
    scale: Expr  # p ρ at its start
    flux: Expr  # the square of the mass flux at its start
    slope: Expr
    bend: Expr

    def flux_squared(self, log_ratio: Expr) -> Expr:
        return self._flux_squared(ca.fmin(ca.fmax(log_ratio - self.start, 0), self.length))

    def _flux_squared(self, y: Expr) -> Expr:
        return (self.flux + 2 * self.scale * self._work(y)) * (ca.exp(-y) / self._growth(y)) ** 2

    def _growth(self, y: Expr) -> Expr:
        return 1 + y * (self.slope + y * self.bend)

    def _work(self, y: Expr) -> Expr:
        return y * (1 + y * (self.slope / 2 + y * (self.bend / 3)))

    def choked(self, share: Expr) -> "Leg":
        """With `share` of the length to where it is sonic, by a cubic's root and Newton's step."""
        slope, speed = self.slope, self.flux / self.scale
        short = ca.fmax(1 - speed * (1 + slope), 0)
        boiling = ca.fmax(slope, 0)
        y = short / (2 + speed * boiling + (1e-3 + (boiling * short) ** 2) ** (1 / 3))
        growth, rate, speed = self._growth(y), slope + 2 * self.bend * y, speed + 2 * self._work(y)
        excess = speed * (growth + rate) - growth**2
        steepness = 2 * growth**2 + speed * (rate + 2 * self.bend)
        y -= clip(excess / ca.fmax(steepness, 0.5), -y, y / 2)
        return self._replace(length=share * y)

    def stiffened(self, y: Expr, lost: Expr) -> "Leg":
        """The leg that branches off after a fall `y`, with so much less slope."""
        growth = self._growth(y)
        slope = ca.fmax((self.slope + 2 * self.bend * y - lost) / growth, -0.5)
        scale = self.scale * ca.exp(-2 * y) / growth
        return Leg(self.start + y, 0, scale, self._flux_squared(y), slope, self.bend / growth)


class Isentrope(NamedTuple):
    first: OnePhase
    wet: Leg
    dried: Leg | None  # None if the fluid's vapour never dries as it expands

    def flux_squared(self, log_ratio: Expr) -> Expr:
        """The square of the greatest mass flux within this fall in ln p."""
        later = self.wet.flux_squared(log_ratio)
        if self.dried is not None:
            reached = ca.logic_and(log_ratio > self.dried.start, self.dried.length > 0)
            later = ca.fmax(later, reached * self.dried.flux_squared(log_ratio))
        return self.first.flux_squared(self.first.fall(log_ratio)) + (later - self.wet.flux)

    @property
    def throat_exponent(self) -> Expr:
        """ρV²/p where the jet first chokes. In one phase that is ρc²/p."""
        throat = self.wet.stiffened(self.wet.length, 0)
        return throat.flux / throat.scale

    def packed(self) -> Expr:
        return ca.vertcat(*self.first, *self.wet, *(self.dried or ()))

    @classmethod
    def unpacked(cls, vector: Expr) -> "Isentrope":
        values = iter(ca.vertsplit(vector))
        first = OnePhase(*islice(values, len(OnePhase._fields)))
        wet = Leg(*islice(values, len(Leg._fields)))
        rest = list(values)
        return cls(first, wet, Leg(*rest) if rest else None)


def gas_exponent(fluid: "RealFluid", density: Expr, temperature: Expr, heat: Expr) -> Expr:
    """ρc²/p of a light, dry vapour halfway to a throat. `heat` is its ideal heat capacity."""
    cooling = fluid.gas_constant / (heat - fluid.gas_constant)
    halfway = fluid.single_phase(_HALFWAY * density, temperature * _HALFWAY**cooling)
    return clip(_HALFWAY * density * halfway.sound_speed**2 / halfway.pressure, *_EXPONENTS)


def from_rest(fluid: "RealFluid", density: Expr, temperature: Expr) -> Isentrope:
    """From any state at rest. For a light, dry vapour it is the gas of `gas_exponent` alone."""
    dome, state = fluid.wet_isentropes, fluid.properties(density, temperature)
    pressure, (_, top, greatest) = state.pressure, dome.entropies
    phase = fluid.phase_density(density, temperature)
    dense = rise(phase / fluid.critical_density, LIGHT, _DENSE)

    # A dry jet stays so if it is too light to condense in time, or passes beside the dome.
    turn = dome.turning_pressure
    below = 1 - rise(pressure, turn, turn + 0.5 * (dome.critical_pressure - turn))
    beside = rise(state.entropy, greatest - 0.1 * (greatest - top), greatest)
    enters = (1 - beside) * (1 - below * state.quality)
    stays_dry = ca.exp((state.quality - 1) / _ONSET) * (1 - dense * enters)
    to_dome = dome.fall_to_dome(pressure, state.entropy)
    # A wet state is inside the dome, whatever the series' error at its edge.
    inside = ca.if_else(phase < density, ca.exp((state.quality - 1) / _ONSET), 1)
    to_dome = to_dome * inside + stays_dry

    # Inside the dome the equation of one phase runs wild, so the leg is sampled before it.
    step = dome.thinning_to_dome(phase, state.entropy) + (1 - enters)
    exponent, softness = _one_phase(fluid, phase, temperature, dense, 0.9 * step)
    first = OnePhase(pressure * density / softness, exponent, _choking(exponent), softness)
    first = first._replace(end=ca.fmin(first.end, first.fall(to_dome)))
    start = -ca.log(ca.fmax(1 + ca.expm1(-first.end) / first.softness, 1e-12))
    pressure, density = pressure * ca.exp(-start), density * ca.exp(-first.end / first.exponent)
    slope, bend = dome.shape(pressure, density)
    slope = ca.fmax(slope, -0.5)
    bend = ca.fmax(bend, -0.4 * (1 + slope))
    wet = Leg(start, 0, pressure * density, first.flux_squared(first.end), slope, bend)
    share = 1 - stays_dry**4
    dried = wet.stiffened(*dome.drying_out(pressure, density)) if dome.drying else None
    return Isentrope(first, wet.choked(share), dried and dried.choked(share))


def _one_phase(
    fluid: "RealFluid", density: Expr, temperature: Expr, dense: Expr, room: Expr
) -> tuple[Expr, Expr]:
    """The exponent and the softness, from one more state on the isentrope.

    A dense fluid's curve has that state's pressure and enthalpy, at most `room` lower in ln ρ.
    """
    here = fluid.single_phase(density, temperature)
    ideal = fluid.gas_constant / (here.ideal_heat_capacity - fluid.gas_constant)
    local = density * here.sound_speed**2 / here.pressure
    to_throat = 0.42 + 0.22 / (1 + local**2)  # a stiff fluid thins less before it chokes
    step = clip(room, 0.02, to_throat)
    step = _between(-math.log(_HALFWAY), step, dense)
    # Grüneisen's parameter tends to the ideal gas's as the fluid thins.
    cooling = _between(ideal, fluid.isochore(density, temperature).grueneisen, dense / (1 + step))
    rest = density
    density, temperature = rest * ca.exp(-step), temperature * ca.exp(-step * cooling)
    there = fluid.single_phase(density, temperature)
    of_gas = clip(density * there.sound_speed**2 / there.pressure, *_EXPONENTS)

    grueneisen, capacity = fluid.isochore(density, temperature)
    warming = ca.expm1(clip((here.entropy - there.entropy) / capacity, -1, 1))
    heat = capacity * temperature * warming  # what puts it on the isentrope
    drop = ca.fmax(
        here.pressure - there.pressure - grueneisen * density * heat, 1e-6 * here.pressure
    )
    work = here.enthalpy - there.enthalpy - (1 + grueneisen) * heat
    # The mean of ln v over the drop is short of half the step by Langevin's function of n step/2.
    swelling = ca.log(ca.fmax(work * rest / drop, 0.5))
    short = clip(1 - 2 * swelling / step, -0.5, 0.8)
    exponent = clip(0.5 + 2 * short * (3 - short**2) / (1 - short**2) / step, *_EXPONENTS)
    softness = -ca.expm1(-exponent * step) * here.pressure / drop
    return _between(of_gas, exponent, dense), _between(1, softness, dense)


def _between(first: Expr, second: Expr, share: Expr) -> Expr:
    return first + share * (second - first)


def _choking(exponent: Expr) -> Expr:
    """k/(k − 1) ln((k + 1)/2), by the series of the inverse hyperbolic tangent."""
    square = ((exponent - 1) / (exponent + 3)) ** 2
    return 2 * exponent / (exponent + 3) * (1 + square * (1 / 3 + square * (0.2 + square / 7)))
