"""What the report of a plant shows, against its wiring, its solution and CoolProp."""

import random
import re
from functools import cache, partial
from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import vanecycle
from vanecycle import report
from vanecycle.presenting.blocks import Plot
from vanecycle.presenting.charts import canvas
from vanecycle.presenting.diagrams import plant
from vanecycle.presenting.diagrams.schematic import drawing
from vanecycle.presenting.flowsheet import Circuit, Flowsheet, Line, StatePoint
from vanecycle.presenting.scales import Scales
from vanecycle.studies.transient.result import Transient


@cache
def solved(name):
    return vanecycle.load(name).solve()


def axes_of(name, figure):
    return canvas.figure(plant.plots(solved(name).outcome, "si")[figure]).axes[0]


def pipes(axes):
    return [line for line in axes.lines if (line.get_gid() or "").startswith("line")]


def assert_legible(axes):
    """No text touches another, or the figure's edge; and no label lies on a line or a symbol."""
    renderer = FigureCanvasAgg(axes.figure).get_renderer()
    boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in axes.texts]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(axes.figure.bbox.count_contains(box.corners()) == 4 for _, box in boxes)
    drawn = [*pipes(axes), *(patch for patch in axes.patches if patch.get_gid())]
    paths = [each.get_path().transformed(each.get_transform()) for each in drawn]
    for text, box in boxes:
        assert text.isdigit() or not any(path.intersects_bbox(box, False) for path in paths), text


@pytest.mark.parametrize(
    ("name", "parts", "lines"),
    [
        ("flash-tank", "evaporator low high condenser first_valve tank second_valve", 9),
        ("feed-heater", "feed_pump boiler hp lp condenser condensate_pump deaerator", 10),
        ("heat-pump", "compressor condenser internal valve evaporator", 6),
    ],
)
def test_the_schematic_has_every_part_and_the_state_on_every_line(name, parts, lines):
    axes = axes_of(name, "schematic")
    texts = [text.get_text() for text in axes.texts]
    assert {patch.get_gid() for patch in axes.patches} - {None} == set(parts.split()) <= set(texts)
    states = [text for text in texts if re.match(r"[\d.]+ kPa,?\s[\d.]+ K\n[\d.]+ kg/s", text)]
    assert len(pipes(axes)) == len(states) == lines
    assert_legible(axes)


def test_a_line_runs_between_its_parts_and_shows_a_wet_flows_quality():
    axes = axes_of("flash-tank", "schematic")
    middles = {
        p.get_gid(): p.get_path().get_extents().corners().mean(0) for p in axes.patches[::-1]
    }
    ends = [line.get_xydata()[[0, -1]] for line in pipes(axes)]
    for pair in pairwise(["high", "condenser", "first_valve", "tank", "second_valve"]):
        assert any(np.allclose(each, [middles[part] for part in pair], atol=1) for each in ends)
    # TESPy 0.11.3: 0.151566 kg/s. CoolProp: throttled from 313.15 K to 300 kPa, R134a is 28% dry.
    assert any(re.search(r"0.1516 kg/s,?\sx = 0.28$", text.get_text()) for text in axes.texts)


