"""The ports of a vane machine: how much of each window lies between a chamber's two vanes."""

import math

import casadi as ca

from vanecycle.components.gas_path import windows
from vanecycle.components.gas_path.flow import LinearLaw, Port, ideal_nozzle
from vanecycle.components.gas_path.nozzle import real_nozzle
from vanecycle.components.language import Expr, step
from vanecycle.systems.machines.vane.dimensions import Dimensions
from vanecycle.systems.machines.vane.layout import Cell
from vanecycle.systems.machines.vane.parts import VanePort

_RIM = 1 - 1e-9  # of a hole's radius: at the rim itself the slope's terms are infinite


def port(sizes: Dimensions, window: VanePort, cell: Cell) -> Port:
    """The port between one window and one chamber."""
    layout, law = sizes.layout, sizes.physics.port_flow
    # Scaled so that a lobe is a whole turn, in which the window comes once.
    start, width = layout.lobes * window.start, layout.lobes * (window.end - window.start)

    def passed(angle: Expr) -> Expr:
        """The share of the window that lies behind a vane, or behind the seal line."""
        if isinstance(angle, ca.SX):
            share = windows.covered(layout.lobes * angle, start, width) / width
        else:  # the seal line stands still, at 0 or a whole lobe
            share = _at_seal(start, width) + angle / layout.lobe
        return share if window.shape == "slot" else _of_circle(share)

    def overlap(angle: Expr) -> Expr:
        trailing, leading = layout.span(cell, angle)
        return passed(leading) - passed(trailing)

    def met(angle: Expr) -> Expr:
        """1 while any of the window lies in the chamber, else 0."""
        trailing, leading = layout.span(cell, angle)
        if layout.sealed:
            reached = 1 if cell.leading is None else step(leading - window.start)
            return reached - (0 if cell.trailing is None else step(trailing - window.end))
        return windows.within(layout.lobes * leading, start, width + layout.lobes * layout.pitch)

    if law == "linear":
        return Port(LinearLaw(window.rated_flow), ca.SX(0), met)
    nozzle = real_nozzle if law == "real-nozzle" else ideal_nozzle
    return Port(nozzle, sizes.port_area(window) * window.discharge_coefficient, overlap)


def _at_seal(start: Expr, width: Expr) -> Expr:
    """What `windows.covered` counts at the seal line, in widths: 0, unless it is straddled."""
    return ca.fmin(ca.fmax(-start / width, 0), 1) + ca.fmin((2 * math.pi - start) / width, 1) - 1


def _of_circle(share: Expr) -> Expr:
    """The share of a circle's area behind a chord, from the share of its diameter."""
    whole = ca.floor(share)
    chord = _RIM * (2 * (share - whole) - 1)
    return whole + 0.5 + (ca.asin(chord) + chord * ca.sqrt(1 - chord**2)) / math.pi
