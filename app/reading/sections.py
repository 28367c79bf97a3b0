"""One walk over a document and its typed description, turning what is written into SI."""

import difflib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from pydantic import ValidationError

from vanecycle.reading import input_warnings, units
from vanecycle.reading.formula_text import is_formula
from vanecycle.reading.options import BOUNDS, Option, expected, keys_of, surely_allowed
from vanecycle.reading.toml.paths import folded, matching
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import Section, Table, Unit, constructed

S = TypeVar("S", bound=Section)

_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class SI(float):
    """A number given from Python, which is in SI and so needs no unit."""


@dataclass
class Reader:
    """A reader of sections, which notes the unit of each quantity and each file that it meets."""

    folder: Path
    ambient: float | None = None
    changed: tuple[tuple[str, Path], ...] = ()  # each key that was set, and from which folder
    units: dict[str, Unit] = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)
    accounts: dict[str, Mapping[str, Any]] = field(default_factory=dict)  # of each table's file
    links: dict[str, str] | None = None  # each formula that is met, while keys may have one

    def section(self, kind: type[S], table: Any, path: str = "", others: tuple[str, ...] = ()) -> S:
        """Read a table as a section. The keys in `others` are allowed, and read elsewhere."""
        if not isinstance(table, Mapping):
            raise InputError(f"must be {expected(Option(kind, ()))}.", path)
        prefix = f"{path}." if path else ""
        fields = keys_of(kind)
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
            if name in given and allowed[0].kind is Table and "sheet" in given:
                sheet = self.value(given["sheet"], fields["sheet"][1], f"{prefix}sheet")
                if not isinstance(given[name], str):
                    raise InputError(f"has no effect, as {name} is no file.", f"{prefix}sheet")
                values[name] = self._table(given[name], allowed[0].columns, prefix + name, sheet)
            elif name in given:
                values[name] = self.value(given[name], allowed, prefix + name)
            elif info.is_required():
                wanted = ", or ".join(map(expected, allowed))
                meaning = f" ({info.description})" if info.description else ""
                raise InputError(f"is missing{meaning}. Give {wanted}.", prefix + name)
        try:
            if all(surely_allowed(value, fields[name][1]) for name, value in values.items()):
                return constructed(kind, values)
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
            with input_warnings.about(path):
                return units.to_si(str(value), unit, self.ambient)
        except InputError as error:
            raise InputError(error.message, path) from None

    def file(self, path: str, name: str) -> Path:
        """The file that the key `path` names.

        It is beside the case or else, if the key was set from outside it, in the working folder.
        """
        name = name.replace("\\", "/")
        found, key = self.folder / name, f"{folded(path)}."
        folders = [at for changed, at in self.changed if key.startswith(f"{changed}.")]
        if folders:
            here = folders[-1] / name
            if not _exists(found):
                found = here
            elif _exists(here) and not here.samefile(found):
                input_warnings.note(
                    path,
                    f"{path} = {name} is read from beside the case, in {self.folder}. For the file "
                    "of that name in the working folder, give its full path.",
                )
        return self.files.setdefault(path, found)

    def _scalar(self, value: Any, allowed: list[Option], path: str) -> Any:
        """A word, a switch, a number or a text; None if the value has none of these types."""
        by_kind = {option.kind: option for option in allowed}
        words = [w for option in allowed if option.kind is Literal for w in get_args(option.type)]
        words += [True, False] if bool in by_kind else []
        spelt = folded(f"{value:g}" if isinstance(value, float) else str(value))
        for word in words:
            if folded(str(word)) == spelt or (spelt in _SWITCHES and word is _SWITCHES[spelt]):
                return word
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return None
        number = by_kind.get(float)
        if isinstance(value, str) and str in by_kind and not (number and number.unit):
            return value.strip()
        if int in by_kind and (number is None or isinstance(value, int)):
            return self._whole(value, path) if spelt[-1:].isdigit() else None
        if number and self.links is not None and is_formula(value):
            self.links[path], self.units[path] = str(value), number.unit or Unit("")
            return _stand_in(number)
        return self.quantity(value, number.unit or Unit(""), path) if number else None

    def _whole(self, value: str | float, path: str) -> int | None:
        number = self.quantity(value, Unit(""), path)
        del self.units[path]  # a count is not written back as a quantity
        return int(number) if number.is_integer() else None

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

    def _table(
        self,
        value: str | Mapping[str, Any],
        wanted: dict[str, str],
        path: str,
        choice: str | int | None = None,
    ) -> Table:
        from vanecycle.reading.tables import sheets, table_files

        if isinstance(value, str):
            read = table_files.read(self.file(path, value), wanted, choice)
            sheet = read.use((), others=list(map(read.sheet().column, wanted)))
            self.accounts[path] = read.account()
            for warning in self.accounts[path]["warnings"]:
                input_warnings.note(warning, warning)
        else:
            sheet = sheets.inline_table(value, path)
        columns = tuple(
            (name, tuple(sheet.numbers(sheet.column(name), Unit(symbol), self.ambient)))
            for name, symbol in wanted.items()
        )
        return Table(sheet.source, sheet.rows, columns, choice)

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


def _stand_in(option: Option) -> float:
    """A number that the key allows, until its formula can be worked out."""
    ends = list(option.bounds.values())
    if len(ends) == 1:
        return ends[0] + (1.0 if option.bounds.keys() & {"gt", "ge"} else -1.0)
    return sum(ends) / len(ends) if ends else 1.0


def _exists(file: Path) -> bool:
    return os.path.exists(file)  # noqa: PTH110, as Path.exists raises on a name that is too long


def _holds_paths(table: Mapping[str, Any], own_keys: set[str]) -> bool:
    """Whether a table is only a level of a dotted path, and not yet the value."""
    if not own_keys:
        return True
    return all(isinstance(item, Mapping | list) for item in table.values()) and (
        own_keys.isdisjoint(table) or all(isinstance(item, Mapping) for item in table.values())
    )


def _best_section(table: Mapping[str, Any], allowed: list[Option]) -> type[Section]:
    """The section that a table fits best: by its words, such as a type, and then by its keys."""

    def fit(kind: type[Section]) -> tuple[int, int]:
        fields = kind.model_fields
        shared = {folded(key): value for key, value in table.items() if folded(key) in fields}
        words = sum(value in get_args(fields[key].annotation) for key, value in shared.items())
        return words, len(shared)

    return max((option.type for option in allowed if option.kind is Section), key=fit)


def _unknown(
    key: str, value: Any, prefix: str, kind: type[Section], others: tuple[str, ...]
) -> InputError:
    known = list(dict.fromkeys([*keys_of(kind), *others]))
    nearest = difflib.get_close_matches(folded(key[:80]), known, n=2, cutoff=0.6)
    inside = [
        f"{name}.{folded(key)}"
        for name, (_, allowed) in keys_of(kind).items()
        for option in allowed
        if option.kind is Section and folded(key) in option.type.model_fields
    ]
    if "." in key and key.partition(".")[0] in known:
        advice = "Write it without quotes."
    elif prefix and folded(key) in ("title", "fluid", "format", "ambient_pressure"):
        advice = "Move it to the top of the file, above the first [table]."
    elif offered := dict.fromkeys(inside or nearest):
        advice = f"Did you mean {' or '.join(prefix + name for name in offered)}?"
    else:
        advice = f"The keys here are {', '.join(known)}." if known else "Remove it."
    noun = "table" if isinstance(value, Mapping) else "key"
    return InputError(f"is not a known {noun}. {advice}", prefix + key[:80])
