"""What it takes to write components and laws of your own, and to solve and differentiate them."""

from vanecycle.components.fluids import IdealGas
from vanecycle.components.fluids import named as fluid
from vanecycle.components.gas_path.flow import (
    Gap,
    LaminarLaw,
    LinearLaw,
    Passage,
    Port,
    Restriction,
    drop,
    ideal_nozzle,
)
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.gas_path.volumes import Chamber, Reservoir, Sink, Vessel
from vanecycle.components.gas_path.windows import overlap, within
from vanecycle.components.language import (
    Component,
    Connector,
    Coupling,
    Flange,
    FluidPort,
    HeatPort,
    Limit,
    Model,
    Output,
    Parameter,
    Slide,
    Variable,
    connect,
    der,
    least,
    mean,
    ring,
    step,
    time,
    turns,
    wrap,
)
from vanecycle.components.mechanics.shaft import Dynamometer, Shaft
from vanecycle.components.plant.balance import Ambient
from vanecycle.components.plant.combustor import Combustor
from vanecycle.components.plant.ends import Drain, Source
from vanecycle.components.plant.fittings import Mixer, Separator, Valve
from vanecycle.components.plant.heat import Cooler, Exchanger, Heater, Pipe
from vanecycle.components.plant.heat_passage import Receiver
from vanecycle.components.plant.shafts import Driveline, Flywheel, Generator, Load
from vanecycle.components.plant.turbomachines import Compressor, Expander, Pump
from vanecycle.components.state import State
from vanecycle.systems.plant.expanders import (
    PistonExpander,
    RadialTurbine,
    ScrewExpander,
    ScrollExpander,
    SpoolExpander,
    TabulatedExpander,
    VaneExpander,
)

__all__ = [
    "Ambient",
    "Chamber",
    "Combustor",
    "Component",
    "Compressor",
    "Connector",
    "Cooler",
    "Coupling",
    "Drain",
    "Driveline",
    "Dynamometer",
    "Exchanger",
    "Expander",
    "Flange",
    "FluidPort",
    "Flywheel",
    "Gap",
    "Generator",
    "HeatPort",
    "Heater",
    "IdealGas",
    "LaminarLaw",
    "Limit",
    "LinearLaw",
    "Load",
    "Mixer",
    "Model",
    "Output",
    "Parameter",
    "Passage",
    "Pipe",
    "PistonExpander",
    "Port",
    "Pump",
    "RadialTurbine",
    "Receiver",
    "Reservoir",
    "Restriction",
    "ScrewExpander",
    "ScrollExpander",
    "Separator",
    "Shaft",
    "Sink",
    "Slide",
    "Source",
    "SpoolExpander",
    "State",
    "TabulatedExpander",
    "Valve",
    "VaneExpander",
    "Variable",
    "Vessel",
    "connect",
    "der",
    "drop",
    "fluid",
    "ideal_nozzle",
    "least",
    "mean",
    "overlap",
    "real_nozzle",
    "ring",
    "step",
    "time",
    "turns",
    "within",
    "wrap",
]
