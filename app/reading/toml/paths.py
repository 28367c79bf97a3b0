"""Dotted paths into a document as written, whose keys may hold dots and be in any letter case."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from vanecycle.reading import limits
from vanecycle.solvers.errors import InputError

_KEY = re.compile(r"""(?:^|\.)(?: *"([^"]*)" *(?=\.|$)| *'([^']*)' *(?=\.|$)|([^.]*))""")


def split(path: str) -> list[str]:
    """The keys of a path. As in TOML, one in quotes may hold spaces and dots."""
    if '"' not in path and "'" not in path:
        return path.split(".")
    return ["".join(forms) for forms in _KEY.findall(path)]


@lru_cache(maxsize=4096)
def folded(key: str) -> str:
    return key.strip().replace(" ", "_").replace("-", "_").casefold()


def matching(word: str, known: Iterable[str]) -> str | None:
    """The known word that is meant, whatever its letter case, hyphens or spaces."""
    known = list(known)
    if word in known:
        return word
    wanted = folded(word)
    return next((name for name in known if folded(name) == wanted), None)


def _step(node: Any, parts: list[str]) -> tuple[str | int, int] | None:
    """The key in `node` that the path begins with, and how many of its parts that takes."""
    if isinstance(node, list):
        inside = re.fullmatch("[0-9]{1,6}", parts[0]) and int(parts[0]) < len(node)
        return (int(parts[0]), 1) if inside else None
    if isinstance(node, Mapping):
        for count in range(1, len(parts) + 1):
            key = matching(".".join(parts[:count]), node)
            if key is not None:
                return key, count
    return None


def lookup(tree: Any, path: str) -> Any:
    """The value at a dotted path, or None if it is absent."""
    parts = split(path)
    while parts:
        step = _step(tree, parts)
        if step is None:
            return None
        tree, parts = tree[step[0]], parts[step[1] :]
    return tree


def copied(tree: Any) -> Any:
    """A copy of the tables and lists. Their other values never change, and so are shared."""
    if isinstance(tree, dict):
        return {key: copied(value) for key, value in tree.items()}
    return list(map(copied, tree)) if isinstance(tree, list) else tree


def assign(tree: Any, path: str, value: Any) -> None:
    """Set a value in place, adding tables as needed. None removes it."""
    parts = split(path)
    if len(parts) > limits.NESTING:
        raise InputError(f"{path[:80]!r} is deeper than the limit of {limits.NESTING} levels.")
    if not all(parts):
        raise InputError(f"{path[:80]!r} is not a key. Write one such as shaft.speed.")
    while True:
        step = _step(tree, parts)
        if step is None and isinstance(tree, list):
            raise InputError(f"needs the number of an item, from 0 to {len(tree) - 1}.", path)
        if step is None and value is None:
            raise InputError("is not in the case, so it cannot be removed.", path)
        key, count = step or (parts[0], 1)
        parts = parts[count:]
        if not parts:
            break
        if step is None or not isinstance(tree[key], Mapping | list):
            tree[key] = {}
        tree = tree[key]
    if value is None:
        del tree[key]
    else:
        tree[key] = value
