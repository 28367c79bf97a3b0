"""A machine's casing stands in the cycle's ambient, if the cycle has one."""

from typing import TYPE_CHECKING, get_args

from vanecycle.systems.description import Section
from vanecycle.systems.machines.expander import Machine

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle

_KEY = "ambient_temperature"


def _casing_tables(machine: Machine) -> dict[str, type[Section]]:
    """The machine's tables that have an ambient temperature, whether a case gives them or not."""
    return {
        name: kind
        for name, field in type(machine).model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and _KEY in getattr(kind, "model_fields", ())
    }


def loses_heat(cycle: "Cycle") -> bool:
    """Whether the machine's model has a casing that the ambient cools."""
    return bool(cycle.get("physics.heat_transfer") and _casing_tables(cycle.machine))


def in_ambient(cycle: "Cycle") -> Machine:
    """The cycle's machine, with the ambient's temperature round its casing."""
    machine = cycle.machine
    if cycle.ambient is None:
        return machine
    changed = {
        name: (getattr(machine, name) or kind()).model_copy(
            update={_KEY: cycle.ambient.temperature}
        )
        for name, kind in _casing_tables(machine).items()
    }
    return machine.model_copy(update=changed)
