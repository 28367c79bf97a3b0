import copy
import json
import random
import re
import tomllib
from argparse import Namespace

import pytest

import vanecycle
from vanecycle import InputError, examples
from vanecycle.features.shared.options import read_case
from vanecycle.features.sweep.run import read_plan
from vanecycle.reading.toml import rewriting
from vanecycle.reading.toml.parsing import parse_toml

NAMES = "a", "b", "c", "d.e", "f [mm]"
SCALARS = 1, 2.5, True, "x", "# [a] = {'\"", "two\nlines", "\x1b\x7f\\", [], [1, [2, "],"]]


def random_value(chance, depth):
    kind = chance.random() if depth else 1
    if kind < 0.45:
        return random_table(chance, depth - 1)
    if kind < 0.6:
        return [random_table(chance, depth - 1) for _ in range(chance.randint(1, 3))]
    return copy.deepcopy(chance.choice(SCALARS))


def random_table(chance, depth):
    return {
        name: random_value(chance, depth) for name in chance.sample(NAMES, chance.randint(0, 4))
    }


def key(parts):
    return ".".join(part if part.isalpha() else json.dumps(part) for part in parts)


def pairs(chance, table, dots=(), headers=None):
    """Each table is dotted or inline at random or, if there may be `headers`, is left for one."""
    for name, value in table.items():
        tables = isinstance(value, list) and value and isinstance(value[0], dict)
        if headers is not None and (tables or isinstance(value, dict)) and chance.random() < 0.4:
            headers.append(((*dots, name), value))
        elif isinstance(value, dict) and value and chance.random() < 0.6:
            yield from pairs(chance, value, (*dots, name), headers)
        else:
            yield f"{key((*dots, name))} = {inline(chance, value)}"


def inline(chance, value):
    if isinstance(value, dict):
        return "{" + ", ".join(pairs(chance, value)) + "}"
    if isinstance(value, list):
        return "[" + "".join(f"{inline(chance, item)}, # ]\n" for item in value) + "]"
    if value == "two\nlines":
        return chance.choice(["'''two\nlines'''", '"""\ntwo\nlines"""'])
    return json.dumps(value).replace("\x7f", "\\u007f")


def blocks(chance, table, path=(), header=""):
    """Tables come in any order, and one that holds only tables may go without its header."""
    headers = []
    lines = [f"{pair}  # note" for pair in pairs(chance, table, (), headers)]
    chance.shuffle(lines)
    found = []
    for dots, value in headers:
        inner = (*path, *dots)
        if isinstance(value, dict):
            found += blocks(chance, value, inner, f"[{key(inner)}]")
        else:
            items = (blocks(chance, item, inner, f"[[{key(inner)}]]") for item in value)
            found.append("\n".join(block for item in items for block in item))
    chance.shuffle(found)
    implied = found and not lines and not header.startswith("[[") and chance.random() < 0.5
    return found if implied else ["\n".join([header, *lines]), *found]


def change(chance, node):
    name = chance.choice(NAMES) if isinstance(node, dict) else chance.randrange(len(node))
    inner = node.get(name) if isinstance(node, dict) else node[name]
    if (isinstance(inner, dict) or isinstance(inner, list) and inner) and chance.random() < 0.8:
        change(chance, inner)
    elif inner is not None and chance.random() < 0.4:
        del node[name]
    else:
        node[name] = random_value(chance, 2)


def as_it_is(path, value, old):
    return value


def test_any_change_to_any_layout_reads_back_as_it_was_made():
    for seed in range(300):
        chance = random.Random(seed)
        tree = random_table(chance, 3)
        text = "\n".join(["# opening", 'kept = "as"   # it was', *blocks(chance, tree)])
        tree["kept"] = "as"
        assert tomllib.loads(text) == tree
        assert rewriting.rewritten(text, tree, as_it_is) == text
        for _ in range(chance.randint(1, 6)):
            change(chance, tree)
        saved = rewriting.rewritten(text, tree, as_it_is)
        assert tomllib.loads(saved) == tree, seed
        assert saved.startswith('# opening\nkept = "as"   # it was'), seed


