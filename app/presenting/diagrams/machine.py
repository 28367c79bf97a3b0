"""The plots of a displacement machine. They are found from the names and units of its traces."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from vanecycle.presenting import palette
from vanecycle.presenting.blocks import Plot
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import DASHED, Chart
from vanecycle.presenting.diagrams import losses
from vanecycle.presenting.diagrams.described import described_machines
from vanecycle.presenting.diagrams.turning import Turning, under_name
from vanecycle.presenting.scales import Scales, words
from vanecycle.systems.problem import Outcome

_FIRST = r"[^.]+(\.(?!\d)[^.]+|\.0)*"  # a part that is not repeated, or the first of its ring
_MOST_LINES = len(palette.SERIES)
_TORQUES = {"Shaft": "net_torque", "Gas": "gas_torque", "Gas, on one vane": "vane_torques.0.gas"}

Lines = dict[str, list[str]]  # by label, the traces whose sum is drawn


def chambers(outcome: Outcome, angle: str | None = None, within: str = "") -> list[str]:
    """The first of each ring of volumes that do work, the largest first.

    All are on the shaft of this `angle` or, by default, on that of the largest. Their names
    begin with `within`.
    """
    traces, strokes = outcome.solution.traces, {}
    for name in (name.removesuffix(".volume") for name in traces if name.endswith(".volume")):
        shaft = traces.angle_of(f"{name}.volume")
        is_first = re.fullmatch(_FIRST, name.removeprefix(shaft.removesuffix("angle")))
        if is_first and name.startswith(within) and f"{name}.pressure" in traces:
            strokes[name, shaft] = np.ptp(traces[f"{name}.volume"])
    working = sorted((each for each in strokes if strokes[each] > 0), key=lambda e: -strokes[e])
    return [name for name, shaft in working if shaft == (angle or working[0][1])]


def drawn(outcome: Outcome, scales: Scales) -> tuple[list[Turning], dict[str, Plot]]:
    """The machines that a slider turns, each with its plots; and the plots of all the others.

    The figures of a plant's machines end in their names, as pv.first does.
    """
    turnings: list[Turning] = []
    still: dict[str, Plot] = {}
    for name, described in (described_machines(outcome) or {"": None}).items():
        named = "" if name == "machine" else name
        own = losses.plots(*_own_outputs(outcome, scales, name))
        if names := chambers(outcome, within=name and f"{name}."):
            holder = name or _machine_of(names[0])
            own = _plots(outcome, holder, names, scales) | own
            turnings.append(Turning(outcome, names[0], scales, own, holder, described, named))
        else:
            still |= under_name(own, named)
    return turnings, _other_shafts(outcome, scales, [each.angle for each in turnings]) | still


def _own_outputs(outcome: Outcome, scales: Scales, name: str) -> tuple[dict[str, float], Scales]:
    """A machine's outputs and their units, by the names that they have on its rig."""
    prefix, solution = f"{name}.", outcome.solution
    if f"{prefix}shaft_power" not in outcome.outputs:
        return outcome.outputs, scales
    given = [path for path in (f"{prefix}mass_flow",) if path in solution]
    paths = {p.removeprefix(prefix): p for p in (*outcome.outputs, *given) if p.startswith(prefix)}
    units = {own: scales.si_unit(path) for own, path in paths.items()}
    return {own: solution[path] for own, path in paths.items()}, replace(scales, symbols=units)


def _other_shafts(outcome: Outcome, scales: Scales, followed: list[str]) -> dict[str, Plot]:
    """The plots of each shaft whose angle is not `followed`: its chambers, or its first traces."""
    traces = outcome.solution.traces
    plots: dict[str, Plot] = {}
    for angle in (name for name in traces if traces.angle_of(name) == name not in followed):
        if names := chambers(outcome, angle):
            found = _plots(outcome, _machine_of(names[0]), names, scales)
            plots |= under_name(found, angle.removesuffix(".angle"))
            continue
        own = [name for name in traces if traces.angle_of(name) == angle != name]
        for name in [name for name in own if np.ptp(traces[name])][:_MOST_LINES]:
            draw = partial(_draw_by_angle, outcome, {"": [name]}, words(name), scales)
            plots[f"trace.{name}"] = Plot(words(name), draw)
    return plots


