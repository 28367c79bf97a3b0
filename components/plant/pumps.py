"""The pump: of no size, of a displacement that may slip, or with the curves of its data sheet."""

from collections.abc import Iterator
from typing import Any

import casadi as ca

from vanecycle.components.fluids import Fluid
from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.gas_path.swallowing import swallowed
from vanecycle.components.language import Equations, Expr, Limit, Notice, Output, parameter
from vanecycle.components.plant.kit import Expectation, Law
from vanecycle.components.plant.part import Expectations, Laws
from vanecycle.components.plant.pump_curves import FLOW, Columns, PumpCurve
from vanecycle.components.plant.turbomachines import TRACE, Turbomachine
from vanecycle.solvers.errors import ModelError

GRAVITY = 9.80665  # heads are metres of liquid on Earth, as on a pump's data sheet
_LEAST_EFFICIENCY = 0.01  # a curve falls to zero with the flow


class Pump(Turbomachine):
    """Raises the pressure of a liquid, with an isentropic `efficiency`.

    With a `displacement` it delivers that volume in each turn, times its `volumetric_efficiency`,
    less what slips back through a `slip_area`. A `head_curve` has the columns `volume_flow` and
    `head`, and an `efficiency_curve` has `volume_flow` and `efficiency`. With a `rated_speed` they
    hold there, and follow the affinity laws.

    It cavitates when the suction head, to which a column of `inlet_height` adds, is below
    `npsh_required`.
    """

    kind, sense, stated = "pump", 1, "liquid"

    def __init__(
        self,
        fluid: Any = None,
        *,
        displacement: Expr | None = None,
        volumetric_efficiency: Expr | None = None,
        npsh_required: Expr | None = None,
        inlet_height: Expr | None = None,
        gravity: Expr | None = None,
        slip_area: Expr | None = None,
        head_curve: Columns | None = None,
        efficiency_curve: Columns | None = None,
        rated_speed: Expr | None = None,
        **conditions: Expr | None,
    ) -> None:
        super().__init__(fluid, **conditions)
        self.displacement = parameter(displacement, "m^3")
        self.volumetric_efficiency = parameter(volumetric_efficiency)
        self.npsh_required = parameter(npsh_required, "m")
        self.inlet_height, self.gravity = parameter(inlet_height, "m"), parameter(gravity, "m/s^2")
        self.slip_area, self.rated_speed = (
            parameter(slip_area, "m^2"),
            parameter(rated_speed, "rad/s"),
        )
        given = {"head": head_curve, "efficiency": efficiency_curve}
        self._curves = {
            name: PumpCurve(columns, name, f"{name}_curve")
            for name, columns in given.items()
            if columns is not None
        }
        self.needs_speed = displacement is not None or rated_speed is not None
        self.drive._hint = self.rated_speed
        for is_wrong, fault in (
            (slip_area is not None and displacement is None, "slip_area needs a displacement"),
            (rated_speed is not None and not self._curves, "rated_speed needs a curve"),
            (head_curve and displacement is not None, "head_curve excludes a displacement"),
            (efficiency_curve and "efficiency" in self._given, "efficiency excludes its curve"),
        ):
            if is_wrong:
                raise ModelError(f"A Pump's {fault}.")

    @property
    def has_size(self) -> bool:
        return super().has_size or "head" in self._curves

    @property
    def sets_size(self) -> bool:
        return super().sets_size or bool(self._curves)

    @property
    def _density(self) -> Expr:
        density = self.entering.density
        if not self._kit.exact and self.medium.condenses:  # a trace of vapour would hide the flow
            density = ca.fmax(density, self._kit.edges(self.entering.level).liquid.density)
        return density

    @property
    def _pressure_rise(self) -> Expr:
        return self.leaving.pressure - self.entering.pressure

    def swallows(self) -> Expr | None:
        if self.displacement is None:
            return None
        share = 1 if self.volumetric_efficiency is None else self.volumetric_efficiency
        swept = swallowed(self._density, 0, 0, self.shaft_speed, share * self.displacement, None)
        return swept if self.slip_area is None else swept - self.slip

    @property
    def slip(self) -> Expr:
        """The mass flow that leaks back, as through an orifice."""
        rise = self._pressure_rise
        return self.slip_area * ca.sqrt(2 * self._density) * rise / (rise**2 + 1) ** 0.25

    @property
    def _speed_ratio(self) -> Expr:
        return 1 if self.rated_speed is None else self.shaft_speed / self.rated_speed

    @property
    def _rated_flow(self) -> Expr:
        """The volume flow that is like its own, at the speed of its curves."""
        return self.flow / (self._density * self._speed_ratio)

    def laws(self) -> Laws:
        yield from super().laws()
        if curve := self._curves.get("head"):
            weight = self._density * GRAVITY * self._speed_ratio**2
            made, scale = weight * curve(self._rated_flow), 0.3 * weight * curve.values.max()
            key = self.name("head_curve")
            yield Law("head", self._pressure_rise, made, scale, wide=True, key=key, is_size=True)
        if curve := self._curves.get("efficiency"):
            law = self.condition("efficiency", clip(curve(self._rated_flow), _LEAST_EFFICIENCY, 1))
            yield law._replace(key=self.name("efficiency_curve"))

    def operating_point(self, shown: bool = False) -> Iterator[Output]:
        """Where it runs on its curves, and what slips."""
        if self._curves:
            head = self._pressure_rise / (self._density * GRAVITY)
            yield Output("head", head, "m", "Rise in pressure, as a column of its liquid", shown)
            yield Output(FLOW, self.flow / self._density, "m^3/s", "Volume flow drawn in", shown)
        if self.slip_area is not None:
            yield Output("slip", self.slip, "kg/s", "Mass flow that leaks back", shown)

    @property
    def suction_head(self) -> Expr:
        """The net positive suction head that is available."""
        liquid, share = self.entering, self.vapour_pressure_ratio(self.entering)
        height = 0 if self.inlet_height is None else self.inlet_height
        weight = 1 if self.gravity is None else self.gravity / GRAVITY
        return liquid.pressure * (1 - share) / (liquid.density * GRAVITY) + height * weight

    @property
    def vapour_share(self) -> Expr:
        """Of what enters, by the lever rule: negative if it is subcooled."""
        return self._kit.edges(self.entering.level).quality(self.entering.enthalpy)

    def expectations(self) -> Expectations:
        yield from super().expectations()
        if self.medium.condenses:
            liquid = self._kit.edges(self.entering.level).liquid.enthalpy
            subcooled = (liquid - self.entering.enthalpy) / self.medium.span
            yield Expectation(2 * subcooled)
            yield Expectation(subcooled + 1e-3, firm=True)

    def limits(self) -> Equations:
        fluid: Any = self.medium.fluid
        if isinstance(fluid, Fluid) and not self.medium.condenses:
            yield Limit("liquid_feed", -1.0, "is fed with a gas. Make it a compressor.")
            return
        stated = self._nodes[self.inlet].stated
        if self.medium.condenses and stated != "liquid":
            dense = self.entering.pressure >= fluid.critical_pressure
            if stated == "saturated":  # a margin that is always zero would hinder an optimiser
                dense = self.vapour_share < TRACE
            yield Limit(
                "liquid_feed",
                ca.if_else(dense, 1, TRACE - self.vapour_share),
                "is fed with vapour, at a quality of {quality:.3g}. Cool its feed more, or give "
                "the part ahead of it an outlet_quality of 0 or a subcooling.",
                {"quality": ca.fmin(self.vapour_share, 1)},
            )
        yield from super().limits()
        head = self.suction_head
        if self._labels is None:
            yield Output("npsh_available", head, "m", "Suction head above boiling", shown=True)
            yield from self.operating_point(shown=True)
        for name, curve in self._curves.items():
            yield Limit(
                f"{name}_curve_range",
                curve.margin(self._rated_flow),
                f"runs at {{flow:.4g}} m³/s at the speed of its {name}_curve, whose points span "
                f"{curve.flows[0]:.4g} to {curve.flows[-1]:.4g}, so the curve is extrapolated.",
                {"flow": self._rated_flow},
                fatal=False,
            )
        if self.npsh_required is None:
            yield Notice(
                "flashing",
                head + 1e-3,
                "has {available:.3g} m of suction head, so its feed flashes on the way in. Subcool "
                "the liquid more, or set the pump lower.",
                {"available": head},
            )
        else:
            yield Limit(
                "cavitation",
                head / self.npsh_required - 1,
                "cavitates: it has {available:.3g} m of suction head and needs {required:.3g} m. "
                "Subcool the condensate more, or set the pump lower.",
                {"available": head, "required": self.npsh_required},
            )
