import subprocess
import sys

import pytest
from CoolProp.CoolProp import FluidsList, PropsSI

from vanecycle.components.fluids import IdealGas, incompressible, named
from vanecycle.solvers.errors import InputError
from vanecycle.systems.fluid import IdealGasSection, check_fluid, check_vapour

KEYS = "supply.pressure", "supply.temperature", "supply.quality"


def test_a_name_finds_the_fluid_that_was_meant(monkeypatch):
    monkeypatch.setattr("vanecycle.components.fluids.names._load", str)  # and fits none of them
    meant = {"R-245FA": "R245fa", "steam": "Water", "CO₂": "CarbonDioxide", "Hg": "Mercury"}
    for name, fluid in (meant | {name.upper(): name for name in FluidsList()}).items():
        assert named.__wrapped__(name) == fluid


@pytest.mark.parametrize(
    "name, remedy",
    [
        ("R1234ze", r"\(E\) or R1234ze\(Z\)"),
        ("R32&R125", "R410A"),
        ("R32[0.5]&R125[0.5]", "R410A"),
        ("Tolune", "nearest: Toluene"),
    ],
)
def test_a_name_that_is_no_one_fluid_is_refused_with_a_remedy(name, remedy):
    with pytest.raises(InputError, match=remedy) as caught:
        check_fluid(name)
    assert caught.value.key == "fluid"


def test_an_ideal_gas_needs_a_positive_gas_constant():
    with pytest.raises(InputError, match="fluid.cp must be above"):
        check_fluid(IdealGasSection(cp=700.0, cv=1000.0))


@pytest.mark.parametrize(
    "name, pressure, t, message",
    [
        ("R245fa", 980e3, 350, r"boiling point of R245fa at 980 kPa \(362.0 K\)"),
        ("R22", 584109, 278.15, "saturation line.*supply.quality"),
        ("R407C", 1e6, 295, "saturation line"),
        ("CO2", 1e7, 290, "critical temperature"),
    ],
)
def test_a_supply_that_is_not_vapour_is_refused(name, pressure, t, message):
    with pytest.raises(InputError, match=message):
        check_vapour(named(name), pressure, t, *KEYS)


def test_a_state_beyond_the_data_is_warned_of_with_the_limit():
    assert check_vapour(named("R245fa"), 1e6, 400, *KEYS) == []
    assert "440 K" in check_vapour(named("R245fa"), 1e6, 500, *KEYS)[0]
    assert "1050 K" in check_vapour(named("Hg"), 12e6, 1200, *KEYS)[0]


def test_a_second_process_does_not_import_coolprop():
    use = "named('R245fa').transport(), incompressible('T66')"
    named("R245fa").transport(), incompressible("T66")
    script = f"import sys; from vanecycle.components.fluids import *; {use}; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "casadi" in modules and "CoolProp" not in modules


@pytest.mark.parametrize(
    "name, pressure, t",
    [
        ("Air", 1e6, 295),
        ("Air", 1e5, 150),
        ("Water", 1e6, 460),
        ("R245fa", 1.2e6, 380),
        ("R134a", 2e6, 350),
        ("CO2", 9.3e6, 740),
        ("Toluene", 1e5, 420),
    ],
)
def test_transport_is_within_3_percent_of_coolprop(name, pressure, t):
    transport = named(name).transport()
    density, *expected = PropsSI(["D", "V", "L"], "P", pressure, "T", t, name)
    ours = transport.viscosity(density, t), transport.conductivity(density, t)
    assert ours == pytest.approx(expected, rel=0.03)
    assert transport.warnings(density, t) == []


def test_wet_steam_has_the_transport_properties_of_its_phases():
    transport = named("Water").transport()
    vapour = transport.viscosity(50, 450), transport.conductivity(50, 450)
    liquid = transport.liquid_viscosity(450), transport.liquid_conductivity(450)
    for quality, ours in enumerate([liquid, vapour]):
        expected = PropsSI(["V", "L"], "Q", quality, "T", 450, "Water")
        assert ours == pytest.approx(tuple(expected), rel=0.03)


def test_transport_warns_at_the_critical_point_and_beyond_its_fit():
    transport = named("CO2").transport()
    assert "conductivity" in transport.warnings(467, 305)[-1]
    assert "extrapolated" in transport.warnings(1, 1500)[0]


def test_an_ideal_gas_asks_for_its_own_transport_properties_and_offers_no_other_gas_s():
    with pytest.raises(InputError, match=r"\[transport\] viscosity") as caught:
        IdealGas(5193.0, 3116.0).transport()
    assert not any(letter.isdigit() for letter in str(caught.value))


@pytest.mark.parametrize(
    "name, theirs, t",
    [("Therminol 66", "T66", 500), ("INCOMP::Water", "Water", 330), ("meg-30%", "MEG-30%", 270)],
)
def test_incompressible_liquids_match_coolprop(name, theirs, t):
    liquid = incompressible(name)
    ours = liquid.enthalpy(5e5, t), liquid.entropy(5e5, t), liquid.density(t)
    expected = [PropsSI(key, "P", 5e5, "T", t, f"INCOMP::{theirs}") for key in "HSD"]
    assert ours == pytest.approx(expected, rel=1e-8)
    cp = PropsSI("C", "P", 5e5, "T", t, f"INCOMP::{theirs}")
    assert liquid.heat_capacity(t) == pytest.approx(cp, rel=1e-8)


def test_real_fluids_are_not_incompressible_and_solutions_need_a_concentration():
    assert incompressible("Water") is None and incompressible("R245fa") is None
    with pytest.raises(InputError, match="concentration from 0% to 60%"):
        incompressible("MEG")
