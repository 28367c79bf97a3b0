"""What follows from the size and the construction of a bought scroll or screw.

docs/bought.md states each rule, and which constants were chosen with measurements in view.
"""

from typing import NamedTuple

from vanecycle.components.language import Expr
from vanecycle.systems.machines.fits import ground

_REFERENCE_VOLUME = 40e-6  # m³


class Rules(NamedTuple):
    """The constants of one construction."""

    gap_grades: float  # a running gap, in tolerances of a ground part of the machine's size
    tip_seal: float  # the gap over a scroll's tips, over that between its flanks
    gap_growth: float  # 1/Pa, of a scroll's gaps with the pressure across it
    least_hole: float  # m², in the centre of the smallest scroll
    hole_growth: float  # m² more, for each m³ of the small volume
    screw_port: float  # area of the port at the high pressure, over that of the grooves
    high_passage: float  # throat of the passage there, over the small volume to the power ⅔
    low_passage: float  # throat of that at the low pressure, over the large volume to the power ⅔
    oil_film: float  # m
    mean_pressure: float  # Pa, of the bearings' friction
    seal_pressure: float  # Pa, that a shaft's seal adds to it at the reference volume
    drag: float  # Pa s
    load_share: float
    mount: float  # W/K, from the casing through its feet and pipes

    def gap(self, displacement: Expr) -> Expr:
        """The running gap of a machine that displaces this volume in a turn."""
        return self.gap_grades * ground(displacement ** (1 / 3))

    def friction(self, displacement: Expr) -> Expr:
        """The friction mean effective pressure. A seal's torque grows as its diameter squared."""
        smallness = (_REFERENCE_VOLUME / displacement) ** (1 / 3)
        return self.mean_pressure + self.seal_pressure * smallness

    def hole(self, small_volume: Expr) -> Expr:
        """The area of the hole in the centre of a scroll."""
        return self.least_hole + self.hole_growth * small_volume


RULES = {
    "hermetic": Rules(
        gap_grades=2.4,
        tip_seal=0.6,
        gap_growth=0.0,
        least_hole=60e-6,
        hole_growth=5.0,
        screw_port=1.6,
        high_passage=0.25,
        low_passage=0.25,
        oil_film=15e-6,
        mean_pressure=10e3,
        seal_pressure=0.0,
        drag=15.0,
        load_share=0.02,
        mount=1.0,
    ),
    "open-drive": Rules(
        gap_grades=5.3,
        tip_seal=0.2,
        gap_growth=0.5e-6,
        least_hole=44e-6,
        hole_growth=0.45,
        screw_port=1.2,
        high_passage=0.1,
        low_passage=0.12,
        oil_film=5e-6,
        mean_pressure=3e3,
        seal_pressure=10e3,
        drag=25.0,
        load_share=0.02,
        mount=3.0,
    ),
}

OIL_VISCOSITY = 5e-3  # Pa s, assumed: a hot ester oil, thinned by the refrigerant in it
PASSAGE_SURFACE = 80.0  # over the throat's area: a pipe that is 20 diameters long
PASSAGE_VOLUME = 2.0  # over the volume that passes in a turn
