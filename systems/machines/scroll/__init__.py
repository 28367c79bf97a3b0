"""The scroll expander."""

from vanecycle.systems.machines.scroll.description import ScrollMachine

__all__ = ["ScrollMachine"]
