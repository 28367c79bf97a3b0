"""Typed descriptions of systems, in SI, and the dotted paths into them.

Every float field of a description is a parameter: it stays a symbol in the model, so it can be
changed and differentiated without a rebuild. All else (integers, text, switches, tuples of
numbers, and whether an optional field is given) is structure.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_args

from pydantic import BaseModel, ConfigDict, Field, WrapValidator
from pydantic.fields import FieldInfo

from vanecycle.solvers.errors import InputError


@dataclass(frozen=True)
class Unit:
    """Marks a float field with its SI unit; "" is a pure number."""

    symbol: str
    difference: bool = False  # of two temperatures or pressures, so no offset applies
    shown: str = ""  # the unit that tables show it in, if that is not the usual one of its kind


Number = Annotated[float, Unit("")]
Angle = Annotated[float, Unit("rad")]
Speed = Annotated[float, Unit("rad/s")]
Length = Annotated[float, Unit("m")]
Area = Annotated[float, Unit("m^2")]
Volume = Annotated[float, Unit("m^3")]
Mass = Annotated[float, Unit("kg")]
Time = Annotated[float, Unit("s")]
Pressure = Annotated[float, Unit("Pa")]
PressureDifference = Annotated[float, Unit("Pa", difference=True)]
Temperature = Annotated[float, Unit("K")]
TemperatureDifference = Annotated[float, Unit("K", difference=True)]
MassFlow = Annotated[float, Unit("kg/s")]
Power = Annotated[float, Unit("W")]
Torque = Annotated[float, Unit("N*m")]
Density = Annotated[float, Unit("kg/m^3")]
Viscosity = Annotated[float, Unit("Pa*s")]
Conductivity = Annotated[float, Unit("W/(m*K)")]
Conductance = Annotated[float, Unit("W/K")]
SpecificHeat = Annotated[float, Unit("J/(kg*K)")]


@dataclass(frozen=True)
class Constant:
    """A number that is structure, and no parameter: each of its values has a model of its own."""

    value: float

    def __str__(self) -> str:
        return repr(self.value)

    def tolist(self) -> float:
        """The plain number, as JSON takes it from a NumPy scalar."""
        return self.value


# Marks a float field whose value is kept as a `Constant`.
CONSTANT = WrapValidator(lambda given, validate: Constant(validate(value_of(given))))


class TableFile:
    """Marks a `Table` field with its columns' SI units. A case gives it inline or in a file."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        self.columns = dict(columns)


@dataclass(frozen=True)
class Table:
    """Columns of SI numbers, and where they came from, for messages."""

    source: str
    rows: tuple[int, ...]  # the number of each row in its source
    columns: tuple[tuple[str, tuple[float, ...]], ...]
    sheet: str | int | None = None  # as it was chosen

    def __getitem__(self, name: str) -> tuple[float, ...]:
        return dict(self.columns)[name]


class Section(BaseModel):
    """A table of a case file. Each field has a `description`, which is its line in the manual."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def layout(self) -> Hashable:
        """Structure that follows from the parameters' values, such as a count of chambers."""
        return None


PLACE = "_place"  # no key begins so
S = TypeVar("S", bound=Section)
# From Python 3.14, `type[Section]` in a class that has a field named `type` would mean that field.
SectionType = type[Section]


class Leaf(NamedTuple):
    path: str
    value: Any
    field: FieldInfo
    given: bool  # false if the value is the default


def value_of(value: Any) -> float:
    """A field's value, also while it stands as a symbol."""
    return getattr(value, "value", value)


def unit_of(field: FieldInfo) -> Unit | None:
    """The field's unit, wherever it stands in its annotation."""
    pending = [*field.metadata, field.annotation]
    while pending:
        item = pending.pop()
        if isinstance(item, Unit):
            return item
        pending.extend(get_args(item))
    return None


@cache
def unit_field(unit: Unit, meaning: str | None = None) -> FieldInfo:
    """The field of a number that no description holds."""
    annotation: Any = Annotated[float, unit, Field(description=meaning)]
    return FieldInfo.from_annotation(annotation)


