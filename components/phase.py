"""The proof that a state which was solved as one phase is in that phase.

An equation of state goes on through the saturation line, first into metastable states and then
into loops that have no meaning. Newton's method can close every balance on one of those.
"""

from collections.abc import Iterator
from typing import Literal

import casadi as ca

from vanecycle.components.fluids.fluid import Fluid, Properties
from vanecycle.components.language import Assumption, Expr

Phase = Literal["liquid", "vapour"]

# Van der Waals's spinodals lie 0.21 of the way across the dome near its top, and nearer below it.
_SPINODAL_DEPTH = 0.3
_LEAST_COMPRESSIBILITY = 0.3  # of the saturated vapour's; at the spinodal it is about a half
_FIT_ERROR = 1e-4  # of a saturation pressure, at most
_ROUNDING = 1e-13  # of a liquid's density, which its stiffness turns into pressure


def phase_proof(
    fluid: Fluid, density: Expr, temperature: Expr, found: Properties, is_liquid: Expr | None = None
) -> Iterator[Assumption]:
    """The assumptions behind `found = fluid.single_phase(density, temperature)`.

    `is_liquid` says which phase is meant; with None, either will do. A state on the wrong branch
    is refused. One that is only metastable is solved again from cold, and then gets a warning.
    """
    if fluid.critical_temperature is None:
        return
    dew_pressure, liquid, vapour = fluid.saturation(temperature)
    depth = (density - vapour) / ca.fmax(liquid - vapour, 1e-9)  # 0 at the dew line, 1 at bubble
    if is_liquid is None:
        is_liquid = depth > 0.5
    compressibility = (found.pressure / density) / (dew_pressure / vapour)
    as_vapour = ca.fmin(_SPINODAL_DEPTH - depth, compressibility - _LEAST_COMPRESSIBILITY)
    branch = ca.if_else(is_liquid, depth - 1 + _SPINODAL_DEPTH, as_vapour)
    # Where pressure falls as density rises, the heat capacity has no finite value.
    stable = ca.logic_and(found.heat_capacity > 0, found.heat_capacity < 1e9 * fluid.gas_constant)
    supercritical = temperature >= fluid.critical_temperature * (1 - _FIT_ERROR)
    quoted = {"density": density, "temperature": temperature, "pressure": found.pressure}
    place = "{density:.5g} kg/m³ at {temperature:.2f} K and {pressure:.5g} Pa"
    yield Assumption(
        "phase",
        ca.if_else(supercritical, 1, ca.if_else(stable, branch, -1)),
        f"is not in the phase that its equations assume: it has {place}. Check that the values "
        "around it leave it all liquid or all vapour.",
        quoted,
    )
    raised = found.pressure * (1 + _FIT_ERROR) + _ROUNDING * density * found.sound_speed**2
    if fluid.has_glide:
        subcooled = fluid.bubble_temperature(ca.fmax(raised, 1e-3)) / temperature - 1
    else:
        subcooled = raised / dew_pressure - 1
    superheated = 1 + _FIT_ERROR - found.pressure / dew_pressure
    yield Assumption(
        "equilibrium",
        ca.if_else(supercritical, 1, ca.if_else(is_liquid, subcooled, superheated)),
        f"is metastable, with {place}: it is taken as one phase, but in equilibrium it would "
        "boil or condense.",
        quoted,
        fatal=False,
    )
