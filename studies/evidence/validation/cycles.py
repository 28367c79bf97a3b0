"""Cycles against TESPy and a calculation by hand, and the Venus lander at two ambients."""

from vanecycle.studies.evidence.validation.section import Page, table

_TESPY = "shaft_power", "pump_power", "heat_input", "thermal_efficiency"
REFERENCES = {
    "orc-simple": dict(zip(_TESPY, (13439.10, 503.182, 143460.24, 0.0901708), strict=True)),
    "orc-recuperated": {
        "heat_input": 111919.38,
        "thermal_efficiency": 0.115582,
        "source.outlet_temperature": 670.873,
        "sink.outlet_temperature": 298.635,
    },
    "steam-simple": dict(zip(_TESPY, (29895.44, 167.761, 132423.08, 0.224490), strict=True))
    | {"exhaust_quality": 0.871218},
    "mercury-ideal": {"thermal_efficiency": 0.2101, "exhaust_quality": 0.856, "mass_flow": 0.03926},
}
_LANDER = {
    "net_power": ("Net power, W", ".0f"),
    "electric_power": ("Electric power, W", ".0f"),
    "load_power": ("To the refrigerator, W", ".0f"),
    "combustor.heat": ("Heat released, W", ".0f"),
    "thermal_efficiency": ("Thermal efficiency", ".1%"),
    "carnot_efficiency": ("Carnot's efficiency", ".1%"),
    "isentropic_efficiency": ("The expander's isentropic efficiency", ".1%"),
    "condenser.saturation_temperature": ("Condensing temperature, K", ".1f"),
    "lithium_per_hour": ("Lithium, kg/h", ".3f"),
    "mission_hours": ("Mission, h", ".1f"),
    "cycle_imbalance": ("Energy unexplained, over heat input", ".0e"),
}


def section(page: Page) -> str:
    rows = []
    for example, references in REFERENCES.items():
        outputs = page.load(example, {}).solve().outputs
        rows += [
            (
                f"`{example}`",
                f"`{name}`",
                value,
                f"{outputs[name]:.8g}",
                f"{outputs[name] / value - 1:+.0e}",
            )
            for name, value in references.items()
        ]
    cool, hot = (page.load("venus", {"ambient.temperature": t}).solve().outputs for t in (740, 800))
    lander = [
        (title, format(cool[name], style), format(hot[name], style))
        for name, (title, style) in _LANDER.items()
    ]
    return f"""
## Cycles

The references are computed, not measured. The organic and steam cycles are from TESPy 0.11.3. The
mercury cycle is worked from the vapour pressure of Huber, Laesecke and Friend (2006) and the VDI
Heat Atlas, which are also the sources of the fluid here. Values are in SI.

{table(("example", "output", "reference", "here", "relative difference"), rows)}

No measurement exists of the lander, `venus`, and its states and sizes are assumed. With the
ambient of the planet's surface, and with that of Warmate (2018):

{table(("", "740 K", "800 K"), lander)}
"""
