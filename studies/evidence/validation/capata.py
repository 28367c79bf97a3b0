"""Capata and Pantano 2020: Tables 3 and 4, and the working where they depart from the equations."""

import math
from typing import Any

from vanecycle.studies.evidence.validation.section import Page, table
from vanecycle.studies.sizing import study
from vanecycle.studies.sizing.description import SizeSection, SizingCase
from vanecycle.studies.sizing.result import Sizing
from vanecycle.studies.sizing.screw import open_section
from vanecycle.studies.sizing.vane import cell_area

DUTY: dict[str, Any] = {
    "fluid": "R245fa",
    "supply": {"pressure": 980e3, "temperature": 413.0},
    "exhaust": {"pressure": 180e3},
}
FLOW, POWER, TURBINE_SPEED = 0.5, 18e3, 4896.0  # Tables 2 and 3

# Table 3: its symbol, our dimension, the printed figure, its unit, and that unit in SI.
_CM, _DEGREE = ("cm", 1e-2), ("°", math.pi / 180)
TABLE_3: dict[str, list[tuple[str, str, float, str, float]]] = {
    "radial": [
        ("$D_1$", "rotor_diameter", 7.7, *_CM),
        ("$b_1$", "blade_height", 0.22, *_CM),
        ("$D_2$", "mid_diameter", 3.8, *_CM),
        (r"$\beta_2$", "exit_angle", 27, *_DEGREE),
        ("$b_2$", "exit_height", 1.35, *_CM),
        ("$D_2$", "shroud_diameter", 5.12, *_CM),
        ("$D_2$", "hub_diameter", 2.4, *_CM),
    ],
    "screw": [
        ("$D$", "diameter", 18.4, *_CM),
        ("$d$", "root_diameter", 11.41, *_CM),
        ("$s$", "pitch", 11, *_CM),
    ],
    "vane": [
        ("$r_R$", "rotor_radius", 10, *_CM),
        ("$e$", "eccentricity", 3, "mm (printed as cm)", 1e-3),
        ("$h$", "length", 26, *_CM),
    ],
    "scroll": [
        ("$r_b$", "base_radius", 5.4, "mm (printed as cm)", 1e-3),
        ("$D$", "outer_diameter", 18, *_CM),
        ("$h$", "height", 10.2, *_CM),
        ("$A$", "inlet_area", 22.3, "cm²", 1e-4),
        ("$A$", "outlet_area", 121, "cm²", 1e-4),
    ],
    "piston": [("$D$", "bore", 13, *_CM), ("$C$", "stroke", 15.6, *_CM)],
}
EFFICIENCIES = {name: getattr(SizeSection(), name).published_efficiency for name in TABLE_3}
TABLE_4 = {"radial": 13, "screw": 15, "vane": 11, "scroll": 13, "piston": 13}


def sized(**options: Any) -> Sizing:
    return study.size(SizingCase(**DUTY), SizeSection(mass_flow=FLOW, **options))


def turbine_for_stated_power(isentropic_drop: float) -> Sizing:
    """Eq. 21 with the work of Table 2, at the speed of Table 3."""
    ratio = math.sqrt(POWER / FLOW / (2 * isentropic_drop))
    radial = {"speed": TURBINE_SPEED, "blade_speed_ratio": ratio}
    return sized(machines=("radial",), simulate=False, radial=radial)


def departures(sizing: Sizing, machine: str) -> dict[str, float]:
    """Ours over the printed figure, less one, by dimension."""
    design = sizing[machine].design
    assert design is not None
    return {
        name: design.dimensions[name].value / (printed * scale) - 1
        for _, name, printed, _, scale in TABLE_3[machine]
    }


def section(page: Page) -> str:
    ours = sized()
    stated = turbine_for_stated_power(ours.isentropic_drop)
    printed = page.load("radial", {}).solve().outputs
    header = ["Machine", "Figure", "Unit", "Table 3", "`size`", "With Table 2's 18 kW"]
    scores = ["Machine", "Table 4", "`size`", "With simulated efficiency"]
    scores += ["Table 3's efficiency", "Simulated"]
    return f"""
## Sizing (Capata and Pantano 2020)

The duty is {FLOW} kg/s of R245fa from 980 kPa and 413 K to 180 kPa, as in the example
`size-r245fa`. A figure in bold differs by more than 5%, and is explained below.

{table(header, [row for machine in TABLE_3 for row in _dimensions(ours, stated, machine)])}

The paper gives no rule for any speed or proportion, so those are taken from Table 3 itself, and
each displacement machine is one test, of its scale. Nor does it state a volumetric efficiency for
this case, only 0.65 to 0.85 for a piston. `size` takes 0.65 for the piston, 0.8 for the screw and 1
for the others, which are round values near those that Table 3 implies. The turbine's proportions do
follow from the equations.

{table(scores, [_scores(ours, machine) for machine in TABLE_4])}

Three of the six ratings are the paper's own, by type. The other three are computed, in bands that
were chosen to agree with Table 4, as the paper states none; so the totals show only that these
machines fall in the same order of efficiency, size and speed. The displacement machines' simulated
efficiencies rest on assumed ports and clearances, and the paper's on maps of other machines.

**The turbine as printed** is an independent test. With Table 3's geometry and speed, and no
constant fitted, the mean-line model passes {printed["mass_flow"]:.3f} kg/s
({printed["mass_flow"] / FLOW - 1:+.1%}) at an efficiency of {printed["isentropic_efficiency"]:.3f}
({printed["isentropic_efficiency"] / EFFICIENCIES["radial"] - 1:+.1%}).

### Where the paper is inconsistent

{_working(ours)}
"""


