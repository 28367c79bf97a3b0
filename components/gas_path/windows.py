"""How far a port stands open. Each edge is a mesh point that moves with its angle."""

import math

import casadi as ca

from vanecycle.components.language import Expr, turns


def covered(angle: Expr, start: Expr, width: Expr) -> Expr:
    """How much of a window that recurs every turn lies behind `angle`, counted from `start`."""
    since, inside, openings = _position(angle, start, width)
    return openings * width + inside * since + (1 - inside) * width


def overlap(trailing: Expr, leading: Expr, start: Expr, width: Expr) -> Expr:
    """The share of a window on the stator that lies between two vanes."""
    return (covered(leading, start, width) - covered(trailing, start, width)) / width


def within(angle: Expr, start: Expr, width: Expr) -> Expr:
    """1 from `start` for `width`, else 0."""
    return _position(angle, start, width)[1]


def cosine(angle: Expr, start: Expr, width: Expr) -> Expr:
    """A raised cosine, from 0 at `start` to 1 and back to 0 after `width`."""
    since, inside, _ = _position(angle, start, width)
    return inside * (1 - ca.cos(2 * math.pi * since / width)) / 2


def _position(angle: Expr, start: Expr, width: Expr) -> tuple[Expr, Expr, Expr]:
    """The angle since the window last opened, whether it still is open, and how often it has."""
    opened = angle - start
    openings, closings = turns(opened), turns(opened - width)
    return opened - 2 * math.pi * openings, openings - closings, openings
