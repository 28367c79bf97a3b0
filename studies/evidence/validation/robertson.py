"""Robertson's steam expander (1977), beside the figures that the text of his report gives."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vanecycle.studies.evidence.validation.section import RPM, Page, figure, table
from vanecycle.systems.problem import Outcome, Problem

_HORSEPOWER, _POUND_A_MINUTE, _BTU_AN_HOUR = 745.7, 0.45359237 / 60, 0.29307107
_SPEEDS = (1007, 1479, 1820, 1913)  # rpm: those for which he quotes a figure
_INLET_ENDS = {22.5: 45.0, 45.0: 67.5}  # by the arc of admission, in degrees
# By arc and speed, in hp. Friction is from §4.3.2. Indicated power follows from its statement that
# 2.40 and 3.25 hp are 7.7% and 30.4% below the measured values.
_FRICTION = {(45.0, 1479): 1.69, (45.0, 1913): 2.26}
_INDICATED = {(22.5, 1007): 2.40 / (1 - 0.077), (22.5, 1820): 3.25 / (1 - 0.304)}
_LEAKAGE = 2.40, 3.90  # lb/min, over all his tests (§5.1)

Runs = dict[tuple[float, int], dict[str, float]]


def leakage(outputs: Mapping[str, float]) -> float:
    """Robertson's leakage, in lb/min: the flow beyond what fills the chambers at cut-off."""
    return outputs["mass_flow"] * (1 - 1 / outputs["filling_factor"]) / _POUND_A_MINUTE


def _runs(problem: Problem) -> Runs:
    runs, outcome = {}, None
    for arc, end in _INLET_ENDS.items():
        for speed in _SPEEDS:
            ports = {
                "machine.inlet.end": math.radians(end),
                "machine.inlet.area": 350e-6 * arc / 22.5,
            }
            outcome = problem.set(ports | {"shaft.speed": speed * RPM}).solve(outcome)
            runs[arc, speed] = outcome.outputs | {"leakage": leakage(outcome.outputs)}
    return runs


def section(page: Page) -> str:
    runs = _runs(page.load("robertson", {}))
    leaks = [leakage(outputs) for outputs in runs.values()]
    shortfall = 1 - runs[45.0, 1479]["friction_power"] / (_FRICTION[45.0, 1479] * _HORSEPOWER)
    return f"""
## A real steam expander: Robertson (1977)

G. F. Robertson tested an eight-vane air motor rebuilt for steam (*Experimental and Analytical Study
of a Steam Vane Expander*, Pennsylvania State University). He gives no main dimensions, so the
example `robertson` assumes them and marks each; only trends and rough sizes can be compared. His
figures here are those that his text quotes. Ours are at 150 psia; his ranges cover 115 psia too.

{table(("", "measured", "here"), _comparison(runs))}

{_plot(page, runs)}

{_sealing(page)}

**Where we disagree.**

- Our leakage is {min(leaks):.1f} to {max(leaks):.1f} lb/min against his {_LEAKAGE[0]} to
  {_LEAKAGE[1]}, and grows far more with the admission, so our efficiency is too high at 22.5°. He
  blames chatter and a liner out of round for leaks that his own model missed; we model neither.
- Our friction grows with speed as his does, but is {shortfall:.0%} lower. He fitted his coefficient
  in a model whose vanes also rub on a cover, and his springs' preload is not known.
- Springs and steam together leak least, as he found, but even then our vanes lift where the assumed
  springs have gone slack.
- He lost far more heat, which he puts down to his instruments' cooling water. The example has none.
"""


