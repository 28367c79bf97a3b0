"""The pages and tables of runs and studies. Studies' results are made up, so answers are known."""

import pickle
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import vanecycle
from vanecycle import report
from vanecycle.features.calibrate.result import CalibrationResult
from vanecycle.features.sensitivities.result import SensitivityResult
from vanecycle.features.sweep.result import SweepResult
from vanecycle.features.transient.result import TransientResult
from vanecycle.studies.calibrate.band import Prediction
from vanecycle.studies.calibrate.result import Comparison
from vanecycle.studies.sensitivities.study import Spread
from vanecycle.studies.sweep.result import Sweep

MARKUP = '</svg></td><script>alert("x")</script><b>$\\frac$ &amp;'
CASE = vanecycle.load("vane-air-1500")
UNITS = {"shaft.speed": "rad/s", "supply.pressure": "Pa", "shaft_power": "W", "time": "s"}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, text):
        self.texts.append(text)

    def after(self, text):
        return self.texts[self.texts.index(text) + 1 :]


def read(path):
    return Page(Path(path).read_text(encoding="utf-8"))


def sweep(inputs, power, failures=None, warnings=None):
    columns = {path: np.array(column) for path, column in inputs.items()}
    found = Sweep(
        columns, {"shaft_power": np.array(power)}, failures or {}, warnings or {}, UNITS, None
    )
    return SweepResult.of(found, CASE)


def test_a_page_lists_inputs_defaults_and_warnings_and_needs_no_other_file(command):
    changes = "--set", "machine.vanes=3", "--unset", "machine.outlet.discharge_coefficient"
    command("run", "vane-air-1500", *changes, "--units", "us", "--out", "out")
    page = read("out/report.html")
    assert page.after("supply.pressure")[:2] == ["145.04", "psi"]
    assert page.after("machine.vanes")[0] == "3"
    assert "machine.outlet.discharge_coefficient" in page.after("Defaults used")
    assert "machine.inlet.discharge_coefficient" not in page.after("Defaults used")
    assert page.after("machine.outlet.discharge_coefficient")[0] == "0.7"
    assert any(re.match("Warning: .*blows straight through", text) for text in page.texts)
    assert all(link.startswith(("#", "data:")) for link in page.links)


def test_a_default_that_follows_from_other_sizes_is_listed_with_its_value():
    from vanecycle.cases import inputs

    real = {"physics": None, "machine.leak_area": None, "machine.vane_thickness": None}
    defaults = inputs.of_case(vanecycle.load("vane-air-1500").set(real), "si")[1]
    values = {row[0]: row[1:3] for row in defaults.rows}
    assert values["machine.vane_thickness"] == (pytest.approx(100 / 16), "mm")
    assert values["machine.clearances.seal"] == (pytest.approx(0.02 + 100 / 1000), "mm")


def test_a_report_never_overwrites_its_case(tmp_path):
    path = vanecycle.load("radial").save(tmp_path / "report.html")
    with pytest.raises(vanecycle.InputError, match="is an input"):
        report.write(vanecycle.load(path).solve(), tmp_path)
    assert "radial" in vanecycle.load(path).inputs["machine.type"].value


def test_a_report_and_a_notebooks_table_need_no_matplotlib(tmp_path):
    script = (
        "import sys, vanecycle.report; result = vanecycle.load('thesis').solve();"
        "print(result._repr_html_()); vanecycle.report.write(result, sys.argv[1]);"
        "assert 'matplotlib' not in sys.modules"
    )
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script, tmp_path], capture_output=True, check=True
    )
    torque, unit = Page(done.stdout.decode()).after("indicated_torque")[:2]
    assert (float(torque), unit) == (pytest.approx(163.91, rel=2e-3), "N·m")


def test_a_plot_is_drawn_once_for_the_page_and_its_own_file(tmp_path, monkeypatch):
    from vanecycle.presenting import page

    draws, picture = [], page.picture
    monkeypatch.setattr(page, "picture", lambda draw: draws.append(draw) or picture(draw))
    written = read(report.write(CASE.solve(), tmp_path))
    assert (tmp_path / "pv.png").exists()
    assert len(draws) == written.tags.count("figure") - 1  # the script draws the cross-section


