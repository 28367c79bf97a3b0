"""A warm start may close every balance on a state that does not exist. It must not pass."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle
from vanecycle import modelling as vm
from vanecycle.components.second_law import second_law


def by_hand(fluid, high, hottest, low, pump=0.6, expander=0.7):
    """The efficiency, and the pump's work, of a plain Rankine cycle."""
    h1, s1 = (PropsSI(key, "P", low, "Q", 0, fluid) for key in "HS")
    h3, s3 = (PropsSI(key, "P", high, "T", hottest, fluid) for key in "HS")
    pumped = (PropsSI("H", "P", high, "S", s1, fluid) - h1) / pump
    expanded = expander * (h3 - PropsSI("H", "P", low, "S", s3, fluid))
    return (expanded - pumped) / (h3 - h1 - pumped), pumped


@pytest.mark.parametrize(
    ("fluid", "highs", "hottests", "lows"),
    [
        ("CO2", (12e6, 20e6), (500, 700), (3e6, 7.2e6)),
        ("R245fa", (1e6, 3e6), (425, 435), (2e4, 9e5)),
        ("Water", (2e6, 15e6), (650, 850), (2e3, 1.5e6)),
    ],
)
def test_each_warm_step_ends_on_the_cycle_that_coolprop_gives(fluid, highs, hottests, lows):
    case, last = vanecycle.load("orc-simple"), None
    for high, hottest, low in np.random.default_rng(0).uniform(
        *zip(highs, hottests, lows, strict=True), (30, 3)
    ):
        values = {"boiler.pressure": high, "boiler.outlet_temperature": hottest}
        last = case.set({"fluid": fluid, "condenser.pressure": low, **values}).solve(last)
        efficiency, work = by_hand(fluid, high, hottest, low)
        assert last.outputs["thermal_efficiency"] == pytest.approx(efficiency, 1e-5)
        assert last.outputs["pump_power"] == pytest.approx(last.outputs["mass_flow"] * work, 1e-4)


def test_an_export_does_not_pump_vapour_after_a_long_step():
    model = vanecycle.load("orc-simple").export(["pump_power"], ["condenser.pressure"])
    model([780e3])
    assert model([56e3])[0] == pytest.approx(549.26, abs=0.01)


def test_a_users_reservoir_changes_phase_between_warm_solves():
    model, last = vm.Model(vm.Reservoir(vm.fluid("Water"), 1e5, 300.0)), None
    for temperature in (300.0, 380.0, 365.0, 500.0, 280.0):
        last = model.solve({"temperature": temperature}, start=last)
        density = PropsSI("D", "P", 1e5, "T", temperature, "Water")
        assert last["state.density"] == pytest.approx(density, 1e-7)
        assert not last.warnings


class Held(vm.Component):
    def __init__(self, density, temperature, **phase):
        self.state = vm.State(vm.fluid("R245fa"), **phase)
        self._held = density, temperature

    def equations(self):
        yield "density", self.state.density, self._held[0]
        yield "temperature", self.state.temperature, self._held[1]


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(
    ("density", "phase"),
    [(113.0, {"single_phase": True}), (600.0, {"single_phase": True}), (3.0, {"phase": "liquid"})],
)
def test_a_state_off_its_phase_is_refused_even_from_cold(density, phase, strict):
    with pytest.raises(vanecycle.SolveError, match="state is not in the phase"):
        vm.Model(Held(density, 300.0, **phase)).solve(strict=strict)


def test_a_supersaturated_vapour_that_was_asked_for_gets_a_warning():
    density = 1.05 * PropsSI("D", "T", 300, "Q", 1, "R245fa")
    solution = vm.Model(Held(density, 300.0, single_phase=True)).solve()
    assert "state is metastable" in solution.warnings[0]
    assert not any("phase" in name or "equilibrium" in name for name in solution.margins)


def test_of_two_roots_a_warm_start_gets_the_one_that_keeps_the_second_law():
    class Either(vm.Component):
        def __init__(self):
            self.made = vm.Variable("W/K", guess=1.0)

        def equations(self):
            yield "balance", self.made**2, 4
            yield second_law(self.made, 1e-6)

    assert vm.Model(Either()).solve(start={"made": -3.0})["made"] == pytest.approx(2)


def enthalpy_fall(result, fluid):
    solution = result.outcome.solution
    supply = PropsSI(
        "H", "P", solution["supply.pressure"], "T", solution["supply.temperature"], fluid
    )
    leaving = result.outputs["exhaust_temperature"]
    return supply - PropsSI("H", "P", solution["exhaust.pressure"], "T", leaving, fluid)


def test_heat_that_a_piston_pushes_back_is_reported_and_closes_the_balance():
    case = vanecycle.load("piston-nitrogen")
    assert not case.solve().warnings
    result = case.set({"machine.outlet.end": "270 deg"}).solve()
    outputs = result.outputs
    assert outputs["heat_to_supply"] == pytest.approx(148, abs=0.5)
    given_up = outputs["mass_flow"] * enthalpy_fall(result, "Nitrogen")
    assert given_up == pytest.approx(outputs["shaft_power"] + outputs["heat_to_supply"], 1e-6)
    assert "heat_to_supply" in result.warnings[0]
    assert "machine.backflow" not in result.outcome.solution.cautions  # no optimiser keeps it


def test_a_machine_that_pumps_backwards_accounts_for_its_energy_too():
    ports = {"inlet": ("200 deg", "350 deg"), "outlet": ("10 deg", "170 deg")}
    case = vanecycle.load("piston-nitrogen").set(
        {"supply.pressure": "2 bar", "exhaust.pressure": "1.5 bar"}
        | {f"machine.{port}.start": start for port, (start, _) in ports.items()}
        | {f"machine.{port}.end": end for port, (_, end) in ports.items()}
    )
    result = case.solve()
    outputs = result.outputs
    assert outputs["mass_flow"] < 0
    spent = outputs["shaft_power"] + outputs["heat_to_supply"] + outputs["heat_to_exhaust"]
    given_up = outputs["mass_flow"] * enthalpy_fall(result, "Nitrogen")
    assert given_up == pytest.approx(spent, abs=1e-6 * abs(outputs["shaft_power"]))
