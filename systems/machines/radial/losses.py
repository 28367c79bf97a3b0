"""Loss correlations of a radial inflow turbine. docs/radial.md states each with its source."""

import math

import casadi as ca

from vanecycle.components.language import Expr
from vanecycle.systems.machines.passages import hydraulic_diameter
from vanecycle.systems.machines.radial.description import (
    LENGTH_RATIO,
    NOZZLE_DIAMETER_RATIO,
    RadialDescription,
)


class Correlations:
    """The losses of one turbine, each in J/kg but for the disc's power."""

    def __init__(self, machine: RadialDescription) -> None:
        self.machine = machine
        self.radius, self.shroud = machine.rotor_diameter / 2, machine.shroud_diameter / 2
        self.mid_radius = (machine.shroud_diameter + machine.hub_diameter) / 4
        self.exit_height = (machine.shroud_diameter - machine.hub_diameter) / 2
        self.exducer_length = LENGTH_RATIO * self.exit_height

    def nozzle(self, speed: Expr, kinematic_viscosity: Expr) -> Expr:
        """Rodgers: friction on the vanes and the side walls. The vanes are taken as straight."""
        sine, cosine = ca.sin(self.machine.nozzle_angle), ca.cos(self.machine.nozzle_angle)
        chord = self.radius * (ca.sqrt(NOZZLE_DIAMETER_RATIO**2 - cosine**2) - sine)
        pitch = 2 * math.pi * self.radius / self.machine.nozzle_vanes
        wetted = 3 * (cosine / sine) * chord / pitch + pitch * sine / self.machine.blade_height
        return 0.05 * (speed * chord / kinematic_viscosity) ** -0.2 * wetted * speed**2 / 2

    def best_inflow_angle(self, swirl: Expr, meridional: Expr) -> Expr:
        """The relative inflow's angle, from the radius, at which it matches Stanitz's slip."""
        return ca.atan(-1.98 * swirl / ((self.machine.blades - 1.98) * meridional))

    @staticmethod
    def incidence(inlet_speed: Expr, incidence: Expr) -> Expr:
        """Wasserbauer and Glassman: the velocity across the best direction is lost."""
        return (inlet_speed * ca.sin(incidence)) ** 2 / 2

    def passage(self, inlet_speed: Expr, exit_speed: Expr) -> Expr:
        """Moustapha et al.: friction along the passage, and its secondary flows."""
        machine, inlet_height = self.machine, self.machine.blade_height
        axial, radial = self.exducer_length + inlet_height / 2, self.radius - self.mid_radius
        length = math.pi / 4 * (axial + radial)
        inlet_bore = self._hydraulic_diameter(self.radius, inlet_height)
        bore = (inlet_bore + self._hydraulic_diameter(self.mid_radius, self.exit_height)) / 2
        chord = (self.exducer_length + inlet_height) * ca.hypot(1, 0.5 / ca.tan(machine.exit_angle))
        turning = 0.68 * (1 - (self.mid_radius / self.radius) ** 2) * ca.sin(machine.exit_angle)
        coefficient = 0.11 * (length / bore + turning * chord / self.exit_height)
        return coefficient * (inlet_speed**2 + exit_speed**2) / 2

    def _hydraulic_diameter(self, radius: Expr, height: Expr) -> Expr:
        return hydraulic_diameter(2 * math.pi * radius / self.machine.blades, height)

    def clearance(self, tip_speed: Expr, inlet_meridional: Expr, exit_meridional: Expr) -> Expr:
        """Moustapha et al.: flow over the tips, with equal axial and radial gaps."""
        machine, ratio = self.machine, self.shroud / self.radius
        axial = (1 - ratio) / (inlet_meridional * machine.blade_height)
        radial = ratio * LENGTH_RATIO / (exit_meridional * self.mid_radius)
        leak = 0.4 * axial + 0.75 * radial - 0.3 * ca.sqrt(ca.fabs(axial * radial))
        return machine.blades * tip_speed**3 / (8 * math.pi) * machine.tip_clearance * leak

    @staticmethod
    def wetness(work: Expr, inlet_quality: Expr, exit_quality: Expr) -> Expr:
        """Baumann's rule: each per cent of mean wetness costs one of the work."""
        return ca.fabs(work) * (1 - (inlet_quality + exit_quality) / 2)

    def disc_power(self, tip_speed: Expr, density: Expr, viscosity: Expr) -> Expr:
        """Daily and Nece: the back face, with separate laminar or turbulent boundary layers."""
        reynolds = density * tip_speed * self.radius / viscosity
        gap = (self.machine.back_clearance / self.radius) ** 0.1
        moment = gap * ca.fmax(3.7 * reynolds**-0.5, 0.102 * reynolds**-0.2)
        return moment * density * tip_speed**3 * self.radius**2 / 4
