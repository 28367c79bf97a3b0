"""The tables, columns and options that state a study."""

import json
import math
from pathlib import Path

import pytest

import vanecycle

BOILER = "boiler.pressure"


def swept(command, *words):
    printed = command("sweep", "orc-simple", "--workers", "1", "--json", *words)
    return json.loads(printed)


def test_the_table_of_a_cycles_sweep_serves_as_the_points_of_another(command):
    """It has a column boiler.superheat, which is an output here and a key of other cases."""
    first = swept(command, "--vary", f"{BOILER}=6,9 bar", "--out", "first")["points"]
    record = swept(command, "--points", "first/sweep.csv", "--out", "again")
    again = record["points"]
    assert record["warnings"] == []
    assert [point["inputs"] for point in again] == [{BOILER: 6e5}, {BOILER: 9e5}]
    assert again[1]["outputs"]["net_power"] == pytest.approx(first[1]["outputs"]["net_power"])


def test_a_measured_pressure_that_the_cycle_solves_for_is_fitted_and_not_imposed():
    design = vanecycle.load("orc-recuperated")
    size = design.solve().outputs["condenser.conductance"]
    guess = design.set({"condenser.pressure": None, "condenser.conductance": 1.2 * size})
    runs = {"condenser.pressure": [179.9e3, 180e3, 180.1e3]}  # about the design's own
    fit = guess.calibrate(runs, ["condenser.conductance"])
    assert fit.parameters["condenser.conductance"] == pytest.approx(size, rel=1e-4)


def test_a_margin_can_be_constrained_like_an_output():
    """With no margin asked for, the inlet would close as late as its bound lets it."""
    case, margin = vanecycle.load("vane-air-1500"), "machine.inlet_before_outlet"
    wanted = case.set({"machine.inlet.end": "70 deg"}).solve().margins[margin]
    optimum = case.optimize(
        maximize="shaft_power",
        variables={"machine.inlet.end": ("50 deg", "80 deg")},
        constraints={margin: (wanted, None)},
    )
    assert math.degrees(optimum.design["machine.inlet.end"]) == pytest.approx(70, abs=0.1)


@pytest.mark.parametrize("ends", ["500:1 000 kPa", "5:10,0 bar", "1/2:1 MPa", "0.5 MPa:10 bar"])
def test_the_ends_of_a_range_share_a_unit_however_their_numbers_are_written(command, ends):
    points = swept(command, "--vary", f"{BOILER}={ends}:2", "--of", "net_power")["points"]
    assert [point["inputs"][BOILER] for point in points] == [5e5, 1e6]


@pytest.mark.parametrize(
    ("axis", "cause"),
    [
        ("supply.pressure=6,5 bar,7,5 bar", "values.0 = 6 needs a unit"),  # decimal commas
        ("shaft.speed=500,1000 rpm,50 Hz", "values.0 = 500 needs a unit"),
        ("machine.vanes=2:100", "max = 100 is beyond 16"),
    ],
)
def test_an_axis_that_is_ambiguous_or_out_of_range_is_refused(command, axis, cause):
    assert cause in command("sweep", "vane-air-1500", "--vary", axis, status=2)


def test_labels_and_remarks_beside_a_sweeps_points_are_passed_over_with_a_warning(command):
    Path("points.csv").write_text(f"Run,{BOILER} [bar],Remarks\n1,6,cold day\n2,9,\n")
    record = swept(command, "--points", "points.csv", "--of", "net_power")
    assert [point["inputs"] for point in record["points"]] == [{BOILER: 6e5}, {BOILER: 9e5}]
    assert record["warnings"][0].endswith("were not used: Run, Remarks.")
    with pytest.warns(UserWarning, match="Run, Remarks"):
        vanecycle.load("orc-simple").sweep(points="points.csv", workers=1)


def test_a_column_of_an_output_among_a_sweeps_points_is_said_to_set_nothing(command):
    Path("points.csv").write_text(f"{BOILER} [bar],mass_flow [kg/s]\n6,0.2\n")
    (warning,) = swept(command, "--points", "points.csv", "--of", "net_power")["warnings"]
    assert warning.endswith("set nothing: mass_flow.")


@pytest.mark.parametrize("header", ["Feed [kg/s]", "machine.eficiency"])
def test_a_column_of_points_that_was_meant_to_be_set_is_never_passed_over(command, header):
    Path("points.csv").write_text(f"{BOILER} [bar],{header}\n6,0.5\n")
    message = command("sweep", "orc-simple", "--points", "points.csv", status=2)
    assert repr(header.split()[0]) in message


@pytest.mark.parametrize(
    ("example", "old", "new", "words"),
    [
        ("optimize-ports", '"machine.inlet.end"', '"machine.inlet.ned"', "mean machine.inlet.end"),
        ("dexpand", "machine.friction_coefficient", "machine.friction", "calibrate.parameters"),
        ("orc-step", '"source.temperature"', '"source.temp"', "transient.step names source.temp,"),
        ("orc", "[pump]", "[sweep.vary]\nsink.flow = { values = [1] }\n[pump]", "sweep.vary"),
    ],
)
def test_a_misspelt_path_in_a_studys_table_is_refused_by_a_plain_run(
    command, example, old, new, words
):
    Path("my.toml").write_text(command("example", example).replace(old, new), "utf-8")
    assert words in command("run", "my.toml", status=2)
    with pytest.raises(vanecycle.InputError, match=f"^my.toml: .*{words}"):
        vanecycle.load("my.toml")


def test_a_study_may_name_a_key_that_the_case_leaves_out(command):
    spring = "optimize.variables.machine.spring.stiffness={ min = '1 N/m', max = '2 N/m' }"
    printed = command("run", "optimize-ports", "--set", spring, "--json")
    assert json.loads(printed)["warnings"] == []


def test_a_plain_run_warns_of_an_objective_that_is_no_output(command):
    printed = command("run", "optimize-ports", "--set", "optimize.maximize=shaft_powr", "--json")
    (warning,) = json.loads(printed)["warnings"]
    assert "optimize.maximize names shaft_powr" in warning
    assert "mean shaft_power" in warning
