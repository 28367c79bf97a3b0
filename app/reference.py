"""Every key of the case format, from the typed descriptions: as a manual page and a JSON Schema.

`python -m vanecycle.reference > docs/reference.md` writes the page.
"""

import json
import pkgutil
import sys
from collections.abc import Iterator
from typing import Any, Literal, get_args

from pydantic.fields import FieldInfo

from vanecycle import units
from vanecycle.case import Controls
from vanecycle.display import written
from vanecycle.reading.document import STUDIES, Heading
from vanecycle.reading.sections import BOUNDS, Option, options
from vanecycle.systems import catalogue
from vanecycle.systems.description import Section, Table, Unit

_INTRODUCTION = """\
# Case reference

Every key of a case file. [Case files](cases.md) explains the format. A quantity may be in any unit
of the same kind as the one shown. A required key is needed only if its table is given.
`vanecycle describe CASE` lists the keys and outputs of one case, and
`python -m vanecycle.reference > docs/reference.md` writes this page from the code.
"""
_QUANTITY = r"^\s*[-+−]?[.,]?[0-9].*[^0-9.,\s]"


def _studies() -> dict[str, type[Section] | None]:
    return {name: pkgutil.resolve_name(kind) if kind else None for name, kind in STUDIES.items()}


def _limits(option: Option) -> dict[str, float]:
    rules = [rule for item in option.markers for rule in getattr(item, "metadata", [item])]
    found = {
        name: getattr(rule, name, None) for rule in rules for name in BOUNDS if hasattr(rule, name)
    }
    return {name: bound for name, bound in found.items() if bound is not None}


def _values(option: Option) -> str:
    if option.kind is Literal:
        return ", ".join(f"`{json.dumps(word)}`" for word in get_args(option.type))
    if option.kind is tuple:
        return f"list of {' or '.join(map(_values, option.items()))}"
    if option.kind is dict:
        return "table, by name"
    if option.kind is Table:
        return f"file or table of {', '.join(option.columns)}"
    kinds = {float: "number", int: "whole number", bool: "`true`, `false`", str: "text"}
    words = [kinds.get(option.kind, "table" if option.kind is Section else "any value")]
    if option.kind is float and option.unit and option.unit.symbol:
        words = [f"`{units.usual_units(option.unit.symbol)[0]}`"]
    if option.kind in (float, int):
        for name, bound in _limits(option).items():
            words.append(f"{BOUNDS[name]} {units.shown(bound, option.unit or Unit(''))[0]:g}")
    return ", ".join(words)


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "required"
    if info.default_factory or info.default in (None, "", ()) or isinstance(info.default, Section):
        return ""
    unit = next((option.unit for option in options(info) if option.unit), None)
    return f"`{written(info.default, unit)}`"


def _inner(allowed: list[Option], path: str) -> Iterator[tuple[type[Section], str]]:
    for option in allowed:
        if option.kind is Section:
            yield option.type, path
        elif option.kind in (tuple, dict):
            yield from _inner(option.items(), f"{path}.NAME" if option.kind is dict else path)


def _rows(kind: type[Section], prefix: str = "") -> Iterator[str]:
    for name, info in kind.model_fields.items():
        path, allowed = prefix + (info.alias or name), options(info)
        values = " or ".join(dict.fromkeys(map(_values, allowed)))
        meaning = (info.description or "").replace("|", r"\|")
        yield f"| `{path}` | {values} | {_default(info)} | {meaning} |"
        for section, inner in dict.fromkeys(_inner(allowed, path)):
            yield from _rows(section, f"{inner}.")


