"""Viscosity and thermal conductivity, as smooth and positive functions."""

from abc import ABC, abstractmethod

from vanecycle.components.fluids.fluid import Expr
from vanecycle.solvers.errors import InputError


class Transport(ABC):
    """Of the vapour, gas or supercritical fluid. A wet state has its saturated vapour's values."""

    @abstractmethod
    def viscosity(self, density: Expr, temperature: Expr) -> Expr: ...

    @abstractmethod
    def conductivity(self, density: Expr, temperature: Expr) -> Expr: ...

    @abstractmethod
    def liquid_viscosity(self, temperature: Expr) -> Expr:
        """Of the saturated liquid."""

    @abstractmethod
    def liquid_conductivity(self, temperature: Expr) -> Expr:
        """Of the saturated liquid."""

    def caveats(self) -> list[str]:
        """What a user should know before trusting the values at any state."""
        return []

    def warnings(self, density: float, temperature: float) -> list[str]:
        """What a user should know before trusting the values at this state."""
        return []


class ConstantTransport(Transport):
    """The same values in every state. They may be symbols."""

    def __init__(self, viscosity: Expr, conductivity: Expr) -> None:
        self._viscosity, self._conductivity = viscosity, conductivity

    def viscosity(self, density: Expr, temperature: Expr) -> Expr:
        return self._viscosity

    def conductivity(self, density: Expr, temperature: Expr) -> Expr:
        return self._conductivity

    def liquid_viscosity(self, temperature: Expr) -> Expr:
        return self._viscosity

    def liquid_conductivity(self, temperature: Expr) -> Expr:
        return self._conductivity


def no_transport(name: str) -> InputError:
    return InputError(
        f"There is no model of the viscosity or conductivity of {name}. Give your gas's values in "
        "the case, as [transport] viscosity (in Pa*s) and conductivity (in W/(m*K))."
    )
