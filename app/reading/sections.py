"""One walk over a document and its typed description, turning what is written into SI."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from vanecycle import units
from vanecycle.reading.paths import folded, matching
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Section, Table, TableFile, Unit

S = TypeVar("S", bound=Section)

_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class SI(float):
    """A number given from Python, which is in SI and so needs no unit."""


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

    def items(self, index: int = 0) -> list["Option"]:
        """The options of a list's item, or of a table's values."""
        inner = [item for item in get_args(self.type) if item is not ...] or [Any]
        chosen = inner[-1] if self.kind is dict else inner[min(index, len(inner) - 1)]
        return list(_options(chosen, self.markers))


def options(info: FieldInfo) -> list[Option]:
    return list(_options(info.annotation, tuple(info.metadata)))


@cache
def _keys(kind: type[Section]) -> dict[str, tuple[FieldInfo, list[Option]]]:
    return {info.alias or name: (info, options(info)) for name, info in kind.model_fields.items()}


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


@dataclass
class Reader:
    """Reads sections, and notes the unit of each quantity and each file that it meets."""

    folder: Path
    ambient: float | None = None
    units: dict[str, Unit] = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)

    def section(self, kind: type[S], table: Any, path: str = "", others: tuple[str, ...] = ()) -> S:
        """`others` are keys that may stand beside the section's own, and are read elsewhere."""
        if not isinstance(table, Mapping):
            raise InputError(f"must be {expected(Option(kind, ()))}.", path)
        prefix = f"{path}." if path else ""
        fields = _keys(kind)
        given = {}
        for key, value in table.items():
            name = matching(key, [*fields, *others])
            if name is None:
                raise _unknown(key, value, prefix, kind, others)
            if name in given:
                raise InputError("is given twice, in two spellings. Keep one.", prefix + name)
            given[name] = value
        values = {}
        for name, (info, allowed) in fields.items():
            if name in given:
                values[name] = self.value(given[name], allowed, prefix + name)
            elif info.is_required():
                wanted = ", or ".join(map(expected, allowed))
                meaning = f" ({info.description})" if info.description else ""
                raise InputError(f"is missing{meaning}. Give {wanted}.", prefix + name)
        try:
            return kind.model_validate(values)
        except ValidationError as error:
            raise self._explained(error.errors()[0], prefix) from None

    def value(self, value: Any, allowed: list[Option], path: str) -> Any:
        by_kind = {option.kind: option for option in reversed(allowed)}
        if Any in by_kind or object in by_kind:
            return value
        if Table in by_kind and isinstance(value, str | Mapping):
            return self._table(value, by_kind[Table].columns, path)
        if isinstance(value, Mapping):
            if Section in by_kind:
                return self.section(_best_section(value, allowed), value, path)
            if dict in by_kind:
                return self._named(value, by_kind[dict].items(), path)
        elif not isinstance(value, list):
            scalar = self._scalar(value, allowed, path)
            if scalar is not None:
                return scalar
        if tuple in by_kind:
            items = value if isinstance(value, list) else [value]
            if not items and Section in by_kind:
                raise InputError("is empty. Give at least one table.", path)
            return tuple(
                self.value(item, by_kind[tuple].items(index), f"{path}.{index}")
                for index, item in enumerate(items)
            )
        raise InputError(f"must be {', or '.join(map(expected, allowed))}.", path)

    def quantity(self, value: Any, unit: Unit, path: str) -> float:
        self.units[path] = unit
        try:
            if isinstance(value, bool) or not isinstance(value, str | int | float):
                raise InputError(f"must be {expected(Option(float, (unit,)))}.")
            if isinstance(value, float) and not math.isfinite(value):
                raise InputError("is not a finite number.")
            if isinstance(value, SI):
                return float(value)
            return units.to_si(str(value), unit, self.ambient)
        except InputError as error:
            raise InputError(error.message, path) from None

    def file(self, path: str, name: str) -> Path:
        """The file that the key `path` names, which is relative to the case."""
        return self.files.setdefault(path, self.folder / name.replace("\\", "/"))

    def _scalar(self, value: Any, allowed: list[Option], path: str) -> Any:
        """None if the value has none of the types."""
        by_kind = {option.kind: option for option in allowed}
        words = [w for option in allowed if option.kind is Literal for w in get_args(option.type)]
        words += [True, False] if bool in by_kind else []
        spelt = folded(f"{value:g}" if isinstance(value, float) else str(value))
        for word in words:
            if folded(str(word)) == spelt or word is _SWITCHES.get(spelt, ...):
                return word
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return None
        number = by_kind.get(float)
        if isinstance(value, str) and str in by_kind and not (number and number.unit):
            return value.strip()
        if int in by_kind and (number is None or isinstance(value, int)):
            whole = self.quantity(value, Unit(""), path) if spelt[-1:].isdigit() else math.nan
            self.units.pop(path, None)
            return int(whole) if whole.is_integer() else None
        return self.quantity(value, number.unit or Unit(""), path) if number else None

    def _named(self, table: Mapping[str, Any], allowed: list[Option], path: str) -> dict[str, Any]:
        """A table whose keys are paths, which TOML nests unless they are in quotes."""
        own = {n for option in allowed if option.kind is Section for n in option.type.model_fields}
        nests = not any(option.kind in (dict, Table) for option in allowed)
        named: dict[str, Any] = {}
        for key, value in table.items():
            if nests and isinstance(value, Mapping) and value and _holds_paths(value, own):
                inner = self._named(value, allowed, f"{path}.{key}")
                named |= {f"{key}.{name}": item for name, item in inner.items()}
            else:
                named[key] = self.value(value, allowed, f"{path}.{key}")
        return named

    def _table(self, value: str | Mapping[str, Any], wanted: dict[str, str], path: str) -> Table:
        from vanecycle.reading import tables

        if isinstance(value, str):
            sheet = tables.read_table(self.file(path, value))
        else:
            sheet = tables.inline_table(value, path)
        columns = tuple(
            (name, tuple(sheet.numbers(sheet.column(name), Unit(symbol), self.ambient)))
            for name, symbol in wanted.items()
        )
        return Table(sheet.source, sheet.rows, columns)

    def _explained(self, error: Any, prefix: str) -> InputError:
        context, place = error.get("ctx", {}), error["loc"]
        cause = context.get("error")
        if isinstance(cause, InputError) and cause.key:
            return cause
        path = prefix + str(place[0]) if place else prefix.rstrip(".")
        path += "".join(f".{part}" for part in place[1:] if isinstance(part, int))
        unit = self.units.get(path, Unit(""))
        for rule, words in BOUNDS.items():
            if rule in context:
                bound = "{:g} {}".format(*units.shown(float(context[rule]), unit)).strip()
                return InputError(f"is out of range. It must be {words} {bound}.", path)
        reason = str(cause or error["msg"]).rstrip(".")
        return InputError(f"is not valid: {reason}." if path else f"{reason}.", path or None)


