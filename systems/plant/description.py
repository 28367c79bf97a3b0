"""A plant as its case describes it. Each layout has a description of its own, a field to a part."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar

from pydantic import Field, create_model

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.language import Component, connect
from vanecycle.components.plant.balance import Ambient
from vanecycle.components.plant.heat import Walled
from vanecycle.components.plant.part import Part
from vanecycle.components.plant.turbomachines import ShaftPassage
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Leaf, Section
from vanecycle.systems.fluid import (
    FluidChoice,
    TransportSection,
    check_fluid,
    make_fluid,
    transport_caveats,
)
from vanecycle.systems.machines import MACHINES, machine_type
from vanecycle.systems.machines.ambient import in_ambient, leaves_in_ambient
from vanecycle.systems.plant import checks, paths, tables
from vanecycle.systems.plant.ambient import AmbientTable
from vanecycle.systems.plant.bay import BayTable
from vanecycle.systems.plant.fluids import concentration_warnings, stream_fluid
from vanecycle.systems.plant.machine import MachinePart
from vanecycle.systems.plant.masses import Masses, MassesTable
from vanecycle.systems.plant.tables import PartTable, ShaftTable, keys_of
from vanecycle.systems.problem import System

PART_TABLES: dict[str, type[Section]] = {
    **tables.PART_TABLES,
    "bay": BayTable,
    "masses": MassesTable,
}
PART_TYPES = (*PART_TABLES, *(name for name in MACHINES if name != "efficiency"))
_OWN_TABLES = "circuits", "shafts", "ambient"
_COMMON_TABLES = (
    *("solver", "fixed", "outputs", "tolerances", "title", "format", "ambient_pressure"),
    *("optimize", "sweep", "calibrate", "transient", "size"),
)
_SYNONYMS = {
    **dict.fromkeys(("efficiency", "turbine"), "expander"),
    **dict.fromkeys(("boiler", "evaporator"), "heater"),
    **{"condenser": "cooler", "recuperator": "exchanger", "throttle": "valve", "drain": "sink"},
}
_NAME = re.compile(r"[^\W\d_][\w-]*")

Outline = tuple[tuple[str, ...], tuple[str, ...], tuple[tuple[str, str], ...]]


class CircuitTable(Section):
    fluid: FluidChoice = Field(
        description="A fluid's name, a liquid's such as T66, an ideal gas, or a cubic fluid"
    )
    path: str | tuple[str, ...] = Field(
        description='Parts in the order of flow, as in "pump > boiler"; or a list of such paths'
    )


class MachineTable(tables.Work, PartTable):
    """What a resolved machine has in a plant, beside the keys of `[machine]`."""

    transport: TransportSection | None = Field(
        None, description="Constant viscosity and conductivity, in place of the fluid's own"
    )

    def part(self: Any, ambient: Any) -> Part:
        conditions = {key: getattr(self, key) for key in MachinePart.keys}
        return MachinePart(in_ambient(self, ambient), self.physics, self.transport, **conditions)


class Plant(System):
    """`plant_type` adds a field for each part, and names the circuits and the shafts."""

    outline: ClassVar[Outline]
    circuits: Section = Field(description="Each circuit's fluid and paths, under its name")
    shafts: Section | None = Field(None, description="Each shaft's parts and loads, under its name")
    ambient: AmbientTable | None = Field(None, description="The surroundings")

    @property
    def part_tables(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name, _ in self.outline[2]}

    def fluids(self) -> Iterator[tuple[str, Any, Fluid | Incompressible]]:
        """Each passage that a path names, with its table and its fluid."""
        for circuit, table in self.circuits:
            fluid = _fluid(table.fluid, f"circuits.{circuit}.fluid")
            for name in dict.fromkeys(name for names in paths.stops(table.path) for name in names):
                own, _, branch = name.partition(".")
                if branch in ("hot", "cold"):
                    yield name, getattr(getattr(self, own), branch), fluid
                else:
                    yield own, getattr(self, own), fluid

    def check(self) -> list[str]:
        warnings = self.ambient.check_gas() if self.ambient else []
        for name, table in self.circuits:
            if isinstance(table.fluid, str):
                warnings += concentration_warnings(table.fluid, f"circuits.{name}.fluid")
            else:
                _fluid(table.fluid, f"circuits.{name}.fluid")
                check_fluid(table.fluid)
        checks.check_wiring(self, self._check_keys)
        for name, table, fluid in self.fluids():
            checks.check_states(name, table, fluid)
            if isinstance(table, MachineTable) and isinstance(fluid, Fluid):
                with checks.speaking_of(name):
                    warnings += [checks.renamed(text, name) for text in _checked(table, fluid)]
        return list(dict.fromkeys(warnings))

    def _check_keys(self) -> None:
        sections = dict(self.part_tables)
        for name, table in self.part_tables.items():
            sections |= {f"{name}.{side}": getattr(table, side, None) for side in ("hot", "cold")}
            loses_heat = table.type == "pipe" and table.conductance is not None
            if self.ambient is None and (loses_heat or table.type in ("combustor", "bay")):
                key = f"{name}.conductance" if loses_heat else f"{name}.type"
                raise InputError("needs an [ambient] with a temperature. Add that.", key)
        checks.check_atmosphere(self.ambient, self.part_tables)
        for name, shaft in self.shafts or ():
            sections |= {f"shafts.{name}.{k}": getattr(shaft, k) for k in ("load", "generator")}
        tables_of = self.part_tables.values()
        bathed = {name for table in tables_of for name in paths.listed(getattr(table, "heats", ()))}
        for name, table in self.part_tables.items():
            if isinstance(table, tables.Sizes):
                faces_wall = name in bathed or getattr(table, "tube_diameter", None) is not None
                checks.check_coefficients(name, table, faces_wall)
        for name, section in sections.items():
            if section is not None:
                checks.check_needs(name, section)

    def list_leaves(self) -> Iterable[Leaf]:
        return leaves_in_ambient(self)

    def build(self) -> Component:
        sums = {name: t for name, t in self.part_tables.items() if isinstance(t, MassesTable)}
        parts = {
            name: table.part(self.ambient)
            for name, table in self.part_tables.items()
            if name not in sums
        }
        owners: dict[Part, str] = {}
        joints: list[paths.Joint] = []
        for name, table in self.circuits:
            fluid, key = _fluid(table.fluid, f"circuits.{name}.fluid"), f"circuits.{name}.path"
            joints += (own := list(paths.joints(table.path, parts, key)))
            for part in (part for joint in own for part in joint.ends):
                if owners.setdefault(part, name) != name and part._fluid is not fluid:
                    raise InputError(
                        f"shares a part with circuits.{owners[part]}, so {fluid.name} and "
                        f"{part._fluid.name} would meet in {_name_of(part, parts)}. Keep two "
                        "fluids apart with an exchanger, one in its hot side and one in its cold.",
                        key,
                    )
                part._fluid = fluid
        for name, table in self.part_tables.items():
            for heated in paths.listed(getattr(table, "heats", ())):
                heater = paths.part_named(heated, parts, f"{name}.heats")
                if not isinstance(heater, Walled) or not heater.heated:
                    raise InputError(f"names {heated}, which is no heater.", f"{name}.heats")
                connect(parts[name].port, heater.wall)
        root = Component()
        lines, shafts = paths.wire(joints, parts), self._shafts(parts)
        vars(root).update(lines | parts, shafts=shafts)
        for name, table in sums.items():
            vars(root)[name] = Masses(table, [*parts.values(), *shafts.values()])
        if self.ambient is not None:
            vars(root)["ambient"] = Ambient(self.ambient.temperature)
        return root

    def _shafts(self, parts: Mapping[str, Part]) -> dict[str, Part]:
        found: dict[str, Part] = {}
        for name, table in self.shafts or ():
            key, own = f"shafts.{name}.parts", keys_of(table, "parts", "load", "generator")
            shaft = found[name] = tables.driveline(table.load, table.generator, **own)
            for member in paths.listed(table.parts):
                part = paths.part_named(member, parts, key)
                if not isinstance(part, ShaftPassage):
                    raise InputError(f"names {member}, but a {part.kind} does not turn.", key)
                if len(part.drive._junction) > 1:
                    raise InputError(f"names {member}, which is on a shaft already.", key)
                connect(shaft.drive, part.drive)
        return found

    def __reduce__(self) -> tuple:
        """Its types are made at run time, so they travel as their outline."""
        return _restored, (self.outline, _plain(self))


def _checked(table: Any, fluid: Fluid) -> list[str]:
    if table.uses_transport(table.physics):
        return table.check(table.physics) + transport_caveats(fluid, table.transport)
    if table.transport is not None:
        raise InputError("has no effect with this [physics]. Remove it.", "machine.transport")
    return table.check(table.physics)


def _fluid(choice: FluidChoice, key: str) -> Fluid | Incompressible:
    if isinstance(choice, str):
        return stream_fluid(choice, key)
    try:
        return make_fluid(choice)
    except InputError as error:
        raise InputError(error.message, (error.key or "").replace("fluid", key, 1)) from None


def _name_of(part: Part, parts: Mapping[str, Part]) -> str:
    for name, other in parts.items():
        for side in ("", ".hot", ".cold"):
            if getattr(other, side[1:], other) is part:
                return name + side
    return "it"


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return {
            key: _plain(getattr(value, key)) for key in value.model_fields_set | _numbers(value)
        }
    return tuple(map(_plain, value)) if isinstance(value, tuple) else value


def _numbers(section: Section) -> set[str]:
    """The keys that hold a default's number, or a table of them, which a study may have changed."""
    fields = type(section).model_fields
    return {
        key for key, value in section if value != fields[key].get_default(call_default_factory=True)
    }


