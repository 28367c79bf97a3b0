"""The plots and tables of a plant of any layout, a Rankine cycle included."""

import math
from collections.abc import Iterator
from functools import partial

from vanecycle.presenting.blocks import Plot, TableBlock
from vanecycle.presenting.diagrams import circuits, exchangers, exergy
from vanecycle.presenting.diagrams.schematic import drawing
from vanecycle.presenting.flowsheet import (
    Circuit,
    Flowsheet,
    StatePoint,
    flowsheet,
    layout_of,
)
from vanecycle.presenting.scales import Scales, words
from vanecycle.reading.units import UnitSystem
from vanecycle.systems.problem import Outcome

_UNITS = {
    "pressure": "Pa",
    "temperature": "K",
    "enthalpy": "J/kg",
    "entropy": "J/(kg*K)",
    "quality": "",
    "mass_flow": "kg/s",
    "heat": "W",
    "pinch": "K",
}
_DIAGRAMS = {
    "ts": ("Temperature and entropy", ("entropy", "temperature")),
    "ph": ("Pressure and enthalpy", ("enthalpy", "pressure")),
}


def plots(outcome: Outcome, system: UnitSystem, start: Outcome | None = None) -> dict[str, Plot]:
    """Nothing if it is no plant. The circuits of a `start` are drawn behind, for comparison."""
    sheet, layout, scales = flowsheet(outcome), layout_of(outcome), Scales(_UNITS, system)
    if sheet is None or layout is None:
        return {}
    note = "Lines are numbered as in the table of state points; x is the quality of a wet flow."
    draw = partial(drawing.draw, sheet, layout.machines, scales)
    found = {"schematic": Plot("Schematic", draw, note, wide=True)}
    before = flowsheet(start) if start else None
    for circuit in sheet.circuits:
        found.update(_diagrams(circuit, sheet, before, scales))
    profiles = exchangers.profiles(outcome)
    for name in (part for part in sheet.parts if part in profiles and layout.kinds[part] != "pipe"):
        found[f"tq.{name}"] = Plot(words(name), partial(exchangers.draw, profiles[name], scales))
    if balance := exergy.balance(outcome, sheet):
        note = "Orange bars are destroyed in the parts."
        found["exergy"] = Plot("Exergy balance", partial(exergy.draw, balance, scales), note)
    return found


def _diagrams(
    circuit: Circuit, sheet: Flowsheet, before: Flowsheet | None, scales: Scales
) -> Iterator[tuple[str, Plot]]:
    curves, start = circuits.Curves(circuit, sheet.kinds), None
    if before is not None:
        alike = (each for each in before.circuits if set(each.stops) == set(circuit.stops))
        start = next((circuits.Curves(each, before.kinds) for each in alike), None)
    note = "Numbered as in the table of state points."
    if getattr(circuit.fluid, "maximum_saturation_temperature", None):
        note += " The dome ends where the fluid's data do."
    is_level = len({line.state.pressure for line in circuit.lines}) == 1
    for key, (title, names) in _DIAGRAMS.items():
        if key == "ph" and is_level and not curves.has_dome:
            continue  # it would be one level line
        if not sheet.is_main(circuit):
            key, title = f"{key}.{circuit.name}", f"{words(circuit.name)}: {title.lower()}"
        yield key, Plot(title, partial(circuits.draw, curves, start, names, scales), note)


def tables(outcome: Outcome, system: UnitSystem) -> list[TableBlock]:
    """The states of each circuit, and the exergy balance."""
    if (sheet := flowsheet(outcome)) is None:
        return []
    scales, names = Scales(_UNITS, system), (*StatePoint._fields[1:], "mass_flow")
    header, found = ("", *(scales.label(name, words(name)) for name in names)), []
    for circuit in sheet.circuits:
        rows = []
        for line in circuit.numbered:
            values = (
                None if math.isnan(value) else value for value in (*line.state[1:], line.flow)
            )
            rows.append(
                (f"{line.number}. {words(line.state.name)}", *map(scales.cell, names, values))
            )
        title = "State points" if sheet.is_main(circuit) else f"State points: {circuit.name}"
        found.append(TableBlock(title, header, rows))
    balance = exergy.balance(outcome, sheet)
    return [*found, *([exergy.table(balance, scales)] if balance else [])]
