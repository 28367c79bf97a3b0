"""An output folder holds one run's files, beside whatever the user keeps there."""

import json
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import vanecycle
from vanecycle import report
from vanecycle.cases import folders
from vanecycle.presenting import page
from vanecycle.reading import files


@pytest.fixture(scope="module")
def machine():
    return vanecycle.load("vane-air-1500").solve()


@pytest.fixture(scope="module")
def faster(machine):
    return machine.case.set({"shaft.speed": "1800 rpm"}).solve(machine)


@pytest.fixture(scope="module")
def cycle():
    return vanecycle.load("orc-simple").solve()


@pytest.fixture
def quick_reports(monkeypatch):
    """Only the files' names matter here."""
    monkeypatch.setattr(page, "picture", lambda draw: SimpleNamespace(png=str.encode))
    monkeypatch.setattr(page, "page", lambda report: report.title)


def names(folder):
    return {path.name for path in Path(folder).iterdir() if not path.name.startswith(".")}


def contents(folder):
    return {name: (Path(folder) / name).read_bytes() for name in names(folder)}


def test_a_result_with_no_traces_leaves_none_of_the_one_before(machine, cycle, tmp_path):
    machine.save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    cycle.save(tmp_path)
    assert names(tmp_path) == {"result.json", "notes.txt"}
    assert vanecycle.read_result(tmp_path).outputs == cycle.outputs


def test_a_report_stays_only_beside_its_own_result(machine, faster, tmp_path, quick_reports):
    report.write(machine, tmp_path)
    machine.save(tmp_path)
    report.write(machine, tmp_path, units="us")
    assert names(tmp_path) == {"result.json", "traces.csv", "report.html", "pv.png"}
    faster.save(tmp_path)
    assert names(tmp_path) == {"result.json", "traces.csv"}
    report.write(machine, tmp_path)
    assert names(tmp_path) == {"report.html", "pv.png"}


def test_a_script_may_put_a_studys_report_beside_a_result(cycle, tmp_path, quick_reports):
    cycle.save(tmp_path)
    report.write(cycle.case.sensitivities(["net_power"]), tmp_path)
    assert names(tmp_path) == {"result.json", "report.html", "tornado.net_power.png"}


OPTIMIZE = (
    *("optimize", "orc-simple", "--set", "optimize.maximize=net_power", "--set"),
    'optimize.variables={"machine.efficiency"={min=0.5,max=0.8}}',
)
SWEEP = "sweep", "orc-simple", "--vary", "machine.efficiency=0.6,0.7", "--workers", "1"
COMMANDS = (
    ("run", "vane-air-1500"),
    OPTIMIZE,
    ("sensitivities", "orc-simple", "--of", "net_power"),
    ("size", "size-r245fa", "--set", "size.simulate=false"),
    ("calibrate", "orc-simple", "bench.csv", "--fit", "machine.efficiency"),
    ("run", "orc-simple"),
    SWEEP,
)


@pytest.mark.slow
def test_each_command_leaves_what_it_would_in_an_empty_folder(command, quick_reports):
    Path("bench.csv").write_text("net_power [kW]\n9.0\n9.2\n9.1\n")
    for number, words in enumerate(COMMANDS):
        command(*words, "--out", "used")
        command(*words, "--out", f"new{number}")
        assert names("used") == names(f"new{number}")


def test_an_input_and_an_edited_file_are_the_users(command, quick_reports):
    command(*OPTIMIZE, "--out", "best")
    with Path("best/optimum.json").open("a") as file:
        file.write("\n")
    command("run", "best/optimum.toml", "--out", "best")
    command("run", "orc-simple", "--out", "best")
    assert names("best") == {
        "optimum.toml",
        "optimum.json",
        "result.json",
        "report.html",
        "ts.png",
        "schematic.png",
    }


def test_a_sweep_is_not_displaced(command, cycle, quick_reports):
    command(*SWEEP, "--out", "map")
    before = contents("map")
    assert "map holds a sweep" in command("run", "orc-simple", "--out", "map", status=2)
    with pytest.raises(vanecycle.InputError, match="holds a sweep"):
        cycle.save("map")
    assert contents("map") == before
    assert {"sweep.csv", "report.html"} < set(before)
    Path("map/.vanecycle.json").write_text('{"files": {}}')  # as if killed before its table
    command(*SWEEP, "--out", "map")
    Path("map/sweep.sqlite").unlink()
    cycle.save("map")
    assert names("map") == {"result.json"}


