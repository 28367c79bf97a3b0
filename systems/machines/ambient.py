"""A machine's casing stands in the ambient of its plant, if that has one."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from vanecycle.systems.defaults import given_or, table_of
from vanecycle.systems.description import Leaf, Section, leaves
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
    cased = getattr(physics, "heat_transfer", False) and _casing_tables(machine)
    return bool(cased) or _has_bare_wall(machine)


def _has_bare_wall(machine: Machine) -> bool:
    """Whether the keys of its heat loss stand in `[machine]` itself, and are given."""
    return getattr(machine, "ambient_conductance", None) is not None


def leaves_in_ambient(system: Any) -> Iterator[Leaf]:
    """A plant's keys. Beside an `[ambient]`, a casing's own temperature has no fixed default."""
    for leaf in leaves(system):
        follows = system.ambient is not None and not leaf.given and leaf.path.endswith(f".{_KEY}")
        yield leaf._replace(value=None) if follows else leaf


def in_ambient(machine: M, ambient: Any) -> M:
    """The machine with the temperature of an `[ambient]` table, if any, as its default."""
    if ambient is None:
        return machine
    changed = {
        name: table_of(machine, name, kind, **{_KEY: ambient.temperature})
        for name, kind in _casing_tables(machine).items()
    }
    if _has_bare_wall(machine):
        changed[_KEY] = given_or(machine, _KEY, ambient.temperature)
    return machine.model_copy(update=changed)
