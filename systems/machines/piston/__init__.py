"""The piston expander."""

from vanecycle.systems.machines.piston.description import PistonMachine

__all__ = ["PistonMachine"]
