"""The modelling language: components state equations, connectors join them, `Model` solves them."""

from vanecycle.components.language.component import (
    Assumption,
    Component,
    Equations,
    Limit,
    Notice,
    Output,
    ring,
)
from vanecycle.components.language.connectors import (
    Connector,
    Coupling,
    Flange,
    FluidPort,
    HeatPort,
    Slide,
    connect,
)
from vanecycle.components.language.model import Model
from vanecycle.components.language.operators import (
    der,
    least,
    mean,
    reversing,
    rotation,
    smoothing,
    step,
    time,
    turns,
    wrap,
)
from vanecycle.components.language.symbols import Expr, Parameter, Shortcut, Variable, parameter

__all__ = [
    "Assumption",
    "Component",
    "Connector",
    "Coupling",
    "Equations",
    "Expr",
    "Flange",
    "FluidPort",
    "HeatPort",
    "Limit",
    "Model",
    "Notice",
    "Output",
    "Parameter",
    "Shortcut",
    "Slide",
    "Variable",
    "connect",
    "der",
    "least",
    "mean",
    "parameter",
    "reversing",
    "ring",
    "rotation",
    "smoothing",
    "step",
    "time",
    "turns",
    "wrap",
]
