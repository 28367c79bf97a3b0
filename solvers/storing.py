"""Store a model's numbers, names and kernels, and leave out its expressions.

Expressions take longer to read than a solve does, and only making a new kernel needs them. So an
attribute that holds any is left out. If it is ever asked for, the model is built again, and the
attribute is taken from the same place in that `Original`.
"""

import io
import pickle
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

import casadi as ca

K = TypeVar("K")
V = TypeVar("V")


class Item(NamedTuple):
    """A step into a list, a tuple or a `Memo`."""

    key: Any


Place = tuple[str | Item, ...]  # the way from the root, by attributes and items


class Original:
    """What was stored, built again at first need."""

    build: Callable[[], Any]

    @cached_property
    def _root(self) -> Any:
        return self.build()

    @property
    def is_built(self) -> bool:
        return "_root" in vars(self)

    def at(self, place: Place) -> Any:
        found = self._root
        for step in place:
            found = found[step.key] if isinstance(step, Item) else getattr(found, step)
        return found


class _Absent(NamedTuple):
    original: Original
    place: Place
    names: frozenset[str]


class Storable:
    """An object of which `dumps` keeps each attribute that holds no expression.

    It must have the same place in every build: in an attribute or a cached property of another
    `Storable`, alone or within lists, tuples and `Memo`s.
    """

    unstored: ClassVar[tuple[str, ...]] = ()  # attributes that are left out whatever they hold

    def before_storing(self) -> None:
        """Work out whatever a later process could not without the expressions."""

    if not TYPE_CHECKING:  # or every misspelt attribute would pass

        def __getattr__(self, name: str) -> Any:
            absent = vars(self).get("_absent")
            if absent is None or name not in absent.names:
                return object.__getattribute__(self, name)
            value = vars(self)[name] = absent.original.at((*absent.place, name))
            return value

    def __getstate__(self) -> dict[str, Any]:
        """An ordinary pickle or copy is whole."""
        absent = vars(self).get("_absent")
        names = {*vars(self), *(absent.names if absent else ())} - {"_absent"}
        return {name: getattr(self, name) for name in names}


class Memo(dict[K, V]):
    """What a method of a `Storable` gives for each key, made at first need."""

    def __init__(self, make: Callable[[K], V]) -> None:
        self._make = make

    def __missing__(self, key: K) -> V:
        self[key] = self._make(key)
        return self[key]


def dumps(root: Any) -> bytes:
    """The root is a `Storable`, or a tuple of them.

    An object with an attribute `remade_by`, a function and its arguments, is stored as that call.
    """
    original, file = Original(), io.BytesIO()
    _Writer(file, dict(_places(root)), original).dump((original, root))
    return file.getvalue()


def loads(content: bytes, build: Callable[[], Any]) -> tuple[Any, Original]:
    """The root, from trusted `content`. `build` makes it anew, with its expressions."""
    original, root = pickle.loads(content)
    original.build = build
    return root, original


def _places(root: Any) -> Iterator[tuple[int, Place]]:
    """The shortest way to each `Storable`, by its identity."""
    seen: set[int] = set()
    pending: deque[tuple[Any, Place]] = deque([(root, ())])
    while pending:
        holder, place = pending.popleft()
        steps: Any
        if isinstance(holder, Storable):
            if id(holder) in seen:
                continue
            seen.add(id(holder))
            yield id(holder), place
            steps = vars(holder).items()
        else:
            items = holder.items() if isinstance(holder, Memo) else enumerate(holder)
            steps = ((Item(key), item) for key, item in items if isinstance(item, _HOLDERS))
        pending += ((item, (*place, step)) for step, item in steps if isinstance(item, _HOLDERS))


_HOLDERS = Storable, Memo, list, tuple


class _Trial(pickle.Pickler):
    """Refuses expressions, and any `Storable` that has no place. It does not look into others."""

    def __init__(self, file: io.BytesIO, places: dict[int, Place]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._places = places

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, Storable) and id(item) in self._places:
            return self._reduced(item)
        if isinstance(item, Storable | ca.SX | ca.MX | ca.Function):
            raise pickle.PicklingError
        return getattr(item, "__dict__", {}).get("remade_by", NotImplemented)

    def _reduced(self, item: Storable) -> tuple:
        return int, ()


class _Writer(_Trial):
    def __init__(self, file: io.BytesIO, places: dict[int, Place], original: Original) -> None:
        super().__init__(file, places)
        self._original = original

    def _reduced(self, item: Storable) -> tuple:
        item.before_storing()
        held, kind = dict(vars(item)), type(item)
        earlier = held.pop("_absent", None)
        state = {k: v for k, v in held.items() if k not in item.unstored and self._is_plain(v)}
        names = {*held, *(earlier.names if earlier else ())} - state.keys()
        names = {k for k in names if not isinstance(getattr(kind, k, None), cached_property)}
        if hidden := [name for name in names if hasattr(kind, name)]:
            raise pickle.PicklingError(f"The default of {kind.__name__}.{hidden[0]} would hide it.")
        state["_absent"] = _Absent(self._original, self._places[id(item)], frozenset(names))
        return _blank, (kind,), state

    def _is_plain(self, value: Any) -> bool:
        try:
            _Trial(io.BytesIO(), self._places).dump(value)
        except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
            return False
        return True


def _blank(kind: type[Storable]) -> Storable:
    return object.__new__(kind)
