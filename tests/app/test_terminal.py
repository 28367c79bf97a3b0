"""What a person sees, through a real pseudo-terminal, and what a pipe gets instead."""

import json
import os
import re
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import vanecycle
import vanecycle.modelling as vm
from vanecycle import cli, examples
from vanecycle.presenting import groups, screen
from vanecycle.reading.units import CaseUnits, shown
from vanecycle.systems.description import Unit

pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminal")

PSI, HP = 6894.757293, 745.699872
CUSTOMARY = """
title = "In psi"
fluid = "R245fa"
ambient_pressure = "14.7 psi"
cycle = { mass_flow = "1.1 lb/s" }
boiler = { pressure = "130 psig", outlet_temperature = "280 °F" }
condenser = { saturation_temperature = "86 °F" }
pump = { efficiency = 0.6 }
machine = { type = "efficiency", efficiency = 0.7 }
"""
WET = "--unset", "boiler.outlet_temperature", "--set", "cycle.heat_input=90 kW"


@pytest.fixture
def terminal(tmp_path, monkeypatch):
    """Runs the command line with both streams on one terminal of 80 by 24. Returns its lines."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    Path("psi.toml").write_text(CUSTOMARY, "utf-8")

    def run(*words):
        with pseudo_terminal() as received:
            assert cli.main(words) == 0
        return b"".join(received).decode().rpartition("\x1b[2K")[2].splitlines()  # after any bar

    return run


@contextmanager
def pseudo_terminal():
    received, (main, side) = [], pty.openpty()

    def read():
        with suppress(OSError):
            while data := os.read(main, 4096):
                received.append(data)

    reader = threading.Thread(target=read)
    reader.start()
    with os.fdopen(side, "w", 1, "utf-8") as stream, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        yield received
    reader.join()
    os.close(main)


def figure(lines, name):
    found = re.search(
        rf"(?m)\b{re.escape(name)} +(-?\d[\d.e+-]*)(?: {{1,2}}(\S+))?", "\n".join(lines)
    )
    return float(found[1]), found[2]


def fits(lines):
    return len(lines) < 24 and max(map(len, lines)) <= 80


def test_warnings_come_first_and_the_summary_fits_a_screen(terminal):
    lines = terminal("run", "orc-simple", *WET)
    assert lines[0].startswith("warning: machine is fed wet")
    assert fits(lines) and "--all" in lines[-1]
    assert {"Cycle", "Machine"} <= set(" ".join(lines).split())


def test_a_case_in_psi_and_fahrenheit_is_answered_so(terminal):
    outputs, lines = vanecycle.load("psi.toml").solve().outputs, terminal("run", "psi.toml")
    for name, value, unit in (
        ("net_power", outputs["net_power"] / HP, "hp"),
        ("mass_flow", 1.1, "lb/s"),
        ("exhaust_temperature", outputs["exhaust_temperature"] * 1.8 - 459.67, "°F"),
        ("boiler.superheat", outputs["boiler.superheat"] * 1.8, "°F"),
        ("condenser.pressure", outputs["condenser.pressure"] / PSI - 14.7, "psig"),
    ):
        assert figure(lines, name) == (pytest.approx(value, rel=1e-3), unit)
    assert figure(terminal("run", "psi.toml", "--units", "si"), "condenser.pressure")[1] == "kPa"


def test_all_has_every_output_and_shows_rounding_as_zero(terminal):
    outputs = vanecycle.load("orc-recuperated").solve().outputs
    lines = terminal("run", "orc-recuperated", "--all")
    found = {name: figure(lines, name)[0] for name in outputs}
    balances = [name for name in outputs if name.endswith("imbalance")]
    assert any(outputs[name] for name in balances)
    assert not any(found[name] for name in (*balances, "pump.npsh_available"))


def test_a_pipe_keeps_every_row_in_its_usual_units(command):
    Path("psi.toml").write_text(CUSTOMARY, "utf-8")
    outputs = json.loads(command("run", "psi.toml", "--json"))["outputs"]
    lines = command("run", "psi.toml").splitlines()
    assert [line.split()[0] for line in lines[4:]] == list(outputs)
    assert figure(lines, "net_power") == (pytest.approx(outputs["net_power"], rel=1e-5), "W")
    assert "psig" in command("run", "psi.toml", "--units", "case")


def test_sensitivities_show_the_leading_ones_and_a_pipe_gets_all(terminal, command):
    found = json.loads(command("sensitivities", "orc-recuperated", "--json"))["elasticities"]
    largest = max(found["net_power"], key=lambda path: abs(found["net_power"][path] or 0))
    lines = terminal("sensitivities", "orc-recuperated")
    assert fits(lines)
    assert next(line for line in lines if "." in line.partition(" ")[0]).startswith(largest)
    piped = command("sensitivities", "orc-recuperated")
    assert all(piped.count(f"\n{path} ") >= len(found) for path in found["net_power"])


SWEEP = "sweep", "psi.toml", "--vary", "boiler.pressure=100:140 psig:16", "--workers", "1"
SCATTER = "--tolerance", "pump.efficiency=0.05", "--samples", "16", "--workers", "1"
OTHERS = [
    (("describe", "psi.toml"), "130 psig"),
    (("equations", "psi.toml"), "unknown"),
    (("freeze", "psi.toml"), "in^3"),
    (("compare", "psi.toml", "orc-simple"), "°F"),
]
SLOW = [
    (SWEEP, "hp"),
    (("uncertainty", "psi.toml", *SCATTER), "lb/s"),
    (("optimize", "optimize-ports", "--out", "best"), "held by indicated_power"),
    (("size", "size-r245fa", "--set", "size.simulate=false"), "rank"),
    (("transient", "orc-step"), "net_power"),
    (("linearize", "orc-step"), "time constant"),
    (("draw", "vane-air-1500"), "bore_diameter"),
    (("run", "venus"), "mission_hours"),
    (("run", "reheat"), "reheater"),
]


@pytest.mark.parametrize(
    ("words", "wanted"), [*OTHERS, *(pytest.param(*each, marks=pytest.mark.slow) for each in SLOW)]
)
def test_each_command_fits_a_screen(terminal, words, wanted):
    lines = terminal(*words)
    assert fits(lines) and wanted in " ".join(lines)


def test_a_stored_result_is_compared_in_the_units_of_its_case(terminal):
    vanecycle.load("psi.toml").solve().save("stored")
    assert "lb/s" in " ".join(terminal("compare", "stored", str(examples.locate("orc-simple"))))


@pytest.mark.parametrize("count", [1, 4, 9, 40])
def test_many_warnings_leave_room_for_the_result_and_none_goes_uncounted(count):
    texts = [f"part falls short: figure {n} {'is too high ' * 9}" for n in range(count)]
    texts += [f"part{n} {'is in doubt ' * 9}" for n in range(count // 2)]
    lines = screen.short_warnings(texts, screen.Size(80, 24))
    assert len(lines) <= 10 and max(map(len, lines)) <= 80
    named = re.findall(r"figure \d|part\d", " ".join(lines))
    assert len(named) + sum(map(int, re.findall(r"and (\d+) more", " ".join(lines)))) == len(texts)


def test_a_users_component_keeps_its_own_units_and_its_small_values():
    class Gap(vm.Component):
        def __init__(self):
            self.width = vm.Parameter(1e-3, "m")

        def equations(self):
            yield vm.Output("film", 1e-6 * self.width, "m")
            yield vm.Output("capacitance", 1e-15 * self.width, "A*s/V")

    result = vanecycle.Case.from_component(Gap()).set({"width": "2 thou"}).solve()
    rows = result.brief(result.tidy_scales("case", plain=True)).blocks[0].rows
    assert rows == [("film", "2e-06", "thou"), ("capacitance", "5.08e-20", "A*s/V")]


def test_units_of_one_kind_are_told_apart_by_what_they_measure():
    metre, pascal, kelvin = Unit("m"), Unit("Pa"), Unit("K")
    found = CaseUnits(
        [
            ("machine.length", metre, "20 mm"),
            ("machine.clearances.seal", metre, "10 um"),
            ("machine.clearances.slot", metre, "8 um"),
            ("supply.pressure", pascal, "9 barg"),
            ("machine.materials.vane.strength", pascal, "60 MPa"),
            ("machine.materials.vane.youngs_modulus", pascal, "9000 MPa"),
            ("supply.temperature", kelvin, "77 degC"),
            ("pump.displacement", Unit("m^3"), "5 cc/rev"),
        ],
        ambient=1e5,
    )
    assert [found.of_name(n, metre) for n in ("seal_clearance_hot", "bore")] == ["um", "mm"]
    assert shown(2e5, Unit("Pa", difference=True), found) == (2, "bar")
    assert shown(5.0, Unit("K", difference=True), found) == (5, "K")
    assert shown(300.0, kelvin, found) == (pytest.approx(26.85), "degC")
    assert shown(1e-6, Unit("m^3"), found) == (1, "cc")


def test_each_output_is_in_one_group():
    names = ["net_power", "hp.indicated_power", "hp.inlet_loss", "pump.power", "plant_imbalance"]
    assert groups.of_outputs([*names, "cost", "pump.speed"], ["cost"], ["pump.speed"]) == {
        "Cycle": ["net_power"],
        "Your outputs": ["cost"],
        "Solved for": ["pump.speed"],
        "hp": ["hp.indicated_power"],
        "hp: losses": ["hp.inlet_loss"],
        "pump": ["pump.power"],
        "Balances": ["plant_imbalance"],
    }
