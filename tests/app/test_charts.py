"""Charts as SVG and PNG: read back as a person would, against the data that went in."""

import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from vanecycle.presenting import marks
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.charts.fonts import text_width
from vanecycle.presenting.charts.layout import Layout
from vanecycle.presenting.charts.picture import picture

RED = "#ff0000"


def drawn(draw):
    return ElementTree.fromstring(picture(draw).svg())


def red_runs(svg):
    (path,) = (path for path in svg.iter("path") if path.get("stroke") == RED)
    runs = (re.findall(r"-?\d+", run) for run in path.get("d").split("M")[1:])
    return [np.cumsum(np.array(run, float).reshape(-1, 2), axis=0) / 10 for run in runs]


def ticks(svg, anchor, coordinate):
    """Each label's number, and its place."""
    texts = (text for text in svg.iter("text") if text.get("text-anchor") == anchor)
    return np.array([(float(t.text.replace("−", "-")), float(t.get(coordinate))) for t in texts]).T


@pytest.mark.parametrize(
    ("low", "high"),
    [(0, 1), (-3, 7), (0.2, 0.95), (299.9, 300.1), (1e-9, 3e-9), (-2e12, 5e12), (1e8, 1.002e8)],
)
def test_a_line_reads_right_against_its_ticks(low, high):
    values = low + (high - low) * np.array([0, 0.3, 1])
    svg = drawn(lambda chart: chart.line(values, [1, 3, 2], RED))
    numbers, places = ticks(svg, "middle", "x")
    assert len(numbers) >= 2
    read = numbers[0] + (red_runs(svg)[0][:, 0] - places[0]) * np.ptp(numbers) / np.ptp(places)
    assert read == pytest.approx(values, abs=2e-3 * (high - low))
    assert np.diff(numbers) == pytest.approx(np.diff(numbers)[0], rel=1e-6)


def test_a_logarithmic_axis_spaces_decades_evenly():
    def draw(chart):
        chart.line([0, 1, 2], [1, 100, 1e4], RED)
        chart.y.log = True

    svg = drawn(draw)
    numbers, places = ticks(svg, "end", "y")
    assert numbers.tolist() == [1, 10, 100, 1000, 10_000]
    assert np.diff(red_runs(svg)[0][:, 1]) == pytest.approx(np.diff(places[::2]), abs=0.2)


def test_an_axis_that_counts_has_no_fractions():
    choices = Axis(whole=True).tick_choices(np.array([0.9, 3.1]))
    assert next(choices) == {1: "1", 2: "2", 3: "3"}


def test_a_long_history_keeps_its_one_spike_and_its_gap_in_few_points():
    values = np.zeros(200_000)
    values[[50_000, 150_000]] = 1, np.nan
    first, second = red_runs(drawn(lambda chart: chart.line(np.arange(200_000), values, RED)))
    assert len(first) + len(second) < 7000
    assert np.ptp(first[:, 1]) > 150 > np.ptp(second[:, 1]) == 0
    assert first[first[:, 1].argmin(), 0] == pytest.approx(
        0.75 * first[0, 0] + 0.25 * second[-1, 0], abs=0.2
    )


def test_the_png_has_the_line_where_the_svg_has_it_and_none_beyond_the_frame():
    def draw(chart):
        chart.line([0, 1], [0, 1], RED)
        chart.y.start, chart.y.end = 0.25, 0.75

    image = np.array(Image.open(io.BytesIO(picture(draw).png("Title"))))
    assert image.shape == (648, 864, 3)
    rows, columns = np.nonzero((image[..., 0] > 200) & (image[..., 1] < 60))
    x, y = (columns + 0.5) / 2.5, (rows + 0.5) / 2.5 - 25.2  # at 180 dpi, below the title
    svg = drawn(draw)
    (start, end), frame = red_runs(svg)[0], svg.find("svg").attrib
    assert np.mean(y - np.interp(x, *np.transpose([start, end]))) == pytest.approx(0, abs=0.5)
    assert [y.min(), np.ptp(y)] == pytest.approx([float(frame["y"]), float(frame["height"])], abs=1)


@pytest.mark.parametrize(
    "values", [[], [np.nan], [0.0], [5.0, 5.0], [1.0, np.inf], [0, 1e300], [0, 5e-324]]
)
def test_values_that_give_an_axis_no_range_are_still_drawn(values):
    def draw(chart):
        chart.line(values, values, marker="o")
        chart.area(values, values, RED)

    assert "nan" not in picture(draw).svg()
    assert picture(draw).png("").startswith(b"\x89PNG")


def crowded_bars(chart):
    names = [f"machine.thermal.a_very_long_name_of_key_{k}" for k in range(12)]
    marks.bars(chart, names, np.arange(-4e5, 8e5, 1e5), ["−12345.6 kg/s"] * 12)
    chart.x.label = "A label that is a good deal longer than the frame is wide [kg/s]"


def crowded_legend(chart):
    for k in range(9):
        chart.line(range(6), np.arange(6) * k, label=f"a rather long name of a limit, number {k}")
    chart.x.ticks = dict(enumerate(["CarbonDioxide", "R1233zd(E)", "n-Pentane"] * 2))


@pytest.mark.parametrize("draw", [crowded_bars, crowded_legend])
def test_no_words_touch_each_other_or_leave_the_paper(draw):
    draw(chart := Chart())
    scene, boxes = Layout(chart).scene, []
    for words in scene.words:
        width = text_width(words.text, words.size)
        left = words.x - width * {"left": 0, "center": 0.5, "right": 1}[words.across]
        boxes.append(np.array([[left, words.y - 0.76 * words.size], [left + width, words.y]]))
    assert all((box >= 0).all() and (box <= (scene.width, scene.height)).all() for box in boxes)
    for one, other in combinations(boxes, 2):
        assert (np.minimum(one[1], other[1]) <= np.maximum(one[0], other[0])).any()


def test_text_is_as_wide_as_matplotlib_finds_it():
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    text, font = "837.5 kPa, 769.7 K", FontProperties(family="DejaVu Sans", size=9)
    expected = text_to_path.get_text_width_height_descent(text, font, False)[0]
    assert text_width(text, 9) == pytest.approx(expected, rel=0.03)
