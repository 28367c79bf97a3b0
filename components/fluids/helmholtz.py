"""CoolProp's pure and pseudo-pure fluids, from their Helmholtz equations of state."""

import dataclasses
import functools
import json
from typing import Any

import casadi as ca

from vanecycle.components.fluids import terms
from vanecycle.components.fluids.dome import Dome
from vanecycle.components.fluids.dome_fit import fit_dome
from vanecycle.components.fluids.fitted_transport import FittedTransport
from vanecycle.components.fluids.fluid import Expr, Saturation
from vanecycle.components.fluids.real_fluid import Caloric, RealFluid
from vanecycle.components.fluids.store import coolprop, stored
from vanecycle.components.fluids.symbolic import traced
from vanecycle.components.fluids.transport import Transport


class HelmholtzFluid(RealFluid):
    def __init__(self, name: str) -> None:
        """`name` is spelt as CoolProp spells it."""
        self.name = name
        self._record = record = stored(name, lambda: _describe(name))
        self.trace_key = json.dumps(record)
        self._dome = Dome(**record["dome"])
        self.molar_mass, self.gas_constant = record["molar_mass"], record["gas_constant"]
        self.minimum_temperature, self.maximum_temperature = record["temperatures"]
        self.maximum_pressure = record["maximum_pressure"]
        self.critical_temperature = self._dome.critical_temperature
        self.critical_pressure = self._dome.critical_pressure
        self.has_glide = bool(self._dome.bubble)

    @traced
    def saturation(self, temperature: Expr) -> Saturation:
        dome = self._dome
        pressure = self.critical_pressure * ca.exp(dome.log_pressure(dome.dew, temperature))
        return Saturation(pressure, *dome.densities(temperature))

    @traced
    def saturation_temperature(self, pressure: Expr) -> Expr:
        return self._invert(functools.partial(self._dome.log_pressure, self._dome.dew), pressure)

    @traced
    def bubble_temperature(self, pressure: Expr) -> Expr:
        curve = self._dome.bubble or self._dome.dew
        return self._invert(functools.partial(self._dome.log_pressure, curve), pressure)

    def transport(self) -> Transport:
        return self._transport

    @functools.cached_property
    def _transport(self) -> Transport:
        return FittedTransport(self, self._dome.critical_density)

    @traced
    def _one_phase(self, density: Expr, temperature: Expr) -> Caloric:
        delta = density / self._record["reducing_density"]
        tau = self._record["reducing_temperature"] / temperature
        ideal = terms.ideal(self._record["ideal"], tau)
        residual = terms.residual(self._record["residual"], delta, tau)
        thermal, energy = self.gas_constant * temperature, ideal.by_tau + residual.by_tau
        entropy = self.gas_constant * (energy - ideal.value - ca.log(delta) - residual.value)
        return Caloric(density * thermal * (1 + residual.by_density), thermal * energy, entropy)

    def _ideal_heat_capacity(self, temperature: Expr) -> Expr:
        tau = self._record["reducing_temperature"] / temperature
        return self.gas_constant * (1 + terms.ideal(self._record["ideal"], tau).heat_capacity)

    def _equilibrium(self, density: Expr, temperature: Expr) -> Caloric:
        """A wet state is saturated vapour, partly condensed as Clapeyron's equation has it."""
        phase = self.phase_density(density, temperature)
        pressure, energy, entropy = self._one_phase(phase, temperature)
        slope = self._dome.pressure_slope(temperature)
        per_volume = Caloric(0, pressure * (slope - 1), pressure * slope / temperature)
        shrinkage = 1 / phase - 1 / density  # zero outside the dome
        state = Caloric(
            pressure,
            energy - per_volume.energy * shrinkage,
            entropy - per_volume.entropy * shrinkage,
        )
        if not self.has_glide:
            return state
        # A blend's pressure rises linearly to the bubble point. Maxwell's relation then makes
        # energy and entropy parabolas, which end on the equation's own liquid.
        _, liquid, vapour = self.saturation(temperature)
        width = ca.fmax(1 / vapour - 1 / liquid, 1e-12)
        condensed, end = shrinkage / width, self._bubble_point(temperature)
        return Caloric(
            pressure + condensed * ca.fmax(end.pressure - pressure, 0),
            state.energy + condensed**2 * (end.energy - energy + per_volume.energy * width),
            state.entropy + condensed**2 * (end.entropy - entropy + per_volume.entropy * width),
        )

    def _bubble_point(self, temperature: Expr) -> Caloric:
        """Below the triple point the equation's liquid runs wild, so a plain one carries on."""
        coldest, heat_capacity = self.minimum_temperature, 4 * self.gas_constant
        now, last = self.saturation(temperature), self.saturation(coldest)
        pressure, energy, entropy = self._one_phase(last.liquid_density, coldest)
        colder = Caloric(
            pressure * now.vapour_density / last.vapour_density,
            energy + heat_capacity * (temperature - coldest),
            entropy + heat_capacity * ca.log(temperature / coldest),
        )
        pairs = zip(colder, self._one_phase(now.liquid_density, temperature), strict=True)
        return Caloric(*(ca.if_else(temperature < coldest, *pair) for pair in pairs))


def _describe(name: str) -> dict[str, Any]:
    equation = json.loads(coolprop().get_fluid_param_string(name, "JSON"))[0]["EOS"][0]
    state = coolprop().AbstractState("HEOS", name)
    return {
        "molar_mass": state.molar_mass(),
        "gas_constant": state.gas_constant() / state.molar_mass(),
        "temperatures": [state.Tmin(), state.Tmax()],
        "maximum_pressure": state.pmax(),
        "reducing_density": state.rhomass_reducing(),
        "reducing_temperature": state.T_reducing(),
        "ideal": equation["alpha0"],
        "residual": equation["alphar"],
        "dome": dataclasses.asdict(fit_dome(state, equation)),
    }
