"""The film of a still atmosphere on a condenser's tubes."""

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.language import Component, Equations, Expr, Limit

_MOST_RAYLEIGH = 1e12


def nusselt(rayleigh: Expr, prandtl: Expr) -> Expr:
    """Of an isothermal horizontal cylinder, by the correlation of Churchill and Chu."""
    prandtl_factor = (1 + (0.559 / prandtl) ** (9 / 16)) ** (8 / 27)
    return (0.6 + 0.387 * rayleigh ** (1 / 6) / prandtl_factor) ** 2


class FreeConvection(Component):
    """Its `coefficient`, for horizontal tubes that stand well apart. Radiation is left out."""

    def __init__(
        self, fluid: Fluid, pressure: Expr, ambient: Expr, wall: Expr, diameter: Expr, gravity: Expr
    ) -> None:
        # A tube that is too cold is refused elsewhere; until then the film must stay finite.
        excess = ca.fmax(wall - ambient, 1e-3)
        between = ambient + excess / 2
        density, far = (fluid.estimate_pt(pressure, t).density for t in (between, ambient))
        transport, capacity = fluid.transport(), fluid.single_phase(density, between).heat_capacity
        viscosity = transport.viscosity(density, between)
        conductivity = transport.conductivity(density, between)
        buoyancy = 2 * gravity * ca.log(far / density)  # g β ΔT
        grashof = buoyancy * diameter**3 * (density / viscosity) ** 2
        prandtl = viscosity * capacity / conductivity
        self._rayleigh = ca.fmax(grashof * prandtl, 1e-6)
        self.coefficient = nusselt(self._rayleigh, prandtl) * conductivity / diameter

    def equations(self) -> Equations:
        yield Limit(
            "rayleigh",
            1 - self._rayleigh / _MOST_RAYLEIGH,
            f"has a Rayleigh number of {{value:.2g}}, above the {_MOST_RAYLEIGH:g} of its "
            "correlation, so its film coefficient is extrapolated.",
            {"value": self._rayleigh},
            fatal=False,
        )
