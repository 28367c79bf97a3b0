"""One model serves all problems of a structure: it is kept in memory, and on disk for later runs.

An entry on disk is named by the structure, our source and the libraries' versions, so none is ever
stale. A structure that holds anything of a user's own, such as a class or the UUID that stands for
components, has no name and is not stored.
"""

import atexit
import hashlib
import os
import pickle
import re
import sys
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, is_dataclass
from functools import cache as remembered
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
import pydantic

from vanecycle.components.language import Model
from vanecycle.solvers import cache, storing
from vanecycle.solvers.host import switched_off
from vanecycle.systems.amendments import Amendments
from vanecycle.systems.description import Section

_KEPT, _STORED = 32, 8  # of the models that were used last
_SWITCH = "VANECYCLE_MODELS"
_BUILDERS = "vanecycle.systems", "vanecycle.components", "vanecycle.solvers"


class Built(NamedTuple):
    """A model, and what its case added to it."""

    model: Model
    amendments: Amendments


class Key(NamedTuple):
    """All that decides a model."""

    structure: Hashable  # of its system
    additions: Hashable  # what is held, freed, derived or changed


@dataclass
class _Entry:
    built: Built
    name: str | None  # on disk
    original: storing.Original | None  # if it was read from there

    @property
    def has_news(self) -> bool:
        """Only a model's expressions can give it a kernel that is not on disk."""
        return self.name is not None and (self.original is None or self.original.is_built)


_entries: OrderedDict[Key, _Entry] = OrderedDict()


def of(key: Key, build: Callable[[], Built]) -> Built:
    """The model from memory, from disk, or else from `build`."""
    if key not in _entries:
        name = _name(key)
        content = cache.read(name) if name else None
        built, original = storing.loads(content, build) if content else (build(), None)
        _entries[key] = _Entry(built, name, original)
    _entries.move_to_end(key)
    if len(_entries) > _KEPT:
        _entries.popitem(last=False)
    return _entries[key].built


def is_stored_for(structure: Hashable) -> bool:
    """Whether a model of a system of this structure has been built, and stored."""
    return (name := _name(structure)) is not None and cache.read(name) is not None


def unstored() -> list[Key]:
    """The models that `store` would write."""
    return [key for key, entry in _entries.items() if entry.has_news][-_STORED:]


@atexit.register
def store() -> None:
    """Write the models with the kernels that they have by now."""
    if not ((keys := unstored()) and cache.folder()):
        return
    _program.cache_clear()  # the source may have been edited since
    for key in reversed(keys):
        entry, structure = _entries[key], _name(key.structure)
        if entry.name and structure and entry.name == _name(key):
            with suppress(pickle.PicklingError, RecursionError):
                cache.write(entry.name, storing.dumps(entry.built))
                cache.write(structure, b"")
    cache.prune()


@contextmanager
def in_memory_only() -> Iterator[None]:
    """Meanwhile no model is read from disk or meant for it, here or in any new process."""
    with switched_off(_SWITCH):
        yield


class _Foreign(Exception):
    """Something that our source and plain data do not wholly decide."""


def _name(key: Hashable) -> str | None:
    if os.environ.get(_SWITCH) == "none":
        return None
    try:
        text = repr(_plain(key))
        # What the case reader has put in the key, such as formulas, runs that reader's code too.
        modules = set(re.findall(r"vanecycle\.\w+", text))
        text += _program(_BUILDERS if modules.issubset(_BUILDERS) else ("vanecycle", *_BUILDERS))
    except (_Foreign, OSError):
        return None
    return f"model-{hashlib.sha256(text.encode(errors='backslashreplace')).hexdigest()[:32]}.pickle"


def _plain(item: Any) -> Any:
    """The same in built-in types, whose text is the same in every process."""
    if item is None or item is float or type(item) in (str, int, float, bool):
        return item
    if isinstance(item, tuple):
        return tuple(map(_plain, item))
    kind = item if isinstance(item, type) else type(item)
    if not kind.__module__.startswith("vanecycle."):
        raise _Foreign
    if item is kind and issubclass(kind, Section):
        return kind.__module__, kind.__qualname__, *kind.model_fields
    if item is not kind and (is_dataclass(item) or isinstance(item, Section)):
        return kind.__module__, kind.__qualname__, _plain(tuple(vars(item).items()))
    raise _Foreign


@remembered
def _program(packages: tuple[str, ...]) -> str:
    """A digest of the source of these packages, and of the libraries' versions."""
    versions = sys.version, ca.__version__, np.__version__, pydantic.VERSION
    digest = hashlib.sha256(repr((*versions, cache.version_of("CoolProp"))).encode())
    for package in packages:
        folders = (found for top in sys.modules[package].__path__ for found in os.walk(top))
        files = [f"{at}/{name}" for at, _, names in folders for name in names if name[-3:] == ".py"]
        if not files:  # as in a frozen program
            raise _Foreign
        for path in sorted(files):
            with open(path, "rb", 0) as file:  # noqa: PTH123 (a Path for each takes twice as long)
                digest.update(file.read())
                if cache.IMPORTED < os.fstat(file.fileno()).st_mtime <= time.time():
                    raise _Foreign  # this process may be running the file as it was
    return digest.hexdigest()
