"""Record a release: its public interface, and small files that it writes.

Run it once, with the release's own Python, and never edit what it wrote:

    python tests/release/record.py CHECKOUT_OF_THE_RELEASE tests/release/VERSION
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import survey

import vanecycle

# Attributes that lead to the inner objects, which the manual does not offer.
INNER = {"document", "problem", "outcome", "solver", "statement", "studies", "study", "sizing"}
OPERATORS = "__len__", "__getitem__", "__contains__", "__call__"
KILLED_SWEEP = """
import os, sys, vanecycle
from vanecycle.studies.sweep.store import Store
add, left = Store.add, iter(range(int(sys.argv[3]) - 1, -1, -1))
Store.add = lambda store, row: (add(store, row), next(left) or os._exit(9))
vanecycle.load(sys.argv[1]).sweep(out=sys.argv[2], workers=1)
"""
HALF_DONE = {"co2": 20, "air": 2, "per-rev": 1}  # the rows that each holds when it is killed


def interface(manual):
    def members(owner, only_documented):
        names = [name for name in dir(owner) if name[0] != "_" and name not in INNER]
        names = [name for name in names if not hasattr(tuple, name)]
        if only_documented:
            names = [name for name in names if re.search(rf"[.`]{name}\b", manual)]
        if not isinstance(owner, type | tuple):
            names += [name for name in OPERATORS if name in dir(owner)]
        return {name: survey.member(owner, name) for name in names}

    public = survey.modules()
    classes = {name: each for name, each in public.items() if isinstance(each, type)}
    modelled = "solution", "trajectory", "fluid", "state"
    return {
        "names": {name: survey.signature(each) for name, each in public.items()},
        "classes": {name: members(each, True) for name, each in classes.items()},
        "parts": {name: members(each, True) for name, each in survey.parts().items()},
        "results": {
            name: members(each, name in modelled) for name, each in survey.results("r").items()
        },
        "flags": survey.flags(),
        "case keys": survey.case_keys(),
        "outputs": {name: survey.outputs(name) for name in survey.EXAMPLES},
        "commands": {name: survey.printed_and_written(name) for name in survey.RUNS},
    }


def write_files(cases, target):
    for case in cases.glob("*"):
        shutil.copy(case, case.name)
    piston = vanecycle.load("piston-nitrogen").set({"solver.tolerance": 0.01})
    piston.solve().save(target / "result")
    changed = vanecycle.load("orc-simple").set({"boiler.pressure": 11e5, "pump.efficiency": 0.65})
    changed.save(target / "saved.toml")
    survey.command("optimize", *survey.RUNS["optimize"], "--out", "optimum")
    survey.command("sweep", "points.toml", "--out", "points", "--workers", "1")
    for name, rows in HALF_DONE.items():
        subprocess.run([sys.executable, "-c", KILLED_SWEEP, f"{name}.toml", name, str(rows)])
    pictures = shutil.ignore_patterns("*.html", "*.png")
    for folder in ("optimum", "points", *HALF_DONE):
        shutil.copytree(folder, target / folder, ignore=pictures)


if __name__ == "__main__":
    checkout, target = (Path(word).resolve() for word in sys.argv[1:])
    cases = Path(__file__).resolve().with_name("cases")
    pages = [checkout / "README.md", *(checkout / "docs").glob("*.md")]
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_files(cases, target)
        record = interface("".join(page.read_text("utf-8") for page in pages))
    subjects = [
        f"{json.dumps(kind)}: {{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(facts)}" for name, facts in found.items())
        + "\n}"
        for kind, found in record.items()
    ]
    (target / "interface.json").write_text("{" + ",\n".join(subjects) + "}\n", "utf-8")
