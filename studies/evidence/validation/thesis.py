"""Warmate 2018: its torque with the laws of its appendix, its friction, and its map of power."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from vanecycle.components.gas_path.flow import FlowLaw, Passage
from vanecycle.components.language import Expr
from vanecycle.components.state import State
from vanecycle.studies.evidence.validation.section import RPM, Page, figure, table
from vanecycle.systems.machines.expander import Setting
from vanecycle.systems.machines.vane import VaneMachine
from vanecycle.systems.machines.vane.description import VanePhysics
from vanecycle.systems.machines.vane.expander import VaneExpander
from vanecycle.systems.problem import Problem

PUBLISHED_TORQUE = 184.7  # N m, §4.3
FRICTION_TORQUE = 11.035  # N m: eqs. 18 to 22, averaged over a turn for tables 4 and 5
FRICTION = {
    "physics.friction": "simple",
    "machine.friction_coefficient": 0.2,
    "machine.vane_height": "55 mm",
    "machine.vane_mass": "0.44 kg",
    "machine.slot_root_radius": "0 mm",
    "machine.spring.stiffness": "5000 N/m",
    "machine.spring.free_length": "67.5 mm",
}
_SPEEDS = (200, 300, 400, 450, 500, 550, 600, 650, 700)
_RATED_FLOWS = (0.05, 0.1, 0.15, 0.3, 0.5)


def over_chamber_pressure(law: FlowLaw) -> FlowLaw:
    """The appendix divides a port's pressure difference by the chamber's pressure."""

    def appendix(port: State, chamber: State, passage: Passage) -> Expr:
        return law(port, chamber, passage) * port.pressure / chamber.pressure

    return appendix


def reversed_flow(law: FlowLaw) -> FlowLaw:
    """The appendix's leak has the wrong sign, so it runs from low pressure to high."""
    return lambda behind, ahead, passage: -law(behind, ahead, passage)


class AppendixPorts(VaneMachine):
    def build(self, setting: Setting, physics: VanePhysics) -> VaneExpander:
        expander = VaneExpander(self, physics, setting)
        for port in (*expander.inlets, *expander.outlets):
            port.law = over_chamber_pressure(port.law)
        return expander


class Appendix(AppendixPorts):
    def build(self, setting: Setting, physics: VanePhysics) -> VaneExpander:
        expander = super().build(setting, physics)
        for gap in expander.leaks["vane"]:
            gap.law = reversed_flow(gap.law)
        return expander


def with_laws(page: Page, laws: type[VaneMachine], changes: Mapping[str, Any]) -> Problem:
    """The `thesis` example, built by another class."""
    problem = page.load("thesis", changes)
    machine: VaneMachine = dict(problem.system)["machine"]
    changed = laws.model_construct(machine.model_fields_set, **dict(machine))
    return replace(problem, system=problem.system.model_copy(update={"machine": changed}))


def power_map(page: Page) -> np.ndarray:
    """Shaft power in W, for each of the rated flows (rows) and speeds."""
    problem, powers, outcome = with_laws(page, Appendix, FRICTION), [], None
    for flow in _RATED_FLOWS:
        rated = {"machine.inlet.rated_flow": flow, "machine.outlet.rated_flow": flow}
        for speed in _SPEEDS:
            outcome = problem.set(rated | {"shaft.speed": speed * RPM}).solve(outcome)
            powers.append(outcome.outputs["shaft_power"])
    return np.reshape(powers, (len(_RATED_FLOWS), len(_SPEEDS)))


def section(page: Page) -> str:
    variants = (
        ("appendix", "reversed, as in the appendix", Appendix),
        ("appendix", "from high pressure to low", AppendixPorts),
        ("text", "from high pressure to low", VaneMachine),
    )
    solved = [with_laws(page, laws, {}).solve().outputs for _, _, laws in variants]
    torques = [outputs["indicated_torque"] for outputs in solved]
    rows = [
        (
            port,
            leak,
            f"{torque:.2f}",
            f"{torque / PUBLISHED_TORQUE - 1:+.1%}",
            f"{outputs['mass_flow']:.5f}",
        )
        for (port, leak, _), torque, outputs in zip(variants, torques, solved, strict=True)
    ]
    rubbing = page.load("thesis", FRICTION).solve().outputs
    friction = rubbing["indicated_torque"] - rubbing["shaft_torque"]
    header = "port law", "leak", "indicated torque, N·m", "against 184.7", "mass flow, kg/s"
    return f"""
## The thesis of Warmate (2018)

T. Warmate's honours thesis (Pennsylvania State University) models a four-vane air expander, the
example `thesis`, and reports {PUBLISHED_TORQUE} N·m. That is a computed figure, not a measurement.
The program in its appendix differs from its text in two laws. Here they are plugged in as a user
would write them (`studies/evidence/validation/thesis.py`).

{table(header, rows)}

The corrected figure is lower for two reasons. The appendix's leak pumps gas uphill, which adds
{torques[0] - torques[1]:.1f} N·m. Its ports divide the pressure difference by the chamber's
pressure and not the port's, which fills an empty chamber up to ten times as fast and adds
{torques[1] - torques[2]:.1f} N·m. He also fits a sine to the volume; here it is exact.

With `friction = "simple"` and his vanes and springs, the friction torque is {friction:.3f} N·m;
his equations 18 to 22 give {FRICTION_TORQUE}.

{_map(page)}
"""


def _map(page: Page) -> str:
    power = power_map(page)
    drawn, (left, right) = figure(2)
    for flow, row in zip(_RATED_FLOWS, power, strict=True):
        left.plot(_SPEEDS, row / 1e3, marker=".", label=f"{flow:g} kg/s")
        right.plot(_SPEEDS, row / (np.array(_SPEEDS) * RPM), marker=".")
    left.set(xlabel="speed, rpm", ylabel="shaft power, kW")
    right.set(xlabel="speed, rpm", ylabel="shaft torque, N·m")
    drawn.legend(title="rated flow", frameon=False, loc="outside right center")
    starved = dict(zip(_SPEEDS, power[0], strict=True))
    best, fastest = np.unravel_index(power.argmax(), power.shape)
    falling = bool(np.all(np.diff(power[_RATED_FLOWS.index(0.15)] / _SPEEDS) < 0))
    rows = [
        (
            "Most power",
            "at 0.5 kg/s and 700 rpm",
            f"at {_RATED_FLOWS[best]} kg/s and {_SPEEDS[fastest]} rpm",
        ),
        (
            "Torque at 0.15 kg/s",
            "falls with speed",
            "falls with speed" if falling else "does not always fall",
        ),
        ("At 0.05 kg/s, power peaks", "by 450 rpm", f"at {_SPEEDS[power[0].argmax()]} rpm"),
        ("… and at 550 rpm is", "under 2000 W", f"{starved[550]:.0f} W"),
        ("… and at 650 rpm is", "negative", f"{starved[650]:.0f} W"),
    ]
    return f"""His map over speed and rated flow (§4.4), with the same laws and friction:

{table(("", "thesis", "here"), rows)}

The shape agrees, but the starved machine keeps its power to a higher speed than he reads from his
contours.

{page.plot("thesis-map", "Shaft power and torque against speed, for five rated flows", drawn)}"""
