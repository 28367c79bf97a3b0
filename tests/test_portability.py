"""Other Pythons and, as far as this system can imitate it, Windows."""

import ast
import errno
import functools
import io
import json
import ntpath
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import vanecycle
from vanecycle import cli, examples
from vanecycle.cases.document import Document
from vanecycle.cli.parser import COMMANDS
from vanecycle.reading import files
from vanecycle.solvers import cache

ROOT = Path(__file__).parent.parent
SOURCES = [
    path
    for room in ("app", "studies", "systems", "components", "solvers")
    for path in (ROOT / room).rglob("*.py")
]
TITLE = "Δp CO₂ \x1b[2J\x07\x9b31m\r\u202e 試験"
FIT = "--fit", "machine.efficiency"
VARIABLE = "--set", 'optimize.variables={"machine.efficiency"={min=0.5,max=0.8}}'
STUDIES = [
    ("run", "orc-simple"),
    ("describe", "orc-simple"),
    ("sensitivities", "orc-simple", "--of", "net_power"),
    ("optimize", "orc-simple", "--set", "optimize.maximize=net_power", *VARIABLE),
    ("calibrate", "orc-simple", "bench.csv", "--fit", "machine.efficiency"),
    ("size", "size-r245fa", "--set", "size.simulate=false"),
    ("sweep", "orc-simple", "--vary", "machine.efficiency=0.6,0.7", "--workers", "1"),
    pytest.param(("transient", "orc-step"), marks=pytest.mark.slow),
]


@functools.cache
def parsed(path):
    return list(ast.walk(ast.parse(path.read_text("utf-8"))))


def nodes(kind):
    for path in SOURCES:
        yield from ((path.name, node) for node in parsed(path) if isinstance(node, kind))


def hidden_names(body):
    """Names in a class's annotations that a later line of the class binds anew."""
    later = set()
    for line in reversed(body):
        if isinstance(line, ast.FunctionDef):
            later.add(line.name)
            arguments = (each for each in ast.walk(line.args) if isinstance(each, ast.arg))
            annotations = [line.returns, *(each.annotation for each in arguments)]
        elif isinstance(line, ast.AnnAssign):
            later |= {line.target.id} if line.value else set()
            annotations = [line.annotation]
        else:
            continue
        used = (node for each in annotations if each for node in ast.walk(each))
        yield from later & {node.id for node in used if isinstance(node, ast.Name)}


def test_annotations_mean_the_same_when_read_late_as_python_3_14_does():
    found = {
        (file, node.name, name)
        for file, node in nodes(ast.ClassDef)
        for name in hidden_names(node.body)
    }
    assert found == set()


def test_no_text_file_is_opened_in_the_systems_own_encoding():
    needs = {"read_text": 1, "write_text": 2}  # arguments, with the encoding
    found = [
        (file, call.lineno)
        for file, call in nodes(ast.Call)
        if len(call.args) + len(call.keywords) < needs.get(getattr(call.func, "attr", ""), 0)
    ]
    assert found == []


