import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle


def solved(name, changes):
    return vanecycle.load(name).set(changes).solve()


def test_an_expander_that_is_fed_wet_is_warned_of_unless_the_case_asks_for_it():
    no_state = {"boiler.outlet_temperature": None}
    result = solved("orc-simple", no_state | {"cycle.heat_input": "90 kW"})
    heat = result.outputs["heat_input"] + result.outputs["pump_power"]
    enthalpy = PropsSI("H", "P", 180e3, "Q", 0, "R245fa") + heat / 0.5
    quality = PropsSI("Q", "P", 980e3, "H", enthalpy, "R245fa")
    assert result.outputs["inlet_quality"] == pytest.approx(quality, rel=1e-5)
    assert [f"quality of {quality:.3g}" in text for text in result.warnings] == [True]
    assert not solved("orc-simple", no_state | {"boiler.outlet_quality": 0.6}).warnings


@pytest.mark.parametrize(("held", "warned"), [("inlet_quality", False), ("exhaust_quality", True)])
def test_a_fixed_quality_of_the_feed_asks_for_wet_feed(held, warned):
    changes = {"boiler.outlet_temperature": None, "cycle.heat_input": "90 kW"}
    result = solved(
        "orc-simple", changes | {"fixed": {held: 0.9}, "solver.free": ["cycle.heat_input"]}
    )
    assert result.outputs[held] == pytest.approx(0.9)
    assert any("is fed wet" in text for text in result.warnings) == warned


@pytest.mark.parametrize("held", ["lp.inlet_quality", "reheater.outlet_quality"])
def test_a_fixed_quality_excuses_only_the_expander_that_it_feeds(held):
    changes = {"boiler.outlet_temperature": None, "boiler.duty": "25 MW"}
    changes |= {"reheater.outlet_temperature": None, "reheater.duty": "1 MW"}
    asking = {"fixed": {held: 0.95}, "solver.free": ["reheater.duty"]}
    assert [text[:13] for text in solved("reheat", changes | asking).warnings] == ["hp is fed wet"]


def test_a_second_stage_that_takes_the_firsts_wet_exhaust_is_warned_of():
    result = solved("feed-heater", {"boiler.outlet_temperature": "600 K"})
    assert result.outputs["hp.inlet_quality"] == 1 > result.outputs["lp.inlet_quality"]
    assert [text.startswith("lp is fed wet") for text in result.warnings] == [True]


def test_a_generator_that_cannot_feed_the_pump_is_warned_of_though_the_net_power_is_positive():
    case = vanecycle.load("orc-simple").set({"generator.efficiency": 0.9, "load.power": "12 kW"})
    assert not case.solve().warnings
    shaft = case.solve().outputs["shaft_power"]
    result = case.set({"load.power": shaft - 100}).solve()
    assert result.outputs["net_power"] > 0
    assert ["generator makes 90 W" in text for text in result.warnings] == [True]
