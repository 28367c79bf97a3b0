import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import vanecycle
from vanecycle.components.language import Component, Limit, Output
from vanecycle.studies.calibrate.confidence import confidence
from vanecycle.studies.calibrate.regression import Measurements, Uncertainty
from vanecycle.studies.calibrate.study import calibrate
from vanecycle.systems.description import Number
from vanecycle.systems.problem import Problem, System

LEAK, INLET = "machine.leak_area", "machine.inlet.discharge_coefficient"
TRUTH = {LEAK: 25e-6, INLET: 0.7}
FREE = (-math.inf, math.inf)


class Line(System):
    x: Number = 0.0
    offset: Number = 1.0
    slope: Number = 1.0
    twin: Number = 0.0
    idle: Number = 1.0
    steepest: Number = 100.0

    def build(self):
        return Straight(self)


class Straight(Component):
    def __init__(self, line):
        self._line = line

    def equations(self):
        line = self._line
        yield Output("y", line.offset + (line.slope + line.twin) * line.x)
        yield Limit("steep", line.steepest - line.slope, "is too steep.")


def fit_line(count=8, line=None, size=1e-6, **bounds):
    x = np.linspace(0, 5, count)
    y = 2 + 3 * x + np.random.default_rng(0).normal(0, 0.3, count)
    stated = {"y": Uncertainty(size, relative=False)}
    data = Measurements("line", tuple(range(count)), {"x": x.tolist()}, {"y": y.tolist()}, stated)
    return x, y, calibrate(Problem(line or Line()), data, {"offset": FREE, "slope": FREE} | bounds)


@pytest.mark.parametrize("count", [8, 20])
def test_straight_line_has_the_textbook_interval_and_leave_one_out_error(count):
    x, y, fit = fit_line(count)
    line = stats.linregress(x, y)
    half = stats.t.ppf(0.975, count - 2) * line.stderr
    assert fit.intervals["slope"] == pytest.approx((line.slope - half, line.slope + half), rel=1e-5)
    others = [np.polyfit(np.delete(x, i), np.delete(y, i), 1) for i in range(count)]
    left_out = [np.polyval(each, at) for each, at in zip(others, x, strict=True)]
    assert fit.comparisons["y"].left_out == pytest.approx(left_out, rel=1e-4)
    assert not fit.warnings


def test_stated_uncertainty_holds_though_the_scatter_is_less():
    x, _, fit = fit_line(size=2.0)
    least = stats.norm.ppf(0.975) * 2.0 / np.linalg.norm(x - x.mean())
    assert np.ptp(fit.intervals["slope"]) / 2 >= least


def test_intervals_hold_the_truth_when_outputs_scatter_unequally():
    random, hits = np.random.default_rng(0), []
    x, output_of = np.tile(np.linspace(0.5, 1.5, 8), 2), np.repeat([0, 1], 8)
    jacobian = np.column_stack([1 - 0.9 * output_of, output_of * x, x**2 * (1 - output_of)])
    for _ in range(1000):
        noise = random.normal(0, np.where(output_of, 0.005, 0.04))
        error = np.linalg.lstsq(jacobian, noise)[0]
        judged = confidence(jacobian, noise - jacobian @ error, output_of, 0.0, 0.95)
        hits.append(np.abs(error) < judged.half_widths)
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=0.025)


def test_parameters_that_the_data_cannot_tell_are_named():
    x, y, fit = fit_line(twin=FREE, idle=FREE)
    assert "idle has no effect" in fit.warnings[0]
    assert "cannot tell slope and twin apart" in fit.warnings[1]
    assert fit.intervals["twin"] == fit.intervals["idle"] == FREE
    assert np.isfinite(fit.intervals["offset"]).all()
    assert fit.parameters["idle"] == pytest.approx(1)
    total = fit.parameters["slope"] + fit.parameters["twin"]
    assert total == pytest.approx(np.polyfit(x, y, 1)[0], rel=1e-4)


def test_fit_that_is_held_back_says_so():
    assert "slope ended on a bound" in fit_line(slope=(0.0, 2.0))[2].warnings[0]
    assert "too steep" in fit_line(line=Line(steepest=2.0))[2].warnings[0]


@pytest.fixture(scope="module")
def case():
    return vanecycle.load("vane-air-1500")