@pytest.fixture
def piped(monkeypatch, tmp_path):
    """Runs the command line into pipes such as Windows gives. Returns what both hold."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("vanecycle.features.shared.output.write_report", lambda *arguments: None)
    Path("bench.csv").write_text("net_power [kW]\n9.0\n9.2\n9.1\n")

    def run(*words, status=0):
        streams = [
            io.TextIOWrapper(io.BytesIO(), "cp1252", errors, "\r\n", write_through=True)
            for errors in ("strict", "backslashreplace")
        ]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            ended = cli.main(words)
        out, err = (s.buffer.getvalue().decode("cp1252").replace("\r\n", "\n") for s in streams)
        assert ended == status, err
        assert not re.search(r"[\x00-\x08\x0b-\x1f\x7f]", out + err)
        return out, err

    return run


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_help_loses_no_letter_in_cp1252(piped, command, name):
    words = *name.split(), "--help"
    assert piped(*words)[0] == command(*words)


@pytest.mark.parametrize("words", STUDIES, ids=lambda words: words[0])
def test_any_title_goes_through_a_pipe_in_cp1252_as_plain_text(piped, words):
    title = "--set", f"title={json.dumps(TITLE)}"
    assert "?p CO2 " in piped(*words, *title)[0] or words[0] == "describe"  # which has no title
    printed = piped(*words, *title, "--json")[0]
    assert printed.isascii() and json.loads(printed)["format"] == 1


def test_an_example_that_went_through_a_pipe_in_cp1252_is_the_same_case(piped):
    for name, path in examples.shipped().items():
        Path("copy.toml").write_bytes(piped("example", name)[0].encode("cp1252"))
        copy, original = (Document.read(each) for each in ("copy.toml", path))
        assert copy.tree == original.tree


@pytest.mark.parametrize(
    "words",
    [
        ("run", "orc-simple", "--set", "machine.\x1b[2Jkey=1"),
        ("run", "orc-simple", "--\x1b[2J"),
        ("calibrate", "orc-simple", "\x1b[2J.csv", "--fit", "machine.efficiency"),
    ],
)
def test_a_message_spells_out_an_escape_character(piped, words):
    assert r"\x1b[2J" in piped(*words, status=2)[1]


def test_an_operating_points_name_cannot_drive_the_terminal(piped):
    points = "--set", r'optimize.points=[{name="hot\u001b[2J"}, {name="cold"}]'
    assert "at hot" in piped(*STUDIES[3], *points)[0]


def test_a_result_is_saved_though_its_reader_has_gone(tmp_path, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")  # as on Windows

    monkeypatch.setattr(sys, "stdout", Closed())
    assert cli.main([*STUDIES[3], "--out", str(tmp_path / "best.toml")]) == 141
    assert vanecycle.load(tmp_path / "best.toml").parameters["machine.efficiency"] > 0.79


def test_a_case_and_its_table_may_have_spaces_accents_and_backslashes(command):
    home = Path("Mes données", "試験 (2)")
    (home / "bench data").mkdir(parents=True)
    (home / "bench data" / "día 1.csv").write_text("net_power [kW]\n9.0\n9.2\n9.1\n")
    text = examples.shipped()["orc-simple"].read_text("utf-8")
    text += "\n[calibrate]\ndata = 'bench data\\día 1.csv'\n"
    (home / "my case.toml").write_text(text, "utf-16", newline="\r\n")  # as PowerShell's > does
    command("calibrate", str(home / "my case.toml"), *FIT, "--out", "résultats 1/fit.toml")
    fitted = vanecycle.load("résultats 1/fit.toml")
    assert fitted.document.files[-1].samefile(home / "bench data" / "día 1.csv")
    assert fitted.solve().outputs["net_power"] == pytest.approx(9100, rel=1e-3)


def test_a_drive_and_its_backslashes_survive_the_command_line(command):
    path = r"C:\new folder\table.csv"
    message = command("calibrate", "orc-simple", "--set", f"calibrate.data={path}", *FIT, status=2)
    assert "C:/new folder/table.csv" in message.replace("\\", "/")


def test_a_table_on_another_drive_is_saved_by_its_whole_path(command, monkeypatch):
    Path("bench.csv").write_text("net_power [kW]\n9.0\n9.2\n9.1\n")
    case = vanecycle.load("orc-simple").set({"calibrate.data": Path("bench.csv").absolute()})
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda *paths: ntpath.relpath(r"D:\bench.csv", "C:\\"))
        saved = case.save("elsewhere/case.toml")
    assert Path(vanecycle.load(saved).document.written("calibrate.data")).is_absolute()


def forbidden(name):
    device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)", name.partition(".")[0])
    return device or re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$', name)


@pytest.mark.parametrize("name", ["what?", "a:b", "NUL", "ends."])
def test_a_name_that_windows_forbids_is_refused_before_the_solve(command, monkeypatch, name):
    def mkdir(path, **options):
        if forbidden(path.name):
            raise OSError(errno.EINVAL, "The filename syntax is incorrect")

    monkeypatch.setattr(Path, "mkdir", mkdir)
    monkeypatch.setattr("vanecycle.systems.problem.Problem.solve", None)
    message = command("run", "orc-simple", "--out", name, status=2)
    assert f"{name} cannot be used as a folder" in message


def busy(monkeypatch, times):
    """Replacing a file fails so many times, as it does on Windows while the file is open."""
    replace, refusals = Path.replace, iter(range(times))

    def refusing(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, monkeypatch):
    busy(monkeypatch, 2)
    assert files.write_file(tmp_path / "a.csv", "new").read_text() == "new"


def test_a_file_that_stays_open_is_kept_and_the_message_says_to_close_it(tmp_path, monkeypatch):
    files.write_file(tmp_path / "a.csv", "old")
    busy(monkeypatch, 99)
    with pytest.raises(vanecycle.InputError, match="a.csv cannot be written.*close it"):
        files.write_file(tmp_path / "a.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_failed_write_to_the_cache_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("VANECYCLE_CACHE", str(tmp_path / "cache"))
    busy(monkeypatch, 99)
    cache.write("entry", b"content")
    assert list((tmp_path / "cache").iterdir()) == []


# Imports every module, and then runs commands, without what Windows lacks.
WITHOUT_POSIX = """
import importlib, os, pkgutil, signal, sys
import asyncio, matplotlib.font_manager, multiprocessing.connection, subprocess, tempfile
import platformdirs, threadpoolctl  # these tell the system by its name, and so are loaded first
for name in "fcntl resource pwd grp termios tty pty".split():
    sys.modules[name] = None
for name in '''getuid geteuid getgid setpriority getpriority nice fork killpg setsid getloadavg
    sched_getaffinity mkfifo chown statvfs'''.split():
    vars(os).pop(name, None)
for name in "SIGKILL SIGHUP SIGPIPE SIGALRM alarm".split():
    vars(signal).pop(name, None)
import vanecycle
from vanecycle.cli import main
from vanecycle.solvers.native import compilation, queue
for module in pkgutil.walk_packages(vanecycle.__path__, "vanecycle."):
    if "openmdao" not in module.name:
        importlib.import_module(module.name)
assert main(["run", "piston-r245fa", "--out", "résultats 1"]) == 0
assert main(["sweep", "vane-air-1500", "--vary", "machine.vanes=5,6", "--workers", "2"]) == 0
queue.wait()
assert not compilation.compile_all()
"""


@pytest.mark.slow
def test_commands_need_nothing_that_windows_lacks_and_write_no_name_that_it_forbids(tmp_path):
    settings = {"VANECYCLE_CACHE": str(tmp_path / "cache"), "PYTHONIOENCODING": "cp1252"}
    environment = os.environ | settings | {"VANECYCLE_CC": ""}
    script = [sys.executable, "-c", WITHOUT_POSIX]
    done = subprocess.run(script, cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode("cp1252")
    names = [path.name for path in tmp_path.rglob("*")]
    assert {"traces.csv", "sweep.csv", "pv.png"} < set(names)
    assert list(filter(forbidden, names)) == []
