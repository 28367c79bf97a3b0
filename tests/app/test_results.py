"""A result in Python, and the files that keep it."""

import math
from pathlib import Path

import pytest

import vanecycle
from vanecycle.cases.result import Result
from vanecycle.reading import files


def test_a_result_of_a_later_format_is_refused(tmp_path):
    (tmp_path / "result.json").write_text('{"format": 2}')
    with pytest.raises(vanecycle.InputError, match="format 2"):
        vanecycle.read_result(tmp_path)


def test_python_gives_derivatives_by_output_and_path():
    result = vanecycle.load("vane-air-1500").solve()
    slope = result.sensitivities(["indicated_power"], ["machine.inlet.end"])
    by_marching = pytest.approx(8763.9, rel=5e-3)  # central differences of an independent solver
    assert slope == {"indicated_power": {"machine.inlet.end": by_marching}}
    with pytest.raises(vanecycle.InputError, match="no derivative"):
        result.sensitivities(wrt="machine.vanes")


def test_a_number_that_is_not_finite_is_no_result():
    solved = vanecycle.load("vane-air-1500").solve()
    solved.outcome.outputs["mass_flow"] = math.nan
    with pytest.raises(vanecycle.SolveError, match="mass_flow is nan"):
        Result(solved.case, solved.outcome)


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(vanecycle.InputError, match="no space left"):
        files.write_file(tmp_path / "a", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}