def test_a_table_of_an_array_can_be_emptied():
    tree = {"a": [{}, {"b": 2}]}
    text = rewriting.rewritten("[[a]]\nb = 1\n[[a]]\nb = 2", tree, as_it_is)
    assert text == "[[a]]\n[[a]]\nb = 2"


def dotted(table, dots=()):
    for name, value in table.items():
        if isinstance(value, dict):
            yield from dotted(value, (*dots, name))
        else:
            yield f"{key((*dots, name))} = {inline(random.Random(0), value)}  # {name}"


def test_a_case_of_dotted_keys_gains_a_dotted_key(tmp_path):
    lines = list(dotted(tomllib.loads(examples.locate("robertson").read_text("utf-8"))))
    (tmp_path / "dotted.toml").write_text("\n".join(lines))
    path = "machine.bearings.friction_coefficient"
    changed = vanecycle.load(tmp_path / "dotted.toml").set({path: 0.002})
    saved = changed.save(tmp_path / "saved.toml")
    assert vanecycle.load(saved).parameters == changed.parameters
    assert [line for line in saved.read_text().splitlines() if line not in "\n".join(lines)] == [
        f"{path} = 0.002"
    ]


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        ("vanecycle.reading.toml.rewriting._changed", lambda text, place, value: text),
        ("vanecycle.cases.document.spelt", lambda *given: "1234 rpm"),
        ("vanecycle.cases.document.spelt", lambda *given: "fast"),
    ],
)
def test_a_case_that_would_not_read_back_replaces_nothing(tmp_path, monkeypatch, part, fault):
    target = tmp_path / "saved.toml"
    target.write_text("precious")
    changed = vanecycle.load("vane-air-1500").set({"shaft.speed": 200.0})
    monkeypatch.setattr(part, fault)
    with pytest.raises(InputError, match="not saved"):
        changed.save(target)
    assert target.read_text() == "precious"


def test_a_value_next_to_its_limit_is_not_rounded_onto_it(tmp_path):
    case = vanecycle.load("vane-air-1500")
    close = case.set({"machine.inlet.end": case.parameters["machine.inlet.start"] + 2e-16})
    assert vanecycle.load(close.save(tmp_path / "close.toml")).parameters == close.parameters


@pytest.mark.parametrize("name", ["points.csv", "../bench/points.csv"])
def test_a_table_that_is_set_is_sought_in_the_working_folder(tmp_path, monkeypatch, name):
    for folder in ("bench", "cases"):
        (tmp_path / folder).mkdir()
    monkeypatch.chdir(tmp_path / "bench")
    (tmp_path / "bench/points.csv").write_text("machine.efficiency\n0.5\n0.6\n")
    words = Namespace(case="orc-simple", set=[f"sweep.points={name}"], unset=[], api=vanecycle)
    assert len(read_plan(read_case(words))) == 2
    case = vanecycle.load("orc-simple").set({"sweep": {"points": name}})
    monkeypatch.chdir(tmp_path)
    assert len(read_plan(vanecycle.load(case.save("cases/my.toml")))) == 2


def test_a_table_that_is_set_is_still_found_beside_the_case(command, tmp_path):
    (tmp_path / "cases").mkdir()
    vanecycle.load("orc-simple").save("cases/my.toml")
    (tmp_path / "cases/points.csv").write_text("machine.efficiency\n0.5\n0.6\n")
    words = Namespace(
        case="cases/my.toml", set=["sweep.points=points.csv"], unset=[], api=vanecycle
    )
    assert len(read_plan(read_case(words))) == 2
    (tmp_path / "points.csv").write_text("machine.efficiency\n0.7\n")
    plan = read_plan(read_case(words))
    assert len(plan) == 2
    assert "working folder" in plan.warnings[0]