def markdown() -> str:
    parts = {"Every case": [*_rows(Heading), *_rows(Controls)]}
    machines: dict[str, list[str]] = {}
    for name, kind in catalogue.system_types().items():
        machine, _, host = name.rpartition(" ")
        for row in _rows(kind):
            own = row.startswith(("| `machine.", "| `physics."))
            place = (machines, f'`machine.type = "{machine}"`') if own else (parts, f"A {host}")
            place[0].setdefault(place[1], []).append(row)
    parts |= machines
    for name, study in _studies().items():
        if study is not None:
            parts[f"`[{name}]`"] = list(_rows(study, f"{name}."))
    header = "| key | value | default | meaning |\n|---|---|---|---|\n"
    return _INTRODUCTION + "".join(
        f"\n## {title}\n\n{header}" + "".join(f"{row}\n" for row in dict.fromkeys(rows))
        for title, rows in parts.items()
    )


def json_schema() -> dict[str, Any]:
    """For editors, which then complete and check a case file as it is typed."""
    definitions: dict[str, Any] = {}
    shared = (
        _table(Heading, definitions)["properties"] | _table(Controls, definitions)["properties"]
    )
    for name, study in _studies().items():
        shared[name] = _table(study, definitions) if study else {"type": "object"}
    definitions |= {f"case.{name}": schema for name, schema in shared.items()}
    shared = {name: {"$ref": f"#/$defs/case.{name}"} for name in shared}
    systems = []
    for name, kind in catalogue.system_types().items():
        table = _table(kind, definitions)
        systems.append(table | {"title": name, "properties": table["properties"] | shared})
    duty = {"title": "duty", "required": ["size"], "not": {"required": ["machine"]}}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "vanecycle case",
        "type": "object",
        "anyOf": [*systems, duty | {"properties": shared}],
        "$defs": definitions,
    }


def _table(kind: type[Section], definitions: dict[str, Any]) -> dict[str, Any]:
    fields = {info.alias or name: info for name, info in kind.model_fields.items()}
    properties = {}
    for name, info in fields.items():
        default = _default(info)
        note = f" (default {default})" if default.startswith("`") else ""
        meaning = {"description": f"{info.description or ''}{note}"}
        properties[name] = _any_of(options(info), definitions) | meaning
    return {
        "type": "object",
        "properties": properties,
        "required": [name for name, info in fields.items() if info.is_required()],
        "additionalProperties": False,
    }


def _any_of(allowed: list[Option], definitions: dict[str, Any]) -> dict[str, Any]:
    schemas = [_schema(option, definitions) for option in allowed]
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas}


def _schema(option: Option, definitions: dict[str, Any]) -> dict[str, Any]:
    if option.kind is Section:
        name = f"{option.type.__module__.removeprefix('vanecycle.')}.{option.type.__name__}"
        if name not in definitions:
            definitions[name] = _table(option.type, definitions)
        return {"$ref": f"#/$defs/{name}"}
    if option.kind is Literal:
        return {"enum": list(get_args(option.type))}
    if option.kind is tuple:
        item = _any_of(option.items(), definitions)
        return {"anyOf": [item, {"type": "array", "items": item}]}
    if option.kind is dict:  # a dotted name with no quotes nests, so any table may stand here
        value = {"anyOf": [_any_of(option.items(), definitions), {"type": "object"}]}
        return {"type": "object", "additionalProperties": value}
    if option.kind is Table:
        return {"type": ["string", "object"]}
    if option.kind is float and option.unit and option.unit.symbol:
        examples = [f"1 {name}" for name in units.usual_units(option.unit.symbol)]
        return {"type": "string", "pattern": _QUANTITY, "examples": examples}
    if option.kind in (float, int):
        words = {
            "gt": "exclusiveMinimum",
            "ge": "minimum",
            "lt": "exclusiveMaximum",
            "le": "maximum",
        }
        span = {words[name]: bound for name, bound in _limits(option).items()}
        return {"type": "integer" if option.kind is int else ["number", "string"]} | span
    kinds = {bool: "boolean", str: "string"}
    return {"type": kinds[option.kind]} if option.kind in kinds else {}


if __name__ == "__main__":
    sys.stdout.buffer.write(markdown().encode())