def leaves(section: Section, prefix: str = "") -> Iterator[Leaf]:
    """Every value, by dotted path. Repeated tables are numbered from 0: `machine.inlet.1.end`."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section):
            yield from leaves(value, f"{prefix}{name}.")
        elif _is_repeated(value):
            for index, item in enumerate(value):
                yield from leaves(item, f"{prefix}{name}.{index}.")
        else:
            yield Leaf(prefix + name, value, field, name in section.model_fields_set)


def parameters(section: Section) -> dict[str, float]:
    return {leaf.path: leaf.value for leaf in leaves(section) if isinstance(leaf.value, float)}


def structure(section: Section) -> Hashable:
    """Equal for two descriptions exactly when they share one model."""
    values = (value for key, value in vars(section).items() if key != PLACE)
    return type(section), section.layout(), *[v if v is None else _shape(v) for v in values]


def _shape(value: Any) -> Hashable:
    if isinstance(value, float):
        return float
    if isinstance(value, str):  # asking for a Section is slow
        return value
    if isinstance(value, Section):
        return structure(value)
    return tuple(map(structure, value)) if _is_repeated(value) else value


def map_parameters(
    section: S,
    change: Callable[[Leaf], Any],
    prefix: str = "",
    place: Callable[[str], Any] | None = None,
) -> S:
    """An unvalidated copy with each parameter replaced by `change(leaf)`, such as its symbol.

    Each of its sections keeps `place(prefix)`, if that is given, under the name `PLACE`.
    """
    changed: dict[str, Any] = {}
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section):
            value = map_parameters(value, change, f"{prefix}{name}.", place)
        elif _is_repeated(value):
            value = tuple(
                map_parameters(item, change, f"{prefix}{name}.{index}.", place)
                for index, item in enumerate(value)
            )
        elif isinstance(value, float):
            value = change(Leaf(prefix + name, value, field, name in section.model_fields_set))
        changed[name] = value
    copy = type(section).model_construct(set(section.model_fields_set), **changed)
    if place is not None:
        vars(copy)[PLACE] = place(prefix)
    return cast(S, copy)


def map_values(holder: Any, change: Callable[[Any], Any]) -> Any:
    """An unvalidated copy of a section, or a tuple of them, with each value changed."""
    if isinstance(holder, Section):
        fields = {key: map_values(value, change) for key, value in holder}
        return type(holder).model_construct(holder.model_fields_set, **fields)
    if type(holder) is tuple:
        return tuple(map_values(each, change) for each in holder)
    return change(holder)


def with_key(holder: Any, keys: list[str], value: float) -> Any:
    """An unvalidated copy in which a key that was left out is given, with any tables on its way."""
    if not keys:
        return float(value)
    key, *rest = keys
    if isinstance(holder, tuple):
        index = int(key)
        return *holder[:index], with_key(holder[index], rest, value), *holder[index + 1 :]
    inner, kind = getattr(holder, key), _table_kind(type(holder).model_fields[key])
    if kind is not None and not isinstance(inner, Section | tuple):
        inner = table_for(inner, kind)
    return holder.model_copy(update={key: with_key(inner, rest, value)})


def table_for(name: str | None, kind: type[S]) -> S:
    """The table that is meant where a case has none, or has only a name."""
    return constructed(kind, {}) if name is None else kind.model_validate({"name": name})


def constructed(kind: type[S], values: Mapping[str, Any]) -> S:
    """A section of `values` that are known to suit their fields, each taken alone.

    Pydantic takes longer to prepare a section's checks than a solve does, so it is asked only
    where it has more to do.
    """
    rules, fields = kind.__pydantic_decorators__, kind.model_fields
    left_out = {name: field for name, field in fields.items() if name not in values}
    judged = {name for rule in rules.field_validators.values() for name in rule.info.fields}
    if (
        any(field.is_required() for field in left_out.values())
        or judged & {"*", *values}
        or any(rule.info.mode != "after" for rule in rules.model_validators.values())
    ):
        return kind.model_validate(values)
    tables = {
        name: constructed(table, {})
        for name, field in left_out.items()
        if isinstance(table := field.default_factory, type) and issubclass(table, Section)
    }
    section = kind.model_construct(set(values), **values, **tables)
    try:
        for rule in rules.model_validators.values():
            section = rule.func(section)
    except ValueError:
        return kind.model_validate(values)  # which words the fault
    return cast(S, section)


def _table_kind(field: FieldInfo) -> SectionType | None:
    kinds = (field.annotation, *get_args(field.annotation))
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, Section)), None)


def absent_table(keys: Iterable[Leaf], path: str) -> str | None:
    """The table that would hold the key at `path`, if that is a key and the table is left out."""
    for leaf in keys:
        if isinstance(leaf.value, str | None) and path.startswith(f"{leaf.path}."):
            field = leaf.field
            for key in path.removeprefix(f"{leaf.path}.").split("."):
                if (kind := _table_kind(field)) is None or key not in kind.model_fields:
                    return None
                field = kind.model_fields[key]
            return leaf.path
    return None


def with_values(section: S, values: Mapping[str, float]) -> S:
    """An unvalidated copy with new values for some parameters. It shares the other sections."""
    for path, value in values.items():
        section = _with_value(section, path.split("."), value)
    return section


def _with_value(holder: Any, keys: list[str], value: float) -> Any:
    """A path that leads to no parameter changes nothing."""
    if not keys:
        return float(value) if isinstance(holder, float) else holder
    key, *rest = keys
    if _is_repeated(holder):
        return tuple(
            _with_value(item, rest, value) if key == str(index) else item
            for index, item in enumerate(holder)
        )
    if isinstance(holder, Section) and key in type(holder).model_fields:
        holder = holder.model_copy()
        vars(holder)[key] = _with_value(vars(holder)[key], rest, value)
    return holder


def bounds(field: FieldInfo) -> tuple[float, float]:
    """The least and the greatest value that the field allows."""
    low, high = -math.inf, math.inf
    for rule in field.metadata:
        low = getattr(rule, "ge", low)
        high = getattr(rule, "le", high)
        if hasattr(rule, "gt"):
            low = math.nextafter(rule.gt, math.inf)
        if hasattr(rule, "lt"):
            high = math.nextafter(rule.lt, -math.inf)
    return low, high


def check_ranges(keys: Iterable[Leaf], values: Mapping[str, float]) -> None:
    """Refuse a new value that its field does not allow."""
    for leaf in keys:
        if leaf.path in values:
            low, high = bounds(leaf.field)
            if not (low <= values[leaf.path] <= high and math.isfinite(values[leaf.path])):
                span = f"{round(low, 99):g} to {round(high, 99):g}"
                raise InputError(f"is outside its range, which in SI is {span}.", leaf.path)


def _is_repeated(value: object) -> bool:
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], Section)
