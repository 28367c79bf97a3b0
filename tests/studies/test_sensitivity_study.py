import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import vanecycle

POWER, INLET, OFFSET = "indicated_power", "machine.inlet.end", "machine.eccentricity"
# Of vane-air-1500's power, by central differences of the marching baseline; the power is PDSim's.
SLOPES, WATTS = {INLET: 8763.9, OFFSET: 1259460.0}, 34841.3


@pytest.fixture(scope="module")
def case():
    return vanecycle.load("vane-air-1500")


def test_elasticities_obey_similarity(case):
    """Power is in proportion to the length and all flow areas, scaled together."""
    found = case.sensitivities()
    by = {each.path: each.elasticity for each in found.ranked(POWER)}
    scaled = "machine.length", "machine.inlet.area", "machine.outlet.area", "machine.leak_area"
    assert sum(by[path] for path in scaled) == pytest.approx(1, abs=1e-6)
    assert list(by.values()) == sorted(by.values(), key=abs, reverse=True)
    assert set(by) == set(case.parameters)


def test_tolerances_add_in_quadrature_and_at_worst(case):
    tolerances = {OFFSET: "±10 µm", INLET: "0.5 %"}
    spread = case.sensitivities(POWER, INLET, tolerances).spreads[POWER]
    effects = SLOPES[OFFSET] * 1e-5, SLOPES[INLET] * math.radians(0.3)
    assert spread.worst_case == pytest.approx(sum(effects), rel=5e-3)
    assert spread.root_sum_square == pytest.approx(math.hypot(*effects), rel=5e-3)
    assert spread.shares[OFFSET] == pytest.approx(
        (effects[0] / math.hypot(*effects)) ** 2, rel=0.02
    )


def test_a_tolerance_in_celsius_is_a_difference(case):
    found = case.sensitivities(POWER, tolerances={"supply.temperature": "2 degC"})
    assert found.tolerances == {"supply.temperature": pytest.approx(2)}


def test_every_export_holds_the_same_jacobian(command):
    outs = [word for suffix in ("csv", "json", "npz", "mat") for word in ("--out", f"j.{suffix}")]
    command("sensitivities", "vane-air-1500", "--of", POWER, "--wrt", ",".join(SLOPES), *outs)
    rows = list(csv.DictReader(Path("j.csv").read_text().splitlines()))
    matlab = loadmat("j.mat", simplify_cells=True)
    with np.load("j.npz") as archive:
        arrays = dict(archive)
    for slopes in (
        {row["parameter"]: float(row["derivative"]) for row in rows},
        json.loads(Path("j.json").read_text())["sensitivities"][POWER],
        dict(zip(arrays["parameters"], arrays["jacobian"][0], strict=True)),
        dict(zip(matlab["parameters"], matlab["jacobian"], strict=True)),
    ):
        assert slopes == pytest.approx(SLOPES, rel=5e-3)
    assert [row["unit"] for row in rows] == ["W/m", "W/rad"]
    assert arrays["elasticities"][0, 1] == pytest.approx(SLOPES[OFFSET] * 0.02 / WATTS, rel=5e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--out", "j.docx"), ".mat"),
        (("--wrt", "machine.vanes"), "no derivative"),
        (("--of", "shaft_pwer"), "nearest: shaft_power"),
        (("--tolerance", "machine.lenght=1 mm"), "nearest: machine.length"),
        (("--tolerance", "machine.length=1"), "needs a unit"),
        (("--tolerance", "machine.length=-1 mm"), "negative"),
        (("--tolerance", "1e-6"), "solver.tolerance"),
    ],
)
def test_bad_request_is_refused(command, words, message):
    assert message in command("sensitivities", "vane-air-1500", *words, status=2)


def test_a_cycles_rounding_error_is_not_ranked():
    cycle = vanecycle.load("orc-simple")
    assert "cycle_imbalance" not in cycle.sensitivities().outputs
    assert np.isnan(cycle.sensitivities(of=["cycle_imbalance"]).elasticities).all()
