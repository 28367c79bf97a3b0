"""How a case chooses its fluid, and the checks of a state that it supplies."""

from functools import lru_cache
from typing import Annotated, Any

from pydantic import Field

from vanecycle.components.fluids import (
    ConstantTransport,
    CubicFluid,
    Fluid,
    IdealGas,
    Transport,
    incompressible,
    named,
)
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import (
    CONSTANT,
    Conductivity,
    Number,
    Pressure,
    Section,
    SpecificHeat,
    Temperature,
    Unit,
    Viscosity,
    value_of,
)

_ON_THE_LINE = 1e-4  # of the pressure: what a saturation pressure written to five digits can miss


class IdealGasSection(Section):
    cp: SpecificHeat = Field(gt=0, description="Heat capacity at constant pressure")
    cv: SpecificHeat = Field(gt=0, description="Heat capacity at constant volume")


class TransportSection(Section):
    viscosity: Viscosity = Field(
        gt=0, description="Viscosity of the vapour, overriding the fluid's own"
    )
    conductivity: Conductivity = Field(
        gt=0, description="Thermal conductivity of the vapour, overriding the fluid's own"
    )


class CubicFluidSection(Section):
    """Its numbers are structure, as the saturation curves are fitted to them once."""

    name: str = Field("your fluid", max_length=80, description="What messages and reports call it")
    critical_temperature: Annotated[Temperature, CONSTANT] = Field(
        description="Critical temperature"
    )
    critical_pressure: Annotated[Pressure, CONSTANT] = Field(description="Critical pressure")
    acentric_factor: Annotated[Number, CONSTANT] = Field(description="Pitzer's acentric factor")
    molar_mass: Annotated[float, Unit("kg/mol"), CONSTANT] = Field(description="Molar mass")
    heat_capacity: tuple[SpecificHeat, ...] = Field(
        min_length=1, description="The ideal gas's cp: one value, or one at each of `temperatures`"
    )
    temperatures: tuple[Temperature, ...] = Field(
        (), description="The temperatures at which heat_capacity is given"
    )
    melting_temperature: Annotated[Temperature, CONSTANT] | None = Field(
        None, description="The coldest state allowed; otherwise 0.35 of the critical temperature"
    )


WorkingFluid = str | CubicFluidSection
FluidChoice = WorkingFluid | IdealGasSection
FLUID_MEANING = "A fluid's name, the cp and cv of an ideal gas, or the constants of a cubic fluid"


@lru_cache(maxsize=32)
def _cubic(table: CubicFluidSection) -> Fluid:
    count, temperatures = len(table.heat_capacity), table.temperatures
    if len(set(temperatures)) != count and (temperatures or count > 1):
        raise InputError(
            f"needs {count} different values, one for each of heat_capacity.", "fluid.temperatures"
        )
    given: dict[str, Any] = {
        key: value_of(getattr(table, key)) for key in table.model_fields_set - {"temperatures"}
    }
    given["heat_capacity"] = dict(zip(temperatures or [1.0], table.heat_capacity, strict=True))
    try:
        fluid = CubicFluid(**given)
    except InputError as error:
        raise InputError(error.message, f"fluid.{error.key}") from None
    vars(fluid)["remade_by"] = _cubic, (table,)  # see solvers.storing
    return fluid


def make_fluid(choice: FluidChoice) -> Fluid:
    if isinstance(choice, IdealGasSection):
        return IdealGas(choice.cp, choice.cv)
    if isinstance(choice, CubicFluidSection):
        return _cubic(choice)
    try:
        return named(choice)
    except InputError as error:
        if _is_liquid(choice):
            raise InputError(
                "is known only as a liquid, so it can only be a cycle's source or sink. "
                "Name a working fluid, such as R245fa or Water.",
                "fluid",
            ) from None
        raise InputError(f"cannot be used. {error.message}", "fluid") from None


def _is_liquid(name: str) -> bool:
    try:
        return incompressible(name) is not None
    except InputError:  # a solution, though its concentration is amiss
        return True


