"""What it takes to write components and laws of your own, and to solve and differentiate them."""

from vanecycle.components.fluids import CubicFluid, IdealGas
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
from vanecycle.components.gas_path.leakage import Cavity, Slit, SlitLaw
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.gas_path.volumes import Chamber, Plenum, Reservoir, Sink, Vessel
from vanecycle.components.gas_path.windows import overlap, within
from vanecycle.components.heat import (
    Conduction,
    Convection,
    Duct,
    DuctFilm,
    HeatSource,
    Surroundings,
    Wall,
)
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
    lagged,
    least,
    mean,
    resolved_in_time,
    ring,
    step,
    time,
    turns,
    wrap,
)
from vanecycle.components.mechanics.friction import (
    Friction,
    MixedFriction,
    Sliding,
    SlidingFriction,
)
from vanecycle.components.mechanics.shaft import Dynamometer, Shaft
from vanecycle.components.mechanics.spring import Spring
from vanecycle.components.mechanics.vane import BalancedVane, Blade, Pressures, Track, Vane
from vanecycle.components.plant.balance import Ambient
from vanecycle.components.plant.bay import Bay
from vanecycle.components.plant.combustor import Combustor
from vanecycle.components.plant.ends import Drain, Source
from vanecycle.components.plant.fittings import Mixer, Separator, Valve
from vanecycle.components.plant.heat import Cooler, Exchanger, Heater, Pipe
from vanecycle.components.plant.pumps import Pump
from vanecycle.components.plant.receiver import Receiver
from vanecycle.components.plant.shafts import Driveline, Flywheel, Generator, Load
from vanecycle.components.plant.turbomachines import Compressor, Expander
from vanecycle.components.state import State
from vanecycle.systems.machines.displacement import DisplacementMachine
from vanecycle.systems.machines.expander import Setting
from vanecycle.systems.machines.losses import Losses
from vanecycle.systems.machines.passages import slit
from vanecycle.systems.plant.expanders import (
    LemortExpander,
    PistonExpander,
    RadialTurbine,
    ScrewExpander,
    ScrollExpander,
    SpoolExpander,
    TabulatedExpander,
    VaneExpander,
)
from vanecycle.systems.plant.machine import PlantMachine

__all__ = [
    "Ambient",
    "BalancedVane",
    "Bay",
    "Blade",
    "Cavity",
    "Chamber",
    "Combustor",
    "Component",
    "Compressor",
    "Conduction",
    "Connector",
    "Convection",
    "Cooler",
    "Coupling",
    "DisplacementMachine",
    "CubicFluid",
    "Drain",
    "Driveline",
    "Duct",
    "DuctFilm",
    "Dynamometer",
    "Exchanger",
    "Expander",
    "Flange",
    "FluidPort",
    "Flywheel",
    "Friction",
    "Gap",
    "Generator",
    "HeatPort",
    "HeatSource",
    "Heater",
    "IdealGas",
    "LaminarLaw",
    "LemortExpander",
    "Limit",
    "LinearLaw",
    "Load",
    "Losses",
    "MixedFriction",
    "Mixer",
    "Model",
    "Output",
    "Parameter",
    "Passage",
    "Pipe",
    "PistonExpander",
    "PlantMachine",
    "Plenum",
    "Port",
    "Pressures",
    "Pump",
    "RadialTurbine",
    "Receiver",
    "Reservoir",
    "Restriction",
    "ScrewExpander",
    "ScrollExpander",
    "Separator",
    "Setting",
    "Shaft",
    "Sink",
    "Slide",
    "Sliding",
    "SlidingFriction",
    "Slit",
    "SlitLaw",
    "Source",
    "SpoolExpander",
    "Spring",
    "State",
    "Surroundings",
    "TabulatedExpander",
    "Track",
    "Valve",
    "Vane",
    "VaneExpander",
    "Variable",
    "Vessel",
    "Wall",
    "connect",
    "der",
    "drop",
    "fluid",
    "ideal_nozzle",
    "lagged",
    "least",
    "resolved_in_time",
    "mean",
    "overlap",
    "real_nozzle",
    "ring",
    "slit",
    "step",
    "time",
    "turns",
    "within",
    "wrap",
]
