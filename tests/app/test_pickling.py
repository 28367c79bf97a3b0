"""Results travel to other processes, and work there as they did at home."""

import copy
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import vanecycle
from vanecycle.modelling import Component, Model, Parameter, Variable, der

COPIES = pytest.mark.parametrize(
    "copied", [copy.deepcopy, lambda found: pickle.loads(pickle.dumps(found))], ids=["deep", "dump"]
)
FASTER = {"shaft.speed": "1510 rpm"}


def optimum():
    variables = {"machine.efficiency": (0.5, 0.8)}
    return vanecycle.load("orc-simple").optimize(maximize="net_power", variables=variables)


@COPIES
@pytest.mark.parametrize("name", ["vane-air-1500", "orc-simple"])
def test_a_copy_of_a_result_has_its_numbers_and_derivatives(name, copied):
    result = vanecycle.load(name).solve()
    slopes = result.sensitivities(["mass_flow"])
    twin = copied(result)
    assert (twin.outputs, twin.margins, repr(twin)) == (
        result.outputs,
        result.margins,
        repr(result),
    )
    np.testing.assert_equal(dict(twin.traces), copied(result.traces))
    assert twin.sensitivities(["mass_flow"]) == slopes


@COPIES
def test_a_copy_of_a_result_needs_no_file_that_its_case_read(copied, tmp_path):
    case = vanecycle.load("tabulated")
    columns, table = case.document.written("machine.table"), tmp_path / "curves.csv"
    rows = [columns, *zip(*columns.values(), strict=True)]
    table.write_text("\n".join(",".join(map(str, row)) for row in rows), "utf-8")
    result = case.set({"machine.table": table}).solve()
    table.unlink()
    saved = vanecycle.read_result(copied(result).save(tmp_path / "out"))
    assert saved.outputs == result.outputs


STUDIES = {
    "optimum": optimum,
    "sensitivities": lambda: vanecycle.load("orc-simple").sensitivities(["net_power"]),
    "sweep": lambda: vanecycle.load("orc-simple").sweep(
        {"machine.efficiency": [0.6, 0.7]}, workers=1
    ),
    "calibration": lambda: vanecycle.load("orc-simple").calibrate(
        {"net_power": [9000.0, 9100.0, 9200.0]}, ["machine.efficiency"]
    ),
    "selection": lambda: vanecycle.size("size-r245fa", {"size.simulate": False}),
}
SLOW_STUDIES = {
    "transient": lambda: vanecycle.load("orc-step").transient(),
    "simulated selection": lambda: vanecycle.size("size-r245fa"),
}


@pytest.mark.parametrize(
    "name", [*STUDIES, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW_STUDIES)]
)
def test_a_copy_of_a_studys_result_shows_the_same_tables(name):
    found = (STUDIES | SLOW_STUDIES)[name]()
    shown = found._repr_html_()
    for twin in (copy.deepcopy(found), pickle.loads(pickle.dumps(found))):
        assert twin._repr_html_() == shown


class Tank(Component):
    def __init__(self):
        self.inflow, self.level = Parameter(2.0), Variable(guess=1.0)

    def equations(self):
        yield "mass", der(self.level), self.inflow - self.level**2


@COPIES
def test_a_model_of_ones_own_and_its_solutions_can_be_copied(copied):
    model = Model(Tank())
    found = model, model.solve(), model.simulate([0, 1], initial={"level": 0.0})
    model, solution, trajectory = copied(found)
    assert solution["level"] == pytest.approx(2**0.5)
    assert solution.jacobian(["level"], ["inflow"]).item() == pytest.approx(8**-0.5)
    assert model.solve({"inflow": 9}, start=solution)["level"] == pytest.approx(3)
    assert trajectory["level"][-1] == pytest.approx(2**0.5 * np.tanh(2**0.5), rel=1e-6)


def test_a_periodic_solution_can_be_pickled_with_its_equations():
    solution = vanecycle.load("vane-air-1500").solve().outcome.solution
    twin, asked = pickle.loads(pickle.dumps(solution)), (["mass_flow"], ["machine.inlet.end"])
    assert twin["mass_flow"] == pytest.approx(solution["mass_flow"], rel=1e-12)
    assert twin.jacobian(*asked) == pytest.approx(solution.jacobian(*asked), rel=1e-9)


ELSEWHERE = f"""
import pickle, sys
from vanecycle import report
result, optimum = pickle.load(sys.stdin.buffer)
result.save("result")
report.write(optimum, "optimum")
warm = result.case.set({FASTER}).solve(result)
found = warm.outputs, dict(result.traces), result.sensitivities(["mass_flow"]), optimum.design
pickle.dump(found, sys.stdout.buffer)
"""


@pytest.mark.slow
def test_a_result_and_an_optimum_work_in_another_process(tmp_path):
    result = vanecycle.load("thesis").solve()
    printed = subprocess.check_output(
        [sys.executable, "-c", ELSEWHERE],
        input=pickle.dumps((result, optimum())),
        cwd=tmp_path,
        env=os.environ | {"PYTHONHASHSEED": "1"},
    )
    outputs, traces, slopes, design = pickle.loads(printed)
    assert outputs == pytest.approx(result.case.set(FASTER).solve(result).outputs)
    np.testing.assert_equal(traces, dict(result.traces))
    assert slopes["mass_flow"] == pytest.approx(result.sensitivities(["mass_flow"])["mass_flow"])
    assert design == {"machine.efficiency": pytest.approx(0.8)}
    assert vanecycle.read_result(tmp_path / "result").outputs == result.outputs
    assert "net_power" in (tmp_path / "optimum" / "report.html").read_text("utf-8")