def _holds_paths(table: Mapping[str, Any], own_keys: set[str]) -> bool:
    """Whether a table is only a level of a dotted path, and not yet the value."""
    if not own_keys:
        return True
    return all(isinstance(item, Mapping | list) for item in table.values()) and (
        own_keys.isdisjoint(table) or all(isinstance(item, Mapping) for item in table.values())
    )


def _best_section(table: Mapping[str, Any], allowed: list[Option]) -> type[Section]:
    """Of several, the one that has most of the table's keys, and its words."""

    def fit(kind: type[Section]) -> int:
        fields = [(kind.model_fields.get(folded(key)), value) for key, value in table.items()]
        return sum(1 + 9 * (value in get_args(info.annotation)) for info, value in fields if info)

    kinds = [option.type for option in allowed if option.kind is Section]
    return kinds[0] if len(kinds) == 1 else max(kinds, key=fit)


def _unknown(
    key: str, value: Any, prefix: str, kind: type[Section], others: tuple[str, ...]
) -> InputError:
    known = [*_keys(kind), *others]
    nearest = difflib.get_close_matches(folded(key[:80]), known, n=2, cutoff=0.6)
    inside = [
        f"{name}.{folded(key)}"
        for name, (_, allowed) in _keys(kind).items()
        for option in allowed
        if option.kind is Section and folded(key) in option.type.model_fields
    ]
    if "." in key and key.partition(".")[0] in known:
        advice = "Write it without quotes."
    elif prefix and folded(key) in ("title", "fluid", "format", "ambient_pressure"):
        advice = "Move it to the top of the file, above the first [table]."
    elif inside or nearest:
        advice = f"Did you mean {' or '.join(prefix + name for name in inside or nearest)}?"
    else:
        advice = f"The keys here are {', '.join(known)}." if known else "Remove it."
    noun = "table" if isinstance(value, Mapping) else "key"
    return InputError(f"is not a known {noun}. {advice}", prefix + key[:80])
