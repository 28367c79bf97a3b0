"""Every key and output of a case, as JSON and as tables for the terminal."""

import textwrap
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from vanecycle.cases.case import BaseCase
from vanecycle.cases.document import Document
from vanecycle.presenting import groups, terminal
from vanecycle.presenting.blocks import Brief, TableBlock
from vanecycle.presenting.formats import FORMAT
from vanecycle.presenting.scales import Scales
from vanecycle.reading import units
from vanecycle.reading.options import possible_leaves, written_value
from vanecycle.systems.description import Leaf, Unit, leaves, unit_of

_NOTHING: tuple[object, ...] = None, (), {}
_WIDEST, _BRIEF_WIDTH = 40, 58  # letters


class Contents(NamedTuple):
    keys: list[Leaf]
    outputs: dict[str, tuple[Unit, str]]  # the unit and the meaning of each
    formulas: dict[str, str] = {}  # of the keys that follow others


def contents(document: Document, case_type: type[BaseCase]) -> Contents:
    tables = document.studies(case_type.study_tables)
    studies = [leaf for name, study in tables.items() for leaf in leaves(study, f"{name}.")]
    if document.is_duty:
        return Contents(studies, {})
    case = case_type(document)
    with document.located():
        outputs = {name: (case.unit(name), text) for name, text in case.problem.outputs.items()}
    own = {leaf.path: leaf for leaf in possible_leaves(case.problem.leaves)} | case.in_use
    keys = [*own.values(), *leaves(case.solver, "solver."), *studies]
    return Contents(keys, outputs, {path: each.text for path, each in case.problem.links.items()})


def summary(found: Contents) -> dict[str, Any]:
    """The object that `--json` prints."""
    return {
        "format": FORMAT,
        "parameters": {
            leaf.path: _entry(leaf, found.formulas.get(leaf.path)) for leaf in found.keys
        },
        "outputs": {
            name: {"unit": unit.symbol, "meaning": meaning}
            for name, (unit, meaning) in found.outputs.items()
        },
    }


def _entry(leaf: Leaf, formula: str | None) -> dict[str, Any]:
    unit = unit_of(leaf.field)
    return {
        "value": to_jsonable_python(leaf.value),
        "unit": unit.symbol if unit else None,
        "from": _origin(leaf),
        "meaning": leaf.field.description,
    } | ({"formula": formula} if formula else {})


def brief(found: Contents, system: units.UnitSystem) -> Brief:
    """The keys that are given, as many to a row as fit beside the name of their table."""
    given = {leaf.path: leaf for leaf in found.keys if leaf.given}
    rows: list[tuple[str, str]] = []
    for table, paths in groups.of_keys(given).items():
        lines = [""]
        for path in paths:
            _, value, symbol, *_ = _row(given[path], system)
            value = found.formulas.get(path) or f"{value} {symbol}".strip()
            pair = f"{path.removeprefix(f'{table}.')} = {value}"
            if lines[-1] and len(lines[-1]) + len(pair) + 2 > _BRIEF_WIDTH:
                lines.append("")
            lines[-1] += f", {pair}" if lines[-1] else pair
        rows += [("" if number else table, line) for number, line in enumerate(lines)]
    outputs = f" and {len(found.outputs)} outputs" if found.outputs else ""
    return Brief(
        [TableBlock("", ("table", "keys that are given"), rows)],
        f"all {len(found.keys)} keys{outputs}, with their meanings",
    )


def text(found: Contents, system: units.UnitSystem) -> str:
    rows = [row for leaf in found.keys for row in _folded(_row(leaf, system))]
    keys = terminal.table(rows, ("key", "value", "unit", "from", "meaning"))
    if found.formulas:
        keys += "\n\n" + terminal.table(list(found.formulas.items()), ("key", "follows"))
    if not found.outputs:
        return keys
    outputs = [
        (name, _shown_in(name, unit, system)[1], meaning)
        for name, (unit, meaning) in found.outputs.items()
    ]
    return f"{keys}\n\n{terminal.table(outputs, ('output', 'unit', 'meaning'))}"


def _row(leaf: Leaf, system: units.UnitSystem) -> tuple[str | None, ...]:
    unit, symbol = _shown_in(leaf.path, unit_of(leaf.field) or Unit(""), system)
    value = "" if leaf.value in _NOTHING else written_value(leaf.value, unit, system)
    if symbol:  # it has a column of its own
        value = value.replace(f" {symbol}", "")
    return leaf.path, value, symbol, _origin(leaf), leaf.field.description


def _shown_in(name: str, unit: Unit, system: units.UnitSystem) -> tuple[Unit, str]:
    scales = Scales({name: unit}, system, plain=True)
    return scales.si_unit(name), scales.unit(name)


def _folded(row: tuple[str | None, ...]) -> list[tuple[str | None, ...]]:
    """A circuit's long path goes on in further rows, so that it does not widen the whole table."""
    if not (row[0] or "").startswith("circuits."):
        return [row]
    first, *rest = textwrap.wrap(row[1] or "", _WIDEST, break_on_hyphens=False) or [""]
    return [(row[0], first, *row[2:]), *(("", more, "", "", "") for more in rest)]


def _origin(leaf: Leaf) -> str:
    if leaf.given:
        return "given"
    return "not set" if leaf.value in _NOTHING else "default"
