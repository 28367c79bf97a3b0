"""The fluids outside the loop: of the source, the sink and the ambient."""

from vanecycle.components.fluids import Fluid, Incompressible, incompressible, named
from vanecycle.solvers.errors import InputError

ATMOSPHERE = 101325.0  # Pa: theirs, if the case gives none


def stream_fluid(name: str, key: str) -> Fluid | Incompressible:
    try:
        return incompressible(name) or named(name)
    except InputError as error:
        raise InputError(f"cannot be used. {error.message}", key) from None


def ambient_fluid(name: str) -> Fluid:
    fluid = stream_fluid(name, "ambient.fluid")
    if isinstance(fluid, Incompressible):
        raise InputError("is a liquid, and must be a gas. Give it as a [sink].", "ambient.fluid")
    return fluid