def _restored(outline: Outline, values: dict[str, Any]) -> Plant:
    return plant_type(outline).model_validate(values)


@cache
def part_table(kind: str) -> type[Section]:
    """The table of a part of this type."""
    if kind in PART_TABLES:
        return PART_TABLES[kind]
    machine = machine_type(kind)
    meaning = "Which of the machine's effects are modelled, and by which laws"
    physics = machine.physics_type, Field(default_factory=machine.physics_type, description=meaning)
    return create_model(f"{kind}_part", __base__=(MachineTable, machine), physics=physics)


def __getattr__(name: str) -> type[Section]:
    """Lets pickle find a machine's table by its name, in a process that has not made it yet."""
    if name.endswith("_part") and (kind := name.removesuffix("_part")) in MACHINES:
        return part_table(kind)
    raise AttributeError(name)


@cache
def plant_type(outline: Outline) -> type[Plant]:
    circuits, shafts, parts = outline
    fields: dict[str, Any] = {
        name: (part_table(kind), Field(description=f"A part of the type {kind}"))
        for name, kind in parts
    }
    for key, names, table in (("circuits", circuits, CircuitTable), ("shafts", shafts, ShaftTable)):
        if names:
            own: dict[str, Any] = {
                name: (table, Field(description=f"One of the {key}")) for name in names
            }
            group = create_model(key, __base__=Section, **own)
            fields[key] = group, Field(description=Plant.model_fields[key].description)
    kind = create_model("plant", __base__=Plant, **fields)
    kind.outline = outline
    return kind


