"""The feed pump."""

import math

from vanecycle.components.language import Equations, Expr, FluidPort, Limit, parameter
from vanecycle.components.loop.inline import Inline
from vanecycle.components.state import State

GRAVITY = 9.80665  # heads are metres of liquid on Earth, as on a pump's data sheet


class Pump(Inline):
    """Raises a liquid to whatever pressure it meets. All its losses heat the liquid.

    It cavitates when the suction head, to which a column of `inlet_height` adds, is below
    `required_head`.
    """

    def __init__(
        self,
        feed: FluidPort,
        efficiency: Expr,
        required_head: Expr | None = None,
        inlet_height: Expr = 0.0,
    ) -> None:
        super().__init__(feed, phase="liquid")
        self.efficiency = parameter(efficiency)
        self.required_head = parameter(required_head, "m")
        self.inlet_height = parameter(inlet_height, "m")
        guess = self.fluid.estimate_ps(self.outlet.pressure, self.entering.entropy)
        self.isentropic = State(self.fluid, guess, phase="liquid")
        self.expect_rise(self.work)

    @property
    def work(self) -> Expr:
        """On each kilogram."""
        return (self.isentropic.enthalpy - self.entering.enthalpy) / self.efficiency

    @property
    def power(self) -> Expr:
        return self.mass_flow * self.work

    @property
    def suction_head(self) -> Expr:
        """The net positive suction head that is available."""
        fluid, liquid = self.fluid, self.entering
        # A blend's `saturation` is its dew line, so the ratio of two points on it is taken.
        boiling = fluid.saturation(fluid.bubble_temperature(self.inlet.pressure)).pressure
        share = fluid.saturation(liquid.temperature).pressure / boiling
        return self.inlet.pressure * (1 - share) / (liquid.density * GRAVITY) + self.inlet_height

    def speed(self, swept_volume: Expr) -> Expr:
        """At which a pump that delivers this volume in a turn passes the flow."""
        return 2 * math.pi * self.mass_flow / (self.entering.density * swept_volume)

    def equations(self) -> Equations:
        yield from self.passing()
        yield "isentropic_pressure", self.isentropic.pressure, self.outlet.pressure
        yield "isentropic_entropy", self.isentropic.entropy, self.entering.entropy
        yield "work", self.leaving.enthalpy, self.entering.enthalpy + self.work
        yield self.second_law()
        if self.required_head is not None:
            yield Limit(
                "cavitation",
                self.suction_head / self.required_head - 1,
                "cavitates: it has {available:.3g} m of suction head and needs {required:.3g} m. "
                "Subcool the condensate more, or set the pump lower.",
                {"available": self.suction_head, "required": self.required_head},
            )
