"""TOML text cut into its statements, each with the place in the document that it fills."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

Place = tuple[str | int, ...]

# Each alternative matches wherever it begins, closed or not, so that a scan takes linear time.
STRING_OR_COMMENT = (
    r'"""(?:[^"\\]++|\\[\s\S]?|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']++|'(?!''))*+(?:'{3,5})?"
    r'|"(?:[^"\\\n]++|\\.?)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*"
)
_TOKEN = re.compile(rf"{STRING_OR_COMMENT}|[\[\]{{}}=,\n]|[^\s\[\]{{}}=,\"'#]+")


class Statement(NamedTuple):
    """A `[header]`, or a `key = value`. The offsets leave out its comment and its line's end."""

    place: Place  # from the top of the document, with the number of each table in an array
    table: Place  # of the header above it, or its own
    start: int
    value: int | None  # where the value starts; a header has none
    end: int


def statements(text: str) -> Iterator[Statement]:
    """Each header and each assignment of a valid TOML text."""
    table: Place = ()
    counts: dict[Place, int] = {}
    for tokens in _runs(text, "\n"):
        start, end = tokens[0].start(), tokens[-1].end()
        if tokens[0][0] != "[":
            key, value = _assignment(tokens)
            yield Statement((*table, *key), table, start, value, end)
            continue
        table, (*outer, last) = (), _key_parts(text[start:end])
        for name in outer:
            table = (*table, name)
            table += (counts[table],) if table in counts else ()
        table = (*table, last)
        if text.startswith("[[", start):
            counts[table] = counts.get(table, -1) + 1
            table = (*table, counts[table])
        yield Statement(table, table, start, None, end)


def members(value: str) -> Iterator[Statement]:
    """The items of an array, or the keys of an inline table, placed within that value."""
    for index, tokens in enumerate(_runs(value, ",", 1, len(value) - 1)):
        start, end = tokens[0].start(), tokens[-1].end()
        key, at = _assignment(tokens) if value[0] == "{" else ((index,), start)
        yield Statement(key, (), start, at, end)


def _runs(
    text: str, separator: str, start: int = 0, end: int | None = None
) -> Iterator[list[re.Match[str]]]:
    """The tokens between those separators that stand outside all brackets."""
    run: list[re.Match[str]] = []
    depth = 0
    for token in _TOKEN.finditer(text, start, len(text) if end is None else end):
        if token[0] == separator and not depth:
            if run:
                yield run
            run = []
        elif token[0][0] not in "#\n":
            depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
            run.append(token)
    if run:
        yield run


def _assignment(tokens: list[re.Match[str]]) -> tuple[Place, int]:
    """The key, and where the value starts."""
    equals = next(index for index, token in enumerate(tokens) if token[0] == "=")
    key = tokens[0].string[tokens[0].start() : tokens[equals].start()]
    return _key_parts(f"{key} = 0"), tokens[equals + 1].start()


def _key_parts(statement: str) -> Place:
    node: Any = tomllib.loads(statement)
    parts = []
    while isinstance(node, dict) and node:
        ((name, node),) = node.items()
        parts.append(name)
    return tuple(parts)
