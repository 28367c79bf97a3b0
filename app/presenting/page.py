"""A report as one HTML file that needs nothing else."""

import base64
import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from vanecycle.presenting import markup, palette
from vanecycle.presenting.blocks import Block, Figures, Note, Plot, TableBlock, filled
from vanecycle.presenting.charts.picture import OwnPicture, Picture, picture
from vanecycle.presenting.diagrams.turning import Turning
from vanecycle.presenting.markup import element
from vanecycle.presenting.scales import Scales
from vanecycle.solvers.cache import version_of

# The browser itself then refuses anything from the network, and any script but the page's own.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_MOST_WARNINGS = 4  # the rest are folded
_LEAST_SCALE, _MOST_SCALE = 0.85, 1.3  # of a wide plot


@dataclass
class Report:
    """All that a page holds."""

    kind: str  # such as "Optimisation"
    title: str
    figures: Figures
    blocks: list[Block]
    warnings: list[str]
    listings: Mapping[str, str]  # text to show as it is, such as the case file, by its title
    scales: Scales
    _pictures: dict[Callable, Picture] = field(default_factory=dict)

    def picture(self, plot: Plot) -> Picture:
        """The plot as it is drawn, once for both the page and a file of its own."""
        if plot.draw not in self._pictures:
            self._pictures[plot.draw] = picture(plot.draw)
        return self._pictures[plot.draw]


def page(report: Report) -> str:
    figures = report.figures
    script = _asset("page.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'"
    drawn = [(plot, report.picture(plot)) for plot in figures.plots.values()]
    wide = "".join(_wide_card(plot, each) for plot, each in drawn if plot.wide)
    plots = "".join(_card(plot, each.svg()) for plot, each in drawn if not plot.wide)
    blocks = [
        (isinstance(b, TableBlock) and b.leading, _block(b, report.scales))
        for b in filled(report.blocks)
    ]
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
{element("title", report.title)}
<style>{_asset("page.css")}</style>
<header>{element("p", report.kind, "kind")}{element("h1", report.title)}</header>
<main>
<ul class="tiles">{"".join(map(markup.tile, figures.tiles))}</ul>
{_warnings(report.warnings)}
{wide}
<section class="plots">{plots}</section>
{"".join(text for leading, text in blocks if leading)}
{"".join(_turning(report, each, number) for number, each in enumerate(figures.turnings))}
{"".join(text for leading, text in blocks if not leading)}
{"".join(_listing(*each) for each in report.listings.items())}
</main>
{element("footer", f"vanecycle {version_of('vanecycle')} · {_count(report.warnings)}")}
<dialog><nav><button type="button">Magnify</button><button type="button">← Previous</button>
<button type="button">Next →</button><button type="button" autofocus>Close</button></nav></dialog>
<script>{script}</script>
</html>
"""


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _count(warnings: list[str]) -> str:
    return f"{len(warnings) or 'no'} warning{'' if len(warnings) == 1 else 's'}"


def _warnings(texts: list[str]) -> str:
    shown, rest = texts[:_MOST_WARNINGS], texts[_MOST_WARNINGS:]
    summary = element("summary", f"{len(rest)} more")
    folded = f"<details>{summary}{markup.warnings(rest)}</details>" if rest else ""
    return f"<aside>{markup.warnings(shown)}{folded}</aside>" if texts else ""


def _card(plot: Plot, content: str, name: str = "") -> str:
    attributes = f' id="{escape(name)}"' if name else ""
    caption = _caption(plot.title)
    return f"<figure{attributes}>{caption}{content}{element('p', plot.note, 'note')}</figure>\n"


def _caption(title: str) -> str:
    button = f'class="enlarge" type="button" title="Enlarge" aria-label="Enlarge: {escape(title)}"'
    return f"<figcaption><button {button}></button>{escape(title)}</figcaption>"


def _wide_card(plot: Plot, drawn: Picture) -> str:
    """It shrinks with the window only while it stays legible, and then scrolls."""
    least, most = (f"{scale * drawn.width:.0f}pt" for scale in (_LEAST_SCALE, _MOST_SCALE))
    sized = f'<div style="--least:{least};--most:{most}">{drawn.svg()}</div>'
    card = _card(plot, f'<div class="scrolls" tabindex="-1">{sized}</div>')
    return f'<section class="wide">{card}</section>'


def _block(block: Block, scales: Scales) -> str:
    if isinstance(block, Note):
        return element("p", block.text, "note")
    table = markup.table(block, scales.own, scales.freed, folds=True)
    return (
        f"<details{'' if block.folded else ' open'}>{element('summary', block.title)}"
        f"{element('p', block.note, 'note')}<div>{table}</div></details>\n"
    )


def _listing(title: str, text: str) -> str:
    return f"<details>{element('summary', title)}<div>{element('pre', text)}</div></details>"


def _turning(report: Report, turning: Turning, number: int) -> str:
    """The ids of each machine after the first end in its number."""
    tag = f"-{number}" if number else ""
    cards, tracks = [_section(turning, tag)], {}
    for name, plot in ((name + tag, plot) for name, plot in turning.plots.items()):
        drawn = report.picture(plot)
        assert isinstance(drawn, OwnPicture)
        cards.append(_card(plot, drawn.svg(), name))
        tracks[name] = drawn.tracks(turning.angles, turning.frames)
    film = turning.film() | {"tracks": tracks}
    data = json.dumps(film, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return f"""<section>
<div class="controls">{element("strong", turning.name)}
<button id="play{tag}" type="button">Play</button>
<input id="slider{tag}" type="range" aria-label="Shaft angle" min="0"
 max="{len(turning.frames) - 1}" value="{turning.opening_frame}">
<output id="readout{tag}" for="slider{tag}" aria-live="off"></output></div>
<div class="plots">{"".join(cards)}</div>
<script id="film{tag}" class="film" type="application/json">{data}</script>
</section>"""


def _section(turning: Turning, tag: str) -> str:
    if not turning.outlines:
        return ""
    low, high = (turning.scales.text(turning.pressure, limit) for limit in turning.pressure_range)
    keys = "".join(
        f'<span><i style="background:{palette.PARTS[role]}"></i>{role}</span>'
        for role in ("inlet", "outlet")
        if any(shape.role == role for outline in turning.outlines for shape in outline)
    )
    return f"""<figure class="tall">{_caption("Cross-section")}
<svg id="section{tag}" class="section" role="img" aria-label="The machine's cross-section"></svg>
<div class="ramp" style="background:linear-gradient(90deg,{",".join(palette.PRESSURE)})"></div>
<div class="keys">{element("span", low)}{keys}{element("span", high)}</div>
<p class="note">Chambers are coloured by pressure. The plots follow the one outlined in blue.</p>
</figure>"""
