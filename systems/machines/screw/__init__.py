"""The twin-screw expander."""

from vanecycle.systems.machines.screw.description import ScrewMachine

__all__ = ["ScrewMachine"]
