"""A machine's cross-section as plain polygons, so that a drawing needs to know no machine."""

import math
from dataclasses import dataclass
from typing import Literal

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


def polar(radius: ArrayLike, angle: ArrayLike) -> np.ndarray:
    """Points from polar coordinates, as rows of x and y."""
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def arc(start: float, end: float) -> np.ndarray:
    """Angles close enough together for a curve through them to look smooth."""
    return np.linspace(start, end, 2 + int(abs(end - start) / math.radians(3)))


def circle(radius: float, x: float = 0.0, y: float = 0.0) -> np.ndarray:
    return polar(radius, arc(0, 2 * math.pi)) + (x, y)


def bar(start: ArrayLike, end: ArrayLike, width: float) -> np.ndarray:
    """The rectangle whose centre line joins two distinct points."""
    first, last = np.asarray(start, float), np.asarray(end, float)
    x, y = last - first
    across = np.array([-y, x]) * width / (2 * math.hypot(x, y))
    return np.array([first + across, last + across, last - across, first - across])
