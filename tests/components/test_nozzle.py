"""The real-fluid nozzle, against the greatest flux on CoolProp's isentrope in equilibrium."""

import math

import casadi as ca
import numpy as np
import pytest
from CoolProp import CoolProp
from scipy.optimize import brentq, minimize_scalar

from vanecycle.components.fluids import Estimate, named
from vanecycle.components.fluids.isentrope import LIGHT, OnePhase, gas_exponent
from vanecycle.components.gas_path.blade_row import BladeRow
from vanecycle.components.gas_path.flow import Passage, Restriction
from vanecycle.components.gas_path.leakage import Slit, SlitLaw
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.gas_path.volumes import Reservoir
from vanecycle.components.language import Component, Model, Output, connect
from vanecycle.components.state import State

FLUIDS = "CO2", "Water", "R245fa", "MM"


class Between(Component):
    def __init__(self, a, link, b):
        self.a, self.link, self.b = a, link, b
        connect(a.port, link.a)
        connect(link.b, b.port)


def greatest(flux, lowest):
    """Of a function of the throat's pressure ratio, which may have two peaks and a corner."""
    ratios = 1 - np.geomspace(1e-3, 1 - lowest, 40)
    values = [flux(ratio) for ratio in ratios]
    best = int(np.argmax(values))
    bounds = ratios[min(best + 1, 39)], ratios[max(best - 1, 0)]
    return max(values[best], -minimize_scalar(lambda r: -flux(r), bounds=bounds).fun)


def equilibrium_flux(state, back):
    """From a CoolProp state at rest, to the pressure ratio `back`."""
    pressure, enthalpy, entropy = state.p(), state.hmass(), state.smass()
    throat = CoolProp.AbstractState("HEOS", state.name())

    def flux(ratio):
        try:
            throat.update(CoolProp.PSmass_INPUTS, ratio * pressure, entropy)
        except ValueError:  # below the triple point, or at the critical one
            return 0.0
        return throat.rhomass() * math.sqrt(2 * max(enthalpy - throat.hmass(), 0))

    return greatest(flux, back)


def our_flux(name, density, temperature, back):
    return math.sqrt(named(name).isentrope(density, temperature).flux_squared(-math.log(back)))


def states(name, kind):
    state = CoolProp.AbstractState("HEOS", name)
    critical, density = state.T_critical(), state.rhomass_critical()
    if kind == "supercritical":
        for reduced in (1.005, 1.03, 1.1):
            for share in (0.5, 0.8, 1.0, 1.4, 1.9):
                state.update(CoolProp.DmassT_INPUTS, share * density, reduced * critical)
                yield state
        return
    for t in critical * np.array([0.8 if name == "CO2" else 0.6, 0.9, 0.98]):
        boiling = CoolProp.PropsSI("P", "T", t, "Q", 0, name)
        for value in (0, 0.01, 0.2, 0.6, 0.9, 0.99) if kind == "wet" else (1.01, 1.3, 4):
            if kind == "wet":
                state.update(CoolProp.QT_INPUTS, value, t)
            else:
                state.update(CoolProp.PT_INPUTS, value * boiling, t)
            yield state


@pytest.mark.parametrize("kind", ["wet", "subcooled", "supercritical"])
@pytest.mark.parametrize("name", FLUIDS)
def test_flux_is_within_3_percent_of_equilibrium_choked_or_not(name, kind):
    for state in states(name, kind):
        for back in (0.05, 0.85):
            ours = our_flux(name, state.rhomass(), state.T(), back)
            expected = equilibrium_flux(state, back)
            assert ours == pytest.approx(expected, rel=0.03), (state.p(), state.T(), state.Q())


@pytest.mark.parametrize("back", [0.3, 0.9])
@pytest.mark.parametrize(
    ("name", "pressure", "second", "value", "error"),
    [
        ("Air", 9e5, "T", 295.0, 0.002),
        ("CO2", 20e6, "T", 400.0, 0.01),
        ("CO2", 9e6, "T", 313.0, 0.03),
        ("R245fa", 3e6, "T", 420.0, 0.01),
        ("Water", 1e6, "Q", 0.01, 0.03),
        ("Water", 1e6, "Q", 0.9, 0.005),
        ("R245fa", 1e6, "Q", 0.9, 0.02),
    ],
)
def test_nozzle_passes_that_flux_either_way(name, pressure, second, value, error, back):
    fluid, given = named(name), {"temperature" if second == "T" else "quality": value}
    state = CoolProp.AbstractState("HEOS", name)
    state.update(CoolProp.PT_INPUTS if second == "T" else CoolProp.PQ_INPUTS, pressure, value)
    for sign in (1, -1):
        a, b = (Reservoir(fluid, ratio * pressure, **given) for ratio in (1, back)[::sign])
        flux = Model(Between(a, Restriction(real_nozzle, 1.0), b)).solve()["link.mass_flow"]
        assert sign * flux == pytest.approx(equilibrium_flux(state, back), rel=error)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_tiny_drop_between_wet_and_dry_steam_drives_bernoulli_s_flux(sign):
    water, pressure = named("Water"), 1e5
    wet, dry = Reservoir(water, pressure, quality=0.9), Reservoir(water, pressure, 380.0)
    model = Model(Between(wet, Restriction(real_nozzle, 1.0), dry))
    upstream = ("Q", 0.9) if sign > 0 else ("T", 380.0)
    density = CoolProp.PropsSI("D", "P", pressure, *upstream, "Water")
    for drop in (4.0, 8.0, 16.0, 100.0):
        flux = model.solve({"b.pressure": pressure - sign * drop})["link.mass_flow"]
        assert sign * flux == pytest.approx(math.sqrt(2 * density * drop), rel=0.01)


