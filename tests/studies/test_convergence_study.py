"""A quick slice of the random study. Each family's first members stand for it."""

import json

import pytest

from vanecycle.studies.evidence.convergence.study import FAMILY_SIZE, Trial, draw, posed, trial
from vanecycle.studies.evidence.convergence.summary import summary

MACHINES = {
    1: "mixed piston (16) on wet Isopentane",
    2: "real radial (6) on Ammonia",
    23: "mixed tabulated (8) on MM",
    25: "real scroll (4) on Air",
    45: "ideal vane (6) on wet D4, elliptic",
    48: "mixed screw (4) on Ammonia",
    51: "ideal spool (16) on Air, own ports",
    54: "real vane (2) on Water",
    62: "real piston (8) on CarbonDioxide",
    81: "ideal tabulated (7) on Mercury",
}
CYCLES = {
    0: "wet cycle of Water from its hardware, streams, subcooled",
    6: "supercritical cycle of MM from its hardware and load, recuperated, streams",
    10: "superheated cycle of ideal vane (6) on Ammonia from its hardware, streams",
    13: "superheated cycle of Isopentane from its states, recuperated, streams, subcooled",
}


@pytest.mark.parametrize("family", MACHINES, ids=MACHINES.values())
def test_random_machines_solve_from_cold_with_closed_balances(family):
    for member in range(2):
        found = trial(0, family * FAMILY_SIZE + member, cycle=False)
        assert (found.family, found.verdict) == (MACHINES[family], "solved"), found.reason


@pytest.mark.parametrize("family", CYCLES, ids=CYCLES.values())
def test_random_cycles_solve_from_cold_with_closed_balances(family):
    for member in range(2):
        found = trial(0, family * FAMILY_SIZE + member, cycle=True)
        assert (found.family, found.verdict) == (CYCLES[family], "solved"), found.reason


def test_a_machine_in_a_recuperated_cycle_solves_from_its_hardware():
    found = trial(1, 331, cycle=True)
    assert "vane (7) on MM from its hardware, recuperated" in found.family
    assert found.verdict == "solved", found.reason


def test_a_sink_colder_than_the_triple_point_does_not_mislead_the_start():
    found = trial(1, 460, cycle=True)
    assert "on CarbonDioxide from its hardware" in found.family
    assert found.verdict == "solved", found.reason


def test_a_warm_step_survives_a_chamber_that_fills_within_one_interval():
    found = trial(29, 171, cycle=True)
    assert "real screw (8) on Isopentane from its hardware" in found.family
    assert found.verdict == "solved", found.reason


def test_a_pinch_that_a_backward_cycle_also_meets_gives_the_forward_one():
    family, states, _ = draw(22, 131, cycle=True)
    assert str(family).startswith("supercritical cycle of ideal vane (8) on MM from its pinches")
    found = posed(family.restated(states, posed(states).solve())).solve()
    for name in ("boiler", "condenser"):
        assert found.solution[f"{name}.pressure"] == pytest.approx(states[name]["pressure"], 1e-3)


@pytest.mark.parametrize(
    ("seed", "number", "family"),
    [
        pytest.param(11, 533, "real vane (6) on Water", id="a slow machine, its outlet tiny"),
        pytest.param(11, 992, "mixed vane (10) on MM", id="a driven machine, its inlet tiny"),
        pytest.param(13, 663, "real radial (2) on CarbonDioxide", id="a near-critical turbine"),
        pytest.param(0, 237, "mixed tabulated (8) on MM", id="a hard recompression"),
    ],
)
def test_the_corners_of_the_envelope_solve(seed, number, family):
    found = trial(seed, number, cycle=False)
    assert (found.family, found.verdict) == (family, "solved"), found.reason


def test_the_estimate_bounds_the_error_of_a_power_that_nearly_cancels():
    found = trial(3, 801, cycle=False, refine=True)
    assert found.family == "ideal piston (13) on CarbonDioxide, trapezoid"
    assert found.error < found.estimate


def test_the_summary_counts_failures_and_broken_bounds():
    figures = summary(
        [
            Trial(0, "a", "solved", 1.0, estimate=1e-4, error=2e-5),
            Trial(1, "a", "solved", 3.0, estimate=1e-5, error=2e-5, cautions=("melting",)),
            Trial(2, "a", "failed", 10.0, redraws=2),
        ]
    )
    assert (figures["solved"], figures["failed"]) == (2, 1)
    assert figures["solved with a warning: melting"] == 1
    assert figures["drawn again, as bad input"] == 2
    assert figures["slowest failure, in usual solves of its family"] == 5
    assert figures["of which the estimate bounds the error"] == 1


def test_the_command_reports_each_trial(command):
    words = "--machines 2 --cycles 1 --workers 1 --refine-every 2 --march-every 0 --json"
    record = json.loads(command("convergence", *words.split()))
    first, second = record["machines"]["trials"]
    assert first["error"] < 2e-4 and second["error"] is None
    assert record["cycles"]["summary"]["solved"] == 1
    assert "negative" in command("convergence", "--machines", "-1", status=2)
