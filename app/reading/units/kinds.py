"""The kinds of quantity, each known by its SI unit: its name, and its usual units."""

import re
from typing import NamedTuple

from vanecycle.systems.description import Unit


class Kind(NamedTuple):
    name: str
    si: str  # the unit that tables show
    us: str  # and with --units us
    other: str  # a second one to suggest


KINDS = {  # by SI unit
    "rad": Kind("an angle", "deg", "deg", "rad"),
    "rad/s": Kind("a speed of rotation", "rpm", "rpm", "rad/s"),
    "m": Kind("a length", "mm", "in", "in"),
    "m^2": Kind("an area", "mm^2", "in^2", "in^2"),
    "m^3": Kind("a volume", "cm^3", "in^3", "L"),
    "kg": Kind("a mass", "kg", "lb", "g"),
    "s": Kind("a time", "s", "s", "h"),
    "Pa": Kind("a pressure", "kPa", "psi", "bar"),
    "K": Kind("a temperature", "K", "degF", "degC"),
    "kg/s": Kind("a mass flow", "kg/s", "lb/min", "kg/h"),
    "W": Kind("a power", "W", "hp", "kW"),
    "N": Kind("a force", "N", "lbf", "lbf"),
    "N*m": Kind("a torque", "N*m", "lbf*ft", "lbf*ft"),
    "N/m": Kind("a spring rate", "N/m", "lbf/in", "N/mm"),
    "m/s": Kind("a velocity", "m/s", "ft/s", "ft/s"),
    "J": Kind("an energy", "J", "Btu", "kJ"),
    "J/kg": Kind("a specific energy", "kJ/kg", "Btu/lb", "J/kg"),
    "m^3/s": Kind("a volume flow", "m^3/s", "ft^3/min", "L/min"),
    "kg/m^3": Kind("a density", "kg/m^3", "lb/ft^3", "g/cm^3"),
    "kg*m^2": Kind("a moment of inertia", "kg*m^2", "lb*ft^2", "g*cm^2"),
    "Pa*s": Kind("a viscosity", "Pa*s", "lb/(ft*s)", "cP"),
    "W/K": Kind("a conductance", "W/K", "Btu/(h*degF)", "kW/K"),
    "J/K": Kind("a heat capacity", "J/K", "Btu/degF", "kJ/K"),
    "W/(m*K)": Kind("a conductivity", "W/(m*K)", "Btu/(h*ft*degF)", "mW/(m*K)"),
    "W/(m^2*K)": Kind("a film coefficient", "W/(m^2*K)", "Btu/(h*ft^2*degF)", "kW/(m^2*K)"),
    "J/(kg*K)": Kind("a specific heat", "J/(kg*K)", "Btu/(lb*degF)", "kJ/(kg*K)"),
}
SI_SYMBOLS = tuple(KINDS)
_DIFFERENCE = re.compile(
    "pinch|difference|superheat|subcool|approach|margin|drop|rise|glide|spread"
)


def kind_in_words(symbol: str) -> str:
    """What a quantity in this SI unit is, such as "a power"."""
    if symbol in KINDS:
        return KINDS[symbol].name
    return f"in {symbol}" if symbol else "a pure number"


def advice(symbol: str) -> str:
    if not symbol:
        return "Write it with no unit, or in %."
    return f"Use a unit such as {' or '.join(usual_units(symbol))}."


def usual_units(symbol: str) -> tuple[str, ...]:
    return (KINDS[symbol].si, KINDS[symbol].other) if symbol in KINDS else (symbol,)


def unit_by_name(name: str, symbol: str) -> Unit:
    """A result has only symbols, so a name must say whether its temperature is a difference."""
    return Unit(symbol, difference=bool(_DIFFERENCE.search(name.rpartition(".")[2])))