def test_a_short_slit_passes_the_flux_of_flashing_water():
    state = CoolProp.AbstractState("HEOS", "Water")
    state.update(CoolProp.PQ_INPUTS, 1e6, 0.01)
    a, b = (Reservoir(named("Water"), pressure, quality=0.01) for pressure in (1e6, 2e5))
    slit = Slit(SlitLaw(lambda density, temperature: 1.5e-5), Passage(1, height=1e-3, length=1e-5))
    flux = Model(Between(a, slit, b)).solve()["link.mass_flow"]
    assert flux == pytest.approx(equilibrium_flux(state, 0.2), rel=0.03)


class Stator(Component):
    def __init__(self, fluid, rest, back):
        self._rest, self.rest = rest, State(fluid, rest, averaged=True)
        self.row = BladeRow(self.rest, back, 2.0, math.radians(30), lambda throat, speed: 0)

    def equations(self):
        yield "density", self.rest.density, self._rest.density
        yield "temperature", self.rest.temperature, self._rest.temperature
        yield Output("flux", self.row.mass_flow)


@pytest.mark.parametrize("pressure, t", [(9e6, 313.0), (15e6, 315.0)])
def test_a_row_of_blades_chokes_on_the_same_flux(pressure, t):
    state = CoolProp.AbstractState("HEOS", "CO2")
    state.update(CoolProp.PT_INPUTS, pressure, t)
    stator = Stator(named("CO2"), Estimate(state.rhomass(), t), 0.3 * pressure)
    assert Model(stator).solve()["flux"] == pytest.approx(equilibrium_flux(state, 0.3), rel=0.03)


@pytest.mark.parametrize("quality", [0.001, 0.1, 0.9])
@pytest.mark.parametrize("t", [650.0, 1000.0])
def test_wet_mercury_passes_the_greatest_flux_of_its_own_equations(t, quality):
    mercury = named("Mercury")

    def wet(t, quality):
        _, liquid, vapour = mercury.saturation(t)
        density = 1 / (quality / vapour + (1 - quality) / liquid)
        return density, mercury.properties(density, t)

    density, rest = wet(t, quality)

    def flux(ratio):
        colder = mercury.saturation_temperature(ratio * rest.pressure)
        share = brentq(lambda x: wet(colder, x)[1].entropy - rest.entropy, 1e-9, 1)
        thinner, throat = wet(colder, share)
        return thinner * math.sqrt(2 * (rest.enthalpy - throat.enthalpy))

    assert our_flux("Mercury", density, t, 0.3) == pytest.approx(greatest(flux, 0.3), rel=0.03)


@pytest.mark.parametrize("name", FLUIDS)
def test_choked_flux_has_no_jump_and_a_finite_slope_across_the_dome_s_edges(name):
    fluid, density, t = named(name), ca.SX.sym("density"), ca.SX.sym("t")
    log = ca.log(fluid.isentrope(density, t).flux_squared(3.0)) / 2
    flux = ca.Function("flux", [density, t], [log, ca.gradient(log, ca.vertcat(density, t))])
    for reduced in (0.8, 0.9, 0.97, 0.995):
        boiling = reduced * fluid.critical_temperature
        for edge in fluid.saturation(boiling)[1:]:
            sides = [float(flux(edge * (1 + side), boiling)[0]) for side in (-1e-8, 1e-8)]
            assert sides[0] == pytest.approx(sides[1], abs=1e-4)
    temperatures = fluid.critical_temperature * np.linspace(0.9, 1.15, 4000)[None]
    for density in fluid.critical_density * np.array([0.2, 0.35, 0.5, 0.8, 1, 1.3, 1.7]):
        values, slopes = flux(density, temperatures)
        assert np.isfinite(slopes.full()).all()
        # A jump would not shrink with the step.
        steepest = np.abs(np.diff(values.full())).argmax()
        finer = np.linspace(*temperatures[0, steepest : steepest + 2], 200)[None]
        assert np.abs(np.diff(flux(density, finer)[0].full())).max() < 1e-3


@pytest.mark.parametrize("name", FLUIDS)
def test_a_light_dry_vapour_is_the_gas_that_the_shortcut_takes(name):
    fluid = named(name)
    for t in fluid.critical_temperature * np.array([0.75, 0.9, 0.99, 1.02]):
        density = min(fluid.saturation(t).vapour_density, LIGHT * fluid.critical_density)
        state = fluid.properties(density, t)
        exponent = gas_exponent(fluid, density, t, state.ideal_heat_capacity)
        gas = OnePhase.of_gas(state.pressure, density, exponent)
        for fall in (1e-4, 0.3, 5.0):
            general = float(fluid.isentrope(density, t).flux_squared(fall))
            assert general == pytest.approx(float(gas.flux_squared(fall)), rel=1e-9)