def random_plant(size, seed):
    """Two loops with exchangers between them, and with bleeds. It is only drawn, not solved."""
    chance, kinds, circuits = random.Random(seed), {}, []
    state = StatePoint("", 1.234e6, 456.7, 0.0, 0.0, 0.123)
    fluid = SimpleNamespace(name="Water", critical_pressure=22e6)
    for side in ("hot", "cold"):
        types = "pump", "heater", "expander", "cooler", "valve"
        own = {f"{side}_part_{k}": chance.choice(types) for k in range(size * 9 // 20)}
        own |= {f"link_{k}.{side}": "side" for k in range(size // 10)}
        forks = [f"{side} fork {k}" for k in range(2 * (size // 20))]
        own |= dict.fromkeys(forks, "junction")
        stops = chance.sample(list(own), len(own))
        pairs = [*pairwise([*stops, stops[0]]), *zip(forks[::2], forks[1::2], strict=True)]
        lines = [Line(a, "outlet", b, state, 12.34, k) for k, (a, b) in enumerate(pairs, 1)]
        kinds |= {stop: own[stop] for stop in stops}
        circuits.append(Circuit(side, fluid, True, stops, lines))
    return Flowsheet(kinds, circuits, [])


@pytest.mark.parametrize("size", [20, pytest.param(100, marks=pytest.mark.slow)])
def test_a_tangled_plant_is_legible_and_no_two_lines_run_together(size):
    sheet = random_plant(size, seed=1)
    scales = Scales({"pressure": "Pa", "temperature": "K", "mass_flow": "kg/s"})
    axes = canvas.figure(Plot("", partial(drawing.draw, sheet, (), scales))).axes[0]
    assert_legible(axes)
    assert 1 / 3 < axes.figure.get_figwidth() / axes.figure.get_figheight() < 3
    lines = [line for circuit in sheet.circuits for line in circuit.lines]
    runs = [
        (line, np.sort(run, axis=0))
        for line, pipe in zip(lines, pipes(axes), strict=True)
        for run in pairwise(pipe.get_xydata())
    ]
    for (line, one), (other, two) in combinations(runs, 2):
        common = np.minimum(one[1], two[1]) - np.maximum(one[0], two[0])
        if common.min() > -1e-6 and common.max() > 1e-6:
            assert line.start == other.start or line.end == other.end


def test_the_points_of_both_diagrams_are_the_solutions_states():
    from CoolProp.CoolProp import PropsSI

    result = solved("heat-pump")
    known = result.outputs | result.case.parameters
    ts, ph = (
        next(line for line in axes_of("heat-pump", key).lines if line.get_gid() == "states")
        for key in ("ts", "ph")
    )
    (entropy, temperature), (enthalpy, pressure) = ts.get_data(), ph.get_data()
    parts = "compressor", "condenser", "internal.hot", "valve", "evaporator", "internal.cold"
    assert temperature == pytest.approx([known[f"{part}.inlet_temperature"] for part in parts])
    assert 1e3 * pressure == pytest.approx([known[f"{part}.inlet_pressure"] for part in parts])
    expected = PropsSI(["S", "T"], "P", 1e3 * pressure, "H", 1e3 * enthalpy, "R134a")
    assert np.column_stack([entropy, temperature]) == pytest.approx(expected, rel=1e-4)


def test_the_exergy_table_adds_up_and_a_valve_destroys_what_its_entropy_says():
    states, balance = plant.tables(solved("heat-pump").outcome, "si")
    exergy = {name: value for name, value, _ in balance.rows}
    taken = exergy.pop("Net power taken")
    assert taken == pytest.approx(2475.951, rel=1e-5)  # TESPy 0.11.3
    assert sum(exergy.values()) == pytest.approx(taken, rel=1e-6)
    before, after = states.rows[3:5]
    assert after[0] == "5. Valve outlet"
    assert exergy["Destroyed in valve"] == pytest.approx(
        298.15 * after[-1] * (after[3] - before[3])
    )


def test_the_terminal_gives_the_totals_and_then_the_parts_in_the_order_of_flow():
    totals, *groups = solved("heat-pump").text("us").split("\n\n")[1:]
    assert totals.splitlines()[2].startswith("net_power")
    parts = [{row.partition(".")[0] for row in group.splitlines()} for group in groups]
    assert parts == [{p} for p in ("compressor", "condenser", "internal", "valve", "evaporator")]
    rows = {row.split()[0]: row.split()[1] for group in groups for row in group.splitlines()}
    for name in ("pinch", "cold_end_difference", "cold.superheat", "hot.subcooling"):
        kelvins = solved("heat-pump").outputs[f"internal.{name}"]
        assert float(rows[f"internal.{name}"]) == pytest.approx(1.8 * kelvins, rel=1e-5)


def test_a_plants_transient_shows_what_changes():
    ramp = np.array([1.0, 2.0])
    histories = {
        "net_power": ramp,
        "shafts.main.speed": ramp,
        "hp.speed": ramp,
        "plant_imbalance": ramp,
    }
    histories |= {"drum.outlet_pressure": ramp, "lp.outlet_pressure": np.ones(2)}
    found = Transient(ramp, histories, {}, "", {}, [])
    assert found.shown == ["net_power", "shafts.main.speed", "drum.outlet_pressure"]


@pytest.mark.slow
def test_each_machine_of_a_plant_has_its_own_figures_and_slider(tmp_path):
    result = solved("two-stages")
    figures = result.figures()
    # From an independent march in time; the shaft makes 25 turns a second.
    for name, vanes, power in (("first", 6, 5224.259), ("second", 4, 5958.088)):
        assert {f"{key}.{name}" for key in ("section", "pressure", "losses")} <= set(figures)
        volume, pressure = figures[f"pv.{name}"].axes[0].lines[0].get_data()
        assert np.trapezoid(pressure, volume) * 1e-3 * vanes * 25 == pytest.approx(power, rel=5e-3)
    assert_legible(figures["schematic"].axes[0])
    assert report.write(result, tmp_path).read_text("utf-8").count('type="range"') == 2
