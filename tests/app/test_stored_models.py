"""A model from disk only saves time: it gives the very numbers of one that is built."""

import functools
import json
import os
import pickle
import subprocess
import sys
from collections import OrderedDict

import pytest

import vanecycle
from vanecycle import examples
from vanecycle.cases.document import Document
from vanecycle.modelling import Component, Output, Parameter, Variable
from vanecycle.reading import sections
from vanecycle.solvers.digest import digest
from vanecycle.solvers.native import queue
from vanecycle.systems import models
from vanecycle.systems.problem import Problem

name_on_disk = models._name  # before the session's fixture takes it away


@pytest.fixture
def next_process(tmp_path, monkeypatch):
    """Ends a process, as far as models go, and gives the list of those that the next one builds."""
    built, build = [], Problem._build
    monkeypatch.setenv("VANECYCLE_CACHE", str(tmp_path))
    monkeypatch.setattr(models, "_name", name_on_disk)
    monkeypatch.setattr(models, "_entries", OrderedDict())
    monkeypatch.setattr(Problem, "_build", lambda self: built.append(self) or build(self))

    def restart():
        models.store()
        models._entries.clear()
        built.clear()
        return built

    return restart


def solved(name="thesis", **changes):
    return vanecycle.load(name).set(changes).solve()


@pytest.mark.parametrize(
    "name",
    [
        "thesis",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("venus", "dexpand", "reheat", "scroll", "radial")
        ),
    ],
)
def test_the_next_process_builds_nothing_and_gives_the_same_bits(name, next_process):
    def work():
        result = solved(name)
        traces = {key: list(trace) for key, trace in result.traces.items()}
        slopes = result.sensitivities(list(result.outputs)[:2])
        return result.summary(), str(result), result.case.parameters, traces, slopes

    first = work()
    built = next_process()
    assert work() == first and not built


def test_a_stored_model_serves_other_values_and_makes_the_kernels_that_it_lacks(next_process):
    def work():
        return solved(**{"shaft.speed": "700 rpm"}).sensitivities(["indicated_power"])

    solved()
    built = next_process()
    found = work()
    assert len(built) == 1
    assert next_process() == [] and work() == found and not built
    for entry in [*next_process(), *models.cache.folder().glob("model-*")]:
        entry.unlink()
    assert work() == found and len(built) == 1


def test_a_stored_model_pickles_and_lists_its_equations_as_a_built_one(next_process):
    model = solved().case.problem.model
    before = digest(model.dae), str(model.equations())
    next_process()
    stored = vanecycle.load("thesis").problem.model
    assert (digest(pickle.loads(pickle.dumps(stored)).dae), str(stored.equations())) == before


@pytest.mark.parametrize("kind", ["model-*", "function-*"])
@pytest.mark.parametrize(
    "fault", ["swapped", *(pytest.param(f, marks=pytest.mark.slow) for f in ("cut", "flipped"))]
)
def test_a_damaged_or_foreign_entry_is_passed_over_and_mended(kind, fault, next_process, tmp_path):
    first = solved().outputs
    built = next_process()
    contents = {path: path.read_bytes() for path in tmp_path.glob(kind)}
    others = [*list(contents.values())[1:], next(iter(contents.values()))]
    for (path, content), other in zip(contents.items(), others, strict=True):
        flipped = content[:20] + bytes([content[20] ^ 1]) + content[21:]
        path.write_bytes({"cut": content[:-40], "flipped": flipped, "swapped": other}[fault])
    assert solved().outputs == first and len(built) == 1
    next_process()
    assert solved().outputs == first and not built


def test_an_entry_of_other_source_is_not_used(next_process, monkeypatch):
    solved()
    built = next_process()
    monkeypatch.setattr(models, "_program", functools.cache(lambda packages: "another release"))
    solved()
    assert len(built) == 1


def test_the_digest_of_the_source_follows_an_edit_of_the_same_length(tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["vanecycle.solvers"], "__path__", [str(tmp_path)])
    digests = set()
    for text in "a = 1", "a = 2":
        (tmp_path / "law.py").write_text(text)
        os.utime(tmp_path / "law.py", (0, 0))
        digests.add(models._program.__wrapped__(("vanecycle.solvers",)))
    assert len(digests) == 2


def test_nothing_is_stored_once_the_source_has_been_edited(next_process, tmp_path, monkeypatch):
    package, law = sys.modules["vanecycle.solvers"], tmp_path / "source" / "law.py"
    law.parent.mkdir()
    law.write_text("a = 1")
    os.utime(law, (0, 0))
    monkeypatch.setattr(package, "__path__", [*package.__path__, str(law.parent)])
    monkeypatch.setattr(models, "_program", functools.cache(models._program.__wrapped__))
    solved()
    assert models.unstored()
    law.touch()
    next_process()
    assert not any(tmp_path.glob("model-*"))


class Square(Component):
    def __init__(self):
        self.side, self.area = Parameter(2.0, "m"), Variable("m^2")

    def equations(self):
        yield "area", self.area, self.side**2
        yield Output("twice", 2 * self.area, "m^2")


def test_a_users_components_are_never_stored(next_process):
    def units(entry):
        return entry.built.model.units

    assert vanecycle.Case.from_component(Square()).solve().outputs["twice"] == 8
    changed = vanecycle.load("thesis").add("square", Square())
    assert changed.solve().outcome.solution["square.twice"] == 8
    theirs = [entry.name for entry in models._entries.values() if "twice" in str(units(entry))]
    assert theirs == [None, None]


@pytest.mark.parametrize("name", examples.shipped())
def test_a_case_reads_the_same_with_pydantics_own_checks(name, monkeypatch):
    def read():
        document = Document.read(examples.shipped()[name])
        return [(leaf.path, repr(leaf.value), leaf.given) for leaf in system(document)]

    def system(document):
        tables = *vanecycle.Case.command_tables(), "solver", "fixed", "outputs"
        return () if document.is_duty else document.read_system(tables)[0].list_leaves()

    quick = read()
    monkeypatch.setattr(sections, "constructed", lambda kind, values: kind.model_validate(values))
    assert read() == quick


@pytest.mark.slow
def test_a_command_leaves_its_model_and_its_bytecode_for_the_next(tmp_path, monkeypatch):
    monkeypatch.setenv("VANECYCLE_CACHE", str(tmp_path))
    nowhere = {"PYTHONPYCACHEPREFIX": os.devnull}  # so that Python finds and keeps no bytecode

    def run():
        words = [sys.executable, "-X", "importtime", "-m", "vanecycle", "run", "thesis", "--json"]
        done = subprocess.run(words, env=os.environ | nowhere, capture_output=True, check=True)
        queue.wait()
        return json.loads(done.stdout), b"language.flatten" in done.stderr

    (first, flattened), (second, flattened_again) = run(), run()
    assert first == second and flattened and not flattened_again
    assert any(tmp_path.glob("bytecode-*"))
