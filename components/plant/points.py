"""The exact states of a plant's flows, each found from its pressure and its enthalpy."""

import casadi as ca

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.language import (
    Component,
    Equations,
    Expr,
    Limit,
    Notice,
    Output,
    Variable,
)
from vanecycle.components.plant.kit import PressureLevel, Stated
from vanecycle.components.plant.media import Edges
from vanecycle.components.state import State

MELTING = 0.0101  # K: water's data start at its triple point, but it is liquid at 0 °C


def enthalpy_unknown(level: PressureLevel) -> Variable:
    span = level.medium.span
    return Variable("J/kg", guess=span, nominal=span, step=span, averaged=True)


class FluidPoint(State):
    """A state in equilibrium or, if its phase is `stated`, one with no corner at saturation."""

    _frost = MELTING

    def __init__(
        self, level: PressureLevel, stated: Stated = None, edges: Edges | None = None
    ) -> None:
        """A saturated point needs the `edges` of the dome at its pressure."""
        fluid, enthalpy = level.medium.fluid, enthalpy_unknown(level)
        assert isinstance(fluid, Fluid)
        phase = None if stated == "saturated" else stated
        guess = level.medium.estimate(level.pressure, enthalpy)
        super().__init__(fluid, guess, averaged=True, phase=phase)
        self.level, self._own = level, (self.pressure, self.enthalpy)
        self.pressure, self.enthalpy, self._edges = level.pressure, enthalpy, edges
        if edges is not None:
            self.quality = edges.quality(enthalpy)
            _, self.temperature, self.entropy, self.density = edges.mixture(self.quality)

    def equations(self) -> Equations:
        yield from super().equations()
        if self._edges is None:
            yield "pressure", self._own[0], self.pressure
            yield "enthalpy", self._own[1], self.enthalpy
        else:
            yield "density", self.log_density, ca.log(self.density)
            yield "temperature", self.log_temperature, ca.log(self.temperature)


class LiquidPoint(Component):
    """A state of an incompressible liquid, such as a thermal oil or a brine."""

    quality = sound_speed = 0.0  # neither has a meaning here

    def __init__(self, level: PressureLevel) -> None:
        fluid = self.fluid = level.medium.fluid
        assert isinstance(fluid, Incompressible)
        self.level, self.pressure, self.enthalpy = level, level.pressure, enthalpy_unknown(level)
        guess = level.medium.estimate(self.pressure, self.enthalpy).temperature
        self.temperature = Variable("K", guess=guess, nominal=100.0, lower=1.0, averaged=True)
        self.entropy = fluid.entropy(self.pressure, self.temperature)
        self.density = fluid.density(self.temperature)
        self.heat_capacity = fluid.heat_capacity(self.temperature)
        self.energy = self.enthalpy - self.pressure / self.density

    @property
    def range_margin(self) -> Expr:
        """How far inside the liquid's data its temperature is, as a share of their span."""
        low, high = self.fluid.minimum_temperature, self.fluid.maximum_temperature
        return ca.fmin(self.temperature - low + MELTING, high - self.temperature) / (high - low)

    def equations(self) -> Equations:
        fluid = self.fluid
        assert isinstance(fluid, Incompressible)
        yield "enthalpy", fluid.enthalpy(self.pressure, self.temperature), self.enthalpy
        yield Output("pressure", self.pressure, "Pa")
        yield Output("density", self.density, "kg/m^3")
        yield Output("entropy", self.entropy, "J/(kg*K)")
        yield Limit(
            "range",
            self.range_margin,
            f"would reach {{value:.1f}} K, outside the {fluid.minimum_temperature:.5g} to "
            f"{fluid.maximum_temperature:.5g} K that the data of {fluid.name} cover. Raise its "
            "mass flow, pass less heat, or take another fluid.",
            {"value": self.temperature},
        )
        boiling = fluid.vapour_pressure(self.temperature)
        yield Notice(
            "boiling",
            1 - boiling / self.pressure,
            f"is taken to be liquid, but at {{value:.1f}} K {fluid.name} needs {{bar:.2g}} bar to "
            "stay so. Raise its pressure.",
            {"value": self.temperature, "bar": boiling / 1e5},
        )
