"""A fluid from its critical point, by the equation of Peng and Robinson (1976).

p = RT/(v − b) − a α(T)/(v² + 2bv − b²), with α = (1 + κ(1 − √(T/Tc)))².
"""

import functools
import hashlib
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import casadi as ca
import numpy as np

from vanecycle.components.fluids.corresponding_states import CorrespondingStates, Source
from vanecycle.components.fluids.dome import Dome
from vanecycle.components.fluids.dome_fit import CriticalPoint, Samples, fit_dome
from vanecycle.components.fluids.domed import DomedFluid
from vanecycle.components.fluids.fitted_transport import FittedTransport
from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.real_fluid import Caloric
from vanecycle.components.fluids.store import stored
from vanecycle.components.fluids.symbolic import clip, traced
from vanecycle.components.fluids.transport import Transport
from vanecycle.solvers.errors import InputError

GAS_CONSTANT = 8.31446261815324  # J/(mol K)
# Unrounded, so that the equation's own critical point is the one that is given.
_ATTRACTION, _COVOLUME, _COMPRESSIBILITY = (
    0.4572355289213822,
    0.07779607390388846,
    0.30740130869870386,
)
_LEAST_ROOM = 0.02  # 1 − bρ, below which the repulsion goes on as a parabola, with no pole
_TEMPERATURE, _PRESSURE = 298.15, 1e5  # where the ideal gas has no enthalpy and no entropy
_COLDEST = 0.35  # of the critical temperature, if no melting point is given
_NEAREST = 1e-5  # to the critical temperature, as a share of it, that the phases are found
_DEGREE = 4


class CubicFluid(DomedFluid):
    """A pure fluid by the Peng-Robinson equation of state, from constants in SI.

    `heat_capacity` is the ideal gas's cp in J/(kg K): a number, or a mapping from temperatures to
    its values there. No state may be colder than the `melting_temperature`.
    """

    molar_mass: float

    def __init__(
        self,
        critical_temperature: float,
        critical_pressure: float,
        acentric_factor: float,
        molar_mass: float,
        heat_capacity: float | Mapping[float, float],
        name: str = "your fluid",
        melting_temperature: float | None = None,
    ) -> None:
        points = heat_capacity if isinstance(heat_capacity, Mapping) else {1.0: heat_capacity}
        self.name, self.acentric_factor, self.molar_mass = name, acentric_factor, molar_mass
        self.critical_temperature, self.critical_pressure = critical_temperature, critical_pressure
        self.minimum_temperature = melting_temperature or _COLDEST * critical_temperature
        self._check(points)
        self.maximum_temperature = max(1.5 * critical_temperature, 1200.0)
        self.maximum_pressure = 10 * critical_pressure
        self.gas_constant = GAS_CONSTANT / molar_mass
        self._ideal = _IdealGas(points)
        self._kappa = 0.37464 + 1.54226 * acentric_factor - 0.26992 * acentric_factor**2
        self._covolume = _COVOLUME * self.gas_constant * critical_temperature / critical_pressure
        constants = critical_temperature, critical_pressure, acentric_factor, molar_mass
        numbers = [*constants, self.minimum_temperature, *np.ravel(sorted(points.items()))]
        self.trace_key = " ".join(["cubic", *(repr(float(each)) for each in numbers)])
        super().__init__(Dome(**stored(self.key, self._fit_dome)))

    def _check(self, points: Mapping[float, float]) -> None:
        for key in ("critical_temperature", "critical_pressure", "molar_mass"):
            if not 0 < getattr(self, key) < math.inf:
                raise InputError("must be positive.", key)
        if self.molar_mass > 2:
            raise InputError("is over 2 kg/mol. Did you mean g/mol?", "molar_mass")
        if not -0.25 <= self.acentric_factor <= 1.2:
            raise InputError("must lie between -0.25 and 1.2.", "acentric_factor")
        if not 0.2 <= self.minimum_temperature / self.critical_temperature <= 0.9:
            raise InputError(
                "must lie between 0.2 and 0.9 of the critical temperature, or be left out.",
                "melting_temperature",
            )
        least = 2.5 * GAS_CONSTANT / self.molar_mass
        if not points or min(points.values()) < 0.99 * least or min(points) <= 0:
            raise InputError(
                f"is below a monatomic gas's {least:.4g} J/(kg K). Give cp for each kilogram, "
                "not for each mole.",
                "heat_capacity",
            )

    @property
    def key(self) -> str:
        return f"cubic-{hashlib.sha256(self.trace_key.encode()).hexdigest()[:24]}"

    def transport(self) -> Transport:
        return self._transport

    @functools.cached_property
    def _transport(self) -> Transport:
        return FittedTransport(self, self._dome.critical_density, self._estimates)

    def _estimates(self, grid: np.ndarray) -> dict[str, Source]:
        # The equation's own critical density is a tenth too low, so Pitzer's rule gives it here.
        volume = (0.291 - 0.08 * self.acentric_factor) * self.gas_constant
        density = self.critical_pressure / (volume * self.critical_temperature)
        return self._corresponding(density).sources()

    def _corresponding(self, critical_density: float) -> CorrespondingStates:
        return CorrespondingStates(self, self.acentric_factor, critical_density)

    def _residual(self, density: Expr, temperature: Expr) -> Expr:
        """The Helmholtz energy beyond the ideal gas's, over RT."""
        packing, reduced = self._covolume * density, temperature / self.critical_temperature
        room = ca.fmax(1 - packing, _LEAST_ROOM)
        beyond = (room - (1 - packing)) / _LEAST_ROOM
        alpha = (1 + self._kappa * (1 - ca.sqrt(reduced))) ** 2
        root = math.sqrt(2)
        held = 1 - room + _LEAST_ROOM * ca.tanh(beyond)
        spread = ca.log1p((1 + root) * held) - ca.log1p((1 - root) * held)
        attraction = _ATTRACTION / _COVOLUME * alpha / reduced * spread / (2 * root)
        return -ca.log(room) + beyond + beyond**2 / 2 - attraction

    @traced
    def _one_phase(self, density: Expr, temperature: Expr) -> Caloric:
        thermal, residual = self.gas_constant * temperature, self._residual(density, temperature)
        enthalpy, entropy = self._ideal.caloric(temperature)
        warming = -temperature * ca.jacobian(residual, temperature)
        entropy += self.gas_constant * (warming - residual - ca.log(density * thermal / _PRESSURE))
        pressure = density * thermal * (1 + density * ca.jacobian(residual, density))
        return Caloric(pressure, enthalpy + thermal * (warming - 1), entropy)

    def _ideal_heat_capacity(self, temperature: Expr) -> Expr:
        return self._ideal.heat_capacity(temperature)

    def _fit_dome(self) -> dict[str, Any]:
        density = _COVOLUME / _COMPRESSIBILITY / self._covolume
        top = CriticalPoint(self.critical_temperature, self.critical_pressure, density)
        sample = functools.partial(self._coexisting, top)
        return asdict(fit_dome(top, self.minimum_temperature, _NEAREST, sample))

    def _coexisting(self, top: CriticalPoint, temperatures: np.ndarray) -> Samples:
        """Equal pressures and Gibbs energies, by Newton's method from the top of the dome down."""
        logs, temperature = ca.SX.sym("log_density", 2), ca.SX.sym("temperature")
        states = [self._one_phase(ca.exp(logs[k]), temperature) for k in range(2)]
        (high, *_), (low, *_) = states
        gibbs = [e - temperature * s + p / ca.exp(logs[k]) for k, (p, e, s) in enumerate(states)]
        gaps = ca.vertcat(high - low, gibbs[0] - gibbs[1])
        step = ca.Function("step", [logs, temperature], [ca.solve(ca.jacobian(gaps, logs), gaps)])
        rows, centre = [], math.log(top.density)
        shape = np.array([3.5, -3.5])  # ln(ρ/ρc) over √(1 − T/Tc), which changes slowly
        for each in temperatures:
            scale = math.sqrt(1 - each / top.temperature) * np.array([1, top.temperature / each])
            found = centre + shape * scale
            for _ in range(12):
                found = found - np.clip(step(found, each).full()[:, 0], -0.1 * scale, 0.1 * scale)
            shape, densities = (found - centre) / scale, np.exp(found)
            liquid, vapour = (self._one_phase(density, each) for density in densities)
            slope = (vapour.entropy - liquid.entropy) / np.diff(1 / densities)[0]
            rows.append((each, *densities, vapour.pressure, vapour.pressure, slope))
        return Samples._make([*np.transpose(rows), np.full(len(rows), True)])


