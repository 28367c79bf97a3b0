"""Solve, differentiate and optimise positive-displacement expanders and their cycles.

case = vanecycle.load("vane-air-1500")
result = case.set({"shaft.speed": "1800 rpm"}).solve()
result.outputs["indicated_power"]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vanecycle.api import Case as Case
    from vanecycle.api import load as load
    from vanecycle.api import size as size
    from vanecycle.cases.result import Result as Result
    from vanecycle.cases.saved import read_result as read_result
    from vanecycle.solvers.errors import InputError as InputError
    from vanecycle.solvers.errors import ModelError as ModelError
    from vanecycle.solvers.errors import SolveError as SolveError
    from vanecycle.solvers.errors import VanecycleError as VanecycleError

# Each public name and its module, which is imported on first use so that `--help` is instant.
_HOMES = {
    "load": "api",
    "Case": "api",
    "Result": "cases.result",
    "read_result": "cases.saved",
    "size": "api",
    "VanecycleError": "solvers.errors",
    "InputError": "solvers.errors",
    "ModelError": "solvers.errors",
    "SolveError": "solvers.errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in ("modelling", "report"):
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
