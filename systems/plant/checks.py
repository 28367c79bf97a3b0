"""What is wrong with a plant's values, as far as can be told before it is solved."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from vanecycle.components.fluids import Fluid, Incompressible
from vanecycle.components.language.collect import members
from vanecycle.components.plant.network import sketched
from vanecycle.solvers.errors import InputError
from vanecycle.systems import models
from vanecycle.systems.description import Section, structure
from vanecycle.systems.plant.ambient import AmbientTable
from vanecycle.systems.plant.fluids import covers
from vanecycle.systems.plant.pump_keys import PumpSize
from vanecycle.systems.problem import System

EXPONENTS = "flow_exponent", "liquid_exponent", "vapour_exponent"
_NEEDS = {
    "rated_flow": ("pressure_drop", *EXPONENTS),
    **dict.fromkeys(EXPONENTS, ("rated_flow",)),
    "void_fraction": ("volume",),
    "sets_subcooling": ("charge",),
    "trapped_air": ("sets_subcooling",),
    "volumetric_efficiency": ("displacement",),
    "turn_down": ("maximum_heat",),
    "charge": ("volume",),
    "exponent": ("rated_speed",),
    "rated_speed": ("torque", "power", "head_curve", "efficiency_curve"),
}
_well_posed: set[Hashable] = set()


def check_wiring(system: System, check_keys: Callable[[], None] = lambda: None) -> None:
    """Refuse an open end, or a condition too many or too few, after `check_keys` has passed.

    Each structure is checked once, and one whose model is on disk has passed.
    """
    if (key := structure(system)) not in _well_posed:
        check_keys()
        if not models.is_stored_for(key):
            sketched(members(system.build()))
        _well_posed.add(key)


def check_needs(name: str, table: Section) -> None:
    """Refuse a key that has no effect without another."""
    if isinstance(table, PumpSize):
        table.check_pump(name)
    given = {key for key, value in table if value is not None and value is not False}
    known = type(table).model_fields
    needs = _NEEDS | ({"volume": ("charge",)} if "charge" in known else {})
    for key in sorted(given & needs.keys()):
        if given.isdisjoint(needs[key]):
            wanted = " or ".join(f"{name}.{other}" for other in needs[key][:2] if other in known)
            raise InputError(f"needs {wanted}. Give that, or leave this out.", f"{name}.{key}")
    if {"torque", "power"} <= given:
        raise InputError(f"cannot be given with {name}.torque. Leave one out.", f"{name}.power")


def check_coefficients(name: str, table: Any, faces_wall: bool) -> None:
    """Refuse a coefficient of heat transfer that no area would use."""
    sides = {f"{name}.{side}": getattr(table, side, None) for side in ("hot", "cold")}
    for path, side in ({name: table} | sides).items() if table.coefficient is None else ():
        for key in ("liquid_coefficient", "vapour_coefficient"):
            if getattr(side, key, None) is not None:
                message = f"needs {name}.coefficient. Give that, or leave this out."
                raise InputError(message, f"{path}.{key}")
    walled = ("wall_temperature", "pinch", "conductance", "area")
    if table.type == "exchanger" or faces_wall or any(getattr(table, key) for key in walled):
        return
    for key in (key for key in ("coefficient", *EXPONENTS) if getattr(table, key) is not None):
        message = f"needs {name}.wall_temperature or {name}.area. Give that, or leave this out."
        raise InputError(message, f"{name}.{key}")


def check_atmosphere(ambient: AmbientTable | None, tables: Mapping[str, Any]) -> None:
    """Refuse tubes with no gas round them, and a gas with no tubes."""
    tubes = [name for name, table in tables.items() if getattr(table, "tube_diameter", None)]
    has_gas = ambient is not None and ambient.fluid is not None
    if tubes and not has_gas:
        message = "needs ambient.fluid. Give that, or leave this out."
        raise InputError(message, f"{tubes[0]}.tube_diameter")
    if ambient is not None and not tubes and (has_gas or ambient.pressure):
        message = "needs a cooler with a tube_diameter. Give that, or leave this out."
        raise InputError(message, "ambient.fluid" if has_gas else "ambient.pressure")


def check_states(name: str, table: Any, fluid: Fluid | Incompressible) -> None:
    """Refuse a temperature that the fluid cannot have, or cannot boil at."""
    given = vars(table)
    for side in ("", "inlet_", "outlet_"):
        if (temperature := given.get(f"{side}temperature")) is None:
            continue
        key = f"{name}.{side}temperature"
        hottest = fluid.maximum_temperature  # a fluid's equation is extrapolated, with a warning
        if not covers(
            fluid, min(temperature, hottest) if isinstance(fluid, Fluid) else temperature
        ):
            raise InputError(
                f"is outside the {fluid.minimum_temperature:.5g} to {hottest:.5g} K that the data "
                f"of {fluid.name} cover. Change it, or take another fluid.",
                key,
            )
    boiling, critical = given.get("saturation_temperature"), _critical(fluid)
    if boiling is not None and critical and not fluid.minimum_temperature <= boiling < critical:
        raise InputError(
            f"is outside the {fluid.minimum_temperature:.5g} to {critical:.5g} K in which "
            f"{fluid.name} boils. Change it, or give {name}.outlet_pressure.",
            f"{name}.saturation_temperature",
        )


def _critical(fluid: Fluid | Incompressible) -> float | None:
    return fluid.critical_temperature if isinstance(fluid, Fluid) else None


def renamed(text: str, name: str) -> str:
    """A message about `[machine]` and `[physics]`, for the machine of this name in a plant."""
    own = r"(?<![\w.])(machine|physics|transport)(?=\.\w|\])"
    return re.sub(own, lambda word: name if word[1] == "machine" else f"{name}.{word[1]}", text)


@contextmanager
def speaking_of(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        key = error.key and renamed(f"{error.key}.x", name).removesuffix(".x")
        raise InputError(renamed(error.message, name), key) from None
