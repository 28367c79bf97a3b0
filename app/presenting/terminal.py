"""Tables for the terminal: plain, aligned text that reads the same when piped."""

import math
import re
from collections.abc import Iterable, Sequence

from vanecycle.presenting.blocks import Block, Note, filled


def one_line(text: str) -> str:
    """The text without the line breaks and escape codes by which it could drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def number(value: float, digits: int = 6) -> str:
    is_whole = 10 ** (digits - 1) <= abs(value) < 1e9
    return f"{value:.0f}" if is_whole else f"{value + 0.0:.{digits}g}"


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """Aligned text, with a rule under its header."""
    return "\n".join(aligned(rows, [header] if header else [], ruled=True))


def aligned(
    rows: Iterable[Sequence[object]],
    headers: Sequence[Sequence[str]],
    digits: int = 6,
    ruled: bool = False,
) -> list[str]:
    """Lines, with columns of numbers set to the right and all others to the left."""
    body = [list(row) for row in rows]
    lines = [[_cell(value, digits) for value in row] for row in (*headers, *body)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    numeric = [any(isinstance(row[i], float) for row in body) for i in range(len(widths))]
    if headers and ruled:
        lines.insert(len(headers), ["-" * width for width in widths])
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    ]


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else number(value, digits)
    return "" if value is None else one_line(str(value))


def text(heading: str, blocks: Iterable[Block]) -> str:
    """A result as a command prints it."""
    return "\n\n".join([heading, *map(_block, filled(blocks))])


def _block(block: Block) -> str:
    if isinstance(block, Note):
        return one_line(block.text)
    width = len(block.header) - block.extra_columns
    body = table((row[:width] for row in block.rows), block.header[:width])
    return "\n".join(filter(None, [one_line(block.caption), body, *map(one_line, block.remarks)]))
