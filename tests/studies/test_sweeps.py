import csv
import json
import math
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

import vanecycle
from vanecycle.studies.sweep import identity, processes, store
from vanecycle.studies.sweep.plan import Plan
from vanecycle.studies.sweep.study import sweep

SPEED, BACK = "shaft.speed", "exhaust.pressure"
POWERS = {300: 8104.70, 1500: 34841.3}  # by rpm, from PDSim 2.15
posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")


@pytest.fixture(scope="module")
def case():
    return vanecycle.load("vane-air-1500")


def speeds(count):
    return Plan.grid({SPEED: np.linspace(10 * np.pi, 50 * np.pi, count).tolist()})


def assert_whole(result):
    """Every row is there, and holds its own point's answer."""
    assert not result.failures
    assert result["shaft_power"] == pytest.approx(result["shaft_torque"] * result[SPEED])
    assert result["shaft_power"][[0, -1]] == pytest.approx(list(POWERS.values()), rel=2e-4)


def test_grid_gives_reference_values_and_a_reason_for_each_failure(command):
    axes = "--vary", f"{SPEED}=300:1500 rpm:2", "--vary", f"{BACK}=1,12 bar", "--of", "shaft_power"
    points = json.loads(command("sweep", "vane-air-1500", *axes, "--json"))["points"]
    rows = list(csv.DictReader(Path("vane-air-1500-sweep/sweep.csv").read_text().splitlines()))
    powers = [point["outputs"]["shaft_power"] for point in points[::2]]
    assert powers == pytest.approx(list(POWERS.values()), rel=2e-4)
    assert [float(row["shaft_power [W]"]) for row in rows[::2]] == powers
    assert all("not below" in row["failure"] and not row["shaft_power [W]"] for row in rows[1::2])
    assert Path("vane-air-1500-sweep/report.html").exists()


def test_table_of_points_may_change_structure(case, tmp_path):
    (tmp_path / "points.csv").write_text("shaft.speed [rpm];machine.vanes\n300;4\n900;3\n1500;4\n")
    result = case.sweep(points=tmp_path / "points.csv")
    assert_whole(result)
    alone = case.set({SPEED: "900 rpm", "machine.vanes": 3}).solve()
    assert result["mass_flow"][1] == pytest.approx(alone.outputs["mass_flow"], rel=2e-4)


def test_hypercube_has_one_point_in_each_slice():
    plan = Plan.hypercube({"a": (2.0, 3.0), "b": (0.0, 1.0), "n": [4, 6]}, 50, seed=1)
    assert sorted((50 * (plan.columns["a"] - 2)).astype(int)) == list(range(50))
    assert sorted((50 * plan.columns["b"]).astype(int)) == list(range(50))
    assert list(plan.columns["n"]).count(4) == 25


def test_route_goes_from_neighbour_to_neighbour():
    def steps(plan):
        route = plan.route()
        assert sorted(route) == list(range(len(plan)))
        points = np.column_stack(list(plan.columns.values()))[route]
        return np.linalg.norm(np.diff(points, axis=0), axis=1)

    sizes = {"a": 3, "b": 4, "c": 5}
    assert steps(Plan.grid({k: np.arange(float(n)).tolist() for k, n in sizes.items()})).max() == 1
    assert steps(Plan.hypercube({"a": (0.0, 1.0), "b": (0.0, 1.0)}, 400, 0)).mean() < 0.07


def test_interrupted_sweep_resumes_with_nothing_lost_or_doubled(case, tmp_path):
    file, counts = tmp_path / "sweep.sqlite", []

    def interrupt(done, failed):
        counts.append(done)
        if len(counts) == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(case.problem, speeds(7), file=file, on_progress=interrupt)
    assert_whole(sweep(case.problem, speeds(7), file=file, on_progress=interrupt))
    assert counts == [0, 1, 2, 3, 3, 4, 5, 6, 7]


def test_changed_case_or_plan_is_not_mixed_in(case, tmp_path):
    case.sweep({SPEED: ["300 rpm"]}, out=tmp_path)
    with pytest.raises(vanecycle.InputError, match="machine.length changed"):
        case.set({"machine.length": "90 mm"}).sweep({SPEED: ["300 rpm"]}, out=tmp_path)
    with pytest.raises(vanecycle.InputError, match="the points changed"):
        case.sweep({SPEED: ["301 rpm"]}, out=tmp_path)
    assert case.set({"title": "Renamed"}).sweep({SPEED: ["300 rpm"]}, out=tmp_path).resumed == 1


