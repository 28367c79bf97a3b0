"""The manual's examples run as printed, and its links lead somewhere.

A page's blocks run in order, in one folder and one namespace. A `toml` block whose first line is
`# NAME.toml` is written to that file, and so is a `csv` block under `# NAME.csv`. A `python` block
is run. In a `console` block each `$ vanecycle` line is run, and must exit with 0, or with N if it
ends in `# exit N`.
"""

import re
import shlex
import webbrowser
from pathlib import Path

import pytest

from vanecycle.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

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


@pytest.mark.parametrize("page", list(map(marked, PAGES)), ids=name)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr(webbrowser, "open", lambda address: True)
    namespace = {"__name__": "__main__"}
    for language, body in BLOCK.findall(page.read_text("utf-8")):
        named = re.match(rf"# ([\w.-]+\.{language})\n", body)
        if named and language in ("toml", "csv"):
            Path(named[1]).write_text(body, "utf-8")
        elif language == "python":
            exec(compile(body, str(page), "exec"), namespace)
        elif language == "console":
            for line in body.replace("\\\n", " ").splitlines():
                if line.startswith("$ vanecycle"):
                    run_command(line, capsys)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_of_a_page_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", re.sub(r"`[^`\n]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_what_the_code_describes():
    from vanecycle.reference import markdown

    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert page == markdown(), "Run: python -m vanecycle.reference > docs/reference.md"
