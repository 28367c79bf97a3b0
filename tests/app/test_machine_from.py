"""`machine_from` gives the very case that copying the other file's tables by hand would."""

from pathlib import Path

import jsonschema
import pytest

import vanecycle
from vanecycle.cases.schema import json_schema

CYCLE = """
fluid = "R245fa"
boiler = { pressure = "980 kPa", outlet_temperature = "413 K" }
condenser = { pressure = "180 kPa" }
pump = { efficiency = 0.6 }
shaft = { speed = "1500 rpm" }
"""
RIG = vanecycle.load("piston-r245fa").document.text


@pytest.fixture(autouse=True)
def rig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("work", "work/sized"):
        Path(folder).mkdir()
    Path("work/sized/rig.toml").write_text(RIG, "utf-8")


def cycle(first="machine_from = 'sized/rig.toml'", last=""):
    Path("work/cycle.toml").write_text(f"{first}\n{CYCLE}\n{last}", "utf-8")
    return vanecycle.load("work/cycle.toml")


def test_the_case_is_that_of_the_tables_copied_by_hand():
    by_hand = cycle("", RIG[RIG.index("[machine]") :]).problem.system
    assert cycle().problem.system == by_hand
    assert cycle("machine_from = 'piston-r245fa'").problem.system == by_hand


def test_a_saved_case_holds_the_machine_itself():
    cycle().set({"machine.inlet.end": "80 deg"}).save("saved.toml")
    Path("work/sized/rig.toml").unlink()
    assert vanecycle.load("saved.toml").document.written("machine.inlet.end") == "80 deg"


def test_the_other_case_is_an_input_and_is_never_written_over():
    with pytest.raises(vanecycle.InputError):
        cycle().save("work/sized/rig.toml")
    assert Path("work/sized/rig.toml").read_text("utf-8") == RIG


def test_setting_it_swaps_the_machine_and_its_physics():
    swapped, scroll = cycle().set({"machine_from": "scroll"}), vanecycle.load("scroll")
    assert swapped.problem.system.machine == scroll.problem.system.machine
    assert swapped.document.written("physics") is None


def test_a_table_of_curves_is_found_beside_the_other_case():
    tabulated = vanecycle.load("tabulated")
    columns = tabulated.problem.system.machine.table.columns
    units = {"angle": "rad", "volume": "m^3"}
    lines = [[f"{name} [{units.get(name, 'm^2')}]" for name, _ in columns]]
    lines += zip(*(values for _, values in columns), strict=True)
    Path("work/sized/curves.csv").write_text("\n".join(",".join(map(str, row)) for row in lines))
    tabulated.set({"machine.table": "work/sized/curves.csv"}).save("work/sized/rig.toml")
    assert len(cycle().problem.system.machine.table.columns[0][1]) == len(columns[0][1])


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("machine_from = 'absent.toml'", "", "absent.toml cannot be read"),
        ("machine_from = 'cycle.toml'", "", "has no .machine. of its own"),
        ("machine_from = 'reheat'", "", "has no .machine. of its own"),
        ("machine_from = 3", "", "must be the name of a case file"),
        ("machine_from = 'scroll'", "[machine]\ntype = 'vane'", "Keep one of the two"),
    ],
)
def test_a_bad_value_is_refused_by_its_file_and_key(first, last, message):
    with pytest.raises(vanecycle.InputError, match=f"cycle.toml: machine_from = .*{message}"):
        cycle(first, last)


def test_the_schema_asks_for_one_of_the_two():
    tree = vanecycle.load("orc-vane").document.tree
    rest = {key: value for key, value in tree.items() if key not in ("machine", "physics")}
    valid = jsonschema.Draft202012Validator(json_schema(vanecycle.Case.study_tables)).is_valid
    assert valid(rest | {"machine_from": "scroll"})
    assert not valid(rest)
