"""States on and under the dome at a given pressure, which stay finite above the critical one."""

import casadi as ca

from vanecycle.components.fluids import Estimate, Fluid
from vanecycle.components.language import Expr

DOME_TOP = 0.99  # of the critical pressure


def boiling_point(fluid: Fluid, pressure: Expr, vapour: bool) -> Estimate:
    """The dew point or the bubble point, at most just under the dome's top."""
    assert fluid.critical_pressure is not None
    pressure = ca.fmin(pressure, DOME_TOP * fluid.critical_pressure)
    if vapour:
        temperature = fluid.saturation_temperature(pressure)
        return Estimate(fluid.saturation(temperature).vapour_density, temperature)
    temperature = fluid.bubble_temperature(pressure)
    return Estimate(fluid.saturation(temperature).liquid_density, temperature)


def wet_state(fluid: Fluid, pressure: Expr, quality: Expr) -> Estimate:
    """By the lever rule, which has no corner at a quality of 1."""
    vapour, dew = boiling_point(fluid, pressure, vapour=True)
    liquid = fluid.saturation(dew).liquid_density
    return Estimate(1 / (quality / vapour + (1 - quality) / liquid), dew)
