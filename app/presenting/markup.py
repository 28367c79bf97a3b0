"""Blocks as HTML. Every piece of text is escaped here, on its way in."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from html import escape

from vanecycle.presenting import groups, terminal
from vanecycle.presenting.blocks import Block, Note, TableBlock, TableCell, Tile
from vanecycle.presenting.scales import rounded

_WORD = re.compile(r"^[a-z]+\b(?!\.| \[)")
_FOREMOST = 10  # rows of a ranking, which stay in their order
_LONG = 16  # rows: a table with more is grouped, if its names fall into groups


def element(tag: str, text: str, kind: str = "") -> str:
    """An HTML element, or nothing at all if there is no text."""
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(text)}</{tag}>" if text else ""


def tile(content: Tile) -> str:
    value = f"<strong>{escape(content.value)}{element('small', content.unit)}</strong>"
    return f"<li>{element('span', content.label)}{value}{element('span', content.note)}</li>"


def warnings(texts: Iterable[str]) -> str:
    return "".join(element("p", f"Warning: {text}", "warning") for text in texts)


def table(
    content: TableBlock, own: Collection[str] = (), freed: Collection[str] = (), folds: bool = False
) -> str:
    """The user's `own` outputs and `freed` keys have groups of their own. A page `folds` groups."""
    numeric = [
        any(isinstance(row[column], float) for row in content.rows)
        for column in range(len(content.header))
    ]

    def row(tag: str, cells: Iterable[TableCell]) -> str:
        """An empty last cell takes the spare width, so that numbers stay near their names."""
        filler = f"<{tag}></{tag}>" if numeric[-1] else ""
        return (
            "".join(
                f'<{tag} style="text-align:{"right" if right else "left"}">{_text(cell)}</{tag}>'
                for cell, right in zip(cells, numeric, strict=True)
            )
            + filler
        )

    def group(title: str, rows: groups.Rows) -> str:
        name = escape(title)
        name = f'<button type="button" aria-expanded="true">{name}</button>' if folds else name
        span = f'colspan="{len(numeric) + numeric[-1]}" style="text-align:left"'
        heading = f'<tr><th scope="rowgroup" {span}>{name}</th></tr>' if title else ""
        return "\n".join([f"<tbody>{heading}", *(f"<tr>{row('td', cells)}</tr>" for cells in rows)])

    body = "".join(f"{group(*each)}</tbody>" for each in _grouped(content, own, freed).items())
    # A column's title starts with a capital, unless it is the name of a key or an output.
    header = [_WORD.sub(lambda word: word[0].capitalize(), title) for title in content.header]
    remarks = "".join(element("p", remark, "note") for remark in content.remarks)
    return f"<table><thead><tr>{row('th', header)}</tr></thead>\n{body}</table>{remarks}"


def _grouped(
    content: TableBlock, own: Collection[str], freed: Collection[str]
) -> dict[str, groups.Rows]:
    rows = list(content.rows)
    if len(rows) <= _LONG:
        return {"": rows}
    if content.foremost:
        rest = content._replace(header=["key"], rows=rows[_FOREMOST:])
        return {content.foremost: rows[:_FOREMOST]} | groups.of_table(rest)
    found = groups.of_table(content, own, freed)
    return found if len(found) > 1 else {"": rows}


def _text(cell: TableCell) -> str:
    return rounded(cell, 5) if isinstance(cell, float) else escape(cell or "")


@dataclass(frozen=True, repr=False)
class Tables:
    """A result's tables, which show as HTML in a notebook and as text elsewhere."""

    _blocks: list[Block]
    _warnings: list[str]

    def _repr_html_(self) -> str:
        parts = (
            element("p", each.text)
            if isinstance(each, Note)
            else element("h4", each.title) + table(each)
            for each in self._blocks
        )
        # Both classes keep a notebook from reading a user's "$" as mathematics.
        opening = '<div class="tex2jax_ignore mathjax_ignore">'
        return f"{opening}{''.join(parts)}{warnings(self._warnings)}</div>"

    def __repr__(self) -> str:
        titled = (
            each if isinstance(each, Note) else each._replace(caption=each.title, extra_columns=0)
            for each in self._blocks
        )
        warned = (Note(f"warning: {text}") for text in self._warnings)
        return terminal.text("", [*titled, *warned]).lstrip("\n")
