"""A machine's cross-section as plain polygons, so that a drawing needs to know no machine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

# A "void" is a hollow that holds no working fluid, such as a crankcase; a "detail" is a moving
# part that should stand out against the "rotor" that carries it, such as a vane or a rod.
Role = Literal["housing", "void", "inlet", "outlet", "chamber", "rotor", "detail"]


@dataclass(frozen=True)
class Shape:
    """A closed polygon. An outline is a list of them, painted in order, so later ones cover."""

    role: Role
    points: np.ndarray  # rows of x and y, in metres, with y upwards
    chamber: str = ""  # the dotted name of a chamber within its machine: "chambers.0"


Outliner = Callable[[Any, Any, float], list[Shape]]  # of a machine, its physics and the angle
_OTHER_PORT: dict[Role, Role] = {"inlet": "outlet", "outlet": "inlet"}


def either_way(draw: Outliner, count: Callable[[Any], int]) -> Any:
    """An expander's drawing, turned backwards for a compressor. `count` gives its chambers."""

    def mirrored(shape: Shape, count: int) -> Shape:
        ring, _, index = shape.chamber.partition(".")
        chamber = f"{ring}.{-int(index) % count}" if index else shape.chamber
        return replace(shape, role=_OTHER_PORT.get(shape.role, shape.role), chamber=chamber)

    def drawn(machine: Any, physics: Any, angle: float) -> list[Shape]:
        if not machine.compresses:
            return draw(machine, physics, angle)
        return [mirrored(shape, count(machine)) for shape in draw(machine, physics, -angle - 1e-9)]

    return drawn


def polar(radius: ArrayLike, angle: ArrayLike) -> np.ndarray:
    """Points from polar coordinates, as rows of x and y."""
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def arc(start: float, end: float) -> np.ndarray:
    """Angles close enough together for a curve through them to look smooth."""
    steps = abs(end - start) / math.radians(3) + 1e-6  # rounding must not decide the count
    return np.linspace(start, end, 2 + int(steps))


def circle(radius: float, x: float = 0.0, y: float = 0.0) -> np.ndarray:
    return polar(radius, arc(0, 2 * math.pi)) + (x, y)


def bar(start: ArrayLike, end: ArrayLike, width: float) -> np.ndarray:
    """The rectangle whose centre line joins two distinct points."""
    first, last = np.asarray(start, float), np.asarray(end, float)
    x, y = last - first
    across = np.array([-y, x]) * width / (2 * math.hypot(x, y))
    return np.array([first + across, last + across, last - across, first - across])
