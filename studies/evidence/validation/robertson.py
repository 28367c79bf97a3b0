"""Robertson's steam expander (1977), beside the figures that the text of his report gives."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from vanecycle.studies.evidence.validation.section import RPM, Page, figure, table

_HORSEPOWER, _POUND_A_MINUTE, _BTU_AN_HOUR = 745.7, 0.45359237 / 60, 0.29307107
_SUPPLIES = {150: "370 degF", 115: "360 degF"}  # by psia (§4.1)
_SPEEDS = {  # rpm, by psia and arc: those for which he quotes a figure
    (150, 22.5): (1007, 1479, 1820),
    (150, 45.0): (1479, 1913),
    (115, 22.5): (1083, 1450, 1693),
    (115, 45.0): (895, 1477),
}
_INLET_ENDS = {22.5: 45.0, 45.0: 67.5}  # by the arc of admission, in degrees
# By arc and speed, in hp. Friction is from §4.3.2. Indicated power follows from its statement that
# 2.40 and 3.25 hp are 7.7% and 30.4% below the measured values.
_FRICTION = {(45.0, 1479): 1.69, (45.0, 1913): 2.26}
_INDICATED = {(22.5, 1007): 2.40 / (1 - 0.077), (22.5, 1820): 3.25 / (1 - 0.304)}
_LEAKAGE = 2.40, 3.90  # lb/min, over all his tests (§5.1)
_CONDENSATE = {1007: 0.207, 1820: 0.279}  # lb/min: his upper estimates for the rotor (§4.3.3)
_DEW_POINT, _SUPPLY = 454.5, 460.9  # K, at 150 psia
_TIP_GAP, _SEGMENTS = 0.15e-3, 6
_COOLED = {"machine.thermal.ambient_conductance": 6.5}  # W/K, fitted to his table 2

Outputs = dict[str, float]
Runs = dict[tuple[int, float, int], Outputs]


def leakage(outputs: Mapping[str, float]) -> float:
    """Robertson's leakage, in lb/min: the flow beyond what fills the chambers at cut-off."""
    return outputs["mass_flow"] * (1 - 1 / outputs["filling_factor"]) / _POUND_A_MINUTE


def _solved(page: Page, changes: Mapping[str, Any], speeds: Sequence[int]) -> list[Outputs]:
    problem = page.load("robertson", {"solver.tolerance": 3e-3, **changes})  # his are rougher
    outcome, found = None, []
    for speed in speeds:
        outcome = problem.set({"shaft.speed": speed * RPM}).solve(outcome)
        found.append(dict(outcome.outputs))
    return found


def _duty(psia: int, arc: float) -> dict[str, Any]:
    return {
        "supply.pressure": f"{psia} psi",
        "supply.temperature": _SUPPLIES[psia],
        "machine.inlet.end": math.radians(_INLET_ENDS[arc]),
        "machine.inlet.area": 350e-6 * arc / 22.5,
    }


def _runs(page: Page) -> Runs:
    return {
        (*duty, speed): outputs | {"leakage": leakage(outputs)}
        for duty, speeds in _SPEEDS.items()
        for speed, outputs in zip(speeds, _solved(page, _duty(*duty), speeds), strict=True)
    }


def section(page: Page) -> str:
    runs = _runs(page)
    leaks = [outputs["leakage"] for outputs in runs.values()]
    gap = {"machine.clearances.tip": _TIP_GAP}
    (worn,) = _solved(page, _duty(150, 22.5) | gap, [1479])
    return f"""
## A real steam expander: Robertson (1977)

G. F. Robertson tested an eight-vane air motor rebuilt for steam (*Experimental and Analytical Study
of a Steam Vane Expander*, Pennsylvania State University). He gives no main dimensions, so the
example `robertson` infers or assumes them, and marks each; only trends and rough sizes can be
compared. His figures here are those that his text quotes, not readings from his plots. Runs are
at 150 psia unless they say otherwise, and ranges cover 115 psia too.

{table(("", "his", "here"), _comparison(runs))}

{_plot(page, runs)}

{_stator(page)}

{_sealing(page)}

### Where the model differs from him

- The leakage is {min(leaks):.1f} to {max(leaks):.1f} lb/min against his {_LEAKAGE[0]} to
  {_LEAKAGE[1]}, so the efficiency is too high. He blames chatter and a liner out of round for leaks
  that his own model missed, but could give them no size, so the example has none. A gap of
  {_TIP_GAP * 1e3:g} mm at each tip would give {leakage(worn):.1f} lb/min and an efficiency of
  {worn["isentropic_efficiency"]:.0%} at 22.5° and 1479 rpm; that size is assumed.
- His friction is no independent test. He fitted its coefficient to these runs, and most of the
  model's is at the tips, under springs whose preload is assumed.
- The peak of his efficiency at 115 psia came with a rise in friction that his own model missed
  too. He puts it down to a coefficient that varied, and the model's is constant.
- Insulated, the stator is hottest before the seal, where friction heats it and thin exhaust steam
  hardly cools it. His ports cooled it too, and he infers a much stronger film in the exhaust.
- He lost far more heat, which he puts down to his instruments' cooling water. The example has none,
  so less condenses. He calls his own figures for that upper estimates.
"""


