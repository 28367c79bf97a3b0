"""CoolProp's viscosity and conductivity as short smooth fits, which know their own error.

Where CoolProp has no model, the fit is to an estimate by corresponding states.
"""

import math
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from vanecycle.components.fluids.corresponding_states import Source
from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.real_fluid import RealFluid
from vanecycle.components.fluids.series import fit_series, nodes, onto_unit, sum_series
from vanecycle.components.fluids.store import stored
from vanecycle.components.fluids.symbolic import clip, traced
from vanecycle.components.fluids.transport import Transport

_NAMES = ("viscosity", "conductivity")
_TOLERANCE = 0.03
_DENSEST = 1.5  # times the critical density
_HIGHEST_PRESSURE = 30e6
_REMEDY = "To use your own values, give them under [transport]."


class FittedTransport(Transport):
    def __init__(
        self,
        fluid: RealFluid,
        critical_density: float,
        sources: Callable[[np.ndarray], dict[str, Source]],
    ) -> None:
        """`sources` gives each property, for a grid of densities and temperatures."""
        self._sources = sources
        self._fluid, self._critical_density = fluid, critical_density
        critical = fluid.critical_temperature
        self._coldest = max(fluid.minimum_temperature, 0.4 * critical)
        self._hottest = min(max(fluid.maximum_temperature, 1.1 * critical), 1200.0)
        self._record = stored(f"transport-{fluid.key}", self._fit)

    @traced
    def viscosity(self, density: Expr, temperature: Expr) -> Expr:
        return self._vapour("viscosity", density, temperature)

    @traced
    def conductivity(self, density: Expr, temperature: Expr) -> Expr:
        return self._vapour("conductivity", density, temperature)

    @traced
    def liquid_viscosity(self, temperature: Expr) -> Expr:
        return self._liquid("viscosity", temperature)

    @traced
    def liquid_conductivity(self, temperature: Expr) -> Expr:
        return self._liquid("conductivity", temperature)

    def caveats(self) -> list[str]:
        estimated = self._record["estimated"]
        if not estimated:
            return []
        return [
            f"CoolProp has no {' or '.join(estimated)} of {self._fluid.name}, so an estimate by "
            "corresponding states (Chung et al. 1988) is used. In a vapour it is usually within "
            f"15%, but can be 30% or more out, as for strongly polar fluids. {_REMEDY}"
        ]

    def warnings(self, density: float, temperature: float) -> list[str]:
        return self.caveats() + self._misfits(density, temperature)

    def _misfits(self, density: float, temperature: float) -> list[str]:
        fluid = self._fluid
        phase = fluid.phase_density(density, temperature)
        delta = phase / self._critical_density
        where = f"of {fluid.name} at {temperature:.4g} K and {density:.4g} kg/m³"
        inside = self._coldest <= temperature <= self._hottest and delta <= _DENSEST
        if not inside or fluid.properties(phase, temperature).pressure > _HIGHEST_PRESSURE:
            return [
                f"The viscosity and conductivity {where} are extrapolated: their fits cover vapour "
                f"from {self._coldest:.4g} to {self._hottest:.4g} K, up to "
                f"{_DENSEST * self._critical_density:.4g} kg/m³ and 30 MPa. {_REMEDY}"
            ]
        messages = []
        for name in _NAMES:
            deltas, temperatures, errors = np.array(self._record[name]["errors"]).T
            distance = np.hypot(deltas - delta, 5 * np.log(temperatures / temperature))
            error = errors[np.argsort(distance)[:4]].max()
            if error > _TOLERANCE and name not in self._record["estimated"]:
                messages.append(f"The {name} {where} may be {error:.0%} off CoolProp's. {_REMEDY}")
        return messages

    def _vapour(self, name: str, density: Expr, temperature: Expr) -> Expr:
        held = clip(temperature, self._coldest, self._hottest)
        reduced = held / self._fluid.critical_temperature
        # A rough dew line is enough here, as density has only a weak effect.
        root = ca.sqrt(ca.fmax(1 - reduced, 1e-8))
        dew = ca.exp(root * sum_series(self._record["dew"], 2 * root - 1) / reduced)
        limit = ca.fmin(dew + 100 * ca.fmax(reduced - 1, 0), self._densest(held))
        shapes = self._shapes(ca.fmin(density / self._critical_density, limit), held)
        pairs = zip(self._record[name]["vapour"], shapes, strict=True)
        # Beyond the fit, both go on as a dilute gas's roughly do.
        return ca.exp(sum(a * shape for a, shape in pairs)) * (temperature / held) ** 0.7

    def _densest(self, temperature: Expr) -> Expr:
        """The reduced density at which the fit is held, since far beyond its data it runs wild.

        Where the highest pressure ends the data, it is a chord just outside that isobar.
        """
        deltas, temperatures, _ = np.array(self._record["viscosity"]["errors"]).T
        hot = np.unique(temperatures[temperatures > self._fluid.critical_temperature])
        swelling = np.array([1 / deltas[temperatures == t].max() - 1 / _DENSEST for t in hot])
        if len(ended := np.flatnonzero(swelling > 1e-3)) < 2:
            return _DENSEST
        start, later = hot[ended[0]], ended[1:]
        slope = (swelling[later] / (hot[later] - start)).min()
        return 1 / (1 / _DENSEST + slope * ca.fmax(temperature - start, 0))

    def _liquid(self, name: str, temperature: Expr) -> Expr:
        low, high = self._liquid_span
        x = onto_unit(clip(temperature, low, high), low, high)
        return ca.exp(sum_series(self._record[name]["liquid"], x))

    @property
    def _liquid_span(self) -> tuple[float, float]:
        return self._coldest, 0.97 * self._fluid.critical_temperature

    def _shapes(self, delta: Expr, temperature: Expr) -> list[Expr]:
        """The logarithm of a property is a sum of these: dilute gas, density, the critical peak."""
        x = onto_unit(ca.log(temperature), math.log(self._coldest), math.log(self._hottest))
        tau, square = self._fluid.critical_temperature / temperature, delta * delta
        peak = square / ca.sqrt((tau - 1) ** 2 + 0.01 * (delta - 1) ** 4 + 4e-4)
        dense = [factor * tau**n for factor in (delta, square, square * delta) for n in range(3)]
        return [x**n for n in range(6)] + dense + [delta * tau**6, peak, peak * delta]

    def _fit(self) -> dict[str, Any]:
        grid = self._grid()
        sources = self._sources(grid)
        record = {n: self._fit_vapour(grid, sample(sources[n].vapour, grid)) for n in _NAMES}
        estimated = [name for name in _NAMES if sources[name].estimated]
        x = nodes(40)
        temperatures = np.interp(x, (-1, 1), self._liquid_span)
        line = np.array([(self._fluid.saturation(t).liquid_density, t) for t in temperatures])
        for name in _NAMES:
            logs = sample(sources[name].liquid, line)
            known = np.isfinite(logs)
            record[name]["liquid"] = fit_series(x[known], logs[known], x[known] ** 0, 3e-3, 10)
        return record | {"estimated": estimated, "dew": self._fit_dew()}

    def _grid(self) -> np.ndarray:
        """Rows of density and temperature, closest together near the critical point."""
        fluid, critical = self._fluid, self._fluid.critical_temperature
        near = critical * np.array([0.85, 0.9, 0.93, 0.96, 0.98, 1.01, 1.03, 1.06, 1.1])
        rows = []
        for t in [*np.geomspace(self._coldest, self._hottest, 32), *near]:
            top = _DENSEST * self._critical_density
            top = fluid.saturation(t).vapour_density if t < critical else top
            while fluid.single_phase(top, t).pressure > 1.05 * _HIGHEST_PRESSURE:
                top *= 0.95
            rows += [(top * share, t) for share in np.linspace(0.1, 1, 12) ** 2]
        return np.array(rows)

    def _fit_vapour(self, grid: np.ndarray, logs: np.ndarray) -> dict[str, Any]:
        (density, temperature), known = grid.T, np.isfinite(logs)
        # Where CoolProp's own iteration fails, the nearest values keep the fit from running wild.
        logs = np.interp(np.arange(len(logs)), np.flatnonzero(known), logs[known])
        delta = density / self._critical_density
        shapes = np.array(ca.horzcat(*self._shapes(ca.DM(delta), ca.DM(temperature))))
        critical = (abs(temperature / self._fluid.critical_temperature - 1) < 0.05) & (delta > 0.3)
        weight = np.where(critical | ~known, 0.1, 1.0)
        fit = np.linalg.lstsq(shapes * weight[:, None], logs * weight, rcond=1e-7)[0]
        errors = np.column_stack([delta, temperature, abs(np.expm1(shapes @ fit - logs))])
        return {"vapour": fit.tolist(), "errors": errors.round(4).tolist()}

    def _fit_dew(self) -> list[float]:
        critical = self._fluid.critical_temperature
        root = np.linspace(0.05, math.sqrt(1 - self._coldest / critical), 20)
        reduced = 1 - root**2
        dew = np.array([self._fluid.saturation(critical * t).vapour_density for t in reduced])
        scaled = np.log(dew / self._critical_density) * reduced / root
        return fit_series(2 * root - 1, scaled, root / reduced, 5e-3, 6)


def sample(read: Callable[[float, float], float], rows: np.ndarray) -> np.ndarray:
    """The property's logarithm at each density and temperature; NaN where it has none."""

    def logarithm(density: float, temperature: float) -> float:
        try:
            return math.log(read(density, temperature))
        except ValueError:
            return math.nan

    return np.array([logarithm(*row) for row in rows])
