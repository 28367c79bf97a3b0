"""The schematic on a figure of its own size, with each label where it covers nothing."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from vanecycle.presenting import marks, palette
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.charts.fonts import text_width
from vanecycle.presenting.diagrams.isobars import is_wet
from vanecycle.presenting.diagrams.schematic import symbols
from vanecycle.presenting.diagrams.schematic.placing import Wire
from vanecycle.presenting.diagrams.schematic.routing import Plan, plan
from vanecycle.presenting.diagrams.schematic.symbols import Stroke
from vanecycle.presenting.flowsheet import JUNCTION, Circuit, Flowsheet, Line, owner
from vanecycle.presenting.scales import Scales, rounded

# Lengths are in points, and places are complex numbers.
_STEP = 33 + 20j  # of the routing's grid
# Across and up. They are tried in turn, until every label finds room.
_STRETCHES = 1 + 1j, 1 + 1.2j, 1.15 + 1.2j, 1.15 + 1.65j, 1.4 + 1.65j, 1.7 + 2.1j, 2.4 + 2.8j
_NAME, _STATE, _NUMBER = 8.5, 7.5, 6.5  # sizes of type
_BADGE = 6.5  # the radius of a line's number
_COLOURS = palette.BLUE, palette.TEAL, palette.PURPLE, palette.GOLD, *palette.SERIES[-2:]
_LINKS: dict[str, dict[str, Any]] = {
    "shaft": {"colour": palette.FAINT, "width": 3.2},
    "wall": {"colour": palette.ORANGE, "width": 1.3, "dashes": (3, 2)},
}


class _Label(NamedTuple):
    text: str
    at: complex  # its middle
    size: float


class _Room:
    """The boxes that are taken, each as its left, bottom, right and top."""

    def __init__(self) -> None:
        self.boxes = np.empty((0, 4))

    def take(self, points: Iterable[complex], margin: float = 0.0) -> None:
        self.boxes = np.vstack([self.boxes, _bounds(points, margin)])

    def is_free(self, at: complex, half: complex) -> bool:
        low, high, boxes = at - half, at + half, self.boxes
        across = (boxes[:, 0] < high.real) & (boxes[:, 2] > low.real)
        return not np.any(across & (boxes[:, 1] < high.imag) & (boxes[:, 3] > low.imag))


def _bounds(points: Iterable[complex], margin: float = 0.0) -> np.ndarray:
    at = np.array(list(points))
    corners = at.real.min(), at.imag.min(), at.real.max(), at.imag.max()
    return np.array(corners) + margin * np.array([-1, -1, 1, 1])


def _half_size(text: str, size: float) -> complex:
    rows = text.split("\n")
    width = max(text_width(row, size) for row in rows)
    return complex(1.04 * width + 3, 1.25 * size * len(rows) + 2) / 2


def _state_text(line: Line, circuit: Circuit, scales: Scales) -> str:
    state = line.state
    quality = f", x = {rounded(state.quality, 3)}" if is_wet(circuit.fluid, state) else ""
    first = ", ".join(scales.text(key, getattr(state, key)) for key in ("pressure", "temperature"))
    return f"{first}\n{scales.text('mass_flow', line.flow)}{quality}"


class _Sheet:
    """A plan at one scale: its symbols, its lines and its labels."""

    def __init__(
        self, sheet: Flowsheet, machines: Collection[str], routed: Plan, stretch: complex
    ) -> None:
        def scaled(at: complex) -> complex:
            return complex(at.real * _STEP.real * stretch.real, at.imag * _STEP.imag * stretch.imag)

        self.room, self.crowded = _Room(), False
        self.labels: list[_Label] = []
        self.badges: dict[int, complex] = {}  # by the index of the line
        self.routes = [[scaled(at) for at in route] for route in routed.routes]
        self.uses = Counter((a + b) / 2 for route in self.routes for a, b in pairwise(route))
        self.strokes: dict[str, list[Stroke]] = defaultdict(list)
        middles: dict[str, complex] = {}
        for name, kind in sheet.kinds.items():
            at, heading = scaled(routed.places[name].at), routed.places[name].heading
            part, sense = owner(name, kind), 1 if kind == "generator" else heading
            if middles.setdefault(part, at) != at:
                self.strokes[part].insert(0, symbols.shell(middles[part], at))
            for stroke in symbols.symbol(name, kind, name in machines):
                points = at + sense * stroke.points.real + 1j * stroke.points.imag
                self.strokes[part].append(stroke._replace(points=points))
        self.outlines = {
            part: np.concatenate([stroke.points for stroke in strokes])
            for part, strokes in self.strokes.items()
        }
        for outline in self.outlines.values():
            self.room.take(outline, 1)
        self.solids = _Room()
        self.solids.boxes = self.room.boxes
        for route in self.routes:
            for ends in pairwise(_corners(route)):
                self.room.take(ends, 2)

    def name(self, part: str) -> None:
        """Below or above its symbol, else beside it, else at a corner."""
        text = marks.short(part.removeprefix("shafts."))
        half, (left, bottom, right, top) = _half_size(text, _NAME), _bounds(self.outlines[part], 2)
        xs: tuple[float, ...] = (left + right) / 2, right + half.real, left - half.real
        xs += tuple(xs[0] + share * (half.real + 3) for share in (0.4, -0.4, 1, -1))
        ys: tuple[float, ...] = bottom - half.imag, top + half.imag, (bottom + top) / 2
        ys += ys[2] - half.imag - 3, ys[2] + half.imag + 3
        spots = [complex(x, y) for x, y in ((xs[0], ys[0]), (xs[0], ys[1]))]
        spots += [complex(x, ys[2]) for x in xs[1:3]]
        spots += [complex(x, y) for y in ys[:2] for x in xs[3:]]
        spots += [complex(x, y) for y in ys[3:] for x in xs[1:3]]
        free = [at for at in spots if self.room.is_free(at, half)]
        self._put(_Label(text, (free or spots)[0], _NAME), half, bool(free))

    def state(self, text: str, index: int) -> None:
        """Its number goes on the line, and its text beside that."""
        options = list(self._spots(text, self.routes[index]))
        fitting = (
            (anchor, label, half)
            for anchor, label, half in options
            if self.solids.is_free(anchor, _BADGE * (1 + 1j)) and self.room.is_free(label.at, half)
        )
        anchor, label, half = (found := next(fitting, None)) or options[0]
        self._put(label, half, found is not None)
        self.badges[index] = anchor
        for room in (self.room, self.solids):
            room.take([anchor], _BADGE)

    def _spots(self, text: str, route: list[complex]) -> Iterator[tuple[complex, _Label, complex]]:
        """Along a route, from its middle outwards; last, where it shares its way with another."""
        anchors = [
            (
                self.uses[(first + second) / 2] > 1,
                abs(index + share - (len(route) - 1) / 2),
                index,
                share,
            )
            for index, (first, second) in enumerate(pairwise(route))
            for share in (0.0, 0.5)
            if index or share
        ]
        texts = text, text.replace(", ", "\n"), text.replace("\n", ", ")
        shapes = [(each, _half_size(each, _STATE)) for each in texts]
        for is_shared in (False, True):
            for shape, half in shapes:
                for _, _, index, share in sorted(a for a in anchors if a[0] == is_shared):
                    step = route[index + 1] - route[index]
                    anchor, clear = route[index] + share * step, half + (_BADGE + 0.5) * (1 + 1j)
                    above, beside = 1j * clear.imag, clear.real
                    for shift in (above, -above) if step.real else (beside, -beside):
                        yield anchor, _Label(shape, anchor + shift, _STATE), half

    def _put(self, label: _Label, half: complex, fits: bool) -> None:
        self.crowded |= not fits
        self.labels.append(label)
        for room in (self.room, self.solids):
            room.take([label.at - half, label.at + half])

    def arrow(self, route: list[complex]) -> tuple[complex, complex] | None:
        """The last place on a route that has room for an arrowhead, and the heading there."""
        for first, second in reversed(list(pairwise(route))):
            for at in (first + share * (second - first) for share in (0.6, 0.3)):
                if self.solids.is_free(at, 3.5 + 3.5j) and self.uses[(first + second) / 2] == 1:
                    return at, (second - first) / abs(second - first)
        return None


def _corners(route: list[complex]) -> list[complex]:
    inner = zip(route, route[1:], route[2:], strict=False)
    bends = (b for a, b, c in inner if bool((b - a).real) != bool((c - b).real))
    return [route[0], *bends, route[-1]]


def draw(sheet: Flowsheet, machines: Collection[str], scales: Scales, chart: Chart) -> None:
    lines = [(line, circuit) for circuit in sheet.circuits for line in circuit.lines]
    wires = [Wire(*line[:3]) for line, _ in lines]
    wires += [Wire(link.part, link.kind, link.centre) for link in sheet.links]
    routed = plan(tuple(sheet.kinds.items()), tuple(wires))
    for stretch in _STRETCHES:
        laid = _Sheet(sheet, machines, routed, stretch)
        for part in sheet.parts:
            laid.name(part)
        for index in sorted(range(len(lines)), key=lambda k: len(routed.routes[k])):
            laid.state(_state_text(*lines[index], scales), index)  # a short line has least choice
        if not laid.crowded:
            break
    colours = {c.name: _COLOURS[k % len(_COLOURS)] for k, c in enumerate(sheet.circuits)}
    for index, (line, circuit) in enumerate(lines):
        colour, route, badge = colours[circuit.name], laid.routes[index], laid.badges[index]
        _plot(chart, _corners(route), colour=colour, width=1.4, name=f"line {line.number}")
        if arrow := laid.arrow(route):
            head = arrow[0] + arrow[1] * np.array([3.5, -3.5 + 3j, -3.5 - 3j])
            chart.area(head.real, head.imag, colour, layer=2)
        chart.dots([badge.real], [badge.imag], colour, size=2 * _BADGE, face="white", layer=4)
        _write(chart, _Label(str(line.number), badge - 0.3j, _NUMBER), colour)
    for link, route in zip(sheet.links, laid.routes[len(lines) :], strict=True):
        _plot(chart, _corners(route), layer=1, **_LINKS[link.kind])
    for at, name in _forks(sheet, lines, laid.routes).items():
        chart.dots([at.real], [at.imag], colours[name])
    for part, strokes in laid.strokes.items():
        for points, fill, colour in strokes:
            chart.area(points.real, points.imag, fill, edge=colour, width=1.1, layer=3, name=part)
    for label in laid.labels:
        _write(chart, label, palette.INK if label.size == _NAME else palette.MUTED)
    keys = {_key(circuit): colours[circuit.name] for circuit in sheet.circuits}
    _frame(chart, laid.room.boxes, keys)


def _key(circuit: Circuit) -> str:
    name, fluid = marks.short(circuit.name), marks.short(circuit.fluid.name)
    letters = {"".join(filter(str.isalnum, text)).casefold() for text in (name, fluid)}
    return fluid if len(letters) == 1 else f"{name}: {fluid}"


def _forks(
    sheet: Flowsheet, lines: list[tuple[Line, Circuit]], routes: list[list[complex]]
) -> dict[complex, str]:
    """Where a junction's lines part or end, with their circuit. Other lines only cross."""
    beside: dict[tuple[str, str, complex], set[complex]] = defaultdict(set)
    for (line, circuit), route in zip(lines, routes, strict=False):
        for end, own in ((line.start, route[:-1]), (line.end, route[:0:-1])):
            whole = route if end == line.start else route[::-1]
            for index, at in enumerate(own if sheet.kinds[end] == JUNCTION else ()):
                beside[end, circuit.name, at] |= {whole[index + 1], whole[max(index - 1, 0)]} - {at}
    return {at: circuit for (_, circuit, at), ways in beside.items() if len(ways) != 2}


