"""Intervals that stay possible, temperatures in kelvin, priors, and the bands of predictions."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import vanecycle
from vanecycle.modelling import Component, Output, Parameter

X = np.linspace(0, 5, 8)
NOISE = np.random.default_rng(0).normal(0, 0.3, X.size)
TINY = {"y": 1e-6}  # so that every reading weighs alike


class Line(Component):
    def __init__(self):
        self.x, self.offset = Parameter(0.0), Parameter(1.0)
        self.slope, self.twin = Parameter(1.0), Parameter(0.0)

    def equations(self):
        yield Output("y", self.offset + (self.slope + self.twin) * self.x)
        yield Output("warmth", 300 + 100 * self.offset, "K")
        yield Output("double", 2 * self.x)


@pytest.fixture(scope="module")
def line():
    return vanecycle.Case.from_component(Line())


@pytest.fixture(scope="module")
def fit(line):
    return line.calibrate({"x": X, "y": 2 + 3 * X + NOISE}, ["offset", "slope"], uncertainty=TINY)


def textbook_band(at):
    """The half-width of the prediction interval of a straight line."""
    residuals = NOISE - np.polyval(np.polyfit(X, NOISE, 1), X)
    leverage = 1 / X.size + (at - X.mean()) ** 2 / np.sum((X - X.mean()) ** 2)
    return stats.t.ppf(0.975, 6) * np.sqrt(residuals @ residuals / 6 * (1 + leverage))


def test_band_is_the_textbook_prediction_interval(fit):
    own = fit.predictions["y"]
    assert own.high - own.value == approx(textbook_band(X), rel=1e-5)
    new = fit.predict({"x": [1.0, 9.0]})
    assert new["y"].value - new["y"].low == approx(textbook_band(np.array([1, 9])), rel=1e-5)
    assert new.outside == [[], ["x"]]
    far = fit.fitted.set({"x": 9.0}).solve()
    assert far.predictions["y"].high - far.outputs["y"] == approx(textbook_band(9), rel=1e-3)
    assert "outside the fitted runs in x" in " ".join(far.text().split())


def test_band_survives_parameters_that_the_data_cannot_tell_apart(line):
    data = {"x": X, "y": 2 + 3 * X + NOISE}
    fit = line.calibrate(data, ["offset", "slope", "twin"], uncertainty=TINY)
    band = fit.fitted.set({"x": 9.0}).solve().predictions["y"]
    assert band.high - band.value == approx(textbook_band(9), rel=1e-3)


def test_band_is_withheld_once_a_fitted_value_is_changed(fit):
    result = fit.fitted.set({"slope": 7.0}).solve()
    assert not result.predictions
    assert "slope is no longer near its fitted value" in " ".join(result.text().split())


def test_interval_of_a_positive_parameter_is_the_t_distribution_above_zero(line):
    y = 0.05 + 3 * X + NOISE
    bounds = {"offset": (0.0, None), "slope": (0.0, None)}
    fit = line.calibrate({"x": X, "y": y}, bounds, uncertainty=TINY)
    found = stats.linregress(X, y)
    whole = stats.t(6, found.intercept, found.intercept_stderr)
    assert whole.ppf(0.025) < 0 < fit.intervals["offset"][0]
    above = whole.sf(fit.intervals["offset"]) / whole.sf(0)
    assert above == approx([0.975, 0.025], abs=1e-4)


def test_a_kelvin_weighs_as_much_as_one_per_cent(line):
    """An offset of 1 fits y. One of 1.02 fits the temperature, and is 2% off in y."""
    fit = line.calibrate({"y": [1.0, 1.0], "warmth": [402.0, 402.0]}, ["offset"])
    assert fit.parameters["offset"] == approx(1.01, rel=1e-4)
    assert fit.absolute_errors["warmth"]["fitted"] == approx(1.0, rel=1e-2)


def test_normal_prior_gives_the_posterior_of_bayes(line):
    readings, prior = [2.1, 1.9, 2.0, 2.0], {"prior": 1.0, "uncertainty": 0.5}
    fit = line.calibrate({"y": readings}, {"offset": prior}, uncertainty={"y": 1.0})
    assert fit.parameters["offset"] == approx((4 * 2.0 + 4 * 1.0) / 8, rel=1e-4)
    error = np.ptp(fit.intervals["offset"]) / 2 / stats.t.ppf(0.975, 4 * 3.5)
    assert error == approx(1 / math.sqrt(8), rel=1e-4)


def test_prior_settles_what_the_data_cannot_and_stays_put_in_the_fitted_case(line):
    y = 2 + 3 * X + NOISE
    parameters = {"offset": {}, "twin": {}, "slope": {"uncertainty": "50 %"}}
    fit = line.set({"slope": 2.0}).calibrate({"x": X, "y": y}, parameters, uncertainty=TINY)
    assert fit.parameters["slope"] == approx(2.0, rel=1e-3)
    assert fit.parameters["twin"] == approx(np.polyfit(X, y, 1)[0] - 2, rel=3e-3)
    assert fit.fitted.set({"slope": 5.0}).calibrate().priors["slope"].value == 2.0


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"prior": 1.0}, "uncertainty is missing"),
        ({"prior": 0.0, "uncertainty": "10 %"}, "share of zero"),
        ({"uncertainty": -1.0}, "above zero"),
        ({"max": 2.0, "prior": 3.0, "uncertainty": 1.0}, "outside the parameter's bounds"),
    ],
)
def test_bad_prior_is_refused(line, stated, message):
    with pytest.raises(vanecycle.InputError, match=message):
        line.calibrate({"y": [1.0, 2.0]}, {"offset": stated})


def test_useless_columns_are_named_before_the_fit(line):
    from vanecycle.features.calibrate.run import calibrate, with_options

    data = {"x": X, "y": X, "double": X, "warmth": X * np.nan, "electric_power": X, "Tag": X}
    heard = []
    calibrate(with_options(line, data, ["slope"], {}), heard.append, on_warning=heard.append)
    for name, warning in zip(("Tag", "electric_power", "warmth", "double"), heard, strict=False):
        assert name in warning


def test_fitted_case_keeps_its_band_in_a_file(command):
    rows = "0.25,3000,1\n0.5,6200,2\n1,11900,3\n"
    Path("bench.csv").write_text(f"cycle.mass_flow [kg/s],shaft_power [W],Tag\n{rows}")
    words = "orc-simple", "bench.csv", "--fit", "machine.efficiency", "--out", "fitted.toml"
    fit = json.loads(command("calibrate", *words, "--json"))
    run = json.loads(command("run", "fitted.toml", "--json"))  # at 0.5 kg/s
    for end in ("low", "high"):
        assert run["predictions"]["shaft_power"][end] == approx(
            fit["predictions"]["shaft_power"][end][1], rel=1e-3
        )
    assert run["outside_fit"] == []