def outline_of(document: Mapping[str, Any]) -> Outline:
    """The names of a case's circuits, shafts and parts, and the parts' types."""
    tables_by_name = {key.strip().casefold(): value for key, value in document.items()}
    groups = []
    for key in _OWN_TABLES[:2]:
        group = tables_by_name.get(key, {})
        if not isinstance(group, Mapping) or not all(
            isinstance(v, Mapping) for v in group.values()
        ):
            raise InputError(f"must hold tables that have names, such as [{key}.main].", key)
        groups.append(tuple(_checked_name(name, f"{key}.{name}", Section) for name in group))
    if not groups[0]:
        raise InputError("is empty. Add a table such as [circuits.main].", "circuits")
    parts = []
    for name, table in document.items():
        reserved = name.strip().casefold() in (*_OWN_TABLES, *_COMMON_TABLES)
        kinds = (
            [v for k, v in table.items() if k.lower() == "type"]
            if isinstance(table, Mapping)
            else None
        )
        if reserved and kinds and isinstance(kinds[0], str):
            raise InputError(
                f"A part cannot be called {name}, as plants use that table. Rename it."
            )
        if not reserved and not kinds:
            _refuse_misplaced(name)
        if not reserved and kinds is not None:
            parts.append((_checked_name(name, name, Plant), _checked_type(name, kinds)))
    return groups[0], groups[1], tuple(parts)


def _refuse_misplaced(name: str) -> None:
    """A key with no type may be one of a rig or a cycle, or a misspelt table."""
    if (word := name.strip().casefold()) == "fluid":
        raise InputError("belongs to a circuit. Move it under [circuits.NAME].", name)
    if word in ("physics", "transport"):
        raise InputError(f"belongs to one machine of a plant. Write [NAME.{word}].", name)
    if word == "shaft":
        raise InputError("needs a name and its parts in a plant. Write [shafts.main].", name)
    if meant := difflib.get_close_matches(word, (*_OWN_TABLES, *_COMMON_TABLES), 1, 0.85):
        raise InputError(f"is not known, and has no type. Did you mean {meant[0]}?", name)


def _checked_name(name: str, key: str, holder: type) -> str:
    taken = hasattr(holder, name) or name in ("outline", "equations")
    if not _NAME.fullmatch(name) or taken or name.startswith("model_"):
        why = "is a word that is taken" if _NAME.fullmatch(name) else "is not one plain word"
        raise InputError(f"The name of [{key[:80]}] {why}. Rename it, such as to feed_pump.")
    return name


def _checked_type(name: str, kinds: list[Any]) -> str:
    choices, key = ", ".join(PART_TYPES), f"{name}.type"
    if not kinds:
        raise InputError(f"is missing. Give each part a type: one of {choices}.", key)
    if (kind := str(kinds[0]).strip().lower()) not in PART_TYPES:
        nearest = difflib.get_close_matches(_SYNONYMS.get(kind, kind), PART_TYPES, n=1)
        hint = f"Did you mean {nearest[0]}? " if nearest else ""
        raise InputError(f"is not a known type of part. {hint}The types are {choices}.", key)
    return kind