def _plot(chart: Chart, points: list[complex], **style: Any) -> None:
    chart.line(np.real(points), np.imag(points), **style)


def _write(chart: Chart, label: _Label, colour: str) -> None:
    at = label.at.real, label.at.imag
    chart.note(label.text, at, across="center", upwards="center", colour=colour, size=label.size)


def _frame(chart: Chart, boxes: np.ndarray, keys: dict[str, str]) -> None:
    """Size the figure so that a unit is a point, with the circuits' colours in rows below."""
    (left, bottom), (right, top) = boxes[:, :2].min(axis=0) - 10, boxes[:, 2:].max(axis=0) + 10
    halves = {text: _half_size(text, _NAME).real for text in keys}
    right = max(right, left + 2 * max(halves.values()) + 50)
    at = complex(left + 10, bottom - 4)
    for text, colour in keys.items():
        if at.real + 2 * halves[text] + 20 > right:
            at = complex(left + 10, at.imag - 14)
        _plot(chart, [at, at + 14], colour=colour)
        _write(chart, _Label(text, at + 18 + halves[text], _NAME), colour)
        at += 2 * halves[text] + 34
    bottom = at.imag - 12
    chart.x.start, chart.x.end, chart.y.start, chart.y.end = left, right, bottom, top
    chart.size, chart.bare = (right - left, top - bottom), True
