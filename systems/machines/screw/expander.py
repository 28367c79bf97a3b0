"""The screw expander: a chamber for each lobe's pitch of a groove's life."""

import math

import casadi as ca

from vanecycle.components.gas_path.flow import Passage, Port
from vanecycle.components.heat import Duct
from vanecycle.components.language import Equations, Expr, Variable
from vanecycle.systems.defaults import given_or
from vanecycle.systems.machines.chambers.description import Physics
from vanecycle.systems.machines.chambers.housed import HousedMachine
from vanecycle.systems.machines.chambers.life import Life, ramp
from vanecycle.systems.machines.expander import Setting
from vanecycle.systems.machines.passages import contact_length, slit
from vanecycle.systems.machines.screw.description import ScrewDescription

_TIP_LAND = 0.01  # of the diameter
_PORT = 2.0  # a port's area over the grooves': their end, and as much again in the bore


class ScrewExpander(HousedMachine):
    def __init__(self, machine: ScrewDescription, physics: Physics, setting: Setting) -> None:
        self._machine = machine = machine.completed()
        self._rotors = rotors = machine.geometry
        self._filled = rotors.share(rotors.life / 2) / machine.volume_ratio
        straight = rotors.pitch / 2 + rotors.wrap * self._filled
        self.cut_off = Variable("rad", guess=straight, step=0.3, averaged=True)
        dead = given_or(machine, "dead_volume", 0.001 * rotors.largest)
        life = Life(
            count=machine.layout(),
            period=rotors.pitch,
            volume=lambda age: dead + rotors.volume(age),
            opens=0.0,
            cut_off=self.cut_off,
            release=rotors.life / 2,
            smallest=0.0,
            largest=rotors.largest,
            backwards=setting.compresses,
        )
        super().__init__(machine, physics, setting, life, rotors.largest / machine.volume_ratio)

    def make_ports(self) -> tuple[list[Port], list[Port]]:
        """A groove passes a port's edge in one pitch, and offers only what the lobes leave open."""
        rotors, pitch = self._rotors, self._rotors.pitch
        inlet, outlet = (
            given_or(port, "area", _PORT * rotors.groove_area) * port.discharge_coefficient
            for port in self._in_turn([self._machine.inlet, self._machine.outlet])
        )
        inlets = self.ports(
            self.high_port,
            inlet,
            lambda age: rotors.opened(age) * (1 - ramp(age + pitch - self.cut_off, pitch)),
        )
        outlets = self.ports(
            self.low_port,
            outlet,
            lambda age: ramp(age - rotors.life / 2, pitch) * rotors.opened(rotors.life - age),
        )
        return inlets, outlets

    def add_leaks(self) -> None:
        self.leak("tip", self.neighbours(), self._tips)
        if self._machine.is_single:
            young = len(self.chambers) // 2 + 1  # those that can be within a pitch of the cut-off
            self.leak("port_edge", self.each_to(self.high_port)[:young], self._port_edge)
        self.hole("blow_hole", self.neighbours(), self._blow_hole)
        self.leak("interlobe", self.each_to(self.low_port), self._mesh)

    def _tips(self, age: Expr, speed: Expr) -> Passage:
        """The gap over the two lobes ahead, as far as both chambers reach along them."""
        rotors = self._rotors
        share = ca.fmin(rotors.share(age), rotors.share(age + rotors.pitch))
        gap = self.unsealed(self._machine.clearances.tip)
        return slit(gap, share * rotors.tip_length, _TIP_LAND * rotors.diameter)

    def _port_edge(self, age: Expr, speed: Expr) -> Passage:
        """The gap over the land that shuts a single screw's groove off from the inlet in the bore.

        That land reaches the port in one pitch, and leaves it in the next.
        """
        rotors, since = self._rotors, age - self.cut_off
        beside = ramp(since + rotors.pitch, rotors.pitch) - ramp(since, rotors.pitch)
        gap = self.unsealed(self._machine.clearances.tip)
        width = beside * self._filled * rotors.tip_length
        return slit(gap, width, _TIP_LAND * rotors.diameter)

    def _blow_hole(self, age: Expr) -> Expr:
        rotors = self._rotors
        area = given_or(self._machine.clearances, "blow_hole", 3e-4 * rotors.diameter**2)
        return area * rotors.meshing(age)

    def _mesh(self, age: Expr, speed: Expr) -> Passage:
        """The contact line runs one axial pitch, and down and up a lobe of each rotor."""
        rotors, gap = self._rotors, self.unsealed(self._machine.clearances.interlobe)
        line = rotors.length * rotors.pitch / rotors.wrap + 4 * rotors.depth
        return slit(gap, line * rotors.meshing(age), contact_length(gap, 2 / rotors.depth))

    def oiled_contacts(self) -> list[tuple[Expr, Expr, Expr]]:
        """The lands of all the lobes' tips. Where rotors mesh, they mostly roll."""
        rotors = self._rotors
        area = rotors.male_lobes * rotors.tip_length * _TIP_LAND * rotors.diameter
        return [(self._machine.clearances.tip, area, rotors.diameter / 2)]

    def duct(self, age: Expr, speed: Expr) -> Duct:
        """Each groove counts as a round pipe, past which the casing moves."""
        rotors = self._rotors
        diameter = ca.sqrt(2 * rotors.groove_area / math.pi)
        return Duct(4 * self._life.volume(age) / diameter, diameter, speed * rotors.diameter / 4)

    def equations(self) -> Equations:
        yield from super().equations()
        yield "cut_off", self._rotors.share(self.cut_off), self._filled
        yield self.fits_ring(self._rotors.life, "machine.wrap_angle")