def _comparison(runs: Runs) -> Iterator[tuple[str, str, str]]:
    def span(values: list[float], form: str) -> str:
        return f"{min(values):{form}} to {max(values):{form}}"

    def change(name: str, first: tuple[float, int], second: tuple[float, int]) -> str:
        return f"{runs[second][name] / runs[first][name] - 1:+.0%}"

    every = list(runs.values())
    slow, fast, short, long = (22.5, 1007), (22.5, 1913), (22.5, 1479), (45.0, 1479)
    yield "Leakage, lb/min", "2.40 to 3.90", span(list(map(leakage, every)), ".2f")
    yield "… from 1007 to 1913 rpm", "nearly constant", change("leakage", slow, fast)
    yield "… from 22.5° to 45° of admission", "rises", change("leakage", short, long)
    for label, name, measured in (
        ("Friction", "friction_power", _FRICTION),
        ("Indicated power", "indicated_power", _INDICATED),
    ):
        for (arc, speed), power in measured.items():
            here = runs[arc, speed][name] / _HORSEPOWER
            yield f"{label} at {arc:g}° and {speed} rpm, hp", f"{power:.2f}", f"{here:.2f}"
        yield "… from 22.5° to 45° of admission", "rises", change(name, short, long)
    efficiency = [outputs["isentropic_efficiency"] for outputs in every]
    yield "Isentropic efficiency", "9.5% to 20%", span(efficiency, ".0%")
    yield "… from 1007 to 1913 rpm", "rises", change("isentropic_efficiency", slow, fast)
    mechanical = [outputs["shaft_power"] / outputs["indicated_power"] for outputs in every]
    yield "Mechanical efficiency", "40% to 65%", span(mechanical, ".0%")
    lost = [outputs["heat_to_ambient"] / _BTU_AN_HOUR for outputs in every]
    yield "Heat lost, Btu/h", "mostly 3000 to 7500", span(lost, ".0f")
    walls = [outputs["stator_temperature"] for outputs in every]
    yield "Stator's temperature, K", "a little under the supply's 461", span(walls, ".0f")


def _plot(page: Page, runs: Runs) -> str:
    drawn, (leaks, friction, power) = figure(3)
    leaks.axhspan(*_LEAKAGE, color="0.9", label="range of all his tests")
    for arc, colour in zip(_INLET_ENDS, ("C0", "C1"), strict=True):
        found = [runs[arc, speed] for speed in _SPEEDS]
        leaks.plot(_SPEEDS, list(map(leakage, found)), color=colour, label=f"{arc:g}°, here")
        for panel, name, measured in (
            (friction, "friction_power", _FRICTION),
            (power, "indicated_power", _INDICATED),
        ):
            panel.plot(_SPEEDS, [outputs[name] / _HORSEPOWER for outputs in found], color=colour)
            points = [(speed, value) for (at, speed), value in measured.items() if at == arc]
            if points:
                panel.plot(*np.transpose(points), "o", color=colour, label=f"{arc:g}°, measured")
    labels = "leakage, lb/min", "friction, hp", "indicated power, hp"
    for panel, label in zip((leaks, friction, power), labels, strict=True):
        panel.set(xlabel="speed, rpm", ylabel=label, ylim=(0, None))
        panel.legend(frameon=False, loc="lower right")
    return page.plot("robertson", "Leakage, friction and indicated power against speed", drawn)


def _sealing(page: Page) -> str:
    """His trials of §2.1. With springs alone, the slots are taken to vent to the exhaust."""
    vented, weak = {"machine.under_vane": "exhaust"}, {"machine.spring.stiffness": "17.1 lbf/in"}
    trials: tuple[tuple[str, str, Mapping[str, Any]], ...] = (
        ("Springs of 17.1 lbf/in alone", "did not seal", vented | weak),
        ("Springs of 729 lbf/in alone", "did not seal", vented),
        ("Steam under the vanes alone", "severe leakage", {"machine.spring.stiffness": 0.0}),
        ("Both", "sealed, perhaps with chatter", {}),
    )
    rows = [
        (what, seen, *_contact(page.load("robertson", changes).solve()))
        for what, seen, changes in trials
    ]
    header = (
        "holding the vanes out",
        "he saw",
        "least contact force, N",
        "lifted arc",
        "leakage, lb/min",
    )
    return f"""He tried several ways to keep the vanes on the stator. At 22.5° and 1500 rpm:

{table(header, rows)}"""


def _contact(outcome: Outcome) -> tuple[str, str, str]:
    outputs = outcome.outputs
    arc = math.degrees(outputs["lifted_arc"])
    return f"{outputs['least_contact_force']:.0f}", f"{arc:.0f}°", f"{leakage(outputs):.2f}"