def test_a_long_table_is_grouped_and_loses_no_row():
    from vanecycle.presenting import markup
    from vanecycle.presenting.blocks import TableBlock

    names = [f"{part}.key_{k}" for k in range(9) for part in ("pump", "<b>")]
    rows = [(name, 1.0) for name in names]
    long, short = (Page(markup.table(TableBlock("", ("Key", ""), r))) for r in (rows, rows[:6]))
    words = [text for text in long.texts if text.strip("1\n")]
    assert words == ["Key", "pump", *names[::2], "<b>", *names[1::2]]
    assert "pump" not in short.texts
    ranked = Page(markup.table(TableBlock("", ("", ""), rows, foremost="Largest")))
    words = [text for text in ranked.texts if text.strip("1\n")]
    assert words == ["Largest", *names[:10], "pump", *names[10::2], "<b>", *names[11::2]]


def test_what_has_no_report_is_refused():
    with pytest.raises(vanecycle.InputError, match="A Case has no report"):
        report.figures(vanecycle.load("thesis"))


def test_markup_in_values_failures_and_warnings_stays_text(tmp_path):
    found = sweep(
        {"fluid": ["Air", "<b>$\\frac$", "Argon"]}, [1.0, 2.0, np.nan], {2: MARKUP}, {0: MARKUP}
    )
    notebook = pickle.loads(pickle.dumps(found))._repr_html_()
    page = read(report.write(found, tmp_path))
    for each in (page, Page(notebook)):
        assert "b" not in each.tags
        assert MARKUP in each.texts
        assert f"Warning: At 1 of 3 points: {MARKUP}" in each.texts
    assert page.tags.count("script") == 1
    assert page.texts.count("<b>$\\frac$") == 2  # on the axis, and in the table


def test_a_map_has_its_contours_where_the_values_are_and_none_across_failures():
    speed, pressure = (axis.ravel() for axis in np.mgrid[100:500:9j, 2e5:1e6:9j])
    failed = (speed > 400) & (pressure > 8e5)
    power = np.where(failed, np.nan, speed + pressure / 1e3)
    failures = dict.fromkeys(np.flatnonzero(failed).tolist(), "No solution")
    found = sweep({"shaft.speed": speed, "supply.pressure": pressure}, power, failures)
    axes = report.figures(found)["map.shaft_power"].axes[0]
    contours = axes.collections[1]
    assert sum(len(path) for path in contours.get_paths()) > 50
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        rpm, kilopascal = path.vertices.T
        assert rpm * np.pi / 30 + kilopascal == pytest.approx(level)
        assert not np.any((rpm * np.pi / 30 > 450) & (kilopascal > 900))
    assert len(axes.lines[-1].get_xdata()) == 4


@pytest.mark.parametrize(
    ("inputs", "power", "kinds"),
    [
        ({"shaft.speed": [1.0]}, [2.0], []),
        ({"shaft.speed": [1.0, 2.0]}, [np.nan, np.nan], []),
        ({"shaft.speed": [1.0, 2, 3], "supply.pressure": [1.0, 2, 3]}, [1.0, 2, 3], ["curve"]),
        ({"shaft.speed": [1.0, 2, 1], "supply.pressure": [1.0, 1, 2]}, [5.0, 5, 5], ["map"]),
        ({"shaft.speed": [1.0, 2, 1], "supply.pressure": [1.0, 1, 2]}, [1, np.nan, 2], ["map"]),
        ({"shaft.speed": [1.0, 2], "physics.seal": [True, False]}, [1.0, 2], ["curve"]),
        ({"a": [1.0, 2], "b": [1, 2], "c": ["x", "y"]}, [1.0, 2], ["scatter"] * 3),
    ],
)
def test_every_shape_of_sweep_gets_the_plots_that_it_can_bear(inputs, power, kinds):
    figures = report.figures(sweep(inputs, power))
    assert [name.partition(".")[0] for name in figures] == kinds


def test_ten_thousand_points_make_a_small_page(tmp_path):
    columns = dict(zip("abc", np.random.default_rng(0).random((3, 10_000)), strict=True))
    assert report.write(sweep(columns, sum(columns.values())), tmp_path).stat().st_size < 1e6