def test_two_sweeps_cannot_share_a_file(case, tmp_path):
    def again(done, failed):
        sweep(case.problem, speeds(2), file=tmp_path / "s")

    with pytest.raises(vanecycle.InputError, match="in use"):
        sweep(case.problem, speeds(2), file=tmp_path / "s", on_progress=again)


def test_sweep_and_other_runs_never_share_a_folder(command):
    words = "sweep", "orc-simple", "--vary", "cycle.mass_flow=1,2 kg/s", "--out", "out"
    case = vanecycle.load("orc-simple")
    case.solve().save("out")
    command(*words, "--workers", "0", status=2)
    assert Path("out/result.json").exists()
    case.sweep({"cycle.mass_flow": [1.0, 2.0]}, out="out")
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["sweep.csv", "sweep.sqlite"]
    assert "holds a sweep" in command("run", "orc-simple", "--out", "out", status=2)


def rows_in_a_copy(file):
    copy = shutil.copy(file, file.with_name("copy"))
    with closing(sqlite3.connect(copy)) as database:
        return database.execute("SELECT count(*) FROM points").fetchone()[0]


@pytest.mark.parametrize("allowance", [1e9, -1e9], ids=["at once", "late, on a slow disk"])
def test_copy_of_the_store_alone_holds_the_rows_so_far(tmp_path, monkeypatch, allowance):
    monkeypatch.setattr(store, "_CHECKPOINT_ALLOWANCE", allowance)
    monkeypatch.setattr(store, "_LONGEST_LAG", 0.01)
    file, counts = tmp_path / "s", []

    def copy(done, failed):
        for _ in range(500 if done and allowance < 0 else 0):
            with suppress(sqlite3.Error):
                if rows_in_a_copy(file) == done:
                    break
            time.sleep(0.02)
        counts.extend([rows_in_a_copy(file)] if done else [])

    plan = Plan.grid({"cycle.mass_flow": [1.0, 2.0, 3.0]})
    sweep(vanecycle.load("orc-simple").problem, plan, file=file, on_progress=copy)
    assert counts == [1, 2, 3]


def test_sweep_survives_a_release_with_other_keys_defaults_and_outputs(tmp_path, monkeypatch):
    case, vary = vanecycle.load("orc-simple"), {"cycle.mass_flow": [1.0, 2.0]}
    first = case.sweep(vary, out=tmp_path)
    with closing(sqlite3.connect(tmp_path / "sweep.sqlite")) as database, database:
        record = json.loads(database.execute("SELECT identity FROM sweep").fetchone()[0])
        record["values"] |= {"condenser.subcooling": "1.0", "pump.retired": "2.0"}
        record["values"]["boiler.pressure"] = repr(math.nextafter(980e3, 0))
        del record["values"]["solver.tolerance"]
        record["outputs"][0] = "retired_power"
        database.execute("UPDATE sweep SET identity = ?", [json.dumps(record)])
        database.execute("DELETE FROM points WHERE number = 1")
    monkeypatch.setattr(identity, "version", lambda name: "9.0.0")
    with pytest.warns(UserWarning) as heard:
        later = case.sweep({"cycle.mass_flow": [math.nextafter(1, 2), 2.0]}, out=tmp_path)
    assert later.resumed == 1
    assert "another default for condenser.subcooling" in str(heard[0].message)
    assert "did not give net_power" in str(heard[1].message)
    assert list(later.outputs) == list(first.outputs)[1:]
    assert later["shaft_power"] == pytest.approx(first["shaft_power"])


