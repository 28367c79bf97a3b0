"""CoolProp's incompressible liquids, such as thermal oils and brines, for sources and sinks."""

import contextlib
from typing import Any

import casadi as ca
import numpy as np

from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.series import fit_series, nodes, onto_unit, sum_series
from vanecycle.components.fluids.store import coolprop, stored
from vanecycle.components.fluids.symbolic import clip, traced
from vanecycle.solvers.errors import InputError

_PRESSURE = 5e7  # of the samples: no liquid boils under it


class Incompressible:
    """Enthalpy and entropy are linear in pressure. Beyond its range, heat capacity is held."""

    def __init__(self, name: str, by_volume: bool = False) -> None:
        """`name` is spelt as CoolProp spells it, without the prefix."""
        self.name, self.by_volume = name, by_volume
        self._record = stored(f"liquid-{name}", lambda: _describe(name))
        self.minimum_temperature, self.maximum_temperature = self._record["temperatures"]

    def same_as(self, other: object) -> bool:
        """Whether the two may flow into each other."""
        return isinstance(other, Incompressible) and other.name == self.name

    @traced
    def density(self, temperature: Expr) -> Expr:
        return self._curve("D", temperature)

    @traced
    def heat_capacity(self, temperature: Expr) -> Expr:
        return self._curve("C", temperature)

    @traced
    def enthalpy(self, pressure: Expr, temperature: Expr) -> Expr:
        beyond = self.heat_capacity(temperature) * (temperature - self._held(temperature))
        return self._curve("H", temperature) + pressure * self._curve("dH", temperature) + beyond

    @traced
    def entropy(self, pressure: Expr, temperature: Expr) -> Expr:
        beyond = self.heat_capacity(temperature) * ca.log(temperature / self._held(temperature))
        return self._curve("S", temperature) + pressure * self._curve("dS", temperature) + beyond

    @traced
    def vapour_pressure(self, temperature: Expr) -> Expr:
        """Zero wherever CoolProp has none; ln p is taken as linear in 1/T between its samples."""
        temperatures, pressures = np.reshape(self._record["boiling"], (-1, 2)).T
        if len(temperatures) < 2:
            return 0 * temperature
        line = ca.pw_lin(-1 / temperature, ca.DM(-1 / temperatures), ca.DM(np.log(pressures)))
        return ca.if_else(temperature < temperatures[0], 0, ca.exp(line))

    def _held(self, temperature: Expr) -> Expr:
        return clip(temperature, self.minimum_temperature, self.maximum_temperature)

    def _curve(self, key: str, temperature: Expr) -> Expr:
        x = onto_unit(self._held(temperature), self.minimum_temperature, self.maximum_temperature)
        return sum_series(self._record[key], x)


def _describe(name: str) -> dict[str, Any]:
    look_up, liquid = coolprop().PropsSI, f"INCOMP::{name}"
    low, high = look_up("Tmin", liquid), look_up("Tmax", liquid)
    try:
        freezing = look_up("T_freeze", liquid)
    except ValueError:  # only some solutions have a freezing curve
        freezing = low
    low = freezing if low < freezing < high else low
    x = nodes(60) * (1 - 1e-9)
    temperature = np.interp(x, (-1, 1), (low, high))

    def sample(key: str, pressure: float = _PRESSURE) -> np.ndarray:
        try:
            return np.array([look_up(key, "T", t, "P", pressure, liquid) for t in temperature])
        except ValueError as error:
            raise InputError(f"CoolProp lacks the properties of {name}: {error}") from None

    curves = {"D": sample("D"), "C": sample("C")}
    for key in "HS":
        once, twice = sample(key), sample(key, 2 * _PRESSURE)
        curves |= {key: 2 * once - twice, f"d{key}": (twice - once) / _PRESSURE}
    boiling = []
    for sampled in np.linspace(low, high, 16)[1:].tolist():
        with contextlib.suppress(ValueError):  # many liquids have no such data, or only when hot
            if (pressure := look_up("P", "T", sampled, "Q", 0, liquid)) > 0:
                boiling.append([sampled, pressure])
    return {"temperatures": [low, high], "boiling": boiling} | {
        key: fit_series(x, values, np.ones_like(x), 1e-11 * abs(values).max(), 30)
        for key, values in curves.items()
    }
