"""The few figures of a solved case that an engineer reads first, chosen by their names."""

from collections.abc import Iterable, Mapping, Sequence

from vanecycle.presenting import groups, terminal
from vanecycle.presenting.blocks import Panel, TableBlock
from vanecycle.presenting.headlines import in_order_of_interest
from vanecycle.presenting.scales import Scales

_MOST_ROWS, _MOST_PANELS = 8, 4
# Of the parts of a Rankine cycle, by the last word of their names.
_OF_PARTS = "pressure", "superheat", "subcooling", "pinch", "duty", "conductance"
_OF_A_PART = "mass_flow", "inlet_pressure", "inlet_temperature", "outlet_temperature"
_PART_TITLES = "flow", "p in", "T in", "T out", "power, duty"


def panels(outputs: Mapping[str, float], scales: Scales) -> list[Panel]:
    """The whole and what the user asked for, then each machine, and where its power is lost."""
    grouped = groups.of_outputs(outputs, scales.own, scales.freed)

    def panel(title: str, names: Iterable[str], part: str = "") -> Panel:
        digits = {name: terminal.number(scales.value(name, outputs[name]), 4) for name in names}
        return Panel(
            title, [(n.removeprefix(f"{part}."), digits[n], scales.unit(n)) for n in digits]
        )

    def not_zero(title: str) -> list[str]:
        return [name for name in grouped.get(title, ()) if not scales.is_noise(name, outputs[name])]

    def leading(title: str, part: str = "") -> Panel:
        return panel(title, in_order_of_interest(grouped.get(title, ()))[:_MOST_ROWS], part)

    def losses(title: str, heading: str, part: str = "") -> Panel:
        names = [name for name in not_zero(title) if name.endswith("_loss")]
        return panel(heading, sorted(names, key=lambda n: -abs(outputs[n]))[:_MOST_ROWS], part)

    if grouped.keys().isdisjoint((groups.CYCLE, groups.MACHINE)):  # the user's own components
        asked = [title for title in (groups.OWN, groups.FREED) if title in grouped]
        return [panel(title, grouped[title], title) for title in dict.fromkeys([*asked, *grouped])]
    found = [leading(groups.CYCLE) if groups.CYCLE in grouped else leading(groups.MACHINE)]
    found += [panel(title, grouped.get(title, ())) for title in (groups.FREED, groups.OWN)]
    found += [leading(groups.MACHINE)] if groups.CYCLE in grouped else []
    found.append(losses(groups.LOSSES, "Largest losses"))
    machines = [part for part in grouped if f"{part}.indicated_power" in outputs]
    found += [leading(part, part) for part in machines]
    found += [losses(f"{part}: losses", f"{part}: largest losses", part) for part in machines]
    if not _parts(outputs):
        dotted = [name for name in outputs if "." in name and name not in scales.freed]
        states = [name for word in _OF_PARTS for name in dotted if name.endswith(f".{word}")]
        found.append(panel("Parts", states[:_MOST_ROWS]))
        for title in (groups.STRENGTH, groups.HEAT):
            found.append(panel(title, in_order_of_interest(not_zero(title))[:_MOST_ROWS]))
    return [each for each in found if each.rows][:_MOST_PANELS]


def parts(outputs: Mapping[str, float], given: Mapping[str, float], scales: Scales) -> TableBlock:
    """A row for each part of a plant, from what was found of it and what was `given`."""
    known = {**given, **outputs}
    # A column has one unit, so its values go by the name of its kind and not by their keys.
    symbols = dict(zip((*_OF_A_PART, "power"), ("kg/s", "Pa", "K", "K", "W"), strict=True))
    common = Scales(symbols, scales.system, plain=True, noise=scales.noise)
    rows = []
    for part in _parts(outputs):
        values = [known.get(f"{part}.{word}") for word in _OF_A_PART]
        names = (
            f"{at}.{word}" for at in (part, part.partition(".")[0]) for word in ("power", "duty")
        )
        values.append(next((known[name] for name in names if name in known), None))
        rows.append((part, *map(common.cell, symbols, values)))
    return TableBlock("Parts", ("part", *map(common.label, symbols, _PART_TITLES)), rows)


def _parts(outputs: Iterable[str]) -> Sequence[str]:
    """Those that a fluid passes. A Rankine cycle has none, as it names its outputs itself."""
    ends = ".inlet_pressure", ".inlet_temperature"
    return list(dict.fromkeys(name.rpartition(".")[0] for name in outputs if name.endswith(ends)))
