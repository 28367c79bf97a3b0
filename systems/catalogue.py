"""Every type of system that a case can describe. Each is imported only when asked for."""

import difflib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import Field, create_model

from vanecycle.solvers.errors import InputError
from vanecycle.systems.machines import MACHINES, machine_type
from vanecycle.systems.problem import System

_HOSTS = {
    "rig": "vanecycle.systems.rig:Rig",
    "cycle": "vanecycle.systems.rankine.description:Cycle",
}
_CYCLE_TABLES = {"boiler", "condenser", "pump", "cycle", "combustor"}


def is_plant(document: Mapping[str, Any]) -> bool:
    return any(key.strip().casefold() == "circuits" for key in document)


def system_type(document: Mapping[str, Any]) -> type[System]:
    """The description that a case file, as read, is to be held against."""
    if is_plant(document):
        from vanecycle.systems.plant.description import outline_of, plant_type

        return plant_type(outline_of(document))
    table = document.get("machine")
    machine = table.get("type") if isinstance(table, Mapping) else None
    choices = ", ".join(MACHINES)
    if machine is None:
        raise InputError(f"is missing. Give [machine] a type: one of {choices}.", "machine.type")
    if not isinstance(machine, str) or machine not in MACHINES:
        nearest = difflib.get_close_matches(str(machine).lower(), MACHINES, n=1)
        hint = f"Did you mean {nearest[0]}? " if nearest else ""
        raise InputError(f"is not a known machine. {hint}The types are {choices}.", "machine.type")
    in_cycle = not _CYCLE_TABLES.isdisjoint(document)
    if in_cycle and "supply" in document:
        table = min(_CYCLE_TABLES.intersection(document))
        raise InputError(
            f"[supply] is for a machine on its rig, and [{table}] for a cycle, whose boiler feeds "
            "the machine. Remove one of them."
        )
    return _combined(machine, "cycle" if in_cycle else "rig")


def system_types() -> dict[str, type[System]]:
    """By names such as "vane rig" and "vane cycle"."""
    return {
        f"{machine} {host}": _combined(machine, host) for host in _HOSTS for machine in MACHINES
    }


@cache
def _combined(machine: str, host: str) -> type[System]:
    table = machine_type(machine)
    base = pkgutil.resolve_name(_HOSTS[host])
    meaning = {name: field.description for name, field in base.model_fields.items()}
    physics = table.physics_type
    return create_model(
        f"{machine}_{host}",
        __base__=base,
        __module__=__name__,
        machine=(table, Field(description=meaning["machine"])),
        physics=(physics, Field(default_factory=physics, description=meaning["physics"])),
    )


def __getattr__(name: str) -> type[System]:
    """Lets pickle find a combined type by its name, in a process that has not made it yet."""
    machine, _, host = name.partition("_")
    if machine in MACHINES and host in _HOSTS:
        return _combined(machine, host)
    raise AttributeError(name)
