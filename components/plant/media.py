"""What a plant needs of the fluid in a circuit: its states by pressure and enthalpy."""

import functools
import hashlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import casadi as ca

from vanecycle.components.fluids import Estimate, Fluid, Incompressible
from vanecycle.components.fluids.store import stored_function
from vanecycle.components.fluids.symbolic import clip
from vanecycle.components.language import Expr

DOME_TOP = 0.9995  # of the critical pressure; above it, the dome's edges are held where they are
_SOURCE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()  # its functions are cached


class Flash(NamedTuple):
    """The state at a pressure and an enthalpy."""

    temperature: Expr
    entropy: Expr
    density: Expr


class Saturated(NamedTuple):
    """Saturated liquid at its bubble point, or saturated vapour at its dew point."""

    enthalpy: Expr
    temperature: Expr
    entropy: Expr
    density: Expr


class Edges(NamedTuple):
    """Both edges of the dome at one pressure."""

    liquid: Saturated
    vapour: Saturated

    def quality(self, enthalpy: Expr) -> Expr:
        """By the lever rule: below 0 for a subcooled liquid, above 1 for a superheated vapour."""
        return (enthalpy - self.liquid.enthalpy) / (self.vapour.enthalpy - self.liquid.enthalpy)

    def mixture(self, quality: Expr) -> Saturated:
        liquid, vapour = self
        values = (low + quality * (high - low) for low, high in zip(liquid, vapour, strict=True))
        volume = (1 - quality) / liquid.density + quality / vapour.density
        return Saturated(*values)._replace(density=1 / volume)


def boiling_point(fluid: Fluid, pressure: Expr, vapour: bool) -> Estimate:
    """The dew point or the bubble point, at most just under the dome's top."""
    assert fluid.critical_pressure is not None
    pressure = ca.fmin(pressure, DOME_TOP * fluid.critical_pressure)
    if vapour or not fluid.has_glide:
        temperature = fluid.saturation_temperature(pressure)
    else:
        temperature = fluid.bubble_temperature(pressure)
    return Estimate(fluid.saturation(temperature)[2 if vapour else 1], temperature)


def edges_at(fluid: Fluid, pressure: Expr) -> Edges:
    assert fluid.critical_pressure is not None
    held, found = ca.fmin(pressure, DOME_TOP * fluid.critical_pressure), []
    for vapour in (False, True):
        density, temperature = boiling_point(fluid, pressure, vapour)
        state = fluid.single_phase(density, temperature)
        # A liquid's own pressure is far less precise than its density.
        found.append(Saturated(state.energy + held / density, temperature, state.entropy, density))
    values = iter(ca.cse([ca.SX(value) for edge in found for value in edge]))
    return Edges(*(Saturated(*(next(values) for _ in Saturated._fields)) for _ in found))


