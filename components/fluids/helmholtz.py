"""CoolProp's pure and pseudo-pure fluids, from their Helmholtz equations of state."""

import dataclasses
import functools
import json
from typing import Any

import casadi as ca
import numpy as np

from vanecycle.components.fluids import terms
from vanecycle.components.fluids.corresponding_states import CorrespondingStates, Source
from vanecycle.components.fluids.dome import Dome
from vanecycle.components.fluids.dome_fit import fit_coolprop_dome
from vanecycle.components.fluids.domed import DomedFluid
from vanecycle.components.fluids.fitted_transport import FittedTransport, sample
from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.real_fluid import Caloric
from vanecycle.components.fluids.store import coolprop, stored
from vanecycle.components.fluids.symbolic import traced
from vanecycle.components.fluids.transport import Transport


class HelmholtzFluid(DomedFluid):
    def __init__(self, name: str) -> None:
        """`name` is spelt as CoolProp spells it."""
        self.name = name
        self._record = record = stored(name, lambda: _describe(name))
        self.trace_key = json.dumps(record)
        super().__init__(Dome(**record["dome"]))
        self.molar_mass, self.gas_constant = record["molar_mass"], record["gas_constant"]
        self.minimum_temperature, self.maximum_temperature = record["temperatures"]
        self.maximum_pressure = record["maximum_pressure"]

    def transport(self) -> Transport:
        return self._transport

    @functools.cached_property
    def _transport(self) -> Transport:
        return FittedTransport(self, self._dome.critical_density, self._sources)

    def _sources(self, grid: np.ndarray) -> dict[str, Source]:
        """CoolProp's viscosity and conductivity, or an estimate of one that it mostly lacks."""
        state = coolprop().AbstractState("HEOS", self.name)
        state.specify_phase(coolprop().iphase_gas)  # so that no state is split into two phases

        def read(name: str, density: float, temperature: float) -> float:
            state.update(coolprop().DmassT_INPUTS, density, temperature)
            return float(getattr(state, name)())

        constants = state.acentric_factor(), state.rhomass_critical()
        sources = CorrespondingStates(self, *constants).sources()
        for name in sources:
            own = functools.partial(read, name)
            if np.isfinite(sample(own, grid)).mean() >= 0.5:
                sources[name] = Source(own, own, False)
        return sources

    @traced
    def _one_phase(self, density: Expr, temperature: Expr) -> Caloric:
        delta = density / self._record["reducing_density"]
        tau = self._record["reducing_temperature"] / temperature
        ideal = self._ideal(tau)
        residual = terms.residual(self._record["residual"], delta, tau)
        thermal, energy = self.gas_constant * temperature, ideal.by_tau + residual.by_tau
        entropy = self.gas_constant * (energy - ideal.value - ca.log(delta) - residual.value)
        return Caloric(density * thermal * (1 + residual.by_density), thermal * energy, entropy)

    def _ideal_heat_capacity(self, temperature: Expr) -> Expr:
        tau = self._record["reducing_temperature"] / temperature
        return self.gas_constant * (1 + self._ideal(tau).heat_capacity)

    def _ideal(self, tau: Expr) -> terms.Ideal:
        """The ideal gas's part. Where its heat capacity would run wild, that is held instead."""
        if self._least_tau is None:
            return terms.ideal(self._record["ideal"], tau)
        held = ca.fmax(tau, self._least_tau)
        value, by_tau, capacity = terms.ideal(self._record["ideal"], held)
        last = float(terms.ideal(self._record["ideal"], self._least_tau).heat_capacity)
        excess = (by_tau - last) * (tau / held - 1)
        return terms.Ideal(value + last * ca.log(tau / held) + excess, by_tau + excess, capacity)

    @functools.cached_property
    def _least_tau(self) -> float | None:
        """At the peak of a heat capacity that turns negative far above its data, as air's does."""
        hottest = self._record["reducing_temperature"] / self.maximum_temperature
        taus = hottest / np.geomspace(1, 1000, 200)
        capacities = ca.DM(terms.ideal(self._record["ideal"], ca.DM(taus)).heat_capacity).full()
        negative = np.flatnonzero(capacities < 0)
        return float(taus[capacities[: negative[0]].argmax()]) if len(negative) else None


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
        "dome": dataclasses.asdict(fit_coolprop_dome(state, equation)),
    }
