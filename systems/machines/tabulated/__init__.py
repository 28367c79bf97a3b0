"""Any displacement machine, from its tables of volume and port area."""

from vanecycle.systems.machines.tabulated.description import TabulatedMachine

__all__ = ["TabulatedMachine"]