@pytest.mark.parametrize(
    ("first", "second", "named"),
    [
        ({"condenser.subcooling": 2.0}, {}, "condenser.subcooling"),
        ({}, {"condenser.subcooling": 2.0}, "condenser.subcooling"),
        ({}, {"solver.tolerance": 1e-3}, "solver.tolerance"),
        ({}, {"generator": {}}, "generator"),
        ({"generator": {}}, {}, "generator"),
        ({"sweep.outputs": ["net_power"]}, {}, "the outputs"),
    ],
)
def test_statement_added_or_removed_is_a_change(tmp_path, first, second, named):
    case, vary = vanecycle.load("orc-simple"), {"cycle.mass_flow": [1.0]}
    case.set(first).sweep(vary, out=tmp_path)
    with pytest.raises(vanecycle.InputError, match=f"{named}.* changed"):
        case.set(second).sweep(vary, out=tmp_path, redo=True)


def test_damaged_store_is_refused_and_kept(case, tmp_path):
    (tmp_path / "s").write_text("not a database" * 20)
    with pytest.raises(vanecycle.InputError, match="cannot hold"):
        sweep(case.problem, speeds(2), file=tmp_path / "s")
    assert (tmp_path / "s").read_text() == "not a database" * 20


@posix
@pytest.mark.slow
def test_killed_sweep_keeps_each_finished_point(case, tmp_path):
    script = f"""
import os, signal, numpy as np, vanecycle
from vanecycle.studies.sweep.study import Plan, sweep
plan = Plan.grid({{"{SPEED}": np.linspace(10 * np.pi, 50 * np.pi, 12).tolist()}})
die = lambda done, failed: done == 5 and os.kill(os.getpid(), signal.SIGKILL)
sweep(vanecycle.load("vane-air-1500").problem, plan, file="s", workers=2, on_progress=die)
"""
    # The workers share the script's standard error, so this returns only once they have ended too.
    ended = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (ended.returncode, ended.stderr) == (-signal.SIGKILL, b"")
    result = sweep(case.problem, speeds(12), file=tmp_path / "s")
    assert result.resumed == 5
    assert_whole(result)


@pytest.mark.slow
def test_lost_process_is_replaced(case, monkeypatch):
    started, launch = [], subprocess.Popen

    def recorded(words, **options):
        process = launch(words, **options)
        started.extend([process] if words[0] == sys.executable else [])
        return process

    def kill_one(done, failed):
        if done == 1:
            for process in started[:2]:
                process.kill()

    monkeypatch.setattr(subprocess, "Popen", recorded)
    assert_whole(sweep(case.problem, speeds(24), workers=2, on_progress=kill_one))
    assert len(started) > 2


@pytest.mark.slow
def test_point_that_kills_its_worker_costs_no_other(monkeypatch):
    fatal = (
        "import os; from vanecycle.studies import access; assign = access.assign; "
        "access.assign = lambda problem, values: "
        "os._exit(1) if values['cycle.mass_flow'] == 3 else assign(problem, values); "
    )
    monkeypatch.setattr(processes, "_LAUNCH", fatal + processes._LAUNCH)
    plan = Plan.grid({"cycle.mass_flow": np.arange(1.0, 17).tolist()})
    result = sweep(vanecycle.load("orc-simple").problem, plan, workers=2)
    assert result.failures == {2: "Unexpected death of each worker."}
    # TESPy 0.11.3 gives 13439.10 W for each 0.5 kg/s.
    expected = 2 * 13439.10 * result["cycle.mass_flow"]
    assert np.delete(result["shaft_power"], 2) == pytest.approx(np.delete(expected, 2), rel=1e-5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "nothing to sweep"),
        (("--vary", "shaft.sped=1:2 rpm"), "nearest: shaft.speed"),
        (("--vary", "shaft.speed=1:2:3"), "needs a unit"),
        (("--vary", "shaft.speed"), "needs a path and a range"),
        (("--vary", "shaft.speed=1:2 rpm:0"), "at least 2"),
        (("--vary", "shaft.speed=1:2 rpm:5", "--samples", "9"), "no effect"),
        (("--vary", "shaft.speed=1:2 rpm:9999", "--vary", f"{BACK}=1:2 bar:9999"), "limit"),
        (("--vary", "shaft.speed=1:2 rpm", "--of", "mas_flow"), "nearest: mass_flow"),
        (("--vary", "shaft.speed=1:2 rpm", "--workers", "0"), "1 or more"),
    ],
)
def test_bad_sweep_is_refused(command, words, message):
    assert message in command("sweep", "vane-air-1500", *words, status=2)