class _IdealGas:
    """A polynomial cp through the given points. It is constant below them, and straight above."""

    def __init__(self, points: Mapping[float, float]) -> None:
        self._low, self._high = min(points), max(points)
        degree = min(len(points) - 1, _DEGREE)
        self._curve = np.polynomial.Polynomial([*points.values()])
        if degree:
            self._curve = np.polynomial.Polynomial.fit(
                [*points], [*points.values()], degree
            ).convert()
        self._slope = max(float(self._curve.deriv()(self._high)), 0.0)

    def heat_capacity(self, temperature: Expr) -> Expr:
        held = clip(temperature, self._low, self._high)
        return _sum(self._curve, held) + self._slope * ca.fmax(temperature - self._high, 0)

    def caloric(self, temperature: Expr) -> tuple[Expr, Expr]:
        """The enthalpy, and the entropy at the reference pressure."""
        here, there = self._integrals(temperature), self._integrals(ca.SX(_TEMPERATURE))
        return here[0] - there[0], here[1] - there[1]

    def _integrals(self, temperature: Expr) -> tuple[Expr, Expr]:
        curve, held = self._curve, clip(temperature, self._low, self._high)
        edge, hot = _sum(curve, held), ca.fmax(temperature, self._high)
        enthalpy = _sum(curve.integ(), held) + edge * (temperature - held)
        entropy = curve.coef[0] * ca.log(held) + edge * ca.log(temperature / held)
        entropy += _sum(np.polynomial.Polynomial([*curve.coef[1:], 0]).integ(), held)
        enthalpy += self._slope * (hot - self._high) ** 2 / 2
        entropy += self._slope * (hot - self._high - self._high * ca.log(hot / self._high))
        return enthalpy, entropy


def _sum(polynomial: "np.polynomial.Polynomial", value: Expr) -> Expr:
    return functools.reduce(lambda total, a: total * value + float(a), polynomial.coef[::-1], 0.0)
