"""The thesis's published figures, and the command that writes the validation page."""

from pathlib import Path

import pytest

import vanecycle
from vanecycle.cli import main
from vanecycle.studies.evidence.validation import Page, thesis

PAGE = Page(lambda name, changes: vanecycle.load(name).set(changes).problem)


def test_the_appendix_s_laws_give_the_published_torque():
    torque = thesis.with_laws(PAGE, thesis.Appendix, {}).solve().outputs["indicated_torque"]
    assert torque == pytest.approx(184.7, rel=0.01)  # Warmate 2018, §4.3
    assert torque == pytest.approx(185.87, rel=0.002)  # an independent march on exact volumes


def test_the_simple_friction_law_gives_the_thesis_s_torque():
    outputs = PAGE.load("thesis", thesis.FRICTION).solve().outputs
    friction = outputs["indicated_torque"] - outputs["shaft_torque"]
    assert friction == pytest.approx(11.035, rel=2e-4)  # his eqs. 18 to 22, tables 4 and 5


def test_a_starved_machine_loses_power_with_speed_and_a_fed_one_gains():
    power = thesis.power_map(PAGE)  # Warmate 2018, §4.4
    assert power.argmax() == power.size - 1
    assert 0 < power[0].argmax() < power.shape[1] - 1


def test_validate_writes_the_page_and_its_plots(tmp_path):
    assert main(["validate", "--only", "thesis", "--out", str(tmp_path)]) == 0
    assert "(validation/thesis-map.png)" in (tmp_path / "validation.md").read_text("utf-8")
    assert (tmp_path / "validation" / "thesis-map.png").read_bytes().startswith(b"\x89PNG")


def test_validate_leaves_a_user_s_own_page_alone(tmp_path):
    (tmp_path / "validation.md").write_text("My notes")
    assert main(["validate", "--only", "thesis", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "validation.md").read_text() == "My notes"


def test_figures_of_tables_that_are_not_shipped_are_kept_from_page_to_page(tmp_path):
    first = Page(PAGE.load, folder=tmp_path, measured=tmp_path)
    assert first.recorded("rig", lambda: {"error": 0.04}) == {"error": 0.04}
    assert Page(PAGE.load, folder=tmp_path).recorded("rig", pytest.fail) is None
    (tmp_path / "validation").mkdir()
    (tmp_path / "validation/rig.json").write_bytes(first.plots["validation/rig.json"])
    second = Page(PAGE.load, folder=tmp_path)
    assert second.recorded("rig", pytest.fail) == {"error": 0.04}
    assert second.plots == first.plots


@pytest.mark.slow
def test_kept_figures_of_the_bought_machines_are_those_of_this_model(tmp_path):
    (tmp_path / "validation").mkdir()
    kept = Path(__file__).parents[2] / "docs/validation/bought.json"
    (tmp_path / "validation/bought.json").write_bytes(kept.read_bytes())
    assert main(["validate", "--only", "bought", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert "Beyond the runs of a fit" in page and "The model has changed" not in page
