"""The case format as a JSON Schema, by which editors complete and check a file as it is typed."""

import pkgutil
from collections.abc import Mapping
from typing import Any, Literal, get_args

from vanecycle.cases.case import Controls
from vanecycle.cases.document import Preamble
from vanecycle.reading import units
from vanecycle.reading.options import Option, default_text, options
from vanecycle.systems import catalogue
from vanecycle.systems.description import Section, Table
from vanecycle.systems.plant.description import (
    PART_TYPES,
    AmbientTable,
    CircuitTable,
    Plant,
    part_table,
)
from vanecycle.systems.plant.tables import ShaftTable

_QUANTITY = r"^\s*[-+−]?[.,]?[0-9].*[^0-9.,\s]|[A-Za-z]\.\w"  # or a formula
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


# Each table that has been met: its name in "$defs", and its schema. The name is the key at which
# it was first met, such as vane.rig.machine.inlet, and so does not change when code is moved.
Definitions = dict[type[Section], tuple[str, dict[str, Any]]]


def json_schema(study_tables: Mapping[str, str]) -> dict[str, Any]:
    found: Definitions = {}
    tables = _table(Preamble, "case", found)["properties"]
    tables |= _table(Controls, "case.controls", found)["properties"]
    for name, section in study_tables.items():
        tables[name] = _table(pkgutil.resolve_name(section), f"case.{name}", found)
    tables["tolerances"] = {"type": "object"}
    shared = {name: {"$ref": f"#/$defs/case.{name}"} for name in tables}
    systems = []
    for name, kind in catalogue.system_types().items():
        table = _table(kind, name.replace(" ", "."), found)
        systems.append(table | {"title": name, "properties": table["properties"] | shared})
        if "machine" in table["required"]:  # or the case takes it from another
            systems[-1]["required"] = [key for key in table["required"] if key != "machine"]
            systems[-1]["oneOf"] = [{"required": [key]} for key in ("machine", "machine_from")]
    duty = {
        "title": "duty",
        "required": ["size"],
        "not": {"anyOf": [{"required": [key]} for key in ("machine", "circuits")]},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "vanecycle case",
        "type": "object",
        "anyOf": [*systems, _plant(shared, found), duty | {"properties": shared}],
        "$defs": {f"case.{name}": each for name, each in tables.items()} | dict(found.values()),
    }


def _plant(shared: dict[str, Any], found: Definitions) -> dict[str, Any]:
    """A case with [circuits]. Every table that is not one of its own is a part of some `type`."""
    fields = Plant.model_fields
    own = {"ambient": _table(AmbientTable, "plant.ambient", found)}
    for key, kind in (("circuits", CircuitTable), ("shafts", ShaftTable)):
        own[key] = {
            "description": fields[key].description,
            "type": "object",
            "additionalProperties": _table(kind, f"plant.{key}", found),
        }
    parts = []
    for name in PART_TYPES:
        part = _table(part_table(name), f"plant.{name}", found)
        parts.append(part | {"title": name, "required": sorted({"type", *part["required"]})})
    return {
        "title": "any plant",
        "type": "object",
        "properties": own | shared,
        "required": ["circuits"],
        "additionalProperties": {"anyOf": parts},
    }


def _table(kind: type[Section], path: str, found: Definitions) -> dict[str, Any]:
    fields = kind.model_fields
    properties = {}
    for name, info in fields.items():
        default = default_text(info)
        note = f" (default {default})" if default.startswith("`") else ""
        meaning = {"description": f"{info.description or ''}{note}"}
        properties[name] = _any_of(options(info), f"{path}.{name}", found) | meaning
    return {
        "type": "object",
        "properties": properties,
        "required": [name for name, info in fields.items() if info.is_required()],
        "additionalProperties": False,
    }


def _any_of(allowed: list[Option], path: str, found: Definitions) -> dict[str, Any]:
    schemas = [
        _schema(option, f"{path}-{number}" if number else path, found)
        for number, option in enumerate(allowed)
    ]
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas}


def _schema(option: Option, path: str, found: Definitions) -> dict[str, Any]:
    if option.kind is Section:
        if option.type not in found:
            found[option.type] = path, _table(option.type, path, found)
        return {"$ref": f"#/$defs/{found[option.type][0]}"}
    if option.kind is Literal:
        return {"enum": list(get_args(option.type))}
    if option.kind is tuple:
        item = _any_of(option.items(), f"{path}.item", found)
        return {"anyOf": [item, {"type": "array", "items": item}]}
    if option.kind is dict:  # a dotted name with no quotes nests, so any table may stand here
        value = {"anyOf": [_any_of(option.items(), f"{path}.item", found), {"type": "object"}]}
        return {"type": "object", "additionalProperties": value}
    if option.kind is Table:
        return {"type": ["string", "object"]}
    if option.kind is float and option.unit and option.unit.symbol:
        examples = [f"1 {name}" for name in units.usual_units(option.unit.symbol)]
        return {"type": "string", "pattern": _QUANTITY, "examples": examples}
    if option.kind in (float, int):
        span = {_BOUNDS[name]: bound for name, bound in option.bounds.items()}
        return {"type": "integer" if option.kind is int else ["number", "string"]} | span
    kinds = {bool: "boolean", str: "string"}
    return {"type": kinds[option.kind]} if option.kind in kinds else {}