@pytest.fixture(scope="module")
def bench(case):
    """Rows of rpm, kg/h and kW from known parameters, with 1% of noise."""
    rpm = np.linspace(400, 2400, 6)
    truth = case.set(TRUTH).sweep({"shaft.speed": rpm * math.pi / 30})
    readings = np.column_stack([truth["mass_flow"] * 3600, truth["shaft_power"] / 1e3])
    return np.column_stack([rpm, readings * np.random.default_rng(0).normal(1, 0.01, (6, 2))])


def write(bench, header="shaft.speed [rpm],mass_flow [kg/h],shaft_power [kW]"):
    np.savetxt("bench.csv", bench, delimiter=",", header=header, comments="")


@pytest.mark.slow
def test_known_parameters_are_recovered_from_noisy_data(command, bench):
    write(bench)
    words = "vane-air-1500", "bench.csv", "--fit", f"{LEAK},{INLET}", "--out", "fit", "--json"
    found = json.loads(command("calibrate", *words))
    for path, value in TRUTH.items():
        low, high = found["intervals"][path]
        assert 0.7 * value < low < value < high < 1.3 * value
        assert vanecycle.load("fit/fitted.toml").parameters[path] == pytest.approx((low + high) / 2)
    errors = found["errors"]["mass_flow"]
    assert errors["fitted"] < errors["leave_one_out"] < 0.02 < errors["before"]
    assert Path("fit/parity.mass_flow.png").exists()
    again = json.loads(command("calibrate", "fit/fitted.toml", "--json"))
    assert again["parameters"] == pytest.approx(found["parameters"], rel=5e-3)


def test_headers_may_be_mapped_and_cells_blank(case, bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = np.column_stack([bench, np.arange(6)])
    rows[2, 1] = np.nan
    write(rows, "n [rpm],Flow [kg/h],P [kW],Run")
    columns = {"shaft.speed": "n", "mass_flow": "Flow", "P": "shaft_power"}
    with pytest.warns(UserWarning, match="Run|overload"):
        fit = case.calibrate("bench.csv", TRUTH.keys(), columns=columns)
    assert fit.parameters == pytest.approx(TRUTH, rel=0.15)
    assert "Run" in fit.warnings[0]


@pytest.mark.parametrize(
    ("header", "fit", "message"),
    [
        ("shaft.sped [rpm],mass_flow [kg/h],shaft_power [kW]", LEAK, "nearest: shaft.speed"),
        ("shaft.speed,mass_flow [kg/h],shaft_power [kW]", LEAK, "needs a unit"),
        ("shaft.speed [rpm],a [kg/h],b [kW]", LEAK, "no readings"),
        ("shaft.speed [rpm],mass_flow [kg/h],b [kW]", "shaft.speed", "cannot also be fitted"),
        ("shaft.speed [rpm],mass_flow [kg/h],b [kW]", "machine.leak", "nearest: machine.le"),
        ("exhaust.pressure [kPa],mass_flow [kg/h],b [kW]", LEAK, "bench.csv, row 4"),
    ],
)
def test_bad_table_is_refused(command, bench, header, fit, message):
    write(bench, header)
    assert message in command("calibrate", "vane-air-1500", "bench.csv", "--fit", fit, status=2)


@pytest.mark.slow
def test_dexpand_example_holds_the_fit_to_its_first_four_runs():
    example = vanecycle.load("dexpand")
    table = example.document.written("calibrate.data")
    drawn = {"machine.clearances.rotor_face": "0.05 mm", "machine.friction_coefficient": 0.06}
    fit = example.set(drawn).calibrate({header: runs[:4] for header, runs in table.items()})
    assert fit.parameters == pytest.approx({p: example.parameters[p] for p in drawn}, rel=0.03)


def test_a_stated_uncertainty_sets_the_interval_of_a_perfect_fit():
    case = vanecycle.load("orc-simple")
    isentropic = case.solve().outputs["shaft_power"] / 0.7  # for the case's 0.5 kg/s
    flows = np.array([0.25, 0.5, 1.0])
    powers = 0.6 * isentropic * flows / 0.5
    data = {"cycle.mass_flow [kg/s]": flows.tolist(), "shaft_power [W]": powers.tolist()}
    bounds = {"machine.efficiency": (0.3, 0.9)}
    fit = case.calibrate(data, bounds, uncertainty={"shaft_power": "100 W"})
    half = stats.t.ppf(0.975, 2) * 100 / np.linalg.norm(powers / 0.6)
    assert fit.intervals["machine.efficiency"] == pytest.approx((0.6 - half, 0.6 + half), rel=1e-5)
