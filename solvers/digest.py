"""A digest of a model's equations, which is the same in every process that builds them."""

import hashlib
from dataclasses import fields, is_dataclass
from typing import Any

import casadi as ca
import numpy as np

from vanecycle.solvers.dae import Dae


def digest(dae: Dae) -> str:
    """It covers every name, equation, constant and check, but no guess and no parameter's value."""
    expressions: list[ca.SX] = []

    def plain(item: Any) -> Any:
        if isinstance(item, ca.SX):
            expressions.append(item)
            return item.shape
        if is_dataclass(item):
            return [plain(getattr(item, f.name)) for f in fields(item) if f.name != "guess"]
        if isinstance(item, list | tuple):
            return list(map(plain, item))
        if isinstance(item, np.ndarray):
            return item.tolist()
        return sorted(item) if isinstance(item, set) else item

    names, whole = repr(plain(dae)), ca.veccat(*expressions)
    # C source has each constant in full, and not the symbols' names, which hold serial numbers.
    source = ca.CodeGenerator("model")
    source.add(ca.Function("model", [ca.SX(ca.vcat(ca.symvar(whole)))], [whole]))
    return hashlib.sha256((names + source.dump()).encode()).hexdigest()
