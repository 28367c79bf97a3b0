"""The case format as a JSON Schema, by which editors complete and check a file as it is typed."""

from typing import Any, Literal, get_args

from vanecycle import units
from vanecycle.case import Controls
from vanecycle.reading.document import STUDIES, Heading, study_type
from vanecycle.reading.options import Option, options
from vanecycle.reference import default_text
from vanecycle.systems import catalogue
from vanecycle.systems.description import Section, Table

_QUANTITY = r"^\s*[-+−]?[.,]?[0-9].*[^0-9.,\s]"
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def json_schema() -> dict[str, Any]:
    definitions: dict[str, Any] = {}
    shared = (
        _table(Heading, definitions)["properties"] | _table(Controls, definitions)["properties"]
    )
    shared |= {name: _table(study_type(name), definitions) for name in STUDIES}
    shared["tolerances"] = {"type": "object"}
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
    fields = kind.model_fields
    properties = {}
    for name, info in fields.items():
        default = default_text(info)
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
        span = {_BOUNDS[name]: bound for name, bound in option.bounds.items()}
        return {"type": "integer" if option.kind is int else ["number", "string"]} | span
    kinds = {bool: "boolean", str: "string"}
    return {"type": kinds[option.kind]} if option.kind in kinds else {}
