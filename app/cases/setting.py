"""Values from Python, made ready to stand in a document's tables."""

import math
import numbers
import os
from collections.abc import Mapping
from typing import Any

from vanecycle.reading import limits
from vanecycle.reading.sections import SI
from vanecycle.reading.toml import paths
from vanecycle.solvers.errors import InputError


def keep_name(tree: dict[str, Any], path: str, value: Any) -> None:
    """Before a figure of a named material is set, put a table with that name in its place."""
    table = path.rpartition(".")[0]
    is_material = paths.folded(table).split(".")[-2:-1] == ["materials"]
    if is_material and value is not None and isinstance(name := paths.lookup(tree, table), str):
        paths.assign(tree, table, {"name": name})


def from_python(value: Any, depth: int = 0) -> Any:
    """The value as plain text, lists and tables, with each number marked as being in SI."""
    if depth > limits.NESTING:
        raise InputError(f"A value is nested deeper than the limit of {limits.NESTING} levels.")
    if hasattr(value, "magnitude") and hasattr(value, "units"):  # a quantity of pint's
        return f"{float(value.magnitude)!r} {value.units:~C}"
    if hasattr(value, "tolist"):  # NumPy's
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): from_python(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [from_python(item, depth + 1) for item in value]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return SI(math.inf if isinstance(value, int) and abs(value) > 1e308 else value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value
