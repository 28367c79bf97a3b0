"""Tables for the terminal: plain, aligned text that reads the same when piped."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from vanecycle import units
from vanecycle.systems.description import Table, Unit

if TYPE_CHECKING:
    from vanecycle.result import Result


def one_line(text: str) -> str:
    """Without the line breaks and escape codes by which text could drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def number(value: float) -> str:
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e9 else f"{value + 0.0:.6g}"


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """Columns of numbers are set to the right, and all others to the left."""
    body = [list(row) for row in rows]
    lines = [list(header)] if header else []
    lines += [[_cell(value) for value in row] for row in body]
    if not lines:
        return ""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    numeric = [any(isinstance(row[i], float) for row in body) for i in range(len(widths))]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return number(value)
    return "" if value is None else one_line(str(value))


def result_text(result: "Result", system: units.UnitSystem = "si") -> str:
    rows = [
        (name, *units.shown(value, result.case.unit(name), system))
        for name, value in result.outputs.items()
    ]
    return f"{one_line(result.case.title)}\n\n{table(rows, ('output', 'value', 'unit'))}"


def written(value: Any, unit: Unit | None, system: units.UnitSystem = "si") -> str:
    """A value in SI, as a case file could give it."""
    if isinstance(value, float):
        size, symbol = units.shown(value, unit or Unit(""), system)
        return f"{size:.6g} {symbol}".strip()
    if isinstance(value, tuple):
        return f"[{', '.join(written(item, unit, system) for item in value)}]"
    if isinstance(value, dict):
        return ", ".join(value)
    if isinstance(value, Table):
        return f"{value.source}, {len(value.rows)} rows"
    return str(value).lower() if isinstance(value, bool) else str(value)
