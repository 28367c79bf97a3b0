"""A short walk through every dependency. `.ci/smoke` takes it on other Pythons and versions."""

import json
import pickle
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import vanecycle

pytestmark = pytest.mark.slow
VARY = {"machine.efficiency": [0.4, 0.6, 0.8]}


def test_every_module_imports_and_every_machine_is_described(command):
    for module in pkgutil.walk_packages(vanecycle.__path__, "vanecycle."):
        if "openmdao" not in module.name and not module.name.endswith(".rival"):  # optional
            import_module(module.name)
    schema = command("describe", "--schema")
    assert all(f'"{kind}"' in schema for kind in ("vane", "piston", "scroll", "spool", "radial"))


def test_a_machine_is_solved_saved_and_pickled(command):
    command("run", "vane-air-1500", "--set", "shaft.speed=25 rev/s", "--out", "out")
    saved = vanecycle.read_result("out")
    assert saved.outputs["mass_flow"] == pytest.approx(0.318640, rel=2e-4)  # PDSim 2.15
    assert "<svg" in Path("out/report.html").read_text("utf-8")
    result = pickle.loads(pickle.dumps(vanecycle.load("vane-air-1500").solve()))
    assert result.outputs["mass_flow"] == pytest.approx(saved.outputs["mass_flow"])


def assert_power_is_in_proportion(sweep):
    specific = sweep["shaft_power"] / sweep["mass_flow"] / sweep["machine.efficiency"]
    assert not sweep.failures and specific == pytest.approx(np.full(3, specific[0]))


def test_a_sweep_runs_in_processes_and_resumes(tmp_path):
    case = vanecycle.load("orc-simple")
    assert_power_is_in_proportion(case.sweep(VARY, out=tmp_path, workers=2))
    assert case.sweep(VARY, out=tmp_path, workers=2).resumed == 3


def test_an_optimum_is_found_and_saved_as_a_case(command):
    variables = 'optimize.variables={"machine.efficiency"={min=0.5,max=0.8}}'
    aim = "optimize.maximize=net_power"
    command("optimize", "orc-simple", "--set", aim, "--set", variables, "--out", "best.toml")
    assert vanecycle.load("best.toml").parameters["machine.efficiency"] == pytest.approx(0.8)


def test_a_workbook_gives_back_the_efficiency_that_made_it(command):
    import openpyxl

    power = (
        vanecycle.load("orc-simple").set({"machine.efficiency": 0.6}).solve().outputs["net_power"]
    )
    book = openpyxl.Workbook()
    for row in (["net_power [kW]"], [power / 1e3 - 0.01], [power / 1e3], [power / 1e3 + 0.01]):
        book.active.append(row)
    book.save("bench.xlsx")
    fit = command("calibrate", "orc-simple", "bench.xlsx", "--fit", "machine.efficiency", "--json")
    assert json.loads(fit)["parameters"]["machine.efficiency"] == pytest.approx(0.6, rel=1e-3)


def test_a_progress_bar_is_drawn_on_a_terminal(monkeypatch, capsys):
    from vanecycle.presenting.progress import progress

    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress("Points", 4) as show:
        show(2, "")
    assert "2/4" in capsys.readouterr().err


def test_a_sweep_runs_on_dask():
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        sweep = vanecycle.load("orc-simple").sweep(VARY, cluster=cluster.scheduler_address)
    assert_power_is_in_proportion(sweep)


def test_a_model_runs_in_openmdao(tmp_path, monkeypatch):
    om = pytest.importorskip("openmdao.api")
    monkeypatch.chdir(tmp_path)
    model = vanecycle.load("vane-air-1500").export(["mass_flow"], ["shaft.speed"])
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("machine", model.openmdao(), promotes=["*"])
    problem.setup()
    problem.run_model()
    assert problem.get_val("mass_flow") == pytest.approx(0.318640, rel=2e-4)  # PDSim 2.15
