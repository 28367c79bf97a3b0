"""The radial inflow turbine."""

from vanecycle.systems.machines.radial.description import RadialDescription
from vanecycle.systems.machines.radial.turbine import RadialTurbine


class RadialMachine(RadialDescription):
    expander_type = RadialTurbine
