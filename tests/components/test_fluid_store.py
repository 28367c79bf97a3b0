"""What is kept on disk for a fluid only saves time."""

import pytest
from CoolProp.CoolProp import PropsSI

from vanecycle.components.fluids import store
from vanecycle.components.fluids.helmholtz import HelmholtzFluid

STATE = 20.0, 400.0  # kg/m³ and K


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("VANECYCLE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_stored_equations_give_the_same_bits_and_each_fluid_its_own(monkeypatch):
    first = {name: HelmholtzFluid(name).properties(*STATE) for name in ("R245fa", "Nitrogen")}
    monkeypatch.setattr(HelmholtzFluid, "_complete", None)  # so they cannot be written again
    for name, state in first.items():
        assert HelmholtzFluid(name).properties(*STATE) == state
        assert state.pressure == pytest.approx(PropsSI("P", "D", STATE[0], "T", STATE[1], name))


def test_equations_from_other_source_code_are_not_used(folder, monkeypatch):
    HelmholtzFluid("Nitrogen").saturation(80.0)
    monkeypatch.setattr(store, "_SOURCE", "another release")
    HelmholtzFluid("Nitrogen").saturation(80.0)
    assert len(list(folder.glob("equations-*"))) == 2


def test_damaged_equations_are_written_again(folder):
    state = HelmholtzFluid("Nitrogen").properties(*STATE)
    for path in folder.glob("equations-*"):
        path.write_bytes(path.read_bytes()[:100])
    assert HelmholtzFluid("Nitrogen").properties(*STATE) == state
