"""The wheel holds every module and kind of data file, under one installed name."""

import ast
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
ROOMS = "studies", "systems", "components", "solvers"
LEFT_OUT = shutil.ignore_patterns("__pycache__", ".*", "*.egg-info", "*~")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, as a build leaves files behind that a later one would pick up."""
    copy = tmp_path_factory.mktemp("source")
    for folder in ("app", *ROOMS):
        shutil.copytree(ROOT / folder, copy / folder, ignore=LEFT_OUT)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    built = subprocess.run([sys.executable, "-c", build], cwd=source, capture_output=True)
    assert built.returncode == 0, built.stderr.decode()
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        wheel.extractall(site)
    return site


def files_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_the_wheel_holds_every_module_and_data_file(source, installed):
    expected = files_under(source / "app")
    expected |= {room / path for room in ROOMS for path in files_under(source / room)}
    assert expected - files_under(installed / "vanecycle") == set()


def test_the_wheel_installs_one_name(installed):
    assert [path.name for path in installed.iterdir() if path.suffix != ".dist-info"] == [
        "vanecycle"
    ]


def test_the_wheel_solves_an_example_outside_the_checkout(installed, tmp_path):
    script = (
        "import vanecycle; print(vanecycle.__file__);"
        "print(vanecycle.load('vane-air-1500').solve().outputs['mass_flow'])"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    home, flow = printed.decode().splitlines()
    assert Path(home).is_relative_to(installed)
    assert float(flow) == pytest.approx(0.318640, rel=2e-4)  # PDSim 2.15


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_room_imports_the_app():
    """The app is the package's root, which import-linter cannot put in a layer."""
    upward = [
        (str(path.relative_to(ROOT)), name)
        for room in ROOMS
        for path in (ROOT / room).rglob("*.py")
        for name in imported_names(path)
        if name.split(".")[0] == "vanecycle" and [*name.split("."), ""][1] not in ROOMS
    ]
    assert upward == []
