"""CoolProp is the reference for every fluid that it has."""

import casadi as ca
import numpy as np
import pytest
from CoolProp import CoolProp

from vanecycle.components.fluids import IdealGas, named

ALL = sorted(CoolProp.FluidsList())
COMMON = ["Water", "R245fa", "CO2", "Air", "R407C", "MM", "Mercury"]
# Fitting a fluid's saturation curves takes a second or two, so the quick run has only these.
QUICK = {*COMMON, "CarbonDioxide", "Nitrogen", "R134a", "Methanol", "Helium"}


def each_of(names):
    marked = [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in names]
    return pytest.mark.parametrize("name", marked)


def numeric(method):
    """A method of two arguments, for whole arrays."""
    x = ca.SX.sym("x", 2)
    function = ca.Function("f", [x], [ca.vertcat(*method(x[0], x[1]))])
    return lambda first, second: np.array(function(np.array([first, second])))


def single_phase_states(fluid, count):
    """Liquid, vapour and supercritical states, as CoolProp's own."""
    state, random = CoolProp.AbstractState("HEOS", fluid.name), np.random.default_rng(1)
    critical = fluid.critical_temperature
    for _ in range(count):
        t = random.uniform(max(fluid.minimum_temperature, 0.45 * critical), 0.99 * critical)
        _, liquid, vapour = fluid.saturation(t)
        hot = random.uniform(1.001, 1.3) * critical
        dense = state.rhomass_critical() * random.uniform(0.01, 2)
        for pair in (1.01 * liquid, t), (random.uniform(0.01, 0.99) * vapour, t), (dense, hot):
            state.update(CoolProp.DmassT_INPUTS, *pair)
            yield state


@each_of(ALL)
def test_single_phase_states_match_coolprop(name):
    fluid = named(name)
    energy = fluid.gas_constant * fluid.critical_temperature
    for state in single_phase_states(fluid, 4):
        ours = fluid.properties(state.rhomass(), state.T())
        assert ours.pressure == pytest.approx(state.p(), rel=1e-8)
        assert ours.energy == pytest.approx(state.umass(), abs=1e-9 * energy)
        assert ours.enthalpy == pytest.approx(state.hmass(), abs=1e-9 * energy)
        assert ours.entropy == pytest.approx(state.smass(), abs=1e-9 * fluid.gas_constant)
        assert ours.sound_speed == pytest.approx(state.speed_sound(), rel=1e-8)
        assert ours.heat_capacity == pytest.approx(state.cpmass(), rel=1e-8)
        assert ours.ideal_heat_capacity == pytest.approx(state.cp0mass(), rel=1e-8)


@each_of(ALL)
def test_wet_states_match_coolprop(name):
    fluid, state = named(name), CoolProp.AbstractState("HEOS", name)
    critical = fluid.critical_temperature
    for t in np.linspace(state.Tmin(), (0.97 if fluid.has_glide else 0.998) * critical, 12):
        for quality in (1,) if fluid.has_glide else (0.02, 0.9):
            state.update(CoolProp.QT_INPUTS, quality, t)
            # CoolProp's pressure is noisy below 1 Pa, and its cold glycol is not in equilibrium.
            if state.p() < (100 if name == "PropyleneGlycol" else 1):
                continue
            ours = fluid.properties(state.rhomass(), t)
            assert ours.pressure == pytest.approx(state.p(), rel=1e-6)
            assert ours.quality == pytest.approx(quality, abs=1e-6)
            scale = 1e-6 * fluid.gas_constant
            assert ours.enthalpy == pytest.approx(state.hmass(), rel=1e-6, abs=scale * critical)
            assert ours.entropy == pytest.approx(state.smass(), rel=1e-6, abs=scale)


@pytest.mark.parametrize("name", COMMON)
def test_properties_are_continuous_across_the_dew_and_bubble_lines(name):
    fluid = named(name)
    for t in np.array([0.75, 0.85, 0.95]) * fluid.critical_temperature:
        for edge in fluid.saturation(t)[1:]:
            below, above = (fluid.properties(edge * (1 + side), t) for side in (-1e-12, 1e-12))
            assert above.pressure == pytest.approx(below.pressure, rel=1e-5)
            assert above.energy == pytest.approx(below.energy, abs=1e-6 * fluid.gas_constant * t)
            assert above.entropy == pytest.approx(below.entropy, abs=1e-6 * fluid.gas_constant)


@pytest.mark.parametrize("name", [*COMMON, "Methanol", "Helium"])
def test_values_and_slopes_are_finite_far_outside_the_range(name):
    fluid, x = named(name), ca.SX.sym("x", 2)
    values = ca.vertcat(*fluid.properties(x[0], x[1]))
    function = ca.Function("f", [x], [values, ca.jacobian(values, x), ca.gradient(values[2], x)])
    middle = fluid.saturation(fluid.critical_temperature).vapour_density
    for density in [*middle * np.array([1e-12, 1e-3, 0.5, 1, 2, 5]), 322.0]:
        for t in fluid.critical_temperature * np.array([0.05, 0.3, 0.9, 1, 1.5, 20]):
            assert all(np.isfinite(part.full()).all() for part in function([density, t]))


