"""Writing a changed document back, so that all that was not changed stays as the user wrote it.

The text is edited in place, one change at a time. TOML Kit only spells the new values: its own
editing misplaces tables among dotted keys.
"""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import tomlkit

from vanecycle.reading.toml.statements import Place, Statement, members, statements
from vanecycle.solvers.errors import InputError

Spelling = Callable[[str, Any, Any], Any]  # of a path, its new value and its old one
_MOST_EDITS = 50  # of one list, beyond which it is quicker to write it anew


def rewritten(text: str, tree: Mapping[str, Any], spell: Spelling) -> str:
    """`text`, edited to hold `tree`, and read back to prove that it does."""
    old = tomllib.loads(text)
    wanted = _spelt(tree, old, (), spell)
    try:
        for place, value in _changes(old, wanted, ()):
            text = _changed(text, place, value)
        faithful = not any(_changes(tomllib.loads(text), wanted, ()))
    except (ValueError, TypeError):  # a value that TOML cannot hold
        faithful = False
    if not faithful:
        raise InputError(
            "It was not saved, as it cannot be written as TOML that reads back the same. Give it "
            "only text, numbers, lists and tables."
        )
    return text


def _spelt(value: Any, old: Any, place: Place, spell: Spelling) -> Any:
    if not isinstance(value, Mapping | list):
        return value if _equal(old, value) else spell(".".join(map(str, place)), value, old)
    before = _by_key(old) if _same_shape(old, value) else {}
    items = {
        key: _spelt(item, before.get(key), (*place, key), spell)
        for key, item in _by_key(value).items()
    }
    return items if isinstance(value, Mapping) else list(items.values())


def _changes(old: Any, new: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    """Each new value, or None for one that is removed. A table is never left empty on the way."""
    emptied = place and isinstance(place[-1], str) and old and not new  # it may have no header
    if emptied or not _same_shape(old, new):
        if not _equal(old, new):
            yield place, new
        return
    before, after = _by_key(old), _by_key(new)
    inner = [each for key in after for each in _changes(before.get(key), after[key], (*place, key))]
    yield from [(place, new)] if isinstance(new, list) and len(inner) > _MOST_EDITS else inner
    yield from (((*place, key), None) for key in before if key not in after)


def _equal(old: Any, new: Any) -> bool:
    return type(old) is type(new) and (old == new or repr(old) == repr(new))  # nan too


def _by_key(node: Any) -> Mapping[Any, Any]:
    return node if isinstance(node, Mapping) else dict(enumerate(node))


def _same_shape(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(
            isinstance(a, Mapping) == isinstance(b, Mapping) for a, b in zip(old, new, strict=True)
        )
    return isinstance(old, Mapping) and isinstance(new, Mapping)


def _changed(text: str, place: Place, value: Any) -> str:
    found = list(statements(text))
    if (edited := _within_value(text, found, place, value)) is not None:
        return edited
    kept = text
    for each in reversed(_under(found, place)):
        before, after = (
            kept[: kept.rfind("\n", 0, each.start) + 1],
            kept[_line_end(kept, each.end) :],
        )
        if before.endswith("\n\n") and after[:1] in ("", "\n"):  # a table's blank line goes with it
            before = before[:-1]
        kept = before + after
    return kept if value is None else _added(kept, place, value)


def _within_value(text: str, found: list[Statement], place: Place, value: Any) -> str | None:
    """The edited text, if the place is one statement's value or lies within it."""
    for each in found:
        if each.value is not None and place[: len(each.place)] == each.place:
            inner = place[len(each.place) :]
            if inner or value is not None:
                old = text[each.value : each.end]
                new = _changed_inline(old, inner, value) if inner else _inline(value)
                return text[: each.value] + new + text[each.end :]
    return None


def _changed_inline(text: str, place: Place, value: Any) -> str:
    """The text of an array or an inline table, with one value changed."""
    found = list(members(text))
    if (edited := _within_value(text, found, place, value)) is not None:
        return edited
    gone = _under(found, place)
    pairs = [text[each.start : each.end] for each in found if each not in gone]
    return _braced(pairs if value is None else [*pairs, _pair(place, value)])


def _under(found: list[Statement], place: Place) -> list[Statement]:
    return [each for each in found if each.place[: len(place)] == place]


def _added(text: str, place: Place, value: Any) -> str:
    """The text with a new key, written like its neighbours: dotted, or under a header."""
    text += "\n" if text and not text.endswith("\n") else ""
    found, parent = list(statements(text)), place[:-1]
    family = _under(found, parent)
    siblings = [each for each in family if len(each.table) <= len(parent)]
    if siblings:
        last = siblings[-1]
        dotted = last.table != parent or found == siblings and len(last.place) > len(place)
        if dotted or not _takes_header(value):
            lines = "".join(f"{line}\n" for line in _dotted(place[len(last.table) :], value))
            return _inserted(text, _line_end(text, last.end), lines)
    elif not parent and not _takes_header(value):
        return f"{text}{_pair(place, value)}\n" if not found else _at_top(text, place, value)
    block = _block(place, value) if _takes_header(value) else _block(parent, {place[-1]: value})
    # A header within an array of tables belongs to the latest of them, so it must follow its own.
    numbered = max((i + 1 for i, part in enumerate(parent) if isinstance(part, int)), default=0)
    if not numbered:
        return text + block if text.strip() else block.lstrip()
    return _inserted(text, _line_end(text, _under(found, parent[:numbered])[-1].end), block)


def _at_top(text: str, place: Place, value: Any) -> str:
    """The text with a key above the first header, but below any comment that names the schema."""
    first = next(statements(text)).start
    return _inserted(text, text.rfind("\n", 0, first) + 1, f"{_pair(place, value)}\n\n")


def _inserted(text: str, offset: int, addition: str) -> str:
    return text[:offset] + addition + text[offset:]


def _line_end(text: str, offset: int) -> int:
    return text.find("\n", offset) + 1 or len(text)


def _takes_header(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(item, Mapping) for item in value)
    return isinstance(value, Mapping)


def _block(place: Place, value: Any, header: str = "[{}]") -> str:
    if isinstance(value, list):
        return "".join(_block(place, item, "[[{}]]") for item in value)
    inner = {key: item for key, item in value.items() if _takes_header(item)}
    lines = [_pair((key,), item) for key, item in value.items() if key not in inner]
    own = "\n".join(["", header.format(_key(place)), *lines, ""])
    implied = inner and not lines and header == "[{}]"
    return ("" if implied else own) + "".join(_block((*place, k), v) for k, v in inner.items())


def _dotted(place: Place, value: Any) -> Iterator[str]:
    if isinstance(value, Mapping) and value:
        for key, item in value.items():
            yield from _dotted((*place, key), item)
    else:
        yield _pair(place, value)


def _pair(place: Place, value: Any) -> str:
    return f"{_key(place)} = {_inline(value)}"


def _key(place: Place) -> str:
    return ".".join(tomlkit.key(part).as_string() for part in place if isinstance(part, str))


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return _braced([_pair((key,), item) for key, item in value.items()])
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomlkit.item(value).as_string()


def _braced(pairs: list[str]) -> str:
    return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
