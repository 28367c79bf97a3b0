"""A result on one screen of a terminal: its warnings, and as much of its brief as fits."""

import shutil
import textwrap
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from vanecycle.presenting import terminal
from vanecycle.presenting.blocks import Brief, Note, Panel, TableBlock
from vanecycle.presenting.terminal import one_line

LINES, COLUMNS = 24, 80
_SUMMARY_LINES = 13  # which warnings leave to the result, however many they are
_FIRST_ROWS, _LEAST_ROWS = 6, 2  # of the first table, and of any other that is shown at all
_DIGITS = 5
_LEAST_PROSE = 20  # letters to a line

_Section = TableBlock | Note | list[Panel]  # panels stand side by side


class Size(NamedTuple):
    columns: int
    lines: int


def size() -> Size:
    """That of the terminal, within what is comfortable to read."""
    found = shutil.get_terminal_size((COLUMNS, LINES))
    return Size(min(max(found.columns, 40), 120), max(found.lines, LINES))


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Lines that break only at spaces, so that a key or a file's name can be copied."""
    return textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def whole_warnings(texts: Sequence[str], width: int) -> list[str]:
    return [line for text in texts for line in wrapped(f"warning: {one_line(text)}", width, "  ")]


def short_warnings(texts: Sequence[str], screen: Size) -> list[str]:
    """The warnings, whole if they leave room for the result, or else with a line for each."""
    room, width = screen.lines - 1 - _SUMMARY_LINES, screen.columns
    if len(whole := whole_warnings(texts, width)) <= room:
        return whole
    entries = _entries([one_line(text) for text in texts], room)
    lines: list[str] = []
    spare = room - len(entries)
    for entry in entries:
        own = wrapped(entry, width, "    " if entry.startswith(" ") else "  ")
        if len(own) - 1 > spare:
            own = [_first_sentence(entry, width)]
        spare -= len(own) - 1
        lines += own
    return lines


def _entries(texts: list[str], most: int) -> list[str]:
    """Warnings that begin alike, up to a colon, are listed under it. Such lists are cut first."""
    counts = Counter(text.partition(": ")[0] for text in texts if ": " in text)
    families: dict[str, list[str]] = {}
    for text in texts:
        opening, _, rest = text.partition(": ")
        if counts[opening] > 2:
            families.setdefault(f"warning: {opening}:", []).append(f"  {rest}")
        else:
            families[f"warning: {text}"] = []
    listed = []
    for each in range(len(texts) + 1, 1, -1):  # lines under an opening
        listed = [
            [
                first,
                *(
                    rest
                    if len(rest) <= each
                    else [*rest[: each - 1], f"  and {len(rest) - each + 1} more"]
                ),
            ]
            for first, rest in families.items()
        ]
        if sum(map(len, listed)) <= most:
            return [line for lines in listed for line in lines]
    while listed and sum(map(len, listed)) >= most:
        listed.pop()
    left = sum(len(rest) or 1 for rest in list(families.values())[len(listed) :])
    return [*(line for lines in listed for line in lines), f"warning: and {left} more."]


def _first_sentence(text: str, width: int) -> str:
    sentence, _, rest = text.partition(". ")
    return f"{sentence}." if rest and len(sentence) < width else _clipped(text, width)


def _clipped(text: str, width: int) -> str:
    """Cut between words, so that no number loses its last digits."""
    if len(text) <= width:
        return text
    start = text[: width - 3]
    return f"{start.rpartition(' ')[0].rstrip() or start[:-1]} ..."


def summary(heading: str, brief: Brief, width: int, height: int) -> tuple[list[str], bool]:
    """The lines of a brief, and whether they show all of it.

    The last blocks give way until the rest have a few rows each, and those then grow in turn.
    """
    head = [_clipped(line, width) for text in heading.splitlines() for line in wrapped(text, width)]
    sections = _sections(brief, width)
    count = len(sections)
    first = next((index for index, each in enumerate(sections) if _length(each)), 0)
    rows = [_FIRST_ROWS if index == first else _LEAST_ROWS for index in range(count)]
    drawn = [_lines(each, most, width) for each, most in zip(sections, rows, strict=True)]

    def spare() -> int:
        return height - len(head) - sum(len(lines) + 1 for lines in drawn)

    while spare() < 0 and len(drawn) > first + 1 and not brief.asked:
        drawn.pop()
    growing = list(range(len(drawn)))
    while growing:
        index = growing.pop(0)
        if rows[index] < _length(sections[index]):
            longer = _lines(sections[index], rows[index] + 1, width)
            if len(longer) - len(drawn[index]) <= max(spare(), 0):
                drawn[index], rows[index] = longer, rows[index] + 1
                growing.append(index)
    whole = len(drawn) == count and all(
        rows[index] >= _length(each) and _is_narrow(each, width)
        for index, each in enumerate(sections)
    )
    return [*head, *(line for lines in drawn for line in ("", *lines))], whole


