"""The piston, scroll, screw, spool and tabulated machines against what is known of them."""

import math
from typing import Any

import numpy as np

from vanecycle.studies.evidence.validation.section import Page, table
from vanecycle.systems.problem import Problem

# kg/s and W, from PDSim 2.15 at tight tolerance
REFERENCES = {"piston-nitrogen": (0.00891955, 1317.193), "piston-r245fa": (0.0318679, 951.649)}
NO_LOSSES = {"physics.leakage": False, "physics.friction": False, "physics.heat_transfer": False}
TABULATED_PISTON = NO_LOSSES | {
    "physics.port_flow": "ideal-nozzle",
    "machine.inlet.discharge_coefficient": 1.0,
    "machine.outlet.discharge_coefficient": 1.0,
}
SHAPE_KEYS = {
    "piston": ["machine.inlet.end", "machine.rod_length", "machine.clearances.rings"],
    "scroll": ["machine.volume_ratio", "machine.thickness", "machine.clearances.flank"],
    "screw": ["machine.volume_ratio", "machine.wrap_angle", "machine.clearances.tip"],
    "spool": ["machine.valve.end", "machine.eccentricity", "machine.clearances.valve"],
    "tabulated": ["machine.inlet.shift", "machine.outlet.shift", "machine.volume_scale"],
}
_SUPPLY, _EXHAUST, _EXPONENT = 8e5, 1e5, 1.4
_ANGLES = sorted({*range(0, 361, 5), 0.1, 69.9, 180.1, 359.9})
_TEXTBOOK: dict[str, dict[str, Any]] = {
    "piston": {
        "machine.inlet": {"start": "0 deg", "end": "70 deg", "area": "250 mm^2"},
        "machine.outlet": {"start": "180 deg", "end": "360 deg", "area": "600 mm^2"},
        **{f"machine.{port}.profile": "trapezoid" for port in ("inlet", "outlet")},
        **{f"machine.{port}.ramp": "0.1 deg" for port in ("inlet", "outlet")},
    },
    "scroll": {"machine.clearances": None, "machine.dead_volume": "0.1 cm^3"},
    "screw": {"machine.clearances": None, "machine.dead_volume": "0.5 cm^3"},
    "spool": {
        "machine.valve": {"start": "5 deg", "end": "150 deg", "stroke": "0.2 deg"},
        "machine.valve.cam_radius": "100 m",  # no real cam could move a valve so abruptly
        "machine.inlet": {"start": "0 deg", "end": "5 deg"},
        "machine.outlet.end": "360 deg",
        "machine.dead_volume": "2 cm^3",
    },
    "tabulated": {
        "machine.table": {
            "angle [deg]": _ANGLES,
            "volume [cm^3]": [55 - 50 * math.cos(math.radians(angle)) for angle in _ANGLES],
            "inlet_area [mm^2]": [100 * (0 < angle < 70) for angle in _ANGLES],
            "outlet_area [mm^2]": [200 * (180 < angle < 360) for angle in _ANGLES],
        }
    },
}


def textbook(page: Page, name: str, rpm: float) -> tuple[Problem, float]:
    """The example with no losses and abrupt ports, on an ideal gas, and the ideal cycle's power."""
    gas = {
        "fluid": {"cp": "1400 J/(kg*K)", "cv": "1000 J/(kg*K)"},
        "supply.pressure": _SUPPLY,
        "supply.temperature": 400.0,
        "exhaust.pressure": _EXHAUST,
        "shaft.speed": f"{rpm} rpm",
    }
    problem = page.load(name, NO_LOSSES | gas | _TEXTBOOK[name])
    fills, dead, intake, displaced = _volumes(name, dict(problem.system)["machine"])
    first, last = dead + intake, dead + displaced
    expansion = _SUPPLY * first * (1 - (first / last) ** (_EXPONENT - 1)) / (_EXPONENT - 1)
    return problem, (_SUPPLY * intake + expansion - _EXHAUST * displaced) * fills * rpm / 60