def _plots(outcome: Outcome, machine: str, names: list[str], scales: Scales) -> dict[str, Plot]:
    """The plots of these chambers, which are on one shaft."""
    names, traces = names[:_MOST_LINES], outcome.traces

    def of_chambers(quantity: str) -> Lines:
        paths = (f"{name}.{quantity}" for name in names)
        return {
            _part(name, machine): [path]
            for name, path in zip(names, paths, strict=True)
            if path in traces
        }

    def of_vane(*forces: str) -> Lines:
        paths = {words(force): f"{machine}.vanes.0.{force}_force" for force in forces}
        return {text: [path] for text, path in paths.items() if np.any(traces.get(path, 0))}

    wet = any(traces[paths[0]].min() < 1 for paths in of_chambers("quality").values())
    pressing = of_vane("contact") or of_vane("tip")
    pressing |= of_vane("gas", "centrifugal", "spring", "inertia")
    torques = {
        text: [f"{machine}.{name}"]
        for text, name in _TORQUES.items()
        if f"{machine}.{name}" in traces
    }
    if torques and np.array_equal(traces[torques["Shaft"][0]], traces[torques["Gas"][0]]):
        del torques["Gas"]
    plots = {
        "pv": Plot("Pressure and volume", partial(_draw_loops, outcome, machine, names, scales))
    }
    for key, title, label, lines in (
        ("pressure", "Pressure", "Pressure", of_chambers("pressure")),
        ("temperature", "Temperature", "Temperature", of_chambers("temperature")),
        ("flows", "Flow into the chamber", "Mass flow", _ports(traces, machine)),
        ("torque", "Torque", "Torque", torques),
        ("volume", "Volume", "Volume", of_chambers("volume")),
        ("quality", "Vapour quality", "Quality", of_chambers("quality") if wet else {}),
        ("forces", "Radial forces on a vane", "Force", pressing),
        ("slot_forces", "Side forces of its slot", "Force", of_vane("rim", "root")),
    ):
        if lines:
            plots[key] = Plot(title, partial(_draw_by_angle, outcome, lines, label, scales))
    return plots


def _machine_of(chamber: str) -> str:
    """The name of the machine that holds a chamber."""
    return chamber.partition(".chambers." if ".chambers." in chamber else ".")[0]


def _ports(traces: Mapping[str, np.ndarray], machine: str) -> Lines:
    """The flows of the first chamber's ports. Each window has a port for every chamber."""
    prefix = re.escape(machine)
    count = sum(bool(re.fullmatch(rf"{prefix}\.chambers\.\d+\.volume", name)) for name in traces)
    lines: Lines = {}
    for name in traces:
        match = re.fullmatch(rf"{prefix}\.(inlet|outlet)s\.(\d+)\.mass_flow", name)
        if match and int(match[2]) % max(count, 1) == 0:
            lines.setdefault(words(match[1]), []).append(name)
    return lines


def _part(name: str, machine: str) -> str:
    """The label of a volume: Chamber for machine.chambers.0, and Low cylinder for low.cylinder."""
    part = re.sub(r"s?(\.0)+$", "", name)
    is_own = name.startswith(("machine.", f"{machine}.chambers."))
    return words(part.rpartition(".")[2] if is_own else part.replace(".0", ""))


def loop(outcome: Outcome, chamber: str, scales: Scales) -> list[np.ndarray]:
    """A chamber's volume and pressure, in the units that are shown."""
    names = f"{chamber}.volume", f"{chamber}.pressure"
    return [scales.value(name, outcome.traces[name]) for name in names]


def label_loop(chart: Chart, chamber: str, scales: Scales) -> None:
    chart.x.label = scales.label(f"{chamber}.volume", "Volume")
    chart.y.label = scales.label(f"{chamber}.pressure", "Pressure")
    chart.x.start = 0


def _draw_loops(
    outcome: Outcome, machine: str, names: list[str], scales: Scales, chart: Chart
) -> None:
    for name in names:
        volume, pressure = loop(outcome, name, scales)
        line = chart.line(volume, pressure, label=_part(name, machine), name="followed")
        chart.area(volume, pressure, line.colour, alpha=0.08)
    sides = {"supply": f"{machine}.suction.pressure", "exhaust": f"{machine}.discharge.pressure"}
    known = [(text, name) for text, name in sides.items() if name in outcome.solution]
    known.sort(key=lambda side: -outcome.solution[side[1]])
    places = (1, (-4, 6), "right"), (0, (4, -6), "left")  # clear of the loop, above and below
    for (text, name), (across, offset, align) in zip(known, places, strict=False):
        level = scales.value(name, outcome.solution[name])
        chart.rule("y", level, palette.FAINT, width=0.9, dashes=DASHED, layer=1)
        chart.note(text, (across, level), offset, shares="x", across=align, upwards="center")
    chart.y.margin = 0.09
    label_loop(chart, names[0], scales)


def _draw_by_angle(
    outcome: Outcome, lines: Lines, label: str, scales: Scales, chart: Chart
) -> None:
    traces = outcome.solution.traces
    angle = np.degrees(traces[traces.angle_of(next(iter(lines.values()))[0])])
    for text, names in lines.items():
        total = sum(traces[name] for name in names)
        chart.line(angle, scales.value(names[0], total), label=text, name="followed")
    ticks = np.arange(0, angle[-1] + 1, 90 * np.ceil(np.ptp(angle) / 600))
    chart.x = Axis("Shaft angle [°]", angle[0], angle[-1], ticks={at: f"{at:.0f}" for at in ticks})
    chart.y.label = scales.label(names[0], label)
    chart.legend_from = 2 if "Chamber" in lines else 1
