"""The rotating spool expander."""

from vanecycle.systems.machines.spool.description import SpoolMachine

__all__ = ["SpoolMachine"]
