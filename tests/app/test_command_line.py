import csv
import json
import math
import os
import subprocess
import sys
import webbrowser
from pathlib import Path

import numpy as np
import pytest

import vanecycle
from vanecycle import examples
from vanecycle.cli.parser import COMMANDS

FLOW, POWER = 0.318640, 34841.3  # of vane-air-1500, by PDSim 2.15
SLOW_IMPORTS = {"casadi", "CoolProp", "scipy", "matplotlib", "pint"}


def imported_by(*commands):
    script = f"import sys, vanecycle.cli as c\nfor words in {commands}: assert c.main(words) == 0\n"
    script += "print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_help_imports_nothing_slow():
    helps = [[name, "--help"] for name in COMMANDS]
    assert imported_by(["--help"], ["--version"], ["example"], *helps) & SLOW_IMPORTS == set()


def test_help_lists_the_products_own_tests_apart_from_the_design_commands(command):
    design, evidence = command("--help").partition("examples:")[0].split("test vanecycle itself")
    apart = {name for name in COMMANDS if f"\n    {name} " in evidence}
    assert apart == {"benchmark", "validate", "convergence"}
    assert {name for name in COMMANDS if f"\n    {name}" in design} == set(COMMANDS) - apart


def test_a_second_run_imports_only_what_solves(command):
    command("run", "vane-air-1500")
    unwanted = {"CoolProp", "matplotlib", "pint", "tomlkit", "rich"}
    unwanted |= {f"vanecycle.{name}" for name in ("report", "cases.saved", "studies")}
    unwanted |= {"vanecycle.reading.tables.sheets", "vanecycle.presenting.diagrams"}
    assert imported_by(["run", "vane-air-1500"]) & unwanted == set()


def test_json_is_one_object_in_si(command):
    record = json.loads(command("run", "vane-air-1500", "--json", "--units", "us"))
    assert list(record) == ["format", "outputs", "warnings"]
    assert record["outputs"]["mass_flow"] == pytest.approx(FLOW, rel=2e-4)
    assert record["outputs"]["indicated_power"] == pytest.approx(POWER, rel=2e-4)


def test_set_turns_one_example_into_another(command):
    printed = command("run", "vane-air-1500", "--set", "shaft.speed = 5 Hz", "--json")
    assert json.loads(printed)["outputs"]["mass_flow"] == pytest.approx(0.103914, rel=2e-4)  # PDSim


def test_a_table_in_us_units_is_plain_text(command):
    printed = command("run", "vane-air-1500", "--units", "us", "--set", "title=a\x1b[2J\nb")
    rows = {line.split()[0]: line.split()[1:] for line in printed.splitlines() if line}
    assert rows["indicated_power"][1] == "hp"
    assert float(rows["indicated_power"][0]) == pytest.approx(POWER / 745.7, rel=2e-4)
    assert "\x1b" not in printed


def test_a_fixed_flow_finds_the_speed_that_passes_it(command):
    settings = ["shaft.speed=1200 rpm", "solver.free=shaft.speed", f"fixed.mass_flow={FLOW} kg/s"]
    printed = command("run", "vane-air-1500", "--json", *(f"--set={text}" for text in settings))
    assert json.loads(printed)["outputs"]["shaft.speed"] == pytest.approx(50 * math.pi, rel=1e-3)


def test_out_writes_what_can_be_opened_again(command, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    command("run", "vane-air-1500", "--out", "new/folder", "--open")
    folder = Path("new/folder").resolve()
    assert opened == [(folder / "report.html").as_uri()]
    assert (folder / "pv.png").read_bytes().startswith(b"\x89PNG")
    saved = vanecycle.read_result(folder)
    assert saved.outputs["mass_flow"] == pytest.approx(FLOW, rel=2e-4)
    assert (saved.inputs["supply.pressure"], saved.inputs["machine.vanes"]) == (1e6, 4)
    live = vanecycle.load("vane-air-1500").solve().traces
    assert set(saved.traces) == set(live)
    for name, values in live.items():
        np.testing.assert_allclose(saved.traces[name], values, rtol=1e-6, atol=1e-9)
    header = next(csv.reader((folder / "traces.csv").read_text().splitlines()))
    assert header[0] == "angle [rad]"
    assert all(title.endswith("]") for title in header)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["rnu"], "run"),
        (["run"], "CASE"),
        (["run", "vane-air-150"], "vane-air-1500"),
        (["run", "."], "no case file"),
        (["run", "vane-air-1500", "--set", "shaft.speed=3000"], "needs a unit"),
        (["run", "vane-air-1500", "--set", "shaft.speed"], "a key and a value"),
        (["run", "vane-air-1500", "--set", "shaft.sped=3 Hz"], "mean shaft.speed"),
        (["run", "vane-air-1500", "--set", "fluid={cp="], "TOML"),
        (["run", "vane-air-1500", "--set", "a." * 16 + "a=1"], "limit of 16 levels"),
        (["run", "vane-air-1500", "--unset", "shaft.sped"], "not in the case"),
        (["run", "vane-air-1500", "--out", f"{__file__}/folder"], "as a folder"),
        (["example", "thesys"], "thesis"),
        (["describe"], "CASE"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(command, words, cause):
    assert cause in command(*words, status=2)


def test_a_machine_that_passes_nothing_exits_with_3(command):
    shut = "machine.inlet.area=0 mm^2"
    assert command("run", "vane-air-1500", "--set", shut, status=3).startswith("vane-air-1500: ")


def test_an_interrupt_is_one_line(command, monkeypatch):
    def interrupt(*given):
        raise KeyboardInterrupt

    monkeypatch.setattr("vanecycle.systems.problem.Problem.solve", interrupt)
    assert command("run", "vane-air-1500", status=130) == "Interrupted.\n"


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "vanecycle", "example"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_example_is_printed_or_written_but_never_over_an_edit(command):
    assert "thesis" in command("example")
    command("example", "thesis", "--out", "my.toml")
    assert Path("my.toml").read_text() == command("example", "thesis")
    Path("my.toml").write_text("# edited")
    assert "exists" in command("example", "thesis", "--out", "my.toml", status=2)
    assert Path("my.toml").read_text() == "# edited"


@pytest.mark.parametrize("name", examples.shipped())
def test_every_key_of_an_example_has_a_meaning(command, name):
    record = json.loads(command("describe", name, "--json"))
    entries = record["parameters"] | record["outputs"]
    assert entries
    assert [path for path, entry in entries.items() if not entry["meaning"]] == []


def test_describe_tells_given_values_from_defaults(command):
    printed = command("describe", "vane-air-1500", "--units", "us")
    rows = {line.split()[0]: line.split()[1:] for line in printed.splitlines() if line}
    assert rows["machine.length"][:3] == ["3.93701", "in", "given"]
    assert rows["solver.tolerance"][:2] == ["0.0002", "default"]
    assert rows["mass_flow"][0] == "lb/min"
