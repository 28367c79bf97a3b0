"""Leaving the dome out of a dry chamber's equations changes nothing but the time."""

import casadi as ca
import numpy as np
import pytest

import vanecycle
from vanecycle.components.fluids import named
from vanecycle.components.gas_path.volumes import Vessel


@pytest.mark.parametrize("name", ["R245fa", "Water", "Air", "CarbonDioxide", "Mercury"])
def test_the_shortcut_is_exact_wherever_its_condition_holds(name):
    fluid = named(name)
    state = Vessel(fluid, 1.0)
    values = ca.vertcat(state.pressure, state.energy, state.entropy, state.quality)
    values = ca.vertcat(values, state.sound_speed, state.heat_capacity)
    inputs = [state.log_density, state.log_temperature, state.dry.taken]
    evaluate = ca.Function("state", inputs, [values, state.dry.condition])
    for temperature in np.array([0.7, 0.9, 0.999, 1.001, 1.2]) * fluid.critical_temperature:
        dew = fluid.saturation(temperature).vapour_density
        for share in (0.01, 0.999, 1.001, 1.5):
            point = np.log([share * dew, temperature])
            (general, holds), (quick, _) = evaluate(*point, 0), evaluate(*point, 1)
            assert bool(holds) == (share < 1 or temperature > fluid.critical_temperature)
            if holds:
                assert quick.full() == pytest.approx(general.full(), rel=1e-12)


@pytest.mark.parametrize(("name", "wet"), [("piston-r245fa", False), ("piston-wet-steam", True)])
def test_only_a_solution_that_is_dry_throughout_takes_it(name, wet):
    solution = vanecycle.load(name).problem.solve().solution
    ((model, profile),) = solution.solver.periodic.model.along(solution.periodic.profiles)
    varying, shared = profile.arguments
    flooded = varying[0].copy()
    flooded[-1, 0] += 4  # at one node, 55 times as dense
    general = model.terms((flooded, *varying[1:]), shared)
    assert (model.terms(varying, shared) is general) == wet
    assert model.values(varying, shared) == pytest.approx(general.values(varying, shared))
