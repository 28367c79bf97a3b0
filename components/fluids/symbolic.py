"""Methods that are traced once and then serve symbols and numbers alike."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import casadi as ca

from vanecycle.components.fluids.fluid import Expr
from vanecycle.components.fluids.store import stored_function

Method = TypeVar("Method", bound=Callable[..., Any])


def traced(method: Method) -> Method:
    """Build a method of scalars into a CasADi function at its first call on each object.

    The method itself always sees plain symbols, so it may differentiate by its arguments.
    It returns one expression or, if so annotated, a named tuple of them; the caller gets floats
    for numbers. An object with a `trace_key`, a text that tells it from all others, has its
    functions kept on disk.
    """
    slot = f"_traced_{method.__name__}"
    names = method.__code__.co_varnames[1 : method.__code__.co_argcount]
    kind = method.__annotations__["return"]
    several = hasattr(kind, "_fields")

    def trace(owner: object) -> ca.Function:
        symbols = [ca.SX.sym(name) for name in names]
        result = method(owner, *symbols)
        outputs = ca.cse([ca.SX(item) for item in (result if several else [result])])
        return ca.Function(method.__name__.strip("_"), symbols, outputs)

    @functools.wraps(method)
    def call(owner: object, *arguments: Expr, **keywords: Expr) -> Any:
        if slot not in vars(owner):
            key, make = getattr(owner, "trace_key", None), functools.partial(trace, owner)
            vars(owner)[slot] = stored_function(f"{key} {slot}", make) if key else make()
        if sorted(keywords) != sorted(names[len(arguments) :]) or len(arguments) > len(names):
            raise TypeError(f"{method.__name__}() takes {' and '.join(names)}.")
        given = [*arguments, *(keywords[name] for name in names[len(arguments) :])]
        outputs = [plain(output) for output in vars(owner)[slot].call(given)]
        return kind(*outputs) if several else outputs[0]

    return cast(Method, call)


def plain(value: Expr) -> Expr:
    """A float in place of CasADi's numeric scalar; anything else as it is."""
    return float(value) if isinstance(value, ca.DM) and value.is_scalar() else value


def clip(value: Expr, low: Expr, high: Expr) -> Expr:
    """Unlike fmin and fmax, this keeps the whole slope on the bounds themselves."""
    return ca.if_else(value < low, low, ca.if_else(value > high, high, value))


def rise(value: Expr, start: float, end: float) -> Expr:
    """From 0 at `start` to 1 at `end`, with no slope at either."""
    share = ca.fmin(ca.fmax((value - start) / (end - start), 0), 1)
    return share**2 * (3 - 2 * share)