@pytest.mark.parametrize("name", COMMON)
def test_vapour_and_wet_states_stay_stable_beyond_the_range(name):
    fluid, x = named(name), ca.SX.sym("x", 2)
    state = fluid.properties(x[0], x[1])
    slopes = ca.Function("f", [x], [ca.jacobian(ca.vertcat(state.pressure, state.energy), x)])
    for t in np.geomspace(0.6 * fluid.minimum_temperature, 1.5 * fluid.maximum_temperature, 25):
        for density in 1e-3, 1, 100:
            (stiffness, _), (_, cv) = slopes([density, t]).full()
            assert stiffness >= 0 and cv > 0


@pytest.mark.parametrize("name", COMMON)
def test_saturation_temperature_inverts_the_vapour_pressure(name):
    fluid = named(name)
    for t in np.linspace(0.9 * fluid.minimum_temperature, 0.99 * fluid.critical_temperature, 20):
        pressure = fluid.saturation(t).pressure
        assert fluid.saturation_temperature(pressure) == pytest.approx(t, rel=1e-13)


def test_a_blend_starts_to_boil_at_coolprops_bubble_point():
    expected = CoolProp.PropsSI("T", "P", 1e6, "Q", 0, "R407C")
    assert named("R407C").bubble_temperature(1e6) == pytest.approx(expected, rel=1e-8)


def newton_misses(name, count):
    """For each estimate, the states that Newton's method with limited steps does not find."""
    fluid, random = named(name), np.random.default_rng(2)
    critical = fluid.critical_temperature
    coldest = max(fluid.minimum_temperature, 0.4 * critical)
    top = 1050 if name == "Mercury" else (0.98 if fluid.has_glide else 0.999) * critical
    t = random.uniform(coldest, top, count)
    _, liquid, vapour = numeric(lambda t, _: fluid.saturation(t))(t, t)
    share = random.uniform(0.001, 0.999, count)
    hot = critical * (1.002 + share[::-1] ** 3 * (2 if name == "CO2" else 0.4))
    middle = 50 if name == "Mercury" else fluid.saturation(critical).vapour_density
    wet = 1 / (share / vapour + (1 - share) / liquid)
    densities = [wet, liquid * (1 + 0.02 * share**2), vapour * share**2, 2 * middle * share**2]
    states = np.array([np.concatenate(densities), np.concatenate([t, t, t, hot])])

    x = ca.SX.sym("x", 2)
    state, misses = fluid.properties(*ca.vertsplit(ca.exp(x))), {}
    for key, second in ("pt", ca.exp(x[1])), ("ph", state.enthalpy), ("ps", state.entropy):
        pair, target = ca.vertcat(state.pressure, second), ca.SX.sym("target", 2)
        step = -ca.solve(ca.jacobian(pair, x), pair - target)
        newton = ca.Function("newton", [x, target], [x + step / ca.fmax(1, 3 * ca.norm_inf(step))])
        truth = np.log(states[:, count:] if key == "pt" else states)
        targets = ca.Function("pair", [x], [pair])(truth).full()
        guess = np.log(numeric(getattr(fluid, f"estimate_{key}"))(*targets))
        for _ in range(8):
            guess = newton(guess, targets).full()
        misses[key] = np.exp(truth[:, ~(abs(guess - truth).max(axis=0) < 1e-6)]).T.tolist()
    return misses


@each_of(dict.fromkeys([*COMMON, *ALL[::6]]))
def test_newton_converges_from_the_estimates(name):
    assert newton_misses(name, 25) == {"pt": [], "ph": [], "ps": []}


@pytest.mark.parametrize("pressure", [7.5e6, 8e6, 9e6, 10e6])
def test_the_estimates_hold_just_above_the_critical_point(pressure):
    """A nozzle's small drop in enthalpy is the difference of two of them."""
    fluid = named("CO2")
    for temperature in range(305, 345, 3):
        density = CoolProp.PropsSI("D", "P", pressure, "T", temperature, "CO2")
        state, truth = fluid.properties(density, temperature), (density, temperature)
        assert fluid.estimate_ps(pressure, state.entropy) == pytest.approx(truth, rel=1e-3)
        assert fluid.estimate_ph(pressure, state.enthalpy) == pytest.approx(truth, rel=1e-3)


def test_an_ideal_gas_expands_along_its_adiabat():
    gas = IdealGas(1005.0, 718.0)
    start = gas.properties(*gas.estimate_pt(8e5, 400.0))
    end = gas.estimate_ps(1e5, start.entropy)
    assert end.temperature == pytest.approx(400 * 8 ** (-287 / 1005))
    assert gas.estimate_ph(8e5, start.enthalpy) == pytest.approx((8e5 / 287 / 400, 400))
