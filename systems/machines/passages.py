"""The narrow ways that gas takes in any machine, as the laws of flow and heat see them."""

import math

import casadi as ca

from vanecycle.components.gas_path.flow import Passage
from vanecycle.components.language import Expr


def slit(height: Expr, width: Expr, length: Expr, wall_speed: Expr = 0.0) -> Passage:
    """A passage between two parallel walls, with its `length` along the flow."""
    return Passage(height * width, height=height, length=length, wall_speed=wall_speed)


def shear_length(height: Expr, curvature: Expr, finest: float = 1e-9) -> Expr:
    """Length of the even slit with the drag of a gap between curved walls: h ∫ dx / h(x).

    `height` is the gap's least, and `curvature` the difference of the walls'. `finest` adds to the
    height, which keeps the slope of the root finite where a clearance is zero.
    """
    return math.pi * ca.sqrt(2 * (height + finest) / curvature)


def contact_length(height: Expr, curvature: Expr, finest: float = 1e-9) -> Expr:
    """Length of the even slit that resists laminar flow as a curved gap does: h³ ∫ dx / h(x)³."""
    return 3 / 8 * shear_length(height, curvature, finest)


def hydraulic_diameter(width: Expr, height: Expr) -> Expr:
    """Hydraulic diameter of a rectangular duct."""
    return 2 * width * height / (width + height)


def oil_share(height: Expr, film: Expr, finest: float = 1e-9) -> Expr:
    """The share of a gap that a `film` of oil fills: film/height if thin, at most all."""
    return film / (height + film + finest)
