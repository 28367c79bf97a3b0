"""TOML within stated limits, with errors that quote the line and say how to mend it."""

import re
import tomllib
from typing import Any

from vanecycle.reading import limits
from vanecycle.reading.toml.statements import STRING_OR_COMMENT
from vanecycle.solvers.errors import InputError

_TYPESET = str.maketrans("“”„‘’\u00a0\u200b", '"""\'\'  ')
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{limits.NESTING}}}")
_LINE_KEY = re.compile(r"^[ \t]*+(\[*+)([\w. \t-]++)[\]=]", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\s*(?P<key>[\w.\"-]+)\s*[=:]\s*(?P<value>[^\"'\[{#]+?)\s*(#.*)?")
_TOO_DEEP = f"is nested deeper than the limit of {limits.NESTING} levels."


def parse_toml(text: str, name: str) -> tuple[str, dict[str, Any]]:
    """The text, less the curly quotes or code fence of a pasted copy, and its tables."""
    try:
        try:
            tree = _loads(text)
        except tomllib.TOMLDecodeError:
            text = re.sub(r"(?m)^```\w*$", "", text.translate(_TYPESET))
            tree = _loads(text)
    except RecursionError:
        raise InputError(f"{name} {_TOO_DEEP}") from None
    except ValueError as error:
        raise InputError(_explained(str(error), text, name)) from None
    level: list[Any] = [tree]
    for _ in range(limits.NESTING + 1):
        if any(isinstance(item, int) and abs(item) >= 2**63 for item in level):
            raise InputError(f"{name} holds a whole number that is too large for TOML.")
        level = [inner for item in level for inner in _children(item)]
    if level:
        raise InputError(f"{name} {_TOO_DEEP}")
    return text, tree


def _loads(text: str) -> dict[str, Any]:
    # The time that tomllib takes is quadratic in a key's parts, so they are counted before it runs.
    bare, header = re.sub(STRING_OR_COMMENT, "_", text), 0
    if _DEEP_KEY.search(bare):
        raise RecursionError
    for brackets, key in _LINE_KEY.findall(bare):
        parts = key.count(".") + 1
        if brackets:
            header = parts
        elif header + parts > limits.NESTING:
            raise RecursionError
    return tomllib.loads(text)


def _children(item: Any) -> list[Any]:
    return list(item.values()) if isinstance(item, dict) else item if isinstance(item, list) else []


def _explained(reason: str, text: str, name: str) -> str:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", reason)
    if place is None:
        return f"{name} is not valid TOML: {reason[:80]}."
    lines = text.split("\n")
    number = int(place[1]) if place[1] else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()[:120]
    unquoted = _ASSIGNMENT.fullmatch(line)
    if re.search("overwrite|twice|Duplicate|redefine", reason):
        advice = "This key or table is given twice. Keep one."
    elif unquoted and unquoted["value"].lower() in ("true", "false"):
        advice = f"Write {unquoted['key']} = {unquoted['value'].lower()}"
    elif unquoted and unquoted["value"].strip():
        advice = f'Put the value in quotes: {unquoted["key"]} = "{unquoted["value"]}"'
    elif "\\" in line and line.isascii():
        advice = "Write a path with / in place of \\."
    else:
        advice = f'{reason[: place.start()]}. A line is a [table], or key = "value".'
    return f"{name}, line {number} is not valid TOML: {line!r}. {advice}"
