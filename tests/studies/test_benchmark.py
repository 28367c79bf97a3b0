"""The benchmark's logic. Nothing here asserts how long anything takes."""

import json
import math
import os
from dataclasses import astuple

import numpy as np
import pytest

import vanecycle
from vanecycle.solvers.errors import SolveError
from vanecycle.solvers.native.toolchain import no_compiler
from vanecycle.studies.evidence import benchmark
from vanecycle.studies.evidence.benchmark import (
    baseline,
    child,
    commands,
    plants,
    processes,
    systems,
    timing,
    vane,
)
from vanecycle.studies.evidence.benchmark.rows import Metric, Target, markdown

BENCH = benchmark.Bench(lambda name, changes: vanecycle.load(name).set(changes), {}, 1)


def numbers(case):
    return np.hstack(astuple(case)[1:])


@pytest.mark.parametrize("name", baseline.CASES)
def test_the_baseline_solves_the_same_machines_as_the_examples(name):
    found, stated = baseline.case_of(BENCH.problem(name)), baseline.CASES[name]
    assert found.fluid == stated.fluid
    assert numbers(found) == pytest.approx(numbers(stated), rel=1e-12)


def test_a_discharge_coefficient_narrows_the_baselines_port():
    problem = BENCH.problem("vane-air-1500", {"machine.inlet.discharge_coefficient": 0.5})
    assert baseline.case_of(problem).inlet == pytest.approx((45, 60, 2e-4))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("dexpand", {}),
        ("orc-vane", {}),
        ("piston-nitrogen", {}),
        ("vane-air-1500", {"machine.vane_thickness": "2 mm"}),
        ("vane-air-1500", {"machine.dead_volume": "2 cm^3"}),
        ("vane-air-1500", {"physics.port_flow": "real-nozzle"}),
    ],
)
def test_the_baseline_refuses_what_it_does_not_model(name, changes):
    problem = BENCH.problem(name, changes)
    with pytest.raises(ValueError, match="models only"):
        baseline.case_of(problem)


@pytest.mark.slow
def test_the_baseline_runs_alone_and_agrees_with_the_solver():
    script = (
        "import runpy, sys; sys.modules.update(casadi=None, vanecycle=None); "
        f"runpy.run_path({baseline.__file__!r}, run_name='__main__')"
    )
    theirs = json.loads(child.python("-c", script, "vane-air-1500").printed)
    ours = BENCH.problem("vane-air-1500").solve().outputs
    assert theirs == pytest.approx({name: ours[name] for name in theirs}, rel=4e-4)
    assert set(theirs) == {"mass_flow", "indicated_power"}


def test_the_error_is_that_of_the_worse_output(monkeypatch):
    monkeypatch.setattr(vane, "_tight", lambda case: {"mass_flow": 2.0, "indicated_power": 100.0})
    outputs = {"mass_flow": 2.02, "indicated_power": 97.0}
    assert vane.error(outputs, baseline.Case()) == pytest.approx(0.03)


def test_every_parameter_that_is_not_zero_changes_by_one_percent_within_its_range():
    problem = BENCH.problem("vane-air-1500")
    nudges = vane.nudges(problem)
    assert set(problem.parameters) - set(nudges) == {"machine.vane_thickness"}
    assert nudges["supply.pressure"] == pytest.approx(1.01e6)
    assert nudges["machine.inlet.discharge_coefficient"] == pytest.approx(0.99)


def test_a_rival_vane_machine_has_as_many_chambers_and_the_same_duty():
    spool = BENCH.problem("spool")
    rival = systems.vane_machine_like(BENCH, spool)
    assert systems.chambers(spool) == systems.chambers(rival) == 3
    assert (rival.system.fluid, rival.system.supply) == (spool.system.fluid, spool.system.supply)
    assert rival.system.physics.heat_transfer and rival.system.physics.leakage is True


@pytest.mark.slow
@pytest.mark.parametrize("name", plants.LAYOUTS)
def test_tespy_solves_the_same_plants_before_and_after_a_change(name):
    pytest.importorskip("tespy")
    from vanecycle.studies.evidence.benchmark.rival import Rival

    problem = BENCH.problem(name)
    rival, before = Rival(problem), problem.solve()
    rival.solve()
    assert plants.difference(before, rival) < 1e-6
    path = next(path for path in problem.parameters if path.endswith("efficiency"))
    rival.set(path, 0.6)
    rival.solve()
    assert plants.difference(problem.set({path: 0.6}).solve(before), rival) < 1e-6
    assert plants.difference(before, rival) > 0.01


def test_without_tespy_its_row_says_so(monkeypatch):
    def absent(name):
        raise plants.importlib.metadata.PackageNotFoundError(name)

    monkeypatch.setattr(plants.importlib.metadata, "version", absent)
    assert "TESPy is not installed" in next(plants.plants(BENCH)).verdict


@pytest.mark.parametrize(
    ("stages", "parts"), [(1, 10), pytest.param(3, 20, marks=pytest.mark.slow)]
)
def test_a_train_grows_by_five_parts_and_each_heater_meets_its_pinch(stages, parts, tmp_path):
    case = BENCH.load("reheat", plants.train(stages))
    assert not vanecycle.load(case.save(tmp_path / "train.toml")).studies
    assert len(case.problem.system.part_tables) == parts
    found = case.solve().outputs
    bleeds = [found[f"drain_{stage}.mass_flow"] for stage in range(stages)]
    assert min(bleeds) > 0.1
    assert found["lp.mass_flow"] + sum(bleeds) == pytest.approx(10)
    assert found["heater_0.pinch"] == pytest.approx(4)


