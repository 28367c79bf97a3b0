"""The flow that a machine of a given size lets through."""

import math

import casadi as ca

from vanecycle.components.language import Expr


def swallowed(
    density: Expr, high: Expr, low: Expr, speed: Expr, volume: Expr | None, area: Expr | None
) -> Expr:
    """The flow that fills a `volume` in each turn, and that passes an `area` by Stodola's law."""
    flow = 0 if volume is None else density * volume * speed / (2 * math.pi)
    if area is not None:
        flow += area * ca.sqrt(density * high * ca.fmax(1 - (low / high) ** 2, 1e-12))
    return flow