@pytest.mark.slow
def test_files_with_no_manifest_are_known_by_their_content(command, machine, cycle):
    command(*OPTIMIZE, "--out", "old")
    design = Path("old/optimum.toml").read_bytes()
    machine.save("other")
    for name in names("other"):
        Path("other", name).rename(Path("old", name))
    Path("old/.vanecycle.json").unlink()
    Path("old/front.csv").write_text("my,own\n1,2\n")
    Path("old/schematic.png").unlink()  # version 0.1.0 drew none, so one found there is the user's
    cycle.figures()["ts"].savefig("old/ts.png", dpi=180)  # as version 0.1.0 drew its plots
    machine.figures()["pv"].savefig("old/pv.png")
    cycle.save("old")
    assert names("old") == {"result.json", "optimum.toml.bak", "front.csv", "pv.png"}
    assert Path("old/optimum.toml.bak").read_bytes() == design


def test_a_manifest_cannot_name_a_file_outside_its_folder(machine, cycle, tmp_path):
    machine.save(tmp_path / "a")
    manifest = json.loads((tmp_path / "a/.vanecycle.json").read_text())
    manifest["files"] = {f"../a/{name}": entry for name, entry in manifest["files"].items()}
    (tmp_path / "b").mkdir()
    (tmp_path / "b/.vanecycle.json").write_text(json.dumps(manifest))
    cycle.save(tmp_path / "b")
    assert names(tmp_path / "a") == {"result.json", "traces.csv"}


# Ends as a kill would, with no cleaning up, at the given renaming of a file.
KILLED = """
import itertools, os, sys
from vanecycle.cases import folders
from vanecycle.reading import files
count, replace = itertools.count(), os.replace
os.replace = lambda *paths: os._exit(9) if next(count) == int(sys.argv[2]) else replace(*paths)
with folders.writing(sys.argv[1], 2.0):
    for name in "bcd":
        files.write_file(os.path.join(sys.argv[1], name), "new")
"""


def write(folder, found, text, letters):
    with folders.writing(folder, found):
        for name in letters:
            files.write_file(folder / name, text)


def test_a_kill_at_any_step_leaves_files_of_one_run_which_the_next_clears(tmp_path):
    seen = []
    for step in range(20):
        write(tmp_path, 1, "old", "abc")
        assert names(tmp_path) == set("abc")
        assert not list(tmp_path.glob("*part*"))
        ended = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(step)])
        seen.append(set(contents(tmp_path).values()))
        if ended.returncode != 9:
            break
    assert ended.returncode == 0
    assert (seen[0], seen[-1]) == ({b"old"}, {b"new"})
    assert max(map(len, seen)) == 1


def test_runs_at_once_leave_one_of_them_whole(tmp_path):
    runs = (1, "one", "abc"), (2.0, "two", "bcd"), ("3", "three", "ae")
    for _ in range(20):
        threads = [threading.Thread(target=write, args=(tmp_path, *run)) for run in runs]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert contents(tmp_path) in [dict.fromkeys(run[2], run[1].encode()) for run in runs]


@pytest.mark.parametrize("name", ["result.json", "traces.csv"])
def test_a_file_that_is_open_on_windows_leaves_the_old_run_whole(
    machine, faster, tmp_path, monkeypatch, name
):
    machine.save(tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def refusing(source, target):
        if name in (source.name, target.name):
            raise PermissionError(13, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    with pytest.raises(vanecycle.InputError, match=f"{name} cannot be written.*has it open"):
        faster.save(tmp_path)
    assert contents(tmp_path) == before
    assert not list(tmp_path.glob("*part*"))


@pytest.mark.parametrize("out", ["best", "best.toml"])
def test_an_optimum_is_printed_though_it_cannot_be_saved(tmp_path, monkeypatch, capsys, out):
    def full(path, data):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert vanecycle.cli.main([*OPTIMIZE, "--json", "--out", str(tmp_path / out)]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["design"] == {"machine.efficiency": pytest.approx(0.8)}
    assert "no space left" in printed.err
