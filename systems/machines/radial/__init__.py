"""The radial inflow turbine."""

from vanecycle.systems.machines.radial.description import RadialMachine

__all__ = ["RadialMachine"]