def _volumes(name: str, machine: Any) -> tuple[int, float, float, float]:
    """Fills in a turn, the dead volume, and what is swept up to the cut-off and to the release."""
    shape, dead = machine.geometry, machine.dead_volume
    match name:
        case "piston":
            intake = shape.volume(machine.inlet.end) - dead
            return machine.cylinders, dead, intake, machine.displacement
        case "scroll":
            return 1, dead, shape.intake, shape.intake * machine.volume_ratio
        case "screw":
            largest = float(shape.largest)
            return machine.male_lobes, dead, largest / machine.volume_ratio, largest
        case "spool":
            return 2, dead, shape.volume(machine.valve.end), shape.largest
    return 1, 5e-6, 50e-6 * (1 - math.cos(math.radians(70))), 100e-6


def gradient_error(problem: Problem, keys: list[str]) -> float:
    """The worst error in a gradient of flow or power, against differences of a finer solution."""
    outputs, coarse = ["mass_flow", "shaft_power"], problem.solve()
    exact = coarse.jacobian(outputs, keys)
    fine = Problem(problem.system, tolerance=1e-7)
    start = fine.solve(coarse)
    errors = []
    for key, column in zip(keys, exact.T, strict=True):
        value = problem.parameters[key]
        step = 2e-3 * (value or 1.0)
        above, below = (fine.set({key: value + sign * step}).solve(start) for sign in (1, -1))
        slopes = [(above.outputs[name] - below.outputs[name]) / (2 * step) for name in outputs]
        errors.append(np.abs(column / slopes - 1).max())
    return max(errors)


def section(page: Page) -> str:
    return f"""
## Piston, scroll, screw, spool and tabulated machines

Of these, only [bought scrolls and a screw](#bought-scrolls-and-a-screw) have been compared with
measurements.

### Against another code

The references are from PDSim 2.15. `tabulated` has the nitrogen piston's curves, every 10°.

{table(["Case", "Mass flow, kg/s", "Error", "Indicated power, W", "Error"], _references(page))}

### Against the ideal cycle

Each example with no leaks, friction or heat, on an ideal gas of k = 1.4, from 800 to 100 kPa.
Valves open and close at once. A slower shaft acts as wider ports do, so the indicated power, shown
over that of the closed-form cycle, must tend to 1.

{table(["Machine", "1000 rpm", "100 rpm", "10 rpm"], [_limit(page, name) for name in SHAPE_KEYS])}

### Balances and gradients

Each example with all its losses. The gradients of mass flow and shaft power, at the default
tolerance, are held against central differences at a tolerance of 1e-7.

{table(["Machine", "Worse imbalance", "By", "Worst gradient error"], _closure(page))}
"""


def _references(page: Page) -> list[list[str]]:
    cases: list[tuple] = [(name, {}, values) for name, values in REFERENCES.items()]
    cases.append(("tabulated", TABULATED_PISTON, REFERENCES["piston-nitrogen"]))
    rows = []
    for name, changes, expected in cases:
        outputs = page.load(name, changes).solve().outputs
        rows.append([f"`{name}`"])
        for output, value in zip(("mass_flow", "indicated_power"), expected, strict=True):
            rows[-1] += [f"{outputs[output]:.6g}", f"{outputs[output] / value - 1:+.0e}"]
    return rows


def _limit(page: Page, name: str) -> list[str]:
    cases = (textbook(page, name, rpm) for rpm in (1000, 100, 10))
    return [
        name,
        *(f"{case.solve().outputs['indicated_power'] / ideal:.4f}" for case, ideal in cases),
    ]


def _closure(page: Page) -> list[list[str]]:
    rows = []
    for name, keys in SHAPE_KEYS.items():
        problem = page.load(name, {})
        outputs = problem.solve().outputs
        imbalance = max(abs(outputs["mass_imbalance"]), abs(outputs["energy_imbalance"]))
        by = ", ".join(f"`{key.removeprefix('machine.')}`" for key in keys)
        rows.append([name, f"{imbalance:.0e}", by, f"{gradient_error(problem, keys):.2%}"])
    return rows