@pytest.mark.parametrize(
    "layout", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}", "x = [{{ y = 1, {} = 1 }}]"]
)
@pytest.mark.parametrize("part", ["a", '"#="', " 'a.' ", "“a”"])
def test_a_deep_key_is_refused_before_it_is_parsed(monkeypatch, layout, part):
    loads = tomllib.loads

    def only_to_fail(text):
        assert "“" in text
        return loads(text)

    monkeypatch.setattr(tomllib, "loads", only_to_fail)
    with pytest.raises(InputError, match="nested deeper"):
        parse_toml(layout.format(".".join([part] * 2000)), "deep.toml")


def test_dots_in_text_and_numbers_are_no_nesting():
    dots = ".".join("a" * 40)
    text = f"# {dots}\na = '{dots}'\nb = '''\n{dots}'''\nc = [{'1.5, ' * 40}]"
    assert parse_toml(text, "flat.toml")[1] == tomllib.loads(text)


@pytest.mark.parametrize(
    "slip", ["machine.area=1 mm^2", 'sweep.vary={ "shaft.sped" = { values = ["1 rpm"] } }']
)
def test_a_hint_offers_each_key_once(command, slip):
    message = command("run", "vane-air-1500", "--set", slip, status=2)
    offered = message.split("Did you mean ")[1].rstrip("?\n").split(" or ")
    assert len(offered) == len(set(offered))


def test_a_key_in_quotes_is_one_key_of_a_path(tmp_path):
    case = vanecycle.load("orc-simple")
    changed = case.set({'"pump".efficiency': 0.5, "tolerances.'boiler.pressure'": "1 bar"})
    assert changed.parameters["pump.efficiency"] == 0.5
    tree = tomllib.loads(changed.save(tmp_path / "new.toml").read_text())
    assert tree["tolerances"] == {"boiler.pressure": "1 bar"}
    assert changed.set({'tolerances."boiler.pressure"': None}).document.tree["tolerances"] == {}


def test_a_table_that_is_removed_takes_its_blank_line_along():
    text = "[a]\nx = 1\n\n[b]\ny = 2\n\n[b.c]\nz = 3\n\n[d]\nw = 4\n\n[e]\nv = 5\n"
    kept = rewriting.rewritten(text, {"a": {"x": 1}, "d": {"w": 4}}, as_it_is)
    assert kept == "[a]\nx = 1\n\n[d]\nw = 4\n"


def most_digits(file):
    numbers = re.findall(r"\d[\d.]*", re.sub("#.*", "", file.read_text("utf-8")))
    return max(len(number.replace(".", "").strip("0")) for number in numbers)


def test_the_error_of_arithmetic_is_not_saved_as_digits(tmp_path):
    values = {"pump.efficiency": 0.1 + 0.2, "boiler.outlet_temperature": 0.1 * 4131}
    assert most_digits(vanecycle.load("orc-simple").set(values).save(tmp_path / "new.toml")) <= 5


def test_an_optimum_is_saved_with_few_digits_and_is_the_design_that_was_reported(tmp_path):
    case = vanecycle.load("orc-simple").set({"boiler.pressure": "140 psi"})
    case = vanecycle.load(case.save(tmp_path / "psi.toml"))
    optimum = case.optimize(
        maximize="net_power",
        variables={"boiler.pressure": ("5 bar", "20 bar")},
        constraints={"pump_power": (None, "600 W")},
    )
    saved = case.set(optimum.design).save(tmp_path / "best.toml")
    assert re.search(r'pressure = "[\d.]{4,8} psi"', saved.read_text())
    again = vanecycle.load(saved).solve().outputs
    assert again["net_power"] == pytest.approx(optimum.outputs["net_power"], rel=1e-11)
    assert 599.8 < again["pump_power"] <= 600


def test_a_frozen_case_has_few_digits(tmp_path):
    frozen = vanecycle.load("orc-simple").freeze()
    assert most_digits(frozen.save(tmp_path / "built.toml")) <= 9
    assert frozen.deviation < 1e-6
