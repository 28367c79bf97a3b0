"""Viscosity and conductivity from a fluid's critical point and its equation of state alone.

The correlations are those in Poling, Prausnitz and O'Connell, The Properties of Gases and Liquids
(5th edition, chapters 9 and 10), in their own units, and without their terms for polar molecules.
"""

import math
from typing import Any

from vanecycle.components.fluids.store import coolprop

_BOLTZMANN = 1.380649e-23


class CorrespondingStates:
    """Stands in for a CoolProp state's own `viscosity` and `conductivity`, at its present state."""

    def __init__(self, state: Any) -> None:
        self._state, self._acentric = state, state.acentric_factor()
        self._critical = state.T_critical()
        self._mass = 1e3 * state.molar_mass()  # g/mol
        self._volume = 1e6 / state.rhomolar_critical()  # cm³/mol
        atmospheres = state.p_critical() / 101325
        self._fluidity = (self._critical / self._mass**3 / atmospheres**4) ** (1 / 6)  # 1/cP
        self._hot = coolprop().AbstractState("HEOS", state.name())
        self._hot.specify_phase(coolprop().iphase_gas)

    def viscosity(self) -> float:
        """The dilute gas of Chung et al. (1988), and the excess of Jossi et al. (1962)."""
        d = self._state.rhomass() / self._state.rhomass_critical()
        root = 1.023 + d * (0.23364 + d * (0.58533 + d * (-0.40758 + d * 0.093324)))
        return self._dilute_viscosity() + 1e-7 * (root**4 - 1.023**4) / self._fluidity

    def conductivity(self) -> float:
        """Chung's dilute gas, the excess of Stiel and Thodos (1964), and the critical rise."""
        state, acentric = self._state, self._acentric
        reduced = state.T() / self._critical
        inner = state.cp0molar() / state.gas_constant() - 2.5
        beta, collisions = 0.7862 - 0.7109 * acentric + 1.3168 * acentric**2, 2 + 10.5 * reduced**2
        carried = 0.215 + 0.28288 * inner - 1.061 * beta + 0.26665 * collisions
        psi = 1 + inner * carried / (0.6366 + beta * collisions + 1.061 * inner * beta)
        dilute = 31.2 * self._dilute_viscosity() * psi / state.molar_mass()
        return dilute + self._excess_conductivity() + self._critical_rise()

    def liquid_viscosity(self) -> float:
        """Letsou and Stiel (1973), made for 0.76 to 0.98 of the critical temperature."""
        t = self._state.T() / self._critical
        simple, shaped = 0.015174 - t * (0.02135 - t * 0.0075), 0.042552 - t * (0.07674 - t * 0.034)
        return 1e-3 * (simple + self._acentric * shaped) / self._fluidity

    def liquid_conductivity(self) -> float:
        """Sato and Riedel's, with the normal boiling point from the acentric factor."""
        decades = math.log10(self._state.p_critical() / 101325)
        boiling = 1 / (1 + 3 / 7 * decades / (1 + self._acentric))
        here, there = (
            3 + 20 * (1 - t) ** (2 / 3) for t in (self._state.T() / self._critical, boiling)
        )
        return 1.11 / math.sqrt(self._mass) * here / there

    def _excess_conductivity(self) -> float:
        state = self._state
        d = state.rhomass() / state.rhomass_critical()
        excess = (
            0.0122 * math.expm1(0.535 * d) if d < 0.5 else 0.0114 * (math.exp(0.67 * d) - 1.069)
        )
        resistance = 210 * (self._critical * self._mass**3 / (state.p_critical() / 1e5) ** 4) ** (
            1 / 6
        )
        z = state.p_critical() / (state.rhomolar_critical() * state.gas_constant() * self._critical)
        return excess / (resistance * z**5)

    def _dilute_viscosity(self) -> float:
        temperature = self._state.T()
        t = 1.2593 * temperature / self._critical
        # Neufeld's collision integral.
        integral = 1.16145 * t**-0.14874 + 0.52487 * math.exp(-0.7732 * t)
        integral += 2.16178 * math.exp(-2.43787 * t)
        shape = 1 - 0.2756 * self._acentric
        return (
            40.785e-7
            * shape
            * math.sqrt(self._mass * temperature)
            / (self._volume ** (2 / 3) * integral)
        )

    def _critical_rise(self) -> float:
        """Olchowy and Sengers (1989), with the general constants that CoolProp takes by default."""
        state, library, hot = self._state, coolprop(), 1.5 * self._critical
        density, temperature = state.rhomass(), state.T()
        self._hot.update(library.DmassT_INPUTS, density, hot)
        here, far = (
            each.first_partial_deriv(library.iDmass, library.iP, library.iT)
            for each in (state, self._hot)
        )
        excess = (here - far * hot / temperature) * state.p_critical() * density
        excess /= state.rhomass_critical() ** 2
        if excess <= 1e-9:
            return 0.0
        length = 1.94e-10 * (excess / 0.0496) ** (0.63 / 1.239)  # of the fluctuations
        x, share = length / 5e-10, state.cvmass() / state.cpmass()
        crossover = (1 - share) * math.atan(x) + share * x
        crossover += math.expm1(-1 / (1 / x + (x * state.rhomass_critical() / density) ** 2 / 3))
        diffusivity = 1.03 * _BOLTZMANN * temperature / (6 * math.pi * self.viscosity() * length)
        return density * state.cpmass() * diffusivity * 2 / math.pi * crossover