def _comparison(runs: Runs) -> Iterator[tuple[str, str, str]]:
    def span(values: list[float], form: str) -> str:
        return f"{min(values):{form}} to {max(values):{form}}"

    def change(name: str, first: tuple[int, float, int], second: tuple[int, float, int]) -> str:
        return f"{runs[second][name] / runs[first][name] - 1:+.0%}"

    every = list(runs.values())
    slow, fast = (150, 22.5, 1007), (150, 22.5, 1820)
    short, long, low = (150, 22.5, 1479), (150, 45.0, 1479), (115, 45.0, 1477)
    yield "Leakage, lb/min", "2.40 to 3.90", span(list(map(leakage, every)), ".2f")
    yield "… from 1007 to 1820 rpm", "nearly constant", change("leakage", slow, fast)
    yield "… from 22.5° to 45° of admission", "rises", change("leakage", short, long)
    yield "… from 115 to 150 psia", "rises", change("leakage", low, long)
    for label, name, measured in (
        ("Friction", "friction_power", _FRICTION),
        ("Indicated power", "indicated_power", _INDICATED),
    ):
        for (arc, speed), power in measured.items():
            here = runs[150, arc, speed][name] / _HORSEPOWER
            found = f"{here:.2f} ({here / power - 1:+.0%})"
            yield f"{label} at {arc:g}° and {speed} rpm, hp", f"{power:.2f}", found
        yield "… from 22.5° to 45° of admission", "rises", change(name, short, long)
    powers = [outputs["shaft_power"] / _HORSEPOWER for outputs in every]
    yield "Shaft power, hp", "0.5 to 2.85", span(powers, ".2f")
    name = "isentropic_efficiency"
    yield "Isentropic efficiency", "9.5% to 20%", span([outputs[name] for outputs in every], ".0%")
    yield "… from 1007 to 1820 rpm", "rises", change(name, slow, fast)
    yield (
        "… at 115 psia and 45°, from 895 to 1477 rpm",
        "rises",
        change(name, (115, 45.0, 895), low),
    )
    peak = (f"{runs[115, 22.5, n][name]:.1%} at {n}" for n in _SPEEDS[115, 22.5])
    yield "… at 115 psia and 22.5°", "peaks near 1450 rpm", ", ".join(peak)
    mechanical = [outputs["shaft_power"] / outputs["indicated_power"] for outputs in every]
    yield "Mechanical efficiency", "40% to 65%", span(mechanical, ".0%")
    lost = [outputs["heat_to_ambient"] / _BTU_AN_HOUR for outputs in every]
    yield "Heat lost, Btu/h", "mostly 3000 to 7500", span(lost, ".0f")
    for speed, most in _CONDENSATE.items():
        here = runs[150, 22.5, speed]["condensate_flow"] / _POUND_A_MINUTE
        yield f"Condensate at {speed} rpm, lb/min", f"less than {most}", f"{here:.3f}"
    colder = _DEW_POINT - runs[slow]["rotor_temperature"]
    yield "Rotor below the supply's dew point, K", "about 9, by his eq. 4.4", f"{colder:.0f}"


def _plot(page: Page, runs: Runs) -> str:
    drawn, panels = figure(3)
    panels[0].axhspan(*_LEAKAGE, color="0.9", label="range of all his tests")
    shown = ("leakage", 1.0), ("friction_power", _HORSEPOWER), ("indicated_power", _HORSEPOWER)
    for (psia, arc), speeds in _SPEEDS.items():
        style = ("C0" if arc == 22.5 else "C1") + ("-" if psia == 150 else "--")
        for panel, (name, unit) in zip(panels, shown, strict=True):
            label = f"{arc:g}°, {psia} psia" if panel is panels[0] else None
            values = [runs[psia, arc, speed][name] / unit for speed in speeds]
            panel.plot(speeds, values, style, label=label)
    for panel, measured, style in ((panels[1], _FRICTION, "C1o"), (panels[2], _INDICATED, "C0o")):
        arcs, speeds = np.transpose(list(measured))
        panel.plot(speeds, list(measured.values()), style, label=f"{arcs[0]:g}°, measured")
    labels = "leakage, lb/min", "friction, hp", "indicated power, hp"
    for panel, label in zip(panels, labels, strict=True):
        panel.set(xlabel="speed, rpm", ylabel=label, ylim=(0, None))
        panel.legend(frameon=False, loc="upper left", fontsize="small")
    return page.plot("robertson", "Leakage, friction and indicated power against speed", drawn)


def _stator(page: Page) -> str:
    header = ["K at", *(f"{360 * (index + 0.5) / _SEGMENTS:.0f}°" for index in range(_SEGMENTS))]
    rows = []
    for name, cooling in (("Insulated", {}), ("Cooled", _COOLED)):
        (outputs,) = _solved(page, {"machine.thermal.stator_segments": _SEGMENTS} | cooling, [1500])
        found = (f"{outputs[f'stator_temperature_{index}']:.0f}" for index in range(_SEGMENTS))
        rows.append(
            [f"{name}, losing {outputs['heat_to_ambient'] / _BTU_AN_HOUR:.0f} Btu/h", *found]
        )
    return f"""\
He found his stator slightly colder than the supply ({_SUPPLY:.0f} K) at the inlet, and colder still
on the exhaust's side, but "not severely distorted". Here it is in {_SEGMENTS} `stator_segments`, at
22.5° and 1500 rpm: as in the example, and cooled evenly to lose about the 3219 Btu/h that he lost.

{table(header, rows)}"""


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
        (what, seen, *_contact(*_solved(page, changes, [1500]))) for what, seen, changes in trials
    ]
    header = (
        "holding the vanes out",
        "he saw",
        "least contact force, N",
        "lifted arc",
        "leakage, lb/min",
    )
    return f"""\
He tried several ways to keep the vanes on the stator. Even with both, the model's lift where the
assumed springs have gone slack. At 22.5° and 1500 rpm:

{table(header, rows)}"""


def _contact(outputs: Outputs) -> tuple[str, str, str]:
    arc = math.degrees(outputs["lifted_arc"])
    return f"{outputs['least_contact_force']:.0f}", f"{arc:.0f}°", f"{leakage(outputs):.2f}"
