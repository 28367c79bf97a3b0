"""The example of a measured rig, against its runs and the examples and pages that it leans on."""

import tomllib

import pytest
from pytest import approx

import vanecycle
from vanecycle import examples
from vanecycle.studies.evidence.validation import rig


def written(name):
    return tomllib.loads(examples.locate(name).read_text("utf-8"))


def test_its_scroll_is_the_fitted_one_and_its_page_names_the_values_that_it_fits():
    case = written("korea-rig")
    assert case["machine"] == written("korea-scroll")["machine"]
    assert set(case["calibrate"]["parameters"]) == set(rig.FITTED)


@pytest.mark.slow
def test_condenser_pressure_rises_with_the_charge_as_measured():
    """Runs 16 and 23 of those that the example holds."""
    case, result = vanecycle.load("korea-rig").set({"source.temperature": 358.15}), None
    for charge, rpm, pressure in ((3.5, 361.83, 160.4e3), (7, 345.1, 199e3)):
        result = case.set({"receiver.charge": charge, "pump.speed": f"{rpm} rpm"}).solve(result)
        assert result.outputs["condenser.pressure"] == approx(pressure, 0.04)
        assert result.outputs["condenser.subcooling"] > 3