def test_jobs_take_turns_and_each_gets_its_own_times(monkeypatch):
    order = []
    monkeypatch.setattr(timing, "perf_counter", lambda: sum(order))
    times = timing.interleaved({"a": lambda: order.append(1), "b": lambda: order.append(7)}, 2)
    assert order == [1, 7, 1, 7]
    assert {name: list(values) for name, values in times.items()} == {"a": [1, 1], "b": [7, 7]}


@pytest.mark.parametrize("before", [None, "clang"])
def test_the_choice_of_compiler_is_put_back(before, monkeypatch):
    monkeypatch.setenv("VANECYCLE_CC", before or "")
    if before is None:
        monkeypatch.delenv("VANECYCLE_CC")
    with no_compiler():
        assert os.environ["VANECYCLE_CC"] == "none"
    assert os.environ.get("VANECYCLE_CC") == before


def test_whole_processes_are_compared_by_the_geometric_mean(monkeypatch):
    seconds = dict(zip(baseline.CASES, [(1, 4, 1), (8, 4, 1), (27, 4, 8)], strict=True))
    printed = json.dumps({"outputs": {}})
    runs = {name: [child.Finished(s, 0, printed) for s in seconds[name]] for name in seconds}
    monkeypatch.setattr(processes, "_three_runs", runs.get)
    monkeypatch.setattr(processes, "error", lambda outputs, case: 0.0)
    second, first = processes.start_up(BENCH)
    assert (*second.values, *first.values) == pytest.approx((2 / 4, 6 / 4))
    assert (second.verdict, first.verdict) == ("missed", "met")


def test_two_releases_take_turns_and_each_first_time_has_an_empty_cache(monkeypatch):
    calls = []

    def alone(words, cache, python):
        seconds = (10 if cache not in calls else 1) * (4 if python == "old" else 1)
        calls.append(cache)
        return child.Finished(seconds, 0, "")

    monkeypatch.setattr(child, "alone", alone)
    monkeypatch.setattr(child, "vanecycle", lambda *words, python: child.Finished(0, 0, ""))
    rows = commands.commands(benchmark.Bench(BENCH.load, {}, 6, "old"))
    again, first = next(rows), next(rows)
    assert (again.values, again.seconds) == ([4] * 6, {"ours": 1, "the other": 4})
    assert (first.values, first.seconds) == ([4] * 2, {"ours": 10, "the other": 40})


def test_a_childs_peak_memory_is_its_own():
    small, large = (child.python("-c", f"b'x' * {size}").megabytes for size in (1, 100_000_000))
    assert small < 50
    assert 100 < large < 150


def test_a_child_that_fails_gives_no_measurement():
    with pytest.raises(SolveError, match="exit 1. no good"):
        child.python("-c", "raise SystemExit('no good')")


@pytest.mark.parametrize(
    ("target", "values", "error", "met"),
    [
        (Target(low=15), [1, 15, 16], None, True),
        (Target(low=15), [1, 14, 900], None, False),
        (Target(high=3), [2, 3, 90], 1e-4, True),
        (Target(high=3), [0.1, 3.1, 4], None, False),
        (Target(low=15), [99], 3e-4, False),
        (Target(low=15), [99], math.nan, False),
    ],
)
def test_a_target_is_met_by_the_median_and_only_with_a_right_answer(target, values, error, met):
    assert (Metric("work", target, values, error=error).verdict == "met") is met


def test_the_table_gives_the_median_the_range_and_the_times():
    row = Metric("a|b", Target(low=5), [4, 6, 9], {"ours": 0.025, "baseline": 1.5}, note="compiled")
    assert markdown([row]).splitlines()[2] == (
        r"| a\|b | 6 × (4 to 9) | ours 25 ms; baseline 1.5 s; compiled |"
    )


@pytest.fixture
def groups(monkeypatch):
    def failing(bench):
        yield Metric("first", Target(high=2), [1.0] * bench.repeats)
        raise SolveError("It did not converge.")

    def memory(bench):
        assert (bench.examples["venus"], bench.examples["size-r245fa"]) == ("run", "size")
        problem = bench.problem("vane-air-300", {"machine.vanes": 7})
        yield Metric("vanes", Target(high=6), [problem.system.machine.vanes])

    monkeypatch.setattr(vane, "against_baseline", failing)
    monkeypatch.setattr(processes, "memory", memory)


def test_a_group_that_fails_loses_no_row(groups, command, tmp_path):
    printed = command("benchmark", "--only=memory,vane", "--repeats=2", "--json", "--out=a/b.json")
    rows = json.loads(printed)["rows"]
    assert [(row["group"], row["values"], row["verdict"]) for row in rows] == [
        ("vane", [1, 1], "met"),
        ("vane", [], "missed: It did not converge."),
        ("memory", [7], "missed"),
    ]
    assert (tmp_path / "a/b.json").read_text() == printed


def test_the_command_prints_one_table(groups, command):
    lines = command("benchmark", "--only", "vane").splitlines()
    assert [line.count("|") for line in lines] == [4] * 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--only", "swep"), "sweep"),
        (("--only", ","), "names no group"),
        (("--repeats", "0"), "1 or more"),
        (("--out", "."), "is a folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_measuring(words, message, command):
    complaint = command("benchmark", *words, status=2)
    assert message in complaint and "Measuring" not in complaint
