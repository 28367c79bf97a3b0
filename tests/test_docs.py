"""The manual's examples run as printed, and its links lead somewhere.

A page's blocks run in order, in one folder and one namespace. A `toml` block whose first line is
`# NAME.toml` is written to that file, or with `, continued` added to it; so is a `csv` block under
`# NAME.csv`. A `python` block is run. In a `console` block each `$ vanecycle` line is run, and must
exit with 0, or with N if it ends in `# exit N`.
"""

import re
import runpy
import shlex
import webbrowser
from pathlib import Path

import pytest

import vanecycle
from vanecycle.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
TUTORIAL = ROOT / "docs" / "tutorial.md"
MAKER = runpy.run_path(str(ROOT / "docs" / "make_tutorial.py"))

# The other pages run whole studies, so they are left to the slow run.
QUICK = {"README", "components", "fluids", "tables"}


def name(page):
    return page.relative_to(ROOT).as_posix()


def marked(page):
    return pytest.param(page, marks=() if page.stem in QUICK else pytest.mark.slow)


def run_command(line, capsys):
    words = shlex.split(line, comments=True)[2:]
    target = None
    if words[-2:-1] == [">"]:
        *words, _, target = words
    expected = re.search(r"# exit (\d)$", line)
    capsys.readouterr()
    status = main(words)
    printed = capsys.readouterr()
    assert status == (int(expected[1]) if expected else 0), f"{line}\n{printed.err}"
    if target:
        Path(target).write_text(printed.out, "utf-8")


def run_page(page, capsys, with_python=True):
    namespace = {"__name__": "__main__"}
    for language, body in BLOCK.findall(page.read_text("utf-8")):
        named = re.match(rf"# ([\w./-]+\.{language})(, continued)?\n", body)
        if named and language in ("toml", "csv"):
            with Path(named[1]).open("a" if named[2] else "w", encoding="utf-8") as file:
                file.write(body)
        elif language == "python" and with_python:
            exec(compile(body, str(page), "exec"), namespace)
        elif language == "console":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("$ vanecycle"):
                    run_command(line, capsys)


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr(webbrowser, "open", lambda address: True)


@pytest.mark.parametrize("page", [marked(page) for page in PAGES if page != TUTORIAL], ids=name)
def test_the_examples_of_a_page_run(page, empty_folder, capsys):
    run_page(page, capsys)


@pytest.mark.slow
def test_the_tutorial_and_its_notebook_reach_the_design_that_it_describes(empty_folder, capsys):
    run_page(TUTORIAL, capsys, with_python=False)
    assert Path("drawing/drawing.dxf").stat().st_size
    by_commands = vanecycle.load("built.toml").parameters
    cells = {}
    shown = MAKER["run"](cells)
    assert sum(hasattr(each, "_repr_png_") for each in shown) == len(MAKER["pictures"]())
    assert cells["built"].parameters == pytest.approx(by_commands, rel=0.01)

    first, best, robust = (cells[step].outputs for step in ("first", "best", "robust"))
    power = cells["part_load"]["net_power"].reshape(cells["part_load"].shape)
    quoted = {
        "is 2.63 kW": first["net_power"] / 1e3,
        "of 9.7%": 100 * first["thermal_efficiency"],
        "rises to 11.5%": 100 * best["thermal_efficiency"],
        "risen to 12.4 bar": cells["best"].design["boiler.pressure"] / 1e5,
        "aims at 3.10 kW": robust["net_power"] / 1e3,
        "`conductance`, 1.82 kW/K": by_commands["boiler.conductance"] / 1e3,
        "speed, 0.76 kW": power[0, -1] / 1e3,
    }
    for phrase, value in quoted.items():
        assert phrase in " ".join(TUTORIAL.read_text("utf-8").split())
        assert value == pytest.approx(float(re.search(r"\d[\d.]*", phrase)[0]), rel=0.01), phrase
    assert 0.3 < cells["spread"].feasible_share < 0.7


def test_the_notebook_is_what_the_tutorial_says():
    written = MAKER["NOTEBOOK"].read_text("utf-8")
    assert written == MAKER["notebook"](), "Run: python docs/make_tutorial.py"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_equations_of_a_page_survive_markdown(page):
    """GitHub reads a page as Markdown first, which takes these for escapes and for emphasis."""
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    assert [line for line in prose.splitlines() if line.count("$") % 2] == []
    inline = re.findall(r"(?<!\$)\$([^$\n]+)\$(?!\$)", prose)
    assert [maths for maths in inline if re.search(r"\\[,;!{}%|\\]|\*|\|", maths)] == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_of_a_page_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", re.sub(r"`[^`\n]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_what_the_code_describes():
    from vanecycle.reference import markdown

    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert page == markdown(), "Run: python -m vanecycle.reference > docs/reference.md"
