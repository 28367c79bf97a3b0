"""What a boiler or a condenser faces: a stream, a constant temperature or a still atmosphere."""

from typing import TYPE_CHECKING

import casadi as ca

from vanecycle.components.language import (
    Expr,
    Variable,
)
from vanecycle.components.loop.convection import FreeConvection
from vanecycle.components.loop.passes import Pass
from vanecycle.components.loop.pump import GRAVITY
from vanecycle.components.loop.sides import Isothermal, Side
from vanecycle.components.loop.streams import Stream
from vanecycle.systems.cycle.fluids import ATMOSPHERE, ambient_fluid, stream_fluid
from vanecycle.systems.cycle.guess import (
    stream_outlet,
)

if TYPE_CHECKING:
    from vanecycle.systems.cycle.description import Cycle


def external(cycle: "Cycle", name: str, facing: Pass, duty: Expr) -> Side:
    """The "source" or the "sink". A stream's flow is an unknown if the case leaves it out."""
    table = cycle.get(name)
    if table.fluid is None:
        return Isothermal(table.temperature)
    fluid = stream_fluid(table.fluid, f"{name}.fluid")
    pressure = cycle.first(f"{name}.pressure", otherwise=ca.SX(ATMOSPHERE))
    flow = cycle.first(f"{name}.mass_flow", otherwise=Variable("kg/s", nominal=0.01))
    stream = Stream(fluid, flow, pressure, table.temperature, heated=name == "sink")
    if table.mass_flow is None:
        change = ca.fabs(stream_outlet(cycle, name, facing) - table.temperature) + 0.1
        flow.guess = duty / (stream.entering.heat_capacity * change)
    return stream


def atmosphere(cycle: "Cycle", wall: Expr) -> FreeConvection:
    """The ambient's gas, round the condenser's tubes at a `wall` temperature."""
    return FreeConvection(
        ambient_fluid(cycle.get("ambient.fluid")),
        cycle.first("ambient.pressure", otherwise=ca.SX(ATMOSPHERE)),
        cycle.get("ambient.temperature"),
        wall,
        cycle.condenser.tube_diameter,
        cycle.first("ambient.gravity", otherwise=GRAVITY),
    )
