"""Pickle a record that holds CasADi expressions, so that they still share their symbols."""

import io
import pickle
from dataclasses import fields
from typing import Any

import casadi as ca


def reduced(record: Any) -> tuple[Any, ...]:
    """What the `__reduce__` of such a dataclass returns."""
    expressions: list[ca.SX] = []

    class Pickler(pickle.Pickler):
        def persistent_id(self, item: object) -> int | None:
            if not isinstance(item, ca.SX):
                return None
            expressions.append(item)
            return len(expressions) - 1

    rest = io.BytesIO()
    Pickler(rest).dump({field.name: getattr(record, field.name) for field in fields(record)})
    # A function lists its operations in order, where a bare expression is written by recursion.
    symbols = ca.symvar(ca.veccat(*expressions))
    function = ca.Function("expressions", [ca.SX(ca.vcat(symbols))], expressions)
    names = [symbol.name() for symbol in symbols]
    return _restored, (type(record), rest.getvalue(), function, names)


def _restored(kind: type, rest: bytes, function: ca.Function, names: list[str]) -> Any:
    expressions = function.call([ca.SX(ca.vcat([ca.SX.sym(name) for name in names]))])

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, index: int) -> ca.SX:
            return expressions[index]

    return kind(**Unpickler(io.BytesIO(rest)).load())
