"""The rotary vane expander."""

from vanecycle.systems.machines.vane.description import VaneMachine

__all__ = ["VaneMachine"]
