"""What each key of a description may hold, as read from its annotation."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from vanecycle.reading import units
from vanecycle.systems.description import Leaf, Section, Table, TableFile, Unit

BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class Option:
    """One of the types that a value may have, with the markers of its annotation."""

    type: Any
    markers: tuple[Any, ...]

    @cached_property
    def kind(self) -> Any:
        if isinstance(self.type, type) and issubclass(self.type, Section):
            return Section
        origin = get_origin(self.type) or self.type
        return {list: tuple, Mapping: dict}.get(origin, origin)

    @cached_property
    def unit(self) -> Unit | None:
        return next((marker for marker in self.markers if isinstance(marker, Unit)), None)

    @property
    def columns(self) -> dict[str, str]:
        return next(marker.columns for marker in self.markers if isinstance(marker, TableFile))

    @property
    def bounds(self) -> dict[str, float]:
        """The limits of the value, by the names in `BOUNDS`."""
        rules = [rule for marker in self.markers for rule in getattr(marker, "metadata", [marker])]
        return {
            name: getattr(rule, name)
            for rule in rules
            for name in BOUNDS
            if getattr(rule, name, None) is not None
        }

    def surely_takes(self, value: Any) -> bool:
        """Whether a value that was read has this type and keeps its bounds, the only rules."""
        if self.kind in (Any, object):
            return not self.markers
        if not self._has_only_bounds:
            return False
        if self.kind is Section:
            return type(value) is self.type
        if self.kind is Literal:
            return any(type(value) is type(word) and value == word for word in get_args(self.type))
        if type(value) is tuple and get_origin(self.type) is tuple and ... in get_args(self.type):
            return all(surely_allowed(item, self.items()) for item in value)
        if type(value) is dict and get_origin(self.type) is dict:
            return all(surely_allowed(item, self.items()) for item in value.values())
        return (
            type(value) is self.type
            and self.type in (float, int, str, bool)
            and all(getattr(operator, name)(value, bound) for name, bound in self.bounds.items())
            and (self.type is not float or math.isfinite(value))
        )

    @cached_property
    def _has_only_bounds(self) -> bool:
        rules = (rule for marker in self.markers for rule in getattr(marker, "metadata", [marker]))
        others = [rule for rule in rules if not isinstance(rule, Unit)]
        bounded = all(type(rule).__name__.lower() in BOUNDS for rule in others)
        return not others or (bounded and self.type in (float, int))

    def items(self, index: int = 0) -> list["Option"]:
        """The options of a list's item, or of a table's values."""
        inner = [item for item in get_args(self.type) if item is not ...] or [Any]
        chosen = inner[-1] if self.kind is dict else inner[min(index, len(inner) - 1)]
        return list(_options(chosen, self.markers))


def surely_allowed(value: Any, allowed: Iterable[Option]) -> bool:
    """Whether pydantic would pass the value as it is. If not, it is for pydantic to judge."""
    return any(option.surely_takes(value) for option in allowed)


def options(info: FieldInfo) -> list[Option]:
    return list(_options(info.annotation, tuple(info.metadata)))


@cache
def keys_of(kind: type[Section]) -> dict[str, tuple[FieldInfo, list[Option]]]:
    return {name: (info, options(info)) for name, info in kind.model_fields.items()}


def _options(annotation: Any, markers: tuple[Any, ...]) -> Iterator[Option]:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _options(inner[0], (*inner[1:], *markers))
    elif origin in (Union, UnionType):
        for member in inner:
            yield from _options(member, markers)
    elif annotation is not NoneType:
        yield Option(annotation, markers)


def expected(option: Option) -> str:
    """What a value of this type is, in words."""
    if option.kind is Literal:
        words = [f'"{w}"' if isinstance(w, str) else str(w).lower() for w in get_args(option.type)]
        return " or ".join(words)
    if option.kind is float and option.unit and option.unit.symbol:
        return f"a number with a unit such as {units.usual_units(option.unit.symbol)[0]}"
    if option.kind is Section:
        return f"a table with the keys {', '.join(option.type.model_fields)}"
    if option.kind is tuple:
        return "a list"
    if option.kind is Table:
        return f"a file, or a table, with the columns {', '.join(option.columns)}"
    kinds = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}
    return kinds.get(option.kind, "a table")


def table_in(info: FieldInfo) -> type[Section] | None:
    """The section that a key holds, if it is a table."""
    return next((option.type for option in options(info) if option.kind is Section), None)


def possible_leaves(leaves: Iterable[Leaf]) -> Iterator[Leaf]:
    """A system's keys and, for each table that it leaves out, the keys that this could hold."""
    for leaf in leaves:
        yield from _unfolded(leaf)


def _unfolded(leaf: Leaf) -> Iterator[Leaf]:
    yield leaf
    table = table_in(leaf.field)
    if leaf.value is None and table is not None:
        for name, info in table.model_fields.items():
            yield from _unfolded(Leaf(f"{leaf.path}.{name}", plain_default(info), info, False))


def plain_default(info: FieldInfo) -> Any:
    """A key's default, or None if the key is required or is a table."""
    if info.is_required() or info.default_factory or isinstance(info.default, Section):
        return None
    return info.default


def written_value(value: Any, unit: Unit | None, system: units.UnitSystem = "si") -> str:
    """A value in SI, as a case file could give it."""
    if isinstance(value, float):
        size, symbol = units.shown(value, unit or Unit(""), system)
        return f"{size:.6g} {symbol}".strip()
    if isinstance(value, tuple):
        return f"[{', '.join(written_value(item, unit, system) for item in value)}]"
    if isinstance(value, dict):
        return ", ".join(value)
    if isinstance(value, Table):
        return f"{value.source}, {len(value.rows)} rows"
    return spelt(value)


def spelt(value: object) -> str:
    """A value that has no unit, as a case file spells it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def default_text(info: FieldInfo) -> str:
    """A key's default, as the reference and the schema show it."""
    if info.is_required():
        return "required"
    if plain_default(info) in (None, "", ()):
        return ""
    unit = next((option.unit for option in options(info) if option.unit), None)
    return f"`{written_value(info.default, unit)}`"
