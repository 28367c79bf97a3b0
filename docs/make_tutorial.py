"""Make the tutorial's notebook, and its pictures, from tutorial.md.

python docs/make_tutorial.py             rewrites tutorial.ipynb
python docs/make_tutorial.py --pictures  also runs its cells, and rewrites images/tutorial-*.png
"""

import ast
import contextlib
import io
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parent
PAGE, NOTEBOOK = DOCS / "tutorial.md", DOCS / "tutorial.ipynb"

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_FILE = re.compile(r"# (\S+\.toml)(, continued)?\n")
_PICTURE = re.compile(r"^!\[.*\]\((.*)\)$", re.MULTILINE)
_PAGE_ONLY = re.compile(r"<!-- page only -->.*?<!-- end -->", re.DOTALL)
_FOLD = re.compile(r"^</?details>.*$", re.MULTILINE)

_SET_UP = '''\
import os
from pathlib import Path

if Path.cwd().name != "tutorial":  # a folder for the files that the steps write
    Path("tutorial").mkdir(exist_ok=True)
    os.chdir("tutorial")


def write(name, text):
    Path(name).write_text(text)


def append(name, text):
    """Add the text to a file, in place of any that this cell added before."""
    before = Path(name).read_text().partition(text.splitlines()[0])[0]
    write(name, before + text)'''


def cells() -> Iterator[tuple[str, str]]:
    """Each cell's type and source. Commands and pictures give way to the Python that makes them."""
    introduction, steps = _PAGE_ONLY.split(PAGE.read_text("utf-8"))
    yield "markdown", introduction.strip()
    yield "code", _SET_UP
    pieces = _BLOCK.split(steps)
    for prose, language, body in zip(
        pieces[::3], [*pieces[1::3], ""], [*pieces[2::3], ""], strict=True
    ):
        if text := re.sub(r"\n{3,}", "\n\n", _PICTURE.sub("", _FOLD.sub("", prose))).strip():
            yield "markdown", text
        if language == "python":
            yield "code", body.strip()
        elif language == "toml" and (file := _FILE.match(body)):
            call = "append" if file[2] else "write"
            yield "code", f'text = """\\\n{body[file.end() :]}"""\n{call}("{file[1]}", text)'


def notebook() -> str:
    """The notebook's JSON, with no outputs."""
    unrun = {"execution_count": None, "outputs": []}
    content = {
        "cells": [
            {"cell_type": kind, "id": f"cell-{number}", "metadata": {}}
            | {"source": source.splitlines(keepends=True)}
            | (unrun if kind == "code" else {})
            for number, (kind, source) in enumerate(cells())
        ],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def run(namespace: dict[str, Any]) -> list[Any]:
    """Run the notebook's cells in the working folder, and return what each one shows."""
    shown = []
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            module = ast.parse("".join(cell["source"]))
            last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
            exec(compile(module, cell["id"], "exec"), namespace)
            if isinstance(last, ast.Expr):
                shown.append(eval(ast.unparse(last), namespace))
    return [each for each in shown if each is not None]


def pictures() -> list[Path]:
    return [DOCS / name for name in _PICTURE.findall(PAGE.read_text("utf-8"))]


def write_pictures() -> None:
    from PIL import Image

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        figures = [each for each in run({}) if hasattr(each, "_repr_png_")]
    for path, figure in zip(pictures(), figures, strict=True):
        picture = Image.open(io.BytesIO(figure._repr_png_())).convert("RGB")
        picture.quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


if __name__ == "__main__":
    NOTEBOOK.write_text(notebook(), "utf-8", newline="\n")
    if "--pictures" in sys.argv:
        write_pictures()
