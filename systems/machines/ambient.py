"""A machine's casing stands in the ambient of its plant, if that has one."""

from typing import Any, TypeVar, get_args

from vanecycle.systems.description import Section
from vanecycle.systems.machines.expander import Machine

M = TypeVar("M", bound=Machine)
_KEY = "ambient_temperature"


def _casing_tables(machine: Machine) -> dict[str, type[Section]]:
    """The machine's tables that have an ambient temperature, whether a case gives them or not."""
    return {
        name: kind
        for name, field in type(machine).model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and _KEY in getattr(kind, "model_fields", ())
    }


def loses_heat(machine: Machine, physics: Section) -> bool:
    """Whether the machine's model has a casing that the ambient cools."""
    return bool(getattr(physics, "heat_transfer", False) and _casing_tables(machine))


def in_ambient(machine: M, ambient: Any) -> M:
    """The machine with the temperature of an `[ambient]` table, if any, round its casing."""
    if ambient is None:
        return machine
    changed = {
        name: (getattr(machine, name) or kind()).model_copy(update={_KEY: ambient.temperature})
        for name, kind in _casing_tables(machine).items()
    }
    return machine.model_copy(update=changed)