def check_fluid(choice: FluidChoice) -> None:
    if isinstance(choice, IdealGasSection) and choice.cp <= choice.cv:
        raise InputError(
            f"must be above fluid.cv ({choice.cv:g} J/(kg K)): the gas constant is cp − cv.",
            "fluid.cp",
        )
    make_fluid(choice)


def make_transport(fluid: Fluid, section: TransportSection | None) -> Transport:
    if section is None:
        return fluid.transport()
    return ConstantTransport(section.viscosity, section.conductivity)


def transport_caveats(fluid: Fluid, section: TransportSection | None) -> list[str]:
    """Warnings for a machine that uses the viscosity or the conductivity."""
    return [] if isinstance(fluid, IdealGas) else make_transport(fluid, section).caveats()


def is_vapour(fluid: Fluid, pressure: float, temperature: float) -> bool:
    """Or gas; a state on the saturation line is not."""
    if fluid.critical_temperature is None or temperature >= fluid.critical_temperature:
        return True
    return bool(pressure < fluid.saturation(temperature).pressure * (1 - _ON_THE_LINE))


def is_liquid(fluid: Fluid, pressure: float, temperature: float) -> bool:
    """A state on the saturation line is not."""
    if fluid.critical_temperature is None or temperature >= fluid.critical_temperature:
        return False
    if pressure <= fluid.saturation(temperature).pressure * (1 + _ON_THE_LINE):
        return False
    return not fluid.has_glide or bool(temperature < fluid.bubble_temperature(pressure))


def check_vapour(
    fluid: Fluid,
    pressure: float,
    temperature: float,
    pressure_key: str,
    temperature_key: str,
    quality_key: str,
) -> list[str]:
    """Refuse a state that is not vapour or gas; return a warning for each limit that it passes."""
    if not is_vapour(fluid, pressure, temperature):
        _refuse_liquid(fluid, pressure, temperature, temperature_key, quality_key)
    warnings = []
    beyond = f"where the equation of state of {fluid.name} ends, so properties are extrapolated."
    state = f"{temperature_key} = {temperature:.5g} K"
    if temperature > fluid.maximum_temperature:
        warnings.append(f"{state} is above {fluid.maximum_temperature:g} K, {beyond}")
    if temperature < fluid.minimum_temperature:
        warnings.append(f"{state} is below {fluid.minimum_temperature:g} K, {beyond}")
    state = f"{pressure_key} = {_pressure(pressure)}"
    if pressure > fluid.maximum_pressure:
        warnings.append(f"{state} is above {_pressure(fluid.maximum_pressure)}, {beyond}")
    limit = fluid.maximum_saturation_temperature
    if limit is not None and pressure > fluid.saturation(limit).pressure * (1 + _ON_THE_LINE):
        warnings.append(
            f"{state} boils {fluid.name} above {limit:g} K, where its data end, "
            "so saturation is extrapolated."
        )
    return warnings


def _refuse_liquid(
    fluid: Fluid, pressure: float, temperature: float, key: str, quality_key: str
) -> None:
    where = f"{fluid.name} at {_pressure(pressure)}"
    if fluid.critical_pressure is not None and pressure >= fluid.critical_pressure:
        raise InputError(
            f"is below the critical temperature ({fluid.critical_temperature:.1f} K) of {where}, "
            "so the expander would be fed liquid. Raise it.",
            key,
        )
    if not is_liquid(fluid, pressure, temperature):
        raise InputError(
            f"is on the saturation line of {where}, where pressure and temperature do not tell "
            f"how much is vapour. Give {quality_key} instead.",
            key,
        )
    raise InputError(
        f"is below the boiling point of {where} ({fluid.saturation_temperature(pressure):.1f} K), "
        f"so the expander would be fed liquid. Raise it, or give {quality_key} instead.",
        key,
    )


def _pressure(value: float) -> str:
    return f"{value / 1e6:.4g} MPa" if value >= 1e6 else f"{value / 1e3:.4g} kPa"