class Medium:
    """A fluid, with its usual sizes, and its estimates as functions that are called, not copied.

    `capacity` is a usual heat capacity, and `span` a large change of enthalpy.
    """

    def __init__(self, fluid: Fluid | Incompressible) -> None:
        self.fluid, self.name = fluid, fluid.name
        self.condenses = isinstance(fluid, Fluid) and fluid.critical_pressure is not None
        self.pressures = 1.0, 1e9  # that a start may try
        if isinstance(fluid, Incompressible):
            middle = (fluid.minimum_temperature + fluid.maximum_temperature) / 2
            self.capacity = float(fluid.heat_capacity(middle))
            self.span = 100 * self.capacity
        elif fluid.critical_pressure is None or fluid.critical_temperature is None:
            capacity = fluid.cp  # type: ignore[attr-defined]
            self.capacity = float(getattr(capacity, "value", capacity))
            self.span = 200 * self.capacity
        else:
            self._size_up(fluid, fluid.critical_pressure, fluid.critical_temperature)

    def _size_up(self, fluid: Fluid, pressure: float, critical: float) -> None:
        boiling = max(0.7 * critical, fluid.minimum_temperature)
        _, *densities = fluid.saturation(boiling)
        liquid, vapour = (fluid.single_phase(density, boiling) for density in densities)
        self.capacity = float(vapour.ideal_heat_capacity)
        self.span = max(vapour.enthalpy - liquid.enthalpy, 200 * self.capacity)
        triple = fluid.saturation(fluid.minimum_temperature)
        self.pressures = min(0.3 * triple.pressure, 100.0), max(20 * pressure, 1e8)
        coldest = fluid.single_phase(triple.liquid_density, fluid.minimum_temperature)
        hottest = fluid.single_phase(1e-3, max(1.5 * fluid.maximum_temperature, 1500.0))
        self._enthalpies = coldest.energy - 5 * self.capacity, hottest.enthalpy

    def estimate(self, pressure: Expr, enthalpy: Expr) -> Estimate:
        """A start for the state. In an incompressible liquid only its temperature counts."""
        if isinstance(self.fluid, Fluid) and not self.condenses:
            return self.fluid.estimate_ph(pressure, enthalpy)
        return Estimate(*ca.vertsplit(self._called("estimate", self._estimate)(pressure, enthalpy)))

    def _estimate(self, pressure: Expr, enthalpy: Expr) -> list[Expr]:
        fluid = self.fluid
        if isinstance(fluid, Fluid):
            return list(fluid.estimate_ph(pressure, clip(enthalpy, *self._enthalpies)))
        temperature = (fluid.minimum_temperature + fluid.maximum_temperature) / 2
        for _ in range(6):
            excess = fluid.enthalpy(pressure, temperature) - enthalpy
            temperature = ca.fmax(temperature - excess / fluid.heat_capacity(temperature), 1)
        return [fluid.density(temperature), temperature]

    def enthalpy(self, pressure: Expr, temperature: Expr) -> Expr:
        """Of the single phase in equilibrium, by a fixed number of Newton's steps."""
        fluid = self.fluid
        if isinstance(fluid, Incompressible):
            return fluid.enthalpy(pressure, temperature)
        held = ca.fmax(temperature, fluid.minimum_temperature)
        density = fluid.estimate_pt(pressure, held).density
        return fluid.single_phase(density, held).energy + pressure / density

    def first_enthalpy(self, pressure: Expr, temperature: Expr) -> Expr:
        """The same, as a call that is never differentiated."""
        if isinstance(self.fluid, Fluid) and not self.condenses:
            return self.enthalpy(pressure, temperature)
        return self._called("enthalpy", lambda *at: [self.enthalpy(*at)])(pressure, temperature)

    @functools.cached_property
    def flash_function(self) -> ca.Function:
        """From pressure and enthalpy to a `Flash`, then its slopes by the first, and the second."""
        return self._called("flash", self._flash)

    def _flash(self, pressure: Expr, enthalpy: Expr) -> list[Expr]:
        fluid, found = self.fluid, ca.vcat(self._estimate(pressure, enthalpy))
        density, temperature = ca.vertsplit(unknowns := ca.SX.sym("state", 2))
        if isinstance(fluid, Incompressible):
            cp, entropy = fluid.heat_capacity(temperature), fluid.entropy(pressure, temperature)
            values = [temperature, entropy, density, -1 / (density * cp)]
            values += [-1 / (density * temperature), 0, 1 / cp, 1 / temperature, 0]
            return ca.vertsplit(ca.substitute(ca.vcat(values), unknowns, found))
        state = fluid.properties(density, temperature)
        values = ca.vertcat(temperature, state.entropy, density)
        given = ca.jacobian(ca.vertcat(state.pressure, state.enthalpy), unknowns)
        slopes = ca.jacobian(values, unknowns) @ ca.inv(given)
        # Beyond the fluid's range the temperature goes on in a line, so that a start finds back.
        beyond = enthalpy - clip(enthalpy, *self._enthalpies)
        values += slopes[:, 1] * beyond * ca.DM([1, 1, 0])
        return ca.vertsplit(ca.substitute(ca.vertcat(values, ca.vec(slopes)), unknowns, found))

    @functools.cached_property
    def edges_function(self) -> ca.Function:
        """From the pressure to the `Edges` in a row, then their slopes."""
        return self._called("edges", self._edges)

    def _edges(self, pressure: Expr, _: Expr) -> list[Expr]:
        assert isinstance(self.fluid, Fluid)
        values = ca.vcat([value for edge in edges_at(self.fluid, pressure) for value in edge])
        return ca.vertsplit(ca.vertcat(values, ca.jacobian(values, pressure), 0 * values))

    def _called(self, name: str, method: Callable[..., list[Expr]]) -> ca.Function:
        def trace() -> ca.Function:
            inputs = [ca.SX.sym("first"), ca.SX.sym("second")]
            outputs = ca.cse(ca.densify(ca.SX(ca.vcat(method(*inputs)))))
            return ca.Function(name, inputs, [outputs], {"never_inline": True})

        functions = vars(self).setdefault("_functions", {})
        if name not in functions:
            key = getattr(self.fluid, "trace_key", None)
            functions[name] = stored_function(f"{key} {_SOURCE} {name}", trace) if key else trace()
        return functions[name]

    def usual_pressure(self, temperature: Expr) -> Expr:
        """That at which it boils near this temperature, well inside its dome."""
        fluid: Any = self.fluid
        low = max(0.42 * fluid.critical_temperature, 1.05 * fluid.minimum_temperature)
        return fluid.saturation(clip(temperature, low, 0.93 * fluid.critical_temperature)).pressure

    @property
    def log_pressures(self) -> tuple[float, float]:
        return math.log(self.pressures[0]), math.log(self.pressures[1])


def medium_of(fluid: Fluid | Incompressible) -> Medium:
    """The one medium of this fluid."""
    if "_medium" not in vars(fluid):
        vars(fluid)["_medium"] = Medium(fluid)
    return vars(fluid)["_medium"]
