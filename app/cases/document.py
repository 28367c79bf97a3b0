"""A case file as written, with the changes made to it. It need not describe a whole system."""

import copy
import json
import pkgutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field

from vanecycle import examples
from vanecycle.cases.machine_from import copy_machine
from vanecycle.cases.setting import from_python, keep_name
from vanecycle.cases.writing import relative, spelt
from vanecycle.reading import files, limits, units
from vanecycle.reading.files import PathLike
from vanecycle.reading.formula_text import is_formula
from vanecycle.reading.sections import SI, Reader, S
from vanecycle.reading.toml import paths
from vanecycle.reading.toml.parsing import parse_toml
from vanecycle.solvers.errors import InputError
from vanecycle.systems import catalogue
from vanecycle.systems.changes.changes import UNCHANGED, Changes
from vanecycle.systems.description import Pressure, Section, Unit
from vanecycle.systems.problem import System
from vanecycle.systems.rounding import Notation

_FILE_KEYS = "calibrate.data", "sweep.points", "transient.table"  # only their command opens these


class Preamble(Section):
    """The keys at the top of a case file, which describe the file itself."""

    title: str = Field("", description="Shown above tables and reports")
    format: Literal[1] = Field(1, description="The version of the case format")
    ambient_pressure: Pressure | None = Field(
        None, gt=0, description="What gauge pressures, such as barg and psig, count from"
    )
    machine_from: str | None = Field(
        None,
        description="Another case file, or an example, whose [machine] and [physics] this case "
        "takes in place of its own",
    )


