"""Which of a result's many outputs come first."""

from collections.abc import Collection, Iterable, Sequence

_OF_A_MACHINE = (
    "shaft_power",
    "isentropic_efficiency",
    "mass_flow",
    "shaft_torque",
    "filling_factor",
    "exhaust_temperature",
)
_OF_A_CYCLE = (
    "net_power",
    "thermal_efficiency",
    "heating_cop",
    "cooling_cop",
    "mission_hours",
    "lithium_per_hour",
    "heat_input",
    "isentropic_efficiency",
    "mass_flow",
)
_OF_A_PLANT = "heat_rejected", "exergy_supplied", "exergy_destruction"
_NEXT = (
    "electric_power",
    "heat_rejected",
    "pump_power",
    "volumetric_efficiency",
    "indicated_power",
    "friction_power",
    "safety_factor",
    "vane_life",
)
_MOST = 6


def headlines(outputs: Collection[str], own: Sequence[str] = ()) -> list[str]:
    """The outputs that matter most or, if a model has none of the usual ones, its first few.

    The first few of the user's `own` follow them.
    """
    names: tuple[str, ...] = _OF_A_CYCLE if "net_power" in outputs else _OF_A_MACHINE
    if "net_power" in outputs and "mass_flow" not in outputs:  # a plant has no one flow
        names += _OF_A_PLANT
    usual = ([name for name in names if name in outputs] or list(outputs))[:_MOST]
    return usual + [name for name in own if name in outputs and name not in usual][:_MOST]


def in_order_of_interest(names: Iterable[str]) -> list[str]:
    """The outputs of one machine or one cycle, with the headlines and their like first."""
    usual = (*_OF_A_CYCLE[:-2], *_OF_A_MACHINE, *_NEXT)
    places = {word: place for place, word in enumerate(usual)}
    return sorted(names, key=lambda name: places.get(name.rpartition(".")[2], len(places)))


def to_draw(outputs: Collection[str], own: Sequence[str] = ()) -> list[str]:
    """The outputs to plot: all of a few, or the headlines of many."""
    if len(outputs) <= _MOST:
        return list(outputs)
    return headlines(outputs, own)