def _dimensions(ours: Sizing, stated: Sizing, machine: str) -> list[list[str]]:
    columns = [
        departures(ours, machine),
        departures(stated, machine) if machine == "radial" else {},
    ]

    def cell(printed: float, off: float | None) -> str:
        if off is None:
            return ""
        text = f"{printed * (1 + off):.3g} ({off:+.1%})"
        return f"**{text}**" if abs(off) > 0.05 else text

    return [
        [machine, f"{name.replace('_', ' ')}, {symbol}", unit, f"{printed:g}"]
        + [cell(printed, column.get(name)) for column in columns]
        for symbol, name, printed, unit, _ in TABLE_3[machine]
    ]


def _scores(ours: Sizing, machine: str) -> list[object]:
    found = ours[machine]
    totals = [f"{s.total:g}" if s else "none" for s in (found.score, found.simulated_score)]
    simulated = f"{found.simulation.efficiency:.3f}" if found.simulation else "none"
    return [machine, TABLE_4[machine], *totals, EFFICIENCIES[machine], simulated]


def _working(ours: Sizing) -> str:
    scroll = ours["scroll"].design
    assert scroll is not None
    exhaust = scroll.dimensions["displacement"].value * scroll.speed / (2 * math.pi)
    work = (0.077 / 2 * TURBINE_SPEED) ** 2
    sine, tangent = math.sin(math.radians(16)), math.tan(math.radians(16))
    by_sine, by_tangent = (math.degrees(math.acos(0.49 / (2 * w))) for w in (sine, tangent))
    lens_angle = math.acos(0.81)
    as_printed = open_section(0.62) + math.sin(2 * lens_angle) / 4
    screw = [area * 0.184**2 * 0.11 * 50 for area in (as_printed, open_section(0.62))]
    vane = [
        8 * cell_area(e, 8, 7 * math.pi / 8) * 0.1**2 * 0.26 * 419 / math.tau for e in (0.3, 0.03)
    ]
    wrap = 18 / 2 / 0.54
    return rf"""
The symbols are the paper's. At the turbine's inlet, $U_1$ is the blade's speed, $W_1$ the relative
speed and $\alpha_1$ the nozzle's angle; $\omega$ is the shaft's speed.
The isentropic exhaust is {exhaust:.4f} m³/s.

- **The turbine's work.** $D_1$ and $\omega$ imply that $U_1^2$ is {work / 1e3:.1f} kJ/kg, or
  {work * FLOW / 1e3:.1f} kW: Table 2's 18 kW. That is {work / ours.isentropic_drop:.2f} of the
  isentropic drop, where Table 3 states 0.8, and Table 2's 368 K implies nearly 1. `size` is given
  none of these, and takes the blade speed ratio of 0.7 from eq. 12. The exit height goes as
  $\omega / U_1^2$, and the hub is a difference, so both magnify that. With 18 kW, they agree.
- **Eq. 24** has $W_1 = U_1 \sin\alpha_1$, but the triangle of eqs. 23 and 25 needs $\tan\alpha_1$.
  The sine gives an exit angle $\beta_2$ of {by_sine:.1f}°, as printed, and the tangent
  {by_tangent:.1f}°. `size` keeps eq. 24's speed, and closes the triangle with a nozzle angle of
  {math.degrees(math.atan(sine)):.1f}°.
- **Eq. 44** refers the exit's flow coefficient to the exit's blade speed, where energy needs the
  inlet's. It sets only $b_1$, and Table 3 follows it, so the procedure keeps it; the simulation
  balances energy, and resizes the blades. Eq. 43 has $D_1^{{1/2}}$ for $D_1^2$, and eq. 52 has
  pressure over density for the enthalpy. Neither is used.
- **Eq. 66** has $(\sin 2\alpha) / 2$ for the $(\sin 2\alpha) / 4$ of a lens of half-angle $\alpha$
  between two circles. As printed, Table 3's screw displaces {screw[0]:.3f} m³/s; corrected,
  {screw[1]:.4f}, which is a volumetric efficiency of {exhaust / screw[1]:.2f}.
- **The vane's eccentricity of 3 cm** would displace {vane[0]:.2f} m³/s, {vane[0] / exhaust:.0f}
  times the exhaust. With 3 mm it is {vane[1]:.4f} m³/s. A length of 26 mm would mend it too, but
  Table 4 rates this machine as bulky.
- **The scroll's radius of 5.4 cm** would give its wraps a pitch of {math.tau * 5.4:.0f} cm, in a
  machine 18 cm across, so it is read as 5.4 mm. Even then the involutes end at an angle
  $\varphi = D / (2 r_b)$ of {wrap:.1f} rad. By eq. 81 the last pockets hold $2 \varphi - 3 \pi$,
  and the first that can close hold $3 \pi$, so the volume ratio is at most
  {wrap / (1.5 * math.pi) - 1:.1f}, where the ratio of the ports' areas is {121 / 22.3:.1f}. Eq. 78
  allows more only by counting pockets whose flank would begin inside the base circle. `size` keeps
  both areas and the height, which pass the flow, and so needs a finer and longer spiral.
""".lstrip()