def _sections(brief: Brief, width: int) -> list[_Section]:
    sections: list[_Section] = []
    for block in brief.blocks:
        last = sections[-1] if sections else None
        if not isinstance(block, Note) and not block.rows:
            continue
        if isinstance(block, Note) and isinstance(last, Note):
            sections[-1] = Note(f"{last.text}\n{one_line(block.text)}")
        elif isinstance(block, Note):
            sections.append(Note(one_line(block.text)))
        elif not isinstance(block, Panel):
            sections.append(block)
        elif isinstance(last, list) and len(last) == 1 and _fit_beside(last[0], block, width):
            last.append(block)
        else:
            sections.append([block])
    return sections


def _length(section: _Section) -> int:
    if isinstance(section, list):
        return max(len(panel.rows) for panel in section)
    return 0 if isinstance(section, Note) else len(section.rows)


def _lines(section: _Section, most: int, width: int) -> list[str]:
    if isinstance(section, Note):
        return [line for text in section.text.split("\n") for line in wrapped(text, width)]
    lines = (
        _panels(section, most, width) if isinstance(section, list) else _table(section, most, width)
    )
    return [_clipped(line, width) for line in lines]


def _panel(panel: Panel, most: int | None = None) -> list[str]:
    rows = [[one_line(cell) for cell in row] for row in panel.rows[:most]]
    names = max(21, *(len(name) for name, _, _ in rows))
    lines = (f"  {name:{names}} {digits:>8} {unit}".rstrip() for name, digits, unit in rows)
    return [one_line(panel.title), *lines]


def _fit_beside(left: Panel, right: Panel, width: int) -> bool:
    return sum(max(map(len, _panel(each))) for each in (left, right)) + 2 <= width


def _panels(panels: list[Panel], most: int, width: int) -> list[str]:
    left, *others = (_panel(each, most) for each in panels)
    right = others[0] if others else []
    latest = width - max(map(len, right), default=0)
    start = max(max(map(len, left)) + 2, min(COLUMNS // 2, latest))
    return [f"{a:{start}}{b}".rstrip() for a, b in zip_longest(left, right, fillvalue="")]


def _table(block: TableBlock, most: int, width: int) -> list[str]:
    left = len(block.rows) - most
    rows = block.rows if left <= 1 else block.rows[:most]
    more = [f"... and {left} more rows"] if left > 1 else []
    caption = wrapped(one_line(block.caption), width)
    remarks = [line for text in block.remarks for line in wrapped(one_line(text), width)]
    return [*caption, *_narrowed(block._replace(rows=rows), width)[0], *more, *remarks]


def _is_narrow(section: _Section, width: int) -> bool:
    return not isinstance(section, TableBlock) or _narrowed(section, width)[1]


def _narrowed(block: TableBlock, width: int) -> tuple[list[str], bool]:
    """A table's lines, and whether they have all its columns.

    To fit, titles take two lines, a last column of words wraps, and then columns give way.
    """
    columns = list(range(len(block.header) - block.extra_columns))
    count = len(columns)
    while True:
        header = [block.header[index] for index in columns]
        rows = [[row[index] for index in columns] for row in block.rows]
        halves = [list(each) for each in zip(*map(_halved, header), strict=True) if any(each)]
        for titles in ([header], halves):
            lines = terminal.aligned(rows, titles, _DIGITS)
            if max(map(len, lines)) <= width:
                return lines, len(columns) == count
        before = terminal.aligned([row[:-1] for row in rows], [t[:-1] for t in titles], _DIGITS)
        room = width - 2 - max(map(len, before))
        if room >= _LEAST_PROSE and all(isinstance(row[-1], str | None) for row in rows):
            flowed = terminal.aligned(
                [e for row in rows for e in _flowed(row, room)], titles, _DIGITS
            )
            if max(map(len, flowed)) <= width:
                return flowed, len(columns) == count
        spared = [index for index in columns[2:] if block.header[index] != "unit"]
        if not spared:
            return lines, False
        columns.remove(spared[-1])


def _halved(title: str) -> tuple[str, str]:
    """A column's title in two lines: parted before its unit, or else near its middle."""
    spaces = [index for index, letter in enumerate(title) if letter == " "]
    middle = min(spaces, key=lambda index: abs(2 * index - len(title)), default=len(title))
    cut = title.index(" [") if " [" in title else middle if len(title) > 12 else len(title)
    return title[:cut], title[cut + 1 :]


def _flowed(row: list, width: int) -> list[list]:
    """A row, whose last cell goes on in further rows."""
    first, *rest = wrapped(one_line(row[-1] or ""), width) or [""]
    return [[*row[:-1], first], *([*[None] * (len(row) - 1), more] for more in rest)]