class CaseError(InputError):
    """An `InputError` whose message already names the file, the key and the value."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True, eq=False)
class Document:
    """The text and the parsed tables of a case file."""

    name: str  # the file or the example, for messages
    text: str
    tree: dict[str, Any]  # the text, parsed, with the changes made
    path: Path | None = None
    changed: tuple[tuple[str, Path], ...] = ()  # each key that was set, and from which folder
    machine_files: tuple[Path, ...] = ()  # the cases that `machine_from` has named

    @classmethod
    def read(cls, source: PathLike) -> Self:
        """Read a file, or a shipped example by its name."""
        path = examples.locate(source)
        text = files.decode(files.read_bytes(path, limits.CASE_BYTES), str(source))
        return cls.parse(text, str(source), path)

    @classmethod
    def parse(cls, text: str, name: str = "case", path: Path | None = None) -> Self:
        text, tree = parse_toml(text, name)
        document = cls(name, text, tree, path.absolute() if path else None)
        return document._with_machine(path.parent if path else Path())

    def _with_machine(self, folder: Path, replacing: bool = False) -> Self:
        """Itself, with the machine that `machine_from` names, if any, copied into its new tree."""
        with self.located():
            file = copy_machine(self.tree, folder, replacing)
        return replace(self, machine_files=(*self.machine_files, file)) if file else self

    def set(self, values: Mapping[str, Any]) -> Self:
        """A copy with these keys changed, added or (by None) removed. Numbers are in SI."""
        return self.rewrite({path: from_python(value) for path, value in values.items()})

    def rewrite(self, values: Mapping[str, Any]) -> Self:
        """A copy with keys changed as a file has them, where a bare number has no unit."""
        tree = paths.copied(self.tree)
        with self.located():
            for path, value in values.items():
                keep_name(tree, str(path).strip(), value)
                paths.assign(tree, str(path).strip(), copy.deepcopy(value))
        named = [path for path, value in values.items() if isinstance(value, str | Mapping)]
        changed = [(paths.folded(".".join(paths.split(str(path)))), Path.cwd()) for path in named]
        new = replace(self, tree=tree, changed=tuple(dict.fromkeys([*self.changed, *changed])))
        return new._with_machine(Path(), replacing=True)

    def read_as(self, other: "Document") -> Self:
        """Itself, knowing what was noted in reading an `other` that differs only in numbers."""
        reader = replace(other.reader, units=dict(other.reader.units), files={}, accounts={})
        vars(self).update(reader=reader, preamble=other.preamble)
        return self

    def written(self, path: str) -> Any:
        """The value as the user wrote it, or None."""
        return paths.lookup(self.tree, path)

    def case_units(self) -> units.CaseUnits:
        """The units that its quantities are written in. Its sections must have been read."""
        found = ((path, unit, self._as_given(path)) for path, unit in self.reader.units.items())
        return units.CaseUnits(found, self.reader.ambient)

    def _as_given(self, path: str) -> Any:
        """A key's value as it was last written, though Python has since set it to a number."""
        value = self.written(path)
        return paths.lookup(self._first_tree, path) if isinstance(value, SI) else value

    @cached_property
    def _first_tree(self) -> dict[str, Any]:
        return parse_toml(self.text, self.name)[1]

    @property
    def title(self) -> str:
        return self.preamble.title or Path(self.name).stem

    @property
    def is_duty(self) -> bool:
        """Whether the document asks which machine to build, and so has none yet."""
        absent = self.written("machine") is None and not catalogue.is_plant(self.tree)
        return self.written("size") is not None and absent

    @cached_property
    def reader(self) -> Reader:
        folder = self.path.parent if self.path else Path()
        reader = Reader(folder, self.preamble.ambient_pressure, self.changed)
        self._find_files(reader)
        return reader

    def _find_files(self, reader: Reader) -> None:
        for key in _FILE_KEYS:
            if isinstance(name := self.written(key), str):
                reader.file(key, name)

    @cached_property
    def preamble(self) -> Preamble:
        with self.located():
            return Reader(Path()).section(Preamble, self.part(Preamble))

    def part(self, kind: type[Section]) -> dict[str, Any]:
        """Those keys of the top level that belong to this section."""
        fields = kind.model_fields
        return {key: value for key, value in self.tree.items() if paths.matching(key, fields)}

    def system(self, kind: type[S], others: tuple[str, ...] = ()) -> S:
        """The top level, validated, less the preamble and the tables that are named in `others`."""
        with self.located():
            if self.preamble.ambient_pressure:  # again, for any warning of its unit
                self.reader.section(Preamble, self.part(Preamble))
            return self.reader.section(kind, self.tree, "", (*Preamble.model_fields, *others))

    def linked_system(self, kind: type[S], others: tuple[str, ...]) -> tuple[S, dict[str, str]]:
        """As `system`, and each formula by its path. Its key holds a number that only stands in."""
        links: dict[str, str] = {}
        self.reader.links = links
        try:
            return self.system(kind, others), links
        finally:
            self.reader.links = None

    def read_system(self, others: tuple[str, ...]) -> tuple[System, dict[str, str]]:
        """The system that the tables describe, apart from the `others`; and its formulas."""
        if self.is_duty:
            raise InputError("This is a duty with no [machine]. Use `vanecycle size` on it.")
        return self.linked_system(catalogue.system_type(_outline(self.tree)), others)

    def read_changes(self) -> Changes:
        """The laws and parts that were replaced or added from Python. A file has none."""
        return UNCHANGED

    def read_settings(
        self, settings: Mapping[str, Any], known: Mapping[str, Unit]
    ) -> tuple[dict[str, float], dict[str, str]]:
        """The numbers in SI, and the formulas, of parameters that were set and no table holds."""
        links = {path: text for path, text in settings.items() if is_formula(text, known)}
        numbers = (path for path in settings if path not in links)
        return {path: self._setting(path, settings[path], known[path]) for path in numbers}, links

    def _setting(self, path: str, written: Any, unit: Unit) -> float:
        try:
            return self.reader.quantity(written, unit, path)
        except InputError as error:
            message = f"{self.name}: {path} = {self._quoted(path, written)} {error.message}"
            raise CaseError(message, path) from None

    def study(self, name: str, kind: type[S]) -> S:
        """One table, validated. One that is absent counts as empty."""
        table = self.written(name)
        with self.located():
            return self.reader.section(kind, {} if table is None else table, name)

    def studies(self, types: Mapping[str, str]) -> dict[str, Section]:
        """Each study's table that is given, validated. `types` has its section as module:Class."""
        self._find_files(self.reader)  # again, for any warning of where they are
        for name in (*types, "tolerances"):
            if not isinstance(self.written(name), Mapping | None):
                raise self.locate(InputError(f"must be a table, headed [{name}].", name))
        given = (name for name in types if self.written(name) is not None)
        return {name: self.study(name, pkgutil.resolve_name(types[name])) for name in given}

    def check_ambient(self, *elsewhere: object) -> None:
        """Refuse an ambient pressure that nothing needs, here or in the text `elsewhere`."""
        if not self.preamble.ambient_pressure:
            return
        if self.reader.files or self.written("calibrate") or self.written("sweep"):
            return  # a table may be in gauge units
        values = {key: value for key, value in self.tree.items() if paths.folded(key) != "title"}
        if not units.is_gauge(f"{values} {elsewhere}"):
            message = "has no effect, as no pressure is in gauge units such as barg. Remove it."
            raise self.locate(InputError(message, "ambient_pressure"))

    @property
    def files(self) -> list[Path]:
        """The files that the case was read from, which nothing may overwrite."""
        own = [self.path] if self.path else []
        return [*own, *self.machine_files, *self.reader.files.values()]

    @contextmanager
    def located(self) -> Iterator[None]:
        """Put the file, and the value as written, in front of any `InputError`."""
        try:
            yield
        except CaseError:
            raise
        except InputError as error:
            raise self.locate(error) from None

    def locate(self, error: InputError) -> "CaseError":
        value = self.written(error.key) if error.key else None
        if value is None or isinstance(value, Mapping) or error.message.startswith("="):
            return CaseError(f"{self.name}: {error}", error.key)
        message = f"{self.name}: {error.key} = {self._quoted(error.key, value)} {error.message}"
        return CaseError(message, error.key)

    def _quoted(self, path: Any, value: Any) -> str:
        if isinstance(value, SI):
            unit = None if path in Preamble.model_fields else self.reader.units.get(path)
            return f"{value:.10g} {unit.symbol if unit else ''}".strip()
        plain = isinstance(value, str) and value.isprintable() and value.strip()
        text = value if plain else json.dumps(value, default=str)
        return text if len(text) <= 80 else f"{text[:77]}..."

    def to_toml(self, folder: Path | None = None, exact: bool = False) -> str:
        """The text, with the user's comments and units, for a file in `folder`.

        The sections must have been read. With `exact`, numbers that were set from Python are
        in SI, and are not rounded.
        """
        from vanecycle.reading.toml.rewriting import rewritten

        moved = {key: relative(file, folder) for key, file in self.reader.files.items() if folder}
        spell = partial(spelt, self.reader, self._usual_system, exact)
        with self.located():
            return rewritten(self.text, self.rewrite(moved).tree, spell)

    def listing(self, folder: Path | None = None) -> str | None:
        """The text that a result or a report keeps of its case, if there is such a text."""
        return self.to_toml(folder)

    def notation(self, path: str, unit: Unit) -> Notation:
        """That of the unit in which a number for this key is saved."""
        old = paths.lookup(self._first_tree, path)
        return Notation(*units.unit_like(unit, old, self.reader.ambient, self._usual_system)[1])

    @cached_property
    def _usual_system(self) -> units.UsualSystem:
        return self.case_units().base


def _outline(tree: dict[str, Any]) -> dict[str, Any]:
    """The document with the keys and the word that choose its system in plain spelling."""
    if catalogue.is_plant(tree):
        return tree
    outline = {paths.folded(key): value for key, value in tree.items()}
    spellings = [key for key in tree if paths.folded(key) == "machine"]
    if len(spellings) > 1:
        raise InputError(f"The same table is spelt {' and '.join(spellings)}. Use one spelling.")
    kind = paths.lookup(tree, "machine.type")
    if isinstance(kind, str):
        outline["machine"] = {**outline.get("machine", {}), "type": kind.strip().lower()}
    return outline
