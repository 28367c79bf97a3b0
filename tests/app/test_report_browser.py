"""The page in headless Chromium, driven through its DevTools pipe. Skipped with no browser."""

import json
import os
import select
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

import vanecycle
from vanecycle import report

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1320,1000"
)
TITLE = "</title><script>window.ran = 1</script><img src=x onerror='window.ran = 1'> & $x^2$"
PATIENCE = 120  # s

pytestmark = pytest.mark.skipif(
    CHROMIUM is None or sys.platform == "win32", reason="needs Chromium, and POSIX pipes"
)


class Browser:
    def __init__(self, profile):
        flags = [*FLAGS.split(), f"--user-data-dir={profile}"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)  # it will not start as root otherwise
        self.process = subprocess.Popen(  # Chromium reads descriptor 3, and writes 4
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.received, self.events, self.session = b"", [], {}

    def open(self, page):
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        motion = {"name": "prefers-reduced-motion", "value": "no-preference"}
        self.call("Emulation.setEmulatedMedia", features=[motion])
        self.call("Page.navigate", url=page.as_uri())
        self.wait_for("location.protocol == 'file:' && document.readyState == 'complete'")

    def call(self, method, **params):
        request = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while "id" not in (message := self._next()):
            self.events.append(message)
        return message["result"]

    def _next(self):
        while b"\0" not in self.received:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            self.received += (chunk := self.process.stdout.read(1 << 16))
            assert chunk, "Chromium has quit"
        message, _, self.received = self.received.partition(b"\0")
        return json.loads(message)

    def read(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not self.read(expression):
            assert time.monotonic() < deadline, expression
            time.sleep(0.05)

    def drag(self, selector, start, end):
        """With the mouse, between two shares of the element's width."""
        box = self.read(f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")
        for kind, share in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            place = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def press(self, key):
        code = {"Enter": 13, "Escape": 27, "ArrowRight": 39}[key]
        typed = {"key": key, "windowsVirtualKeyCode": code, "text": "\r" * (key == "Enter")}
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, **typed)

    def close(self):
        self.process.stdin.close()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
        self.process.stdout.close()


@pytest.fixture(scope="module")
def result():
    return vanecycle.load("vane-air-1500").set({"title": TITLE}).solve()


@pytest.fixture(scope="module")
def browser(result, tmp_path_factory):
    page = report.write(result, tmp_path_factory.mktemp("report"))
    browser = Browser(tmp_path_factory.mktemp("profile"))
    try:
        browser.open(page)
        yield browser
    finally:
        browser.close()


def marker_on_axes(browser, plot):
    """The marker's two values, read off the tick labels as a person would."""
    seen = browser.read(f"""(() => {{
        const centre = (node) => {{
            const box = node.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }};
        const ticks = [...document.querySelectorAll("#{plot} svg text")]
            .filter((text) => /^[0-9.]+$/.test(text.textContent))
            .map((text) => [
                text.getAttribute("text-anchor"),
                Number(text.textContent),
                ...centre(text),
            ]);
        return [ticks, centre(document.querySelector("#{plot} .marker"))];
    }})()""")
    ticks, marker = seen
    values = []
    for axis, anchor in enumerate(("middle", "end")):
        own = np.array([tick[1:] for tick in ticks if tick[0] == anchor])
        values.append(np.polyval(np.polyfit(own[:, 1 + axis], own[:, 0], 1), marker[axis]))
    return values


def test_dragging_the_slider_moves_the_markers_along_the_traces(browser, result):
    traces, drawings = result.traces, []
    for share in (0.1, 0.3, 0.7):
        browser.drag("#slider", 0.5, share)
        angle, pressure = marker_on_axes(browser, "pressure")
        assert angle == pytest.approx(360 * share, abs=6)
        expected = [
            np.interp(np.radians(angle), traces["angle"], traces[f"machine.chambers.0.{name}"])
            for name in ("volume", "pressure")
        ]
        assert pressure == pytest.approx(expected[1] / 1e3, rel=0.02)
        assert marker_on_axes(browser, "pv") == pytest.approx(
            [expected[0] * 1e6, pressure], rel=0.02
        )
        assert browser.read("readout.textContent").startswith(f"{angle:.0f}°")
        drawings.append(browser.read("document.querySelector('.detail').getAttribute('d')"))
    assert len(set(drawings)) == 3


def test_the_followed_chamber_is_darker_at_the_inlet_than_at_the_outlet(browser):
    def lightness(share):
        browser.drag("#slider", 0.5, share)
        fill = browser.read("""(() => {
            const outline = document.querySelector(".followed").getAttribute("d");
            return document.querySelector(`.chamber[d="${outline}"]`).getAttribute("fill");
        })()""")
        return sum(bytes.fromhex(fill[1:]))

    assert lightness(0.02) < lightness(0.25) < lightness(0.7)


def test_the_slider_stops_the_machine_and_play_turns_it_again(browser):
    browser.drag("#slider", 0.5, 0.2)
    stopped = browser.read("slider.value")
    time.sleep(0.3)
    assert browser.read("slider.value") == stopped
    browser.drag("#play", 0.5, 0.5)
    browser.wait_for(f"slider.value != {stopped}")


def test_any_plot_fills_the_window_on_a_click_and_goes_back_to_its_place(browser):
    names = browser.read("[...document.querySelectorAll('figcaption')].map((c) => c.textContent)")
    assert len(names) > 5
    for number, name in enumerate(names):
        browser.read(f"window.plot = document.querySelectorAll('figure > svg')[{number}]")
        browser.read("plot.classList.add('tried'), plot.scrollIntoView({block: 'center'})")
        before = browser.read("[plot.getScreenCTM().a, plot.getBoundingClientRect().y]")
        browser.drag(".tried", 0.5, 0.5)
        assert browser.read("document.querySelector('dialog[open] figcaption').textContent") == name
        assert browser.read("plot.getScreenCTM().a") > 1.5 * before[0]
        assert browser.read("plot.getBoundingClientRect().bottom < innerHeight")
        browser.press("Escape")
        browser.wait_for("!plot.closest('dialog')")
        assert browser.read("[plot.getScreenCTM().a, plot.getBoundingClientRect().y]") == before
        browser.read("plot.classList.remove('tried')")


def test_the_keyboard_enlarges_a_plot_and_goes_on_to_the_next_where_the_slider_still_works(browser):
    browser.read("document.querySelector('#pv .enlarge').focus()")
    browser.press("Enter")
    browser.press("ArrowRight")
    assert browser.read("document.querySelector('dialog[open] figure').id") == "pressure"
    browser.drag("dialog #slider", 0.5, 0.25)
    assert marker_on_axes(browser, "pressure")[0] == pytest.approx(90, abs=6)
    browser.press("Escape")
    browser.wait_for("document.activeElement.matches('main #pressure .enlarge')")


def test_a_group_of_rows_folds_under_its_heading(browser):
    browser.read("window.group = document.querySelector('tbody:has(button)')")
    shown = "[...group.rows].filter((row) => row.offsetHeight).length"
    rows = browser.read(shown)
    browser.read("group.querySelector('button').focus()")
    browser.press("Enter")
    assert browser.read(shown) == 1 < rows
    browser.press("Enter")
    assert browser.read(shown) == rows


def test_markup_in_a_title_is_shown_and_never_run(browser):
    assert browser.read("document.querySelector('h1').textContent") == TITLE
    assert browser.read("document.title") == TITLE
    assert browser.read("[typeof window.ran, document.images.length]") == ["undefined", 0]


def test_the_page_loads_nothing_else_and_raises_no_error(browser):
    methods = [event["method"] for event in browser.events]
    assert methods.count("Network.requestWillBeSent") == 1
    assert not {"Runtime.exceptionThrown", "Log.entryAdded"} & set(methods)