def test_a_tornado_ranks_the_exponents_of_a_power_law():
    values = {"shaft.speed": 100.0, "supply.pressure": 1e6, "idle": 2.0}
    jacobian = np.array([[0.5 * 800 / 100, -2 * 800 / 1e6, 0.0]])
    spread = {"shaft_power": Spread({"shaft.speed": 4.0, "supply.pressure": -3.0})}
    found = SensitivityResult(
        {"shaft_power": 800.0},
        values,
        jacobian,
        UNITS,
        {"shaft.speed": 1.0, "supply.pressure": 1e3},
        spread,
        case=CASE,
        operating_point={},
    )
    figures = report.figures(found)
    axes = figures["tornado.shaft_power"].axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "supply.pressure",
        "shaft.speed",
    ]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([-2, 0.5])
    assert [text.get_text() for text in figures["tolerances.shaft_power"].axes[0].texts] == [
        "64%",
        "36%",
    ]
    table = Page(report.tables(found)._repr_html_())
    assert table.after("shaft.speed")[:4] == ["954.9 rpm", "0.41888", "W per rpm", "0.5"]


def test_a_parity_plot_has_the_bench_across_and_the_model_upwards(tmp_path):
    measured = np.array([100.0, 200.0, np.nan])
    rows = {"shaft_power": Comparison(measured, measured * 1.2, measured * 1.02, measured * np.nan)}
    key = "supply.pressure"
    fit = CalibrationResult(
        {key: 2e5},
        {key: 1e5},
        {key: (-np.inf, np.inf)},
        0.95,
        np.eye(1),
        {},
        rows,
        3,
        UNITS,
        [],
        case=CASE,
        band=None,
        predictions={"shaft_power": Prediction(measured, measured - 5, measured + 9, 0.0, 0.0)},
    )
    band, before, fitted, _ = report.figures(fit)["parity.shaft_power"].axes[0].lines
    assert band.get_xydata()[:2].tolist() == [[100, 95], [100, 109]]
    assert before.get_xydata()[:2].tolist() == [[100, 120], [200, 240]]
    assert fitted.get_xydata()[:2].tolist() == [[100, 102], [200, 204]]
    assert read(report.write(fit, tmp_path)).after(key)[:5] == ["100", "200", "−∞", "∞", "kPa"]


def test_a_mission_is_drawn_in_hours_and_rounding_noise_as_level():
    times = np.linspace(0, 360_000, 5)
    histories = {"shaft.speed": 100 * np.pi + 1e-9 * np.arange(5)}
    found = TransientResult(times, histories, UNITS, "the lithium is gone", {}, [], case=CASE)
    axes = report.figures(found)["history.shaft.speed"].axes[0]
    assert axes.lines[0].get_xydata()[-1] == pytest.approx([100, 3000])
    assert np.ptp(axes.get_ylim()) > 30


def test_a_machines_bar_is_as_long_as_its_total():
    selection = vanecycle.size("size-r245fa", {"size.simulate": False, "size.weights.volume": 2})
    totals = [machine["total"] for machine in selection.summary()["machines"].values()]
    last = report.figures(selection)["ranking"].axes[0].containers[-1]
    assert [bar.get_x() + bar.get_width() for bar in last] == pytest.approx(totals)
    assert "screw" in Page(selection._repr_html_()).texts


def test_an_optimum_is_drawn_beside_its_start():
    optimum = vanecycle.load("optimize-ports").optimize()
    figures = report.figures(optimum)
    # A chamber's volume grows nearly in proportion to the eccentricity, from 20 mm to its bound.
    start, best = (line.get_xdata().max() for line in figures["before_after"].axes[0].lines)
    assert best / start == pytest.approx(30 / 20, rel=0.03)
    assert figures["convergence"].axes[0].lines[0].get_ydata()[-1] == pytest.approx(
        0.64376, abs=3e-4
    )
    limits = Page(report.tables(optimum)._repr_html_()).after("Active limits")
    assert limits[limits.index("machine.eccentricity") :][1] == "max 30 mm (bound)"
