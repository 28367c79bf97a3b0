"""A gas of constant heat capacities."""

import math
from typing import Any, NoReturn

import casadi as ca

from vanecycle.components.fluids.fluid import Estimate, Expr, Fluid, Properties
from vanecycle.components.fluids.symbolic import plain
from vanecycle.components.fluids.transport import no_transport
from vanecycle.solvers.errors import InputError

# Entropy is zero here; energy and enthalpy are zero at 0 K.
_TEMPERATURE, _PRESSURE = 298.15, 101325.0


class IdealGas(Fluid):
    """p = ρRT with R = cp − cv. The heat capacities may be symbols."""

    name = "the ideal gas"
    minimum_temperature = 0.0
    maximum_temperature = maximum_pressure = math.inf
    critical_temperature = critical_pressure = None

    def __init__(self, cp: Expr, cv: Expr) -> None:
        self.cp, self.cv, self.gas_constant = cp, cv, cp - cv

    def same_as(self, other: object) -> bool:
        if not isinstance(other, IdealGas):
            return False
        pairs = (self.cp, other.cp), (self.cv, other.cv)
        values: list[Any] = [[getattr(each, "value", each) for each in pair] for pair in pairs]
        gaps = [ca.SX(mine - theirs) for mine, theirs in values]
        return all(gap.is_zero() or not gap.is_constant() for gap in gaps)  # formulas may agree

    def properties(self, density: Expr, temperature: Expr) -> Properties:
        cp, cv, r = self.cp, self.cv, self.gas_constant
        pressure = density * r * temperature
        entropy = cp * ca.log(temperature / _TEMPERATURE) - r * ca.log(pressure / _PRESSURE)
        sound_speed = ca.sqrt(cp / cv * r * temperature)
        values = pressure, cv * temperature, cp * temperature, entropy, 1.0, sound_speed, cp, cp
        return Properties(*map(plain, values))

    def single_phase(self, density: Expr, temperature: Expr) -> Properties:
        return self.properties(density, temperature)

    def saturation(self, temperature: Expr) -> NoReturn:
        raise InputError("An ideal gas never condenses. Name a real fluid, such as Water.")

    def saturation_temperature(self, pressure: Expr) -> NoReturn:
        self.saturation(pressure)

    def transport(self) -> NoReturn:
        raise no_transport(self.name)

    def estimate_pt(self, pressure: Expr, temperature: Expr) -> Estimate:
        return Estimate(pressure / (self.gas_constant * temperature), temperature)

    def estimate_ph(self, pressure: Expr, enthalpy: Expr) -> Estimate:
        return self.estimate_pt(pressure, enthalpy / self.cp)

    def estimate_ps(self, pressure: Expr, entropy: Expr) -> Estimate:
        exponent = (entropy + self.gas_constant * ca.log(pressure / _PRESSURE)) / self.cp
        return self.estimate_pt(pressure, plain(_TEMPERATURE * ca.exp(exponent)))
