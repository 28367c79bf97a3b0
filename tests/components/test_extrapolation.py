"""Far beyond its data a fluid stays plausible, as a hard cold start passes through such states."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from vanecycle.components.fluids import named


@pytest.mark.parametrize("name", ["Water", "Ammonia", "CO2"])
def test_viscosity_beyond_the_highest_fitted_pressure_keeps_coolprop_s_size(name):
    fluid = named(name)
    for reduced in (1.1, 1.3, 1.6):
        density, t = 1.5 * fluid.critical_density, reduced * fluid.critical_temperature
        ratio = fluid.transport().viscosity(density, t) / PropsSI("V", "D", density, "T", t, name)
        assert 0.5 < ratio < 1.5


def test_very_hot_air_keeps_a_heat_capacity_and_gibbs_s_relation():
    air = named("Air")
    for t in np.geomspace(3e3, 1e6, 12):
        colder, warmer = (air.single_phase(1.0, t * (1 + side)) for side in (-1e-5, 1e-5))
        heat = warmer.energy - colder.energy
        assert 2.5 < heat / (2e-5 * t * air.gas_constant) < 6  # a diatomic gas has at least 2.5 R
        assert heat == pytest.approx(t * (warmer.entropy - colder.entropy), rel=1e-6)
